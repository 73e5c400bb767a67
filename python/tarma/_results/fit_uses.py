"""What is done with a fit, once it has been made."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal, cast

from .forecast import Forecast, run_forecast

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .fit import FitResult


class FitUses:
    """The methods of `FitResult` that run its model or draw it."""

    @property
    def _fit(self) -> FitResult:
        return cast("FitResult", self)

    def forecast(
        self,
        steps: int,
        *,
        level: float = 0.95,
        n_paths: int = 10_000,
        innovations: Literal["gaussian", "resample"] = "gaussian",
        threshold_variable: Any = None,
        rng: Any = None,
    ) -> Forecast:
        """Forecasts ``steps`` values by simulating ``n_paths`` futures.

        Parameters
        ----------
        level
            The chance that the band covers, if the estimates are taken as true.
        innovations
            Gaussian errors, or the centred residuals drawn with replacement.
        threshold_variable
            If the fit had one, its values from the first step on. ``steps - delay`` are needed.
            The fitted values may precede them. A pandas index locates the first step.
        rng
            Anything that ``numpy.random.default_rng`` takes.
        """
        return run_forecast(self._fit, steps, level, n_paths, innovations, threshold_variable, rng)

    def plot(self, kind: str = "regimes", ax: Axes | None = None) -> Axes:
        """Draws one view of the fit.

        ``"regimes"`` is the series, marked by regime, and ``"profile"`` the SSR at each threshold.
        ``"acf"``, ``"pacf"``, ``"acf-squared"`` and ``"pacf-squared"`` are correlograms of the
        residuals. ``"spectrum"`` and ``"density"`` set the data against a long simulation.
        """
        from .._plots import fit

        return fit.draw(self._fit, kind, ax)

    def _explosion_notes(self) -> list[str]:
        """Sentences that name the regime in which the model runs away, if it does."""
        return []
