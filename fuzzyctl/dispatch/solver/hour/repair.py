"""Turn any trial into a balanced dispatch.

Each unit goes to the region nearest to its trial output, and there to its output at the system
price. What is then missing, or too much, is either shared by moving the price, or given to the
slack unit, the one that takes it most cheaply, whichever costs less.
"""

import math
from typing import NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.dispatch.solver.balance import BALANCED_MW, LossCoefficients, delivered, shift_for
from fuzzyctl.dispatch.solver.curves import CostCurves, unit_cost
from fuzzyctl.dispatch.solver.hour.supply import SIDE, Supply
from fuzzyctl.dispatch.solver.repairable import INFEASIBLE
from fuzzyctl.jit import inlined, kernel, subroutine
from fuzzyctl.search.population import clip, copy_into

_ATTEMPTS = 4
_PROBE_MW = 1e-3  # for the slack unit's marginal cost, as a difference


class Hour(NamedTuple):
    curves: CostCurves
    loss: LossCoefficients
    supply: Supply
    demand: float
    # One run's work space.
    region: Ints
    outputs: Floats
    costs: Floats
    delivery_factors: Floats
    extra: Floats  # MW delivered beyond that at the system price, at each level further from it


def new_hour(curves: CostCurves, loss: LossCoefficients, supply: Supply, demand: float) -> Hour:
    count = len(loss.b0)
    return Hour(
        curves,
        loss,
        supply,
        demand,
        region=np.empty(count, np.int64),
        outputs=np.empty(count),
        costs=np.empty(count),
        delivery_factors=np.empty(count),
        extra=np.empty(SIDE + 1),
    )


@kernel
def score(hour: Hour, members: Floats, trials: Floats, fitness: Floats) -> None:
    supply = hour.supply
    for i in range(len(trials)):
        for u in range(len(hour.region)):
            hour.region[u] = nearest_region(supply, u, trials[i, u])
        for _ in range(_ATTEMPTS):
            fitness[i], missing = _balance(hour, trials[i])
            if fitness[i] < math.inf:
                break
            fitness[i] = INFEASIBLE + 1e3 * abs(missing)
            _follow_merit_order(hour, missing)


@inlined
def nearest_region(supply: Supply, unit: int, mw: float) -> int:
    region, count = supply.first[unit], supply.first[unit + 1] - supply.first[unit]
    while count > 1:  # bisection whose only branch is predictable
        half = count // 2
        region += half * (supply.border[region + half - 1] < mw)
        count -= half
    return region


@inlined
def _balance(hour: Hour, trial: Floats) -> tuple[float, float]:
    """Write the cheapest way found to balance these regions into the trial.

    Returns its cost, infinite if there is none, and the MW missing at the system price.
    """
    missing = _dispatch_at(hour, SIDE)
    side = 1 if missing > 0.0 else -1
    _tabulate_extra(hour, side)
    best, slack_price = _assign_slack(hour, missing, trial, math.inf)

    # The price moves until it meets the need or the slack unit's marginal cost.
    steps = 0
    while steps < SIDE and side * hour.extra[steps + 1] < side * missing:
        steps += 1
    capped = 0
    while (
        capped < steps and not side * hour.supply.prices[SIDE + side * capped] > side * slack_price
    ):
        capped += 1
    if abs(hour.extra[capped]) > 1e-3 * abs(missing) and (capped < steps or steps == SIDE):
        best, _ = _assign_slack(hour, _dispatch_at(hour, SIDE + side * capped), trial, best)
    if steps < SIDE and abs(missing) > BALANCED_MW:
        part = (missing - hour.extra[steps]) / (hour.extra[steps + 1] - hour.extra[steps])
        best, _ = _assign_slack(hour, _dispatch_at(hour, SIDE + side * (steps + part)), trial, best)
    return best, missing


@inlined
def dispatch_at_system_price(hour: Hour) -> float:
    """For the regions of the last trial. Returns the MW missing."""
    return _dispatch_at(hour, SIDE)


