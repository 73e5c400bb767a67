"""The test of threshold cointegration."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Literal

from . import _core
from ._input.messages import ErrorsInUsersTerms
from ._input.season import with_season
from ._input.series import Series, as_series
from ._options.checks import Criterion, Trim, flag, integer
from ._options.design import MOMENTUM, Missing, Season, design_settings
from ._options.kinds import COINTEGRATION
from ._options.test import N_RESAMPLES, test_settings
from ._running.progress import ProgressBar
from .exceptions import NonStationaryWarning
from .results.cointegration import CointegrationResult


def cointegration_test(
    y: Any,
    x: Any = None,
    order: int | Criterion = "aic",
    *,
    momentum: bool = False,
    trend: bool = False,
    season: Season = None,
    trim: Trim = 0.15,
    bootstrap: Literal["wild", "wild-normal", "iid"] = "wild",
    n_resamples: int = N_RESAMPLES,
    max_order: int | None = None,
    missing: Missing = "raise",
    stop_after: int | None = None,
    rng: Any = None,
    n_threads: int | None = None,
    progress: bool | None = None,
) -> CointegrationResult:
    """Tests whether y is tied to x in the long run, by a pull that may have two speeds.

    This is the test of Enders and Siklos (2001). The spread u is the residual of y on a constant,
    x, and any trend and season. In

        u[t] - u[t-1] = rho1 u[t-1] I(q <= r) + rho2 u[t-1] I(q > r) + lagged changes + e[t],

    the null is rho1 = rho2 = 0, and the statistic Phi is its F statistic at the best threshold r.
    A rejection shows cointegration, but not that the two speeds differ. The summary gives the call
    that tests that.

    The other options are those of `suplm_test`.

    Parameters
    ----------
    y
        The series, in time order.
    x
        One series or several at the same times, in any form that ``exog`` takes. Without it, this
        is the unit-root test of Enders and Granger (1998).
    order
        The number of lagged changes, from 0; or ``"aic"`` or ``"bic"``.
    momentum
        Whether q is the last change of the spread, ``u[t-1] - u[t-2]``, and not ``u[t-1]``.
    trend, season
        They enter the long-run regression.
    bootstrap
        A resample cumulates the fitted changes, and is regressed on the same x before it is
        tested. No asymptotic law applies.

    Returns
    -------
    CointegrationResult
        A small ``pvalue`` is evidence of cointegration. It has the ``long_run`` coefficients, the
        ``spread`` and the speeds of ``adjustment``.

    Examples
    --------
    >>> cost = np.random.default_rng(1).normal(size=200).cumsum()
    >>> margin = tarma.Model(tarma.Regime(ar=[0.3]), tarma.Regime(ar=[0.8])).simulate(200, rng=2)
    >>> result = tarma.cointegration_test(5 + cost + margin, cost, rng=1)
    >>> result.pvalue < 0.01, round(result.long_run["x1"], 1)
    (True, 0.9)
    """
    design = design_settings(
        missing=missing,
        trend=trend,
        season=season,
        threshold_weights=MOMENTUM if flag("momentum", momentum) else None,
    )
    settings = test_settings(
        COINTEGRATION,
        design,
        order=order if isinstance(order, str) else integer("order", order),
        trim=trim,
        bootstrap=bootstrap,
        n_resamples=n_resamples,
        max_order=max_order,
        stop_after=stop_after,
        rng=rng,
        n_threads=n_threads,
    )
    with _errors_of_x():
        series = _with_names_of_x(as_series(y, None, x, missing, replicates_allowed=False))
        stored = with_season(series, design.season).stored()
        with ProgressBar(progress, "resamples") as bar, ErrorsInUsersTerms(series):
            fields = _core.cointegration(stored, settings, bar)
    result = CointegrationResult(
        **fields, name=series.name, _kind=COINTEGRATION, _settings=settings, _series=stored
    )
    if not result.stationary:
        warnings.warn(result._not_stationary(), NonStationaryWarning, stacklevel=2)
    return result


def _with_names_of_x(series: Series) -> Series:
    """Calls the columns that have no name of their own x1, x2 and so on."""
    numbered = enumerate(series.exog_names, 1)
    names = tuple(f"x{number}" if name == f"exog{number}" else name for number, name in numbered)
    return series._replace(exog_names=names)


@contextmanager
def _errors_of_x() -> Iterator[None]:
    """x is read and checked as exog is, so the messages must be given its name."""
    try:
        yield
    except (ValueError, TypeError) as error:
        if type(error) in (ValueError, TypeError) and len(error.args) == 1:
            error.args = (COINTEGRATION.reworded(str(error)),)
        raise
