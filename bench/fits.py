"""The speed of fits: TARMA beside SciPy, a long TAR beside sorts, and breaks beside ruptures-rs.

python bench/fits.py [tarma] [long] [breaks] [tsecon] [search]
"""

import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import tarma
from timing import median_times, print_machine, print_table, series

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


def tarma_fits() -> None:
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


def long_fit() -> None:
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


def against_ruptures(order: int, n: int) -> list[object]:
    """Both search every split into four regimes that hold at least a tenth of the rows each."""
    from ruptures_rs import Dynp

    x = series(n) + np.repeat([0.0, 1.0, -0.5, 1.5], n // 4)
    y, z = x[order:], np.column_stack([np.ones(n - order), x[:-1]] if order else [np.ones(n)])
    signal = np.column_stack([y, z]) if order else y

    def theirs() -> list[int]:
        search = Dynp(model="linear" if order else "l2", min_size=-(-len(y) // 10), jump=1)
        return list(search.fit(signal).predict(3))

    ours = partial(tarma.fit, x, order, threshold_variable="time", n_regimes=4)
    parts = np.split(np.arange(len(y)), theirs()[:-1])
    ssr = sum(np.linalg.lstsq(z[rows], y[rows], rcond=None)[1][0] for rows in parts)
    other, one, two = median_times(theirs, *(partial(ours, n_threads=n) for n in (1, 2)))
    times = (f"{1e3 * seconds:.1f}" for seconds in (other, one, two))
    name = f"AR({order})" if order else "mean"
    return [name, n, *times, f"{other / one:.0f}", f"{ours().ssr:.6f}", f"{ssr:.6f}"]


def breaks() -> None:
    header = ["model", "n", "Dynp ms", "1 thread ms", "2 threads ms", "times faster, 1"]
    rows = (against_ruptures(order, n) for order, n in ((0, 5000), (1, 1000)))
    print_table("Three breaks, beside ruptures-rs", [*header, "SSR", "Dynp's"], rows)


def against_tsecon() -> None:
    import tsecon

    def rows() -> Iterator[list[object]]:
        tar = tarma.Model(tarma.Regime(1.0, [0.5]), tarma.Regime(-1.0, [-0.3]))
        for n in (200, 500, 1000, 10_000):
            x = tar.simulate(n, rng=0)
            calls = [partial(tsecon.setar, x, 2), partial(tarma.fit, x, 2, trim=0.15)]
            yield row("TAR(2)", n, calls)
        for n in (200, 500, 1000, 2000):
            x = series(n) + np.repeat([0.0, 2.0, 0.0, 3.0], n // 4)
            ours = partial(tarma.fit, x, 0, threshold_variable="time", n_regimes="bic", trim=0.15)
            calls = [partial(tsecon.bai_perron, x, np.ones((n, 1))), ours]
            yield row("Up to five breaks in a mean", n, calls)

    def row(name: str, n: int, calls: list[Callable[[], object]]) -> list[object]:
        theirs, ours = median_times(*calls)
        return [name, n, f"{1e3 * theirs:.3f}", f"{1e3 * ours:.3f}", f"{theirs / ours:.2f}"]

    print_table("Beside tsecon", ["fit", "n", "tsecon ms", "tarma ms", "times faster"], rows())


def long_search() -> None:
    cases = [(2000, None), (20_000, None), (200_000, None), (2000, 12), (20_000, 12)]
    calls = (partial(tarma.fit, MODEL.simulate(n, rng=0), 1, 1, season=s) for n, s in cases)
    times = median_times(*calls, rounds=3)
    rows = ([*case, f"{seconds:.3f}"] for case, seconds in zip(cases, times, strict=True))
    print_table("TARMA(1,1) with a searched threshold", ["n", "season", "s"], rows)


if __name__ == "__main__":
    print_machine()
    tables = {
        "tarma": tarma_fits,
        "long": long_fit,
        "breaks": breaks,
        "tsecon": against_tsecon,
        "search": long_search,
    }
    for table in sys.argv[1:] or tables:
        tables[table]()
