"""Plots of a fit."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from .._options.checks import choice
from .._results.diagnostics import residual_correlogram
from .._results.report import titled
from . import simulated
from .style import BLUE, GREY, LIGHT_GREY, VERMILION, axes, finish, time_axis, value_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .._results.fit import FitResult


def draw(fit: FitResult, kind: str, ax: Axes | None) -> Axes:
    kinds: dict[str, Callable[[FitResult, Axes | None], Axes]] = {
        "regimes": _regimes,
        "profile": _profile,
        "acf": partial(_correlogram, function="acf", squares=False),
        "pacf": partial(_correlogram, function="pacf", squares=False),
        "acf-squared": partial(_correlogram, function="acf", squares=True),
        "pacf-squared": partial(_correlogram, function="pacf", squares=True),
        "spectrum": simulated.spectrum,
        "density": simulated.density,
    }
    return kinds[choice("kind", kind, tuple(kinds))](fit, ax)


def _regimes(fit: FitResult, ax: Axes | None) -> Axes:
    ax = axes(ax)
    values = fit._values
    times, xlabel = time_axis(np.arange(len(values)) if fit._labels is None else fit._labels)
    lower = np.asarray(fit.in_lower)
    ax.plot(times, values, color=LIGHT_GREY, linewidth=1)
    for rows, marker, colour, label in (
        (lower, "v", BLUE, f"lower: {fit._describe_variable()} ≤ {fit.threshold:.4g}"),
        (~lower, "^", VERMILION, "upper"),
    ):
        size = 5 if fit.nobs < 500 else 2
        points = times[-fit.nobs :][rows], values[-fit.nobs :][rows]
        ax.plot(*points, marker, color=colour, markersize=size, label=label)
    if not fit.model.external:
        ax.axhline(fit.threshold, color=GREY, linestyle=":", linewidth=1)
    return finish(ax, titled("Regimes", fit.name), xlabel, value_label(fit.name))


def _profile(fit: FitResult, ax: Axes | None) -> Axes:
    if not len(fit.thresholds):
        raise ValueError("the threshold was given, so it has no profile. Let the fit search for it")
    ax = axes(ax)
    steps = (
        np.append(fit.thresholds, fit._profile_end),
        np.append(fit.ssr_profile, fit.ssr_profile[-1]),
    )
    ax.plot(*steps, drawstyle="steps-post", color=BLUE)
    ax.plot(fit.threshold, fit.ssr, "o", color=VERMILION, label=f"estimate {fit.threshold:.4g}")
    if not fit._has_ma():
        ax.axvspan(
            *fit.threshold_interval(),
            ymax=0.87,
            color=LIGHT_GREY,
            alpha=0.5,
            linewidth=0,
            label="95% interval",
        )
    xlabel = f"threshold (delay {fit.delay})"
    return finish(ax, titled("SSR profile", fit.name), xlabel, "sum of squared residuals")


def _correlogram(fit: FitResult, ax: Axes | None, function: str, squares: bool) -> Axes:
    correlations = getattr(residual_correlogram(fit, None, squares), function)
    ax = axes(ax)
    lags = np.arange(1, len(correlations) + 1)
    bound = 1.96 / np.sqrt(fit.nobs)
    ax.axhspan(
        -bound, bound, color=LIGHT_GREY, alpha=0.5, linewidth=0, label="95% band of white noise"
    )
    ax.axhline(0, color=GREY, linewidth=0.8)
    ax.vlines(lags, 0, correlations, color=BLUE)
    ax.plot(lags, correlations, "o", color=BLUE, markersize=4)
    ax.locator_params(axis="x", integer=True)
    title = titled("Squared residuals" if squares else "Residuals", fit.name)
    return finish(ax, title, "lag", function.upper())
