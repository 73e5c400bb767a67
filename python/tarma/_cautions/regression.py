"""Least squares that can say what more columns would add."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._input.numbers import Floats, Positions


class Regression:
    """The fit of `y` on the columns of `z`, whose rows lie at `times` in the series."""

    def __init__(self, times: Positions, y: Floats, z: Floats) -> None:
        self.times, self.y, self.z = times, y, z
        gram = z.T @ z
        norms = np.sqrt(np.diag(gram)) + 1e-150
        squares, vectors = np.linalg.eigh(gram / np.outer(norms, norms))
        kept = squares > 1e-12
        rotation = vectors[:, kept] / np.sqrt(squares[kept]) / norms[:, None]
        self.basis = z @ rotation  # orthonormal
        self.coefficients = rotation @ (y @ self.basis)
        self.residuals = y - z @ self.coefficients
        self.ssr = max(float(self.residuals @ self.residuals), 1e-18 * len(y))
        self.rank = int(kept.sum())
        self.df = len(y) - self.rank

    def plus(self, columns: Floats) -> Regression:
        return Regression(self.times, self.y, np.column_stack([self.z, columns]))

    def only(self, rows: NDArray[np.bool_]) -> Regression:
        return self if rows.all() else Regression(self.times[rows], self.y[rows], self.z[rows])

    @cached_property
    def studentised(self) -> Floats:
        """The residuals, each over the deviation that its leverage leaves it."""
        left = np.maximum(1 - np.einsum("ij,ij->i", self.basis, self.basis), 1e-6)
        return np.asarray(self.residuals / np.sqrt(left * self.ssr / max(self.df, 1)))

    def gains(self, columns: Floats) -> Floats:
        """How much the SSR falls with the first column, the first two, and so on."""
        gram, explained = columns.T @ columns, self.basis.T @ columns
        # The ridge makes a column that the others already span count for nothing.
        gram.flat[:: len(gram) + 1] = (1 + 1e-8) * gram.diagonal() + 1e-100
        gram -= explained.T @ explained
        if len(gram) == 1:
            return np.asarray((self.residuals @ columns) ** 2 / gram[0])
        factor = np.linalg.cholesky(gram)
        return np.cumsum(np.linalg.solve(factor, self.residuals @ columns) ** 2)

    def statistic(self, gain: Any, count: int) -> float:
        """The F test of `count` more columns, on the chi-square scale by Bartlett's correction."""
        if self.df - count < 3:
            return 0.0
        return -(self.df - count / 2 - 1) * math.log(max(1 - float(gain) / self.ssr, 1e-12))

    def log_pvalue(self, gain: Any, count: int) -> float:
        return log_chi_square_tail(self.statistic(gain, count), count)

    def bic(self, gain: float = 0.0, count: int = 0) -> float:
        """With `count` more terms that lower the SSR by `gain`."""
        rows = len(self.y)
        return rows * math.log(max(self.ssr - gain, 1e-12 * self.ssr)) + (
            self.rank + count
        ) * math.log(rows)


def log_chi_square_tail(statistic: float, df: int) -> float:
    """As a logarithm, so that overwhelming evidence can still be ranked."""
    half = statistic / 2
    if not half > 0:
        return 0.0
    terms = [(k / 2) * math.log(half) - math.lgamma(k / 2 + 1) for k in range(df % 2, df - 1, 2)]
    if df % 2:
        exact = half < 600
        root = math.sqrt(half)
        terms.append(
            math.log(math.erfc(root)) + half if exact else -math.log(root * math.sqrt(math.pi))
        )
    top = max(terms)
    return min(top + math.log(sum(math.exp(term - top) for term in terms)) - half, 0.0)


def log_supremum_tail(statistic: float, trim: float) -> float:
    """That of the best of all dates for one change (Miller and Siegmund, 1982, Biometrics 38)."""
    if statistic < 2:
        return 0.0
    dates = (statistic - 1) * 2 * math.log((1 - trim) / trim) + 4
    return min(math.log(dates / math.sqrt(2 * math.pi * statistic)) - statistic / 2, 0.0)


def correlation(a: Floats, b: Floats) -> float:
    """0 if either is constant."""
    a, b = a - a.mean(), b - b.mean()
    return float(a @ b / (math.sqrt((a @ a) * (b @ b)) + 1e-100))
