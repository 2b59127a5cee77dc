"""Convex systems are solved directly, and every result has its marginal price."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from fuzzyctl import InputError, load_system, solve
from fuzzyctl.dispatch.model.system import Fuel, System, Unit
from tests.dispatch.oracles import Oracle
from tests.fleets import FEATURES, _losses, generate, generate_limited


@st.composite
def convex_systems(draw, most_units=6):
    """With a feasible schedule. Some have losses, and some have units with straight costs."""
    units, seed = draw(st.integers(2, most_units)), draw(st.integers(0, 999))
    hours, features = draw(st.sampled_from([1, 2, 4])), draw(st.sets(st.sampled_from(FEATURES)))
    system, schedule = generate_limited("smooth", units, seed, hours, features)
    if draw(st.booleans()):
        losses = _losses(np.random.default_rng(seed), system.units)
        demand = schedule.sum(axis=1) - losses.at(schedule)
        system = replace(system, losses=losses, demand=tuple(demand.tolist()))
    straight = [replace(u, fuels=(replace(u.fuels[0], a=0),)) for u in system.units]
    count = draw(st.integers(0, units))
    return replace(system, units=(*straight[:count], *system.units[count:])), schedule


def linear(*rows, demand, **fields):
    units = [Unit(f"G{k}", (Fuel(0, pmax, b=b),), **more) for k, (pmax, b, more) in enumerate(rows)]
    return System("linear", tuple(units), demand, **fields)


@settings(max_examples=15)
@given(convex_systems(most_units=4))
def test_the_direct_solver_against_slsqp(case):
    system, schedule = case
    solution, oracle = solve(system), Oracle(system)
    found = oracle.objective(np.reshape(solution.dispatch, oracle.shape))
    assert solution.method == "direct"
    assert oracle.is_feasible(solution.dispatch)
    assert found == pytest.approx(oracle.by_slsqp(schedule), rel=1e-6)
    assert found * (1 - 1e-5) <= solution.lower_bound <= found


@settings(max_examples=40)
@given(convex_systems(), st.integers(0, 3))
def test_the_price_is_a_finite_difference_of_the_optimal_cost(case, period):
    system, more = case[0], 1e-3
    period %= len(system.demand)
    demand = np.array(system.demand) + more * (np.arange(len(system.demand)) == period)
    try:
        raised = solve(replace(system, demand=tuple(demand.tolist())))
    except InputError:
        assume(False)
    solution = solve(system)
    difference = (raised.runs[0].fitness - solution.runs[0].fitness) / more / (system.step / 60)
    assert np.ravel(solution.price)[period] == pytest.approx(difference, rel=5e-4)


def test_a_reserve_that_is_a_share_of_demand_rises_with_it():
    system = load_system("solar-day", reserve="10%")
    solution, demand = solve(system), np.array(system.demand)
    demand[39] += 0.01
    raised = solve(system, demand=demand)
    assert solution.reserve[39] == pytest.approx(0.1 * system.demand[39])
    assert solution.price[39] == pytest.approx((raised.cost - solution.cost) / 0.01 / 0.5, rel=1e-4)


@pytest.mark.parametrize(("demand", "price"), [(0, 10), (99, 10), (100, 20), (200, 20)])
@pytest.mark.parametrize("reserve", [None, (0.0,)])
def test_at_a_kink_it_is_that_of_the_next_mw_or_else_of_the_last(demand, price, reserve):
    system = linear((100, 10, {}), (100, 20, {}), demand=(float(demand),), reserve=reserve)
    assert solve(system).price == pytest.approx(price)


def test_a_ramp_makes_a_price_negative_and_one_at_its_limit_is_settled_upward():
    rows = (200, 10, {"ramp_up": 20, "ramp_down": 20}), (200, 50, {})
    assert solve(linear(*rows, demand=(50.0, 100.0))).price == pytest.approx([-30, 50])
    assert solve(linear(*rows, demand=(50.0, 70.0))).price == pytest.approx([10, 50])


def test_curtailed_wind_sets_a_price_of_zero():
    system = linear((100, 10, {}), (100, 0, {}), demand=(40.0, 40.0), available={"G1": (60, 30)})
    solution = solve(system)
    assert solution.price == pytest.approx([0, 10])
    assert solution.curtailment == pytest.approx([20, 0])


def test_with_valve_points_it_is_the_slope_of_the_unit_that_is_between_them():
    solution, raised = (solve("valve3", demand=mw, seed=1) for mw in (850, 850.0001))
    assert solution.price == pytest.approx((raised.cost - solution.cost) / 1e-4, rel=1e-4)


def test_fixed_units_have_no_price():
    solution = solve(System("fixed", (Unit("a", (Fuel(30, 30, b=2),)),), (30.0,)))
    assert (solution.cost, solution.price) == (60, None)


@pytest.mark.parametrize(
    ("options", "objective"),
    [
        ({}, 439623.4437),
        ({"reserve": "10%"}, 440241.6711),
        ({"reserve": "10%", "emission_cap": 37006}, 441002.0551),
    ],
)
def test_the_solar_day_reaches_optima_that_a_milp_certified(options, objective):
    solution = solve("solar-day", **options)
    assert solution.feasible
    assert (solution.cost, solution.lower_bound) == pytest.approx((objective, objective), abs=0.01)


@pytest.mark.parametrize(
    "asks", [{"rules": "default"}, {"method": "de"}, {"generations": 3}, {"population": 8}]
)
def test_whoever_says_how_to_search_gets_a_search_with_the_same_optimum(asks):
    system = generate("smooth", 4, 1)
    direct, searched = solve(system, runs=2), solve(system, seed=1, **asks)
    assert (direct.method, direct.rules, len(direct.runs)) == ("direct", None, 2)
    assert searched.method == asks.get("method", "flc-de")
    assert (searched.cost, searched.price) == pytest.approx((direct.cost, direct.price))


def test_faint_ripple_and_rising_lines_are_convex_but_a_falling_line_is_not():
    assert solve("emission10").method == "direct"
    rising, falling = (
        Unit("a", (Fuel(0, 50, b=10), Fuel(50, 100, b=b, c=50 * (10 - b)))) for b in (12, 8)
    )
    other = Unit("b", (Fuel(0, 100, b=11),))
    one, two = (solve(System("lines", (u, other), (90.0,)), seed=1) for u in (rising, falling))
    assert (one.method, one.dispatch) == ("direct", pytest.approx([50, 40]))
    assert (two.method, two.dispatch) == ("flc-de", pytest.approx([90, 0]))


def test_identical_units_keep_their_outputs_under_a_flat_demand():
    solution = solve(linear(*[(100, 20, {})] * 3, demand=(150.0,) * 3))
    assert np.array(solution.dispatch) == pytest.approx(np.full((3, 3), 50))
