"""Puts a series, its threshold variable and its covariates on the same times."""

from __future__ import annotations

import math
import sys
import warnings
from typing import Any

import numpy as np

from .. import _core
from .columns import Column, exog_names
from .limits import LARGEST_VALUE
from .numbers import Floats, Positions
from .time.axis import TimeAxis
from .time.levels import alphabetical_parts
from .time.place import place

_SKIP = 'pass missing="skip" to use the complete rows'


def check_missing(missing: Any) -> None:
    if not isinstance(missing, str) or missing not in ("raise", "skip"):
        raise ValueError(f"missing must be 'raise' or 'skip', not {missing!r:.60}")


class Aligner:
    """Reads each index once, however many series share it, and warns once for them all.

    `fitted` is the axis of a fit for which the series are new data.
    """

    def __init__(self, missing: str, fitted: TimeAxis | None = None) -> None:
        check_missing(missing)
        self.skip = missing == "skip"
        self._fitted = fitted
        self._axes: list[TimeAxis] = []
        self._filled: tuple[Any, ...] = (None, 0, 0, None, None)
        self._holes: list[tuple[str, TimeAxis, int, int]] = []
        self._more_with_holes = 0

    def axis(self, labels: Any, what: str) -> TimeAxis:
        for known in self._axes:
            if known.labels is labels or (
                known.labels.dtype == labels.dtype and known.labels.identical(labels)
            ):
                return known
        self._axes = [TimeAxis(labels, what), *self._axes[:3]]
        return self._axes[0]

    def align(
        self, series: Column, variable: Column | None, exog: list[Column], what: str = "the series"
    ) -> dict[str, Any]:
        """The fields of a `Series`, from the first to the last time at which all were observed."""
        names = exog_names(exog)
        columns = {what: series} | ({} if variable is None else {"threshold_variable": variable})
        columns |= {f"exog {name!r}": column for name, column in zip(names, exog, strict=True)}
        labels = self._common_labels(columns)
        begin, end = common_span(columns)
        axis, start = self.observed_axis(labels, begin, end, what)
        check_observed(columns, labels, begin, end, self.skip)
        rows = [column.values[begin:end] for column in columns.values()]
        after = filled = None
        if len(columns) > 1 and end < len(series.values):
            after = np.array([column.values[end:] for column in columns.values()][1:])
        if axis is not None:
            labels = labels if end - begin == len(labels) else labels[begin:end]
            first, last = begin - start, end - start
            if axis.jumps[first : last - 1].any() and not self._keeps_fitted_calendar(labels):
                if self.skip and axis.calendar is not None:
                    labels, rows, filled = self._fill(axis, first, last, rows, what)
                else:
                    named = what == "the series" and series.name is not None
                    self._holes.append((repr(series.name) if named else what, axis, first, last))
        shown = self.skip or any(c.shown and c.labels is not None for c in columns.values())
        return {
            "values": rows[0],
            "labels" if shown else "times": labels,
            "name": series.name,
            "skipped": begin,
            "variable": None if variable is None else rows[1],
            "variable_name": None if variable is None else variable.name,
            "exog": np.array(rows[-len(exog) :]) if exog else None,
            "exog_names": names,
            "after": after,
            "filled": filled,
        }

    def observed_axis(
        self, labels: Any, begin: int, end: int, what: str
    ) -> tuple[TimeAxis | None, int]:
        """An axis that covers `begin` to `end`, and the position of its first label."""
        if labels is None:
            return None, 0
        try:
            return self.axis(labels, what), 0
        except ValueError:
            if end - begin in (0, len(labels)):
                raise
        # A note under the table does no harm if its row has no value.
        return TimeAxis(labels[begin:end], what, begin), begin

    def note_holes(self, what: str, axis: TimeAxis, count: int) -> None:
        """Keeps for the warning the axis of the first of `count` series that have holes."""
        self._holes.append((what, axis, 0, len(axis.labels)))
        self._more_with_holes += count - 1

    def fitted_slots(self, labels: Any) -> Any:
        """Where the labels lie on the calendar of the fit, or None."""
        return None if self._fitted is None else self._fitted.slots_of_labels(labels)

    def warn(self) -> None:
        self._warn_of_alphabet()
        self._warn_of_holes()

    def _warn_of_alphabet(self) -> None:
        parts = next(filter(None, (alphabetical_parts(axis.labels) for axis in self._axes)), None)
        if parts:
            warnings.warn(
                f"The index runs {', '.join(parts)}: in alphabetical order, as groupby() and "
                "sort_index() leave it. If that is not their order in time, make that level an "
                "ordered Categorical and sort again.",
                stacklevel=levels_to_caller(),
            )

    def _warn_of_holes(self) -> None:
        if not self._holes:
            return
        what, axis, begin, end = self._holes[0]
        jumps = axis.jumps[begin : end - 1]
        first, count = begin + int(jumps.argmax()), int(jumps.sum())
        before, after = axis.labels[first : first + 2].tolist()
        message = f"The index jumps from {before} to {after}"
        message += "" if what == "the series" else f" in {what}"
        if axis.calendar is None:
            message += (
                f". It has no regular step, and {_counted(count, 'long one')}, but the values are "
                "treated as evenly spaced. Put them on a regular index, for example with "
                'resample(), and pass missing="skip"'
            )
        else:
            lost = int(axis.missing[begin : end - 1].sum())
            message += (
                f". It has {_counted(count, 'hole')}, with {_counted(lost, 'missing time')} of "
                f"which the first is {axis.first_absent(first)}. The values on either side are "
                f"treated as neighbours: fill in the missing times, or {_SKIP}"
            )
        if others := len(self._holes) - 1 + self._more_with_holes:
            message += f". The same holds for {others:,} more series"
        warnings.warn(message + ".", stacklevel=levels_to_caller())

    def _keeps_fitted_calendar(self, labels: Any) -> bool:
        """A few labels alone cannot show that a night or a weekend is no hole, but a fit's can."""
        slots = self.fitted_slots(labels)
        return slots is not None and bool((np.diff(slots) == 1).all())

    def _common_labels(self, columns: dict[str, Column]) -> Any:
        (what, series), *others = columns.items()
        labels, owner = series.labels, what
        for name, column in others:
            if labels is None:
                labels, owner = column.labels, name
            elif column.labels is not None and not self._same(labels, owner, column.labels, name):
                raise ValueError(
                    f"{owner} and {name} must have the same index. Align them first, for example "
                    "with reindex(x.index)"
                )
            if len(column.values) != len(series.values):
                raise ValueError(
                    f"{name} has {len(column.values)} values and {what} has {len(series.values)}. "
                    "Give one value for each time"
                    + (", and lag it with delay" if name == "threshold_variable" else "")
                )
        return labels

    def _same(self, labels: Any, what: str, others: Any, name: str) -> bool:
        if len(labels) != len(others):
            return False
        if labels is others or (labels.dtype == others.dtype and labels.equals(others)):
            return True
        found = self.axis(others, name).find(self.axis(labels, what))
        return np.array_equal(found, np.arange(len(labels))) or bool(labels.equals(others))

    def _fill(
        self, axis: TimeAxis, begin: int, end: int, rows: list[Floats], what: str
    ) -> tuple[Any, list[Floats], Positions]:
        """Gives every time in a hole a row, with its label and a missing value."""
        ticks = axis.ticks[begin:end] - axis.ticks[begin]
        size = int(ticks[-1]) + 1
        check_filled_size(axis, begin, end, what)
        if self._filled[:3] != (axis, begin, end):
            absent = np.delete(np.arange(size), ticks)
            order = np.argsort(np.r_[ticks, absent])
            labels = axis.labels[begin:end].append(axis.absent(begin, end)).take(order)
            self._filled = (axis, begin, end, labels, absent)
        filled = np.full((len(rows), size), np.nan)
        filled[:, ticks] = rows
        return self._filled[3], list(filled), self._filled[4]


