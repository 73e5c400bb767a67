"""What an index says about order, holes and the times to come, in every form."""

import datetime

import numpy as np
import pandas as pd
import pytest
import tarma
from numpy.testing import assert_array_equal
from pandas.tseries.holiday import GoodFriday, USFederalHolidayCalendar
from tarma._input.labels import future_labels, label_at, likely_periods, plot_times, position_of
from tarma._input.series import as_series

pytestmark = pytest.mark.filterwarnings("error")


def on(index):
    return pd.Series(np.random.default_rng(0).normal(size=len(index)), index)


def dates(freq, n=130, start="2001-01-01", **options):
    """Without the freq attribute, as a file gives them."""
    return pd.DatetimeIndex(pd.date_range(start, periods=n, freq=freq, **options), freq=None)


def weekdays(index):
    return index[index.day_of_week < 5]


def between(index, start, end):
    return index[index.indexer_between_time(start, end)]


def levels(*arrays, names=None):
    return pd.MultiIndex.from_arrays(arrays, names=names)


def arrow(index, dtype):
    pytest.importorskip("pyarrow")
    return pd.Index(list(index), dtype=f"{dtype}[pyarrow]")


DAYS, MONTHS, QUARTERS, HOURS = dates("D"), dates("MS"), dates("QS"), dates("h")
WEEKS = dates("W-MON", start="2003-06-02")
SESSIONS = weekdays(between(dates("30min", 48 * 40, "2024-02-20"), "09:30", "16:00"))
ROUND_THE_CLOCK = dates("h", 24 * 42, "2024-01-07")
NEW_YORK = dates("D", 130, "2001-03-10", tz="America/New_York")
REGULAR = {
    **{
        freq: lambda freq=freq: dates(freq)
        for freq in [
            "D",
            "3D",
            "B",
            "W",
            "2W",
            "28D",
            "30D",
            "MS",
            "ME",
            "BMS",
            "BME",
            "SMS",
            "SME",
            "QS",
            "QE-NOV",
            "YS",
            "YE",
            "h",
            "5h",
            "7min",
            "s",
            "ms",
        ]
    },
    "range": lambda: pd.RangeIndex(1821, 1935),
    "every fifth year": lambda: pd.Index(np.arange(1500, 2000, 5)),
    "nullable": lambda: pd.Index(range(1821, 1935), dtype="Int64"),
    "unsigned": lambda: pd.Index(np.arange(100, dtype=np.uint8)),
    "float years": lambda: pd.Index(np.arange(1821.0, 1935)),
    "categories": lambda: pd.CategoricalIndex(MONTHS),
    "intervals": lambda: pd.interval_range(0, 130),
    "date intervals": lambda: pd.interval_range(pd.Timestamp("2001"), periods=130),
    "durations": lambda: pd.to_timedelta(list(range(130)), unit="h"),
    "seconds unit": lambda: MONTHS.as_unit("s"),
    "nanoseconds": lambda: dates("7ns", unit="ns"),
    "monthly periods": lambda: MONTHS.to_period("M"),
    "fiscal quarters": lambda: pd.period_range("1990Q1", periods=130, freq="Q-MAR"),
    "old periods": lambda: pd.period_range(pd.Period("1500", "Y"), periods=130),
    "weekly periods": lambda: WEEKS.to_period("W"),
    "weekday periods": lambda: dates("B").to_period("D"),
    "the 15th": lambda: MONTHS + pd.Timedelta(days=14),
    "the 30th": lambda: pd.DatetimeIndex([m.replace(day=min(30, m.days_in_month)) for m in MONTHS]),
    "1 July": lambda: dates("YS-JUL") + pd.Timedelta(hours=12),
    "ten-day periods": lambda: (d := dates("D", 1400))[d.day.isin([1, 11, 21])],
    "six-day weeks": lambda: DAYS[DAYS.day_of_week < 6],
    "Sunday to Thursday": lambda: DAYS[~DAYS.day_of_week.isin([4, 5])],
    "three days a week": lambda: (d := dates("D", 300))[d.day_of_week.isin([0, 2, 4])],
    "weekday hours": lambda: weekdays(ROUND_THE_CLOCK),
    "trading hours": lambda: SESSIONS,
    "zoned trading hours": lambda: SESSIONS.tz_localize("America/New_York"),
    "lunch break": lambda: SESSIONS[SESSIONS.hour != 12],
    "daylight hours": lambda: between(ROUND_THE_CLOCK, "06:00", "18:00"),
    "currency week": lambda: weekdays(ROUND_THE_CLOCK) - pd.Timedelta(hours=7),
    "zoned days": lambda: NEW_YORK,
    "zoned hours": lambda: dates("h", 130, "2024-10-22", tz="Europe/London"),
    "zoned months": lambda: (MONTHS + pd.Timedelta(days=14)).tz_localize("Europe/Rome"),
    "six hours by the wall": lambda: dates("6h", 130, "2024-03-10").tz_localize("Europe/Rome"),
    "dates": lambda: pd.Index(DAYS.date),
    "business dates": lambda: pd.Index(dates("B").date),
    "old dates": lambda: pd.Index([datetime.date(year, 1, 1) for year in range(1500, 1630)]),
    "datetime objects": lambda: pd.Index(HOURS.to_pydatetime(), dtype=object),
    "Arrow dates": lambda: arrow(MONTHS.date, "date32"),
    "Arrow timestamps": lambda: arrow(HOURS, "timestamp[us]"),
    "Arrow text": lambda: arrow(DAYS.strftime("%d/%m/%Y"), "string"),
    **{
        f"{name} {form}": lambda index=index, form=form: index.strftime(form)
        for name, index, forms in [
            ("days", DAYS, "%Y-%m-%d|%d/%m/%Y|%m/%d/%Y|%d.%m.%Y|%Y/%m/%d|%d %b %Y|%B %d, %Y"),
            ("days", DAYS, "%d-%b-%y|%m/%d/%y|%d/%m/%y|%Y%m%d|%a, %d %b %Y|%d%b%Y"),
            ("months", MONTHS, "%Y-%m|%b %Y|%B %Y|%m/%Y|%YM%m|%Y %b|%b-%y|%Y%m|%Y.%m"),
            ("months", MONTHS, "%d/%m/%Y|%m/%d/%Y|%Y-%m-%d %H:%M:%S"),
            ("months over 1969", dates("MS", start="1962"), "%b-%y|%d/%m/%y"),
            ("hours", HOURS, "%Y-%m-%dT%H:%M:%SZ|%d/%m/%Y %H:%M|%m/%d/%Y %I:%M %p"),
            ("years", dates("YS"), "%Y"),
            ("weeks", WEEKS, "%G-W%V"),
        ]
        for form in forms.split("|")
    },
    "no leading zeros": lambda: pd.Index([f"{d.month}/{d.day}/{d.year}" for d in DAYS]),
    "old text": lambda: pd.Index(
        [f"{y}-{m:02}-01" for y in range(1670, 1681) for m in range(1, 13)]
    ),
    "offsets": lambda: pd.Index([day.isoformat() for day in NEW_YORK]),
    "1990Q1": lambda: QUARTERS.to_period("Q").astype(str),
    "Q1 1990": lambda: pd.Index([f"Q{q.quarter} {q.year}" for q in QUARTERS]),
    "winters": lambda: pd.Index([f"{year}/{(year + 1) % 100:02}" for year in range(1890, 2020)]),
    "YYYYMM": lambda: MONTHS.strftime("%Y%m").astype(int),
    "YYYYMM floats": lambda: MONTHS.strftime("%Y%m").astype(float),
    "YYYYMMDD": lambda: dates("B").strftime("%Y%m%d").astype(int),
    "YYYYMMDD month ends": lambda: dates("ME").strftime("%Y%m%d").astype(int),
    "YYYYMMDDHH": lambda: HOURS.strftime("%Y%m%d%H").astype(int),
    "YYYYWW": lambda: WEEKS.strftime("%G%V").astype(int),
    "YYYYQ": lambda: 10 * QUARTERS.year + QUARTERS.quarter,
    "YYYY.MM": lambda: MONTHS.strftime("%Y.%m").astype(float),
    "serial days": lambda: (dates("B") - pd.Timestamp("1899-12-30")).days,
    "epoch seconds": lambda: pd.Index(dates("B").as_unit("s").asi8),
    "quarters of years": lambda: pd.Index(1950 + np.arange(130) / 4),
    "two decimals": lambda: pd.Index(np.round(1950 + np.arange(130) / 12, 2)),
    "mid-month decimals": lambda: pd.Index(np.round(1950 + (np.arange(130) + 0.5) / 12, 3)),
    "tenths": lambda: pd.Index(np.arange(130) / 10),
    "year, month": lambda: levels(MONTHS.year, MONTHS.month),
    "month, year": lambda: levels(MONTHS.month, MONTHS.year, names=["month", "year"]),
    "year, month name": lambda: levels(MONTHS.year, MONTHS.strftime("%b")),
    "year and month as text": lambda: levels(MONTHS.strftime("%Y"), MONTHS.strftime("%m")),
    "year, quarter": lambda: levels(QUARTERS.year, QUARTERS.quarter),
    "year, week": lambda: pd.MultiIndex.from_frame(WEEKS.isocalendar()[["year", "week"]]),
    "year, month, day": lambda: levels(DAYS.year, DAYS.month, DAYS.day),
    "year, season": lambda: pd.MultiIndex.from_product([range(1950, 2015), ["spring", "autumn"]]),
    "day, hour": lambda: pd.MultiIndex.from_product([range(6), range(24)]),
    "date, hour": lambda: levels(HOURS.normalize(), HOURS.hour, names=["date", "hour"]),
    "date, time": lambda: levels(SESSIONS.date, SESSIONS.time, names=["date", "time"]),
    "year and month as floats": lambda: levels(MONTHS.year * 1.0, MONTHS.month * 1.0),
    "categorical levels": lambda: levels(MONTHS.year, pd.Categorical(MONTHS.strftime("%b"))),
    "one level": lambda: levels(DAYS),
    "one site": lambda: levels(["A"] * 130, DAYS),
}


