"""The search and the bound with steps, availability, reserve and emission."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fuzzyctl import compare, load_system, solve
from fuzzyctl.dispatch.bound import lower_bound
from fuzzyctl.dispatch.model.multipliers import Multipliers
from fuzzyctl.dispatch.model.objective import restated
from fuzzyctl.dispatch.solver.problem import dispatch_problem
from fuzzyctl.dispatch.solver.solution import run_result
from fuzzyctl.search.methods.registry import baseline
from fuzzyctl.search.monitoring import Monitor
from tests.dispatch.oracles import Oracle
from tests.fleets import FEATURES, KINDS, generate, generate_limited

features = st.sets(st.sampled_from(FEATURES), min_size=2)


@pytest.mark.parametrize(
    ("kind", "units", "hours", "within"),
    [
        ("strong ripple", 5, 1, 1e-4),
        ("zones", 5, 1, 1e-4),
        ("fuels", 4, 1, 1e-4),
        ("zones", 3, 3, 3e-3),
    ],
)
def test_all_features_together_against_a_milp(kind, units, hours, within):
    system, _ = generate_limited(kind, units, seed=2, hours=hours)
    oracle, solution = Oracle(system), solve(system, seed=1, generations=200 // hours**2)
    rival = oracle.by_milp(points=12)
    found = oracle.objective(np.reshape(solution.dispatch, oracle.shape))
    assert oracle.is_feasible(solution.dispatch)
    assert found == pytest.approx(solution.runs[0].fitness)
    assert found * (1 - within) <= solution.lower_bound <= found <= oracle.objective(rival) + 1e-6


@settings(max_examples=25)
@given(
    st.sampled_from(KINDS),
    st.integers(1, 7),
    st.integers(0, 999),
    st.sampled_from([1, 4]),
    features,
)
def test_a_short_search_is_feasible_and_knows_its_cost(kind, units, seed, hours, features):
    system, _ = generate_limited(kind, units, seed, hours, features)
    found = dispatch_problem(system, population=4, generations=1).run(baseline("de"), 1, Monitor())
    assert Oracle(system).is_feasible(found.x)
    assert found.fitness == found.history[-1, 1] == pytest.approx(run_result(system, found).fitness)


@settings(max_examples=12)
@given(
    st.sampled_from(KINDS),
    st.integers(1, 4),
    st.integers(0, 999),
    st.sampled_from([1, 2]),
    features,
)
def test_the_bound_holds_for_any_answer_and_any_multipliers(kind, units, seed, hours, features):
    system, schedule = generate_limited(kind, units, seed, hours, features)
    best = dispatch_problem(system, population=4, generations=2).run(baseline("de"), 1, Monitor())
    rng = np.random.default_rng(seed)
    balance, reserve = rng.uniform(-2, 15, hours), rng.uniform(0, 3, hours)
    ramps = rng.normal(0, 1, (hours - 1, units))
    multipliers = Multipliers(balance, reserve, rng.uniform(0, 3), ramps)
    answer = schedule * rng.uniform(1, 1.2)
    assert lower_bound(system, answer, [multipliers]) <= best.fitness


def test_the_preset_pays_for_a_missed_reserve_and_cap():
    system, _ = generate_limited("strong ripple", 4, 1)
    system = replace(system, emission_cap=system.emission_cap * 0.99)
    problem = dispatch_problem(system, "paper", 8, 1, feasible_start=np.empty(0))
    objective, fitness = problem._objective(), np.empty(1)
    objective.score(objective.problem, objective.high[None], objective.high[None], fitness)
    outcome = replace(problem.run(baseline("de"), 1, Monitor()), x=objective.high)
    result = run_result(system, outcome)
    assert fitness[0] == pytest.approx(result.fitness)
    assert result.fitness > Oracle(system).objective(objective.high[None]) + 100 * system.reserve[0]


def test_compare_ranks_by_cost_with_priced_emission():
    system, _ = generate_limited("strong ripple", 4, 1, features=("price", "step"))
    (row,) = compare(system, with_="de", runs=2, seed=1).rows
    solution = solve(system, seed=1)
    assert row.min == pytest.approx(solution.cost + system.emission_price * solution.emission)
    assert row.hit_rate == 1


def test_a_short_step_scales_costs_and_ramps():
    hourly = generate("strong ripple", 3, 1, hours=4)
    fast = [replace(u, ramp_up=4 * u.ramp_up, ramp_down=4 * u.ramp_down) for u in hourly.units]
    quarters = replace(hourly, units=tuple(fast), step=15)
    one, other = (solve(system, seed=1, generations=10) for system in (hourly, quarters))
    assert restated(quarters).units[0].ramp_up == hourly.units[0].ramp_up
    assert (4 * other.cost, other.price) == (pytest.approx(one.cost), pytest.approx(one.price))


def test_unlinked_hours_are_exactly_what_they_are_singly():
    demands = [9000.0, 10500.0, 9000.0, 7300.0]
    day = solve("valve40", demand=demands, seed=3)
    hours = {mw: solve("valve40", demand=mw, seed=3) for mw in demands}
    assert day.cost == pytest.approx(sum(hours[mw].cost for mw in demands), rel=1e-12)
    assert day.price == pytest.approx([hours[mw].price for mw in demands])
    assert day.runs[0].evaluations == sum(hour.runs[0].evaluations for hour in hours.values())


def test_unlinked_hours_that_run_out_of_time_stay_feasible():
    assert solve("valve13", demand=[1800, 2000, 2200], seed=1, time_limit=1e-9).feasible


def test_a_flat_demand_gives_the_same_outputs_in_each_hour():
    first, *others = solve("day10", demand=[1500] * 3, seed=1).dispatch
    assert others == [first, first]


def test_a_large_fleet_costs_no_more_for_each_unit_than_a_small_one():
    day = load_system("day10")
    units = [replace(unit, name=f"{unit.name}-{k}") for k in range(10) for unit in day.units]
    system = replace(day, units=tuple(units), demand=tuple(10 * mw for mw in day.demand))
    found = dispatch_problem(system, generations=40).run(baseline("de"), 1, Monitor())
    assert Oracle(system).is_feasible(found.x)
    assert found.fitness / 10 < 1_014_900


@pytest.mark.parametrize(("name", "record"), [("day5", 43_098), ("day10", 1_016_276)])
def test_the_days_hold_the_reserve_of_their_records(name, record):
    solution = solve(name, reserve="5%", seed=1, generations=8)
    assert solution.feasible
    assert solution.lower_bound < solution.cost < record * 1.01
