import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fuzzyctl import load_system, solve
from fuzzyctl.dispatch.solver.penalty import Penalty
from fuzzyctl.dispatch.solver.sine import ripple
from tests.fleets import KINDS, generate


def scores(system, seed, count=20):
    objective = Penalty(system).objective()
    points = np.random.default_rng(seed).uniform(
        objective.low, objective.high, (count, len(objective.low))
    )
    fitness = np.empty(count)
    objective.score(objective.problem, points, points, fitness)
    return points, fitness


def oracle(system, point):
    schedule, total = point.reshape(len(system.demand), -1), 0.0
    for hour, outputs in enumerate(schedule):
        loss = system.losses.at(outputs) if system.losses else 0
        total += 100 * max(0, system.demand[hour] + loss - outputs.sum())
        for unit, mw, before in zip(system.units, outputs, schedule[max(hour - 1, 0)], strict=True):
            inside = sum(max(0, min(mw - low, high - mw)) for low, high in unit.zones)
            too_fast = max(0, mw - before - unit.ramp_up, before - mw - unit.ramp_down)
            total += unit.cost(mw) + 100 * (inside + too_fast)
    return total


def test_the_polynomial_is_the_sine():
    turns = np.linspace(-40, 40, 20_001)
    assert ripple(turns) == pytest.approx(abs(np.sin(np.pi * turns)), abs=1e-12)


@pytest.mark.parametrize("name", ["paper13", "paper40", "gaing15", "multifuel10", "day5"])
def test_bundled_systems_score_as_the_paper_says(name):
    system = load_system(name)
    points, fitness = scores(system, 1)
    assert fitness == pytest.approx([oracle(system, point) for point in points], rel=1e-12)


@given(st.sampled_from(KINDS), st.integers(1, 9), st.integers(0, 999), st.sampled_from([1, 3]))
def test_any_fleet_scores_like_the_oracle(kind, units, seed, hours):
    system = generate(kind, units, seed, hours=hours)
    points, fitness = scores(system, seed, 3)
    assert fitness == pytest.approx([oracle(system, point) for point in points], rel=1e-11)


@pytest.mark.parametrize(
    ("name", "evaluations", "least", "mean"),
    [("paper13", 70_070, 17981.0084, 18010), ("paper40", 175_070, 121523.34, 121529.58)],
)
def test_flc_de_matches_the_paper_and_beats_plain_de(name, evaluations, least, mean):
    steered, plain = (
        solve(name, preset="paper", method=method, runs=100, seed=1).runs
        for method in ("flc-de", "de")
    )
    fitness = [run.fitness for run in steered]
    assert min(fitness) <= least
    assert np.mean(fitness) <= min(mean, np.mean([run.fitness for run in plain]))
    assert {run.evaluations for run in steered} == {evaluations}


def test_fitness_is_cost_plus_the_penalty_on_a_shortfall_only():
    signs = set()
    for seed, demand in enumerate([1800, 1800, 2950, 2950]):  # near capacity, runs fall short
        solution = solve("paper13", demand=demand, preset="paper", generations=10, seed=seed)
        (run,) = solution.runs
        assert run.fitness == pytest.approx(solution.cost + 100 * max(0, -solution.imbalance))
        assert not solution.feasible
        signs.add(np.sign(solution.imbalance))
    assert signs == {-1, 1}
