"""Reads the series of a panel."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from .. import _core
from .numbers import as_array, check_container, pandas_index
from .series import Series, as_series, read_column, with_variable
from .time_index import check_time_order

_MOST_VALUES = 1_000_000_000
_MOST_SERIES = 10_000_000


def read_panel(
    data: Any, threshold_variable: Any
) -> tuple[tuple[Any, ...], dict[int, Series], dict[int, str]]:
    """The names, and by position the series that could be read and why the others could not."""
    columns = _columns(data)
    return tuple(columns), *_read_all(columns, threshold_variable)


def _columns(data: Any) -> Mapping[Any, Any]:
    if isinstance(data, Mapping):
        columns = data
    elif isinstance(data, list | tuple):
        raise TypeError(
            "a list could hold the series as its rows or as its columns. Pass "
            "dict(enumerate(data)) if each item is a series, or numpy.array(data) if each is a time"
        )
    else:
        check_container(data, "data", _MOST_VALUES)
        columns = _frame_columns(data) if hasattr(data, "columns") else _array_columns(data)
    if not columns:
        raise ValueError("data has no series")
    return columns


def _frame_columns(frame: Any) -> dict[Any, Any]:
    names = list(frame.columns)
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise ValueError(f"data has several columns named {twice!r}. Give each series its own name")
    labels = pandas_index(frame)
    if labels is None:
        return {name: frame[name] for name in names}
    check_time_order(labels, "data")
    return dict(frame.items())


def _array_columns(data: Any) -> dict[Any, Any]:
    array = as_array(data, "data")
    if array.ndim != 2:
        raise ValueError(
            f"data has shape {array.shape}, but must have a row for each time and a column for "
            "each series. For one series, use suplm_test"
        )
    if array.shape[1] > _MOST_SERIES:
        raise ValueError(
            f"data has {array.shape[1]:,} series, and the limit is {_MOST_SERIES:,}. Split it"
        )
    return dict(enumerate(array.T))


def _read_all(
    columns: Mapping[Any, Any], threshold_variable: Any
) -> tuple[dict[int, Series], dict[int, str]]:
    """By position: the series, as copies that the results can keep, and why the others failed."""
    variable = None
    if threshold_variable is not None:
        variable = read_column(threshold_variable, "threshold_variable")
        variable = variable._replace(values=variable.values.copy())
    readable, errors = {}, {}
    for position, column in enumerate(columns.values()):
        try:
            if type(column) is np.ndarray and column.size <= _core.MAX_LENGTH:
                column = np.asarray(column, order="C")  # which as_series is quickest with
            if variable is None:
                series = as_series(column)
            else:
                series = with_variable(read_column(column, "the series"), variable)
            readable[position] = Series(series.values.copy(), variable=series.variable)
        except (TypeError, ValueError, MemoryError) as error:
            errors[position] = str(error)
    return readable, errors
