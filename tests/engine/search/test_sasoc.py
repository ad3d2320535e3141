"""One contract for every SASOC algorithm, on functions whose optimum is known."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from sasoc_engine.search.sasoc.curvature import Inverted, Spectrum, Woodbury, woodbury
from sasoc_engine.search.sasoc.lagrangian import Lagrangian, Observation
from sasoc_engine.search.sasoc.optimiser import Sasoc
from sasoc_engine.search.sasoc.projection import project
from sasoc_engine.search.sasoc.variants import FirstOrder, SmoothedFunctional
from sasoc_engine.search.settings import SearchSettings

VARIANTS = {
    "g": SearchSettings("sasoc-g"),
    "h": SearchSettings("sasoc-h"),
    "h-diagonal": SearchSettings("sasoc-h", hessian="diagonal"),
    "w": SearchSettings("sasoc-w"),
    "sf-n": SearchSettings("sasoc-sf-n"),
    "sf-c": SearchSettings("sasoc-sf-c"),
}
BOUNDS = np.zeros(4, np.int64), np.array([12, 12, 12, 6])


@pytest.fixture(params=VARIANTS)
def settings(request):
    return VARIANTS[request.param]


def bowl(x):
    """Its own minimum breaks a constraint and a bound."""
    return ((x - [2, 3, 7, 9]) ** 2).sum() / 100, np.array([(9 - x[0] - x[1]) / 10, (x[2] - 11) / 10])


def coverage(x):
    """Like staffing: a linear cost, and a need that each further worker helps less with."""
    return x @ [1, 2, 1.5, 1] / 30, np.array(
        [np.exp(-x[0] / 2) - 0.09, 0.1 * (4 - x[1] - x[2]), 0.1 * (2 - x[3])]
    )


def optimise(settings, function, seed=0, iterations=4000):
    noise, asked = np.random.default_rng(seed), []
    sasoc = Sasoc(
        settings, np.array([9.0, 9, 2, 3]), BOUNDS, len(function(BOUNDS[0])[1]), np.random.default_rng(seed)
    )
    for _ in range(iterations):
        asked += (points := sasoc.ask())
        seen = [
            Observation(f + noise.normal(0, 0.01), g + noise.normal(0, 0.01, len(g)))
            for f, g in map(function, points)
        ]
        sasoc.tell(*seen, replications=5)
    return sasoc.answer, np.array(asked)


def optimum(function):
    grid = (np.array(point) for point in itertools.product(*(range(most + 1) for most in BOUNDS[1])))
    return min((point for point in grid if (function(point)[1] <= 0).all()), key=lambda x: function(x)[0])


@pytest.mark.slow
@pytest.mark.parametrize("function", [bowl, coverage])
def test_it_ends_within_one_of_the_constrained_optimum_and_asks_only_within_bounds(settings, function):
    answer, asked = optimise(settings, function)
    assert abs(answer - optimum(function)).max() < 1
    assert asked.dtype == np.int64
    assert ((asked >= BOUNDS[0]) & (asked <= BOUNDS[1])).all()


@pytest.mark.slow
@pytest.mark.parametrize("function", [bowl, coverage])
def test_sasoc_w_finds_the_optimum_itself(function):
    found = [np.rint(optimise(VARIANTS["w"], function, seed)[0]).tolist() for seed in range(5)]
    assert found.count(optimum(function).tolist()) >= 4


def test_the_seed_decides_the_path(settings):
    first, again, other = (optimise(settings, bowl, seed, 30)[1] for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_a_flat_function_moves_nothing(settings):
    answer, _ = optimise(settings, lambda x: (np.float64(1e20), np.array([-1.0])), iterations=20)
    assert answer.tolist() == [9, 9, 2, 3]


def test_the_papers_constants_keep_it_finite_and_in_bounds(settings):
    answer, _ = optimise(replace(settings, constants="paper"), bowl, iterations=300)
    assert ((answer >= BOUNDS[0]) & (answer <= BOUNDS[1])).all()


@pytest.mark.parametrize("variant", [FirstOrder(), SmoothedFunctional(False), SmoothedFunctional(True)])
def test_the_mean_slope_of_a_plane_points_along_its_gradient(variant):
    rng, gradient = np.random.default_rng(0), np.array([1.0, -2.0, 0.5])
    slopes = [variant.slope(variant.perturbation(rng, np.ones(3, bool)) @ gradient, 0) for _ in range(20_000)]
    ratios = np.mean(slopes, axis=0) / gradient
    assert ratios == pytest.approx(ratios.mean(), rel=0.07)
    assert 0.8 < ratios.mean() < 1.05  # truncating the Cauchy kernel shortens it


def test_woodbury_equals_the_explicit_inverse_before_projection():
    rng, hessian, inverse = np.random.default_rng(0), np.eye(6), np.eye(6)
    for _ in range(200):
        column, row = rng.normal() * rng.choice([-2, 2], 6), rng.choice([-2.0, 2], 6)
        hessian = (1 - 0.002) * hessian + 0.002 * np.outer(column, row)
        inverse = woodbury(inverse, column, row, 0.002)
        np.testing.assert_allclose(inverse, np.linalg.inv(hessian), atol=1e-10)


def test_woodbury_skips_an_update_that_would_be_singular():
    assert np.array_equal(woodbury(np.eye(2), np.array([-1.0, 0]), np.array([1.0, 0]), 0.5), np.eye(2))


@pytest.mark.parametrize("make", [Woodbury, lambda *args: Inverted(*args, diagonal=False)])
def test_the_inverse_stays_symmetric_with_bounded_eigenvalues(make):
    rng, curvature = np.random.default_rng(0), make(5, Spectrum(0.25, keep_trace=True))
    for _ in range(100):
        curvature.update(rng.normal(0, 9, 5), rng.normal(0, 2, 5), 0.1)
        np.testing.assert_allclose(curvature.inverse, curvature.inverse.T, atol=1e-9)
        assert abs(np.log(np.linalg.eigvalsh(curvature.inverse))).max() <= np.log(4) + 1e-9


@pytest.mark.parametrize(
    ("point", "mean"), [(3, 3), (3.39, 3), (3.45, 3.25), (3.5, 3.5), (3.58, 3.9), (3.61, 4)]
)
def test_projection_is_random_only_near_a_midpoint(point, mean):
    draws = (np.arange(1000) + 0.5) / 1000
    assert project(np.full(1000, point), draws, band=0.1).mean() == pytest.approx(mean)


def test_a_multiplier_rises_while_its_constraint_fails_and_never_goes_below_zero():
    lagrangian = Lagrangian(2, penalty=4)
    lagrangian.ascend(Observation(0, np.array([0.5, -0.5])), gain=2)
    assert lagrangian.multipliers.tolist() == [1, 0]
    assert lagrangian(Observation(3, np.array([0.5, -0.5]))) == 3 + 1 * 0.5 + 4 / 2 * 0.5**2


def test_among_hundreds_of_cells_it_does_not_climb_off_the_bound():
    """Most cells are best left empty, and there a perturbation can only add."""
    rng = np.random.default_rng(0)
    needed = np.r_[np.full(20, 3), np.zeros(180)]

    def seen(x):
        return Observation(x.sum() / 60 + rng.normal(0, 0.01), 0.1 * (needed - x)[:20])

    bounds = np.zeros(200, np.int64), np.full(200, 20)
    sasoc = Sasoc(VARIANTS["w"], needed + (needed > 0), bounds, 20, rng)
    for _ in range(600):
        sasoc.tell(*map(seen, sasoc.ask()), replications=5)
    assert np.rint(sasoc.answer[20:]).sum() <= 2
    assert 50 < sasoc.answer[:20].sum() < 80
