import re
import warnings

import numpy as np
import pytest
import tarma

HARD_SERIES = {
    "near-constant": lambda rng, e: 1 + 10.0 ** -rng.integers(9, 18) * e,
    "mostly zeros": lambda rng, e: np.where(e > rng.uniform(-0.3, 1.5), np.ceil(3 * e), 0),
    "outlier": lambda rng, e: (
        e
        + 10.0 ** rng.choice([3, 5, 8, 11, 30, 199])
        * (np.arange(len(e)) == rng.choice([0, 9, len(e) - 1]))
    ),
    "unit root": lambda rng, e: np.cumsum(np.cumsum(e) if rng.random() < 0.5 else e),
    "explosive": lambda rng, e: (
        e + (1 + 0.1 * e) * rng.choice([1.05, -1.3, 4.0]) ** np.arange(len(e))
    ),
    "extreme scale": lambda rng, e: e * 10.0 ** rng.choice([-320, -290, -130, 130, 290, 305]),
    "periodic": lambda rng, e: (
        np.arange(len(e)) % rng.integers(2, 6) + 10.0 ** -rng.integers(3, 18) * e
    ),
}
NAMED_CAUSES = (
    "constant|exactly linear|no usable threshold|more than 1%|Rescale|no maximum|not identified|"
    "explodes|too few|exact"
)


def finite_test(x, rng):
    options = [
        {},
        {"robust": True, "bootstrap": "wild"},
        {"bootstrap": "fixed-regressor"},
        {"null_fit": "mle"},
    ]
    order = [0, 1, 2, 7, "aic"][rng.integers(5)]
    test = tarma.break_test if rng.random() < 0.25 else tarma.suplm_test
    result = test(x, order, n_resamples=40, rng=rng, **options[rng.integers(4)])
    return result, [
        result.statistic,
        result.pvalue,
        result.pvalue_asymptotic,
        result.lm_path,
        result.null_distribution,
    ]


def finite_fit(x, rng):
    options = [
        {"ar": int(rng.integers(3)), "ma": int(rng.integers(3)), "intercept": rng.random() < 0.8},
        {"ar": "aic", "trim": 0.1, "cov_type": "hc0"},
        {"ar": "bic", "n_regimes": "bic", "max_order": 2},
        {"n_regimes": 3, "threshold_variable": "time"},
        {"n_regimes": 1, "ma": 1, "trend": True},
        {"ar": 0, "variance": "regime", "season": 2, "trim": 0.1},
        {"ar": int(rng.integers(2)), "downweight": 0.5},
    ][rng.integers(7)]
    fit = tarma.fit(x, **options, n_threads=1)
    numbers = [fit.params, fit.bse, fit.aic, fit.resid, fit.ssr_profile, fit.sigmas, fit.pvalues]
    numbers += [fit.conf_int(method="search"), fit.diagnostics().squares.pacf]
    try:  # a refused forecast must not excuse the fit from its check
        numbers.append(fit.forecast(3, n_paths=20, rng=rng).paths)
    except ValueError as error:
        assert "explo" in str(error)
    return fit, numbers


@pytest.mark.parametrize("run", [finite_test, finite_fit])
@pytest.mark.parametrize("kind", HARD_SERIES)
def test_hard_series_give_a_finite_result_or_a_named_error(instruction_set, kind, run):
    tries, checked = 40 if run is finite_test else 24, 0
    for seed in range(tries):
        rng = np.random.default_rng(seed)
        x = HARD_SERIES[kind](rng, rng.normal(size=rng.choice([25, 60, 300])))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", tarma.NonStationaryWarning)
            warnings.simplefilter("ignore", tarma.ConvergenceWarning)
            try:
                result, numbers = run(x, rng)
            except ValueError as error:
                assert re.search(NAMED_CAUSES, str(error)), seed
                continue
        assert all(np.isfinite(value).all() for value in numbers), seed
        assert "nan" not in result.summary().split(), seed
        checked += 1
    # Refusing everything would pass the checks above. Two of the six extreme scales can be fitted.
    assert checked >= tries * (1 / 6 if kind == "extreme scale" else 1 / 4)
