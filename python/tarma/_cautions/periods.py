"""The periods at which a season is worth testing."""

from __future__ import annotations

import math

import numpy as np

from .._input.labels import likely_periods
from .._input.numbers import Floats
from .rows import Rows

# Of years, weeks and days, in the steps that data usually come in.
_USUAL = (4, 7, 12, 24, 52, 52.1775, 168, 365, 365.25)
_LONGEST_FOLDED = 60


def candidate_periods(rows: Rows) -> dict[float, float]:
    """Each with the odds against it: about how many others could have been picked instead."""
    clock = rows.clock[rows.times] - rows.clock[rows.times].min()
    span = int(clock.max()) + 1
    odds: dict[float, float] = {12.0: 4.0}
    if span <= 4 * len(rows.x):
        for values in (rows.residuals, rows.y[rows.times]):
            power = _periodogram(clock, values, span)
            for period in (_best_fold(power, span), *_at_the_peak(power, span)):
                odds[period] = 10.0 if period in _USUAL else 3.0 * span
    odds |= dict.fromkeys(map(float, likely_periods(rows.series.any_labels)), 2.0)
    return {period: against for period, against in odds.items() if 2 <= period <= span / 2}


def is_usual(odds: float) -> bool:
    return odds <= 10


def _periodogram(clock: np.ndarray, values: Floats, span: int) -> Floats:
    """Finer than the Fourier frequencies, and in units of its mean."""
    values = values - values.mean()
    limit = 4 * values.std()
    length = 2 ** math.ceil(math.log2(span * (4 if span < 50_000 else 2)))
    power = np.abs(np.fft.rfft(np.bincount(clock, values.clip(-limit, limit)), length)) ** 2
    return np.asarray(power / (power.mean() or 1.0))


def _best_fold(power: Floats, span: int) -> float:
    """The whole period whose harmonics, taken together, stand out most."""
    periods = np.arange(2, max(min(_LONGEST_FOLDED, span // 4), 2) + 1)
    multiples = np.arange(1, 13)
    frequencies = multiples / periods[:, None]
    exists = frequencies <= 0.5
    heights = power[np.rint(np.minimum(frequencies, 0.5) * 2 * (len(power) - 1)).astype(int)]
    scores = ((heights - 1) * exists).sum(axis=1) / np.sqrt(exists.sum(axis=1))
    return float(periods[np.argmax(scores)])


def _at_the_peak(power: Floats, span: int) -> list[float]:
    """The period of the highest peak, and the round ones that the data cannot tell from it."""
    length = 2 * (len(power) - 1)
    lowest = math.ceil(2 * length / span)
    if lowest >= len(power) - 1:
        return []
    peak = lowest + int(np.argmax(power[lowest:-1]))
    left, top, right = np.log(power[peak - 1 : peak + 2] + 1e-100)
    offset = (left - right) / (2 * (left - 2 * top + right)) if top > max(left, right) else 0.0
    period = length / (peak + float(offset))
    near = [p for p in (*_USUAL, round(period)) if abs(1 / p - 1 / period) * span < 0.3]
    digits = max(math.ceil(math.log10(50 * span / period**2)), 0)
    return [*map(float, near), round(period, digits)]
