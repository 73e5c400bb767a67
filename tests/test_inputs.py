"""The forms that data come in, at every entry point."""

import copy
import datetime
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
import tarma
from numpy.testing import assert_array_equal

CLEAN = tarma.datasets.lynx()  # whole numbers, so every type holds them exactly
OTHER = tarma.datasets.sunspots()[:114]


def read_only(x):
    x = x.copy()
    x.flags.writeable = False
    return x


def unaligned(x):
    return np.frombuffer(b"\0" + x.tobytes(), offset=1)


SAME_LENGTH = {
    "list": lambda x: x.tolist(),
    "tuple of ints": lambda x: tuple(int(v) for v in x),
    "int16": lambda x: x.astype(np.int16),
    "uint64": lambda x: x.astype(np.uint64),
    "float32": lambda x: x.astype(np.float32),
    "strided": lambda x: np.repeat(x, 2)[::2],
    "reversed view": lambda x: x[::-1].copy()[::-1],
    "read-only": read_only,
    "unaligned": unaligned,
    "big-endian": lambda x: x.astype(">f8"),
    "column": lambda x: x[:, None],
    "nested column": lambda x: x[:, None].tolist(),
    "objects": lambda x: np.array([Decimal(int(v)) for v in x], dtype=object),
    "unmasked": np.ma.array,
    "pandas": lambda x: pd.Series(x, index=pd.date_range("2000", periods=len(x))),
    "pandas Int64": lambda x: pd.Series(x, dtype="Int64"),
    "pandas Float32": lambda x: pd.Series(x, dtype="Float32"),
    "pandas frame": lambda x: pd.DataFrame({"name": x}),
    "pandas labels": lambda x: pd.Series(x, index=[f"week {i}" for i in range(len(x))]),
    "polars": pl.Series,
    "polars frame": lambda x: pl.DataFrame({"x": x.astype(int)}),
}
PADDED = {
    "nan ends": lambda x: np.r_[np.nan, np.nan, x, np.nan],
    "none ends": lambda x: [None, *x, None],
    "masked ends": lambda x: np.ma.masked_equal(np.r_[-999, x, -999].astype(int), -999),
    "pandas diff": lambda x: pd.Series(np.r_[0, x].cumsum(), dtype="Int64").diff(),
    "pandas NA objects": lambda x: pd.Series([pd.NA, *x], dtype=object),
    "polars diff": lambda x: pl.Series(np.r_[0, x].cumsum().astype(int)).diff(),
}


def in_panel(x):
    panel = tarma.suplm_panel({"x": x}, 2, n_resamples=9, rng=0)
    if panel.errors:
        raise ValueError(panel.errors["x"])
    return panel["x"].null_distribution


SERIES_ENTRIES = {
    "test": lambda x: tarma.suplm_test(x, 2, n_resamples=9, rng=0).null_distribution,
    "break": lambda x: tarma.break_test(x, 2, n_resamples=9, rng=0).lm_path,
    "fit": lambda x: tarma.fit(x, 2).forecast(2, n_paths=9, rng=0).paths,
    "panel": in_panel,
}
EXTERNAL = tarma.fit(OTHER, threshold_variable=CLEAN[::-1])
OTHER_ENTRIES = {
    "test variable": lambda x: (
        tarma.suplm_test(OTHER, 1, threshold_variable=x, bootstrap=None).lm_path
    ),
    "fit variable": lambda x: tarma.fit(OTHER, threshold_variable=x).params,
    "future variable": lambda x: (
        EXTERNAL.forecast(114, threshold_variable=x, n_paths=2, rng=0).paths
    ),
    "innovations": lambda x: tarma.Model(tarma.Regime(ar=[0.5])).simulate(
        100, burn_in=14, innovations=x
    ),
}
ENTRIES = SERIES_ENTRIES | OTHER_ENTRIES


@pytest.mark.parametrize(
    ("entry", "form"),
    [(e, f) for e in ENTRIES for f in SAME_LENGTH]
    + [(e, f) for e in SERIES_ENTRIES for f in PADDED],
)
def test_equivalent_forms_give_the_same_result(entry, form):
    data = (SAME_LENGTH | PADDED)[form](CLEAN)
    before = copy.deepcopy(data)
    assert_array_equal(ENTRIES[entry](data), ENTRIES[entry](CLEAN.copy()))
    assert str(np.asarray(data).tolist()) == str(np.asarray(before).tolist())


def with_item(item, dtype=object):
    x = CLEAN.astype(dtype)
    x[40] = item
    return x