@pytest.fixture(params=REGULAR)
def index(request):
    return REGULAR[request.param]()


def test_the_calendar_is_continued_without_a_warning(index):
    assert as_series(on(index)).labels.equals(index)
    for cut in (-4, -14):
        assert future_labels(index[:cut], -cut).tolist() == index[cut:].tolist()


def test_backwards_is_refused(index):
    order = np.arange(len(index))
    order[[40, 41]] = 41, 40
    for wrong in (index[::-1], index[order]):
        with pytest.raises(ValueError, match="backwards"):
            as_series(on(wrong))


def test_a_hole_warns_or_is_filled(index):
    x = on(index)
    kept = (np.arange(len(x)) < 30) | (np.arange(len(x)) >= 41)
    with pytest.warns(
        UserWarning, match='1 hole, with 11 missing times .*missing="skip"'
    ) as caught:
        as_series(x[kept])
    assert f"the first is {index.tolist()[30]}" in str(caught[0].message)
    filled = as_series(x[kept], missing="skip")
    assert_array_equal(filled.values, np.where(kept, x, np.nan))
    assert filled.labels.tolist() == index.tolist()
    assert future_labels(index[kept][:-2], 2).tolist() == index[-2:].tolist()


@pytest.mark.parametrize("share", [0.2, 0.5])
def test_frequent_holes(index, share):
    kept = np.random.default_rng(1).random(len(index)) > share
    kept[[0, -1]] = True
    with pytest.warns(UserWarning, match=f" {np.sum(~kept)} missing times"):
        as_series(on(index)[kept])


