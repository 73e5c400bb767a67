"""Patterns in time that can pass for a threshold: a season, a trend, a shift in level.

Each is sought under the null, where regimes cannot absorb it. It counts if it is significant
there, and is either significant beside the regimes too or fits at least as well as they do.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from .._input.numbers import Floats, Positions
from .caution import place
from .periods import is_usual
from .regression import Regression, log_supremum_tail
from .rows import Rows, harmonics

_SHIFT_TRIM = 0.05
# Against a season that is mostly one wave with a fractional period. A stochastic cycle, such as
# the lynx's, can keep such a beat for many turns.
_CYCLE_ODDS = 3000.0
# Against one step, beside the search for its date, and against a step and its return. Regimes that
# last long imitate both.
_STEP_ODDS, _SPELL_ODDS = 6.0, 3000.0
_HARMONICS = (1, 3, 6, 12)


class Pattern(NamedTuple):
    kind: str
    columns: Callable[[Positions], Floats]  # at these times
    odds: float = 1.0  # against it beforehand, by which its p-value is multiplied
    period: float = 0.0
    harmonics: int = 0
    start: int = 0  # of a shift, on the clock of the rows
    end: int | None = None  # if the level returns
    gain: float | None = None  # in the SSR of the null, if the search for it found that

    @property
    def steps(self) -> tuple[int, ...]:
        if self.kind != "shift":
            return ()
        return (self.start,) if self.end is None else (self.start, self.end)

    def dates(self, rows: Rows) -> list[str]:
        """Those of a shift, in words."""
        return [place(rows.series, rows.position_at(time)) for time in self.steps]

    def log_pvalue(self, fit: Regression, gain: float, count: int) -> float:
        """It allows for the search that found the pattern."""
        if self.kind == "shift" and self.end is None:
            return log_supremum_tail(fit.statistic(gain, 1), _SHIFT_TRIM) + math.log(self.odds)
        return fit.log_pvalue(gain, count) + math.log(self.odds)


def strongest(
    patterns: Iterator[Pattern], null: Regression, alternative: Regression, level: float
) -> Pattern | None:
    ranked = []
    for pattern in patterns:
        if pattern.gain is None:
            gains = null.gains(pattern.columns(null.times))
            gain, count = float(gains[-1]), len(gains)
        else:
            gain, count = pattern.gain, min(2 * pattern.harmonics, math.ceil(pattern.period) - 1)
        if (log_pvalue := pattern.log_pvalue(null, gain, count)) < math.log(level):
            ranked.append((log_pvalue, gain, count, pattern))
    for _, gain, count, pattern in sorted(ranked, key=lambda entry: entry[0])[:3]:
        if null.bic(gain, count + len(pattern.steps)) < alternative.bic():
            return pattern
        beside = alternative.gains(pattern.columns(alternative.times))[-1]
        if pattern.log_pvalue(alternative, beside, count) < math.log(level):
            return pattern
    return None


def trend(rows: Rows) -> Pattern:
    return Pattern("trend", lambda times: rows.clock[times, None] / len(rows.x) - 0.5)


def replicate_levels(rows: Rows) -> Pattern:
    return Pattern("replicates", rows.replicate_constants)


def season(rows: Rows, period: float, odds: float, null: Regression) -> Pattern | None:
    """With the number of harmonics that is most significant."""
    most = min(int(period // 2), _HARMONICS[-1], null.df // 4)
    if most < 1:
        return None
    gains = null.gains(harmonics(rows.clock[null.times], period, most))
    sizes = {count: min(2 * count, len(gains)) for count in (*_HARMONICS, most) if count <= most}
    count = min(sizes, key=lambda count: null.log_pvalue(gains[sizes[count] - 1], sizes[count]))
    if not is_usual(odds):
        parts = np.diff(np.append(gains, gains[-1])[1::2][:count], prepend=0.0)
        beat = period / (int(parts.argmax()) + 1)
        if not beat.is_integer() and parts.max() > parts.sum() / 2:
            odds *= _CYCLE_ODDS
    columns = partial(_waves, rows, period, count)
    return Pattern("season", columns, odds, period, count, gain=float(gains[sizes[count] - 1]))


def shift(rows: Rows, null: Regression) -> Pattern:
    """The best single step in the constant."""
    clock = rows.clock[null.times]
    order = np.argsort(clock, kind="stable")
    size, ascending = len(order), clock[order]
    edge = max(int(_SHIFT_TRIM * size), 4)
    before = np.arange(edge, size - edge + 1)

    def best_start(residuals: Floats, explained: Floats) -> int:
        sums = np.cumsum(residuals[order])[before - 1]
        gains = sums**2 / np.maximum(before - explained, 1e-6 * before)
        return int(ascending[before[np.argmax(gains)]])

    spanned = np.cumsum(null.basis[order], axis=0)[before - 1]
    starts = {best_start(null.residuals, np.einsum("ij,ij->i", spanned, spanned))}
    # Lags absorb a large step, which the plain means then date better.
    starts.add(best_start(null.y - null.y.mean(), before**2 / size))
    start = min(starts)
    if len(starts) > 1:
        start = max(
            starts, key=lambda s: null.gains(np.column_stack([clock >= s, clock == s]) * 1.0)[-1]
        )
    return Pattern(
        "shift", lambda times: (rows.clock[times, None] >= start) * 1.0, _STEP_ODDS, start=start
    )


def spell(rows: Rows, null: Regression) -> Pattern | None:
    """A shift and a return, which no single step resembles."""
    clock = rows.clock[null.times]
    order = np.argsort(clock, kind="stable")
    sums = np.cumsum(null.y[order] - null.y.mean())
    first, last = sorted((int(sums.argmin()) + 1, int(sums.argmax()) + 1))
    if min(first, last - first, len(clock) - last) < max(_SHIFT_TRIM * len(clock), 4):
        return None
    start, end = clock[order[[first, last]]].tolist()

    def during(times: Positions) -> Floats:
        return np.asarray(
            ((rows.clock[times, None] >= start) & (rows.clock[times, None] < end)) * 1.0
        )

    return Pattern("shift", during, _SPELL_ODDS, start=start, end=end)


def _waves(rows: Rows, period: float, count: int, times: Positions) -> Floats:
    return harmonics(rows.clock[times], period, count)
