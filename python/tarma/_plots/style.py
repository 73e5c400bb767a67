"""What all plots share."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .._running.optional import require

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# From Okabe and Ito's palette for the colour-blind. Nothing is told apart by colour alone.
BLUE = "#0072B2"
VERMILION = "#D55E00"
GREY = "#666666"
LIGHT_GREY = "#CCCCCC"


def axes(ax: Axes | None) -> Axes:
    if ax is None:
        _, ax = require("matplotlib.pyplot", "plot()").subplots(
            figsize=(7, 3.8), layout="constrained"
        )
    elif not hasattr(ax, "plot"):
        raise TypeError(f"ax must be a Matplotlib Axes, not {ax!r:.60}")
    assert ax is not None
    return ax


def finish(ax: Axes, title: str, xlabel: str, ylabel: str) -> Axes:
    """Labels the plot. The text may hold users' names, so none of it is read as mathematics."""
    ax.set_title(title, loc="left", parse_math=False, usetex=False)
    ax.set_xlabel(xlabel, parse_math=False, usetex=False)
    ax.set_ylabel(ylabel, parse_math=False, usetex=False)
    ax.spines[["top", "right"]].set_visible(False)
    dates = require("matplotlib.dates", "plot()")
    if isinstance(locator := ax.xaxis.get_major_locator(), dates.AutoDateLocator):
        ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))
    entries = len(ax.get_legend_handles_labels()[0])
    if entries:
        # A band of its own above the data, so that it hides none of them.
        low, high = ax.get_ylim()
        ax.set_ylim(
            low,
            high * (high / low) ** 0.14 if ax.get_yscale() == "log" else high + 0.14 * (high - low),
        )
        ax.legend(
            loc="upper left",
            ncols=entries,
            frameon=False,
            fontsize="small",
            borderaxespad=0.1,
            columnspacing=1.2,
        )
    return ax


def time_axis(times: Any) -> tuple[Any, str]:
    """Coordinates for an index, and the label of their axis."""
    name = getattr(times, "name", None)
    if hasattr(times, "to_timestamp"):
        times = times.to_timestamp()
    if getattr(times, "tz", None) is not None:
        times = times.tz_localize(None)
    values = np.asarray(times)
    if values.dtype.kind in "iufM" or getattr(times, "inferred_type", "") in ("date", "datetime"):
        return values, "time" if name is None else str(name)
    return np.arange(len(values)), "position"


def value_label(name: Any) -> str:
    return "value" if name is None else str(name)
