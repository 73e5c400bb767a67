"""Simulation and fits in slow, obvious NumPy and SciPy."""

import itertools

import numpy as np
import tarma
from scipy import optimize
from twin import candidates, has_full_rank, least_squares


def run_model(model, noise, past=(), past_errors=(), variable=None):
    """Continues `past`, before which all is zero. `variable` is already lagged."""
    x, e = [0.0] * 100 + list(past), [0.0] * 100 + list(past_errors)
    for t, shock in enumerate(noise):
        q = x[-model.delay] if variable is None else variable[t]
        regime = model.lower if model.upper is None or q <= model.threshold else model.upper
        mean = regime.const + sum(value * x[-lag] for lag, value in regime.ar.items())
        mean += sum(value * e[-lag] for lag, value in regime.ma.items())
        e.append(regime.sigma * shock)
        x.append(mean + e[-1])
    return np.array(x[-len(noise) :])


def residuals(params, x, ar, ma, delay, threshold, intercept=True):
    """`ar` and `ma` are pairs of lag lists, for the lower and the upper regime."""
    start = max(delay, *ar[0], *ar[1], *ma[0], *ma[1])
    split = intercept + len(ar[0]) + len(ma[0])
    coefficients = params[:split], params[split:]
    e = np.zeros(len(x))
    for t in range(start, len(x)):
        side = int(x[t - delay] > threshold)
        terms = (
            [1.0] * intercept + [x[t - lag] for lag in ar[side]] + [e[t - lag] for lag in ma[side]]
        )
        e[t] = x[t] - np.dot(coefficients[side], terms)
    return e[start:]


def tarma_profile(x, ar, ma, delay, thresholds):
    """SciPy's least squares from zero at each threshold, with each MA coefficient within 0.999."""
    limit = np.concatenate(
        [[np.inf] * (1 + len(a)) + [0.999] * len(m) for a, m in zip(ar, ma, strict=True)]
    )
    return np.array(
        [
            2
            * optimize.least_squares(
                residuals, np.zeros(len(limit)), bounds=(-limit, limit), args=(x, ar, ma, delay, r)
            ).cost
            for r in thresholds
        ]
    )


def tar_profile(x, ar, delay, trim=0.25, intercept=True, start=None, variable=None):
    """A dict from each usable threshold to its SSR."""
    start = start or max(delay, *ar[0], *ar[1])
    y, q = x[start:], (x if variable is None else variable)[start - delay : len(x) - delay]
    designs = [
        np.column_stack(
            [np.ones((len(y), int(intercept)))] + [x[start - lag : -lag] for lag in lags]
        )
        for lags in ar
    ]
    profile = {}
    for threshold in candidates(q, trim):
        parts = [
            (z[rows], y[rows])
            for z, rows in zip(designs, (q <= threshold, q > threshold), strict=True)
        ]
        if all(len(z) > z.shape[1] and has_full_rank(z) for z, _ in parts):
            profile[threshold] = sum(np.sum((y - z @ least_squares(z, y)) ** 2) for z, y in parts)
    return profile


def on_every_instruction_set(function, *arguments, **options):
    info, results = tarma.runtime_info(), []
    try:
        for name in info["available_instruction_sets"]:
            tarma._core.force_instruction_set(name)
            results.append(function(*arguments, **options))
    finally:
        tarma._core.force_instruction_set(info["instruction_set"])
    return results


def ma_from_reflections(reflections):
    theta = np.zeros(0)
    for reflection in reflections:
        theta = np.r_[theta + reflection * theta[::-1], reflection]
    return theta


def reflections_of(ma):
    """`ma` maps lags to coefficients."""
    theta, found = np.array([ma.get(lag, 0.0) for lag in range(1, max(ma) + 1)]), []
    while len(theta):
        found.append(theta[-1])
        theta = (theta[:-1] - theta[-1] * theta[:-1][::-1]) / (1 - theta[-1] ** 2)
    return np.array(found[::-1])


