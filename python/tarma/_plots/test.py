"""Plots of a test."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .._results.report import format_pvalue, titled
from .style import BLUE, GREY, LIGHT_GREY, VERMILION, axes, finish, time_axis

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .._results.test import TestResult


def path(result: TestResult, ax: Axes | None) -> Axes:
    ax = axes(ax)
    if result._kind == "break":
        places, xlabel = time_axis(result.thresholds)
        xlabel = f"end of the first regime ({xlabel})"
    else:
        places, xlabel = result.thresholds, f"threshold (delay {result.delay})"
    peak = int(np.argmax(result.lm_path))
    ax.plot(places, result.lm_path, drawstyle="steps-post", color=BLUE, label="LM")
    ax.plot(
        places[peak],
        result.statistic,
        "o",
        color=VERMILION,
        label=f"supremum {result.statistic:.2f}",
    )
    ax.axhline(result.critical_values[0.05], color=GREY, linestyle="--", label="5% critical value")
    ax.set_ylim(bottom=0)
    return finish(ax, titled("LM path", result.name), xlabel, "LM statistic")


def bootstrap(result: TestResult, ax: Axes | None) -> Axes:
    if not result.n_resamples:
        raise ValueError("this test ran no bootstrap. Plot its path, or run it with a bootstrap")
    ax = axes(ax)
    pvalue = format_pvalue(result.pvalue, result.n_resamples)
    ax.hist(result.null_distribution, bins=50, density=True, color=LIGHT_GREY, label="resamples")
    ax.axvline(
        result.statistic,
        ymax=0.85,
        color=VERMILION,
        linewidth=2,
        label=f"observed {result.statistic:.2f}, p {pvalue if '<' in pvalue else '= ' + pvalue}",
    )
    return finish(ax, titled("Bootstrap distribution", result.name), "sup-LM statistic", "density")
