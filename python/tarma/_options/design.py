"""The options that describe a model beside its lags. Tests and fits share them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any, Literal, NamedTuple, TypeAlias, get_args

from .. import _core
from . import checks

Missing: TypeAlias = Literal["raise", "skip"]
Season: TypeAlias = int | tuple[float, int] | None
Transform: TypeAlias = Literal["sqrt", "log", "log1p"] | None
Transition: TypeAlias = Literal["step", "kink", "logistic", "exponential"]
Switch: TypeAlias = str | Iterable[str]

SWITCH = ("const", "ar", "ma")
MOMENTUM = (1.0, -1.0)  # as threshold weights
_TERMS = (*SWITCH, "trend", "season")
_TRANSITIONS = get_args(Transition)
_SINGLE_LAG = re.compile("(ar|ma)([1-9][0-9]{0,8})")


class DesignSettings(NamedTuple):
    """Checked options. A call that does not offer one, or was stored before it, has its default."""

    missing: str = "raise"
    trend: bool = False
    season: tuple[float, int] | None = None  # the period and harmonics; 0 is a constant a position
    switch: tuple[str, ...] = SWITCH
    threshold_weights: tuple[float, ...] = ()
    transform: str | None = None

    def named_lags(self, kind: str) -> list[int]:
        """The single lags of "ar" or of "ma" that `switch` names, ascending."""
        if self.switch == SWITCH:
            return []
        matches = filter(None, map(_SINGLE_LAG.fullmatch, self.switch))
        return sorted({int(match[2]) for match in matches if match[1] == kind})


def design_settings(
    *,
    missing: Any = "raise",
    trend: Any = False,
    season: Any = None,
    switch: Any = SWITCH,
    threshold_weights: Any = None,
    transform: Any = None,
) -> DesignSettings:
    """Checks the user's options."""
    return DesignSettings(
        transform=checks.choice("transform", transform, ("sqrt", "log", "log1p", None)),
        missing=checks.choice("missing", missing, ("raise", "skip")),
        trend=checks.flag("trend", trend),
        season=None if season is None else _season(season),
        switch=SWITCH if switch is SWITCH else _switch(switch),
        threshold_weights=() if threshold_weights is None else weights(threshold_weights),
    )


def check_switch(design: DesignSettings, exog_names: Sequence[str]) -> None:
    """Call it once the columns of exog are known."""
    known = (*_TERMS, "exog", *exog_names) if exog_names else _TERMS
    for name in design.switch:
        if name not in known and not _SINGLE_LAG.fullmatch(name):
            raise ValueError(
                f"switch names {name!r:.60}, which is no term of the model. "
                f"Choose from {', '.join(map(repr, known))} and single lags such as 'ar1'"
                f"{'' if exog_names else ', or pass exog'}"
            )


def checked_transition(value: Any) -> Any:
    """Checks the option of a fit or a model."""
    return checks.choice("transition", value, _TRANSITIONS)


def weights(value: Any) -> tuple[float, ...]:
    if not checks.is_several(value):
        raise TypeError(f"threshold_weights must be numbers such as (1, -1), not {value!r:.60}")
    listed = checks.at_most("threshold_weights", value, _core.MAX_LAG)
    if not listed:
        raise ValueError("threshold_weights is empty. Give numbers such as (1, -1), or None")
    return tuple(checks.number("each of threshold_weights", weight) for weight in listed)


def describe_variable(name: str, delay: int, weights: Sequence[float]) -> str:
    """Such as ``x[t-2]`` or ``x[t-1] - x[t-2]``."""

    def term(lag: int, weight: float) -> str:
        size = "" if abs(weight) == 1 else f"{abs(weight):g} "
        return f"{'-' if weight < 0 else '+'} {size}{name}[{f't-{lag}' if lag else 't'}]"

    terms = [term(lag, weight) for lag, weight in enumerate(weights or (1,), delay) if weight]
    if len(terms) > 4:
        terms[2:-1] = ["+ ..."]
    return " ".join(terms).removeprefix("+ ")


def on_model_scale(name: Any, design: DesignSettings) -> Any:
    """The name of the series as the model takes it, such as ``log(x)``. It may be None."""
    if design.transform is None:
        return name
    return f"{design.transform}({'x' if name is None else name})"


def on_data_scale(
    thresholds: Sequence[float], design: DesignSettings, *, self_exciting: bool
) -> list[float]:
    """The thresholds without the transform. Empty if that would not change or describe them."""
    is_one_value = design.threshold_weights in ((), (1.0,))
    if design.transform is None or not (self_exciting and is_one_value):
        return []
    return [_core.untransformed(threshold, design.transform) for threshold in thresholds]


def describe_covariates(design: DesignSettings, exog_names: Sequence[str]) -> list[str]:
    """Each term beside the lags, and whether it switches."""
    switch = set(design.switch)
    # A name in switch is a term's before it is a column's.
    own_terms = {*SWITCH, *(term for term in ("trend", "season") if getattr(design, term))}
    terms = [(name, {name, "exog"} - own_terms) for name in exog_names]
    if design.trend:
        terms.append(("a trend", {"trend"}))
    if design.season is not None:
        period, harmonics = design.season
        shape = f" in {harmonics} harmonic{'s' * (harmonics > 1)}" if harmonics else ""
        terms.append((f"a season of {period:g}{shape}", {"season"}))
    return [f"{text} ({'switching' if names & switch else 'common'})" for text, names in terms]


def _season(value: Any) -> tuple[float, int]:
    if not checks.is_several(value):
        return checks.number("season", value), 0
    pair = list(islice(value, 3))
    if len(pair) != 2 or checks.integer("the harmonics of season", pair[1]) < 1:
        raise ValueError(
            "season must be a period such as 12, or a period and a number of harmonics from 1 such "
            f"as (365.25, 3), not {value!r:.60}"
        )
    return checks.number("the period of season", pair[0]), int(pair[1])


def _switch(value: Any) -> tuple[str, ...]:
    if isinstance(value, str):
        return (value,)
    if not checks.is_several(value):
        raise TypeError(f"switch must list terms, such as ('const', 'ar'), not {value!r:.60}")
    return tuple(map(str, checks.at_most("switch", value, 1000)))
