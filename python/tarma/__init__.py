"""Tests and models for time series that switch regime at a threshold."""

from . import _core, _public, datasets
from ._asymptotic import asymptotic_critical_value, asymptotic_pvalue
from ._backtest import backtest
from ._cautions.caution import Caution
from ._fit import fit
from ._input.replicates import Replicates
from ._model import Model, Regime
from ._panel import suplm_panel
from ._results.applied import AppliedFit
from ._results.backtest import BacktestResult
from ._results.diagnostics import Correlogram, Diagnostics
from ._results.fit import FitResult
from ._results.forecast import Forecast
from ._results.impulse_response import ImpulseResponse
from ._results.panel import PanelResult
from ._results.sensitivity import Sensitivity
from ._results.skeleton import Skeleton
from ._results.study import StudyResult
from ._results.test import TestResult
from ._running.runtime import runtime_info
from ._study import power_study
from ._suplm import break_test, suplm_test
from ._unit_root import unit_root_test
from ._warnings import ConvergenceWarning, NonStationaryWarning

__version__ = _core.VERSION

__all__ = [
    "AppliedFit",
    "BacktestResult",
    "Caution",
    "ConvergenceWarning",
    "Correlogram",
    "Diagnostics",
    "FitResult",
    "Forecast",
    "ImpulseResponse",
    "Model",
    "NonStationaryWarning",
    "PanelResult",
    "Regime",
    "Replicates",
    "Sensitivity",
    "Skeleton",
    "StudyResult",
    "TestResult",
    "asymptotic_critical_value",
    "asymptotic_pvalue",
    "backtest",
    "break_test",
    "datasets",
    "fit",
    "power_study",
    "runtime_info",
    "suplm_panel",
    "suplm_test",
    "unit_root_test",
]

_public.publish({name: globals()[name] for name in __all__})
