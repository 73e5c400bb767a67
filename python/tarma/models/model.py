"""AR, ARMA, TAR and TARMA models, and their simulation."""

from __future__ import annotations

import dataclasses
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, ClassVar, cast

from .. import _core
from .._input.numbers import Floats, as_array, as_floats, check_container
from .._input.series import read_column
from .._options import checks, design
from .._report import jsonable
from .skeleton import Skeleton, read_start


@dataclass(frozen=True, init=False)
class Regime:
    """One linear regime: ``x[t] = const + sum(ar[j] x[t-j]) + sum(ma[j] e[t-j]) + e[t]``.

    ``sigma`` is the standard deviation of e. ``ar`` and ``ma`` are lists of coefficients from
    lag 1 on, or mappings from lag to coefficient. They are kept as mappings.

    Examples
    --------
    >>> dict(tarma.Regime(const=0.5, ar=[0.8, -0.2]).ar)
    {1: 0.8, 2: -0.2}
    """

    const: float
    ar: Mapping[int, float]
    ma: Mapping[int, float]
    sigma: float

    def __init__(
        self,
        const: float = 0.0,
        ar: Iterable[float] | Mapping[int, float] = (),
        ma: Iterable[float] | Mapping[int, float] = (),
        sigma: float = 1.0,
    ) -> None:
        vars(self).update(
            const=checks.number("const", const),
            ar=_by_lag("ar", ar),
            ma=_by_lag("ma", ma),
            sigma=checks.number("sigma", sigma),
        )
        Model(self)  # the core checks the values

    def __hash__(self) -> int:
        return hash((self.const, tuple(self.ar.items()), tuple(self.ma.items()), self.sigma))


@dataclass(frozen=True, repr=False)
class Model:
    """A threshold model with known coefficients, to simulate or to study.

    ``lower`` applies when ``x[t - delay] <= threshold``, and ``upper`` otherwise. Without ``upper``
    the model is linear. If ``external``, another series sets the regime in place of x, and the
    delay may be 0.

    ``middle`` lists further regimes between the two. ``threshold`` then holds the upper end of
    every regime but the last, in ascending order. With ``threshold_weights`` w, the regime is set
    by ``sum(w[j] x[t - delay - j])``, so that ``(1, -1)`` gives a momentum model.

    With ``u = (x[t - delay] - threshold) / width``, a smooth ``transition`` is ``1 - G`` times the
    lower regime plus ``G`` times the upper. ``G`` is ``1 / (1 + exp(-u))`` for ``"logistic"``, and
    ``1 - exp(-u**2)`` for ``"exponential"``. A ``"kink"`` is a step whose regimes meet.

    Examples
    --------
    >>> outer, inner = tarma.Regime(ar=[0.5]), tarma.Regime(ar=[1.0])
    >>> band = tarma.Model(outer, outer, threshold=(-1, 1), middle=[inner])
    >>> band.boundaries, len(band.regimes)
    ((-1.0, 1.0), 3)
    """

    lower: Regime
    upper: Regime | None = None
    threshold: float | Any = 0.0  # a tuple only with middle, so that a float needs no narrowing
    delay: int = 1
    external: bool = False
    middle: Sequence[Regime] = field(default=(), kw_only=True)
    threshold_weights: Sequence[float] | None = field(default=None, kw_only=True)
    transition: design.Transition = field(default="step", kw_only=True)
    width: float = field(default=0.0, kw_only=True)
    _is_partial: ClassVar[bool] = False  # set on a model that was fitted beside covariates

    def __post_init__(self) -> None:
        if not (isinstance(self.lower, Regime) and isinstance(self.upper, Regime | None)):
            raise TypeError("lower and upper must each be a Regime, such as Regime(ar=[0.5])")
        middle = _read_middle(self.middle)
        weights = self.threshold_weights
        vars(self).update(
            threshold=_read_threshold(self.threshold, len(middle)),
            delay=checks.integer("delay", self.delay),
            external=checks.flag("external", self.external),
            middle=middle,
            transition=design.checked_transition(self.transition),
            width=checks.number("width", self.width),
            threshold_weights=None if weights is None else design.weights(weights),
        )
        _core.check_model(self)

    def __repr__(self) -> str:
        shown = ", ".join(f"{name}={getattr(self, name)!r}" for name in self._names_in_use())
        return f"{type(self).__name__}({shown})"

    @property
    def regimes(self) -> tuple[Regime, ...]:
        """Every regime, the lowest first."""
        return (self.lower,) if self.upper is None else (self.lower, *self.middle, self.upper)

    @property
    def boundaries(self) -> tuple[float, ...]:
        """The thresholds between the regimes, ascending. A linear model has none."""
        if self.upper is None:
            return ()
        return tuple(cast("Any", self.threshold)) if self.middle else (self.threshold,)

    def simulate(
        self,
        n: int,
        *,
        size: int | None = None,
        burn_in: int = 500,
        innovations: Any = None,
        threshold_variable: Any = None,
        rng: Any = None,
    ) -> Floats:
        """Simulates one series of shape ``(n,)``, or ``size`` of them in shape ``(size, n)``.

        Raises ValueError if the simulation explodes.

        Parameters
        ----------
        burn_in
            Values dropped from the start, which is at zero.
        innovations
            Replaces the standard normal noise, and is multiplied by the regime's ``sigma``. It has
            the shape of the result, with ``burn_in + n`` in place of ``n``.
        threshold_variable
            For an external model, n values. The first also stands for all earlier times.
        rng
            Anything that ``numpy.random.default_rng`` takes.

        Returns
        -------
        numpy.ndarray
            Of shape ``(n,)``, or ``(size, n)``.

        Examples
        --------
        >>> model = tarma.Model(tarma.Regime(1, [0.5]), tarma.Regime(-1, [-0.5]))
        >>> model.simulate(4, burn_in=0, innovations=np.zeros(4)).tolist()
        [1.0, -1.5, 0.25, -1.125]
        """
        self._warn_if_partial()
        n = checks.count("n", n)
        burn_in = checks.count("burn_in", burn_in)
        leading = () if size is None else (checks.count("size", size),)
        if innovations is not None:
            innovations = _read_innovations(innovations, (*leading, burn_in + n))
        if threshold_variable is not None:
            threshold_variable = read_column(
                threshold_variable, "threshold_variable", _core.MAX_SIMULATED
            ).values
        values = _core.simulate(
            self,
            n,
            leading[0] if leading else 1,
            burn_in,
            innovations,
            threshold_variable,
            checks.seed_from(rng),
        )
        return values.reshape(*leading, n)

    def skeleton(self, steps: int = 100, *, start: Any = None) -> Skeleton:
        """Runs the model without errors from zeros, or from the values ``start``, the latest last.

        Examples
        --------
        >>> model = tarma.Model(tarma.Regime(1, [0.5]), tarma.Regime(-1, [0.5]))
        >>> model.skeleton().cycle.round(3).tolist()
        [-0.667, 0.667]
        """
        self._warn_if_partial()
        fields = _core.model_skeleton(self, checks.count("steps", steps), read_start(start))
        return Skeleton(**fields, name=None)

    def to_dict(self) -> dict[str, Any]:
        """The model, ready for JSON."""
        values = asdict(self)
        return {name: jsonable(values[name]) for name in self._names_in_use()}

    def _fitted_beside(self, covariates: Sequence[object]) -> Model:
        if covariates:
            vars(self)["_is_partial"] = True
        return self

    def _warn_if_partial(self) -> None:
        """Warns that a model fitted beside covariates lacks them, at the user's own call."""
        if self._is_partial:
            warnings.warn(
                "this model was fitted beside covariates, a trend, a season or the constants of "
                "replicates, which it leaves out. So its level and its regimes may not be those of "
                "the data. Use the fit's own forecast() or skeleton(), or build a Model with the "
                "constants that you mean",
                stacklevel=3,
            )

    def _longest_lag(self) -> int:
        """How far back a step reads the series itself."""
        lags = [lag for regime in self.regimes for lag in regime.ar]
        if self.upper is not None and not self.external:
            lags.append(self.delay + len(self.threshold_weights or [1]) - 1)
        return max(lags, default=0)

    def _names_in_use(self) -> list[str]:
        return [
            each.name
            for each in dataclasses.fields(self)
            if not each.kw_only or getattr(self, each.name) != each.default
        ]


