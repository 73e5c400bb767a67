import itertools
import warnings

import numpy as np
import pytest
import tarma
import twin_fit
from cases import assert_binomial, autoregression, counts, plodia, real_series, reference
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize
from tarma import Model, Regime

TAR = Model(Regime(0.6, [0.5]), Regime(-0.6, [-0.3]))
TARMA = Model(Regime(1.0, [0.5], [0.4]), Regime(-1.0, [-0.3], [-0.3]))


def test_lynx(lynx):
    fixed = tarma.fit(lynx, 2, delay=2, threshold=3.25)
    assert_allclose(
        fixed.params, [0.5908673, 1.2538064, -0.4184042, 2.232671, 1.526853, -1.238662], atol=6e-7
    )
    assert fixed.param_names == [
        f"{side}_{t}" for side in ("lower", "upper") for t in ("const", "ar1", "ar2")
    ]
    searched = tarma.fit(lynx, 2, delay=2)
    assert (searched.threshold, searched.ssr) == pytest.approx((3.3100557, 4.3481913), abs=5e-8)
    assert_allclose(searched.fittedvalues + searched.resid, lynx[2:])
    assert_array_equal(searched.in_lower, lynx[:-2] <= searched.threshold)
    assert searched.aic == pytest.approx(112 * np.log(searched.ssr / 112) + 2 * 7)
    assert fixed.bic == pytest.approx(112 * np.log(fixed.ssr / 112) + np.log(112) * 6)


def test_sunspots():
    x = real_series("sunspot_year", transform="2*(sqrt(1+x)-1)")
    fit = tarma.fit(x, 11, delay=2, trim=0.1, cov_type="hc0")
    assert (fit.threshold, fit.ssr) == pytest.approx((7.4233752, 907.442712), abs=5e-7)
    assert_allclose(fit.params[:3], [-0.58033, 1.51810, -0.97235], atol=5e-6)
    assert_allclose(fit.bse[:3], [0.89518, 0.10298, 0.26196], atol=5e-6)


@pytest.mark.filterwarnings("ignore::tarma.ConvergenceWarning")
@pytest.mark.parametrize(
    "row", reference("plodia_fits"), ids=lambda r: f"{r.temp}-{r.food}-{r.threshold_from}"
)
def test_plodia(instruction_set, row):
    x = np.sqrt(plodia(temp=row.temp, food=row.food))
    # The reference prints thresholds to 16 digits, which may fall just below the observed value.
    threshold = row.threshold + 1e-12 if row.threshold_from == "paper" else None
    fit = tarma.fit(x, [1, 5], {"lower": [1], "upper": [3]}, 2, threshold=threshold)
    assert fit.ssr <= row.ssr + 5e-5
    assert fit.threshold == pytest.approx(row.threshold)
    if (row.temp, row.food, row.threshold_from) == (30, "good", "searched"):
        # The reference is a local minimum: the SSR is lower still on the stability boundary.
        e = twin_fit.residuals(fit.params, x, ([1, 5], [1, 5]), ([1], [3]), 2, fit.threshold)
        assert fit.on_boundary
        assert fit.ssr == pytest.approx(e @ e)
        return
    assert not fit.on_boundary
    assert_allclose(fit.params, [getattr(row, name) for name in fit.param_names], atol=0.01)
    assert_allclose(fit.bse, [getattr(row, f"se_{name}") for name in fit.param_names], atol=0.01)
    assert fit.diagnostics().shapiro_pvalue == pytest.approx(row.shapiro_pvalue, abs=0.002)


@pytest.mark.parametrize("intercept", [True, False])
@pytest.mark.parametrize("ar", [([1], [1]), ([1, 4], [2]), ([], [1, 2, 3, 4, 5, 6])], ids=str)
@pytest.mark.parametrize(
    "x", [autoregression(0, 120) + 3, counts(1, 120, 2.0)], ids=["smooth", "counts"]
)
def test_tar_profile_matches_twin(x, ar, intercept):
    expected = twin_fit.tar_profile(x, ar, 2, 0.1, intercept)
    fit = tarma.fit(x, {"lower": ar[0], "upper": ar[1]}, delay=2, trim=0.1, intercept=intercept)
    assert_array_equal(fit.thresholds, list(expected))
    assert_allclose(fit.ssr_profile, list(expected.values()))
    assert fit.ssr == pytest.approx(min(expected.values()))


