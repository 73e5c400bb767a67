import numpy as np
import pytest
import tarma
from cases import assert_binomial
from numpy.testing import assert_array_equal
from scipy import stats
from tarma import Model, Regime

LINEAR = Model(Regime(-0.1, [-0.8]))
M1 = Model(Regime(0.8, [0.1]), Regime(-0.1, [-0.8]))  # the paper's model M1, with psi = 0.9


@pytest.mark.parametrize("options", [{}, {"order": "aic"}, {"delay": [1, 2, 3]}], ids=str)
def test_size(options):
    study = tarma.power_study(LINEAR, 100, n_series=2000, n_resamples=200, rng=0, **options)
    assert_binomial(round(2000 * study.bootstrap_rate), 2000, 0.05)


def test_power_is_not_below_the_papers():
    study = tarma.power_study(M1, 50, n_series=1000, n_resamples=200, rng=0)
    assert 1000 * study.bootstrap_rate > stats.binom.ppf(1e-4, 1000, 0.548)
    assert study.bootstrap_se == pytest.approx(np.std(study.pvalues < 0.05) / np.sqrt(1000))


@pytest.mark.parametrize(("n", "published"), [(50, 0.42), (100, 0.31), (200, 0.20)])
def test_exact_likelihood_oversizes_the_asymptotic_test_as_in_the_paper(n, published):
    model = Model(Regime(ar=[0.9]))
    study = tarma.power_study(model, n, n_series=10_000, bootstrap=None, null_fit="mle", rng=0)
    assert study.asymptotic_rate == pytest.approx(published, abs=0.05)
    assert study.bootstrap_rate is None


def test_a_study_tests_the_simulated_series_as_a_panel_would():
    study = tarma.power_study(M1, 60, n_series=6, n_resamples=99, rng=2)
    panel = tarma.suplm_panel(M1.simulate(60, size=6, rng=2).T, 1, n_resamples=99, rng=2)
    assert_array_equal(study.statistics, [result.statistic for result in panel.values()])
    assert_array_equal(study.pvalues, [result.pvalue for result in panel.values()])
    assert_array_equal(
        study.pvalues_asymptotic, [result.pvalue_asymptotic for result in panel.values()]
    )


def test_threads_do_not_change_a_study():
    one, two = (tarma.power_study(M1, 50, n_series=99, rng=1, n_threads=n) for n in (1, 2))
    assert one.to_dict() == two.to_dict()


def test_size_correction():
    null, power = (
        tarma.power_study(m, 50, n_series=400, n_resamples=200, rng=3) for m in (LINEAR, M1)
    )
    assert null.size_corrected(null).asymptotic_rate == 0.05
    assert 0.04 <= null.size_corrected(null).bootstrap_rate <= 0.05
    critical = np.sort(null.statistics)[-21]
    assert power.size_corrected(null).asymptotic_rate == np.mean(power.statistics > critical)
    with pytest.raises(ValueError, match="differ in n, order"):
        power.size_corrected(tarma.power_study(LINEAR, 60, order=2, n_series=2))


def test_series_that_cannot_be_tested_are_reported():
    sticky = Model(Regime(1.0, sigma=0.4), Regime(3.0, sigma=0.0), 2.0)  # constant once above 2
    with pytest.warns(RuntimeWarning, match="could not be tested"):
        study = tarma.power_study(sticky, 50, burn_in=100, n_series=50, bootstrap=None, rng=0)
    assert sorted(study.errors) == list(np.flatnonzero(np.isnan(study.statistics)))
    assert 0 <= study.asymptotic_rate <= 1
    with pytest.raises(ValueError, match="5 of the 5 .* constant"):
        tarma.power_study(sticky, 50, burn_in=5000, n_series=5, rng=0)


@pytest.mark.parametrize(
    ("model", "n", "options", "named"),
    [
        (LINEAR, 4, {}, "needs at least"),
        (LINEAR, 50, {"alpha": 5}, "alpha"),
        (LINEAR, 50, {"n_series": 0}, "n_series"),
        (Model(Regime(ar=[1.5])), 50, {}, "explodes"),
        (Model(Regime(), Regime(), external=True), 50, {}, "threshold_variable"),
    ],
)
def test_bad_studies(model, n, options, named):
    with pytest.raises(ValueError, match=named):
        tarma.power_study(model, n, **options)
