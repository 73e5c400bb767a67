"""The limit law of the sup-LM statistic."""

from . import _core
from ._options.checks import Trim, integer, number, trim_range


def asymptotic_pvalue(statistic: float, df: int, trim: Trim = 0.25) -> float:
    """The chance that the limit law (Andrews, 1993) exceeds ``statistic``.

    For a null of order p, ``df`` is p + 1. ``trim`` is a share or a pair ``(lower, upper)``.
    """
    return _core.asymptotic_pvalue(
        number("statistic", statistic), integer("df", df), trim_range(trim)
    )


def asymptotic_critical_value(alpha: float, df: int, trim: Trim = 0.25) -> float:
    """The value that the limit law exceeds with chance ``alpha``, such as 0.05."""
    return _core.asymptotic_critical_value(
        number("alpha", alpha), integer("df", df), trim_range(trim)
    )