def test_best_delay_and_external_variable(lynx):
    least = {
        d: min(twin_fit.tar_profile(lynx, ([1, 2],) * 2, d, start=4).values()) for d in (1, 2, 3, 4)
    }
    fit = tarma.fit(lynx, 2, delay=range(1, 5))
    assert (fit.delay, fit.ssr) == pytest.approx((min(least, key=least.get), min(least.values())))
    variable = autoregression(0, 114)
    expected = twin_fit.tar_profile(lynx, ([1], [1]), 0, variable=variable)
    assert_allclose(
        tarma.fit(lynx, delay=0, threshold_variable=variable).ssr_profile, list(expected.values())
    )


@pytest.mark.parametrize(("criterion", "penalty"), [("aic", 2), ("bic", np.log(110))])
def test_orders_are_chosen_for_each_regime(lynx, criterion, penalty):
    def value(orders):
        lags = [range(1, order + 1) for order in orders]
        return 110 * np.log(
            min(twin_fit.tar_profile(lynx, lags, 2, start=4).values())
        ) + penalty * sum(orders)

    best = min(itertools.product(range(1, 5), repeat=2), key=value)
    fit = tarma.fit(lynx, criterion, delay=2, max_order=4)
    assert (len(fit.model.lower.ar), len(fit.model.upper.ar)) == best
    assert fit.nobs == 114 - max(2, *best)


@pytest.mark.parametrize("cov_type", ["classic", "hc0"])
@pytest.mark.parametrize(
    ("ar", "ma", "intercept"),
    [
        (([1], [1, 3]), ([], []), True),
        (([1], [1]), ([1], [2]), True),
        (([1], [1]), ([1, 2], []), False),
        (([1, 2, 3], [1, 2]), ([1], [4]), True),
    ],
    ids=str,
)
def test_residuals_and_errors_match_twin(instruction_set, ar, ma, intercept, cov_type):
    x = TARMA.simulate(300, rng=1) + 2 * intercept
    terms = ({"lower": lags[0], "upper": lags[1]} for lags in (ar, ma))
    fit = tarma.fit(x, *terms, intercept=intercept, cov_type=cov_type)
    arguments = (x, ar, ma, 1, fit.threshold, intercept)
    e = twin_fit.residuals(fit.params, *arguments)
    assert_allclose(fit.resid, e, atol=1e-10)
    jacobian = optimize.approx_fprime(fit.params, twin_fit.residuals, 1e-7, *arguments)
    inverse = np.linalg.inv(jacobian.T @ jacobian)
    assert_allclose(inverse @ jacobian.T @ e, 0, atol=1e-5)
    weights = e**2 if cov_type == "hc0" else np.mean(e**2)
    assert_allclose(
        fit.bse, np.sqrt(np.diag(inverse @ (jacobian.T * weights) @ jacobian @ inverse)), rtol=1e-5
    )


@pytest.mark.filterwarnings("ignore::tarma.ConvergenceWarning")
@pytest.mark.parametrize("seed", range(6))
def test_tarma_profile_is_nowhere_above_scipy(seed):
    x = TARMA.simulate(60, rng=seed) if seed % 2 else autoregression(seed, 60, 0.0)
    fit = tarma.fit(x, 1, 1)
    expected = twin_fit.tarma_profile(x, ([1], [1]), ([1], [1]), 1, fit.thresholds[::4])
    assert np.all(fit.ssr_profile[::4] <= expected * (1 + 1e-6))


def lowest_nearby(fit, x, ma):
    """The SSR that SciPy reaches from the fit, with the reflection coefficients within 0.999."""
    twin, size = twin_fit.Problem(x, [1], ma=ma), 2 + len(ma)

    def ssr(params):
        e = twin.residuals(params, fit.boundaries)
        return e @ e / fit.ssr

    def room(params):
        thetas = (dict(zip(ma, params[j + 2 : j + size], strict=True)) for j in (0, size))
        reflections = np.concatenate([twin_fit.reflections_of(theta) for theta in thetas])
        return np.r_[0.999 - reflections, 0.999 + reflections]

    assert room(fit.params).min() > -1e-9
    bounds = {"type": "ineq", "fun": room}
    found = optimize.minimize(ssr, fit.params, method="SLSQP", constraints=bounds, tol=1e-10)
    return found.fun * fit.ssr if room(found.x).min() > -1e-8 else fit.ssr


