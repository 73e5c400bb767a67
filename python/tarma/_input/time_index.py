"""Checks that a pandas index runs forwards in even steps."""

from __future__ import annotations

import re
import sys
import warnings
from typing import Any

import numpy as np

from .numbers import place

_TIME_TYPES = {"integer", "floating", "date", "datetime", "datetime64", "period", "timedelta64"}
_AS_IT_IS = "if the order is right as it is, pass the values alone, with to_numpy()"


def check_time_order(labels: Any, what: str) -> None:
    if labels.inferred_type == "categorical":
        labels = labels.astype(object).infer_objects()
    if labels.is_monotonic_increasing and labels.is_unique:
        return
    if labels.nlevels == 1 and labels.hasnans:
        raise ValueError(
            f"the index of {what} has no label at position {labels.isna().argmax()}. Fill it in, "
            "or drop that row if it is blank"
        )
    if not labels.is_unique:
        where = place(int(labels.duplicated().argmax()), labels)
        raise ValueError(
            f"the index of {what} repeats {where}. Keep one value for each time; {_AS_IT_IS}"
        )
    if all(_holds_times(labels.get_level_values(level)) for level in range(labels.nlevels)):
        ranks = labels.argsort().argsort()
        where = place(int(np.argmax(np.diff(ranks) < 0)) + 1, labels)
        # Sorting a frame by a column leaves its row numbers out of order, and sorting those would
        # undo the user's work.
        remedy = (
            "If these are row numbers and the rows are in time order, use reset_index(drop=True); "
            "if they are times, use sort_index()"
            if labels.inferred_type == "integer" and labels.name is None
            else f"Put it in time order with sort_index(); {_AS_IT_IS}"
        )
        raise ValueError(f"the index of {what} runs backwards at {where}. {remedy}")


def warn_of_gaps(labels: Any) -> None:
    """Warns of rare long steps, as dropna() leaves. Frequent ones, like weekends, are normal."""
    if len(labels) < 3 or type(labels).__name__ == "RangeIndex":
        return
    if labels.inferred_type in ("datetime64", "timedelta64", "period"):
        labels_as_numbers = labels.astype("int64")
    elif labels.inferred_type in ("integer", "floating"):
        labels_as_numbers = labels
    else:
        return
    steps = np.diff(labels_as_numbers.to_numpy(dtype=float))
    gaps = steps > 1.6 * np.median(steps)
    if 0 < gaps.mean() <= 0.1:
        first = int(gaps.argmax())
        warnings.warn(
            f"The index jumps from {labels[first]} to {labels[first + 1]}, and the two values are "
            "treated as neighbours. Fill in the missing times, or use a stretch without gaps.",
            stacklevel=_levels_to_caller(),
        )


def _holds_times(labels: Any) -> bool:
    """Whether the labels sort as time does. Names of months, say, do not."""
    if labels.inferred_type == "string":
        return all(re.fullmatch(r"\d{4}(-\d\d.*)?", str(label)) for label in labels)
    return labels.inferred_type in _TIME_TYPES


def _levels_to_caller() -> int:
    level = 1
    while sys._getframe(level).f_globals.get("__name__", "").startswith("tarma."):
        level += 1
    return level