HOLIDAYS = (
    USFederalHolidayCalendar().holidays("2019", "2025").union(GoodFriday.dates("2019", "2025"))
)
TRADING_DAYS = dates("B", 700, "2019-11-01").difference(HOLIDAYS)
BARS = weekdays(between(dates("30min", 48 * 90, "2023-10-15"), "09:30", "16:00"))
BARS = BARS[~BARS.normalize().isin(HOLIDAYS)]
JITTER = pd.to_timedelta(np.random.default_rng(0).integers(-2, 3, 130), unit="D")
WITHOUT_HOLES = {
    "holidays": TRADING_DAYS,
    "holidays in a short stretch": TRADING_DAYS[:60],
    "holidays as text": TRADING_DAYS.strftime("%m/%d/%Y"),
    "Golden Week": TRADING_DAYS.difference(pd.date_range("2020-10-01", "2020-10-08")),
    "one Saturday": TRADING_DAYS.union([pd.Timestamp("2020-02-01")]),
    "bars and holidays": BARS,
    "an early close": BARS.difference(pd.date_range("2023-11-24 13:30", periods=6, freq="30min")),
    "bars in UTC": BARS.tz_localize("America/New_York").tz_convert("UTC"),
    "two sessions": between(dates("min", 2880), "09:30", "16:00"),
    "weekday hours and Christmas": (h := weekdays(dates("h", 999, "2023-12-01")))[h.day != 25],
    "first trading days": TRADING_DAYS[~TRADING_DAYS.to_period("M").duplicated()],
    "last trading days of weeks": TRADING_DAYS[~TRADING_DAYS.to_period("W").duplicated("last")],
    "third Fridays": dates("WOM-3FRI"),
    "the middle of each month": MONTHS + (MONTHS.days_in_month * pd.Timedelta(hours=12)),
    "field visits": dates("14D") + JITTER,
    "a logger's jitter": dates("min") + JITTER / 86400,
    "daily at any hour": DAYS + pd.Timedelta(hours=12) + JITTER / 8,
    "decimal days": pd.Index(2001 + (DAYS.day_of_year - 1) / 365),
    "a missing midnight": dates("D", 130, "2024-07-01").tz_localize(
        "America/Santiago", nonexistent="shift_forward"
    ),
    "names": pd.Index([f"sample {i * 37 % 101}" for i in range(100)]),
    "footnotes": pd.Index([*map(str, range(1900, 2000)), "2000*", "2001 (p)"]),
    "ordinal days": DAYS.strftime("%B %dth, %Y"),
    "Sept": MONTHS.strftime("%b %Y").str.replace("Sep", "Sept"),
    "a first bar of half an hour": BARS[(BARS.minute == 0) | (BARS.hour == 9)],
    "fiscal years": pd.Index([f"{year}-{(year + 1) % 100:02}" for year in range(1998, 2014)]),
    "phases": levels(["before"] * 65 + ["after"] * 65, DAYS),
    "times of day": pd.Index(dates("10min", start="2001-01-01 20:00").time),
    "month, day": levels(DAYS.month, DAYS.day, names=["month", "day"]),
}