@pytest.mark.filterwarnings("ignore::tarma.ConvergenceWarning")
@pytest.mark.parametrize("ma", [[1, 2], [1, 2, 3], [2, 4], [1, 3], [1, 2, 5]], ids=str)
def test_several_ma_terms_do_not_stall_on_the_boundary(ma):
    on_boundary = 0
    for seed in range(2):
        x = np.diff(autoregression(seed, 61, 0.0))
        fits = twin_fit.on_every_instruction_set(tarma.fit, x, 1, ma, trim=0.45, n_threads=1)
        on_boundary += fits[0].on_boundary
        assert all(fit.converged for fit in fits)
        assert_allclose([fit.ssr for fit in fits], lowest_nearby(fits[0], x, ma), rtol=1e-6)
    assert on_boundary


def test_rounding_noise_is_no_regressor_and_splits_no_ties():
    steps = 0.1 * (1 + np.random.default_rng(0).poisson(1.0, 200))
    noisy = np.diff(np.r_[3, 3 + steps.cumsum()].round(1))
    for options in ({}, {"trend": True}, {"threshold": 0.2}, {"n_regimes": 3, "ar": "aic"}):
        one, other = (tarma.fit(x, **options) for x in (noisy, noisy.round(1)))
        assert_allclose(one.ssr_profile, other.ssr_profile)
        assert_allclose(one.params, other.params, atol=1e-10)
        assert_array_equal(one.regime, other.regime)
    summary = " ".join(tarma.fit(noisy).summary().split())
    assert "Searched 2 candidates from 0.2 to 0.3" in summary


@pytest.mark.parametrize("criterion", ["aic", "bic"])
def test_a_regime_of_constant_lags_falls_to_order_0(criterion):
    rng, x = np.random.default_rng(0), np.zeros(300)
    for t in range(1, 300):
        x[t] = rng.gamma(2, 3) if rng.random() < (0.1 if x[t - 1] == 0 else 0.6) else 0
    fit = tarma.fit(x, criterion)
    assert (fit.threshold, fit.model.lower.ar) == (0, {})
    assert fit.model.lower.const == pytest.approx(x[-fit.nobs :][fit.in_lower].mean())


def test_the_summary_says_when_the_best_lies_at_an_edge(lynx):
    assert "edge" not in tarma.fit(lynx, 2, delay=2).summary()
    assert "upper edge" in tarma.fit(lynx, 2, delay=2, trim=(0.1, 0.69)).summary()
    assert "Searched" not in tarma.fit(lynx, 2, delay=2).summary()
    assert "Searched" in tarma.fit(lynx, 12, trim=0.05).summary()


@pytest.mark.parametrize(
    ("value", "options"),
    [(2e20, {}), (1e200, {}), (-2e15, {"n_regimes": 1}), (2e20, {"trend": True})],
)
def test_errors_blame_a_wild_value(lynx, value, options):
    lynx[1] = value
    with pytest.raises(ValueError, match="likely cause is the value .* at position 1"):
        tarma.fit(lynx, 2, **options)


def test_a_code_for_missing_is_blamed_before_differencing(lynx):
    lynx[60] = -999
    with pytest.warns(tarma.ConvergenceWarning, match="-999 at position 60.*over-differenced"):
        tarma.fit(lynx, 2, 1)


def test_tarma_fit_is_the_same_at_any_thread_count():
    x = TARMA.simulate(200, rng=0)
    assert tarma.fit(x, 1, 1, n_threads=1).to_dict() == tarma.fit(x, 1, 1, n_threads=2).to_dict()


@pytest.mark.parametrize("ma", [0, 1])
@pytest.mark.parametrize(("shift", "scale"), [(1e8, 1), (0, 1e100), (0, 1e-100)])
def test_location_and_scale_do_not_matter(lynx, ma, shift, scale):
    plain, moved = (tarma.fit(x, 2, ma, 2) for x in (lynx, shift + scale * lynx))
    assert_allclose(moved.resid / scale, plain.resid, atol=1e-5)
    assert_allclose(moved.bse[1:3], plain.bse[1:3], rtol=1e-5)


