"""Niño 1+2, from raw months to a dated forecast. Saves its figure in the current folder."""

import matplotlib.pyplot as plt
import pandas as pd
import tarma

values = tarma.datasets.nino12()
months = pd.period_range("1950-01", periods=len(values), freq="M", name="month")
sea = pd.Series(values, index=months, name="Niño 1+2 (°C)")

# The annual cycle and the warming belong in the null, or they would pass for a threshold.
calendar = {"season": 12, "trend": True}
test = tarma.suplm_test(sea, order=2, delay=[1, 2, 3], bootstrap="wild", rng=1, **calendar)

n_regimes = 2 if test.pvalue < 0.05 else 1
fit = tarma.fit(sea, ar=2, delay=test.delay, n_regimes=n_regimes, **calendar)
forecast = fit.forecast(18, innovations="resample", rng=1)
print(test, fit, forecast, sep="\n\n")

figure, (left, right) = plt.subplots(1, 2, figsize=(11, 3.6), layout="constrained")
fit.plot("spectrum", ax=left)
forecast.plot(ax=right)
figure.savefig("nino.png", dpi=90)
