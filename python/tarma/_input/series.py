"""A validated series: values in time order, with the labels that they came with."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .align import Aligner
from .columns import read_column, read_exog, unchecked_column
from .numbers import Floats, Positions
from .replicates import Replicates, end_to_end

__all__ = ["Series", "as_series", "is_ready", "read_column"]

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
    times: Any = None  # in place of labels, if results are not to carry them
    after: Floats | None = None  # the variable and covariates in the rows dropped from the end
    filled: Positions | None = None  # of the rows that holes in the index became

    def stored(self) -> dict[str, Any]:
        """Plain data that a result can keep. ``Series(**stored)`` reads it in any later release."""
        return {
            field: value.copy() if isinstance(value, np.ndarray) else value
            for field, value in self._asdict().items()
        }

    @property
    def any_labels(self) -> Any:
        """The labels, whether or not results carry them."""
        return self.times if self.labels is None else self.labels

    @property
    def given(self) -> Positions:
        """Where in `values` each row of the user's input is, from position `skipped` on."""
        positions = np.arange(len(self.values))
        return positions if self.filled is None else np.delete(positions, self.filled)


def as_series(
    x: Any,
    threshold_variable: Any = None,
    exog: Any = None,
    missing: str = "raise",
    *,
    replicates_allowed: bool = True,
) -> Series:
    """Drops missing values from both ends. The values may be the caller's own array."""
    aligner = Aligner(missing)
    if threshold_variable is None and exog is None and is_ready(x):
        return Series(x)
    if not isinstance(x, Replicates):
        series = unchecked_column(x, "the series")
        variable = threshold_variable
        if variable is not None:
            variable = unchecked_column(variable, "threshold_variable")
        fields = aligner.align(series, variable, read_exog(exog))
    elif replicates_allowed:
        fields = end_to_end(x, threshold_variable, exog, aligner)
    else:
        raise ValueError(
            "this test follows one series through time, so it cannot pool Replicates. Test each "
            "series on its own"
        )
    aligner.warn()
    return Series(**fields)


def is_ready(x: Any) -> bool:
    """Spares the usual input every copy."""
    return (
        type(x) is np.ndarray
        and x.dtype == _FLOAT64
        and x.ndim == 1
        and (flags := x.flags).c_contiguous
        and flags.aligned
        and np.count_nonzero(np.isfinite(x)) == len(x)
    )
