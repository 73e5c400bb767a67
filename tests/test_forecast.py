import numpy as np
import pandas as pd
import pytest
import tarma
import twin
from cases import assert_binomial, autoregression
from numpy.testing import assert_allclose, assert_array_equal
from twin_fit import run_model

MODEL = tarma.Model(tarma.Regime(1.0, [0.5], [0.4]), tarma.Regime(-1.0, [-0.3], [-0.3]))


@pytest.mark.parametrize(
    "options",
    [
        {"ar": 1, "delay": 4},
        {"ar": {"lower": [1, 5], "upper": [2]}},
        {"ma": {"lower": [1], "upper": [3]}},
        {"ma": 1, "intercept": False},
    ],
    ids=str,
)
@pytest.mark.parametrize("steps", [1, 7, 8])  # normals are drawn in pairs
@pytest.mark.usefixtures("instruction_set")
def test_paths_match_twin(options, steps):
    x = MODEL.simulate(200, rng=0)
    fit = tarma.fit(x, **options)
    forecast = fit.forecast(steps, level=0.9, n_paths=300, rng=5)
    expected = [
        run_model(fit.model, twin.draws("normals", 5, i, steps), x, fit.resid) for i in range(300)
    ]
    assert_allclose(forecast.paths, expected, atol=1e-12)
    assert_allclose([forecast.lower, forecast.upper], np.quantile(expected, [0.05, 0.95], axis=0))
    assert forecast.mean[0] == pytest.approx(run_model(fit.model, [0], x, fit.resid)[0])
    assert_allclose(forecast.mean, np.mean(expected, axis=0), atol=4 * np.sqrt(fit.sigma2 / 300))


def test_resampled_errors_are_the_centred_residuals(lynx):
    fit = tarma.fit(lynx, 2, delay=2, intercept=False)
    forecast = fit.forecast(1, innovations="resample", rng=0)
    assert_allclose(
        np.unique(forecast.paths - forecast.mean), np.sort(fit.resid - fit.resid.mean()), atol=1e-12
    )


@pytest.mark.parametrize("innovations", ["gaussian", "resample"])
def test_bands_cover(innovations):
    covered = 0
    for i, x in enumerate(MODEL.simulate(504, size=600, rng=0)):
        fit = tarma.fit(x[:500], 1, 1, threshold=0.0)
        forecast = fit.forecast(4, n_paths=1000, innovations=innovations, rng=i)
        covered += (forecast.lower <= x[500:]) & (x[500:] <= forecast.upper)
    for count in covered:
        assert_binomial(count, 600, 0.95)


def test_future_values_of_an_external_variable(lynx):
    variable = autoregression(0, 117)
    fit = tarma.fit(lynx, 2, delay=2, threshold_variable=variable[:114])
    forecast = fit.forecast(5, threshold_variable=variable[114:], rng=1)
    expected = run_model(fit.model, twin.draws("normals", 1, 0, 5), lynx, variable=variable[112:])
    assert_allclose(forecast.paths[0], expected)
    assert_array_equal(fit.forecast(2, rng=1).paths, forecast.paths[:, :2])
    with pytest.raises(ValueError, match="needs 3 future values .* has 0"):
        fit.forecast(5)
    with pytest.raises(ValueError, match="own regime"):
        tarma.fit(lynx).forecast(2, threshold_variable=[1, 2])


def test_past_values_are_not_taken_for_future_ones(lynx):
    frame = pd.DataFrame({"x": lynx, "heat": autoregression(0, 114)}, index=range(1821, 1935))
    fit = tarma.fit(frame.x[:100], threshold_variable=frame.heat[:100])

    def paths(variable):
        return fit.forecast(9, threshold_variable=variable, n_paths=3, rng=0).paths

    for variable in (frame.heat, frame.heat[100:], frame.heat.to_numpy()):
        assert_array_equal(paths(variable), paths(frame.heat.to_numpy()[100:]))
    for wrong_years in (frame.heat[:50], frame.heat[102:]):
        with pytest.raises(ValueError, match="no value for 1921"):
            paths(wrong_years)
    with pytest.raises(ValueError, match="needs 8 future values .* has 0"):
        paths(frame.heat.to_numpy()[:100])


@pytest.mark.parametrize(
    "index",
    [
        pd.RangeIndex(1821, 1935),
        pd.Index(np.arange(114) * 0.25),
        pd.period_range("1990Q1", periods=114, freq="Q"),
        pd.DatetimeIndex(list(pd.date_range("1990-01-01", periods=114, freq="MS"))),
        pd.date_range("2020-01-01", periods=114, freq="D", tz="UTC"),
    ],
    ids=lambda index: type(index).__name__,
)
def test_pandas_results_carry_the_index(lynx, index):
    fit = tarma.fit(pd.Series(lynx, index=index).iloc[:111], 2)
    assert fit.resid.index.equals(index[2:111])
    assert fit.fittedvalues.index.equals(index[2:111])
    assert fit.forecast(3).upper.index.equals(index[111:])


@pytest.mark.filterwarnings("ignore:The index jumps")
def test_an_irregular_index_counts_steps(lynx):
    fit = tarma.fit(pd.Series(lynx, index=np.arange(114) ** 2))
    assert list(fit.forecast(2).mean.index) == [1, 2]


def test_a_fit_does_not_follow_later_changes_to_its_input(lynx):
    fit = tarma.fit(lynx, 2)
    before = fit.forecast(2, rng=0).mean
    lynx[:] = 0
    assert_array_equal(fit.forecast(2, rng=0).mean, before)


@pytest.mark.parametrize(
    "options", [{"steps": 0}, {"level": 95}, {"n_paths": 0}, {"innovations": "t"}], ids=str
)
def test_bad_forecasts(lynx, options):
    with pytest.raises(ValueError, match=next(iter(options))):
        tarma.fit(lynx).forecast(**{"steps": 3} | options)
