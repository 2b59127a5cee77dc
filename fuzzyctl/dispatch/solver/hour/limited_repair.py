"""Turn any trial into a balanced dispatch that keeps an emission cap and a reserve.

The plain repair chooses the regions and balances them, with the multipliers' charges in the costs.
Trades then meet the limits. As the cheapest slack unit may leave a limit far off, the most
promising others are tried too, and so is moving the price alone.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.solver.balance import shift_for
from fuzzyctl.dispatch.solver.hour import repair
from fuzzyctl.dispatch.solver.hour.repair import Hour
from fuzzyctl.dispatch.solver.hour.trades import (
    EMISSION,
    RESERVE,
    Limits,
    Trading,
    cheapest_pair,
    new_trading,
    share_at,
    start_trading,
    totals,
    trade,
)
from fuzzyctl.dispatch.solver.repairable import INFEASIBLE
from fuzzyctl.jit import inlined, kernel, pointer
from fuzzyctl.search.population import copy_into

_SLACK_UNITS = 2  # tried beside that of the plain repair
_STEEPEST = 1e9  # the cost of meeting a limit that no pair can come nearer to


class LimitedHour(NamedTuple):
    hour: Hour
    plain_score: Any
    trading: Trading
    emission_per_mw: float
    # One run's work space.
    candidate: Floats  # a single row
    plain_fitness: Floats
    estimates: Floats  # of the cost with each unit as the slack unit


def new_limited_hour(hour: Hour, limits: Limits, emission_per_mw: float) -> LimitedHour:
    count = len(hour.outputs)
    candidate, fitness = np.empty((1, count)), np.empty(1)
    return LimitedHour(
        hour,
        pointer(repair.score, hour, candidate, candidate, fitness),
        new_trading(hour.curves, hour.loss, limits),
        emission_per_mw,
        candidate,
        fitness,
        estimates=np.empty(count),
    )


@kernel
def score(limited: LimitedHour, members: Floats, trials: Floats, fitness: Floats) -> None:
    hour, trading, candidate = limited.hour, limited.trading, limited.candidate[0]
    for i in range(len(trials)):
        copy_into(candidate, trials[i])
        limited.plain_score(hour, limited.candidate, limited.candidate, limited.plain_fitness)
        if limited.plain_fitness[0] >= INFEASIBLE:
            fitness[i] = 2.0 * limited.plain_fitness[0]  # worse than any that is in balance
            continue
        start_trading(trading, candidate)
        best = trade(trading, trials[i], math.inf)
        left = totals(trading)
        missed = (
            max(-left.spare_reserve, 0.0) + max(-left.spare_emission, 0.0) / limited.emission_per_mw
        )

        missing = repair.dispatch_at_system_price(hour)
        _estimate_slack_units(limited, missing)
        for _ in range(_SLACK_UNITS):
            unit = 0
            for u in range(len(candidate)):
                unit = u if limited.estimates[u] < limited.estimates[unit] else unit
            if not limited.estimates[unit] < best:
                break
            limited.estimates[unit] = math.inf
            copy_into(candidate, hour.outputs)
            candidate[unit] += shift_for(hour.loss, unit, hour.delivery_factors[unit], missing)
            start_trading(trading, candidate)
            best = trade(trading, trials[i], best)
        if repair.balance_by_price(hour, missing, candidate):
            start_trading(trading, candidate)
            best = trade(trading, trials[i], best)
        fitness[i] = best if best < math.inf else INFEASIBLE + 1e3 * missed


@inlined
def _estimate_slack_units(limited: LimitedHour, missing: float) -> None:
    """Each limit that a slack unit would break is charged at half of the cheapest trade's rate."""
    hour, trading, limits = limited.hour, limited.trading, limited.trading.limits
    start_trading(trading, hour.outputs)
    now, emission_rate, reserve_rate = totals(trading), 0.0, 0.0
    if now.spare_emission < math.inf:
        rate, _, _ = cheapest_pair(trading, EMISSION, -limited.emission_per_mw, False)
        emission_rate = limits.emission_price + 0.5 * min(max(rate, 0.0), _STEEPEST)
    if now.spare_reserve < math.inf:
        rate, _, _ = cheapest_pair(trading, RESERVE, -1.0, False)
        reserve_rate = limits.reserve_price + 0.5 * min(max(rate, 0.0), _STEEPEST)
    for unit in range(len(hour.outputs)):
        mw = hour.outputs[unit] + shift_for(hour.loss, unit, hour.delivery_factors[unit], missing)
        cost, emission, used = share_at(trading, unit, mw)
        before = trading.shares[unit]
        over = max(emission - before.emission - now.spare_emission, 0.0)
        short = max(used - before.reserve - now.spare_reserve, 0.0)
        estimate = now.cost + cost - before.cost + emission_rate * over + reserve_rate * short
        limited.estimates[unit] = estimate if math.isfinite(estimate) else math.inf
