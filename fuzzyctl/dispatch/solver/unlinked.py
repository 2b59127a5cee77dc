"""Periods that nothing links, each searched as if it were the only one."""

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.dispatch.model.fleet import fleet_of
from fuzzyctl.dispatch.model.schedule import Schedule
from fuzzyctl.dispatch.model.system import System
from fuzzyctl.dispatch.solver.ramps import limited_units
from fuzzyctl.search.monitoring import Monitor
from fuzzyctl.search.running import Outcome, gains_only


def is_unlinked(system: System) -> bool:
    """Whether the periods' own optima make the whole one. No ramp binds if all ask the same."""
    if len(system.demand) == 1 or system.emission_cap is not None:
        return False
    return not len(limited_units(fleet_of(system))) or len(alike_periods(system)) == 1


def alike_periods(system: System) -> list[Ints]:
    """Groups of periods that pose the same problem, in the order of their first."""
    fleet, count = fleet_of(system), len(system.demand)
    low, high = fleet.window(fleet.p0)
    is_narrowed = np.zeros(count)
    is_narrowed[0] = (low > fleet.pmin).any() or (high < fleet.pmax).any()
    reserve = system.reserve or np.zeros(count)
    keys = np.column_stack([system.demand, reserve, fleet.available, is_narrowed])
    groups: dict[bytes, list[int]] = {}
    for period, key in enumerate(keys):
        groups.setdefault(key.tobytes(), []).append(period)
    return [np.array(periods) for periods in groups.values()]


def one_period(system: System, period: int) -> System:
    own = slice(period, period + 1)
    return replace(
        system,
        units=tuple(u if u.p0 is None or not period else replace(u, p0=None) for u in system.units),
        demand=system.demand[own],
        hours=(),
        available={name: mw[own] for name, mw in system.available.items()},
        reserve=system.reserve and system.reserve[own],
    )


def run_singly(
    system: System,
    feasible_start: Floats,
    monitor: Monitor,
    run_period: Callable[[int, Monitor], Outcome],
    budget: int,
) -> Outcome:
    """Each group has an equal share of the time left. Any that get none keep the feasible start.

    `budget` is that of one period, for the progress shown.
    """
    started, groups = time.perf_counter(), alike_periods(system)
    schedule, costs = feasible_start.copy(), Schedule(system, feasible_start).costs
    histories, spent = [], 0
    for done, periods in enumerate(groups):
        if done and monitor.expired():
            break
        now = time.perf_counter()
        deadline = now + (monitor.deadline - now) / (len(groups) - done)
        found = run_period(
            periods[0], Monitor(monitor.stop, deadline, None, None if done else monitor.trace)
        )
        others = costs.sum() - costs[periods].sum()
        histories.append(found.history * (1, len(periods)) + (spent, others))
        schedule[periods], costs[periods] = found.x, found.fitness
        spent += found.evaluations
        if monitor.progress:
            monitor.progress((done + 1) * budget)
    history, seconds = gains_only(np.vstack(histories)), time.perf_counter() - started
    return Outcome(schedule.ravel(), float(costs.sum()), spent, history, seconds, monitor.trace)
