"""Finds when other data begin, on the clock of a fit's trend, season and breaks."""

from __future__ import annotations

from typing import Any

import numpy as np

from .labels import last_axis
from .numbers import Floats
from .series import Series


def first_time(fitted: Series, new: Series, start: int | None) -> int:
    """The steps from the first fitted value to the first new one. `start` is the user's answer."""
    if start is not None:
        return start + new.skipped - fitted.skipped
    (old_values, old_first), (new_values, new_first) = _last_part(fitted), _last_part(new)
    steps = _by_labels(fitted.any_labels, new.any_labels)
    if steps is None:
        steps = _by_values(old_values, new_values)
    if steps is None:
        raise ValueError(
            "the fit has a trend, a season or breaks, and neither labels nor shared values show "
            "when the new series begins. Give both series their times as an index, or pass start: "
            f"0 if they begin together, or {fitted.skipped + old_first + len(old_values)} if it "
            "follows the fitted one"
        )
    return old_first + steps - new_first


def _last_part(series: Series) -> tuple[Floats, int]:
    if series.replicates is None:
        return series.values, 0
    return series.values[-series.replicates["lengths"][-1] :], series.replicates["first_times"][-1]


def _by_labels(old_labels: Any, new_labels: Any) -> int | None:
    old, new = last_axis(old_labels), last_axis(new_labels)
    if old is None or new is None or _only_counts_rows(new.labels):
        return None
    if (position := int(old.find(new)[0])) >= 0:
        return position
    steps = old.steps_to(new)
    # The clock counts values, so it passes over any holes that the fit did not fill.
    return steps if steps is None or steps < 0 else steps - int(old.missing.sum())


def _only_counts_rows(labels: Any) -> bool:
    return bool(labels.dtype.kind == "i" and labels.name is None and labels[0] == 0)


def _by_values(old: Floats, new: Floats) -> int | None:
    """The one place from which the old values are the new. Rounded values need a longer match."""
    observed = old[~np.isnan(old)]
    needed = 2 if len(np.unique(observed)) == len(observed) else min(10, len(old))
    places = np.arange(len(old) - needed + 1 if len(new) >= needed else 0)
    for step, value in enumerate(new[:100]):
        there = old[np.minimum(places + step, len(old) - 1)]
        same = np.isnan(there) if np.isnan(value) else there == value
        places = places[same | (places + step >= len(old))]
        if step + 1 >= needed and len(places) <= 1:
            break
    return int(places[0]) if len(places) == 1 else None
