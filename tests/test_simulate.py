import numpy as np
import pytest
import twin
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from tarma import Model, Regime
from twin_fit import run_model

MODELS = [
    Model(Regime(1.0, [0.5, -0.2])),
    Model(Regime(ar=[0.5], ma={3: 0.4}, sigma=2.0)),
    Model(Regime(0.5, [0.6]), Regime(-0.5, {4: -0.4}, sigma=0.3), threshold=0.2, delay=8),
    Model(Regime(ar={1: 0.3, 5: 0.2}, ma=[0.6], sigma=0.5), Regime(ma={3: -0.4}), delay=2),
]


@pytest.mark.parametrize("model", MODELS)
def test_simulation_matches_twin(model):
    noise = np.random.default_rng(0).standard_t(4, (3, 70))
    expected = [run_model(model, row)[20:] for row in noise]
    assert_allclose(model.simulate(50, size=3, burn_in=20, innovations=noise), expected)
    assert_allclose(model.simulate(50, burn_in=20, innovations=list(noise[0])), expected[0])
    seeded = run_model(model, twin.draws("normals", 4, 1, 550))[500:]
    assert_allclose(model.simulate(50, size=2, rng=4)[1], seeded, atol=1e-12)


def test_external_model_follows_its_variable():
    model = Model(Regime(-5.0, sigma=0), Regime(5.0, sigma=0), delay=1, external=True)
    assert_array_equal(model.simulate(4, threshold_variable=[1, -1, 1, 1]), [5, 5, -5, 5])
    with pytest.raises(ValueError, match="needs a threshold_variable"):
        model.simulate(4)


def test_noise_is_normal_and_independent():
    noise = Model(Regime()).simulate(200, size=2000, burn_in=0, rng=0)
    assert stats.kstest(noise.ravel(), "norm").pvalue > 1e-4
    for a, b in ((noise[1:], noise[:-1]), (noise[:, 1:], noise[:, :-1])):
        assert stats.pearsonr(a.ravel(), b.ravel()).pvalue > 1e-4
        assert stats.pearsonr(a.ravel() ** 2, b.ravel() ** 2).pvalue > 1e-4


@pytest.mark.parametrize("phi", [1.1, -3.0, 1e308])
def test_explosion_is_an_error(phi):
    with pytest.raises(ValueError, match="explodes"):
        Model(Regime(ar=[phi])).simulate(100, size=4, rng=0)


def test_a_random_walk_is_no_explosion():
    assert np.isfinite(Model(Regime(1.0, [1.0])).simulate(100_000, rng=0)).all()


def test_a_regime_comes_back_from_its_dict():
    assert Regime(**MODELS[3].to_dict()["lower"]) == MODELS[3].lower


def test_lists_and_mappings_give_the_same_model():
    assert {Model(Regime(ar=np.array([0.5, 0.1])))} == {Model(Regime(ar={2: 0.1, 1: 0.5}))}


@pytest.mark.parametrize(
    ("build", "error", "named"),
    [
        (lambda: Regime(ar=0.5), TypeError, r"such as \[0.5\]"),
        (lambda: Regime(ar={0: 0.5}), ValueError, "lag"),
        (lambda: Regime(ma=[np.nan]), ValueError, "finite"),
        (lambda: Regime(sigma=-1), ValueError, "sigma"),
        (lambda: Model([0.5]), TypeError, "Regime"),
        (lambda: Model(Regime(), delay=0), ValueError, "delay"),
        (lambda: MODELS[0].simulate(0), ValueError, "n must"),
        (lambda: MODELS[0].simulate(10, innovations=np.ones(10)), ValueError, r"\(510,\)"),
        (
            lambda: MODELS[0].simulate(2, burn_in=0, innovations=[1, np.nan]),
            ValueError,
            "position 1",
        ),
        (
            lambda: MODELS[0].simulate(2, threshold_variable=[1, 2]),
            ValueError,
            "no threshold_variable",
        ),
    ],
)
def test_bad_models_and_options(build, error, named):
    with pytest.raises(error, match=named):
        build()


def test_several_regimes_and_weights():
    regimes = [Regime(c, [0.3], sigma=s) for c, s in [(1, 1), (0, 0.5), (2, 0.1), (-1, 2)]]
    options = {"middle": regimes[1:3], "threshold_weights": (1, 0, -1)}
    model = Model(regimes[0], regimes[3], (-1, 0, 1), delay=2, **options)
    noise, x, used = np.random.default_rng(0).normal(size=200), [0.0] * 4, set()
    for draw in noise:
        regime = regimes[np.searchsorted([-1, 0, 1], x[-2] - x[-4])]
        x.append(regime.const + 0.3 * x[-1] + regime.sigma * draw)
        used.add(regime)
    assert len(used) == 4
    assert_allclose(model.simulate(200, burn_in=0, innovations=noise), x[4:])
    assert eval(repr(model), globals()) == model
    assert len({model, eval(repr(model), globals())}) == 1


def test_an_external_tie_but_for_rounding_is_in_the_lower_regime():
    model = Model(Regime(0, sigma=0), Regime(1, sigma=0), 0.3, 0, external=True)
    assert list(model.simulate(4, threshold_variable=[0, 0.1 + 0.2, 0.300001, 1])) == [0, 0, 1, 1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"threshold": (0, 1)}, "goes in middle"),
        ({"middle": [Regime()]}, "3 regimes need 2 thresholds"),
        ({"middle": [Regime()], "threshold": (1, 0)}, "must ascend"),
        ({"middle": [Regime()], "threshold": (0, 1), "upper": None}, "needs an upper"),
        ({"middle": Regime()}, "list of regimes"),
        ({"threshold_weights": (0, 0)}, "not all 0"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_regimes_and_weights(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        Model(**{"lower": Regime(), "upper": Regime()} | options)