@pytest.mark.parametrize("name", WITHOUT_HOLES)
def test_what_is_no_hole(name):
    x = on(WITHOUT_HOLES[name])
    for missing in ("raise", "skip"):
        assert_array_equal(as_series(x, missing=missing).values, x)
    assert (labels := future_labels(x.index, 3)) is None or len(labels) == 3
    assert len(plot_times(x.index)[0]) == len(x)


PERIODS = QUARTERS.to_period("Q")
WITH_HOLES = {
    "a quarter each year": (PERIODS[PERIODS.quarter != 2][:-1], "32 holes.* 2001Q2"),
    "every winter": (MONTHS[(MONTHS.month > 3) & (MONTHS.month < 11)], "10 holes.* 2001-11-01"),
    "every Wednesday": (DAYS[DAYS.day_of_week != 2], "19 holes.* 2001-01-03"),
    "an hour each day": (HOURS[HOURS.hour != 3], "6 holes.* 2001-01-01 03:00"),
    "a working week": (dates("B").delete(range(50, 55)), "1 hole, with 5 .* 2001-03-12"),
    "a month among holidays": (TRADING_DAYS.delete(range(100, 122)), "1 hole,"),
    "three working days": (dates("B").delete(range(50, 53)), "1 hole, with 3 "),
    "one bar": (BARS.delete(20), "1 hole, with 1 "),
    "one day of seven": (DAYS.delete(5), "1 hole.* 2001-01-06"),
    "one weekend": (DAYS.delete([5, 6]), "1 hole, with 2 "),
    "row numbers": (pd.RangeIndex(100).delete([5, 50]), "2 holes.* is 5"),
    "no step": (pd.Index(np.arange(100) ** 2), "no regular step"),
    "a change of step": (dates("MS", 60).append(dates("D", 60, "2006")), "jumps from 2001-01-01"),
}


