"""The same test on many series."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from . import _core
from ._input.panel import read_panel
from ._options.checks import Bootstrap, Criterion, NullFit, Trim, choice, test_settings
from ._results.panel import PanelResult
from ._results.test import TestResult
from ._running.chunks import run_in_chunks
from ._warnings import NOT_STATIONARY, NonStationaryWarning

if TYPE_CHECKING:
    from concurrent.futures import Executor


def suplm_panel(
    data: Any,
    order: int | Criterion = "aic",
    delay: int | Iterable[int] = 1,
    *,
    adjust: Literal["holm", "bh"] | None = "holm",
    executor: Executor | None = None,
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
) -> PanelResult:
    """Runs `suplm_test` on each of many series, and adjusts the p-values for their number.

    A series that cannot be tested is listed in the result's ``errors``, and costs none of the
    others.

    Parameters
    ----------
    data
        A wide pandas or polars DataFrame, a 2-D array with a series in each column, or a mapping
        from names to series of any lengths.
    adjust
        ``"holm"`` controls the chance of any false rejection, and ``"bh"`` (Benjamini-Hochberg)
        the expected share of false ones. None leaves the p-values as they are.
    executor
        Any ``concurrent.futures.Executor``, to which the series go in chunks. Each chunk uses one
        thread unless ``n_threads`` is given. The results do not depend on it.
    threshold_variable
        One series, which sets the regime of them all.

    The other options are those of `suplm_test`.
    """
    settings = test_settings(
        order, delay, trim, bootstrap, n_resamples, robust, null_fit, max_order, rng, n_threads
    )
    choice("adjust", adjust, ("holm", "bh", None))
    _core.check_test_settings(settings, threshold_variable is not None)
    names, readable, errors = read_panel(data, threshold_variable)

    members = [(series.values, series.variable, position) for position, series in readable.items()]
    chunks = run_in_chunks(
        executor,
        _test_chunk,
        lambda begin, end: (members[begin:end],),
        len(members),
        sum(len(member[0]) for member in members) / max(len(members), 1),
        settings,
        progress,
    )
    kind = "self-exciting" if threshold_variable is None else "external"
    results = {}
    tested = (outcome for chunk in chunks for outcome in chunk)
    for (values, variable, position), outcome in zip(members, tested, strict=True):
        if isinstance(outcome, str):
            errors[position] = outcome
        else:
            name = names[position]
            results[name] = TestResult(
                **outcome, name=name, _kind=kind, _settings=settings, _data=(values, variable)
            )
    _warn_if_not_stationary(results)
    return PanelResult(
        names=names,
        errors={names[position]: errors[position] for position in sorted(errors)},
        pvalues_adjusted=_adjusted(results, adjust),
        adjust=adjust,
        seed=settings["seed"],
        _results=results,
    )


def _test_chunk(*arguments: Any) -> list[dict[str, Any] | str]:
    """A worker can import this by name, unlike the compiled function."""
    return _core.test_members(*arguments)


def _adjusted(results: dict[Any, TestResult], adjust: str | None) -> dict[Any, float]:
    if adjust is None:
        return {name: result.pvalue for name, result in results.items()}
    # Counting the sample among the resamples keeps a p-value of 0 from surviving any adjustment.
    starts = [
        (round(result.pvalue * result.n_resamples) + 1) / (result.n_resamples + 1)
        if result.n_resamples
        else result.pvalue
        for result in results.values()
    ]
    adjusted = _core.adjust_pvalues(np.array(starts, dtype=float), adjust)
    return dict(zip(results, adjusted.tolist(), strict=True))


def _warn_if_not_stationary(results: dict[Any, TestResult]) -> None:
    names = [str(name) for name, result in results.items() if not result.stationary]
    if names:
        listed = ", ".join(names[:5]) + (", ..." if len(names) > 5 else "")
        message = f"In {len(names)} series ({listed}): {NOT_STATIONARY}"
        warnings.warn(message, NonStationaryWarning, stacklevel=3)
