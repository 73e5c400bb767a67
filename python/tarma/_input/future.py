"""Finds the future values of another variable, for a forecast."""

from __future__ import annotations

from typing import Any

import numpy as np

from .labels import future_labels
from .numbers import Floats
from .series import Series, read_column, require_finite


def future_variable(fitted: Series, data: Any, count: int) -> Floats:
    """The threshold variable at the `count` times after the fitted series."""
    assert fitted.variable is not None
    column = read_column(data, "threshold_variable")
    first = _first_future_position(fitted, fitted.variable, column)
    needed = column.values[first : first + count]
    require_finite(needed, "threshold_variable", column.labels, first)
    return needed


def _first_future_position(fitted: Series, past: Floats, column: Series) -> int:
    """Labels say where the first step lies. Without them it is the first new value."""
    labels = column.labels
    # A default index counts rows, and says nothing about time.
    unlabelled = labels is None or (type(labels).__name__ == "RangeIndex" and labels.start == 0)
    if unlabelled or fitted.labels is None or not len(labels):
        return len(past) if np.array_equal(column.values[: len(past)], past) else 0
    following = future_labels(fitted.labels, 1)
    if following is None:
        return int(labels.get_loc(fitted.labels[-1])) + 1 if fitted.labels[-1] in labels else 0
    position = int(labels.get_indexer(following)[0])
    if position < 0:
        raise ValueError(
            f"threshold_variable has no value for {following[0]}, the first step of the forecast. "
            "Pass its future values, with their times as the index"
        )
    return position