@pytest.mark.parametrize("name", WITH_HOLES)
def test_holes_are_counted(name):
    index, message = WITH_HOLES[name]
    with pytest.warns(UserWarning, match=message) as caught:
        tarma.fit(on(index))
    assert caught[0].filename == __file__


def test_a_stray_date_allocates_nothing():
    with pytest.raises(ValueError, match="jumps from 1970-01-01.*Correct that label"):
        as_series(on(dates("s").insert(0, pd.Timestamp(0))), missing="skip")


@pytest.mark.parametrize(
    "parts",
    [
        (["A", "B"], DAYS),
        (DAYS, ["A", "B"]),
        ([1, 2, 3], DAYS),
        (DAYS, [1, 2, 3]),
        ([1, 2], range(1950, 2010)),
        (range(1, 13), range(1950, 2010)),
        (range(1950, 2010), ["FR", "DE"]),
        (range(1950, 2010), pd.Index(range(1, 13), name="firm_id")),
        ([0, 1], range(60)),
        (range(60), [0, 1]),
        (["A", "B"], range(60)),
        (["A", "B"], DAYS.strftime("%d/%m/%Y")),
        (["A", "B"], range(1950, 1960), range(1, 13)),
        (range(1950, 1960), range(1, 13), ["A", "B"]),
    ],
    ids=lambda parts: "-".join(str(part[0]) for part in parts),
)
def test_stacked_panels_are_refused(parts):
    with pytest.raises(ValueError, match="stacks several series.*unstack"):
        as_series(on(pd.MultiIndex.from_product(parts)))


@pytest.mark.parametrize(
    "index",
    [
        levels(["A"] * 70 + ["B"] * 60, DAYS[:70].append(DAYS[60:120])),
        levels([1] * 65 + [2] * 65, DAYS, names=["site", "date"]),
    ],
)
def test_staggered_panels_are_refused(index):
    with pytest.raises(ValueError, match="stacks several series"):
        as_series(on(index))


@pytest.mark.parametrize("word", ["Total", "Mean", "All", "Summe", "1821-1934"])
@pytest.mark.parametrize("position", [0, 60, 130])
@pytest.mark.parametrize(
    "times",
    [range(1821, 1951), DAYS, DAYS.date, PERIODS, MONTHS.strftime("%b %Y"), np.arange(130) / 4],
    ids=lambda times: str(times[1]),
)
def test_summary_rows_are_refused(times, position, word):
    labels = list(times)
    labels.insert(position, word)
    with pytest.raises(ValueError, match=rf"{word} \(position {position}\).*drop it"):
        as_series(on(labels))


def test_a_summary_among_levels_or_names():
    for labels in (
        [*zip(MONTHS.year, MONTHS.month, strict=True), ("All", "")],
        [*(f"week {i}" for i in range(99)), "Grand Total"],
    ):
        with pytest.raises(ValueError, match="not a time"):
            as_series(on(pd.Index(labels)))


def test_a_note_without_a_value_is_dropped():
    x = on([*map(str, range(1900, 2000)), "Source: a survey"])
    x.iloc[-1] = np.nan
    assert tarma.fit(x).forecast(1).mean.index[0] == "2000"
    assert not tarma.suplm_panel(x.to_frame(), 1, bootstrap=None).errors


