import numpy as np
import pandas as pd
import polars as pl
import pytest
import tarma
from cases import autoregression
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats


@pytest.fixture
def frame(lynx):
    return pd.DataFrame(
        {"lynx": lynx} | {name: autoregression(i, 114) for i, name in enumerate("abcd")}
    )


def run(data, **options):
    return tarma.suplm_panel(data, 2, 2, **{"n_resamples": 499, "rng": 0} | options)


def test_each_series_is_the_single_test_with_its_seed(frame):
    panel = run(frame)
    assert list(panel) == list(frame)
    assert len({result.seed for result in panel.values()}) == 5
    for name, result in panel.items():
        alone = tarma.suplm_test(frame[name], 2, 2, n_resamples=499, rng=result.seed)
        assert result.to_dict() == alone.to_dict()
        assert_array_equal(result.null_distribution, alone.null_distribution)


def test_every_form_of_panel_gives_the_same_table(frame):
    expected = run(frame).to_frame().to_numpy()
    lists = {name: list(column) for name, column in frame.items()}
    for data in (frame.to_numpy(), np.asfortranarray(frame), lists, pl.DataFrame(lists)):
        assert_array_equal(run(data).to_frame().to_numpy(), expected)
    assert_array_equal(run(frame, n_threads=1).to_frame().to_numpy(), expected)


def test_adjustments(frame):
    table = run(frame).to_frame()
    start = (np.round(table.pvalue.to_numpy() * 499) + 1) / 500
    ascending = np.argsort(start)
    holm = np.minimum(np.maximum.accumulate(start[ascending] * np.arange(5, 0, -1)), 1)
    assert_allclose(table.pvalue_adjusted.to_numpy()[ascending], holm)
    assert table.pvalue["lynx"] == 0 < table.pvalue_adjusted["lynx"]
    assert_allclose(
        run(frame, adjust="bh").to_frame().pvalue_adjusted, stats.false_discovery_control(start)
    )
    assert_array_equal(run(frame, adjust=None).to_frame().pvalue_adjusted, table.pvalue)


def test_bad_series_cost_none_of_the_others(lynx):
    bad = {
        "constant": np.ones(50),
        "too few": lynx[:5],
        "missing value at position 50": np.r_[lynx[:50], np.nan, lynx[50:]],
        "text": ["1,5"] * 50,
        "single column": np.ones((50, 2)),
        "NoneType": None,
    }
    panel = run({"first": lynx, **bad, "last": lynx[:60]})
    assert list(panel) == ["first", "last"]
    assert list(panel.errors) == list(bad)
    for cause, reason in panel.errors.items():
        assert cause in reason
    healthy = run({"first": lynx, **dict.fromkeys(bad, lynx), "last": lynx[:60]})
    assert panel["last"].to_dict() == healthy["last"].to_dict()
    assert list(panel.to_frame().error.notna()) == [False, *[True] * 6, False]
    with pytest.raises(KeyError, match="could not be tested: the series is constant"):
        panel["constant"]


def test_a_panel_of_only_bad_series_still_reports():
    panel = run({"a": [1, 2]})
    assert "Not tested, a: too few" in panel.summary()
    assert len(panel.to_frame()) == 1


def test_a_shared_threshold_variable_follows_each_series(frame):
    frame.loc[:9, "b"] = np.nan
    panel = run(frame[["b", "c"]], threshold_variable=frame.a)
    for name, result in panel.items():
        alone = tarma.suplm_test(
            frame[name], 2, 2, threshold_variable=frame.a, n_resamples=499, rng=result.seed
        )
        assert result.to_dict() == alone.to_dict()
    assert (panel["b"].nobs, panel["c"].nobs) == (102, 112)


def test_results_do_not_follow_later_changes_to_the_input(lynx):
    expected = run({"x": lynx})["x"].null_distribution
    panel = run({"x": lynx})
    lynx[:] = 0
    assert_array_equal(panel["x"].null_distribution, expected)


def test_one_warning_names_the_series_that_are_not_stationary(lynx):
    with pytest.warns(tarma.NonStationaryWarning, match=r"1 series \(boom\)"):
        run({"lynx": lynx, "boom": lynx + 1.05 ** np.arange(114)})


def test_too_few_resamples_for_holm_is_said(frame):
    assert "Raise n_resamples above 100" in " ".join(run(frame, n_resamples=50).summary().split())


@pytest.mark.parametrize(
    ("data", "options", "error", "named"),
    [
        (np.ones(50), {}, ValueError, "suplm_test"),
        ([[1, 2], [3, 4]], {}, TypeError, "rows or as its columns"),
        ("data.csv", {}, TypeError, "file name"),
        ({}, {}, ValueError, "no series"),
        (pd.DataFrame(np.ones((9, 2)), columns=["a", "a"]), {}, ValueError, "named 'a'"),
        (pd.DataFrame(np.ones((2, 2)), index=[2, 1]), {}, ValueError, "backwards"),
        (np.ones((50, 2)), {"adjust": "bonferroni"}, ValueError, "adjust"),
        (np.ones((50, 2)), {"trim": 0.7}, ValueError, "trim"),
        (np.ones((50, 2)), {"executor": 4}, TypeError, "executor"),
    ],
)
def test_bad_panels(data, options, error, named):
    with pytest.raises(error, match=named):
        run(data, **options)
