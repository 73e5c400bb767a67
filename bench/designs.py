"""What each design costs, as a multiple of a plain test. Both run on one thread.

python bench/designs.py
"""

import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import tarma
from timing import median_times, print_machine, print_table, series

Call = Callable[[], object]


def test(x: object, order: int, n_resamples: int = 10_000, **options: object) -> Call:
    return partial(
        tarma.suplm_test, x, order, n_resamples=n_resamples, n_threads=1, rng=0, **options
    )


def arma(n: int, theta: float, phi: float = 0.5) -> np.ndarray:
    return tarma.Model(tarma.Regime(ar=[phi], ma=[theta])).simulate(n, rng=0)


def with_gaps(n: int, order: int) -> tuple[Call, Call]:
    x = series(n)
    x[np.random.default_rng(0).choice(np.arange(1, n - 1), n // 20, replace=False)] = np.nan
    gaps = test(x, order, missing="skip")
    return gaps, test(series(gaps().nobs + order), order)


def pairs() -> Iterator[tuple[str, str, Call, Call]]:
    for n, order in ((120, 1), (240, 2), (1200, 2), (600, 5)):
        yield f"5% missing, order {order}, n = {n}", "as many rows", *with_gaps(n, order)
    parts = {i: series(22, i) for i in range(10)}
    plain = test(series(202), 2)
    for own in (False, True):
        pooled = test(tarma.Replicates(parts, own_intercepts=own), 2)
        constants = "their own constants" if own else "one constant"
        yield f"10 replicates of 22, order 2, {constants}", "as many rows", pooled, plain
    x = series(200)
    rain = np.column_stack([series(200, seed) for seed in range(1, 7)])
    for order, columns in ((1, 1), (2, 2), (2, 6)):
        for how, switch in (("common", ()), ("switching", ("exog",))):
            call = test(x, order, exog=rain[:, :columns], switch=("const", "ar", *switch))
            name = f"{columns} {how} covariates, order {order}, n = 200"
            yield name, f"order {order + columns}", call, test(x, order + columns)
    yield (
        "season=12, order 2, n = 240",
        "order 2",
        test(series(240), 2, season=12),
        test(series(240), 2),
    )
    for n, order in ((100, 1), (200, 2), (1000, 2)):
        for name, values in (("", series(n)), (" of tied values", series(n).round())):
            calls = (test(values, order, bootstrap=kind) for kind in ("rank", "iid"))
            yield f"rank bootstrap{name}, order {order}, n = {n}", "iid", *calls
    calls = (test(series(100_000), 2, 96, bootstrap=kind) for kind in ("rank", "iid"))
    yield "rank bootstrap, order 2, n = 100,000", "iid", *calls
    for theta, phi in ((0.5, 0.5), (-0.5, 0.8), (0.0, 0.0)):
        name = f"ARMA(1,1) with {phi} and {theta}, n = 200"
        yield name, "order 2", test(arma(200, theta, phi), 1, 800, ma=1), test(x, 2, 800)
    for theta in (0.0, -0.5, -0.9):
        walk = arma(300, theta, 0.0).cumsum()
        call = partial(tarma.unit_root_test, walk, n_resamples=800, n_threads=1, rng=0)
        yield f"unit root with MA {theta}, n = 300", "order 2", call, test(series(300), 2, 800)
    longer, shorter = (test(arma(n, 0.5), 1, 64, ma=1) for n in (10_000, 1000))
    yield "ARMA(1,1) with 0.5 and 0.5, n = 10,000", "n = 1,000", longer, shorter
    yield (
        "2 against 3 regimes, order 2, n = 200",
        "order 2",
        test(x, 2, 400, n_regimes=(2, 3)),
        test(x, 2, 400),
    )


def costs() -> Iterator[list[object]]:
    for name, against, *calls in pairs():
        own, plain = median_times(*calls, rounds=7)
        yield [name, against, f"{own / plain:.2f}"]


def early_stops() -> Iterator[list[object]]:
    """2,000 series of 100 values, the first 20 of them strongly non-linear."""
    strong = tarma.Model(tarma.Regime(2.0, [0.5]), tarma.Regime(-2.0, [0.5]))
    linear = tarma.Model(tarma.Regime(ar=[0.5]))
    data = np.vstack([strong.simulate(100, size=20, rng=0), linear.simulate(100, size=1980, rng=1)])
    for stop_after in (20, None):
        started = time.perf_counter()
        panel = tarma.suplm_panel(
            data.T, 1, n_resamples=100_000, stop_after=stop_after, rng=0, progress=False
        )
        seconds = time.perf_counter() - started
        found = np.array([name for name, pvalue in panel.pvalues_adjusted.items() if pvalue < 0.05])
        yield [stop_after, f"{seconds:.2f}", np.sum(found < 20), np.sum(found >= 20)]


def calls_timed_in_r() -> Iterator[list[object]]:
    """The calls for which docs/performance.md gives the time of tseriesTARMA, on one thread."""
    calls = {
        f"AR test, n = {n}, order {order}": test(series(n), order, 1000)
        for n, order in ((100, 1), (200, 2), (1000, 2))
    }
    for n in (200, 1000):
        calls[f"ARMA(1,1) statistic, n = {n}"] = partial(
            tarma.suplm_test, arma(n, 0.5), 1, ma=1, bootstrap=None, n_threads=1
        )
    for n in (100, 300):
        walk = arma(n, -0.5, 0.0).cumsum()
        calls[f"unit root test, n = {n}"] = partial(
            tarma.unit_root_test, walk, n_resamples=1000, n_threads=1, rng=0
        )
    model = tarma.Model(tarma.Regime(1.0, [0.5], [0.4]), tarma.Regime(-1.0, [-0.3], [-0.3]))
    fit = partial(tarma.fit, model.simulate(200, rng=0), 1, 1, n_threads=1)
    calls["TARMA(1,1) fit, n = 200"] = fit
    calls["the same, downweighted"] = partial(fit, downweight=0.5)
    for name, call in calls.items():
        yield [name, f"{1e3 * median_times(call)[0]:.2f}"]


if __name__ == "__main__":
    print_machine()
    print_table("Time as a multiple of a plain test", ["design", "against", "ratio"], costs())
    print_table("The calls that were timed in R", ["call", "ms"], calls_timed_in_r())
    header = ["stop_after", "seconds", "true discoveries", "false ones"]
    print_table("A panel with 100,000 resamples a series", header, early_stops())