def test_a_known_tarma_model_is_recovered_and_covered():
    truth = np.array([1.0, 0.5, 0.4, -1.0, -0.3, -0.3])
    fits = [tarma.fit(x, 1, 1, n_threads=1) for x in TARMA.simulate(300, size=200, rng=0)]
    assert_allclose(np.mean([fit.params for fit in fits], axis=0), truth, atol=0.05)
    assert np.mean([abs(fit.threshold) for fit in fits]) < 0.05
    intervals = np.array([fit.conf_int() for fit in fits])
    for covered in ((intervals[..., 0] <= truth) & (truth <= intervals[..., 1])).sum(axis=0):
        assert_binomial(covered, 200, 0.95)
    low, high = np.array([fit.threshold_interval() for fit in fits]).T
    assert np.mean((low <= 0) & (high > 0)) >= 0.9


def test_threshold_interval(lynx):
    fit = tarma.fit(lynx, 2, delay=2)
    inside = fit.thresholds[112 * (fit.ssr_profile / fit.ssr - 1) <= -2 * np.log(1 - np.sqrt(0.9))]
    assert fit.threshold_interval(0.9) == (inside[0], lynx[:-2][lynx[:-2] > inside[-1]].min())
    intervals = np.array(
        [tarma.fit(x).threshold_interval() for x in TAR.simulate(200, size=500, rng=0)]
    )
    assert np.mean((intervals[:, 0] <= 0) & (intervals[:, 1] >= 0)) >= 0.9
    assert "cut off by trim" in tarma.fit(autoregression(0, 50)).summary()
    with pytest.raises(ValueError, match="linear model"):
        tarma.fit(lynx, n_regimes=1).threshold_interval()
    with pytest.raises(ValueError, match="was given"):
        tarma.fit(lynx, threshold=3.0).threshold_interval()


def test_the_stability_boundary_warns():
    fits = []
    for seed in range(10):  # over-differenced noise has its MA root on the unit circle
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            fit = tarma.fit(np.diff(autoregression(seed, 60, 0.0)), 0, 1)
        at_bound = max(abs(fit.params[[1, 3]])) > 0.9989
        warned = any(
            w.category is tarma.ConvergenceWarning and "boundary" in str(w.message) for w in caught
        )
        assert fit.on_boundary == at_bound == warned == ("boundary" in fit.summary())
        assert max(abs(fit.params[[1, 3]])) <= 0.999
        fits.append(fit)
    assert any(fit.on_boundary for fit in fits)


@pytest.mark.parametrize(
    ("options", "error", "named"),
    [
        (
            {"ar": 2, "threshold": 1.65},
            ValueError,
            "leaves 1 rows in the lower regime and 111 .* 4 and 4",
        ),
        ({"ar": 50}, ValueError, "has 114 and needs at least 156"),
        ({"ar": "aic", "ma": 1}, ValueError, "without MA terms"),
        ({"ar": {"lower": "aic", "upper": "bic"}}, ValueError, "for both"),
        ({"ar": {"low": 1}}, ValueError, "'lower' and 'upper'"),
        ({"ar": [1, 1]}, ValueError, "twice"),
        ({"ar": [0.5]}, TypeError, "lag of ar"),
        ({"ar": -1}, ValueError, "order ar"),
        ({"ma": [65]}, ValueError, "MA lag"),
        ({"ar": 0, "intercept": False}, ValueError, "no terms"),
        ({"threshold": np.nan}, ValueError, "threshold"),
        ({"cov_type": "hc3"}, ValueError, "cov_type"),
        ({"max_order": 3}, ValueError, "max_order"),
    ],
)
def test_bad_fits(lynx, options, error, named):
    with pytest.raises(error, match=named):
        tarma.fit(lynx, **options)


@pytest.mark.parametrize(
    ("name", "good", "bad"), [("ar", 1, True), ("delay", 1, True), ("intercept", True, 1)]
)
def test_an_option_is_refused_even_after_an_equal_one_was_taken(lynx, name, good, bad):
    tarma.fit(lynx, **{name: good})
    with pytest.raises(TypeError, match=name):
        tarma.fit(lynx, **{name: bad})
