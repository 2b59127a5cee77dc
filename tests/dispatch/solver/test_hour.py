from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fuzzyctl import load_system, solve
from fuzzyctl.dispatch.model.system import Fuel, System, Unit
from fuzzyctl.dispatch.solver.hour.problem import HourProblem
from fuzzyctl.dispatch.solver.repairable import INFEASIBLE
from fuzzyctl.dispatch.verification import verify
from tests.brute_force import optimum
from tests.fleets import KINDS, generate
from tests.steering_rules import constant_rules

OPTIMA = [
    ("paper13", 1800, 17960.3661),
    ("paper13", 2520, 24164.0508),
    ("paper40", 10500, 121451.2925),
    ("valve3", 850, 8234.0717),
    ("valve13", 1800, 17963.8292),
    ("valve13", 2520, 24169.9177),
    ("valve40", 10500, 121412.5355),
    ("gaing6", 1263, 15449.8995),
    ("gaing15", 2630, 32704.4501),
    ("multifuel10", 2700, 623.8266),
    ("korea140", 49342, 1658002.7254),
]


@pytest.mark.parametrize(("name", "demand", "least"), OPTIMA)
def test_every_run_finds_the_optimum(name, demand, least):
    solution = solve(name, demand=demand, runs=10, seed=1)
    assert all(run.feasible for run in solution.runs)
    assert [run.cost for run in solution.runs] == pytest.approx([least] * 10, abs=0.001)
    assert least * (1 - 1e-4) <= solution.lower_bound <= solution.cost


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("units", "load"), [(2, 0.5), (3, 0.1), (3, 0.9)])
def test_small_fleets_against_brute_force(kind, units, load):
    system = generate(kind, units, 5, load)
    solution = solve(system, seed=1)
    assert solution.feasible
    assert solution.cost == pytest.approx(optimum(system)[0], abs=1e-3)


@given(st.sampled_from(KINDS), st.integers(2, 30), st.integers(0, 999), st.floats(0.1, 0.9))
def test_repair_gives_feasible_dispatches_at_their_true_cost(kind, units, seed, load):
    system = generate(kind, units, seed, load)
    objective = HourProblem(system).objective(seed)
    trials = np.random.default_rng(seed).uniform(objective.low, objective.high, (10, units))
    fitness = np.empty(10)
    objective.score(objective.problem, trials, trials, fitness)
    assert fitness.min() < INFEASIBLE
    for trial, value in zip(
        trials[fitness < INFEASIBLE], fitness[fitness < INFEASIBLE], strict=True
    ):
        assert verify(system, trial).feasible
        # Not the verdict's cost, whose tolerance reaches across a jump between two fuels.
        costs = [
            min(fuel.cost(mw) for fuel in unit.fuels if fuel.pmin <= mw <= fuel.pmax)
            for unit, mw in zip(system.units, trial, strict=True)
        ]
        assert value == pytest.approx(sum(costs), rel=1e-10)


def test_smooth_units_run_at_equal_marginal_cost():
    system = generate("smooth", 40, 1)
    a, b, low, high = np.array(
        [(f.a, f.b, f.pmin, f.pmax) for u in system.units for f in u.fuels]
    ).T
    prices = np.sort(np.r_[b + 2 * a * low, b + 2 * a * high])
    supplied = np.clip((prices[:, None] - b) / (2 * a), low, high).sum(axis=1)
    price = np.interp(system.demand[0], supplied, prices)
    expected = np.clip((price - b) / (2 * a), low, high)
    assert solve(system, seed=1).dispatch == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("kind", ["smooth", "strong ripple", "zones", "fuels", "losses"])
@pytest.mark.parametrize("limit", ["pmin", "pmax"])
def test_demand_at_the_edge_of_capacity(kind, limit):
    system = generate(kind, 12, 3)
    outputs = np.array([getattr(unit, limit) for unit in system.units])
    loss = system.losses.at(outputs) if system.losses else 0
    solution = solve(replace(system, demand=(outputs.sum() - loss,)), seed=1)
    assert solution.feasible
    assert solution.dispatch == pytest.approx(outputs, abs=1e-6)


@pytest.mark.parametrize("preset", [None, "paper"])
def test_one_unit_and_fixed_units(preset):
    free = Unit("free", (Fuel(10, 200, 0.01, 2, 5, 50, 0.06),))
    fixed = Unit("fixed", (Fuel(30, 30, 0, 9),))
    for units, expected in [((free,), [77]), ((fixed, free), [30, 47]), ((fixed, fixed), [30, 30])]:
        solution = solve(System("edge", units, (sum(expected),)), preset=preset, seed=1)
        assert solution.dispatch == pytest.approx(expected, abs=1e-6)


def test_free_equal_and_concave_costs():
    def cost(*fuels, demand):
        units = tuple(Unit(str(k), (fuel,)) for k, fuel in enumerate(fuels))
        solution = solve(System("odd", units, (demand,)), seed=1)
        assert solution.feasible
        return solution.cost

    assert cost(Fuel(0, 50), Fuel(0, 50), demand=70) == 0
    assert cost(*[Fuel(0, 50, b=3)] * 5, Fuel(0, 20, b=-1), demand=137) == pytest.approx(331)
    assert cost(*[Fuel(0, 100, a=-0.01, b=5)] * 3, demand=150) == pytest.approx(400 + 225)


def test_bad_rules_need_more_evaluations():
    system = generate("strong ripple", 80, 1, 0.5)
    good, bad = (
        np.mean([run.evaluations for run in solve(system, rules=rules, runs=5, seed=1).runs])
        for rules in ("default", constant_rules(F=2, CR=1))
    )
    assert bad > 1.5 * good


def test_a_thousand_units_come_close_to_their_bound():
    forty = load_system("valve40")
    system = replace(forty, units=forty.units * 25, demand=(10500.0 * 25,))
    solution = solve(system, seed=1, generations=50)
    assert solution.feasible
    assert solution.cost <= solution.lower_bound * 1.0001


def test_the_search_never_reads_the_stored_optimum_or_the_name():
    system = load_system("valve13")
    known, unknown = (
        solve(s, seed=4) for s in (system, replace(system, name="other", best_known=None))
    )
    assert known.dispatch == unknown.dispatch
    assert known.runs[0].evaluations == unknown.runs[0].evaluations
