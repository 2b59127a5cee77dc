import dataclasses
import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize

from fuzzyctl import load_system
from fuzzyctl.dispatch.bound import balance, hourly, lower_bound
from fuzzyctl.dispatch.feasibility.reach import feasible_schedule
from fuzzyctl.dispatch.model.system import Fuel, Losses, System, Unit
from fuzzyctl.dispatch.verification import verify
from tests import brute_force, fleets

ONE_IN_TEN_THOUSAND = 1e-4


DAY_COSTS = {"day5": 42_984.48, "day10": 1_016_119.03}  # of feasible schedules


def bound_of(system):
    """From a feasible answer that is far from the best."""
    return lower_bound(system, feasible_schedule(system))


def smooth_optimum(system):
    """SciPy's answer, which is the optimum where the curves are parabolas and no zone binds."""
    shape = (len(system.demand), len(system.units))
    up, down = np.array([(u.ramp_up, u.ramp_down) for u in system.units]).clip(max=1e6).T

    def within_ramps(x):
        steps = np.diff(x.reshape(shape), axis=0)
        return np.concatenate([up - steps, down + steps, [np.ones(shape[1])]]).ravel()

    result = minimize(
        lambda x: verify(system, x).cost / 100,
        feasible_schedule(system).ravel(),
        method="SLSQP",
        bounds=[unit.window(hour) for hour in range(shape[0]) for unit in system.units],
        constraints=[
            {"type": "eq", "fun": lambda x: verify(system, x).hourly_imbalance},
            {"type": "ineq", "fun": within_ramps},
        ],
        tol=1e-11,
    )
    assert verify(system, result.x).feasible
    return result.x


@pytest.mark.parametrize(
    ("name", "demand"),
    [
        *itertools.product(["paper13", "valve13"], [1800, 2520]),
        *((name, None) for name in ("paper40", "valve3", "valve40", "multifuel10", "korea140")),
    ],
)
def test_the_bound_is_just_below_each_known_optimum(name, demand):
    system = load_system(name, demand)
    assert 0 <= system.best_known + 5e-5 - bound_of(system) <= 3e-5 * system.best_known


@pytest.mark.parametrize("name", ["gaing6", "gaing15"])
def test_with_losses_it_meets_the_optimum_that_it_is_given(name):
    system = load_system(name)
    assert lower_bound(system, smooth_optimum(system)) == pytest.approx(system.best_known, abs=2e-3)
    assert bound_of(system) < system.best_known


@pytest.mark.parametrize("copies", [25, 250])
def test_a_large_fleet_loses_little_to_its_coarser_curves(copies):
    system = load_system("valve40")
    # The Lagrangian bound scales with the fleet. Here it is found on a fine grid.
    grids = [np.linspace(u.pmin, u.pmax, 100_001) for u in system.units]
    costs = [brute_force.unit_cost(unit, mw) for unit, mw in zip(system.units, grids, strict=True)]

    def dual(price):
        return 10500 * price + sum(
            (c - price * mw).min() for c, mw in zip(costs, grids, strict=True)
        )

    lagrangian = -minimize(lambda price: -dual(price[0]), [14], method="Nelder-Mead").fun
    large = dataclasses.replace(system, units=system.units * copies, demand=(10500.0 * copies,))
    assert bound_of(large) / copies == pytest.approx(lagrangian, rel=2e-5)


@settings(max_examples=40)
@given(st.sampled_from(fleets.KINDS), st.integers(2, 3), st.integers(0, 999), st.floats(0.02, 0.98))
def test_it_is_just_below_the_optimum_of_small_fleets(kind, units, seed, load):
    system = fleets.generate(kind, units, seed, load)
    cost, outputs = brute_force.optimum(system)
    slack = 30 if system.losses else 1  # one tangent fits other valve points less well
    assert 0 <= cost - lower_bound(system, outputs) <= slack * ONE_IN_TEN_THOUSAND * cost
    assert bound_of(system) <= cost


def odd_system(seed, hours=1):
    """Concave and falling costs, overlapping fuels, and losses that need not be convex."""
    rng = np.random.default_rng(seed)

    def fuel():
        start = rng.integers(-10, 30).item()
        terms = rng.normal(0, [0.05, 5, 50, 20, 0.5]) * rng.integers(0, 2, 5)
        return Fuel(start, start + rng.integers(0, 40).item(), *terms.tolist())

    def unit(name):
        fuels = sorted((fuel() for _ in range(rng.integers(1, 4))), key=lambda fuel: fuel.pmin)
        up, down = rng.integers(0, 15, 2).tolist()
        zone = fuels[0].pmin + rng.integers(0, 20).item()
        p0 = fuels[0].pmin if rng.random() < 0.3 else None
        return Unit(name, tuple(fuels), ((zone, zone + 4),), p0, up, down)

    units = (unit("A"), unit("B"))
    b = rng.normal(0, 5e-4, (2, 2))
    losses = Losses(b + b.T, rng.normal(0, 0.01, 2), 0.3) if hours == 1 and seed % 2 else None
    rows = [[unit.p0 for unit in units]]
    for _ in range(hours):
        rows.append(
            [rng.choice(whole_outputs(u, mw)) for u, mw in zip(units, rows[-1], strict=True)]
        )
    schedule = np.array(rows[1:], dtype=float)
    demand = schedule.sum(axis=1) - (losses.at(schedule) if losses else 0)
    return System("odd", units, tuple(demand.tolist()), losses), schedule


