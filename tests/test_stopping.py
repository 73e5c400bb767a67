"""stop_after: the sequential p-value of Besag and Clifford (1991)."""

import numpy as np
import pytest
import tarma
from cases import assert_binomial, autoregression
from numpy.testing import assert_array_equal
from scipy import stats

LINEAR = tarma.Model(tarma.Regime(ar=[0.5]))


@pytest.mark.parametrize(
    "options", [{}, {"trend": True}, {"ma": 1}, {"bootstrap": "rank"}], ids=str
)
@pytest.mark.parametrize("h", [1, 7, 20])
def test_it_stops_at_the_resample_that_brings_the_last_exceedance(instruction_set, h, options):
    x = autoregression(3, 60)
    whole = tarma.suplm_test(x, 1, n_resamples=600, rng=1, **options)
    drawn = np.flatnonzero(whole.null_distribution >= whole.statistic)[h - 1] + 1
    for threads in (1, 2):
        result = tarma.suplm_test(x, 1, stop_after=h, rng=1, n_threads=threads, **options)
        assert (result.stopped, result.n_resamples, result.pvalue) == (True, drawn, h / drawn)
        assert_array_equal(result.null_distribution, whole.null_distribution[:drawn])


def test_a_run_that_never_stops_is_the_usual_one(lynx):
    usual, stoppable = (
        tarma.suplm_test(lynx, 2, 2, n_resamples=777, stop_after=h, rng=1) for h in (None, 20)
    )
    assert stoppable.to_dict() == usual.to_dict()


def test_a_stopped_run_has_the_exact_interval_and_no_critical_values():
    result = tarma.suplm_test(autoregression(3, 60), 1, stop_after=20, rng=1)
    n = result.n_resamples
    expected = stats.beta.ppf(0.025, 20, n - 19), stats.beta.ppf(0.975, 20, n - 20)
    assert result.pvalue_interval == pytest.approx(expected)
    assert result.critical_values == {}
    assert "withheld" in result.summary()
    assert "too few" not in result.summary()


def test_a_panel_adjusts_the_stopped_pvalues_and_redraws_them(lynx):
    data = {i: autoregression(i, 80) for i in range(5)} | {"lynx": lynx}
    panel = tarma.suplm_panel(data, 2, 2, n_resamples=999, stop_after=5, adjust="bh", rng=1)
    starts = [r.pvalue if r.stopped else (999 * r.pvalue + 1) / 1000 for r in panel.values()]
    assert list(panel.pvalues_adjusted.values()) == pytest.approx(
        stats.false_discovery_control(starts)
    )
    assert len(panel[0].null_distribution) == panel[0].n_resamples < 999


def test_a_study_keeps_its_size():
    study = tarma.power_study(LINEAR, 60, n_series=1500, n_resamples=199, stop_after=10, rng=0)
    assert_binomial(np.sum(study.pvalues < 0.05), 1500, 0.05)
    assert_binomial(np.sum(study.pvalues <= 0.25), 1500, 0.25)
