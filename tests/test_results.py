"""What every result can do: print, show in a notebook, go to JSON, and be stored."""

import dataclasses
import io
import json
import pickle
import re
import sys

import numpy as np
import pandas as pd
import pytest
import tarma
from cases import ROOT
from scipy import stats
from stored.make import make_results

RESULTS = make_results("<b>$x$ & y")


@pytest.mark.parametrize("kind", RESULTS)
def test_results_are_frozen_and_travel(kind):
    result = RESULTS[kind]
    with pytest.raises(dataclasses.FrozenInstanceError):
        setattr(result, dataclasses.fields(result)[0].name, 0)
    assert str(result) == repr(result) == result.summary() == repr(result.summary())
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False)) == result.to_dict()
    stored = pickle.dumps(result)
    assert pickle.loads(stored).to_dict() == result.to_dict()
    assert not re.search(rb"tarma(\.\w+)?\._", stored)


def test_a_fit_has_just_what_its_constructor_would_give_it(lynx):
    fit = tarma.fit(lynx)
    assert set(vars(fit)) == set(vars(dataclasses.replace(fit)))


@pytest.mark.parametrize("kind", ["test", "break", "panel", "fit", "forecast"])
def test_names_stay_text_in_html(kind):
    html = RESULTS[kind]._repr_html_()
    assert "<table>" in html
    assert "&lt;b&gt;<span>$</span>x<span>$</span> &amp; y" in html
    assert "<b>" not in html


def assert_same(stored, now):
    """Later releases may add keys, and other processors round differently."""
    if isinstance(stored, dict):
        for key, value in stored.items():
            assert_same(value, now[key])
    elif isinstance(stored, list):
        for pair in zip(stored, now, strict=True):
            assert_same(*pair)
    else:
        assert now == (pytest.approx(stored) if isinstance(stored, float) else stored)


@pytest.mark.parametrize(
    "path", sorted((ROOT / "tests/stored").glob("*.pickle")), ids=lambda path: path.stem
)
def test_stored_results_open_whole(path):
    results, contents, redrawn = pickle.loads(path.read_bytes())
    for kind, result in results.items():
        assert_same(contents[kind], result.to_dict())
        assert result.summary()
    assert_same(redrawn, results["panel"]["lynx"].null_distribution.tolist())
    assert_same(contents["forecast"], results["fit"].forecast(3, n_paths=20, rng=1).to_dict())


@pytest.mark.parametrize("kind", RESULTS)
def test_a_result_keeps_the_version_that_made_it(kind, monkeypatch):
    stored = pickle.dumps(RESULTS[kind])
    monkeypatch.setattr(tarma._core, "VERSION", "9.9.9")
    assert pickle.loads(stored).version == tarma.__version__ != "9.9.9"


@pytest.mark.parametrize("number", [1, 2])
def test_results_of_earlier_releases_have_no_version(number):
    results, *_ = pickle.loads((ROOT / f"tests/stored/format-{number}.pickle").read_bytes())
    assert {result.version for result in results.values()} == {None}
    assert results["panel"]["lynx"].version is None
    assert results["fit"].forecast(1).version == tarma.__version__


def test_results_of_format_1_have_all_that_came_later():
    results, *_ = pickle.loads((ROOT / "tests/stored/format-1.pickle").read_bytes())
    test, panel, study, fit = (results[kind] for kind in ("test", "panel", "study", "fit"))
    assert (test.boundaries, test.n_lost, test.df, test.cautions) == (
        (test.threshold,),
        0,
        None,
        (),
    )
    assert results["asymptotic"].df == results["asymptotic"].order + 1
    with pytest.raises(ValueError, match="Rerun the test"):
        test.sensitivity()
    assert panel["lynx"].sensitivity().pvalues["as run"] == panel["lynx"].pvalue
    assert len(panel.to_frame()) == 2
    assert study.size_corrected(RESULTS["study"]).n_series == 5
    new = RESULTS["fit"]
    assert fit.to_frame().to_numpy() == pytest.approx(new.to_frame().to_numpy(), rel=1e-4)
    assert fit.cov_params() == pytest.approx(np.asarray(new.cov_params()), rel=1e-4)
    assert fit.skeleton().kind == new.skeleton().kind


def test_the_summary_says_what_was_tested_and_found(lynx):
    summary = " ".join(tarma.suplm_test(lynx, 2, 2, n_resamples=500, rng=1).summary().split())
    for words in (
        "linear AR(2)",
        "x[t-2] crosses",
        "27.04",
        "< 1/500",
        "Monte Carlo interval",
        "is rejected",
    ):
        assert words in summary
    assert "not rejected" in tarma.suplm_test(tarma.datasets.nile(), 1, rng=1).summary()


def test_the_monte_carlo_interval_is_wilsons():
    result = tarma.suplm_test(tarma.datasets.nile(), 1, n_resamples=200, rng=1)
    expected = stats.binomtest(round(200 * result.pvalue), 200).proportion_ci(method="wilson")
    assert result.pvalue_interval == pytest.approx(tuple(expected))


@pytest.mark.parametrize(
    "index",
    [pd.date_range("1871", periods=100, freq="YS"), pd.period_range("1871", periods=100, freq="Y")],
)
def test_dates_are_ready_for_json(index):
    nile = pd.Series(tarma.datasets.nile(), index=index)
    result = tarma.break_test(nile, 0, rng=0)
    assert result.threshold == index[27]
    assert json.loads(json.dumps(result.to_dict()))["threshold"].startswith("1898")
    assert json.loads(json.dumps(tarma.fit(nile).forecast(1).to_dict()))["times"][0].startswith(
        "1971"
    )


def test_datasets():
    shapes = [
        (len(x), x[0], x.dtype)
        for x in (tarma.datasets.lynx(), tarma.datasets.sunspots(), tarma.datasets.nile())
    ]
    assert shapes == [(114, 269, np.float64), (289, 5, np.float64), (100, 1120, np.float64)]


@pytest.mark.parametrize(
    ("progress", "terminal", "patience", "shown"),
    [
        (True, False, 9e9, True),
        (False, True, -1, False),
        (None, True, 9e9, False),
        (None, False, -1, False),
        (None, True, -1, True),
    ],
)
def test_when_the_bar_appears(monkeypatch, progress, terminal, patience, shown):
    stream = io.StringIO()
    stream.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(tarma._running.progress, "_PATIENCE_SECONDS", patience)
    with tarma._running.progress.ProgressBar(progress, "series") as bar:
        bar(1, 2)
    assert ("1/2" in stream.getvalue()) == shown


def test_long_calls_report_their_progress(lynx, capsys):
    tarma.suplm_test(lynx, n_resamples=123, progress=True)
    tarma.suplm_panel({1: lynx, 2: lynx}, progress=True)
    tarma.power_study(tarma.Model(tarma.Regime()), 50, n_series=7, progress=True)
    shown = capsys.readouterr().err
    assert all(count in shown for count in ("123/123", "2/2", "7/7"))
