"""Impulse responses and skeletons."""

import json
import pickle

import numpy as np
import pytest
import tarma
from cases import autoregression
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal, stats
from tarma import Model, Regime
from twin_dynamics import continued, errors_of

X = Model(Regime(1.0, [0.7], [0.3], 0.5), Regime(-1.0, [-0.3])).simulate(300, rng=0)
RAIN = autoregression(1, 300)
HISTORIES = {"band": "histories", "rng": 0}


@pytest.mark.parametrize(
    "options",
    [{}, {"ma": 2}, {"exog": RAIN, "season": 4, "trend": True}],
    ids=lambda o: ",".join(o),
)
def test_a_linear_response_is_the_closed_form(options):
    fit = tarma.fit(X, 2, n_regimes=1, **options)
    regime = fit.model.lower
    polynomials = [1, *regime.ma.values()], [1, *(-value for value in regime.ar.values())]
    expected = signal.lfilter(*polynomials, signal.unit_impulse(13))
    response = fit.impulse_response(12, shock=-2.5, **HISTORIES)
    for found in (response.mean, response.lower, response.upper):
        assert_allclose(found, -2.5 * expected, atol=1e-12)
    assert fit.impulse_response(0).mean == pytest.approx([fit.sigma2**0.5])


def test_the_next_step_is_the_integral_over_the_first_error():
    fit = tarma.fit(X, 1, variance="regime")
    lower, upper = fit.model.regimes

    def mean_after(centre, sigma):
        z = (fit.threshold - centre) / sigma
        below = centre * stats.norm.cdf(z) - sigma * stats.norm.pdf(z)
        constant = upper.const + (lower.const - upper.const) * stats.norm.cdf(z)
        return constant + lower.ar[1] * below + upper.ar[1] * (centre - below)

    for number, name in enumerate(["lower", "upper"]):
        centres, sigma = fit.fittedvalues[fit.regime == number], fit.sigmas[number]
        for shock in (-2, 0.5):
            expected = mean_after(centres + shock, sigma) - mean_after(centres, sigma)
            response = fit.impulse_response(1, shock, name, n_paths=4000, level=0.8, **HISTORIES)
            assert response.regime == number
            assert_allclose(response.responses[:, 1], expected, atol=0.12)
            assert response.mean[1] == pytest.approx(expected.mean(), abs=0.01)
            assert response.upper[1] == pytest.approx(np.quantile(response.responses[:, 1], 0.9))


@pytest.mark.filterwarnings("ignore:The MA terms ended on the stability boundary")
def test_later_steps_match_twin():
    x = X[:60]
    fit = tarma.fit(x, 2, 1, delay=2, threshold=0.0, trend=True)
    errors, rng = errors_of(fit, 60), np.random.default_rng(0)
    differences = np.array(
        [
            continued(fit, x[:t], errors[:t], noise, shock=1.5)
            - continued(fit, x[:t], errors[:t], noise)
            for t in range(2, 60)
            for noise in rng.normal(size=(40, 5))
        ]
    )
    error = np.abs(fit.impulse_response(4, 1.5, **HISTORIES).mean - differences.mean(axis=0))
    assert (error <= 4 * stats.sem(differences) + 1e-12).all()


def test_a_regime_from_outside():
    fit = tarma.fit(X, 1, delay=0, threshold_variable=RAIN)
    slopes = np.array([regime.ar[1] for regime in fit.model.regimes])[fit.regime]
    response = fit.impulse_response(2, 1.0, **HISTORIES)
    assert_allclose(response.responses[:, 2], slopes[1:-1] * slopes[2:], atol=1e-12)
    with pytest.raises(ValueError, match="no row can start"):
        fit.impulse_response(300)

    broken = tarma.fit(X, 1, threshold_variable="time")
    expected = broken.model.lower.ar[1] ** np.arange(6)
    assert_allclose(broken.impulse_response(5, 1.0, 0).mean, expected, atol=1e-12)


@pytest.mark.parametrize(
    ("options", "regime", "term"),
    [
        ({"n_regimes": 1, "exog": RAIN, "switch": "exog"}, None, "ar1"),
        ({"threshold_variable": "time", "trend": True, "switch": ("ar", "trend")}, 1, "upper_ar1"),
        ({"threshold_variable": "time", "trend": True, "switch": "const"}, 1, "ar1"),
    ],
    ids=["linear", "switching", "common"],
)
def test_the_band_of_the_estimates_is_that_of_the_first_coefficient(options, regime, term):
    fit = tarma.fit(X + 50, 2, **options)
    response = fit.impulse_response(1, 1.0, regime, level=0.8, max_histories=5, rng=0)
    row = fit.param_names.index(term)
    band = response.lower[1], response.upper[1]
    assert_allclose(band, fit.conf_int(0.8)[row], atol=0.3 * fit.bse[row])


