"""Real series with gaps, covariates and MA terms, against statistics computed apart from tarma."""

import numpy as np
import pandas as pd
import pytest
import tarma
from cases import outside_file, real_series


def boxes(*numbers, **options):
    data = pd.read_csv(outside_file("plodia_laughton_knell")).query("11 <= week <= 83")
    table = data.pivot(index="week", columns="box", values="total")
    return tarma.Replicates(np.sqrt(table[list(numbers)]), **options)


def river(**options):
    data = pd.read_csv(outside_file("ice_river"))
    weather = {"threshold_variable": data["temp"], "exog": data[["prec", "temp"]]}
    return np.log(data["flow_jok"]), weather | options


def rate():
    data = pd.read_csv(outside_file("canada_us_prices"))
    return np.log(data["dolcan"] * data["cpiUSA"] / data["cpiCAN"])


SERIES = {
    "voles": lambda: np.log1p(real_series("kilpisjarvi_voles", "voles")),
    "nino": tarma.datasets.nino12,
    "nile": tarma.datasets.nile,
    "lynx": lambda: real_series("lynx", transform="log10"),
    "spots": lambda: real_series("sunspot_year", transform="2*(sqrt(1+x)-1)"),
    "output": lambda: real_series("us_industrial_production_growth", "growth"),
    "jobs": lambda: np.diff(real_series("us_unemployment", "u")[132:583]),
    "rate": rate,
}
SKIP = {"missing": "skip"}


def check(test, x, arguments, options, expected):
    nobs, statistic, threshold, robust = expected
    digits = 1e-5 if options.get("ma", test is tarma.unit_root_test) else 1e-8
    plain, sturdy = (test(x, *arguments, robust=r, n_resamples=8, **options) for r in (False, True))
    assert plain.nobs == nobs
    assert plain.threshold == pytest.approx(threshold, rel=1e-7)
    assert (plain.statistic, sturdy.statistic) == pytest.approx((statistic, robust), rel=digits)


@pytest.mark.parametrize(
    ("name", "arguments", "options", "expected"),
    [
        ("voles", (1, 3), SKIP, (109, 30.4322953, 1.9315214, 26.6457775)),
        ("voles", (2, 2), SKIP | {"season": 2}, (109, 9.52072448, 1.9021075, 10.3273996)),
        ("nino", (2, 1), {}, (730, 62.5995978, 24.95, 57.0544847)),
        ("nino", (2, 1), {"season": 12, "trend": True}, (730, 16.9358206, 24.95, 18.0169517)),
        ("nino", ([1, 2, 12], 1), {"season": (12, 2)}, (720, 37.5241688, 24.6, 31.3959839)),
        (
            "lynx",
            (2, 1),
            {"threshold_weights": (1, -1)},
            (112, 16.2432145, -0.13190224, 14.8783475),
        ),
        (
            "jobs",
            (12, 1),
            {"threshold_weights": [1] * 11, "trim": 0.15},
            (438, 48.8677, 0.3, 31.612665),
        ),
        ("lynx", (2, 2), {"ma": 1}, (112, 27.5927146, 3.3100557, 22.7640201)),
        ("spots", (2, 2), {"ma": 1}, (287, 59.6614346, 6.694826, 39.3697257)),
        ("output", (2, 1), {"ma": 1}, (451, 20.8312951, 1.858522, 15.542131)),
        ("spots", (2, 3), {"ma": 2}, (286, 66.1179132, 10.409674, 42.6579545)),
        (
            "lynx",
            (2, 2),
            {"ma": 1, "switch": ("const", "ar")},
            (112, 26.8320761, 3.3100557, 21.662335),
        ),
    ],
)
def test_series(name, arguments, options, expected):
    check(tarma.suplm_test, SERIES[name](), arguments, options, expected)


@pytest.mark.parametrize(
    ("numbers", "own", "expected"),
    [
        ((1, 7, 13), True, (207, 10.903473, 9.8994949, 10.741074)),
        ((2, 8, 14), True, (207, 16.2542192, 8.1240384, 15.4763356)),
        ((3, 9, 15), True, (207, 14.9905614, 10.246951, 11.8522306)),
        ((4, 10, 16), True, (207, 15.5049393, 11.575837, 14.7551657)),
        ((4, 10, 16), False, (207, 15.3016692, 11.575837, 14.3981029)),
    ],
)
def test_replicates(numbers, own, expected):
    check(tarma.suplm_test, boxes(*numbers, own_intercepts=own), (1, 2), SKIP, expected)


@pytest.mark.parametrize(
    ("switch", "expected"),
    [
        (("const", "ar"), (1094, 140.488848, 1.5, 60.3801549)),
        (("const", "ar", "exog"), (1094, 194.573538, 0.4, 81.7521231)),
        (("const", "ar", "prec", "temp"), (1094, 194.573538, 0.4, 81.7521231)),
    ],
)
def test_river(switch, expected):
    flow, options = river(switch=switch)
    check(tarma.suplm_test, flow, (2, 0), options, expected)


@pytest.mark.parametrize(
    ("name", "order", "options", "expected"),
    [
        ("nile", 0, {"regulated": "below"}, (99, 7.61667052, 815, 6.87348354)),
        ("nile", 0, {"regulated": "above"}, (99, 8.2555488, 821, 7.54007987)),
        ("nile", 0, {}, (99, 8.2555488, 821, 7.54007987)),
        ("rate", 0, {"regulated": "below"}, (323, 1.65635958, 0.25143745, 1.71292694)),
        ("rate", 2, {"regulated": "below", "ma": 0}, (321, 1.3751873, 0.13253212, 1.57553131)),
    ],
)
def test_unit_root(name, order, options, expected):
    check(tarma.unit_root_test, SERIES[name](), (order,), options, expected)


def test_industrial_production_has_two_regimes_and_not_three():
    result = tarma.suplm_test(SERIES["output"](), 16, 6, n_regimes=(2, 3), n_resamples=40, rng=1)
    assert result.boundaries == pytest.approx((0.06992297, 1.61868806))
    expected = (310.255570 - 293.497060) / 310.255570 * (result.nobs - 34)
    assert result.statistic == pytest.approx(expected)
    assert result.pvalue > 0.5
