"""Fits of AR, ARMA, TAR and TARMA models."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping
from typing import Any, Literal

from . import _core
from ._input.columns import check_term_names
from ._input.messages import ErrorsInUsersTerms, in_users_terms
from ._input.season import with_season
from ._input.series import Series, as_series, shares_shocks
from ._input.shared_clock import SharedClock
from ._options.checks import Criterion, Trim
from ._options.design import SWITCH, Missing, Season, Switch, Transform, Transition
from ._options.fit import CovType, FitSettings, Lags, fit_settings, settings_for
from ._running.progress import ProgressBar
from .exceptions import ConvergenceWarning
from .results._fit_summary import troubles
from .results.fit import FitResult


def fit(
    x: Any,
    ar: Lags | Criterion | Mapping[str, Lags | Criterion] = 1,
    ma: Lags | Mapping[str, Lags] = 0,
    delay: int | Iterable[int] = 1,
    *,
    threshold: Any = None,
    trim: Trim | None = None,
    intercept: bool = True,
    threshold_variable: Any = None,
    cov_type: CovType = "classic",
    max_order: int | None = None,
    n_regimes: int | Literal["bic"] = 2,
    transition: Transition = "step",
    variance: Literal["common", "regime"] = "common",
    downweight: float = 0.0,
    hold_back: int | None = None,
    transform: Transform = None,
    missing: Missing = "raise",
    exog: Any = None,
    trend: bool = False,
    season: Season = None,
    switch: Switch = SWITCH,
    threshold_weights: Iterable[float] | None = None,
    n_threads: int | None = None,
    progress: bool | None = None,
) -> FitResult:
    """Fits a threshold model, by least squares unless told otherwise. In regime j,

    ``x[t] = const[j] + sum(ar[j][k] x[t-k]) + sum(ma[j][k] e[t-k]) + covariates + e[t]``,

    and j is the number of thresholds that lie below ``x[t - delay]``.

    Raises ValueError or TypeError on bad input. Warns with ConvergenceWarning if the search does
    not converge or ends on the stability boundary.

    Parameters
    ----------
    x
        A series, or `Replicates`.
    ar, ma
        An order, a list of lags, or ``{"lower": ..., "upper": ...}`` with one of those for each of
        two regimes. Without MA terms, ``ar`` may be ``"aic"`` or ``"bic"``, which chooses an order
        for each of two regimes, or one for all of more. The third argument is ``ma``, and not
        ``delay`` as in the tests.
    delay
        ``x[t - delay]`` sets the regime. Of several, the one that fits best is kept.
    threshold
        By default the best of the candidates within ``trim``. More than two regimes take a tuple.
    trim
        The least share of the rows in a regime: by default 0.25, or 0.1 if there may be more than
        two. A pair gives the quantiles between which thresholds are tried.
    intercept
        Whether the model has a constant.
    threshold_variable
        Another series that sets the regime, or ``"time"``, which dates breaks. `Replicates` break
        together, on their shared clock.
    cov_type
        ``"classic"`` standard errors; ``"hc0"``, which allow a changing variance; ``"hac"``, which
        allow autocorrelation too; or ``"cluster"``, which allow any dependence within a replicate.
    n_regimes
        From 1, the linear model, to 6, or to 25 for breaks; or ``"bic"``. The search for more than
        two takes no MA terms. It is exact for three, and for more if every term switches.
    transition
        How two regimes without MA terms meet: in a ``"step"``; at a ``"kink"``, where the line
        bends but does not jump; or smoothly, by a ``"logistic"`` or ``"exponential"`` function.
    variance
        ``"regime"`` gives each regime its own, and maximises the Gaussian likelihood.
    downweight
        From 0 to 1. 0.5 gives a fit that outliers do not move, and lists them.
    transform
        ``"sqrt"``, ``"log"`` or ``"log1p"``. The model is on that scale, and so are its thresholds,
        fitted values and responses. Forecasts come back on the scale of the data.
    hold_back
        Values to condition on, at the start and after each gap. Fits that share it share their
        rows, so that their AIC and BIC can be compared.
    max_order
        The highest order that AIC or BIC tries.
    missing
        ``"skip"`` uses the complete rows of a series with gaps. MA terms are filtered through them.
    exog, trend, season
        More regressors, taken at time t: one column or several; a linear trend; a constant for each
        position of a period such as ``12``, or pairs of sines and cosines as in ``(365.25, 3)``.
    switch
        The terms that differ between regimes, of ``"const"``, ``"ar"``, ``"ma"``, ``"exog"``,
        ``"trend"``, ``"season"``, the names of the columns of ``exog``, and single lags such as
        ``"ar1"``. The rest are common. An order that is chosen includes the lags named.
    threshold_weights
        The regime is set by the sum of ``w[j] * x[t - delay - j]``. ``(1, -1)`` is the last change.
    n_threads, progress
        The number of threads, on which no result depends, and whether to show a bar.

    Returns
    -------
    FitResult
        The estimates and their intervals, with methods to check, forecast and plot them.

    Examples
    --------
    >>> lynx = np.log10(tarma.datasets.lynx())
    >>> round(tarma.fit(lynx, ar=2, delay=2).threshold, 3)
    3.31
    >>> tarma.fit(tarma.datasets.nile(), 0, threshold_variable="time", n_regimes="bic").boundaries
    (27,)
    """
    settings = fit_settings(
        ar=ar,
        ma=ma,
        delay=delay,
        threshold=threshold,
        trim=trim,
        intercept=intercept,
        threshold_variable=threshold_variable,
        cov_type=cov_type,
        max_order=max_order,
        n_regimes=n_regimes,
        transition=transition,
        variance=variance,
        downweight=downweight,
        hold_back=hold_back,
        transform=transform,
        missing=missing,
        trend=trend,
        season=season,
        switch=switch,
        threshold_weights=threshold_weights,
        n_threads=n_threads,
    )
    series = as_series(x, None if settings.by_time else threshold_variable, exog, missing)
    result = run_fit(series, settings_for(series, settings), progress)
    for trouble in troubles(result):
        warnings.warn(trouble, ConvergenceWarning, stacklevel=2)
    return result


def run_fit(series: Series, settings: FitSettings, progress: bool | None = False) -> FitResult:
    """`settings` are those that `settings_for` returns."""
    has_ma = settings.lower_ma or settings.upper_ma
    series = with_season(series, settings.design.season)
    stored = series.stored()
    with (
        ProgressBar(progress, "starts" if has_ma else "candidates") as bar,
        ErrorsInUsersTerms(series, by_time=settings.by_time),
    ):
        fields = _core.fit(stored, settings, bar)
    if fields["_suspect"]:
        fields["_suspect"] = in_users_terms(fields["_suspect"], series)
    if series.variable is not None and not fields["model"].external:  # a linear model has none
        after = None if series.after is None or series.exog is None else series.after[1:]
        series = series._replace(variable=None, variable_name=None, after=after)
        stored = series.stored()
    thresholds, ssr, end, _ = fields["_searches"][0]
    if fields["_by_time"]:
        thresholds = SharedClock(series).labels(thresholds)
    if covariates := fields["_covariate_names"] + fields["_variable_slopes"]:
        check_term_names(fields["_param_names"])
        fields["model"]._fitted_beside(covariates)
    fields |= {
        "thresholds": thresholds,
        "ssr_profile": ssr,
        "intercept": settings.intercept,
        "cov_type": _cov_type(settings, series),
        "name": series.name,
        "version": _core.VERSION,
        "_profile_end": end,
        "_series": stored,
        "_settings": settings,
    }
    result = object.__new__(FitResult)  # its constructor would take a fifth of a short fit
    vars(result).update(fields)
    return result


def _cov_type(settings: FitSettings, series: Series) -> str:
    """The name of the standard errors that the fit has."""
    if shares_shocks(series.replicates):
        return "hac over time" if settings.cov_type == "hac" else "clustered by time"
    if settings.downweight and settings.cov_type in ("classic", "hc0"):
        return "sandwich"
    return settings.cov_type
