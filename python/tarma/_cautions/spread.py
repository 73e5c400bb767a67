"""Whether the errors have one variance and a symmetric law."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .._input.numbers import Floats, Positions
from .regression import correlation, log_chi_square_tail, log_supremum_tail

_TRIM = 0.15


class VarianceChange(NamedTuple):
    kind: str  # "clusters", "time" or "regime"
    ratio: float = 1.0  # of deviations, the later to the earlier or the largest to the least
    row: int = 0  # the first after a change in time


def unequal_regimes(errors: Floats, regimes: Positions, level: float) -> Floats | None:
    """The deviation of each regime if they differ, by Bartlett's test allowing for heavy tails."""
    counts = np.bincount(regimes)
    if len(counts) < 2 or counts.min() < 4:
        return None
    variances = np.maximum(np.bincount(regimes, errors**2) / counts, 1e-12 * np.mean(errors**2))
    if not variances.all():
        return None
    scaled = errors**2 / variances[regimes]
    ratio = len(errors) * math.log(np.mean(errors**2)) - counts @ np.log(variances)
    statistic = float(ratio) / max(float(scaled.var()) / 2, 1.0)
    differ = log_chi_square_tail(statistic, len(counts) - 1) < math.log(level)
    return np.sqrt(variances) if differ else None


def variance_in_time(errors: Floats, level: float) -> VarianceChange | None:
    """One change in the variance, or else clusters of large errors."""
    size = len(errors)
    if size < 20:
        return None
    squares = errors**2 / np.mean(errors**2)
    before = np.arange(max(int(_TRIM * size), 5), size - max(int(_TRIM * size), 5) + 1)
    early = np.cumsum(squares)[before - 1] / before + 1e-12
    late = np.maximum((size - early * before) / (size - before), 1e-12)
    ratios = -before * np.log(early) - (size - before) * np.log(late)
    best = int(np.argmax(ratios))
    row = int(before[best])
    scaled = squares / np.where(np.arange(size) < row, early[best], late[best])
    statistic = max(float(ratios[best]), 0.0) / max(float(scaled.var()) / 2, 1.0)
    changes = log_supremum_tail(statistic, _TRIM) < math.log(level)
    if changes and not _clusters(scaled, level):
        return VarianceChange("time", math.sqrt(late[best] / early[best]), row)
    return VarianceChange("clusters") if changes or _clusters(squares, level) else None


def skew(errors: Floats, fitted: Floats) -> tuple[float, float]:
    """The score for a bend in the scale of a series, positive if it is stretched at the top.

    Under x + b x^2 the errors are skewed, and their variance grows with the fitted value. The first
    result takes the errors as normal, and the second holds whatever their variance and tails.
    """
    terms = fitted * (errors**2 - 1) + (errors**3 - 3 * errors) / 2
    total = float(terms.sum())
    variance = 2 * float(fitted @ fitted) + 1.5 * len(errors)
    return total / math.sqrt(variance), total / math.sqrt(float(terms @ terms) + 1e-100)


def _clusters(squares: Floats, level: float) -> bool:
    """The score for GARCH: a square against the recent ones, with fading weights."""
    recent = np.convolve(squares - 1, 0.7 ** np.arange(12))[: len(squares) - 1]
    score = correlation(squares[1:], recent) * math.sqrt(len(recent))
    return score > 0 and log_chi_square_tail(score**2, 1) < math.log(2 * level)
