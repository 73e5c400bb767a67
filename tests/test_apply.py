import json
import pickle

import numpy as np
import pandas as pd
import pytest
import tarma
from cases import autoregression
from numpy.testing import assert_allclose, assert_array_equal
from twin_dynamics import calendar, predict

MODEL = tarma.Model(tarma.Regime(1.0, [0.5], [0.3]), tarma.Regime(-1.0, [-0.3]))
X = MODEL.simulate(300, rng=0) + 2 * np.sin(np.arange(300) * np.pi / 6)
GAPPY = np.where(np.isin(np.arange(300), [1, 40, 41, 150]), np.nan, X)
RAIN, HEAT = autoregression(1, 300), autoregression(2, 300)
MONTHS = pd.date_range("1990-01", periods=300, freq="MS")


@pytest.mark.filterwarnings("ignore:The MA terms ended on the stability boundary")
@pytest.mark.parametrize(
    ("x", "options", "columns"),
    [
        (X, {"ar": "aic", "delay": [1, 2, 5]}, {}),
        (X, {"ar": 0, "n_regimes": 1}, {}),
        (X, {"ma": 2, "hold_back": 7}, {}),
        (GAPPY, {"ar": {"lower": 1, "upper": [3]}, "ma": 1, "missing": "skip"}, {}),
        (X, {"n_regimes": 3, "threshold_weights": (1, -1), "variance": "regime"}, {}),
        (X, {"trend": True, "season": 12}, {"exog": RAIN, "threshold_variable": HEAT}),
        (X, {}, {"threshold_variable": "time"}),
        (tarma.Replicates({"a": X[:200], "b": X[200:] + 3}), {"ma": 1, "season": 12}, {}),
        (np.diff(np.round(X.cumsum(), 1)), {"threshold": 0.3}, {}),
    ],
    ids=lambda value: str(value) if isinstance(value, dict) and "exog" not in value else "",
)
def test_on_its_own_data_it_is_the_fit(x, options, columns):
    fit = tarma.fit(x, **options, **columns)
    applied = fit.apply(x, **columns)
    assert_array_equal(applied.regime, fit.regime)
    assert_allclose(applied.resid, fit.resid, atol=1e-9)
    assert_allclose(applied.sigmas, fit.sigmas)
    future = {name: [0.5] * 3 for name, given in columns.items() if not isinstance(given, str)}
    paths = [each.forecast(3, n_paths=9, rng=0, **future).paths for each in (applied, fit)]
    assert_allclose(*paths, atol=1e-9)


def test_predictions_on_new_data_match_twin():
    exog = pd.DataFrame({"rain": RAIN, "heat": HEAT, "unused": np.nan})
    fit = tarma.fit(X[:200], 2, exog=exog[["heat", "rain"]][:200], season=12, trend=True)
    applied = fit.apply(pd.Series(X)[205:], exog=exog[205:])

    def covariates(t):
        return calendar(t, 12) | {"rain": RAIN[t], "heat": HEAT[t]}

    expected = [predict(fit, X[:t], X[:t], covariates)[0] for t in range(207, 300)]
    assert_allclose(applied.fittedvalues, expected)
    assert list(applied.resid.index) == list(range(207, 300))
    assert applied.sigma2 == pytest.approx(np.mean((X[207:] - expected) ** 2))


@pytest.mark.parametrize(
    "options", [{"season": 12, "trend": True}, {"threshold_variable": "time"}], ids=str
)
def test_the_clock_is_found_or_asked_for(options):
    dated = pd.Series(X, MONTHS)
    fit, undated = tarma.fit(dated[50:200], **options), tarma.fit(X[50:200], **options)
    whole = fit.apply(dated).fittedvalues
    assert_allclose(whole[fit.resid.index], fit.fittedvalues)
    for part in (slice(7, 30), slice(101, 260), slice(233, 300)):
        expected = whole[dated.index[part][1:]]
        assert_allclose(fit.apply(dated[part]).fittedvalues, expected)
        assert_allclose(undated.apply(X[part], start=part.start - 50).fittedvalues, expected)
    assert_allclose(undated.apply(X[197:]).fittedvalues, whole[197:])
    for unplaced in (X[233:], pd.Series(X[233:])):
        with pytest.raises(ValueError, match="pass start: 0 .* or 150"):
            undated.apply(unplaced)
    assert fit.apply(dated[233:]).threshold == fit.threshold


def test_replicates_are_known_by_name():
    fit = tarma.fit(tarma.Replicates({"a": X[:100], "b": X[100:200] + 3, "c": X[200:] - 3}))
    applied = fit.apply(tarma.Replicates({"b": X[100:200] + 3, "a": X[:100]}))
    assert_allclose(applied.resid, np.roll(fit.resid[:198], 99))
    for unknown in (X, tarma.Replicates({"a": X, "d": X})):
        with pytest.raises(ValueError, match="needs the name of one"):
            fit.apply(unknown)


def test_the_estimates_stay_those_of_the_fit():
    fit = tarma.fit(X[:200], 2)
    applied = pickle.loads(pickle.dumps(fit.apply(X[-3:])))
    assert (applied.nobs, applied.model) == (1, fit.model)
    assert applied.threshold_interval() == fit.threshold_interval()
    assert_array_equal(applied.conf_int(method="search"), fit.conf_int(method="search"))
    assert "applied to other data" in applied.summary()
    assert json.loads(json.dumps(applied.to_dict()))["nobs"] == 1
    errors = applied.forecast(1, innovations="resample", rng=0).paths
    assert errors.std() == pytest.approx(fit.sigma2**0.5, rel=0.05)
    assert_array_equal(applied.apply(X[:200]).resid, fit.apply(X[:200]).resid)


def test_one_regime_chosen_by_bic_ignores_its_variable():
    fit = tarma.fit(RAIN, n_regimes="bic", threshold_variable=HEAT, delay=0)
    assert not fit.boundaries
    forecast = fit.apply(RAIN, threshold_variable=HEAT).forecast(1, threshold_variable=[0.0])
    assert forecast.mean == pytest.approx(fit.params @ [1, RAIN[-1]])


def test_a_few_equal_values_can_run_away_and_be_plotted():
    assert (
        tarma.fit(tarma.datasets.lynx()).apply([-500, -500]).forecast(9, rng=0).runaway_share > 0.5
    )
    assert tarma.fit(X).apply(np.ones(10)).plot("density").lines[0].get_label() == "model"


def test_bad_data():
    plain, wet = tarma.fit(X, 2), tarma.fit(X, exog={"rain": RAIN})
    for call, message in [
        (lambda: plain.apply(X[:2]), "no complete row"),
        (lambda: plain.apply(GAPPY), "missing"),
        (lambda: plain.apply(X, exog=RAIN), "has no exog"),
        (lambda: wet.apply(X), "reads exog"),
        (lambda: wet.apply(X, exog={"heat": HEAT}), r"\['heat'\], and the fit has \['rain'\]"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()
    assert plain.apply(GAPPY, missing="skip").nobs == 298 - 9
