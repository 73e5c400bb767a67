"""The tests of one series."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from typing import Any

from . import _core
from ._input.limits import check_test_length
from ._input.messages import ErrorsInUsersTerms
from ._input.season import with_season
from ._input.series import Series, as_series
from ._input.shared_clock import SharedClock, check_one_clock
from ._options.checks import Criterion, Trim
from ._options.design import (
    SWITCH,
    Missing,
    Season,
    Switch,
    Transform,
    check_switch,
    design_settings,
)
from ._options.kinds import BREAK, TestKind, threshold_kind
from ._options.test import N_RESAMPLES, Bootstrap, NullFit, TestSettings, test_settings
from ._running.progress import ProgressBar
from .exceptions import NonStationaryWarning
from .results.test import TestResult


def suplm_test(
    x: Any,
    order: int | Iterable[int] | Criterion = "aic",
    delay: int | Iterable[int] = 1,
    *,
    trim: Trim | None = None,
    bootstrap: Bootstrap | None = "iid",
    n_resamples: int = N_RESAMPLES,
    robust: bool = False,
    null_fit: NullFit = "ols",
    max_order: int | None = None,
    threshold_variable: Any = None,
    threshold_weights: Iterable[float] | None = None,
    ma: int = 0,
    n_regimes: tuple[int, int] = (1, 2),
    transform: Transform = None,
    missing: Missing = "raise",
    exog: Any = None,
    trend: bool = False,
    season: Season = None,
    switch: Switch = SWITCH,
    intercept: bool = True,
    stop_after: int | None = None,
    rng: Any = None,
    n_threads: int | None = None,
    progress: bool | None = None,
) -> TestResult:
    """Tests a linear autoregression against one that switches regime at a threshold.

    This is the sup-LM test of Giannerini, Goracci and Rahbek (arXiv:2201.00028). In the model

        x[t] = z' phi + z' psi I(x[t - delay] <= r) + e[t],   z = (1, x[t-1], ..., x[t-order]),

    the null is psi = 0, and the statistic is the largest LM statistic over the thresholds r.

    Raises ValueError or TypeError on bad input. Warns with NonStationaryWarning if the fitted
    autoregression is not stationary.

    Parameters
    ----------
    x
        The series, in time order: a list, an array, a pandas, polars or xarray column, or
        `Replicates`. Missing values at either end are dropped.
    order
        The autoregressive order, from 0 to 64; a list of lags, such as ``[1, 2, 12]``; or
        ``"aic"`` or ``"bic"``.
    delay
        ``x[t - delay]`` sets the regime. With several, the p-value accounts for the search.
    trim
        The share of rows at each end that is not tried as a threshold, or the pair of quantiles
        ``(lower, upper)`` between which thresholds are tried. By default 0.25; with three regimes
        it is the least share of each, by default 0.1.
    bootstrap
        ``"iid"``, ``"wild"``, ``"wild-normal"``, ``"fixed-regressor"``, ``"rank"``, ``"counts"``,
        or None for the asymptotic test alone. If the variance may change, use ``"wild"`` with
        ``robust=True``. For a skewed, rounded or floored scale, use ``"rank"``. For counts, use
        ``"counts"`` with ``transform="log1p"``.
    n_resamples
        The number of bootstrap resamples.
    robust
        Use the heteroskedasticity-robust statistic.
    null_fit
        ``"ols"``, or ``"mle"`` for the exact Gaussian likelihood, which reproduces the paper's
        tables. With ``"mle"`` the asymptotic p-value is too small for persistent series.
    max_order
        The highest order that AIC or BIC tries. By default a third of the smallest regime that
        the trim allows, within 1 to 12.
    threshold_variable
        Another series that sets the regime. It is lagged by ``delay``, which may then be 0.
    threshold_weights
        The regime is set by the sum of ``w[j] * x[t - delay - j]``. ``(1, -1)`` is the last change.
    ma
        The MA order, up to 12. The null is then an ARMA, and z also has its lagged residuals.
    n_regimes
        Under the null and under the alternative: ``(1, 2)``, ``(1, 3)`` or ``(2, 3)``.
    transform
        ``"sqrt"``, ``"log"`` or ``"log1p"``, which is ``log(1 + x)``. The model, and so
        ``threshold``, is on that scale. A threshold variable and ``exog`` stay as they are.
    missing
        ``"skip"`` uses the complete rows of a series with missing values or holes in its index.
    exog, trend, season
        More regressors, taken at time t: one column or several; a linear trend; a constant for each
        position of a period such as ``12``, or pairs of sines and cosines as in ``(365.25, 3)``.
    switch
        The terms that differ between regimes, of ``"const"``, ``"ar"``, ``"ma"``, ``"exog"``,
        ``"trend"``, ``"season"``, the names of the columns of ``exog``, and single lags such as
        ``"ar1"``. The rest are common. An order that is chosen includes the lags named.
    intercept
        Whether the model has a constant. Leave it out only of a series whose mean is 0.
    stop_after
        Stops at the resample that is the h-th at or above the statistic, which saves most of the
        work when the p-value is large (Besag and Clifford, 1991).
    rng
        Anything that ``numpy.random.default_rng`` takes. ``rng=result.seed`` repeats a run. An
        integer is the seed itself, while a generator is asked for one, so ``rng=1`` and
        ``default_rng(1)`` give different draws.
    n_threads
        No result depends on it. By default it follows ``OMP_NUM_THREADS`` and threadpoolctl, and is
        one in a forked child. ``OMP_THREAD_LIMIT`` caps any number.
    progress
        Whether to show a bar. By default one appears after a second, in a terminal or notebook.

    Returns
    -------
    TestResult
        After a rejection, read its ``cautions`` and its ``shape``.

    Examples
    --------
    >>> lynx = np.log10(tarma.datasets.lynx())
    >>> result = tarma.suplm_test(lynx, order=2, delay=2, rng=1)
    >>> round(result.statistic, 2), result.pvalue < 0.01
    (27.04, True)
    """
    kind = threshold_kind(threshold_variable)
    design = design_settings(
        transform=transform,
        missing=missing,
        trend=trend,
        season=season,
        switch=switch,
        threshold_weights=threshold_weights,
    )
    settings = test_settings(
        kind,
        design,
        order=order,
        delays=delay,
        trim=trim,
        bootstrap=bootstrap,
        n_resamples=n_resamples,
        robust=robust,
        null_fit=null_fit,
        max_order=max_order,
        ma=ma,
        n_regimes=n_regimes,
        intercept=intercept,
        stop_after=stop_after,
        rng=rng,
        n_threads=n_threads,
    )
    check_test_length(x, settings.ma, settings.n_regimes[1])
    series = as_series(x, threshold_variable, exog, missing)
    return run_test(kind, series, settings, progress)


def break_test(
    x: Any,
    order: int | Iterable[int] | Criterion = "aic",
    *,
    trim: Trim | None = None,
    bootstrap: Bootstrap | None = "iid",
    n_resamples: int = N_RESAMPLES,
    robust: bool = False,
    null_fit: NullFit = "ols",
    max_order: int | None = None,
    transform: Transform = None,
    missing: Missing = "raise",
    exog: Any = None,
    trend: bool = False,
    season: Season = None,
    switch: Switch = SWITCH,
    intercept: bool = True,
    stop_after: int | None = None,
    rng: Any = None,
    n_threads: int | None = None,
    progress: bool | None = None,
) -> TestResult:
    """Tests for one change in the autoregression at an unknown time. Order 0 tests the mean.

    The model is that of `suplm_test` with time in place of ``x[t - delay]``, and so are the
    options that it has. The result's ``threshold`` is the last time in the first regime: a label
    of the index, or else a position in ``x``, from 0. The default ``trim`` is 0.15.

    `Replicates` all break at one time of their shared clock, and ``trim`` is a share of all their
    rows.

    Returns
    -------
    TestResult
        Its ``threshold`` is the last time of the first regime.

    Examples
    --------
    >>> result = tarma.break_test(tarma.datasets.nile(), order=0, rng=1)
    >>> 1871 + result.threshold, result.pvalue
    (1898, 0.0)
    """
    design = design_settings(
        transform=transform, missing=missing, trend=trend, season=season, switch=switch
    )
    settings = test_settings(
        BREAK,
        design,
        order=order,
        trim=trim,
        bootstrap=bootstrap,
        n_resamples=n_resamples,
        robust=robust,
        null_fit=null_fit,
        max_order=max_order,
        intercept=intercept,
        stop_after=stop_after,
        rng=rng,
        n_threads=n_threads,
    )
    series = as_series(x, None, exog, missing)
    check_one_clock(series)
    return run_test(BREAK, series, settings, progress)


def run_test(
    kind: TestKind, series: Series, settings: TestSettings, progress: bool | None
) -> TestResult:
    """Runs a test in the core, and labels its result. Warnings point at the user's own call."""
    check_switch(settings.design, series.exog_names)
    stored = with_season(series, settings.design.season).stored()
    with ProgressBar(progress, "resamples") as bar, ErrorsInUsersTerms(series):
        fields = _core.test(kind.name, stored, settings, bar)
    if kind.by_time:
        clock = SharedClock(series)
        last, times = clock.label(fields["threshold"]), clock.labels(fields["thresholds"])
        fields.update(threshold=last, boundaries=(last,), thresholds=times)
    result = TestResult(**fields, name=series.name, _kind=kind, _settings=settings, _series=stored)
    if not result.stationary:
        warnings.warn(result._not_stationary(), NonStationaryWarning, stacklevel=3)
    return result
