"""The fan of a forecast."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .._results.report import titled
from .style import BLUE, GREY, axes, finish, time_axis, value_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .._results.forecast import Forecast


def fan(forecast: Forecast, ax: Axes | None) -> Axes:
    ax = axes(ax)
    past, xlabel = time_axis(forecast._history_times)
    future, _ = time_axis(forecast._times)
    if isinstance(forecast._times, np.ndarray):
        xlabel = "steps ahead"
    elif xlabel == "position":
        future = future + len(past)
    times = np.concatenate([past[-1:], future])

    def joined(values: Any) -> Any:
        return np.concatenate([forecast._history[-1:], values])

    ax.plot(past, forecast._history, color=GREY, label="observed")
    ax.plot(times, joined(forecast.mean), color=BLUE, linestyle="--", label="mean")
    bands = [(forecast.level, forecast.lower, forecast.upper, 0.15)]
    if forecast.level > 0.6:
        lower, upper = np.quantile(forecast.paths, [0.25, 0.75], axis=0)
        bands.insert(0, (0.5, lower, upper, 0.3))
    for level, lower, upper, opacity in bands:
        label = f"{100 * level:g}% band"
        ax.fill_between(
            times, joined(lower), joined(upper), color=BLUE, alpha=opacity, linewidth=0, label=label
        )
    return finish(ax, titled("Forecast", forecast.name), xlabel, value_label(forecast.name))
