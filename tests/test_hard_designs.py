"""Hard series under every wider design give a finite result or a named error, and never a crash."""

import re
import warnings

import numpy as np
import pytest
import tarma
from test_hard_series import HARD_SERIES, NAMED_CAUSES

DESIGNS = [
    {"trend": True},
    {"season": 4, "switch": ("const", "ar", "season")},
    {"season": (6.5, 2), "robust": True, "bootstrap": "wild"},
    {"threshold_weights": (1, -1)},
    {"bootstrap": "rank"},
    {"bootstrap": "rank", "robust": True, "delay": (1, 2)},
    {"bootstrap": "fixed-regressor", "switch": ("ar",)},
    {"ma": 1},
    {"ma": 3, "robust": True, "stop_after": 3},
    {"n_regimes": (1, 3)},
    {"n_regimes": (2, 3)},
]


def run(x, rng):
    if rng.random() < 0.4:
        x[rng.integers(1, len(x) - 1, 2)] = np.nan
    options = {"n_resamples": 20, "rng": rng, "missing": "skip"}
    if rng.random() < 0.15:
        return tarma.unit_root_test(x, int(rng.integers(3)), ma=int(rng.integers(3)), **options)
    order = [1, 2, [1, 4], "aic"][rng.integers(4)]
    return tarma.suplm_test(x, order, **DESIGNS[rng.integers(len(DESIGNS))], **options)


@pytest.mark.parametrize("kind", HARD_SERIES)
def test_a_finite_result_or_a_named_error(instruction_set, kind):
    results = 0
    for seed in range(60):
        rng = np.random.default_rng(seed)
        x = HARD_SERIES[kind](rng, rng.normal(size=rng.choice([25, 60, 150])))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", tarma.NonStationaryWarning)
            try:
                result = run(x, rng)
            except ValueError as error:
                assert re.search(f"{NAMED_CAUSES}|collinear|no usable pair", str(error)), seed
                continue
        numbers = result.statistic, result.pvalue, result.lm_path, result.null_distribution
        assert all(np.isfinite(value).all() for value in numbers), seed
        assert "nan" not in result.summary().split(), seed
        results += 1
    assert results >= 3


@pytest.mark.parametrize(
    "options",
    [
        {"order": 64, "season": 100, "robust": True},
        {"order": 30, "season": (400.0, 20), "switch": ("const", "ar", "season"), "trim": 0.4},
        {"order": 20, "ma": 12, "season": 12, "robust": True},
        {"order": [1, 900], "bootstrap": "rank", "delay": 500},
        {"order": 14, "n_regimes": (2, 3), "trim": 0.3},
    ],
    ids=str,
)
def test_large_designs_fit_their_workspace(instruction_set, options):
    x = tarma.Model(tarma.Regime(ar=[0.5], ma=[0.3])).simulate(1100, rng=0)
    result = tarma.suplm_test(x, n_resamples=2, rng=0, **options)
    assert 0 < result.null_distribution.min() < 10 * result.statistic
