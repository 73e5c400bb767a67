"""Section 5 of Giannerini, Goracci and Rahbek: moth populations under warming.

python plodia.py PATH

PATH is the CSV of weekly counts by Laughton and Knell (2019), Dryad doi:10.5061/dryad.4fg24s2.
The figure is saved in the current folder.
"""

import argparse

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import tarma

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("path", help="the CSV of weekly counts")
data = pd.read_csv(parser.parse_args().path)

# The first ten weeks are transient, and the populations at 33 degrees died out.
data = data.query("week >= 11 and temp < 33")
data = data.assign(condition=data.temp.astype(str) + " °C, " + data.food + " diet")
boxes = data.pivot(index="week", columns=["condition", "box"], values="total").sort_index(axis=1)
conditions = boxes.columns.unique("condition")

# All the weeks, though week 82 is missing. The three boxes of a treatment share one model.
pooled = {name: tarma.Replicates(np.sqrt(boxes[name])) for name in conditions}
print(tarma.suplm_panel(pooled, order=1, delay=2, missing="skip", rng=1), end="\n\n")
print(tarma.fit(pooled[conditions[0]], [1, 5], delay=2, missing="skip"), end="\n\n")

# The paper stops before the gap. It tests the raw counts of each box and of each treatment's mean,
# and fits the null by exact maximum likelihood.
boxes = boxes.loc[:81]
means = pd.DataFrame({name: boxes[name].mean(axis=1) for name in conditions})
boxes.columns = [f"{condition}, box {box}" for condition, box in boxes.columns]
for counts in (boxes, means):
    print(tarma.suplm_panel(counts, order=1, delay=2, null_fit="mle", rng=1), end="\n\n")

# Its models are for square roots. These are its thresholds, rounded up.
figure, axes = plt.subplots(4, 2, figsize=(11, 11), layout="constrained")
for name, threshold, row in zip(means, [9.184, 8.889, 11.931, 10.724], axes, strict=True):
    fit = tarma.fit(
        np.sqrt(means[name]), [1, 5], {"lower": [1], "upper": [3]}, delay=2, threshold=threshold
    )
    print(fit, fit.diagnostics(), sep="\n\n", end="\n\n")
    fit.plot("spectrum", ax=row[0]).axvline(1 / 6, ymax=0.85, color="black", linestyle=":")
    fit.plot("density", ax=row[1]).set_xlabel("square root of the count")
figure.savefig("plodia.png", dpi=80)
