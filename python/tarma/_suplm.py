"""The tests of one series."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from typing import Any

from . import _core
from ._input.series import as_series
from ._options.checks import Bootstrap, Criterion, NullFit, Trim, test_settings
from ._results.test import TestResult
from ._running.progress import ProgressBar
from ._warnings import NOT_STATIONARY, NonStationaryWarning


def suplm_test(
    x: Any,
    order: int | Criterion = "aic",
    delay: int | Iterable[int] = 1,
    *,
    trim: Trim = 0.25,
    bootstrap: Bootstrap | None = "iid",
    n_resamples: int = 10_000,
    robust: bool = False,
    null_fit: NullFit = "ols",
    max_order: int | None = None,
    threshold_variable: Any = None,
    rng: Any = None,
    n_threads: int | None = None,
    progress: bool | None = None,
) -> TestResult:
    """Tests a linear autoregression against one that switches regime at a threshold.

    This is the sup-LM test of Giannerini, Goracci and Rahbek (arXiv:2201.00028).

    Parameters
    ----------
    x
        The series, in time order: a list, an array, or a pandas or polars column. Missing values
        at either end are dropped.
    order
        The autoregressive order, from 0 to 64, or ``"aic"`` or ``"bic"`` to choose it.
    delay
        ``x[t - delay]`` sets the regime. With several, the p-value accounts for the search.
    trim
        The share of rows at each end that is not tried as a threshold, or the pair of quantiles
        ``(lower, upper)`` between which thresholds are tried.
    bootstrap
        ``"iid"``, ``"wild"``, ``"wild-normal"``, ``"fixed-regressor"``, or None for the asymptotic
        test alone. If the variance may change, use ``"wild"`` with ``robust=True``.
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
    rng
        Anything that ``numpy.random.default_rng`` takes.
    n_threads
        By default OpenMP's current limit. No result depends on it.
    progress
        Whether to show a bar. By default one appears on long work, in a terminal or notebook.

    Raises ValueError or TypeError on bad input. Warns with NonStationaryWarning if the fitted
    autoregression is not stationary.
    """
    settings = test_settings(
        order, delay, trim, bootstrap, n_resamples, robust, null_fit, max_order, rng, n_threads
    )
    series = as_series(x, threshold_variable)
    with ProgressBar(progress, "resamples") as bar:
        fields = _core.suplm_test(series.values, series.variable, settings, bar)
    kind = "self-exciting" if series.variable is None else "external"
    return _with_warning(TestResult(**fields, name=series.name, _kind=kind, _settings=settings))


def break_test(
    x: Any,
    order: int | Criterion = "aic",
    *,
    trim: Trim = 0.15,
    bootstrap: Bootstrap | None = "iid",
    n_resamples: int = 10_000,
    robust: bool = False,
    null_fit: NullFit = "ols",
    max_order: int | None = None,
    rng: Any = None,
    n_threads: int | None = None,
    progress: bool | None = None,
) -> TestResult:
    """Tests for one change in the autoregression at an unknown time. Order 0 tests the mean.

    The options are those of `suplm_test`. The result's ``threshold`` is the last time in the first
    regime: a label of the pandas index, or else a position in ``x``, from 0.
    """
    settings = test_settings(
        order, 1, trim, bootstrap, n_resamples, robust, null_fit, max_order, rng, n_threads
    )
    series = as_series(x)
    with ProgressBar(progress, "resamples") as bar:
        fields = _core.break_test(series.values, settings, bar)
    last, candidates = int(fields["threshold"]), fields["thresholds"].astype(int)
    if series.labels is None:
        fields.update(threshold=last + series.skipped, thresholds=candidates + series.skipped)
    else:
        label = series.labels[last : last + 1].tolist()[0]
        fields.update(threshold=label, thresholds=series.labels[candidates])
    return _with_warning(TestResult(**fields, name=series.name, _kind="break", _settings=settings))


def _with_warning(result: TestResult) -> TestResult:
    if not result.stationary:
        warnings.warn(NOT_STATIONARY, NonStationaryWarning, stacklevel=3)
    return result
