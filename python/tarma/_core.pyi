from collections.abc import Callable
from typing import Any, TypeAlias

from ._input.numbers import Floats
from ._model import Model
from ._options.fit import FitSettings
from ._options.test import TestSettings
from ._results.fit import FitResult, Profile

_Reporter: TypeAlias = Callable[[int, int], None] | None
_Fields: TypeAlias = dict[str, Any]

VERSION: str
MAX_LENGTH: int
MAX_ORDER: int
MAX_LAG: int
MAX_DELAYS: int
MAX_SIMULATED: int

def runtime_info() -> _Fields: ...
def force_instruction_set(name: str, /) -> None: ...
def test(kind: str, series: _Fields, settings: TestSettings, reporter: _Reporter, /) -> _Fields: ...
def check_test_settings(settings: TestSettings, series: _Fields, external: bool, /) -> None: ...
def pvalue_interval(pvalue: float, n_resamples: int, stopped: bool, /) -> tuple[float, float]: ...
def find_suspect(x: Floats, /) -> tuple[int, bool] | None: ...
def stage_seconds(x: Floats, settings: TestSettings, /) -> list[float]: ...
def asymptotic_pvalue(statistic: float, df: int, trim: tuple[float, float], /) -> float: ...
def asymptotic_critical_value(alpha: float, df: int, trim: tuple[float, float], /) -> float: ...
def test_members(
    members: list[tuple[_Fields, int]], settings: TestSettings, reporter: _Reporter, /
) -> list[_Fields | str]: ...
def adjust_pvalues(pvalues: Floats, method: str, /) -> Floats: ...
def power_study(
    model: Model,
    n: int,
    burn_in: int,
    first: int,
    count: int,
    settings: TestSettings,
    reporter: _Reporter,
    /,
) -> _Fields: ...
def check_study(
    model: Model, n: int, burn_in: int, count: int, settings: TestSettings, /
) -> None: ...
def rejection_rate(pvalues: Floats, alpha: float, /) -> float: ...
def size_corrected_level(pvalues: Floats, alpha: float, /) -> float: ...
def check_model(model: Model, /) -> None: ...
def simulate(
    model: Model,
    n: int,
    size: int,
    burn_in: int,
    innovations: Floats | None,
    variable: Floats | None,
    seed: int,
    /,
) -> Floats: ...
def forecast(
    model: Model,
    residuals: Floats,
    x: Floats,
    variable: Floats | None,
    steps: int,
    level: float,
    n_paths: int,
    resample: bool,
    seed: int,
    /,
) -> _Fields: ...
def fit(series: _Fields, settings: FitSettings, reporter: _Reporter, /) -> _Fields: ...
def threshold_interval(
    fit: FitResult, profile: Profile, level: float, /
) -> tuple[float, float]: ...
def search_intervals(
    series: _Fields, settings: FitSettings, level: float, /
) -> list[tuple[float, float]]: ...
def correlogram(
    x: Floats, lags: int, fitted_terms: int, squares: bool, times: Any, lengths: list[int], /
) -> _Fields: ...
