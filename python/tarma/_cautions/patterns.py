"""Patterns in time that can pass for a threshold: a season, a trend, a shift in level.

Each is sought under the null, where regimes cannot absorb it. It counts if it is significant
there, and is either significant beside the regimes too or fits at least as well as they do. A shift
also counts if the regimes are little more than its two stretches.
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
from .regression import Regression, correlation, log_supremum_tail
from .rows import Rows, harmonics

_SHIFT_TRIM = 0.05
# Against a season that is mostly one wave with a fractional period. A stochastic cycle, such as
# the lynx's, can keep such a beat for many turns.
_CYCLE_ODDS = 3000.0
# Against one step, beside the search for its date, and against a step and its return. Regimes that
# last long imitate both.
_STEP_ODDS, _SPELL_ODDS = 6.0, 3000.0
_HARMONICS = (1, 3, 6, 12)
_MOST_REPLICATES = 32  # that are searched one by one


class Pattern(NamedTuple):
    kind: str
    columns: Callable[[Positions], Floats]  # at these times
    odds: float = 1.0  # against it beforehand, by which its p-value is multiplied
    period: float = 0.0
    harmonics: int = 0
    start: int = 0  # of a shift, on the clock of the rows
    end: int | None = None  # if the level returns
    replicate: int | None = None  # if only that one shifts
    gain: float | None = None  # in the SSR of the null, if the search for it found that

    @property
    def steps(self) -> tuple[int, ...]:
        if self.kind != "shift":
            return ()
        return (self.start,) if self.end is None else (self.start, self.end)

    def dates(self, rows: Rows) -> list[str]:
        """Those of a shift, in words."""
        positions = (rows.position_at(time, self.replicate) for time in self.steps)
        everywhere = self.replicate is None
        return [place(rows.series, position, everywhere=everywhere) for position in positions]

    def log_pvalue(self, fit: Regression, gain: float, count: int) -> float:
        """It allows for the search that found the pattern."""
        if self.kind == "shift" and self.end is None:
            return log_supremum_tail(fit.statistic(gain, 1), _SHIFT_TRIM) + math.log(self.odds)
        return fit.log_pvalue(gain, count) + math.log(self.odds)


def strongest(
    patterns: Iterator[Pattern],
    null: Regression,
    alternative: Regression,
    regimes: Positions,
    level: float,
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
        columns = pattern.columns(alternative.times)
        if pattern.log_pvalue(alternative, alternative.gains(columns)[-1], count) < math.log(level):
            return pattern
        # Where a gap hides the jump, the regimes fit as well as the step that they follow.
        if pattern.steps and abs(correlation(columns[:, 0], regimes.astype(float))) > 0.8:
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


def shift(rows: Rows, null: Regression, replicate: int | None = None) -> Pattern:
    """The best single step in the constant: of all the rows, or of those of one replicate."""
    clock = rows.clock[null.times]
    own = rows.belong(replicate, null.times)
    latest_first = np.flatnonzero(own)[np.argsort(clock[own], kind="stable")][::-1]
    size = len(latest_first)
    edge = max(int(_SHIFT_TRIM * size), 4)
    after = np.arange(edge, size - edge + 1)

    def best_start(residuals: Floats, explained: Floats) -> int:
        sums = np.cumsum(residuals[latest_first])[after - 1]
        gains = sums**2 / np.maximum(after - explained, 1e-6 * after)
        return int(clock[latest_first[after[np.argmax(gains)] - 1]])

    def gain_with_pulse(start: int) -> float:
        columns = np.column_stack([clock >= start, clock == start]) & own[:, None]
        return float(null.gains(columns * 1.0)[-1])

    spanned = np.cumsum(null.basis[latest_first], axis=0)[after - 1]
    starts = {best_start(null.residuals, np.einsum("ij,ij->i", spanned, spanned))}
    # Lags absorb a large step, which the plain means then date better.
    starts.add(best_start(null.y - null.y[own].mean(), after**2 / size))
    start = max(starts, key=gain_with_pulse) if len(starts) > 1 else min(starts)
    start = _dated_back(rows, null.times[own], start)
    columns = partial(rows.steps, [start], replicate)
    return Pattern("shift", columns, _STEP_ODDS, start=start, replicate=replicate)


def own_shifts(rows: Rows, null: Regression) -> Iterator[Pattern]:
    """The best step of each replicate alone."""
    sizes = np.bincount(rows.replicate[null.times])
    if 1 < len(sizes) <= _MOST_REPLICATES:
        for replicate in np.flatnonzero(sizes >= 12).tolist():
            yield shift(rows, null, replicate)._replace(odds=_STEP_ODDS * len(sizes))


def spell(rows: Rows, null: Regression) -> Pattern | None:
    """A shift and a return, which no single step resembles."""
    clock = rows.clock[null.times]
    order = np.argsort(clock, kind="stable")
    sums = np.cumsum(null.y[order] - null.y.mean())
    first, last = sorted((int(sums.argmin()) + 1, int(sums.argmax()) + 1))
    if min(first, last - first, len(clock) - last) < max(_SHIFT_TRIM * len(clock), 4):
        return None
    start, end = (_dated_back(rows, null.times, time) for time in clock[order[[first, last]]])

    def during(times: Positions) -> Floats:
        return np.asarray(
            ((rows.clock[times, None] >= start) & (rows.clock[times, None] < end)) * 1.0
        )

    return Pattern("shift", during, _SPELL_ODDS, start=start, end=end)


def _dated_back(rows: Rows, times: Positions, start: int) -> int:
    """Values just before a step may be at its new level and yet have no row, as after a gap."""
    row = int(np.argmax(rows.clock[times] == start))
    if row == 0 or rows.replicate[times[row - 1]] != rows.replicate[times[row]]:
        return int(start)
    old, new = rows.y[times[:row][-8:]].mean(), rows.y[times[row:][:8]].mean()
    for position in range(times[row] - 1, times[row - 1], -1):
        if not abs(rows.y[position] - new) < abs(new - old) / 2:
            break
        start = rows.clock[position]
    return int(start)


def _waves(rows: Rows, period: float, count: int, times: Positions) -> Floats:
    return harmonics(rows.clock[times], period, count)