@pytest.mark.parametrize(
    ("index", "expected"),
    [
        (pd.date_range(end="2024-09-06", periods=99, tz="America/Santiago"), "2024-09-09 00:00-03"),
        (pd.date_range(end="2024-10-31", periods=99, tz="America/Havana"), "2024-11-03 00:00-04"),
        (pd.date_range(end="2260", periods=99, freq="YS", unit="ns"), "2263"),
        (pd.date_range(end="2262-04-10", periods=99, unit="ns"), "2262-04-13"),
        (pd.bdate_range(end="2024-12-20", periods=99, freq="C", holidays=HOLIDAYS), "2024-12-26"),
        (TRADING_DAYS[TRADING_DAYS < "2021-03-05"], "2021-03-09"),
        (dates("WOM-3FRI", 99), "2009-06-19"),
        (pd.Index([datetime.date(year, 1, 1) for year in range(9900, 9999)]), 3),
        (pd.Index(2**63 - 100 + np.arange(99)), 3),
        (pd.Index([f"sample {i}" for i in range(99)]), 3),
    ],
    ids=str,
)
def test_labels_never_cost_a_forecast(index, expected):
    last = tarma.fit(on(index)).forecast(3, n_paths=2).mean.index[-1]
    assert last == (pd.Timestamp(expected) if isinstance(expected, str) else expected)


@pytest.mark.parametrize(
    ("name", "periods"),
    [
        *[(name, (12,)) for name in ("ME", "YYYYMM", "two decimals", "year, month", "the 15th")],
        *[(name, (4,)) for name in ("QS", "1990Q1", "quarters of years")],
        ("D", (7, 365.25)),
        ("W", (365.25 / 7,)),
        ("B", (5, 365.25 * 5 / 7)),
        ("h", (24, 168)),
        ("trading hours", (14, 70)),
        ("year, season", (2,)),
        ("YS", ()),
        ("range", ()),
    ],
)
def test_likely_periods(name, periods):
    assert likely_periods(REGULAR[name]()) == pytest.approx(periods)


def test_labels_and_positions(index):
    x = on(index)
    x.iloc[:2] = np.nan
    series = as_series(x)
    assert label_at(series, 48) == index[50]
    assert position_of(series, index[50]) == 48
    coordinates, _ = plot_times(index)
    assert coordinates.dtype.kind in "iufM"
    assert (coordinates[1:] >= coordinates[:-1]).all()
    assert coordinates[-1] > coordinates[0]


def test_positions_are_those_of_the_input():
    series = as_series(np.r_[np.nan, np.arange(50.0)])
    assert (label_at(series, 9), position_of(series, 10), position_of(series, -1)) == (10, 9, 49)
    for index in (MONTHS, MONTHS.date, MONTHS.strftime("%b %Y"), MONTHS.to_period("M")):
        for wanted in ("2003", "2003-01", "2003-01-01", datetime.date(2003, 1, 1), 24):
            assert position_of(as_series(on(index)), wanted) == 24
    for wanted in ("1990", 130, 1.5, True, None, [1, 2]):
        with pytest.raises(ValueError, match="has no time"):
            position_of(as_series(on(MONTHS)), wanted)


@pytest.mark.parametrize(
    "parts",
    [["spring", "fall"], ["Spring", "Summer", "Autumn", "Winter"], ["Mon", "Tue", "Wed", "Thu"]],
)
def test_parts_in_alphabetical_order_warn(parts):
    index = pd.MultiIndex.from_product([range(1950, 1990), parts], names=["year", "season"])
    x = pd.Series(np.random.default_rng(0).normal(size=len(index)), index)
    with pytest.warns(UserWarning, match="alphabetical order"):
        tarma.fit(x.sort_index(), 1)
    table = x.rename("x").reset_index()
    table["season"] = pd.Categorical(table["season"], parts, ordered=True)
    mended = table.set_index(["year", "season"])["x"].sort_index()
    assert tarma.fit(mended, 1).ssr == tarma.fit(x, 1).ssr
