"""The result of one test."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Literal

import numpy as np

from .. import _core
from .._input.numbers import Floats
from .._model import Model, Regime
from .._options.checks import TestSettings, choice
from .._warnings import NOT_STATIONARY
from .report import Report, Reportable, fields_dict, format_pvalue, format_threshold, titled

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LEVELS = (0.1, 0.05, 0.01)


@dataclass(frozen=True, eq=False, repr=False)
class TestResult(Reportable):
    """What `suplm_test` or `break_test` found.

    Attributes
    ----------
    statistic, threshold, delay
        The largest LM statistic, and the smallest threshold and the delay that attain it.
    pvalue
        The share of resamples at or above the statistic; without a bootstrap, the asymptotic one.
    order, nobs
        The autoregressive order, and the rows left after the values conditioned on.
    thresholds, lm_path
        The usable candidates at ``delay``, and the LM statistic at each.
    delay_statistics
        The statistic at each delay that has a usable threshold.
    n_resamples, n_failed
        The resamples that count, and those left out for having no finite statistic.
    stationary
        Whether the fitted autoregression is stationary.
    seed
        ``rng=result.seed`` repeats the run.
    name
        The name of the series, if it had one.
    """

    __test__: ClassVar[bool] = False  # not a test case for pytest to collect

    statistic: float
    pvalue: float
    threshold: Any
    order: int
    delay: int
    nobs: int
    thresholds: Any
    lm_path: Floats
    delay_statistics: dict[int, float]
    n_resamples: int
    n_failed: int
    stationary: bool
    seed: int
    name: Any
    _kind: str
    _settings: TestSettings
    _null_regime: dict[str, Any]
    _draws: Floats | None
    # A panel keeps the data in place of the draws, which would be a hundred times larger.
    _data: tuple[Floats, Floats | None] | None = None

    @property
    def trim(self) -> tuple[float, float]:
        """The quantiles between which thresholds were tried."""
        return self._settings["trim"]

    @property
    def bootstrap(self) -> str | None:
        return self._settings["bootstrap"]

    @property
    def robust(self) -> bool:
        return self._settings["robust"]

    @property
    def null_fit(self) -> str:
        return self._settings["null_fit"]

    @property
    def null_model(self) -> Model:
        """The fitted autoregression."""
        return Model(Regime(**self._null_regime))

    @cached_property
    def null_distribution(self) -> Floats:
        """The statistic of each resample that counts. Empty without a bootstrap."""
        draws = self._draws
        if draws is None and self._data is not None and self.n_resamples:
            settings: TestSettings = {**self._settings, "seed": self.seed}
            draws = _core.suplm_test(*self._data, settings, None)["_draws"]
        return np.empty(0) if draws is None else draws

    @property
    def pvalue_interval(self) -> tuple[float, float] | None:
        """Where the p-value of endless resamples lies: Wilson's 95% interval. None without them."""
        if not self.n_resamples:
            return None
        p, weight = self.pvalue, 1.959963984540054**2 / self.n_resamples
        reach = math.sqrt(weight * p * (1 - p) + weight**2 / 4)
        lower, upper = ((p + weight / 2 + sign * reach) / (1 + weight) for sign in (-1, 1))
        return min(max(lower, 0.0), p), max(min(upper, 1.0), p)

    @property
    def pvalue_asymptotic(self) -> float | None:
        """None with several delays, since the limit law does not account for their search."""
        if len(self._settings["delays"]) > 1:
            return None
        return _core.asymptotic_pvalue(self.statistic, self.order + 1, self.trim)

    @property
    def critical_values(self) -> dict[float, float]:
        """At levels 0.1, 0.05 and 0.01: from the resamples, or else from the limit law."""
        if self.n_resamples:
            quantiles = np.quantile(self.null_distribution, [1 - level for level in _LEVELS])
            return dict(zip(_LEVELS, quantiles.tolist(), strict=True))
        return {
            level: _core.asymptotic_critical_value(level, self.order + 1, self.trim)
            for level in _LEVELS
        }

    def to_dict(self) -> dict[str, Any]:
        """The result, ready for JSON. ``seed`` stands in for the null distribution."""
        return fields_dict(
            self,
            "name statistic pvalue pvalue_interval pvalue_asymptotic critical_values threshold "
            "order delay nobs thresholds lm_path delay_statistics trim bootstrap robust null_fit "
            "n_resamples n_failed stationary seed",
        ) | {"null_model": self.null_model.to_dict()}

    def plot(self, kind: Literal["path", "bootstrap"] = "path", ax: Axes | None = None) -> Axes:
        """Draws the LM path with its critical value, or the resamples with the statistic."""
        choice("kind", kind, ("path", "bootstrap"))
        from .._plots import test

        return test.path(self, ax) if kind == "path" else test.bootstrap(self, ax)

    def _report(self) -> Report:
        is_break = self._kind == "break"
        chosen = self._settings["order"]
        how_chosen = (
            f", with the order chosen by {chosen.upper()}" if isinstance(chosen, str) else ""
        )
        variable = "x" if self._kind == "self-exciting" else "the threshold variable "
        change = (
            "at one time" if is_break else f"when {variable}[t-{self.delay}] crosses a threshold"
        )
        facts = [
            ("Null", f"one linear AR({self.order}){how_chosen}"),
            ("Alternative", f"its coefficients change {change}"),
            ("Order", str(self.order)),
            *([] if is_break else [("Delay", self._describe_delay())]),
            ("Rows", str(self.nobs)),
            ("Statistic", f"{self.statistic:.2f}{' (robust)' if self.robust else ''}"),
            ("First regime ends" if is_break else "Threshold", self._describe_threshold()),
            ("p-value", self._describe_pvalue()),
            (
                "Critical values",
                ", ".join(
                    f"{value:.2f} ({level:.0%})" for level, value in self.critical_values.items()
                ),
            ),
        ]
        title = "Sup-LM test for a break" if is_break else "Sup-LM test for a threshold"
        return Report(titled(title, self.name), facts, notes=self._notes())

    def _describe_delay(self) -> str:
        if len(self._settings["delays"]) == 1:
            return str(self.delay)
        tried = ", ".join(
            f"{delay}: {self.delay_statistics[delay]:.2f}"
            if delay in self.delay_statistics
            else f"{delay}: no usable threshold"
            for delay in sorted(self._settings["delays"])
        )
        return f"{self.delay}, the best of those tried ({tried})"

    def _describe_threshold(self) -> str:
        spread = 0.0 if self._kind == "break" else float(np.ptp(self.thresholds))
        return (
            f"{format_threshold(self.threshold, spread)} (the best of {len(self.thresholds)}, "
            f"from {100 * self.trim[0]:g}% to {100 * self.trim[1]:g}% of the rows)"
        )

    def _describe_pvalue(self) -> str:
        pvalue = format_pvalue(self.pvalue, self.n_resamples)
        if self.pvalue_interval is None:
            return f"{pvalue} (asymptotic)"
        return (
            f"{pvalue} from {self.n_resamples} {self.bootstrap} resamples "
            "(95% Monte Carlo interval {:.4f} to {:.4f})".format(*self.pvalue_interval)
        )

    def _notes(self) -> list[str]:
        effect = "a break" if self._kind == "break" else "a threshold"
        notes = [
            f"The linear model is rejected at the 5% level: there is evidence of {effect}."
            if self.pvalue < 0.05
            else f"The linear model is not rejected at the 5% level: no clear evidence of {effect}."
        ]
        if (
            self.pvalue_interval is not None
            and self.pvalue_interval[0] < 0.05 < self.pvalue_interval[1]
        ):
            notes.append("Another seed could change this verdict. Raise n_resamples to settle it.")
        if 0 < self.n_resamples < 99:
            notes = [f"{self.n_resamples} resamples are too few for a verdict. Raise n_resamples."]
        if self.n_failed:
            notes.append(
                f"{self.n_failed} more resamples had no finite statistic and were left out."
            )
        if self.null_fit == "mle":
            notes.append(
                "The null was fitted by exact maximum likelihood, with which the asymptotic "
                "p-value is too small for persistent series."
            )
        if not self.stationary:
            notes.append(NOT_STATIONARY)
        return notes