def _read_middle(middle: Any) -> tuple[Regime, ...]:
    regimes = tuple(checks.at_most("middle", middle, 100)) if checks.is_several(middle) else None
    if regimes is None or not all(isinstance(regime, Regime) for regime in regimes):
        raise TypeError("middle must be a list of regimes, such as [Regime(ar=[0.5])]")
    return regimes


def _read_threshold(threshold: Any, middle: int) -> float | tuple[float, ...]:
    given = checks.at_most("threshold", threshold, 101) if checks.is_several(threshold) else None
    values = tuple(checks.number("threshold", value) for value in given or [threshold])
    if len(values) != middle + 1:
        raise ValueError(
            f"{middle + 2} regimes need {middle + 1} threshold{'s' * (middle > 0)}, but threshold "
            f"has {len(values)}. Each regime between lower and upper goes in middle, as in "
            "Model(lower, upper, threshold=(-1, 1), middle=[regime])"
        )
    return values if middle else values[0]


def _by_lag(name: str, terms: Any) -> dict[int, float]:
    if isinstance(terms, Mapping):
        # JSON, and so to_dict(), has only text keys.
        pairs = [(int(lag) if str(lag).isdecimal() else lag, value) for lag, value in terms.items()]
    elif checks.is_several(terms):
        pairs = list(enumerate(checks.at_most(name, terms, _core.MAX_LAG), 1))
    else:
        raise TypeError(
            f"{name} must be a list of coefficients such as [0.5], or a mapping from lag to "
            f"coefficient such as {{3: 0.5}}, not {terms!r:.60}"
        )
    return dict(
        sorted(
            (
                checks.integer(f"a lag of {name}", lag),
                checks.number(f"a coefficient of {name}", value),
            )
            for lag, value in pairs
        )
    )


def _read_innovations(innovations: Any, shape: tuple[int, ...]) -> Floats:
    check_container(innovations, "innovations", 2 * _core.MAX_SIMULATED)
    array = as_array(innovations, "innovations")
    if array.shape != shape and not (len(shape) == 1 and array.shape == (*shape, 1)):
        raise ValueError(
            f"innovations must have shape {shape}, with burn_in + n values for each series, but "
            f"has shape {array.shape}. Give more values, or set burn_in"
        )
    return as_floats(array, "innovations")
