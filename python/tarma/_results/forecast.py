"""Forecasts by simulation."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _core
from .._input.future import future_variable
from .._input.labels import future_labels, labelled
from .._input.numbers import Floats
from .._options import checks
from .._running.optional import require
from .report import Report, Reportable, fields_dict, jsonable, shortened, titled

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .fit import FitResult


@dataclass(frozen=True, eq=False, repr=False)
class Forecast(Reportable):
    """What `FitResult.forecast` found.

    Attributes
    ----------
    mean, lower, upper
        For each step, the mean and the band that covers with chance ``level``. With pandas input
        they continue its index, or count steps from 1 if it is irregular. The mean leaves out each
        step's own error, which is known to average 0, so its first step is exact.
    paths
        The simulated futures, in shape ``(n_paths, steps)``.
    seed
        ``rng=forecast.seed`` repeats the forecast.
    """

    mean: Any
    lower: Any
    upper: Any
    paths: Floats
    level: float
    seed: int
    name: Any
    _history: Floats
    _history_times: Any
    _times: Any

    def to_dict(self) -> dict[str, Any]:
        """The result without its paths, ready for JSON."""
        return fields_dict(self, "name mean lower upper level seed") | {
            "times": jsonable(self._times)
        }

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws the end of the series and the fan of the forecast."""
        from .._plots import forecast

        return forecast.fan(self, ax)

    def _report(self) -> Report:
        steps, hidden = shortened(range(len(self.mean)))
        times = self.mean.index[: len(steps)].astype(str) if hasattr(self.mean, "index") else None
        columns = np.column_stack([self.mean, self.lower, self.upper])
        table = [["", "mean", "lower", "upper"]]
        table += [
            [
                str(step + 1) if times is None else times[step],
                *(f"{value:#.5g}" for value in columns[step]),
            ]
            for step in steps
        ]
        facts = [("Band", f"{100 * self.level:g}%"), ("Paths", str(len(self.paths)))]
        notes = [f"{hidden} more steps are in mean, lower and upper."] if hidden else []
        return Report(titled("Forecast", self.name), facts, table, notes)


def run_forecast(
    fit: FitResult,
    steps: int,
    level: float,
    n_paths: int,
    innovations: str,
    threshold_variable: Any,
    rng: Any,
) -> Forecast:
    steps = checks.count("steps", steps)
    level = checks.number("level", level)
    seed = checks.seed_from(rng)
    fields = _core.forecast(
        fit.model,
        fit._residuals,
        fit._values,
        _whole_variable(fit, threshold_variable, steps),
        steps,
        level,
        checks.count("n_paths", n_paths),
        checks.choice("innovations", innovations, ("gaussian", "resample")) == "resample",
        seed,
    )
    history = fit._values[-max(3 * steps, 40) :].copy()
    labels = None if fit._labels is None else future_labels(fit._labels, steps)
    if labels is None:
        history_times, times = np.arange(1 - len(history), 1), np.arange(1, steps + 1)
        if fit._labels is not None:
            labels = require("pandas", "A result with an index").Index(times, name="step")
    else:
        history_times, times = fit._labels[-len(history) :], labels
    paths = fields.pop("paths").reshape(-1, steps)
    return Forecast(
        **{name: labelled(values, labels, name) for name, values in fields.items()},
        paths=paths,
        level=level,
        seed=seed,
        name=fit.name,
        _history=history,
        _history_times=history_times,
        _times=times,
    )


def _whole_variable(fit: FitResult, future: Any, steps: int) -> Floats | None:
    """The fitted threshold variable, followed by as many future values as the forecast needs."""
    if future is None:
        return fit._variable
    if fit._variable is None:
        raise ValueError("the series sets its own regime in this fit. Leave threshold_variable out")
    needed = future_variable(fit._data, future, max(steps - fit.delay, 0))
    return np.concatenate([fit._variable, needed])