@inlined
def balance_by_price(hour: Hour, missing: float, trial: Floats) -> bool:
    """After `dispatch_at_system_price`: keep every unit in its region, if that can meet demand."""
    side, steps = 1 if missing > 0.0 else -1, 0
    _tabulate_extra(hour, side)
    while steps < SIDE and side * hour.extra[steps + 1] < side * missing:
        steps += 1
    if steps == SIDE or abs(missing) <= BALANCED_MW:
        return False
    part = (missing - hour.extra[steps]) / (hour.extra[steps + 1] - hour.extra[steps])
    cost, _ = _assign_slack(hour, _dispatch_at(hour, SIDE + side * (steps + part)), trial, math.inf)
    return cost < math.inf


@subroutine
def _dispatch_at(hour: Hour, level: float) -> float:
    """Put every unit where a price level, which may be fractional, does. Returns the MW missing."""
    supply, below = hour.supply, min(int(level), 2 * SIDE - 1)
    for u in range(len(hour.region)):
        region = hour.region[u]
        mw, cost = supply.base_point[region], supply.base_cost[region]
        if level != SIDE:
            low, high = supply.outputs[region, below], supply.outputs[region, below + 1]
            mw = clip(low + (level - below) * (high - low), low, high)
            if mw != supply.base_point[region]:
                cost = unit_cost(hour.curves, u, mw)
        hour.outputs[u], hour.costs[u] = mw, cost
    return hour.demand - delivered(hour.loss, hour.outputs, hour.delivery_factors)


@inlined
def _tabulate_extra(hour: Hour, side: int) -> None:
    extra, start = hour.extra, SIDE if side > 0 else 0
    for k in range(SIDE + 1):
        extra[k] = 0.0
    for u in range(len(hour.region)):
        row = hour.supply.outputs[hour.region[u], start:]
        factor = hour.delivery_factors[u]
        base_point = hour.outputs[u]
        for k in range(SIDE + 1):
            extra[k] += factor * (row[k] - base_point)
    if side < 0:  # reversed afterwards, since the loop above only vectorises forwards
        for k in range(SIDE // 2):
            extra[k], extra[SIDE - k] = extra[SIDE - k], extra[k]


@subroutine
def _assign_slack(hour: Hour, missing: float, trial: Floats, best: float) -> tuple[float, float]:
    """Give the missing MW to the cheapest slack unit, and keep the dispatch if it beats `best`.

    Returns the better cost, and the slack unit's marginal cost (NaN if there is no slack unit).
    """
    total, slack_unit, slack_mw, added_cost = 0.0, 0, hour.outputs[0], 0.0
    for u in range(len(hour.outputs)):
        total += hour.costs[u]
    if abs(missing) > BALANCED_MW:
        added_cost = math.inf
        for u in range(len(hour.outputs)):
            mw = hour.outputs[u] + shift_for(hour.loss, u, hour.delivery_factors[u], missing)
            more = unit_cost(hour.curves, u, mw) - hour.costs[u]
            if more < added_cost:
                slack_unit, slack_mw, added_cost = u, mw, more
    if total + added_cost < best:
        best = total + added_cost
        copy_into(trial, hour.outputs)
        trial[slack_unit] = slack_mw
    back = math.copysign(_PROBE_MW, missing)
    cost_back = unit_cost(hour.curves, slack_unit, slack_mw - back)
    saving = hour.costs[slack_unit] + added_cost - cost_back
    return best, saving / back if math.isfinite(saving) else math.nan


@inlined
def _follow_merit_order(hour: Hour, missing: float) -> None:
    """Step units to their next region, cheapest MW first, until about enough is made up."""
    supply, count, upward = hour.supply, len(hour.supply.merit_order), missing > 0.0
    left, moved = abs(missing), True
    while moved:
        moved = False
        for k in range(count):
            lower = supply.merit_order[k if upward else count - 1 - k]
            unit, step = supply.unit[lower], supply.base_point[lower + 1] - supply.base_point[lower]
            if hour.region[unit] == (lower if upward else lower + 1):
                if left < 0.5 * step and left < abs(missing):
                    return
                hour.region[unit] = lower + 1 if upward else lower
                left, moved = left - step * hour.delivery_factors[unit], True
