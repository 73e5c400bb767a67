"""Data and reference numbers that several test files use."""

import os
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import tarma
from scipy import signal, stats

ROOT = Path(__file__).resolve().parent.parent
OUTSIDE_DATA = Path(os.environ.get("TARMA_TEST_DATA", ROOT.parent / "shared/data/test-only"))
SHIPPED = {
    "lynx": tarma.datasets.lynx,
    "sunspot_year": tarma.datasets.sunspots,
    "nile": tarma.datasets.nile,
}
TRANSFORMS = {
    "none": lambda x: x,
    "log10": np.log10,
    "2*(sqrt(1+x)-1)": lambda x: 2 * (np.sqrt(1 + x) - 1),
}

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="uses fork, signals or rlimits")


def reference(name):
    return list(pd.read_csv(ROOT / "tests/reference" / f"{name}.csv").itertuples(index=False))


def outside_file(name):
    path = OUTSIDE_DATA / f"{name}.csv"
    if not path.exists():
        pytest.skip(f"{path.name} is not distributed; set TARMA_TEST_DATA to a folder that has it")
    return path


def real_series(name, column=None, transform="none"):
    if name in SHIPPED:
        return TRANSFORMS[transform](SHIPPED[name]())
    return TRANSFORMS[transform](pd.read_csv(outside_file(name))[column].to_numpy())


def plodia(**wanted):
    """The weekly mean count of the boxes that match, over weeks 11 to 81."""
    data = pd.read_csv(outside_file("plodia_laughton_knell")).query("11 <= week <= 81")
    for column, values in wanted.items():
        data = data[data[column].isin(np.atleast_1d(values))]
    return data.groupby("week")["total"].mean().to_numpy()


def autoregression(seed, n, phi=0.5):
    noise = np.random.default_rng(seed).normal(size=n + 50)
    return signal.lfilter([1], [1, -phi], noise)[50:]


def counts(seed, n, mean=1.0):
    return np.random.default_rng(seed).poisson(mean, n).astype(float)


def assert_binomial(successes, trials, chance):
    """Fails one time in 5,000 if the chance is right."""
    low, high = stats.binom.ppf([1e-4, 1 - 1e-4], trials, chance)
    assert low <= successes <= high, f"{successes} of {trials}, expected {low} to {high}"


def public_objects():
    """Every public function, class, method and property, by its name."""
    found = {name: getattr(tarma, name) for name in tarma.__all__}
    found |= {f"datasets.{name}": getattr(tarma.datasets, name) for name in tarma.datasets.__all__}
    for name, cls in [item for item in found.items() if isinstance(item[1], type)]:
        for member in dir(cls):
            value = getattr(cls, member)
            value = value.fget if isinstance(value, property) else getattr(value, "func", value)
            ours = str(getattr(value, "__module__", "")).startswith("tarma.")
            if ours and callable(value) and not member.startswith("_"):
                found[f"{name}.{member}"] = value
    return found


def run_python(code, cwd=None, **environment):
    """The output of a script in a fresh interpreter. The timeout only catches a hang."""
    done = subprocess.run(
        [sys.executable, "-c", textwrap.dedent(code)],
        capture_output=True,
        text=True,
        timeout=300,
        cwd=cwd,
        env=os.environ | environment,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout
