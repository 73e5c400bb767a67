"""A program written against release 23efb7b. It uses every public name, and must never be edited.

python tests/stored/first_release.py tests/stored/first_release.json
"""

import json
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import tarma

LYNX = np.log10(tarma.datasets.lynx())
SPOTS = np.sqrt(tarma.datasets.sunspots())
NILE = tarma.datasets.nile()
MODEL = tarma.Model(
    tarma.Regime(0.6, [0.5], [0.3], 1.0), tarma.Regime(-0.6, {1: -0.3, 3: 0.1}, sigma=2), 0.1, 2
)
BOOTSTRAPS = ["iid", "wild", "wild-normal", "fixed-regressor"]


def read(result, names):
    return {name: getattr(result, name) for name in names.split()}


def read_test(result):
    assert isinstance(result, tarma.TestResult)
    return read(
        result,
        "statistic pvalue threshold order delay nobs delay_statistics n_resamples n_failed seed "
        "stationary name trim bootstrap robust null_fit null_distribution pvalue_interval "
        "pvalue_asymptotic critical_values",
    ) | {
        "candidates": len(result.thresholds),
        "path": result.lm_path[:: len(result.lm_path) // 4 + 1],
        "null_model": result.null_model.to_dict(),
    }


def tests():
    long = tarma.Model(tarma.Regime(ar=[0.5])).simulate(40_000, rng=3)
    few = {"n_resamples": 9, "rng": 1}
    calls = {
        "order 0": (LYNX, 0, 1, {}),
        "order 1": (NILE, 1, 1, {}),
        "order 2": (LYNX, 2, 2, {}),
        "order 11": (SPOTS, 11, 2, {"trim": 0.15}),
        "aic, delays": (SPOTS, "aic", [1, 2, 3], {"max_order": 5}),
        "bic, tied": (np.round(SPOTS), "bic", 1, {"trim": (0.2, 0.7)}),
        "external": (LYNX, 2, 0, {"threshold_variable": SPOTS[121:235]}),
        "1500 values": (long[:1500], 3, 1, {}),
        "40000 values": (long, 1, 1, {}),
    }
    for bootstrap in BOOTSTRAPS:
        for robust in (False, True):
            options = {"bootstrap": bootstrap, "robust": robust, **few}
            for name, (x, order, delay, more) in calls.items():
                result = tarma.suplm_test(x, order, delay, **options, **more)
                yield f"{name}, {bootstrap}, {robust}", read_test(result)
            yield f"break, {bootstrap}, {robust}", read_test(tarma.break_test(NILE, 1, **options))
    for order in (0, 1, 2, 7):
        yield f"mle {order}", read_test(tarma.suplm_test(LYNX, order, null_fit="mle", **few))
    yield "asymptotic", read_test(tarma.suplm_test(LYNX, bootstrap=None, rng=1, n_threads=1))
    years = pd.Series(NILE, range(1871, 1971), name="nile")
    yield "dated", read_test(tarma.break_test(years, 0, progress=False, **few))
    yield "law", [tarma.asymptotic_pvalue(12, 3, 0.1), tarma.asymptotic_critical_value(0.05, 2)]


def many_series():
    data = {"lynx": LYNX, "nile": NILE, "short": [1, 2]}
    with ThreadPoolExecutor(2) as pool:
        for adjust, executor in (("holm", None), ("bh", pool), (None, None)):
            panel = tarma.suplm_panel(
                data, 2, 2, adjust=adjust, executor=executor, n_resamples=19, rng=2
            )
            assert isinstance(panel, tarma.PanelResult)
            yield (
                f"panel {adjust}",
                read(panel, "names pvalues_adjusted adjust seed")
                | {
                    "errors": list(panel.errors),
                    "lynx": read_test(panel["lynx"]),
                    "table": panel.to_frame()["statistic"].dropna(),
                },
            )
    power, size = (
        tarma.power_study(model, 60, n_series=12, n_resamples=19, order=1, delay=2, rng=3)
        for model in (MODEL, tarma.Model(tarma.Regime(ar=[0.4])))
    )
    for name, study in (("study", power), ("corrected", power.size_corrected(size))):
        assert isinstance(study, tarma.StudyResult)
        yield (
            name,
            read(
                study,
                "n n_series alpha seed statistics pvalues pvalues_asymptotic errors "
                "bootstrap_rate asymptotic_rate bootstrap_se asymptotic_se",
            ),
        )


def simulations():
    yield "simulation", MODEL.simulate(8, size=2, rng=4)
    yield "generator", MODEL.simulate(4, burn_in=3, rng=np.random.default_rng(4))
    yield "innovations", MODEL.simulate(6, burn_in=0, innovations=LYNX[:6])
    driven = tarma.Model(MODEL.lower, MODEL.upper, threshold=3.0, delay=0, external=True)
    yield "driven", driven.simulate(8, threshold_variable=LYNX[:8], rng=4)
    yield "model", MODEL.to_dict()


def fits():
    calls = {
        "tar": (LYNX, 2, 0, 2, {}),
        "given": (LYNX, 2, 0, 2, {"threshold": 3.25, "cov_type": "hc0"}),
        "aic": (SPOTS, "aic", 0, [1, 2, 3], {"max_order": 4, "trim": 0.15}),
        "subset": (LYNX, {"lower": [1, 2, 4], "upper": 2}, 0, 2, {"intercept": False}),
        "external": (LYNX, 2, 0, 3, {"threshold_variable": SPOTS[121:235]}),
        "tarma": (LYNX, 2, 1, 2, {}),
        "tarma, one side": (SPOTS, 2, {"lower": [1], "upper": 0}, 2, {"cov_type": "hc0"}),
    }
    for name, (x, ar, ma, delay, options) in calls.items():
        fit = tarma.fit(x, ar, ma, delay, n_threads=2, progress=False, **options)
        checks = fit.diagnostics(6)
        assert isinstance(fit, tarma.FitResult) and isinstance(checks, tarma.Diagnostics)
        assert isinstance(checks.squares, tarma.Correlogram)
        found = read(
            fit,
            "params bse param_names threshold delay nobs ssr sigma2 aic bic converged on_boundary "
            "intercept cov_type name",
        )
        for field in ("resid", "fittedvalues", "in_lower", "thresholds", "ssr_profile"):
            found[field] = getattr(fit, field)[::17]
        found |= {"conf_int": fit.conf_int(0.9), "model": fit.model.to_dict()}
        if not ma and "threshold" not in options:
            found["interval"] = fit.threshold_interval(0.9)
        found["checks"] = read(checks, "lags nobs shapiro_statistic shapiro_pvalue")
        found["correlogram"] = read(checks.residuals, "acf pacf ljung_box df pvalue")
        for innovations in ("gaussian", "resample"):
            forecast = fit.forecast(3, level=0.8, n_paths=300, innovations=innovations, rng=5)
            assert isinstance(forecast, tarma.Forecast)
            found[innovations] = read(forecast, "mean lower upper level seed name")
            found[innovations]["paths"] = forecast.paths[-2:]
        yield f"fit {name}", found


def displays():
    import matplotlib.pyplot as plt

    test, fit = tarma.suplm_test(LYNX, 2, 2, n_resamples=99, rng=1), tarma.fit(LYNX, 2, delay=2)
    forecast = fit.forecast(2, n_paths=10, rng=1)
    _, axes = plt.subplots(11)
    kinds = "regimes profile acf pacf acf-squared pacf-squared spectrum density".split(" ")  # noqa: SIM905
    drawn = [test.plot("path", axes[0]), test.plot("bootstrap", ax=axes[1]), forecast.plot(axes[2])]
    drawn += [fit.plot(kind, ax) for kind, ax in zip(kinds, axes[3:], strict=True)]
    plt.close("all")
    yield "plots", drawn == list(axes)
    yield "summaries", [bool(r.summary() and r.to_dict()) for r in (test, fit, forecast)]
    runtime = {"instruction_set", "available_instruction_sets", "openmp", "n_threads"}
    yield "runtime", [runtime <= set(tarma.runtime_info()), isinstance(tarma.__version__, str)]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        tarma.suplm_test(LYNX + 1.08 ** np.arange(114), 1, bootstrap=None)
        tarma.fit(np.diff(tarma.Model(tarma.Regime()).simulate(60, rng=2)), 0, 1)
    categories = tarma.NonStationaryWarning, tarma.ConvergenceWarning
    yield "warnings", [any(w.category is category for w in caught) for category in categories]


def run():
    """As JSON would return it."""
    found = dict([*tests(), *many_series(), *simulations(), *fits(), *displays()])
    return json.loads(json.dumps(found, default=lambda value: value.tolist()))


if __name__ == "__main__":
    lines = (f"{json.dumps(name)}: {json.dumps(value)}" for name, value in run().items())
    with open(sys.argv[1], "x") as file:
        file.write("{\n" + ",\n".join(lines) + "\n}\n")