class Problem:
    """The rows of any design. `covariates` maps names to columns, and `switching` lists names.

    `lengths` are those of replicates. The terms are "const", "ar1", "ma1" and so on.
    """

    def __init__(
        self, x, ar, delay=1, *, ma=(), covariates=None, switching=None, weights=(1,),
        variable=None, lengths=None, intercept=True, start=0,
    ):  # fmt: skip
        def lagged(values, lag):
            return np.r_[np.full(lag, np.nan), values[: len(values) - lag]]

        variable = x if variable is None else variable
        q = sum(w * lagged(variable, delay + j) for j, w in enumerate(weights) if w)
        columns = {"const": np.ones(len(x))} if intercept else {}
        columns |= {f"ar{lag}": lagged(x, lag) for lag in ar}
        columns |= {f"ma{lag}": np.zeros(len(x)) for lag in ma}
        self.switching = list(columns) if switching is None else switching
        columns |= covariates or {}
        age = np.concatenate([np.arange(length) for length in lengths or [len(x)]])
        used = age >= max(start, delay + len(weights) - 1, *ar, *ma)
        self.times = np.flatnonzero(used & ~np.isnan(x + q + sum(columns.values())))
        self.columns = {name: column[self.times] for name, column in columns.items()}
        self.y, self.q, self.ma = x[self.times], q[self.times], ma

    def terms(self, count):
        """Pairs of a regime, or None for all, and a name."""
        own = [(j, name) for j in range(count) for name in self.columns if name in self.switching]
        return own + [(None, name) for name in self.columns if name not in self.switching]

    def regimes(self, thresholds):
        return np.searchsorted(thresholds, self.q)

    def matrix(self, thresholds):
        regime = self.regimes(thresholds)
        terms = self.terms(len(thresholds) + 1)
        return np.column_stack([self.columns[n] * (j is None or regime == j) for j, n in terms])

    def residuals(self, params, thresholds):
        linear, e = self.y - self.matrix(thresholds) @ params, {}
        terms = zip(self.terms(len(thresholds) + 1), params, strict=True)
        ma = [(j, int(name[2:]), value) for (j, name), value in terms if name.startswith("ma")]
        for t, regime, rest in zip(self.times, self.regimes(thresholds), linear, strict=True):
            e[t] = rest - sum(v * e.get(t - lag, 0.0) for j, lag, v in ma if j in (None, regime))
        return np.array(list(e.values()))

    def jacobian(self, params, thresholds):
        """Minus the derivative of the residuals, by the complex step."""
        steps = 1e-30j * np.eye(len(params))
        return -1e30 * np.array([self.residuals(params + h, thresholds).imag for h in steps]).T

    def variances(self, e, thresholds, variance):
        """Of each row."""
        regime = self.regimes(thresholds) * (variance == "regime")
        return (np.bincount(regime, e**2) / np.bincount(regime))[regime]

    def criterion(self, e, thresholds, variance):
        """The rows times the geometric mean of their variances."""
        return len(e) * np.exp(np.mean(np.log(self.variances(e, thresholds, variance))))

    def solve(self, thresholds, variance="common"):
        """The coefficients and the criterion, without MA terms."""
        z, root = self.matrix(thresholds), np.ones(len(self.y))
        for _ in range(1 if variance == "common" else 200):
            params = np.linalg.lstsq(z * root[:, None], self.y * root, rcond=1e-10)[0]
            e, before = self.y - z @ params, root
            root = self.variances(e, thresholds, variance) ** -0.5
            if np.allclose(root, before, rtol=1e-11, atol=0):
                break
        return params, self.criterion(e, thresholds, variance)

    def is_usable(self, thresholds, least=0, independent=True):
        counts = np.bincount(self.regimes(thresholds), minlength=len(thresholds) + 1)
        own = sum(name in self.switching for name in self.columns)
        if counts.min() < max(least, own + 1):
            return False
        z = self.matrix(thresholds)
        return not independent or np.linalg.matrix_rank(z, 1e-7) == z.shape[1]

    def profile(self, trim=0.25, variance="common", independent=True):
        """A dict from each usable threshold of two regimes to its criterion."""
        usable = [r for r in candidates(self.q, trim) if self.is_usable([r], 0, independent)]
        return {r: self.solve([r], variance)[1] for r in usable}

    def brute_force(self, count, trim, variance="common", independent=True):
        """A dict from every usable tuple of thresholds to its criterion."""
        least = int(np.ceil(len(self.y) * trim - 1e-9))
        return {
            thresholds: self.solve(thresholds, variance)[1]
            for thresholds in itertools.combinations(np.unique(self.q), count - 1)
            if self.is_usable(thresholds, least, independent)
        }
