"""How often the intervals of fits and forecasts cover the truth.

python bench/coverage.py
"""

import warnings

import numpy as np
import tarma
from tarma import Model, Regime
from timing import print_table

N_SERIES = 1000
MODELS = {
    "distinct": Model(Regime(1.0, [0.5], [0.4]), Regime(-1.0, [-0.3], [-0.3])),
    "similar": Model(Regime(0.3, [0.6], [0.4]), Regime(-0.2, [0.2], [0.3])),
}


def coverage(name: str, n: int) -> list[object]:
    model = MODELS[name]
    regimes = model.lower, model.upper
    truth = [value for r in regimes for value in (r.const, r.ar[1], r.ma[1])]
    without_ma = Model(*(Regime(r.const, r.ar) for r in regimes))
    outcomes = []
    pairs = zip(
        *(m.simulate(n + 5, size=N_SERIES, rng=n) for m in (model, without_ma)), strict=True
    )
    for seed, (x, tar) in enumerate(pairs):
        fit = tarma.fit(x[:n], 1, 1)
        low, high = fit.conf_int().T
        band = fit.forecast(5, n_paths=2000, rng=seed)
        first, last = tarma.fit(tar[:n]).threshold_interval()
        outcomes.append(
            [
                fit.on_boundary,
                np.mean((low <= truth) & (truth <= high)),
                np.mean((band.lower <= x[n:]) & (x[n:] <= band.upper)),
                first <= model.threshold <= last,
            ]
        )
    return [name, n, *(f"{100 * share:.1f}" for share in np.mean(outcomes, axis=0))]


if __name__ == "__main__":
    warnings.simplefilter("ignore", tarma.ConvergenceWarning)
    header = [
        "regimes",
        "n",
        "on the boundary",
        "coefficients",
        "forecasts, 1 to 5 steps",
        "threshold, without MA",
    ]
    rows = (coverage(name, n) for name in MODELS for n in (100, 200, 500))
    print_table("Percent on the boundary, and covered by 95% intervals", header, rows)