BAD = {
    "nan": (with_item(np.nan, float), "missing value at position 40"),
    "none": (list(with_item(None)), "missing value at position 40"),
    "masked": (np.ma.array(CLEAN, mask=np.arange(114) == 40), "missing value at position 40"),
    "pandas NA": (pd.Series(with_item(None), dtype="Int64"), "missing value at .*position 40"),
    "polars null": (pl.Series(list(with_item(None))), "missing value at position 40"),
    "infinite": (with_item(-np.inf, float), "infinite value at position 40"),
    "comma": (list(with_item("1,5")), "text '1,5' at position 40"),
    "spreadsheet": (pd.Series(with_item("#DIV/0!", str)), "text '#DIV/0!' at .*position 40"),
    "text array": (with_item("n/a", str), "text 'n/a' at position 40"),
    "complex": (with_item(1j, complex), "complex number .* at position 40"),
    "date item": (with_item(datetime.date(2020, 1, 1)), "date .* at position 40"),
    "dates": (pd.Series(pd.date_range("2000", periods=114)), "date .* at .*position 0"),
    "polars dates": (pl.Series([datetime.date(2020, 1, 1)] * 114), "date .* at position 0"),
    "durations": (np.arange(114).astype("m8[ns]"), "date or time .* at position 0"),
    "columns": (np.ones((114, 2)), r"shape \(114, 2\)"),
    "frame": (pd.DataFrame({"year": CLEAN, "x": CLEAN}), r"shape \(114, 2\)"),
    "file name": ("lynx.csv", "file name 'lynx.csv'"),
    "path": (Path("lynx.csv"), "file name"),
    "view": (dict(enumerate(CLEAN)).values(), "not dict_values"),
    "number": (3.0, "not float"),
    "set": (set(CLEAN), "not set"),
}


@pytest.mark.parametrize("entry", ENTRIES)
@pytest.mark.parametrize("form", BAD)
def test_bad_forms_name_the_cause_and_the_place(entry, form):
    data, named = BAD[form]
    with pytest.raises((TypeError, ValueError), match=named):
        ENTRIES[entry](data)


@pytest.mark.parametrize("entry", SERIES_ENTRIES)
@pytest.mark.parametrize(
    ("index", "named"),
    [
        (pd.date_range("2000", periods=114)[::-1], "backwards at 2000-04-22"),
        (pd.date_range("2000", periods=114)[::-1].astype(str), "backwards at 2000-04-22"),
        ([*range(1821, 1871), 1700, *range(1871, 1934)], r"backwards at 1700 \(position 50\)"),
        ([*range(1821, 1871), *range(1870, 1934)], r"repeats 1870 \(position 50\)"),
        (range(113, -1, -1), "row numbers .* reset_index"),
        (pd.CategoricalIndex(range(1934, 1820, -1)), "backwards at 1933"),
        (pd.MultiIndex.from_product([range(19), range(6)])[::-1], "backwards .*position 1"),
        ([np.nan, *range(113)], "no label at position 0"),
    ],
)
def test_time_must_run_forwards(entry, index, named):
    with pytest.raises(ValueError, match=named):
        SERIES_ENTRIES[entry](pd.Series(CLEAN, index=index))


@pytest.mark.parametrize(
    "index", [range(1821, 1935), pd.date_range("2000", periods=114, freq="MS")]
)
def test_dropped_rows_warn(index):
    with pytest.warns(UserWarning, match="index jumps") as caught:
        tarma.fit(pd.Series(with_item(np.nan, float), index=index).dropna())
    assert caught[0].filename == __file__


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("freq", ["B", "MS", "YE"])
def test_calendars_have_no_gaps(freq):
    assert (
        tarma.fit(pd.Series(CLEAN, index=pd.date_range("2000", periods=114, freq=freq))).nobs == 113
    )


def test_messages_name_the_label():
    x = pd.Series(with_item(np.nan, float), index=range(1821, 1935)).diff()
    with pytest.raises(ValueError, match=r"at 1861 \(position 40\).*shift the lags"):
        tarma.suplm_test(x)


def test_series_and_variable_are_cut_to_their_common_times():
    x, variable = pd.Series(CLEAN).diff(), pd.Series(OTHER).shift(-2)
    expected = tarma.fit(x.to_numpy()[1:-2], threshold_variable=variable.to_numpy()[1:-2])
    assert_array_equal(tarma.fit(x, threshold_variable=variable).params, expected.params)
    with pytest.raises(ValueError, match="same index"):
        tarma.suplm_test(x, threshold_variable=variable.set_axis(range(1, 115)))
    with pytest.raises(ValueError, match="has 113 values and the series has 114"):
        tarma.suplm_test(CLEAN, threshold_variable=OTHER[1:])


def test_time_as_the_threshold_variable_of_a_test_points_to_break_test():
    nile = tarma.datasets.nile()
    with pytest.raises(TypeError, match="use break_test"):
        tarma.suplm_test(nile, threshold_variable="time")
    with pytest.raises(TypeError, match="use break_test"):
        tarma.suplm_panel({"nile": nile}, threshold_variable="time")