def test_no_band_from_a_covariance_lost_to_rounding():
    fit, raised = tarma.fit(X), tarma.fit(X + 1e9)
    with pytest.raises(ValueError, match="Subtract its level"):
        raised.impulse_response(2)
    responses = [each.impulse_response(2, n_paths=20, **HISTORIES).mean for each in (fit, raised)]
    assert_allclose(*responses, atol=1e-3)


def test_explosive_draws_leave_the_band_open():
    walk = np.cumsum(autoregression(3, 20, 0.0))
    fit = tarma.fit(walk, n_regimes=1)
    response = fit.impulse_response(2000, rng=0, max_histories=2)
    assert abs(response.mean[-1]) < 1e-6
    assert np.isfinite(response.upper[:20]).all()
    assert response.upper[-1] == np.inf


def test_a_response_repeats_and_is_plain_data(lynx):
    lynx[[30, 70]] = np.nan
    fit = tarma.fit(lynx, 2, delay=2, missing="skip")
    options = {"innovations": "resample", "n_paths": 10, "max_histories": 20}
    first = fit.impulse_response(5, n_threads=1, **options)
    again = pickle.loads(pickle.dumps(fit.impulse_response(5, rng=first.seed, **options)))
    assert json.dumps(first.to_dict(), allow_nan=False) == json.dumps(again.to_dict())
    assert first.responses.shape == (20, 6)
    assert_array_equal(first.to_frame()["mean"], first.mean)
    assert "95% confidence, given the threshold" in first.summary()


@pytest.mark.parametrize(
    "options",
    [{"steps": -1}, {"regime": 2}, {"regime": "middle"}, {"shock": np.nan}, {"band": "all"}],
    ids=str,
)
def test_bad_responses(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        tarma.fit(X).impulse_response(**{"steps": 3} | options)


def test_the_lynx_skeleton_is_a_limit_cycle(lynx):
    fit = tarma.fit(lynx, 2, delay=2)
    skeleton = fit.skeleton(3000)
    assert_allclose(skeleton.values[:50], continued(fit, lynx, lynx, np.zeros(50)))
    assert (skeleton.kind, skeleton.period) == (fit.skeleton(1).kind, fit.skeleton(1).period)
    assert skeleton.kind == "limit cycle"
    assert_allclose(np.sort(skeleton.values[-skeleton.period :]), np.sort(skeleton.cycle))
    assert 8 <= skeleton.period / skeleton._swings() <= 10
    assert json.loads(json.dumps(skeleton.to_dict()))["period"] == skeleton.period


def test_a_lynx_model_of_period_9(lynx):
    model = Model(Regime(0.62, [1.25, -0.43]), Regime(2.25, [1.52, -1.24]), 3.25, delay=2)
    assert model.skeleton(start=lynx).period == 9


@pytest.mark.parametrize(
    ("model", "kind", "cycle"),
    [
        (Model(Regime(1, [0.5])), "fixed point", [2]),
        (Model(Regime(0, [0.5])), "fixed point", [0]),
        (Model(Regime(1.999, [-0.999])), "fixed point", [1]),
        (Model(Regime(1e9, [1.2, -0.7])), "fixed point", [2e9]),
        (Model(Regime(1, [0.5]), Regime(-1, [0.5])), "limit cycle", [-2 / 3, 2 / 3]),
        (Model(Regime(1, [1]), Regime(0), 3.5), "limit cycle", [0, 1, 2, 3, 4]),
        (Model(Regime(1, [-1.01])), "divergence", []),
        (Model(Regime(1e-3, [1])), "divergence", []),
        (Model(Regime(0, [1.9]), Regime(1.9, [-1.9]), 0.5), "aperiodic", []),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_kinds_of_skeleton(model, kind, cycle):
    skeleton = model.skeleton(5, start=[0.2, 0.3])
    assert (skeleton.kind, skeleton.period, len(skeleton.values)) == (kind, len(cycle) or None, 5)
    assert_allclose(skeleton.cycle, cycle, atol=1e-8)
    assert kind in skeleton.summary()


def test_a_skeleton_holds_the_covariates():
    x = np.where(np.arange(300) == 298, np.nan, X)
    fit = tarma.fit(x, 2, n_regimes=1, exog={"rain": RAIN}, season=3, trend=True, missing="skip")
    c = dict(zip(fit.param_names, fit.params, strict=True))
    held = c["rain"] * RAIN.mean() + c["trend"] * 300 + (c["season2"] + c["season3"]) / 3
    assert fit.skeleton().cycle == pytest.approx([(c["const"] + held) / (1 - c["ar1"] - c["ar2"])])


def test_bad_skeletons():
    with pytest.raises(ValueError, match="another series sets the regime"):
        tarma.fit(X, threshold_variable=RAIN).skeleton()
    with pytest.raises(ValueError, match="start has 1 values, but the model reads 2"):
        tarma.fit(X, 2).skeleton(start=1.0)
    assert len(Model(Regime(1, [10])).skeleton(1000).values) == 300
