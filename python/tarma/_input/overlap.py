"""Finds where the future starts among values without labels, from the past that they repeat."""

from __future__ import annotations

from typing import Any

import numpy as np

from .numbers import Floats


def first_new_position(
    past: Floats, after: Floats | None, skipped: int, given: Floats, count: int, what: str
) -> int:
    """Each array has a row for each variable. The fit dropped `skipped` values and `after`."""
    size, length = past.shape[1], given.shape[1]
    if count <= length < size + count and _recycles(past, given):
        return 0
    usual = [start for start in (skipped, 0) if start + size <= length]
    for start in usual:
        if _repeats(past, given[:, start : start + size]):
            return int(start + size)
    remedy = f"Pass only the {count} future values, or the fitted values followed by them"
    ends = _ends_of_the_past(past, given)
    if ends:
        futures = [given[:, end : end + count] for end in ends if end + count <= length]
        if any(not np.array_equal(futures[0], other, equal_nan=True) for other in futures):
            raise ValueError(f"{what} repeats the fitted values at several places. {remedy}")
        return ends[0]
    if length >= max(size, count + min(size, count)):  # too many to be only the future
        starts = {*usual, max(length - count - size, 0), *_likeliest_start(past, given)}
        if any(resembles(past, given[:, start : start + size]) for start in starts):
            raise ValueError(
                f"{what} seems to hold the fitted values, but they have changed, so the place of "
                f"the first future value is not certain. {remedy}"
            )
    if after is not None and length and not _repeats(after[:, :length], given[:, : after.shape[1]]):
        raise ValueError(
            f"the fit ends {after.shape[1]} rows before its input did, as values were missing, and "
            f"the forecast starts there. But {what} does not start with the values that it had in "
            "those rows. Pass the whole of it: the fitted values, followed by those to use"
        )
    return 0


def resembles(past: Floats, other: Floats) -> bool:
    """Whether these could be the same values, revised, rounded or rescaled."""
    for old, new in zip(past, other, strict=True):
        both = np.isfinite(old) & np.isfinite(new)
        if both.sum() < 3:
            continue
        old, new = old[both], new[both]
        rare = old != np.median(old)
        if rare.any() and np.mean(old[rare] == new[rare]) > 0.8:
            return True
        with np.errstate(all="ignore"):
            if np.corrcoef(old, new)[0, 1] > 0.8:
                return True
    return False


def _recycles(past: Floats, given: Floats) -> bool:
    """Whether the past, which has no cycle of its own, is repeated end to end as a scenario."""
    size = past.shape[1]
    return (
        given.shape[1] > size + 2
        and np.array_equal(given[:, size:], given[:, :-size])
        and _is_telling(past, size // 2)
    )


def _likeliest_start(past: Floats, given: Floats) -> list[int]:
    """Where the changes in `given` are much like the first changes in the past, if anywhere."""
    row = np.argmax([len(np.unique(values)) for values in past])
    with np.errstate(all="ignore"):
        old, new = (np.nan_to_num(np.diff(values[row])) for values in (past, given))
        if len(old) < 3:
            return []
        new, old = new[: len(new) - max(len(old) - 200, 0)], old[:200]
        power = np.correlate(new**2, np.ones(len(old))) * (old @ old)
        likeness = np.nan_to_num(np.correlate(new, old) / np.sqrt(power))
    return [int(likeness.argmax())] if likeness.max() > 0.6 else []


def _repeats(past: Floats, other: Floats) -> bool:
    """A value that was missing may have been filled in since."""
    return bool(((past == other) | np.isnan(past)).all())


def _ends_of_the_past(past: Floats, given: Floats) -> list[int]:
    """The positions that follow all the fitted values, or a tail too telling to be chance."""
    size, length = past.shape[1], given.shape[1]
    ends: Any = np.flatnonzero((given == past[:, -1:]).all(axis=0)) + 1
    for back in range(2, min(size, 200) + 1):  # thins the candidates, before each is compared
        old = past[:, -back, None]
        same = (given[:, np.maximum(ends - back, 0)] == old) | np.isnan(old)
        ends = ends[same.all(axis=0) | (ends < back)]
        if len(ends) < 2:
            break
    whole = [
        int(end) for end in ends[ends >= size][:100] if _repeats(past, given[:, end - size : end])
    ]
    if whole:
        return whole
    # The last values, given again and no more, are a scenario.
    for end in ends[(ends > 1) & (ends < min(size, length))][::-1][:100]:
        if _repeats(past[:, -end:], given[:, :end]) and _is_telling(past, int(end)):
            return [int(end)]
    return []


def _is_telling(past: Floats, count: int) -> bool:
    """Whether the last `count` values would hardly come again, by chance or in a cycle."""
    row = max(past, key=lambda values: len(np.unique(values)))
    tail = row[-count:][~np.isnan(row[-count:])]
    if len(np.unique(row)) == len(row):
        return True
    changes = tail[np.diff(tail, prepend=np.nan) != 0]
    surprise = -sum(np.log(np.mean(row == value)) for value in changes[-40:])
    return bool(surprise > 12) and row.tobytes().count(row[-count:].tobytes()) == 1
