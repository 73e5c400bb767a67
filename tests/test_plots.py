import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import tarma
from cases import autoregression
from numpy.testing import assert_array_equal

NAME = r"<b>$\nosuch{$ in US$"  # fails to draw if it is read as mathematics
FIT_KINDS = [
    "regimes",
    "profile",
    "acf",
    "pacf",
    "acf-squared",
    "pacf-squared",
    "spectrum",
    "density",
]


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def assert_draws(plot):
    figure, ax = plt.subplots(dpi=30)
    assert plot(ax=ax) is ax
    figure.canvas.draw()
    assert NAME in ax.get_title("left")
    assert ax.get_xlabel()
    assert ax.get_ylabel()


@pytest.mark.parametrize("kind", FIT_KINDS)
def test_fit_plots(lynx, kind):
    x = pd.Series(lynx, name=NAME)
    external = tarma.fit(x, 2, 1, 0, threshold_variable=autoregression(0, 114))
    for fit in (tarma.fit(x, 2, delay=2), external):
        assert_draws(lambda ax, fit=fit: fit.plot(kind, ax))


@pytest.mark.parametrize(
    "index",
    [
        pd.RangeIndex(114, name=NAME),
        pd.period_range("2000", periods=114, freq="M"),
        pd.date_range("2000", periods=114, tz="UTC"),
        pd.Index([f"${i}$ \\" for i in range(114)]),
    ],
    ids=lambda index: type(index).__name__,
)
def test_plots_over_time(lynx, index):
    x = pd.Series(lynx, index=index, name=NAME)
    fit = tarma.fit(x, 2, delay=2)
    for result in (fit, fit.forecast(5, rng=0), tarma.break_test(x, 2, rng=0)):
        assert_draws(result.plot)


def test_test_plots_show_the_result(lynx):
    result = tarma.suplm_test(pd.Series(lynx, name=NAME), 2, 2, rng=0)
    path, _, critical = result.plot().lines
    assert_array_equal(path.get_xydata().T, [result.thresholds, result.lm_path])
    assert critical.get_ydata()[0] == result.critical_values[0.05]
    assert result.plot("bootstrap").lines[0].get_xdata()[0] == result.statistic
    assert_draws(lambda ax: result.plot("bootstrap", ax))


def test_plots_that_cannot_be_drawn_say_why(lynx):
    with pytest.raises(ValueError, match="no bootstrap"):
        tarma.suplm_test(lynx, bootstrap=None).plot("bootstrap")
    with pytest.raises(ValueError, match="was given"):
        tarma.fit(lynx, threshold=3.0).plot("profile")
    with pytest.raises(ValueError, match="'regimes', 'profile'"):
        tarma.fit(lynx).plot("series")
    with pytest.raises(ValueError, match="explodes in 100%"):
        tarma.fit(lynx + 1.1 ** np.arange(114)).plot("density")
