"""Fits of TAR and TARMA models."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypeAlias

from . import _core
from ._input.series import as_series
from ._model import Model, Regime
from ._options import checks
from ._options.checks import Criterion, Trim
from ._results.fit import FitResult
from ._running.progress import ProgressBar
from ._warnings import ConvergenceWarning

_Lags: TypeAlias = int | Iterable[int]


def fit(
    x: Any,
    ar: _Lags | Criterion | Mapping[str, _Lags | Criterion] = 1,
    ma: _Lags | Mapping[str, _Lags] = 0,
    delay: int | Iterable[int] = 1,
    *,
    threshold: float | None = None,
    trim: Trim = 0.25,
    intercept: bool = True,
    threshold_variable: Any = None,
    cov_type: Literal["classic", "hc0"] = "classic",
    max_order: int | None = None,
    n_threads: int | None = None,
    progress: bool | None = None,
) -> FitResult:
    """Fits a two-regime TAR or TARMA model by least squares.

    Parameters
    ----------
    ar, ma
        An order, a list of lags, or ``{"lower": ..., "upper": ...}`` with one of those for each
        regime. Without MA terms, ``ar`` may be ``"aic"`` or ``"bic"``, which chooses each regime's
        order.
    delay
        ``x[t - delay]`` sets the regime. Of several, the one that fits best is kept.
    threshold
        By default the best of the candidates within ``trim``.
    intercept
        Whether each regime has a constant.
    cov_type
        ``"classic"`` standard errors, or ``"hc0"``, which allow a changing variance.

    The other options are those of `suplm_test`. Raises ValueError or TypeError on bad input. Warns
    with ConvergenceWarning if the search does not converge or ends on the stability boundary.
    """
    settings = {
        **_by_regime("ar", ar),
        **_by_regime("ma", ma),
        "delays": checks.delays(delay),
        "threshold": None if threshold is None else checks.number("threshold", threshold),
        "trim": checks.trim_range(trim),
        "intercept": checks.flag("intercept", intercept),
        "max_order": None if max_order is None else checks.integer("max_order", max_order),
        "cov_type": checks.choice("cov_type", cov_type, ("classic", "hc0")),
        "n_threads": checks.threads(n_threads),
    }
    series = as_series(x, threshold_variable)
    with ProgressBar(progress, "starts") as bar:
        fields = _core.fit(series.values, series.variable, settings, bar)
    model = Model(
        Regime(**fields.pop("lower")),
        Regime(**fields.pop("upper")),
        fields.pop("threshold"),
        fields.pop("delay"),
        external=series.variable is not None,
    )
    result = FitResult(
        **fields,
        model=model,
        intercept=bool(intercept),
        cov_type=cov_type,
        name=series.name,
        _series=series.stored(),
    )
    for trouble in result._troubles():
        warnings.warn(trouble, ConvergenceWarning, stacklevel=2)
    return result


def _by_regime(name: str, terms: Any) -> dict[str, str | list[int]]:
    if not isinstance(terms, Mapping):
        return dict.fromkeys((f"lower_{name}", f"upper_{name}"), _lags(name, terms))
    if set(terms) != {"lower", "upper"}:
        raise ValueError(
            f"{name} must have the keys 'lower' and 'upper', but has {list(terms)!r:.60}. "
            "Use 0 for a regime without such terms"
        )
    return {f"{regime}_{name}": _lags(name, lags) for regime, lags in terms.items()}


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
