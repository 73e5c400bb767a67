"""The coefficients of a fit on other data."""

from __future__ import annotations

from dataclasses import fields
from typing import Any

import numpy as np

from .. import _core
from .._cautions.caution import as_notes
from .._input.clock import first_time, with_fitted_calendar
from .._input.columns import Column, column_names, exog_names, select_columns
from .._input.labels import last_axis
from .._input.messages import ErrorsInUsersTerms, holiday_notes
from .._input.numbers import Floats
from .._input.replicates import ReplicatesRecord, replicate_names
from .._input.season import applied_positions
from .._input.series import Series, as_series
from .._input.shared_clock import check_one_clock
from .._input.time_effects import has_time_effects
from .._options import checks
from .._options.fit import is_time
from .._report import Report, format_threshold, titled
from ._fit_record import FitRecord


def report(applied: FitRecord) -> Report:
    """Sets the errors on the new data beside those of the fit."""
    source = applied._original
    counts = np.bincount(applied._row_regimes, minlength=len(applied.sigmas))
    table = [["regime", "rows", "RMSE", "in the fit"]]
    table += [
        [name, str(count), f"{new:#.4g}" if count else "-", f"{old:#.4g}"]
        for name, count, new, old in zip(
            applied._regimes(), counts, applied.sigmas, source.sigmas, strict=True
        )
    ]
    lost = f"; {applied._rows_lost} lost to missing values" if applied._rows_lost else ""
    facts = [
        ("Rows", f"{applied.nobs}{lost}"),
        (
            "RMSE",
            f"{applied.sigma2**0.5:.6g} one step ahead ({source.sigma2**0.5:.6g} in the fit)",
        ),
    ]
    if applied.boundaries:
        ends = ", ".join(map(format_threshold, applied.boundaries))
        facts.insert(0, ("Regimes", f"by {applied._describe_variable()}, divided at {ends}"))
    title = titled("A fit applied to other data", applied.name)
    notes = as_notes(applied.cautions)
    notes += holiday_notes(applied._data, applied._settings.design.missing)
    return Report(title, facts, table if applied.boundaries else (), notes)


def apply_fit(
    fit: FitRecord, x: Any, threshold_variable: Any, exog: Any, missing: Any, start: Any
) -> dict[str, Any]:
    """The fields of the `AppliedFit` of these data."""
    fitted, design = fit._data, fit._settings.design
    missing = design.missing if missing is None else missing
    # BIC may have chosen one regime, which needs no variable.
    if fit.model.upper is None or (is_time(threshold_variable) and fit._by_time):
        threshold_variable = None
    _check_given("threshold_variable", fitted.variable, threshold_variable)
    _check_given("exog", fitted.exog, exog)
    is_for_each = isinstance(x, ReplicatesRecord) and set(column_names(exog)) == set(
        replicate_names(x.data)
    )
    if not is_for_each:
        exog = select_columns(exog, fitted.exog_names)
    axis = last_axis(fitted.any_labels)
    series = as_series(x, threshold_variable, exog, missing, is_estimated=False, fitted=axis)
    if not len(series.values):
        raise ValueError("the series has no values. Pass those to which the fit is to be applied")
    series = _in_order(series, fitted.exog_names)
    series = with_fitted_calendar(fitted, series)
    if fit._by_time:
        check_one_clock(series)
    first = _first_time(fit, series, start)
    positions = applied_positions(fitted, series, design.season, first)
    series = series._replace(season_positions=positions)

    with ErrorsInUsersTerms(series):
        found = _core.apply(fit, series._asdict(), missing, first, _values_held_back(fit))
    found |= {
        "name": series.name,
        "_series": series.stored(),
        "_settings": fit._settings._replace(design=design._replace(missing=missing)),
    }
    kept = {field.name: getattr(fit, field.name) for field in fields(FitRecord)}
    return kept | found | {"_source": fit, "_first_time": first}


def _check_given(name: str, fitted: Floats | None, given: Any) -> None:
    if fitted is None and given is not None:
        raise ValueError(f"the fit has no {name}. Leave it out")
    if fitted is not None and given is None:
        raise ValueError(f"the fit reads {name}. Pass its values at the times of the new series")


def _first_time(fit: FitRecord, series: Series, start: Any) -> int:
    """When the series begins on the fit's clock, or 0 if nothing in the model depends on that."""
    fitted, design = fit._data, fit._settings.design
    start = None if start is None else checks.integer("start", start)
    has_season = design.season is not None
    follows_clock = design.trend or fit._by_time or has_time_effects(fitted.replicates)
    if not (follows_clock or has_season):
        return 0
    counts_season = has_season and fitted.season_positions is None
    return first_time(fitted, series, start, counts_time=follows_clock or counts_season)


def _in_order(series: Series, names: tuple[str, ...]) -> Series:
    """The covariates in the fit's order: by name if both sides have names."""
    given = series.exog_names
    if series.exog is None:
        return series
    unnamed = exog_names([Column(None)] * len(names))
    if set(given) != set(names) and not (len(given) == len(names) and unnamed in (given, names)):
        raise ValueError(
            f"exog has the columns {list(given)}, and the fit has {list(names)}. Pass the same"
        )
    order = [given.index(name) for name in names] if set(given) == set(names) else range(len(names))
    after = series.after
    if after is not None:
        after = np.vstack([after[: -len(names)], after[-len(names) :][list(order)]])
    return series._replace(exog=series.exog[list(order)], exog_names=names, after=after)


def _values_held_back(fit: FitRecord) -> int:
    """As many as the fit conditioned on, so that on its own data the rows are its own."""
    if not fit._rows_lost and not len(fit._outlier_times):
        replicates = fit._data.replicates
        starts = np.cumsum([0, *(replicates["lengths"] if replicates else ())])
        return int(fit._row_times[0] - starts[starts <= fit._row_times[0]][-1])
    settings = fit._settings
    weights = len(settings.design.threshold_weights) or 1
    has_delay = fit.model.upper is not None and not fit._by_time
    return max(settings.hold_back or 0, (max(settings.delays) + weights - 1) * has_delay)
