"""The fitted Gaussian, against NumPy's linear algebra and on functions whose shape is known."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import block_diag

from fuzzyctl import minimize
from fuzzyctl.search.methods import covariance
from fuzzyctl.search.methods.de import ROTATED
from fuzzyctl.search.methods.registry import steered_by
from tests.search.searches import start, step
from tests.steering_rules import constant_rules

SAMPLING = constant_rules(GAUSS=1, NP=2)
AXES = np.linalg.qr(np.random.default_rng(0).normal(size=(6, 6)))[0]
SCALES = np.logspace(0, 3, 6)[:, None]


def ellipsoid(x):
    return ((SCALES * (AXES @ (x - 0.3))) ** 2).sum(axis=0)


@given(st.integers(1, 7), st.integers(0, 10**6))
def test_the_axes_are_eigenvectors(size, seed):
    vectors = np.random.default_rng(seed).normal(size=(2 * size, size)) * np.logspace(0, 2, size)
    found = covariance.new_covariance(size)
    covariance.set_to_identity(found)
    for vector in vectors:
        covariance.add_outer(found, 0.5, vector)
    matrix = np.eye(size) + 0.5 * vectors.T @ vectors
    variances = covariance.decompose(found) * found.deviations**2
    assert np.sort(variances) == pytest.approx(np.linalg.eigvalsh(matrix), rel=1e-2)
    assert found.axes @ found.axes.T == pytest.approx(np.eye(size), abs=1e-12)
    whitened = found.axes @ matrix @ found.axes.T / np.sqrt(np.outer(variances, variances))
    assert whitened == pytest.approx(np.eye(size), abs=2e-3)


@pytest.mark.parametrize(("dimensions", "block"), [(100, 100), (130, 76), (400, 25), (401, 1)])
def test_many_variables_are_rotated_in_blocks(dimensions, block):
    rng, found = np.random.default_rng(1), covariance.new_covariance(dimensions)
    assert found.axes.shape == (dimensions, block)
    sizes = np.diff([*range(0, dimensions, block), dimensions])
    blocks = [np.linalg.qr(rng.normal(size=(size, size)))[0] ** (block > 1) for size in sizes]
    found.axes[:] = np.vstack([np.pad(b, ((0, 0), (0, block - len(b)))) for b in blocks])
    vector, turned, back = rng.normal(size=(3, dimensions))
    covariance.onto_axes(found, vector, turned)
    covariance.from_axes(found, turned, back)
    assert turned == pytest.approx(block_diag(*blocks) @ vector)
    assert back == pytest.approx(vector)


def test_it_learns_the_inverse_of_the_hessian():
    search = start(steered_by(SAMPLING), size=12, generations=400, func=ellipsoid)
    for _ in range(170):
        step(search)
    spans = search.population.high - search.population.low
    root = SCALES * AXES * spans
    spectrum = np.linalg.eigvalsh(root @ search.memory.gaussian.covariance.matrix @ root.T)
    assert spectrum[-1] / spectrum[0] < 20  # from a million


def test_adapt_scales_what_one_generation_teaches():
    def change(speed):
        search = start(steered_by(constant_rules(GAUSS=1, ADAPT=speed)), size=8, dimensions=30)
        step(search)
        matrix = search.memory.gaussian.covariance.matrix
        return matrix / matrix.diagonal().mean() - np.eye(30)

    assert abs(change(1)).max() > 1e-3
    assert change(0.25) == pytest.approx(change(1) / 4, abs=2e-4)
    assert change(0) == pytest.approx(0, abs=1e-9)


def test_a_rotated_trial_with_no_crossover_moves_along_one_axis():
    rules = constant_rules(F=0.5, CR=0, ROTATE=0.5, GAUSS=0.5)
    search = start(steered_by(rules), size=30, generations=400, func=ellipsoid)
    for _ in range(80):
        step(search)
    axes = search.memory.gaussian.covariance.axes.copy()
    x, trials = step(search)
    rotated = search.memory.variation.settings["kind"] == ROTATED
    along = (trials - x)[rotated] / (search.population.high - search.population.low) @ axes.T
    assert rotated.any()
    assert ((abs(along) > 1e-6 * abs(along).max(axis=1, keepdims=True)).sum(axis=1) == 1).all()


def test_minima_on_bounds_and_fixed_variables_are_reached_exactly():
    bounds = [(1, 3), (-3, -2), (0.5, 0.5), (-1, 1), (-1, 1), (2, 9)]
    result = minimize(lambda x: (x**2).sum(), bounds, rules=SAMPLING, maxfev=3000, seed=1)
    assert result.x == pytest.approx([1, -2, 0.5, 0, 0, 2], abs=1e-6)


@pytest.mark.parametrize("func", [lambda x: 0.0, lambda x: np.nan, lambda x: abs(x).sum()])
@pytest.mark.parametrize("speed", [-1, 1, 1000])
def test_trials_stay_finite_long_after_there_is_nothing_to_learn(func, speed):
    seen = []
    rules = constant_rules(F=0.5, GAUSS=0.6, ROTATE=0.5, ADAPT=speed)
    minimize(
        lambda x: seen.append(x) or func(x),
        [(-1, 1), (0, 0), (0, 2)],
        rules=rules,
        population=4,
        maxfev=20_000,
        seed=1,
    )
    assert (abs(np.array(seen)) <= 2).all()
