"""The options of a fit."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any, Literal, NamedTuple, TypeAlias, get_args

from .. import _core
from .._input.series import Series
from .._input.shared_clock import SharedClock, check_one_clock
from . import checks
from .design import SWITCH, DesignSettings, check_switch, checked_transition, design_settings

CovType: TypeAlias = Literal["classic", "hc0", "hac", "cluster"]
Lags: TypeAlias = int | Iterable[int]

_COV_TYPES = get_args(CovType)
_PLAIN_TYPES = frozenset({bool, int, float, str, type(None)})  # equal only if they mean the same


class FitSettings(NamedTuple):
    """Checked options. One that a stored fit lacks has its default."""

    lower_ar: str | list[int]
    upper_ar: str | list[int]
    lower_ma: str | list[int]
    upper_ma: str | list[int]
    delays: tuple[int, ...]
    thresholds: tuple[Any, ...]  # empty if searched; labels of times until `settings_for`
    trim: tuple[float, float]
    intercept: bool
    by_time: bool
    cov_type: str
    max_order: int | None
    n_regimes: int | str
    variance: str
    downweight: float
    hold_back: int | None
    n_threads: int
    design: DesignSettings
    transition: str = "step"


def is_time(threshold_variable: Any) -> bool:
    if isinstance(threshold_variable, str) and threshold_variable != "time":
        raise TypeError(
            f"threshold_variable must be a series or 'time', not the text or file name "
            f"{threshold_variable!r:.60}. Pass the column itself"
        )
    return isinstance(threshold_variable, str)


def fit_settings(**options: Any) -> FitSettings:
    """Checks options of `fit`. The others take its defaults. The threshold variable is not read."""
    if options.get("switch") is SWITCH:
        del options["switch"]
    is_plain = _PLAIN_TYPES.issuperset(map(type, options.values()))
    return _checked_once(**options) if is_plain else _checked(**options)


def _checked(
    *,
    ar: Any = 1,
    ma: Any = 0,
    delay: Any = 1,
    threshold: Any = None,
    trim: Any = None,
    intercept: Any = True,
    threshold_variable: Any = None,
    cov_type: Any = "classic",
    max_order: Any = None,
    n_regimes: Any = 2,
    variance: Any = "common",
    downweight: Any = 0.0,
    hold_back: Any = None,
    transition: Any = "step",
    n_threads: Any = None,
    **design: Any,
) -> FitSettings:
    by_time = is_time(threshold_variable)
    if isinstance(n_regimes, str):
        count = checks.choice("n_regimes, if not an integer,", n_regimes, ("bic",))
    else:
        count = checks.integer("n_regimes", n_regimes)
    if trim is None:
        trim = _core.FIT_TRIM if count in (1, 2) else _core.FIT_TRIM_OF_SEVERAL
    lower_ar, upper_ar = _by_regime("ar", ar, count)
    lower_ma, upper_ma = _by_regime("ma", ma, count)
    return FitSettings(
        lower_ar=lower_ar,
        upper_ar=upper_ar,
        lower_ma=lower_ma,
        upper_ma=upper_ma,
        delays=checks.delays(delay),
        thresholds=_thresholds(threshold, by_time, count),
        trim=checks.trim_range(trim),
        intercept=checks.flag("intercept", intercept),
        by_time=by_time,
        cov_type=checks.choice("cov_type", cov_type, _COV_TYPES),
        max_order=None if max_order is None else checks.integer("max_order", max_order),
        n_regimes=count,
        variance=checks.choice("variance", variance, ("common", "regime")),
        downweight=checks.number("downweight", downweight),
        hold_back=None if hold_back is None else checks.integer("hold_back", hold_back),
        n_threads=checks.threads(n_threads),
        design=design_settings(**design),
        transition=checked_transition(transition),
    )


# A loop of short fits repeats its options, and checking them would take a seventh of its time.
_checked_once = lru_cache(typed=True)(_checked)

FIT_OPTIONS = frozenset({*(_checked.__kwdefaults__ or ()), *DesignSettings._fields})


def settings_for(series: Series, settings: FitSettings) -> FitSettings:
    """Checks what needs the series, and turns the labels of given breaks into its times."""
    check_switch(settings.design, series.exog_names)
    if not settings.by_time:
        return settings
    check_one_clock(series)
    if not settings.thresholds:
        return settings
    clock = SharedClock(series)
    times = tuple(float(clock.time_of(label)) for label in settings.thresholds)
    return settings._replace(thresholds=times)


def _thresholds(threshold: Any, by_time: bool, count: int | str) -> tuple[Any, ...]:
    if threshold is None:
        return ()
    # A (year, month) index has a tuple for a label.
    is_label = by_time and count == 2 and isinstance(threshold, tuple) and len(threshold) > 1
    several = checks.is_several(threshold) and not is_label
    listed = checks.at_most("threshold", threshold, 100) if several else [threshold]
    if not listed:
        raise ValueError("threshold is empty. Give the thresholds, or None to search for them")
    return tuple(value if by_time else checks.number("threshold", value) for value in listed)


def _by_regime(name: str, terms: Any, count: int | str) -> tuple[str | list[int], str | list[int]]:
    if type(terms) is int or not isinstance(terms, Mapping):
        lags = _lags(name, terms)
        return lags, lags
    if set(terms) != {"lower", "upper"}:
        raise ValueError(
            f"{name} must have the keys 'lower' and 'upper', but has {list(terms)!r:.60}. "
            "Use 0 for a regime without such terms"
        )
    lower, upper = _lags(name, terms["lower"]), _lags(name, terms["upper"])
    if count != 2 and lower != upper:
        raise ValueError(
            f"{name} can differ between the regimes only with n_regimes=2. Give one order or list "
            "of lags for all"
        )
    return lower, upper


def _lags(name: str, lags: Any) -> str | list[int]:
    if name == "ar" and isinstance(lags, str):
        return str(checks.choice("ar, if not an order or lags,", lags, checks.CRITERIA))
    if checks.is_several(lags):
        listed = checks.at_most(name, lags, _core.MAX_ORDER)
        return [checks.integer(f"each lag of {name}", lag) for lag in listed]
    order = checks.integer(name, lags)
    if not 0 <= order <= _core.MAX_ORDER:
        raise ValueError(f"the order {name} must be from 0 to {_core.MAX_ORDER}, but is {order}")
    return list(range(1, order + 1))
