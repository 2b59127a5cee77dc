from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy.optimize import LinearConstraint, minimize

from fuzzyctl import load_system, solve
from fuzzyctl.dispatch.model.system import Fuel, System, Unit
from fuzzyctl.dispatch.solver import problem
from fuzzyctl.dispatch.solver.day.problem import DayProblem
from fuzzyctl.dispatch.verification import verify
from fuzzyctl.search.vocabulary import METHODS
from tests.fleets import KINDS, generate, generate_with_schedule


@pytest.mark.parametrize(("name", "target"), [("day5", 43_300), ("day10", 1_017_300)])
def test_a_short_search_meets_the_targets(name, target):
    solution = solve(name, seed=1, generations=30)
    assert solution.feasible
    assert solution.lower_bound <= solution.cost <= target


@settings(max_examples=30)
@example(kind="fuels", units=3, seed=36, hours=60)  # an output beside a jump in cost
@given(st.sampled_from(KINDS), st.integers(1, 18), st.integers(0, 999), st.sampled_from([2, 7, 60]))
def test_repair_gives_feasible_schedules_that_are_never_worse(kind, units, seed, hours):
    system, feasible_start = generate_with_schedule(kind, units, seed, hours=hours)
    objective, rng = DayProblem(system, feasible_start).objective(seed), np.random.default_rng(seed)
    members, before = rng.uniform(objective.low, objective.high, (1, feasible_start.size)), np.inf
    for _ in range(3):
        trials, fitness = rng.uniform(objective.low, objective.high, members.shape), np.empty(1)
        objective.score(objective.problem, members, trials, fitness)
        verdict = verify(system, trials[0])
        assert verdict.feasible, verdict.violations
        # Not the verdict's cost, whose tolerance reaches across a jump between two fuels.
        costs = [
            min(fuel.cost(mw) for fuel in unit.fuels if fuel.pmin <= mw <= fuel.pmax)
            for unit, mw in zip(system.units * hours, trials[0], strict=True)
        ]
        assert fitness[0] == pytest.approx(sum(costs), rel=1e-10)
        assert fitness[0] <= before
        members, before = trials, fitness[0]


@pytest.mark.parametrize("seed", range(3))
def test_two_units_against_a_dynamic_programme_on_a_fine_grid(seed):
    system = generate("strong ripple", 2, seed, hours=8)
    one, other = system.units
    grid = np.linspace(one.pmin, one.pmax, 700)
    rise, best = grid[:, None] - grid, np.zeros(len(grid))
    for hour, demand in enumerate(system.demand):
        if hour:
            other_rise = demand - system.demand[hour - 1] - rise
            allowed = (-one.ramp_down <= rise) & (rise <= one.ramp_up)
            allowed &= (-other.ramp_down <= other_rise) & (other_rise <= other.ramp_up)
            best = np.where(allowed, best, np.inf).min(axis=1)
        costs = [one.cost(mw) + other.cost(demand - mw) for mw in grid]
        best += np.where(
            (other.pmin <= demand - grid) & (demand - grid <= other.pmax), costs, np.inf
        )
    solution = solve(system, seed=1, generations=20)
    assert solution.feasible
    assert best.min() * 0.998 <= solution.cost <= best.min()


def test_smooth_units_against_a_quadratic_programme():
    system, start = generate_with_schedule("smooth", 5, 2, hours=8)
    system = replace(system, units=tuple(replace(u, ramp_up=u.ramp_up / 1.5) for u in system.units))
    fuels = [unit.fuels[0] for unit in system.units] * 8
    a, b, c = np.array([(fuel.a, fuel.b, fuel.c) for fuel in fuels]).T
    down, up = np.array([(unit.ramp_down, unit.ramp_up) for unit in system.units] * 7).T
    rises = np.eye(35, 40, 5) - np.eye(35, 40)
    programme = minimize(
        lambda x: (a * x**2 + b * x + c).sum(),
        start.ravel(),
        jac=lambda x: 2 * a * x + b,
        bounds=[(fuel.pmin, fuel.pmax) for fuel in fuels],
        constraints=[
            LinearConstraint(np.kron(np.eye(8), np.ones(5)), system.demand, system.demand),
            LinearConstraint(rises, -down, up),
        ],
        options={"ftol": 1e-9, "maxiter": 1000},
    )
    assert np.isclose(rises @ programme.x, up).any()
    assert solve(system, seed=1, generations=20).cost == pytest.approx(programme.fun, abs=0.01)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_gives_a_feasible_schedule(method):
    assert solve("day5", method=method, seed=1, generations=2).feasible


def test_a_time_limit_gives_a_feasible_schedule():
    solution = solve("day10", seed=1, time_limit=1e-9)
    assert solution.feasible
    assert solution.runs[0].evaluations == 1


def test_a_week_costs_about_seven_days():
    day = load_system("day10")
    week = solve(replace(day, demand=day.demand * 7, hours=()), seed=1, generations=10)
    assert week.feasible
    assert week.cost / 7 <= 1_016_273 * 1.002


def test_hours_without_ramps_are_independent():
    three = load_system("valve3")
    demands = (500.0, 850.0, 1100.0)
    separate = sum(solve(replace(three, demand=(mw,)), seed=1).cost for mw in demands)
    assert solve(replace(three, demand=demands), seed=1).cost == pytest.approx(separate, abs=1e-3)


def test_fixed_units_alone():
    units = (Unit("a", (Fuel(30, 30, b=2),)), Unit("b", (Fuel(5, 5, b=1),)))
    solution = solve(System("fixed", units, (35.0, 35.0)), seed=1, generations=2)
    assert (solution.dispatch, solution.cost) == ([[30, 5], [30, 5]], 130)


def test_without_a_schedule_to_start_from_the_answer_is_marked_infeasible(monkeypatch):
    monkeypatch.setattr(problem, "feasible_schedule", lambda system: None)
    solution = solve("day5", seed=1, generations=5)
    assert not solution.feasible
    assert solution.preset is None
