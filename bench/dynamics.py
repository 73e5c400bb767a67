"""The speed of impulse responses and backtests, in seconds of processor time on one thread.

python bench/dynamics.py [impulse] [backtest] [--against DIR]

DIR holds another build of tarma. It then runs the same calls, and the results are compared.
"""

import json
import os
import sys
import time
from collections.abc import Callable, Iterator
from subprocess import PIPE, Popen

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


def cases_of(groups: list[str]) -> dict[str, Callable[[], np.ndarray]]:
    return dict(case for group in groups for case in GROUPS[group]())


def timed(run: Callable[[], np.ndarray]) -> tuple[float, list[float]]:
    started = time.process_time()
    values = run()
    return time.process_time() - started, values.tolist()


def serve(groups: list[str]) -> None:
    """Runs each case whose name arrives on a line, and answers on a line."""
    cases = cases_of(groups)
    for line in sys.stdin:
        print(json.dumps(timed(cases[line.strip()])), flush=True)


def compared_rows(groups: list[str], folder: str, turns: int = 7) -> Iterator[list[str]]:
    """The builds take turns at each call, because the speed of a machine drifts."""
    command = [sys.executable, __file__, "--serve", *groups]
    environment = os.environ | {"PYTHONPATH": folder}
    with Popen(command, stdin=PIPE, stdout=PIPE, text=True, env=environment) as other:
        for name, run in cases_of(groups).items():
            times = []
            for _ in range(turns):
                print(name, file=other.stdin, flush=True)
                their_seconds, their_values = json.loads(other.stdout.readline())
                seconds, values = timed(run)
                times.append([their_seconds, seconds, their_seconds / seconds])
            theirs, ours, ratio = np.median(times, axis=0)
            difference = np.abs(np.subtract(values, their_values)).max()
            yield [name, f"{theirs:.3f}", f"{ours:.3f}", f"{ratio:.1f}", f"{difference:.0e}"]


if __name__ == "__main__":
    chosen = [name for name in sys.argv[1:] if name in GROUPS] or list(GROUPS)
    if "--serve" in sys.argv:
        serve(chosen)
        sys.exit()
    print_machine()
    if "--against" in sys.argv:
        folder = sys.argv[sys.argv.index("--against") + 1]
        header = ["", "other build s", "this build s", "times faster", "largest difference"]
        print_table(f"Against {folder}", header, compared_rows(chosen, folder))
    else:
        rows = (
            [name, f"{np.median([timed(run)[0] for _ in range(3)]):.3f}"]
            for name, run in cases_of(chosen).items()
        )
        print_table("One thread", ["", "s"], rows)
