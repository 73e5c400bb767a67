"""The size and power of each bootstrap when the errors are not as the paper assumes.

python bench/choosing.py [--n-series 4000]
"""

import argparse
import warnings
import zlib
from collections.abc import Callable, Iterator

import numpy as np
import tarma
from timing import print_table

BURN_IN = 200
RESAMPLES = 199  # 5% of 199 + 1 is whole, so the level is exact
LENGTHS = (50, 200, 1000)
TESTS = [
    {"bootstrap": bootstrap, "robust": robust}
    for robust in (False, True)
    for bootstrap in ("iid", "wild", "wild-normal", "fixed-regressor")
]
Shape = tuple[int, int]


def garch(rng: np.random.Generator, shape: Shape) -> np.ndarray:
    """GARCH(1,1) with coefficients 0.3 and 0.6, and unit variance."""
    noise, variance = rng.normal(size=shape), np.ones(shape[0])
    for column in noise.T:
        column *= np.sqrt(variance)
        variance = 0.1 + 0.3 * column**2 + 0.6 * variance
    return noise


def variance_break(rng: np.random.Generator, shape: Shape) -> np.ndarray:
    """The standard deviation triples half way through the series."""
    late = np.arange(shape[1]) >= (shape[1] + BURN_IN) // 2
    return rng.normal(size=shape) * np.where(late, 3, 1) / np.sqrt(5)


NOISES: dict[str, Callable[[np.random.Generator, Shape], np.ndarray]] = {
    "constant variance": lambda rng, shape: rng.normal(size=shape),
    "GARCH": garch,
    "variance break": variance_break,
    "heavy tails": lambda rng, shape: rng.standard_t(3, shape) / np.sqrt(3),
}


def low_counts(rng: np.random.Generator, shape: Shape, effect: float) -> np.ndarray:
    """Poisson with mean 1 + 0.4 x[t-1], less effect * x[t-1] / 2 where x[t-1] > 2."""
    counts = np.zeros(shape)
    for t in range(1, shape[1]):
        last = counts[:, t - 1]
        counts[:, t] = rng.poisson(1 + (0.4 - effect / 2 * (last > 2)) * last)
    return counts[:, BURN_IN:]


def simulate(errors: str, n: int, n_series: int, effect: float) -> np.ndarray:
    """AR(1) with 0.4, less `effect` where x[t-1] <= 0. A series in each column."""
    rng = np.random.default_rng(zlib.crc32(repr((errors, n, effect)).encode()))
    shape = n_series, BURN_IN + n
    if errors == "low counts":
        return low_counts(rng, shape, effect).T
    model = tarma.Model(tarma.Regime(ar=[0.4 - effect]), tarma.Regime(ar=[0.4]))
    return model.simulate(
        n, size=n_series, burn_in=BURN_IN, innovations=NOISES[errors](rng, shape)
    ).T


def rejections(data: np.ndarray, **test: object) -> str:
    panel = tarma.suplm_panel(
        data, 1, n_resamples=RESAMPLES, adjust=None, rng=0, progress=False, **test
    )
    rate = 100 * np.mean([result.pvalue < 0.05 for result in panel.values()])
    return f"{rate:.1f}" + (f" ({len(panel.errors)})" if panel.errors else "")


def rows(n_series: int, effect: float) -> Iterator[list[object]]:
    for errors in (*NOISES, "low counts"):
        for n in LENGTHS:
            data = simulate(errors, n, n_series, effect)
            yield [errors, n, *(rejections(data, **test) for test in TESTS)]


def delay_search(n_series: int) -> Iterator[list[object]]:
    for n in LENGTHS:
        data = simulate("constant variance", n, n_series, 0.0)
        separate = [
            [
                result.pvalue
                for result in tarma.suplm_panel(
                    data, 1, delay, n_resamples=RESAMPLES, rng=0, progress=False
                ).values()
            ]
            for delay in range(1, 5)
        ]
        yield [
            n,
            rejections(data, delay=range(1, 5)),
            f"{100 * np.mean(np.min(separate, axis=0) < 0.05):.1f}",
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--n-series", type=int, default=4000)
    n_series = parser.parse_args().n_series
    warnings.simplefilter("ignore", tarma.NonStationaryWarning)
    names = [f"{'robust ' * test['robust']}{test['bootstrap']}" for test in TESTS]
    print("Rejections in percent at the 5% level (and the series that could not be tested)")
    print_table("Size", ["errors", "n", *names], rows(n_series, 0.0))
    print_table("Power", ["errors", "n", *names], rows(n_series, 0.6))
    print_table(
        "Size over delays 1 to 4",
        ["n", "one test", "least of four p-values"],
        delay_search(n_series),
    )


if __name__ == "__main__":
    main()
