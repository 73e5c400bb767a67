"""Stores one result of each kind, for later releases to open. Never rewrite a stored file.

python tests/stored/make.py tests/stored/format-N.pickle
"""

import pickle
import sys

import numpy as np
import pandas as pd
import tarma


def make_results(name=None):
    x = np.log10(tarma.datasets.lynx())
    if name is not None:  # pandas promises nothing about its own pickles, so they are not stored
        x = pd.Series(x, index=range(1821, 1935), name=name)
    fit = tarma.fit(x, 2, 1, delay=2)
    return {
        "test": tarma.suplm_test(x, 2, [1, 2], n_resamples=20, rng=1),
        "asymptotic": tarma.suplm_test(x, bootstrap=None, rng=1),
        "break": tarma.break_test(x, 2, n_resamples=20, rng=1),
        "panel": tarma.suplm_panel({name or "lynx": x, "short": [1, 2]}, 2, n_resamples=20, rng=1),
        "study": tarma.power_study(fit.model, 50, n_series=5, n_resamples=20, rng=1),
        "fit": fit,
        "diagnostics": fit.diagnostics(),
        "forecast": fit.forecast(3, n_paths=20, rng=1),
    }


if __name__ == "__main__":
    twins = make_results()  # reading a result fills its caches, which the stored ones must lack
    contents = {kind: result.to_dict() for kind, result in twins.items()}
    redrawn = twins["panel"]["lynx"].null_distribution.tolist()
    with open(sys.argv[1], "xb") as file:
        pickle.dump((make_results(), contents, redrawn), file, protocol=4)
