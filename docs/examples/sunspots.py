"""Sunspots: a test, a fit, a backtest against the linear model, and the fit's own dynamics.

Saves its figure in the current folder.
"""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import tarma

counts = tarma.datasets.sunspots()
years = pd.RangeIndex(1700, 1700 + len(counts), name="year")
spots = pd.Series(2 * (np.sqrt(1 + counts) - 1), index=years, name="sunspots")

test = tarma.suplm_test(spots, order=9, delay=[1, 2, 3], rng=1)
fit = tarma.fit(spots, ar=9, delay=test.delay, variance="regime")

# The delay is searched again at each origin: the one above was chosen with the future in view.
models = {"TAR": {"delay": [1, 2, 3], "variance": "regime"}, "AR": {"n_regimes": 1}}
scores = tarma.backtest(spots, models, start=1900, steps=5, ar=9, rng=1)

responses = [fit.impulse_response(20, shock=2, regime=name, rng=1) for name in ("lower", "upper")]
skeleton = fit.skeleton()
print(test, fit, scores, responses[0], skeleton, sep="\n\n")

figure, axes = plt.subplots(2, 2, figsize=(11, 6.6), layout="constrained")
fit.plot("lag", ax=axes[0, 0])
scores.plot("rmse", ax=axes[0, 1])
for response in responses:
    response.plot(ax=axes[1, 0])
skeleton.plot(ax=axes[1, 1])
figure.savefig("sunspots.png", dpi=90)
