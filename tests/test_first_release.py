"""A program written against the first release still runs, and gives what it gave then."""

import json

import numpy as np
import pytest
import scipy
from cases import ROOT
from stored import first_release

STORED = json.loads((ROOT / "tests/stored/first_release.json").read_text())

# Corrected since: two of these 40,000 values differ by under 1e-9 of the spread, and are now tied.
for name, stored in STORED.items():
    if name.startswith("40000 values"):
        stored["candidates"] -= 1
        del stored["path"]

# This number is SciPy's own, and for the same residuals SciPy 1.18 changed its tenth digit.
if np.lib.NumpyVersion(scipy.__version__) >= "1.18.0":
    for stored in STORED.values():
        if isinstance(stored, dict) and "checks" in stored:
            del stored["checks"]["shapiro_pvalue"]


def assert_unchanged(stored, now, digits, where):
    """Later releases may add keys, and other processors round differently."""
    if isinstance(stored, dict):
        for key, value in stored.items():
            assert_unchanged(value, now[key], digits, f"{where}: {key}")
    elif isinstance(stored, list):
        for pair in zip(stored, now, strict=True):
            assert_unchanged(*pair, digits, where)
    elif isinstance(stored, float):
        assert now == pytest.approx(stored, rel=digits, abs=digits), where
    else:
        assert now == stored, where


def test_the_python_program(instruction_set):
    found = first_release.run()
    for name, stored in STORED.items():
        # An iterative search ends within the square root of its tolerance of the minimum.
        searched = name.startswith(("fit tarma", "mle"))
        assert_unchanged(stored, found[name], 1e-6 if searched else 1e-10, name)
