"""Checks the types of options. The core checks their ranges and how they combine."""

from __future__ import annotations

import operator
import os
from collections.abc import Iterable, Mapping
from itertools import islice
from typing import Any, Literal, TypeAlias

import numpy as np

from .. import _core

Criterion: TypeAlias = Literal["aic", "bic"]
Trim: TypeAlias = float | tuple[float, float]

CRITERIA = ("aic", "bic")
BOOLEANS = (bool, np.bool_)


def integer(name: str, value: Any, bits: int = 31) -> int:
    """`bits` is the width of the core's type for it."""
    if type(value) is not int:
        if isinstance(value, BOOLEANS) or not hasattr(value, "__index__") or np.ndim(value):
            raise TypeError(f"{name} must be an integer, not {value!r:.60}")
        value = operator.index(value)
    if value.bit_length() > bits:
        raise ValueError(f"{name} is far outside its limits. Use a smaller number")
    return int(value)


def count(name: str, value: Any) -> int:
    return integer(name, value, 63)


def number(name: str, value: Any) -> float:
    if type(value) is float:
        return value
    if not isinstance(value, str | bytes | bool | np.bool_ | np.complexfloating):
        try:
            return float(value)
        except (TypeError, OverflowError):
            pass
    raise TypeError(f"{name} must be a number, not {value!r:.60}")


def share(name: str, value: Any) -> float:
    result = number(name, value)
    if not 0 < result < 1:
        raise ValueError(
            f"{name} must be a share between 0 and 1, such as 0.05 or 0.95, but is {value}"
        )
    return result


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, BOOLEANS):
        raise TypeError(f"{name} must be True or False, not {value!r:.60}")
    return bool(value)


def choice(name: str, value: Any, choices: tuple[str | None, ...]) -> Any:
    if not (value is None or isinstance(value, str)) or value not in choices:
        raise ValueError(
            f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r:.60}"
        )
    return value


def is_several(value: Any) -> bool:
    return (
        type(value) not in (int, float)  # the usual answer, at a tenth of the cost
        and isinstance(value, Iterable)
        and not isinstance(value, str | bytes | Mapping)
        and getattr(value, "ndim", 1) != 0
    )


def at_most(name: str, values: Iterable[Any], limit: int) -> list[Any]:
    items = list(islice(values, limit + 1))
    if len(items) > limit:
        raise ValueError(f"{name} lists more values than the limit of {limit:,}. Use fewer")
    return items


def delays(value: Any) -> tuple[int, ...]:
    if not is_several(value):
        return (integer("delay", value),)
    return tuple(integer("each delay", item) for item in at_most("delay", value, _core.MAX_DELAYS))


def trim_range(value: Any) -> tuple[float, float]:
    if not is_several(value):
        lower = number("trim", value)
        return lower, 1 - lower
    ends = list(islice(value, 3))
    if len(ends) != 2:
        raise ValueError(f"trim must be a share or a pair (lower, upper), not {value!r:.60}")
    return number("trim", ends[0]), number("trim", ends[1])


def threads(value: Any) -> int:
    """0 tells the core to follow OpenMP's current limit."""
    if value is None:
        return 0
    result = integer("n_threads", value)
    if result < 1:
        raise ValueError(f"n_threads must be at least 1, or None for all cores, but is {result}")
    return result


def seed_from(rng: Any) -> int:
    """An integer that fits 64 bits is its own seed, so that ``rng=result.seed`` repeats a run.

    Drawn seeds have 53 bits, which survive JSON readers that hold only doubles.
    """
    if rng is None:
        return int.from_bytes(os.urandom(8), "little") >> 11
    if isinstance(rng, int | np.integer) and 0 <= rng < 2**64:
        return int(rng)
    try:
        return int(np.random.default_rng(rng).integers(2**53))
    except (TypeError, ValueError) as error:
        raise type(error)(
            f"rng must be None, a non-negative integer or a numpy Generator, not {rng!r:.60}"
        ) from None
