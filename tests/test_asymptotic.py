import numpy as np
import pytest
import tarma
from cases import reference
from scipy import linalg, stats


def finite_volume_pvalue(c, df, trim, cells=2000):
    """The chance that the radius of the Ornstein-Uhlenbeck process leaves [0, sqrt(c)]."""
    duration = np.log(trim[1] * (1 - trim[0]) / (trim[0] * (1 - trim[1])))
    edges, width = np.linspace(0, np.sqrt(c), cells + 1, retstep=True)
    mass = np.diff(stats.chi.cdf(edges, df))
    flow = 0.5 * stats.chi.pdf(edges, df) / width
    flow[0], flow[-1] = 0, 2 * flow[-1]
    rates, modes = linalg.eigh_tridiagonal(
        (flow[:-1] + flow[1:]) / mass, -flow[1:-1] / np.sqrt(mass[:-1]) / np.sqrt(mass[1:])
    )
    return 1 - np.sum(np.exp(-rates * duration) * (np.sqrt(mass) @ modes) ** 2)


def test_critical_values_match_the_continuous_limit():
    for row in reference("critical_values"):
        value = tarma.asymptotic_critical_value(1 - row.level, row.df, row.trim)
        assert value == pytest.approx(row.continuous_limit, rel=0.002)
        assert tarma.asymptotic_pvalue(value, row.df, row.trim) == pytest.approx(1 - row.level)


@pytest.mark.parametrize(
    ("c", "df", "trim"),
    [
        (0.5, 1, (0.4, 0.6)),
        (9, 2, (0.1, 0.5)),
        (25, 3, (0.01, 0.999)),
        (14, 7, (0.49, 0.5)),
        (95, 65, (0.2, 0.7)),
    ],
)
def test_pvalues_match_finite_volumes(c, df, trim):
    assert tarma.asymptotic_pvalue(c, df, trim) == pytest.approx(
        finite_volume_pvalue(c, df, trim), rel=1e-3
    )


@pytest.mark.parametrize("df", [1, 3, 13])
def test_far_tail_follows_its_expansion(df):
    c, duration = 1000.0, np.log(9)  # DeLong (1981)
    expansion = c * stats.chi2.pdf(c, df) * ((1 - df / c) * duration + 4 / c)
    assert tarma.asymptotic_pvalue(c, df) / expansion == pytest.approx(1, rel=1e-3)


@pytest.mark.parametrize("df", [1, 2, 20, 1000, 100_000])
@pytest.mark.parametrize("trim", [1e-9, 0.15, 0.4999])
def test_pvalues_fall_from_one_to_zero(df, trim):
    grid = np.sort([0, *np.geomspace(1e-8, 1e7, 60), *(df * np.linspace(0.9, 1.2, 20)), np.inf])
    pvalues = np.array([tarma.asymptotic_pvalue(c, df, trim) for c in grid])
    assert (pvalues[0], pvalues[-1]) == (1, 0)
    assert np.all(np.diff(pvalues) <= 1e-6)
    assert np.all(pvalues >= stats.chi2.sf(grid, df) - 1e-6)


def test_the_test_without_bootstrap_is_asymptotic(lynx):
    result = tarma.suplm_test(lynx, 2, 2, bootstrap=None, trim=(0.2, 0.7))
    assert (
        result.pvalue
        == result.pvalue_asymptotic
        == tarma.asymptotic_pvalue(result.statistic, 3, (0.2, 0.7))
    )
    assert result.critical_values[0.05] == tarma.asymptotic_critical_value(0.05, 3, (0.2, 0.7))
    assert result.pvalue_interval is None
    assert len(result.null_distribution) == 0


@pytest.mark.parametrize(
    ("function", "arguments", "named"),
    [
        (tarma.asymptotic_pvalue, (np.nan, 2), "statistic"),
        (tarma.asymptotic_pvalue, (-1, 2), "statistic"),
        (tarma.asymptotic_pvalue, (1, 0), "df"),
        (tarma.asymptotic_pvalue, (1, 2, 0.5), "trim"),
        (tarma.asymptotic_critical_value, (5, 2), "alpha"),
    ],
)
def test_bad_arguments(function, arguments, named):
    with pytest.raises(ValueError, match=named):
        function(*arguments)
