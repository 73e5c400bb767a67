"""How often the intervals of fits and forecasts cover the truth, and what outliers do to a fit.

python bench/coverage.py [intervals] [bootstrap] [outliers]
"""

import sys
import warnings
from functools import partial

import numpy as np
import tarma
from tarma import Model, Regime
from timing import print_table

N_SERIES = 1000
MODELS = {
    "distinct": Model(Regime(1.0, [0.5], [0.4]), Regime(-1.0, [-0.3], [-0.3])),
    "similar": Model(Regime(0.3, [0.6], [0.4]), Regime(-0.2, [0.2], [0.3])),
}
fit_of = partial(tarma.fit, n_threads=1)


def without_ma(model: Model) -> Model:
    return Model(*(Regime(regime.const, regime.ar) for regime in model.regimes))


def coefficients(model: Model) -> list[float]:
    return [v for r in model.regimes for v in (r.const, *r.ar.values(), *r.ma.values())]


def covered(intervals: np.ndarray, model: Model) -> float:
    truth = coefficients(model)
    return float(np.mean((intervals[:, 0] <= truth) & (truth <= intervals[:, 1])))


def coverage(name: str, ma: int, n: int) -> list[object]:
    model = MODELS[name] if ma else without_ma(MODELS[name])
    outcomes, widening = [], []
    for seed, x in enumerate(model.simulate(n + 5, size=N_SERIES, rng=n)):
        fit = fit_of(x[:n], 1, ma)
        normal, search = fit.conf_int(), fit.conf_int(method="search")
        band = fit.forecast(5, n_paths=2000, rng=seed)
        first, last = fit.threshold_interval()
        widening.append(np.diff(search) / np.diff(normal))
        outcomes.append(
            [
                fit.on_boundary,
                covered(normal, model),
                covered(search, model),
                first <= model.threshold <= last,
                np.mean((band.lower <= x[n:]) & (x[n:] <= band.upper)),
            ]
        )
    shares = (f"{100 * share:.1f}" for share in np.mean(outcomes, axis=0))
    return ["TARMA" if ma else "TAR", name, n, *shares, f"{np.median(widening):.2f}"]


def intervals() -> None:
    header = ["model", "regimes", "n", "on the boundary", "normal", "search", "threshold"]
    header += ["forecasts, 1 to 5 steps", "search width / normal"]
    rows = (coverage(name, ma, n) for ma in (1, 0) for name in MODELS for n in (100, 200, 500))
    print_table("Percent on the boundary, and covered by 95% intervals", header, rows)


def against_bootstrap(ma: int, n_series: int = 100, n: int = 100) -> list[object]:
    """Percentile intervals from 39 series of the fitted model, each with its own search."""
    model = MODELS["similar"] if ma else without_ma(MODELS["similar"])
    outcomes = []
    for seed, x in enumerate(model.simulate(n, size=n_series, rng=n)):
        fit = fit_of(x, 1, ma)
        draws = []
        for resample in range(39):
            try:
                draws.append(fit_of(fit.model.simulate(n, rng=100 * seed + resample), 1, ma).params)
            except ValueError:  # the fitted model explodes
                continue
        search = fit.conf_int(method="search")
        drawn = np.quantile(draws or [fit.params], [0.025, 0.975], axis=0, method="weibull").T
        ratio = np.median(np.diff(drawn) / np.diff(search))
        outcomes.append([covered(search, model), covered(drawn, model), ratio])
    union, percentile, _ = 100 * np.mean(outcomes, axis=0)
    width = np.median(outcomes, axis=0)[2]
    return ["TARMA" if ma else "TAR", f"{union:.1f}", f"{percentile:.1f}", f"{width:.2f}"]


def bootstrap() -> None:
    header = ["model", "union", "bootstrap", "bootstrap width / union"]
    print_table("Similar regimes, n = 100", header, map(against_bootstrap, (1, 0)))


def errors(name: str, moved: float) -> list[object]:
    model, rng, outcomes = without_ma(MODELS[name]), np.random.default_rng(0), []
    for x in model.simulate(300, size=N_SERIES, rng=0):
        times = rng.choice(300, round(300 * moved), replace=False)
        x[times] += 10 * rng.choice([-1, 1], len(times))
        plain, robust = fit_of(x), fit_of(x, downweight=0.5)
        found = set(robust.outliers)
        outcomes.append(
            [
                *(np.linalg.norm(fit.params - coefficients(model)) for fit in (plain, robust)),
                100 * covered(robust.conf_int(), model),
                len(set(times) - found),
                len(found - set(times)),
            ]
        )
    medians, means = np.median(outcomes, axis=0)[:2], np.mean(outcomes, axis=0)[2:]
    figures = [f"{error:.3f}" for error in medians] + [f"{means[0]:.1f}"]
    return [name, f"{moved:.0%}", *figures, *(f"{count:.2f}" for count in means[1:])]


def outliers() -> None:
    header = ["regimes", "moved", "least squares", "downweight", "covered", "missed", "false"]
    rows = (errors(name, moved) for name in MODELS for moved in (0, 0.03))
    print_table("The median error of a TAR(1)'s coefficients, n = 300", header, rows)


if __name__ == "__main__":
    warnings.simplefilter("ignore", tarma.ConvergenceWarning)
    tables = {"intervals": intervals, "bootstrap": bootstrap, "outliers": outliers}
    for table in sys.argv[1:] or tables:
        tables[table]()