def whole_outputs(unit, before):
    reach = () if before is None else (before - unit.ramp_down, before + unit.ramp_up)
    return [mw for low, high in unit.allowed(*reach) for mw in range(int(low), int(high) + 1)]


@settings(max_examples=100)
@given(st.integers(0, 10**6))
def test_it_holds_for_odd_curves_and_losses(seed):
    system, schedule = odd_system(seed)
    cheapest = min(brute_force.optimum(system)[0], verify(system, schedule).cost)
    assert lower_bound(system, schedule) <= cheapest


@settings(max_examples=30)
@given(st.integers(0, 10**6))
def test_it_is_below_the_best_schedule_in_whole_megawatts(seed):
    system, schedule = odd_system(seed, hours=4)
    first, second = system.units
    costs = {(first.p0, second.p0): 0.0}
    for demand in system.demand:
        earlier, costs = costs, {}
        for (a, b), cost in earlier.items():
            for mw in set(whole_outputs(first, a)) & {demand - p for p in whole_outputs(second, b)}:
                total = cost + first.cost(mw) + second.cost(demand - mw)
                costs[mw, demand - mw] = min(total, costs.get((mw, demand - mw), np.inf))
    assert lower_bound(system, schedule) <= min(costs.values())


@pytest.mark.parametrize("losses", [None, Losses(np.diag([2e-4, 1e-4]) + 5e-5, np.zeros(2))])
def test_it_counts_what_the_ramps_cost(losses):
    cheap = Unit("cheap", (Fuel(0, 200, 0.002, 5),), ramp_up=20, ramp_down=20)
    dear = Unit("dear", (Fuel(0, 200, 0.01, 20),))
    system = System("climb", (cheap, dear), (50, 150, 190, 80), losses)
    outputs = smooth_optimum(system)
    cost = verify(system, outputs).cost
    apart = sum(bound_of(dataclasses.replace(system, demand=(mw,))) for mw in system.demand)
    # Overstated losses would let the cheap unit start higher, and the bound allows for them.
    close = 0.96 if losses else 0.995
    assert apart < 0.6 * cost < close * cost < lower_bound(system, outputs) <= cost


@pytest.mark.parametrize(("name", "within"), [("day5", 0.02), ("day10", 0.0025)])
def test_a_day_is_bounded_near_its_best_known_schedule(name, within):
    system = load_system(name)
    assert 0 < 1 - bound_of(system) / DAY_COSTS[name] < within


def test_the_shortcuts_for_large_inputs_stay_below_the_optimum(monkeypatch):
    system = fleets.generate("mixed", 2, seed=4, hours=8)
    free = tuple(dataclasses.replace(u, p0=None, ramp_up=999, ramp_down=999) for u in system.units)
    system = dataclasses.replace(system, units=free)
    hours = (dataclasses.replace(system, demand=(mw,)) for mw in system.demand)
    cost = sum(brute_force.optimum(hour)[0] for hour in hours)
    monkeypatch.setattr(hourly, "_MOST_GROUPS", 2)
    monkeypatch.setattr(hourly, "_POINTS_PER_UNIT", 8)
    monkeypatch.setattr(balance, "_EIGENVALUE_UNITS", 1)
    assert 0.95 * cost < bound_of(system) <= cost


@pytest.mark.parametrize(
    ("fuels", "demand", "cost"),
    [
        ([Fuel(10, 50, 0.1, 2, 7)], 20, 87),
        ([Fuel(30, 30, c=5), Fuel(0, 0, c=1)], 30, 6),
        ([Fuel(0, 10, b=1), Fuel(0, 20, b=3)], 30, 70),
        ([Fuel(0, 10, b=1, e=1, f=1e9), Fuel(0, 1e9, b=3)], 30, 70),
    ],
)
def test_edges(fuels, demand, cost):
    system = System("edge", tuple(Unit("G", (fuel,)) for fuel in fuels), (demand,))
    assert cost - 1e-3 < bound_of(system) <= cost


def test_it_is_below_a_dispatch_that_uses_up_the_tolerance():
    units = (Unit("A", (Fuel(0, 10, b=1),)), Unit("B", (Fuel(0, 20, b=1000),)))
    system, outputs = System("edge", units, (15,)), [10 + 0.99e-6, 5 - 1.98e-6]
    verdict = verify(system, outputs)
    assert verdict.feasible
    assert lower_bound(system, outputs) <= verdict.cost < 5010


def test_outputs_that_are_no_numbers_get_no_bound():
    assert lower_bound(load_system("valve3"), [300, np.nan, 150]) is None