def most_filled_times(count: Any) -> Any:
    """The most times over which so many values may be spread. A mistyped date would pass it."""
    return np.clip(20 * count, 5000, _core.MAX_LENGTH)


def check_filled_size(axis: TimeAxis, begin: int, end: int, what: str) -> None:
    """Refuses holes that are too wide to fill."""
    ticks = axis.ticks[begin:end]
    size = int(ticks[-1] - ticks[0]) + 1
    if size > most_filled_times(len(ticks)):
        widest = begin + int(np.diff(ticks).argmax())
        before, after = axis.labels[widest : widest + 2].tolist()
        raise ValueError(
            f"the index of {what} jumps from {before} to {after}, so its {len(ticks):,} values "
            f"would be spread over {size:,} times. Correct that label if it is wrong, or pass "
            "the separate stretches as Replicates"
        )


def check_observed(
    columns: dict[str, Column], labels: Any, begin: int, end: int, allow_missing: bool
) -> None:
    """Refuses a value from `begin` to `end` of any column that the core cannot take."""
    for name, column in columns.items():
        require_finite(column.values[begin:end], name, labels, begin, allow_missing, _SKIP)


def require_finite(
    values: Floats,
    what: str,
    labels: Any = None,
    begin: int = 0,
    allow_missing: bool = False,
    remedy: str = "use a stretch without gaps",
) -> None:
    """Refuses a value that the core cannot take. `values` start at `begin` of the labels."""
    good = (values >= -LARGEST_VALUE) & (values <= LARGEST_VALUE)
    if allow_missing:
        good |= np.isnan(values)
    if good.all():
        return
    position = int(good.argmin())
    where = place(begin + position, labels)
    if math.isnan(values[position]):
        raise ValueError(
            f"{what} has a missing value at {where}. Dropping it would shift the lags: fill it in, "
            f"or {remedy}"
        )
    if math.isfinite(values[position]):
        raise ValueError(
            f"{what} has the value {values[position]:g} at {where}, beyond 1e300. Rescale it"
        )
    raise ValueError(
        f"{what} has an infinite value at {where}. Correct it; the logarithm of a zero is a "
        "common cause"
    )


def observed_span(values: Floats) -> tuple[int, int]:
    observed = ~np.isnan(values)
    if not observed.any():
        return 0, 0
    return int(observed.argmax()), len(values) - int(observed[::-1].argmax())


def common_span(columns: dict[str, Column]) -> tuple[int, int]:
    """From the first to the last position at which all the columns were observed."""
    begin, end = 0, sys.maxsize
    for name, column in columns.items():
        first, last = observed_span(column.values)
        if first == last and len(column.values):
            raise ValueError(f"every value of {name} is missing. Check how it was read")
        begin, end = max(begin, first), min(end, last)
    if begin >= end and len(columns) > 1:
        each = "both" if len(columns) == 2 else "all"
        raise ValueError(f"there is no time at which {' and '.join(columns)} {each} have values")
    return begin, end


def _counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"


def levels_to_caller() -> int:
    """The stacklevel at which a warning points at the user's own call."""
    level = 1
    while sys._getframe(level).f_globals.get("__name__", "").startswith("tarma."):
        level += 1
    return level
