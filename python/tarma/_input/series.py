"""A validated series: finite values in time order, with the labels that they came with."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .numbers import Floats, as_array, as_floats, check_container, pandas_index, place
from .time_index import check_time_order, warn_of_gaps

_FLOAT64 = np.dtype(np.float64)


class Series(NamedTuple):
    values: Floats
    labels: Any = None  # a pandas Index
    name: Any = None
    skipped: int = 0  # missing values dropped from the start
    variable: Floats | None = None  # the threshold variable, at the same times
    variable_name: Any = None
    exog: Floats | None = None  # a contiguous row for each covariate
    exog_names: tuple[str, ...] = ()
    # If several series lie end to end: their names, lengths and first_times, and own_intercepts.
    replicates: dict[str, Any] | None = None

    def stored(self) -> dict[str, Any]:
        """Plain data that a result can keep. ``Series(**stored)`` reads it, in any later release."""
        return {
            field: value.copy() if isinstance(value, np.ndarray) else value
            for field, value in self._asdict().items()
        }


def as_series(x: Any, threshold_variable: Any = None) -> Series:
    """Drops missing values from both ends. The values may be the caller's own array."""
    if threshold_variable is None and _is_ready(x):
        return Series(x)
    series = read_column(x, "the series")
    if threshold_variable is None:
        return _cut(series, *_observed_span(series.values))
    return with_variable(series, read_column(threshold_variable, "threshold_variable"))


def with_variable(series: Series, variable: Series) -> Series:
    """Keeps the times between the first and the last at which both were observed."""
    if series.labels is None:
        series = series._replace(labels=variable.labels)
    elif variable.labels is not None and not series.labels.equals(variable.labels):
        raise ValueError(
            "the series and threshold_variable must have the same index. Align them first, for "
            "example with variable.loc[x.index]"
        )
    if len(variable.values) != len(series.values):
        raise ValueError(
            f"threshold_variable has {len(variable.values)} values and the series has "
            f"{len(series.values)}. Give one value for each time, and lag it with delay"
        )
    begins, ends = zip(_observed_span(series.values), _observed_span(variable.values), strict=True)
    if max(begins) >= min(ends):
        raise ValueError(
            "there is no time at which both the series and threshold_variable have values"
        )
    return _cut(series._replace(variable=variable.values), max(begins), min(ends))


def read_column(data: Any, what: str, limit: int = _core.MAX_LENGTH) -> Series:
    """One column of floats, with its missing values still in place."""
    shape = getattr(data, "shape", ())
    _check_one_column(shape, what)
    check_container(data, what, limit)
    array = as_array(data, what)
    _check_one_column(array.shape, what)
    labels = pandas_index(data)
    if labels is not None:
        check_time_order(labels, what)
    # A frame's attribute `name` would be a column of that name.
    name = next(iter(data.columns)) if hasattr(data, "columns") else getattr(data, "name", None)
    return Series(as_floats(array.reshape(-1), what, labels), labels, None if name == "" else name)


def require_finite(values: Floats, what: str, labels: Any = None, begin: int = 0) -> None:
    """`values` start at position `begin` of the labels."""
    finite = np.isfinite(values)
    if finite.all():
        return
    position = int(finite.argmin())
    where = place(begin + position, labels)
    if math.isnan(values[position]):
        raise ValueError(
            f"{what} has a missing value at {where}. Dropping it would shift the lags: fill it in, "
            "or use a stretch without gaps"
        )
    raise ValueError(
        f"{what} has an infinite value at {where}. Correct it; the logarithm of a zero is a "
        "common cause"
    )


def _is_ready(x: Any) -> bool:
    """Spares the usual input every copy and scan. The core reports any gap inside it."""
    return (
        type(x) is np.ndarray
        and x.dtype == _FLOAT64
        and x.ndim == 1
        and (flags := x.flags).c_contiguous
        and flags.aligned
        and len(x) > 0
        and not math.isnan(x.item(0) + x.item(-1))
    )


def _check_one_column(shape: tuple[int, ...], what: str) -> None:
    if len(shape) > 2 or (len(shape) == 2 and shape[1] != 1):
        remedy = (
            "Flatten it with ravel()"
            if math.prod(shape) == max(shape)
            else "Choose one of the columns, or test them all with suplm_panel"
        )
        raise ValueError(f"{what} has shape {tuple(shape)}, but must be a single column. {remedy}")


def _observed_span(values: Floats) -> tuple[int, int]:
    observed = ~np.isnan(values)
    if not observed.any():
        return 0, 0
    return int(observed.argmax()), len(values) - int(observed[::-1].argmax())


def _cut(series: Series, begin: int, end: int) -> Series:
    if begin == end and len(series.values):
        raise ValueError("every value of the series is missing. Check how it was read")
    values = series.values[begin:end]
    require_finite(values, "the series", series.labels, begin)
    variable = None if series.variable is None else series.variable[begin:end]
    if variable is not None:
        require_finite(variable, "threshold_variable", series.labels, begin)
    labels = None if series.labels is None else series.labels[begin:end]
    if labels is not None:
        warn_of_gaps(labels)
    return Series(values, labels, series.name, begin, variable)
