"""Series that cannot be tested, and options that make no sense."""

import re

import numpy as np
import pytest
import tarma
from cases import autoregression


@pytest.mark.parametrize("entry", [tarma.suplm_test, tarma.break_test, tarma.fit])
@pytest.mark.parametrize(
    ("x", "named"),
    [
        (np.full(50, 2.5), "constant"),
        (np.arange(50.0), "exactly linear"),
        (1e8 + 0.1 * np.arange(50), "exactly linear"),
        (0.9 ** np.arange(50), "exactly linear"),
        ([], "has 0 and needs at least"),
        (np.full(9, np.nan), "every value .* is missing"),
        (np.r_[1e308, autoregression(0, 50)], "Rescale"),
    ],
)
def test_series_without_information(entry, x, named):
    with pytest.raises(ValueError, match=named):
        entry(x)


@pytest.mark.parametrize("order", [0, 2, "aic"])
def test_a_straight_line_at_any_order(order):
    with pytest.raises(ValueError, match="exactly linear"):
        tarma.suplm_test(np.linspace(0, 1, 80), order)


@pytest.mark.filterwarnings("ignore::tarma.NonStationaryWarning")
@pytest.mark.parametrize(
    ("order", "delay", "trim"), [(0, 1, 0.25), (3, 7, 0.1), (5, 1, (0.1, 0.2))]
)
def test_the_length_asked_for_is_exactly_enough(order, delay, trim):
    def run(n):
        return tarma.suplm_test(autoregression(0, n), order, delay, trim=trim, bootstrap=None)

    with pytest.raises(ValueError, match="too few") as caught:
        run(3)
    needed = int(re.search(r"needs at least (\d+)", str(caught.value))[1])
    assert np.isfinite(run(needed).statistic)
    with pytest.raises(ValueError, match="too few"):
        run(needed - 1)


def test_no_usable_threshold_says_why(lynx):
    with pytest.raises(ValueError, match="no usable threshold: .* constant or"):
        tarma.suplm_test(lynx > 3, 1)
    with pytest.raises(ValueError, match="too many ties.* 113 rows in the lower regime and 0"):
        tarma.suplm_test(lynx, 1, threshold_variable=np.ones(114))


@pytest.mark.parametrize("entry", [tarma.suplm_test, tarma.fit])
def test_a_series_cannot_set_its_own_regime_at_once(lynx, entry):
    with pytest.raises(ValueError, match="series itself"):
        entry(lynx, delay=0, threshold_variable=lynx)


def test_a_null_that_is_not_stationary_warns(lynx):
    with pytest.warns(tarma.NonStationaryWarning) as caught:
        result = tarma.suplm_test(lynx + 1.08 ** np.arange(114), 1, rng=0)
    assert caught[0].filename == __file__
    assert not result.stationary
    assert "not stationary" in result.summary()


@pytest.mark.parametrize(
    ("options", "error", "named"),
    [
        ({"order": -1}, ValueError, "order must be from 0 to 64"),
        ({"order": 65}, ValueError, "order must be from 0 to 64"),
        ({"order": 10**30}, ValueError, "order"),
        ({"order": 2.0}, TypeError, "order"),
        ({"order": True}, TypeError, "order"),
        ({"order": "AIC"}, ValueError, "'aic', 'bic'"),
        ({"order": 2, "max_order": 4}, ValueError, "order is given"),
        ({"max_order": 60}, ValueError, "max_order"),
        ({"delay": 0}, ValueError, "needs a threshold_variable"),
        ({"delay": []}, ValueError, "number of delays"),
        ({"delay": [1, 1]}, ValueError, "twice"),
        ({"delay": "1"}, TypeError, "delay"),
        ({"delay": [1, 2], "bootstrap": None}, ValueError, "need a bootstrap"),
        ({"trim": 0}, ValueError, "trim"),
        ({"trim": 25}, ValueError, "trim"),
        ({"trim": np.nan}, ValueError, "trim"),
        ({"trim": (0.7, 0.3)}, ValueError, "trim"),
        ({"trim": (0.1, 0.2, 0.3)}, ValueError, "trim"),
        ({"bootstrap": True}, ValueError, "bootstrap"),
        ({"n_resamples": 0}, ValueError, "n_resamples"),
        ({"n_resamples": 1e4}, TypeError, "n_resamples"),
        ({"robust": "no"}, TypeError, "robust"),
        ({"null_fit": "mle", "robust": True}, ValueError, "least-squares"),
        ({"null_fit": "mle", "bootstrap": "fixed-regressor"}, ValueError, "least-squares"),
        ({"rng": -1}, ValueError, "rng"),
        ({"rng": "seed"}, TypeError, "rng"),
        ({"n_threads": 0}, ValueError, "n_threads"),
        ({"progress": "yes"}, TypeError, "progress"),
    ],
)
def test_bad_options(lynx, options, error, named):
    with pytest.raises(error, match=named):
        tarma.suplm_test(lynx, **options)
