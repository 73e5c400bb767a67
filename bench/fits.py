"""The speed of fits: TARMA beside SciPy over the NumPy twin, and a long TAR beside sorts.

python bench/fits.py
"""

import sys
import time
from functools import partial
from pathlib import Path

import numpy as np
import tarma
from timing import median_times, print_machine, print_table

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests"))
from twin_fit import tarma_profile

MODEL = tarma.Model(tarma.Regime(1.0, [0.5], [0.4]), tarma.Regime(-1.0, [-0.3], [-0.3]))


def against_scipy(seed: int) -> list[object]:
    x = MODEL.simulate(200, rng=seed)
    fit = tarma.fit(x, 1, 1)
    started = time.perf_counter()
    profile = tarma_profile(x, ([1], [1]), ([1], [1]), 1, fit.thresholds)
    scipy = time.perf_counter() - started
    one, two = median_times(*(partial(tarma.fit, x, 1, 1, n_threads=n) for n in (1, 2)))
    times = (
        f"{scipy:.1f}",
        f"{1e3 * one:.1f}",
        f"{1e3 * two:.1f}",
        f"{scipy / one:.0f}",
        f"{scipy / two:.0f}",
    )
    return [seed, *times, f"{fit.ssr:.8f}", f"{profile.min():.8f}"]


def main() -> None:
    print_machine()
    header = [
        "seed",
        "SciPy s",
        "1 thread ms",
        "2 threads ms",
        "times faster, 1",
        "2",
        "SSR",
        "SciPy's",
    ]
    print_table(
        "TARMA(1,1) with a searched threshold, n = 200", header, map(against_scipy, range(3))
    )

    x = MODEL.simulate(1_000_000, rng=0)
    sorts = {
        "numpy.argsort, stable": partial(np.argsort, x, kind="stable"),
        "numpy.argsort": partial(np.argsort, x),
        "numpy.sort": partial(np.sort, x),
    }
    fit, *times = median_times(partial(tarma.fit, x, 2), *sorts.values(), rounds=9)
    rows = (
        [name, f"{1e3 * s:.0f}", f"{fit / s:.1f}"] for name, s in zip(sorts, times, strict=True)
    )
    print_table(
        f"TAR(2) of 1,000,000 values: {1e3 * fit:.0f} ms", ["sort", "ms", "the fit costs"], rows
    )


if __name__ == "__main__":
    main()
