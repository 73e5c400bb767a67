import numpy as np
import pytest
import tarma
from numpy.testing import assert_allclose
from scipy import linalg, stats


def test_diagnostics_match_twin(lynx):
    fit = tarma.fit(lynx, {"lower": 2, "upper": 1}, delay=2)
    checks = fit.diagnostics(12)
    for correlogram, values, df in (
        (checks.residuals, fit.resid, 10),
        (checks.squares, fit.resid**2, 12),
    ):
        centred, n = values - values.mean(), len(values)
        acf = np.correlate(centred, centred, "full")[n - 1 : n + 12] / (centred @ centred)
        pacf = [linalg.solve_toeplitz(acf[:lag], acf[1 : lag + 1])[-1] for lag in range(1, 13)]
        ljung_box = n * (n + 2) * np.sum(acf[1:] ** 2 / (n - np.arange(1, 13)))
        assert_allclose([correlogram.acf, correlogram.pacf], [acf[1:], pacf])
        assert (correlogram.ljung_box, correlogram.df) == pytest.approx((ljung_box, df))
        assert correlogram.pvalue == pytest.approx(stats.chi2.sf(ljung_box, df))
    assert checks.shapiro_pvalue == pytest.approx(stats.shapiro(fit.resid).pvalue)


def test_no_pair_spans_two_replicates_and_gaps_keep_their_length(lynx):
    lynx[[20, 80, 81]] = np.nan
    parts = tarma.Replicates({"a": lynx[:50], "b": lynx[50:]})
    fit = tarma.fit(parts, 2, delay=2, missing="skip", variance="regime")
    values = fit.resid / fit.sigmas[fit.regime]
    spread, n = np.full(200, np.nan), fit.nobs
    spread[fit._row_times + 50 * (fit._row_times >= 50)] = values - values.mean()
    products = [spread[lag:] * spread[:-lag] for lag in range(1, 9)]
    acf = np.array([np.nansum(each) for each in products]) / np.nansum(spread**2)
    pairs = [np.isfinite(each).sum() for each in products]
    found = fit.diagnostics(8).residuals
    assert_allclose(found.acf, acf)
    assert (found.ljung_box, found.df) == pytest.approx((n * (n + 2) * np.sum(acf**2 / pairs), 6))


def test_lags_without_pairs_do_not_count():
    parts = tarma.Replicates(np.random.default_rng(0).normal(size=(6, 30)), own_intercepts=False)
    assert tarma.fit(parts).diagnostics(10).residuals.df == 4 - 1


def test_a_poor_model_is_called_out(lynx):
    assert "autocorrelation" in tarma.fit(lynx, 0).diagnostics().summary()


@pytest.mark.parametrize("lags", [2, 112])
def test_lags_out_of_range(lynx, lags):
    with pytest.raises(ValueError, match="lags must be from 3 to 111"):
        tarma.fit(lynx, 2).diagnostics(lags)
