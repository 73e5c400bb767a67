"""Says things about the input in the user's terms: its own positions, and its holidays."""

from __future__ import annotations

import re
from contextlib import suppress

import numpy as np

from .labels import label_at, layout_of
from .series import Series
from .shared_clock import SharedClock
from .time.axis import TimeAxis

# The two phrases in which the core gives a position among the values that it was passed.
_BAD_VALUE = re.compile(r"(?P<words>the value \S+ at )position (?P<position>\d+)(?=, )")
_GIVEN_BREAK = re.compile(r"(?P<words>the threshold )(?P<position>-?\d+)(?= leaves )")


def describe_position(series: Series, position: int) -> str:
    """Where a value stands in the user's input, with its label and replicate if it has them."""
    where = f"position {series.input_position(position)}"
    if series.replicates is not None:
        name = series.replicates["names"][series.replicate_at(position)]
        where += f" of replicate {name!r}"
    if series.labels is None:
        return where
    label = label_at(series, position)
    return f"{where} ({label if series.replicates is None else label[1]})"


def in_users_terms(message: str, series: Series, *, by_time: bool = False) -> str:
    """A message of the core, with its positions turned into those of the user's input.

    If `by_time`, its thresholds are times.
    """

    def bad_value(match: re.Match[str]) -> str:
        position = int(match["position"])
        if position >= len(series.values):  # the words are part of a column's name
            return match[0]
        return match["words"] + describe_position(series, position)

    def given_break(match: re.Match[str]) -> str:
        return f"{match['words']}{SharedClock(series).label(int(match['position']))}"

    message = _BAD_VALUE.sub(bad_value, message)
    return _GIVEN_BREAK.sub(given_break, message) if by_time else message


class ErrorsInUsersTerms:
    """A context that applies `in_users_terms` to the error of a call into the core."""

    def __init__(self, series: Series, *, by_time: bool = False) -> None:
        self._series = series
        self._by_time = by_time

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: type | None, error: BaseException | None, traceback: object) -> None:
        if type(error) is ValueError and len(error.args) == 1:
            error.args = (in_users_terms(str(error), self._series, by_time=self._by_time),)


def holiday_notes(series: Series, missing: str) -> list[str]:
    """A sentence on the absent days that missing="skip" did not treat as missing, if any."""
    if missing != "skip" or series.any_labels is None:
        return []
    days = [np.empty(0, np.int64)]
    for labels in layout_of(series).indexes:
        with suppress(ValueError):  # an old result's labels may not be readable
            days.append(TimeAxis(labels).holidays())
    count = len(np.unique(np.concatenate(days)))
    if not count:
        return []
    taken = "day was taken for a holiday" if count == 1 else "days were taken for holidays"
    return [
        f"{count} absent {taken}, so the values on either side count as neighbours. To mark a day "
        "as missing, keep its row, with NaN."
    ]
