import numpy as np
import pytest

from fuzzyctl.search.training_functions import TRAINING_FUNCTIONS, training_problem


def tang(x):
    return (x**4 - 16 * x**2 + 5 * x) / 2


def white_holst(x):
    return (100 * (x[1:] - x[:-1] ** 3) ** 2 + (1 - x[:-1]) ** 2).sum()


def salomon(radius):
    return 1 - np.cos(2 * np.pi * radius) + radius / 10


ORACLES = {
    "sum-squares": lambda z: np.arange(1, len(z) + 1) @ z**2,
    "tablet": lambda z: 1e4 * z[0] ** 2 + z @ z,
    "white-holst": lambda z: white_holst(1 + z / 5),
    "sharp-ridge": lambda z: z[0] ** 2 + 100 * np.linalg.norm(z[1:]),
    "alpine": lambda z: abs(2 * z * np.sin(2 * z) + z / 5).sum(),
    "styblinski-tang": lambda z: (tang(z - 2.903534027771177) + 39.16616570377141).sum(),
    "salomon": lambda z: salomon(20 * np.linalg.norm(z)),
    "bohachevsky": lambda z: (z**2 + 0.7 - 0.7 * np.cos(4 * np.pi * z)).sum(),
}


@pytest.mark.parametrize("name", TRAINING_FUNCTIONS)
@pytest.mark.parametrize("seed", [0, 1])
def test_values_equal_the_formula_and_the_minimum_lies_within_the_bounds(name, seed):
    objective = training_problem(name, 7).objective(seed)
    centre, axes = objective.problem.centre, objective.problem.axes
    others = np.random.default_rng(0).uniform(objective.low, objective.high, (20, 7))
    points, values = np.vstack([centre, others]), np.empty(21)
    objective.score(objective.problem, points, points, values)
    assert values[0] == 1e-8
    assert values[1:] == pytest.approx([ORACLES[name](axes @ (x - centre)) for x in others])
    assert ((objective.low < centre) & (centre < objective.high)).all()


def test_runs_meet_other_minima_and_about_half_are_rotated():
    instances = [training_problem("tablet", 3).objective(seed).problem for seed in range(100)]
    assert len({tuple(instance.centre) for instance in instances}) == 100
    assert 35 < sum(np.array_equal(instance.axes, np.eye(3)) for instance in instances) < 65
