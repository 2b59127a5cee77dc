import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fuzzyctl import InputError
from fuzzyctl.search.generated_functions import SHAPES, generate, generated_problem, score
from fuzzyctl.search.methods.registry import choose_method
from fuzzyctl.search.monitoring import Monitor


@given(st.integers(2, 20), st.integers(0, 2**64 - 1))
def test_the_least_value_is_at_the_centre_and_within_bounds(dimensions, seed):
    function = generate(dimensions, seed)
    points = np.vstack([function.centre, np.random.default_rng(0).uniform(-5, 5, (50, dimensions))])
    values = np.empty(len(points))
    score(function, points, points, values)
    assert abs(function.centre).max() <= 5
    assert values[0] == 1e-8 < values[1:].min()
    assert np.isfinite(values).all()


def test_seeds_draw_every_shape_and_sizes_across_the_ranges():
    assert {generate(3, seed).shape for seed in range(100)} == set(SHAPES)
    drawn = [generated_problem([2, 6], [10, 20]).size_and_plan(seed) for seed in range(100)]
    assert {count for count, _ in drawn} == {2, 3, 4, 5, 6}
    assert all(10 * count <= plan.budget <= 20 * count for count, plan in drawn)


def test_a_solved_run_ends():
    outcome = generated_problem(2, 10**6).run(choose_method("lshade", None), 0, Monitor())
    assert outcome.fitness == 1e-8
    assert outcome.evaluations < 10**6


@pytest.mark.parametrize("dimensions", [1, [5, 3], [2, 3, 4], "many"])
def test_unusable_sizes(dimensions):
    with pytest.raises(InputError, match="dimensions must be"):
        generated_problem(dimensions, 100)
