"""A fitted model run forwards in slow, obvious Python, from the names of its coefficients."""

import numpy as np


def regime_names(fit):
    count = len(fit.model.regimes)
    middle = ["middle"] if count == 3 else [f"middle{j}" for j in range(1, count - 1)]
    return [""] if count == 1 else ["lower", *middle, "upper"]


def calendar(t, period=None, harmonics=0):
    """The trend and the season at position t from 0."""
    terms = {"trend": t + 1}
    if period and not harmonics:
        terms[f"season{t % period + 1}"] = 1
    for k in range(1, harmonics + 1):
        angle = 2 * np.pi * k * t / period
        terms |= {f"sin{k}": np.sin(angle), f"cos{k}": np.cos(angle)}
    return terms


def predict(fit, x, errors, covariates, variable=None):
    """The mean and the regime of the value that follows x. `variable` goes on beyond x."""
    t, model = len(x), fit.model
    source = x if variable is None else variable
    weights = enumerate(model.threshold_weights or [1], model.delay)
    q = sum(weight * source[t - lag] for lag, weight in weights) if model.boundaries else 0
    regime = sum(q > threshold for threshold in model.boundaries)
    terms = {"const": 1} | covariates(t)
    for lag in range(1, min(t, 15) + 1):
        terms |= {f"ar{lag}": x[-lag], f"ma{lag}": errors[-lag]}
    own = f"{regime_names(fit)[regime]}_"
    pairs = zip(fit.param_names, fit.params, strict=True)
    return sum(value * terms.get(name.removeprefix(own), 0) for name, value in pairs), regime


def continued(fit, x, errors, noise, covariates=calendar, variable=None, shock=0.0):
    x, errors = list(x), list(errors)
    for step, draw in enumerate(noise):
        mean, regime = predict(fit, x, errors, covariates, variable)
        errors.append(fit.model.regimes[regime].sigma * draw + (shock if step == 0 else 0))
        x.append(mean + errors[-1])
    return np.array(x[-len(noise) :])


def errors_of(fit, length):
    """The residual at every time, and 0 where there is no row."""
    errors = np.zeros(length)
    errors[fit._row_times] = fit.resid
    return errors


def conditional_normal(regime, x, steps):
    """The mean and deviation of a linear autoregression's next values, given all that is not NaN.

    The first values, as many as its longest lag, must be observed.
    """
    order, size = max(regime.ar), len(x) + steps
    equations = np.eye(size)
    for lag, value in regime.ar.items():
        equations[order:] -= value * np.eye(size, k=-lag)[order:]
    inverse = np.linalg.inv(equations)
    mean = inverse @ np.r_[x[:order], np.full(size - order, regime.const)]
    covariance = regime.sigma**2 * inverse[:, order:] @ inverse[:, order:].T
    seen = order + np.flatnonzero(~np.isnan(x[order:]))
    gain = np.linalg.solve(covariance[np.ix_(seen, seen)], covariance[seen, -steps:]).T
    variance = covariance[-steps:, -steps:] - gain @ covariance[seen, -steps:]
    return mean[-steps:] + gain @ (x[seen] - mean[seen]), np.sqrt(np.diag(variance))
