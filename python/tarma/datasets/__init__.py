"""Four classic series. Each call returns a new float64 array."""

from __future__ import annotations

import numpy as np

from .._input.numbers import Floats

__all__ = ["lynx", "nile", "nino12", "sunspots"]


def lynx() -> Floats:
    """Canadian lynx trappings, 1821 to 1934, usually analysed as ``log10``.

    Campbell and Walker (1977), Journal of the Royal Statistical Society A 140.

    Examples
    --------
    >>> tarma.datasets.lynx()[:3].tolist()
    [269.0, 321.0, 585.0]
    """
    return _load("lynx.csv")


def sunspots() -> Floats:
    """Yearly sunspot numbers, 1700 to 1988. Tong (1996), Non-Linear Time Series.

    Examples
    --------
    >>> tarma.datasets.sunspots()[:3].tolist()
    [5.0, 11.0, 16.0]
    """
    return _load("sunspot_year.csv")


def nile() -> Floats:
    """The flow of the Nile at Aswan, 1871 to 1970. Cobb (1978), Biometrika 65.

    Examples
    --------
    >>> tarma.datasets.nile()[:3].tolist()
    [1120.0, 1160.0, 963.0]
    """
    return _load("nile.csv")


def nino12() -> Floats:
    """Monthly sea surface temperature of the Niño 1+2 region in °C, January 1950 to December 2010.

    From the US National Oceanic and Atmospheric Administration, in the public domain, as
    distributed with statsmodels.

    Examples
    --------
    >>> tarma.datasets.nino12().shape
    (732,)
    """
    return _load("nino12.csv")


def _load(file_name: str) -> Floats:
    from importlib.resources import files

    lines = files(__name__).joinpath(file_name).read_text(encoding="ascii").splitlines()
    return np.loadtxt(lines, delimiter=",", skiprows=1, usecols=1)
