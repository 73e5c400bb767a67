"""Rounding noise must not split tied values of the threshold variable."""

import numpy as np
import pytest
import tarma
from cases import autoregression, real_series
from numpy.testing import assert_allclose


def decimals(n, seed=0):
    return np.round(5 + 0.3 * autoregression(seed, n, 0.9), 1)


@pytest.mark.parametrize("n", [400, 3000])
@pytest.mark.parametrize("bootstrap", ["iid", "fixed-regressor"])
def test_an_external_variable(n, bootstrap):
    level = decimals(n)
    change = level[3:] - level[:-3]
    noisy, clean = (
        tarma.suplm_test(
            np.diff(level)[2:], 1, threshold_variable=z, bootstrap=bootstrap, n_resamples=9, rng=1
        )
        for z in (change, change.round(1))
    )
    assert_allclose(noisy.lm_path, clean.lm_path)
    assert_allclose(noisy.null_distribution, clean.null_distribution)
    for threshold in noisy.thresholds:
        assert threshold == change[np.isclose(change, threshold)].max()


@pytest.mark.parametrize("robust", [False, True])
def test_rounding_noise_is_no_regressor(robust):
    """At the lowest candidate, every lagged value of the lower regime is 0.1 but for rounding."""
    steps = 0.1 * (1 + np.random.default_rng(0).poisson(1.0, 200))
    noisy = np.diff(np.r_[3, 3 + steps.cumsum()].round(1))
    paths = [
        tarma.suplm_test(x, 1, robust=robust, bootstrap=None).lm_path
        for x in (noisy, noisy.round(1))
    ]
    assert_allclose(*paths)


def test_unemployment():
    level = real_series("us_unemployment", "u")[132:583]
    change = level[12:] - level[1:-11]
    noisy, clean = (
        tarma.fit(np.diff(level)[11:], 12, threshold_variable=z, trim=0.15)
        for z in (change, change.round(1))
    )
    assert_allclose(noisy.ssr_profile, clean.ssr_profile)
    assert noisy.threshold_interval() == pytest.approx(clean.threshold_interval())
