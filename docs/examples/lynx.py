"""The lynx series, from the test to a forecast. Saves its figures in the current folder."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import tarma

years = pd.RangeIndex(1821, 1935, name="year")
lynx = pd.Series(np.log10(tarma.datasets.lynx()), index=years, name="log10 lynx")

test = tarma.suplm_test(lynx, order=2, delay=[1, 2, 3], rng=1)
fit = tarma.fit(lynx, ar=2, delay=test.delay)
forecast = fit.forecast(20, rng=1)
print(test, fit, fit.diagnostics(), forecast, sep="\n\n")

figure, (left, right) = plt.subplots(1, 2, figsize=(11, 3.6), layout="constrained")
test.plot("path", ax=left)
test.plot("bootstrap", ax=right)
figure.savefig("lynx-test.png", dpi=90)

figure, axes = plt.subplots(2, 2, figsize=(11, 6.6), layout="constrained")
for kind, ax in zip(["regimes", "profile", "acf", "acf-squared"], axes.flat, strict=True):
    fit.plot(kind, ax=ax)
figure.savefig("lynx-fit.png", dpi=90)

forecast.plot().figure.savefig("lynx-forecast.png", dpi=100)
