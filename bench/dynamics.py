"""The speed of impulse responses and backtests, in seconds of processor time on one thread.

python bench/dynamics.py [impulse] [backtest] [--against DIR]

DIR holds another build of tarma. It then runs the same calls, and the results are compared.
"""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator

import numpy as np
import tarma
from timing import print_machine, print_table

TAR = tarma.Model(tarma.Regime(1.0, [0.5]), tarma.Regime(-1.0, [-0.3]))
Case = tuple[str, Callable[[], np.ndarray]]


def impulse_responses() -> Iterator[Case]:
    def band_of(fit: tarma.FitResult) -> Callable[[], np.ndarray]:
        def run() -> np.ndarray:
            found = fit.impulse_response(20, rng=1, n_threads=1, progress=False)
            return np.ravel([found.mean, found.lower, found.upper])

        return run

    lynx = np.log10(tarma.datasets.lynx())
    yield "Impulse response, TAR(1), n = 100", band_of(tarma.fit(TAR.simulate(100, rng=1)))
    yield "Impulse response, TAR(2), lynx", band_of(tarma.fit(lynx, 2, delay=2))
    yield "Impulse response, TAR(1), n = 10,000", band_of(tarma.fit(TAR.simulate(10_000, rng=1)))


def backtests() -> Iterator[Case]:
    x = TAR.simulate(10_000, rng=1)

    def run() -> np.ndarray:
        models = {"TAR": {}, "AR": {"n_regimes": 1}}
        found = tarma.backtest(x, models, rng=1, n_threads=1, progress=False)
        return np.ravel([[*band.values()] for band in (found.forecasts, found.lower, found.upper)])

    yield "Backtest, TAR(1) and AR(1), n = 10,000", run


GROUPS = {"impulse": impulse_responses, "backtest": backtests}


def measure(groups: list[str]) -> dict[str, tuple[float, list[float]]]:
    """The least time of each case over about a second of runs, and its results."""
    found = {}
    for name, run in (case for group in groups for case in GROUPS[group]()):
        times: list[float] = []
        while sum(times) < 1:
            started = time.process_time()
            values = run()
            times.append(time.process_time() - started)
        found[name] = min(times), values.tolist()
    return found


def compare(groups: list[str], folder: str, turns: int = 3) -> None:
    """The builds take turns, because the speed of a machine drifts, and each gets its median."""
    command = [sys.executable, __file__, "--json", *groups]
    environment = os.environ | {"PYTHONPATH": folder}
    theirs, ours = [], []
    for _ in range(turns):
        theirs.append(json.loads(subprocess.check_output(command, env=environment)))
        ours.append(measure(groups))
    rows = []
    for name, (_, values) in ours[0].items():
        their_seconds = np.median([turn[name][0] for turn in theirs])
        seconds = np.median([turn[name][0] for turn in ours])
        difference = np.abs(np.subtract(values, theirs[0][name][1])).max()
        times = f"{their_seconds:.3f}", f"{seconds:.3f}", f"{their_seconds / seconds:.1f}"
        rows.append([name, *times, f"{difference:.0e}"])
    header = ["", "other build s", "this build s", "times faster", "largest difference"]
    print_table(f"Against {folder}", header, rows)


if __name__ == "__main__":
    chosen = [name for name in sys.argv[1:] if name in GROUPS] or list(GROUPS)
    if "--json" in sys.argv:
        print(json.dumps(measure(chosen)))
        sys.exit()
    print_machine()
    if "--against" in sys.argv:
        compare(chosen, sys.argv[sys.argv.index("--against") + 1])
    else:
        timed = ([name, f"{seconds:.3f}"] for name, (seconds, _) in measure(chosen).items())
        print_table("One thread", ["", "s"], timed)
