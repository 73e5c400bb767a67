import re
import warnings

import numpy as np
import pytest
import tarma

HARD_SERIES = {
    "near-constant": lambda rng, e: 1 + 10.0 ** -rng.integers(9, 18) * e,
    "mostly zeros": lambda rng, e: np.where(e > rng.uniform(0.5, 2.5), np.ceil(3 * e), 0),
    "outlier": lambda rng, e: (
        e + 10.0 ** rng.integers(3, 200) * (np.arange(len(e)) == rng.choice([0, 9, len(e) - 1]))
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
    "explodes|too few"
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
    fit = tarma.fit(
        x, int(rng.integers(1, 3)), int(rng.integers(0, 3)), intercept=bool(rng.random() < 0.8)
    )
    return fit, [
        fit.params,
        fit.bse,
        fit.aic,
        fit.resid,
        fit.ssr_profile,
        fit.diagnostics().squares.pacf,
        fit.forecast(3, n_paths=20, rng=rng).paths,
    ]


@pytest.mark.parametrize("run", [finite_test, finite_fit])
@pytest.mark.parametrize("kind", HARD_SERIES)
def test_hard_series_give_a_finite_result_or_a_named_error(instruction_set, kind, run):
    for seed in range(40 if run is finite_test else 12):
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
