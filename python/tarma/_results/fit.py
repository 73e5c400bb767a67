"""A fitted model."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _core
from .._input.labels import labelled
from .._input.numbers import Floats
from .._input.series import Series
from .._model import Model, Regime
from .._options.checks import number, share
from .diagnostics import Diagnostics, diagnose
from .fit_uses import FitUses
from .report import Report, Reportable, fields_dict, format_threshold, titled


@dataclass(frozen=True, eq=False, repr=False)
class FitResult(FitUses, Reportable):
    """What `fit` found.

    Attributes
    ----------
    model
        The fitted `Model`. Both regimes have ``sigma = sqrt(sigma2)``.
    params, bse
        The coefficients, in the order of ``param_names``, and their standard errors given the
        threshold.
    nobs, ssr, sigma2
        The rows fitted, their sum of squared residuals, and ``ssr / nobs``.
    aic, bic
        ``nobs * log(sigma2)`` plus 2 or ``log(nobs)`` for each coefficient, and for the threshold
        if it was searched. Compare them only between fits with the same ``nobs``.
    converged, on_boundary
        Whether the search converged, and whether it ended where the MA terms stop being invertible.
    thresholds, ssr_profile
        The usable candidates, and the least SSR at each. Empty if the threshold was given.
    """

    model: Model
    params: Floats
    bse: Floats
    nobs: int
    ssr: float
    sigma2: float
    aic: float
    bic: float
    converged: bool
    on_boundary: bool
    thresholds: Floats
    ssr_profile: Floats
    intercept: bool
    cov_type: str
    name: Any
    _profile_end: float
    _residuals: Floats
    _series: dict[str, Any]

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_series" not in state:  # format 1
            fields = {name: state.pop(f"_{name}") for name in ("values", "variable", "labels")}
            state["_series"] = fields | {"name": state["name"]}
        vars(self).update(state)

    @property
    def _data(self) -> Series:
        return Series(**self._series)

    @property
    def _values(self) -> Floats:
        return self._data.values

    @property
    def _variable(self) -> Floats | None:
        return self._data.variable

    @property
    def _labels(self) -> Any:
        return self._data.labels

    @property
    def threshold(self) -> float:
        return self.model.threshold

    @property
    def delay(self) -> int:
        return self.model.delay

    @property
    def param_names(self) -> list[str]:
        """The lower regime's constant, AR and MA terms, then the upper's."""
        return [
            f"{side}_{term}"
            for side, regime in self._regimes().items()
            for term in (
                *(["const"] if self.intercept else []),
                *(f"ar{lag}" for lag in regime.ar),
                *(f"ma{lag}" for lag in regime.ma),
            )
        ]

    @property
    def resid(self) -> Any:
        """The residuals of the last ``nobs`` values, with their index if the series had one."""
        return self._on_rows(self._residuals.copy())

    @property
    def fittedvalues(self) -> Any:
        return self._on_rows(self._values[-self.nobs :] - self._residuals)

    @property
    def in_lower(self) -> Any:
        """Whether each row is in the lower regime."""
        variable = self._values if self._variable is None else self._variable
        return self._on_rows(variable[: len(variable) - self.delay][-self.nobs :] <= self.threshold)

    def conf_int(self, level: float = 0.95) -> Floats:
        """Normal confidence intervals: a row ``(lower, upper)`` for each coefficient."""
        from statistics import NormalDist

        reach = -NormalDist().inv_cdf((1 - share("level", level)) / 2) * self.bse
        return np.column_stack([self.params - reach, self.params + reach])

    def threshold_interval(self, level: float = 0.95) -> tuple[float, float]:
        """The hull of Hansen's (2000) confidence set, for a searched threshold without MA terms.

        The SSR is constant from one observed value up to the next, so the interval ends at the
        first value that is excluded. It cannot reach beyond the range that ``trim`` allowed.
        """
        return _core.threshold_interval(self, number("level", level))

    def diagnostics(self, lags: int | None = None) -> Diagnostics:
        """Checks the residuals and their squares for dependence up to ``lags``, and for normality.

        By default ``lags`` is ``10 * log10(nobs)``, but at most a quarter of ``nobs``.
        """
        return diagnose(self, lags)

    def to_dict(self) -> dict[str, Any]:
        """The result, ready for JSON."""
        return fields_dict(
            self,
            "name param_names params bse threshold delay nobs ssr sigma2 aic bic converged "
            "on_boundary intercept cov_type thresholds ssr_profile resid",
        ) | {"model": self.model.to_dict()}

    def _on_rows(self, values: Any) -> Any:
        labels = None if self._labels is None else self._labels[-self.nobs :]
        return labelled(values, labels, self.name)

    def _regimes(self) -> dict[str, Regime]:
        return {"lower": self.model.lower, "upper": self.model.upper or self.model.lower}

    def _has_ma(self) -> bool:
        return any(regime.ma for regime in self._regimes().values())

    def _describe_variable(self) -> str:
        return f"{'threshold variable ' if self.model.external else 'x'}[t-{self.delay}]"

    def _troubles(self) -> list[str]:
        troubles = []
        if not self.converged:
            troubles.append(
                "The search did not converge, so the estimates may not be the minimum. "
                "Try fewer MA or AR terms."
            )
        if self.on_boundary:
            troubles.append(
                "The MA terms ended on the stability boundary, so the standard errors are not "
                "valid. The series may be over-differenced; otherwise try fewer terms."
            )
        return troubles

    def _describe_threshold(self) -> str:
        if not len(self.thresholds):
            return f"{self.threshold:.15g} (given)"
        spread = float(np.ptp(self.thresholds))
        if self._has_ma():
            detail = f"the best of {len(self.thresholds)}"
        else:
            ends = (format_threshold(end, spread) for end in self.threshold_interval())
            detail = "95% interval {} to {}".format(*ends)
            if {self.thresholds[0], self._profile_end} & set(self.threshold_interval()):
                detail += ", cut off by trim"
        return f"{format_threshold(self.threshold, spread)} ({detail})"

    def _report(self) -> Report:
        lower_rows = int(np.sum(self.in_lower))
        facts = [
            ("Lower regime", f"{self._describe_variable()} <= threshold"),
            ("Threshold", self._describe_threshold()),
            ("Rows", f"{self.nobs} ({lower_rows} lower, {self.nobs - lower_rows} upper)"),
            ("SSR", f"{self.ssr:.6g} (sigma2 {self.sigma2:.6g})"),
            ("AIC, BIC", f"{self.aic:.2f}, {self.bic:.2f}"),
        ]
        table = [["", "estimate", f"std. error ({self.cov_type})", "95% from", "to"]]
        columns = np.column_stack([self.params, self.bse, self.conf_int()])
        for name, row in zip(self.param_names, columns, strict=True):
            table.append([name, *(f"{v:.4f}" if 1e-4 < abs(v) < 1e6 else f"{v:.2e}" for v in row)])
        title = titled(f"{'TARMA' if self._has_ma() else 'TAR'} fit by least squares", self.name)
        return Report(title, facts, table, self._troubles())
