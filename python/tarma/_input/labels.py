"""Puts the labels of pandas input back on results."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._running.optional import require


def labelled(values: Any, labels: Any, name: Any = None) -> Any:
    """A pandas Series if there are labels, and otherwise the array itself."""
    if labels is None:
        return values
    return require("pandas", "A result with an index").Series(values, index=labels, name=name)


def future_labels(labels: Any, steps: int) -> Any:
    """The index continued at its own pace, or None if it has none that can be told."""
    pandas = require("pandas", "A result with an index")
    if isinstance(labels, pandas.DatetimeIndex | pandas.TimedeltaIndex):
        pace = labels.freq or type(labels)(labels, freq="infer").freq
        extend = (
            pandas.date_range
            if isinstance(labels, pandas.DatetimeIndex)
            else pandas.timedelta_range
        )
        return (
            extend(labels[-1], periods=steps + 1, freq=pace, name=labels.name)[1:] if pace else None
        )
    if isinstance(labels, pandas.PeriodIndex):
        positions = labels.astype("int64").to_numpy()
    elif labels.inferred_type in ("integer", "floating"):
        positions = labels.to_numpy(dtype=np.int64 if labels.inferred_type == "integer" else float)
    else:
        return None
    gaps = np.diff(positions)
    if not np.allclose(gaps, gaps[-1], rtol=1e-6, atol=0):
        return None
    future = positions[-1] + gaps[-1] * np.arange(1, steps + 1)
    if isinstance(labels, pandas.PeriodIndex):
        return pandas.PeriodIndex.from_ordinals(future, freq=labels.freq, name=labels.name)
    return pandas.Index(future, name=labels.name)
