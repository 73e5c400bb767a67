"""Simulation and TARMA fits in slow, obvious NumPy and SciPy."""

import numpy as np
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
