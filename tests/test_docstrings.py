"""Runs the examples in the public docstrings."""

import doctest
import inspect

import matplotlib.pyplot as plt
import numpy as np
import pytest
import tarma
from cases import public_objects

DOCSTRINGS = {name: inspect.getdoc(value) or "" for name, value in public_objects().items()}

# Methods that compute something, as against those that show or convert a result.
METHODS = [
    "FitResult.apply",
    "FitResult.conf_int",
    "FitResult.diagnostics",
    "FitResult.forecast",
    "FitResult.impulse_response",
    "FitResult.skeleton",
    "FitResult.threshold_interval",
    "Model.simulate",
    "Model.skeleton",
    "StudyResult.size_corrected",
    "TestResult.sensitivity",
]


def test_every_function_has_an_example():
    functions = [
        name
        for name, value in public_objects().items()
        if inspect.isfunction(value) and "." not in name.removeprefix("datasets.")
    ]
    assert {"fit", "datasets.lynx"} <= set(functions)
    names = [*functions, *METHODS, "Model", "Regime", "Replicates"]
    assert [name for name in names if ">>>" not in DOCSTRINGS[name]] == []


@pytest.mark.parametrize("name", [name for name, text in DOCSTRINGS.items() if ">>>" in text])
def test_examples(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"np": np, "tarma": tarma}
    examples = doctest.DocTestParser().get_doctest(DOCSTRINGS[name], names, name, None, 0)
    options = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    report = []
    doctest.DocTestRunner(verbose=False, optionflags=options).run(examples, out=report.append)
    plt.close("all")
    assert not report, "".join(report)
