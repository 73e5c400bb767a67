"""A validated series: values in time order, with the labels that they came with."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .align import Aligner, check_missing
from .columns import read_column, read_exog, unchecked_column
from .numbers import Floats, Positions
from .replicates import ReplicatesRecord, end_to_end
from .time.axis import TimeAxis

__all__ = ["Series", "as_series", "is_ready", "read_column"]


class Series(NamedTuple):
    values: Floats
    labels: Any = None  # a pandas Index
    name: Any = None
    skipped: int = 0  # missing values dropped from the start
    variable: Floats | None = None  # the threshold variable, at the same times
    variable_name: Any = None
    exog: Floats | None = None  # a contiguous row for each covariate
    exog_names: tuple[str, ...] = ()
    # If several series lie end to end: their names, lengths and first_times, the values skipped at
    # the start of each, own_intercepts and shared_shocks; with time effects, time_names.
    replicates: dict[str, Any] | None = None
    times: Any = None  # in place of labels, if results are not to carry them
    after: Floats | None = None  # the variable and covariates in the rows dropped from the end
    filled: Positions | None = None  # of the rows that holes in the index became
    season_positions: Floats | None = None  # from 0 up to the period, if the calendar gives them
    fitted_labels: Any = None  # of new data for a fit: the fit's, if the two keep one calendar

    def stored(self) -> dict[str, Any]:
        """Plain data that a result can keep. ``Series(**stored)`` reads it in any later release."""
        fields = self._asdict()
        for field, value in fields.items():
            if value is not None and isinstance(value, np.ndarray):
                fields[field] = value.copy()
        return fields

    @property
    def any_labels(self) -> Any:
        """The labels, whether or not results carry them."""
        return self.times if self.labels is None else self.labels

    @property
    def given(self) -> Positions:
        """Where in `values` each row of the user's input is, from position `skipped` on."""
        positions = np.arange(len(self.values))
        return positions if self.filled is None else np.delete(positions, self.filled)

    @property
    def starts(self) -> Positions:
        """Where in `values` each replicate begins. A single series is one replicate."""
        lengths = () if self.replicates is None else self.replicates["lengths"]
        return np.cumsum([0, *lengths[:-1]])

    @property
    def clock(self) -> Positions:
        """The time of each value, in steps from the earliest, as a trend counts it."""
        positions = np.arange(len(self.values))
        if self.replicates is None:
            return positions
        shifts = self.replicates["first_times"] - self.starts
        positions += np.repeat(shifts, self.replicates["lengths"])
        return positions

    def replicate_at(self, position: int) -> int:
        """The number of the replicate that a value belongs to."""
        return int(self.starts.searchsorted(position, "right")) - 1

    def input_position(self, position: int) -> int:
        """The row of the user's input, or of that replicate's, from which a value came."""
        replicate = self.replicate_at(position)
        start, skipped = int(self.starts[replicate]), self.skipped
        if self.replicates is not None:  # an old result has only the first times
            skipped = self.replicates.get("skipped", self.replicates["first_times"])[replicate]
        holes = 0
        if self.filled is not None:
            holes = int(np.count_nonzero((self.filled >= start) & (self.filled < position)))
        return skipped + position - start - holes


def as_series(
    x: Any,
    threshold_variable: Any = None,
    exog: Any = None,
    missing: str = "raise",
    *,
    replicates_allowed: bool = True,
    is_estimated: bool = True,
    fitted: TimeAxis | None = None,
) -> Series:
    """Reads a series and its other variables, and drops missing values from both ends.

    The values may be the caller's own array. If `is_estimated`, one model is to be estimated on
    all of them, so the limit of a design applies. New data for a fit come with its axis, `fitted`.
    """
    check_missing(missing)
    if threshold_variable is None and exog is None and is_ready(x):
        return Series(x)
    aligner = Aligner(missing, fitted)
    if not isinstance(x, ReplicatesRecord):
        series = unchecked_column(x, "the series")
        variable = threshold_variable
        if variable is not None:
            variable = unchecked_column(variable, "threshold_variable")
        fields = aligner.align(series, variable, read_exog(exog, is_estimated=is_estimated))
    elif replicates_allowed:
        fields = end_to_end(x, threshold_variable, exog, aligner, is_estimated=is_estimated)
    else:
        raise ValueError(
            "this test follows one series through time, so it cannot pool Replicates. Test each "
            "series on its own"
        )
    aligner.warn()
    return Series(**fields)


def is_ready(x: Any) -> bool:
    """Spares the usual input every copy."""
    return type(x) is np.ndarray and _core.is_finite_vector(x)


def shares_shocks(replicates: dict[str, Any] | None) -> bool:
    """Of the field `Series.replicates`, which lacks the key in results of earlier formats."""
    return replicates is not None and bool(replicates.get("shared_shocks"))
