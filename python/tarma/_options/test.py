"""The options of a test."""

from __future__ import annotations

from typing import Any, Literal, TypeAlias, TypedDict

from .. import _core
from . import checks
from .design import DesignSettings, design_settings

Bootstrap: TypeAlias = Literal["iid", "wild", "wild-normal", "fixed-regressor", "rank"]
NullFit: TypeAlias = Literal["ols", "mle"]

_BOOTSTRAPS = ("iid", "wild", "wild-normal", "fixed-regressor", "rank", None)


class TestSettings(TypedDict):
    """Plain data, so that it travels to workers and is stored with results."""

    order: int | str | tuple[int, ...]
    delays: tuple[int, ...]
    trim: tuple[float, float]
    bootstrap: str | None
    n_resamples: int
    robust: bool
    null_fit: str
    max_order: int | None
    seed: int
    n_threads: int
    design: DesignSettings
    ma: int
    n_regimes: tuple[int, int]
    stop_after: int | None
    regulated: str | None  # only in a unit-root test


def test_settings(
    order: Any = "aic",
    delay: Any = 1,
    trim: Any = None,
    bootstrap: Any = "iid",
    n_resamples: Any = 10_000,
    robust: Any = False,
    null_fit: Any = "ols",
    max_order: Any = None,
    rng: Any = None,
    n_threads: Any = None,
    *,
    design: DesignSettings | None = None,
    ma: Any = 0,
    n_regimes: Any = (1, 2),
    stop_after: Any = None,
    regulated: str | None = None,
) -> TestSettings:
    regimes = _regimes(n_regimes)
    return {
        "order": _order(order),
        "delays": checks.delays(delay),
        "trim": checks.trim_range((0.1 if regimes[1] > 2 else 0.25) if trim is None else trim),
        "bootstrap": checks.choice("bootstrap", bootstrap, _BOOTSTRAPS),
        "n_resamples": checks.count("n_resamples", n_resamples),
        "robust": checks.flag("robust", robust),
        "null_fit": checks.choice("null_fit", null_fit, ("ols", "mle")),
        "max_order": None if max_order is None else checks.integer("max_order", max_order),
        "seed": checks.seed_from(rng),
        "n_threads": checks.threads(n_threads),
        "design": design or design_settings(),
        "ma": checks.integer("ma", ma),
        "n_regimes": regimes,
        "stop_after": None if stop_after is None else checks.count("stop_after", stop_after),
        "regulated": regulated,
    }


def with_defaults(stored: TestSettings) -> TestSettings:
    """Settings stored before an option existed gain its default."""
    return test_settings(rng=0) | stored


def _order(value: Any) -> int | str | tuple[int, ...]:
    if isinstance(value, str):
        return str(checks.choice("order, if not an integer or lags,", value, checks.CRITERIA))
    if type(value) is int or not checks.is_several(value):
        return checks.integer("order", value)
    listed = checks.at_most("order", value, _core.MAX_ORDER)
    lags = sorted(checks.integer("each lag of order", lag) for lag in listed)
    return len(lags) if lags == list(range(1, len(lags) + 1)) else tuple(lags)


def _regimes(value: Any) -> tuple[int, int]:
    if not isinstance(value, tuple | list) or len(value) != 2:
        raise TypeError(
            "n_regimes must be a pair, the regimes under the null and under the alternative: "
            f"(1, 2), (1, 3) or (2, 3), not {value!r:.60}"
        )
    return checks.integer("n_regimes", value[0]), checks.integer("n_regimes", value[1])
