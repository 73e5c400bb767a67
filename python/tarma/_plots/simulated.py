"""Plots that set the data against a long simulation of their fitted model."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .._input.numbers import Floats
from .._results.report import titled
from .._running.optional import require
from .style import BLUE, GREY, LIGHT_GREY, axes, finish, value_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .._results.fit import FitResult

_RUNS = 200
_RUN_LENGTH = 512
_BURN_IN = 100


def spectrum(fit: FitResult, ax: Axes | None) -> Axes:
    signal = require("scipy.signal", "The spectrum")
    runs, label = _simulate(fit)
    ax = axes(ax)
    # The same window for both, so that both are blurred alike.
    segment = min(max(len(fit._values) // 2, min(len(fit._values), 16)), _RUN_LENGTH // 2)
    for rows, colour, style, name in (
        (fit._values[None], GREY, "--", "data"),
        (runs, BLUE, "-", label),
    ):
        frequencies, power = signal.welch(
            rows - rows.mean(), nperseg=segment, nfft=512, detrend=False
        )
        ax.semilogy(frequencies[1:-1], power.mean(axis=0)[1:-1], style, color=colour, label=name)
    return finish(
        ax, titled("Spectrum", fit.name), "frequency (cycles per step)", "spectral density"
    )


def density(fit: FitResult, ax: Axes | None) -> Axes:
    stats = require("scipy.stats", "The density")
    runs, label = _simulate(fit)
    ax = axes(ax)
    low, high = np.quantile(runs, [0.001, 0.999])
    grid = np.linspace(min(low, fit._values.min()), max(high, fit._values.max()), 200)
    bins = int(np.clip(np.sqrt(len(fit._values)) * 1.2, 5, 60))
    ax.hist(fit._values, bins=bins, density=True, color=LIGHT_GREY, edgecolor="white", label="data")
    ax.plot(grid, stats.gaussian_kde(runs.ravel())(grid), color=BLUE, label=label)
    return finish(ax, titled("Distribution", fit.name), value_label(fit.name), "density")


def _simulate(fit: FitResult) -> tuple[Floats, str]:
    """About 100,000 values in runs that continue the data, and their label.

    A fitted model is often stable only near the data, so one long run from zero would explode. A
    run that strays ten times the data's range is left out, and the label says so. The seeds are
    fixed, so that a plot repeats, and an external variable is repeated end to end.
    """
    steps = _BURN_IN + _RUN_LENGTH
    centre, reach = fit._values.mean(), 10 * np.ptp(fit._values)
    runs = []
    for run in range(_RUNS):
        times = np.arange(run * steps, (run + 1) * steps)
        variable = None if fit._variable is None else fit._variable.take(times, mode="wrap")
        try:
            path = fit.forecast(steps, n_paths=1, threshold_variable=variable, rng=run).paths[0]
        except ValueError:  # it exploded
            continue
        if np.abs(path - centre).max() < reach:
            runs.append(path[_BURN_IN:])
    lost = 1 - len(runs) / _RUNS
    if lost > 0.9:
        raise ValueError(
            f"the fitted model explodes in {lost:.0%} of its simulations, so it has no spectrum or "
            "density. Remove any trend from the series, or fit fewer terms"
        )
    return np.array(runs), f"model (less {lost:.1%} of runs, which diverged)" if lost else "model"
