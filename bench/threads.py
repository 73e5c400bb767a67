"""The gain from a second thread, with OpenMP's threads and with standard ones.

A build without OpenMP has only the standard threads. A build with it uses them in a forked child.
"""

import multiprocessing
import sys
from functools import partial

import tarma
from timing import median_times, print_machine, print_table, series

MODEL = tarma.Model(tarma.Regime(ar=[0.5]))
CALLS = {
    "test, n = 100": partial(tarma.suplm_test, series(100), 1, rng=1),
    "test, n = 10,000": partial(tarma.suplm_test, series(10_000), 1, n_resamples=1000, rng=1),
    "study of 200 series": partial(tarma.power_study, MODEL, 100, n_series=200, rng=1),
    "TARMA fit, n = 1,000": partial(tarma.fit, series(1000), 1, 1),
}


def measure(title: str) -> None:
    rows = []
    for name, call in CALLS.items():
        one, two = median_times(*(partial(call, n_threads=n, progress=False) for n in (1, 2)))
        rows.append([name, f"{1e3 * one:.1f}", f"{1e3 * two:.1f}", f"{one / two:.2f}"])
    print_table(title, ["call", "1 thread ms", "2 threads ms", "gain"], rows)


if __name__ == "__main__":
    print_machine()
    openmp = tarma.runtime_info()["openmp"]
    measure("OpenMP" if openmp else "Standard threads")
    if openmp and sys.platform == "linux":
        child = multiprocessing.get_context("fork").Process(
            target=measure, args=["Standard threads"]
        )
        child.start()
        child.join()
