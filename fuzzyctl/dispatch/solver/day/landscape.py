"""Many hours' dispatch as a search sees it: an objective with repair, and a polish."""

import math

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.model.system import System
from fuzzyctl.dispatch.solver.curves import Curves, nearest_segment
from fuzzyctl.dispatch.solver.day.draft import Draft, load, pick_team
from fuzzyctl.dispatch.solver.day.horizon import Horizon, build_horizon
from fuzzyctl.dispatch.solver.day.repair import LONGEST_STEP, new_day, score
from fuzzyctl.dispatch.solver.landscape import Campaign, Polished
from fuzzyctl.jit import kernel
from fuzzyctl.search.monitoring import Monitor
from fuzzyctl.search.running import Objective, Plan

_POPULATION = 16
_CR = 0.3
_GENERATIONS = 400
_FULL_EFFORT_HOURS = 336  # a longer horizon gets fewer generations, and takes no longer
_POLISH_STEPS = (LONGEST_STEP, 1e-2, 1e-3)
_MOST_POLISH_ROUNDS = 3000  # for each of those
_GAIN = 1e-9  # relative


class DayLandscape:
    def __init__(self, system: System, spare: Floats) -> None:
        """`spare` is any feasible schedule."""
        self.horizon = horizon = build_horizon(system)
        self.hours = len(system.demand)
        self.low, self.high = np.tile(horizon.pmin, self.hours), np.tile(horizon.pmax, self.hours)
        self.spare = np.array(spare, float).ravel()
        _onto_curves(horizon.curves, self.spare)
        self.effort = min(1.0, _FULL_EFFORT_HOURS / self.hours)
        _start_round(horizon, new_day(horizon, self.spare, 0).draft, self.spare)  # compiles it

    def campaign(self, population: int | None, generations: int | None) -> Campaign:
        size = population or _POPULATION
        budget = size * ((generations or math.ceil(self.effort * _GENERATIONS)) + 1)
        return Campaign(Plan(size, budget, _CR), budget, confirmations=1, near=0)

    def objective(self, seed: int) -> Objective:
        return Objective(self.low, self.high, score, new_day(self.horizon, self.spare, seed))

    def polish(self, outputs: Floats, monitor: Monitor) -> Polished:
        """Replan pairs with ever finer steps, each until all pairs have had their chance."""
        day = new_day(self.horizon, self.spare, seed=0)
        draft, evaluations = day.draft, 0
        patience = 10 + len(draft.movable) ** 2 // 4
        cost = _start_round(self.horizon, draft, outputs)
        for step in _POLISH_STEPS:
            milestone, idle = cost, 0
            for _ in range(math.ceil(self.effort * _MOST_POLISH_ROUNDS)):
                if idle >= patience or monitor.expired():
                    break
                day.replan_team(self.horizon, draft, day.options, step)
                cost = _start_round(self.horizon, draft, draft.outputs.ravel())
                evaluations, idle = evaluations + 1, idle + 1
                if cost < milestone - _GAIN * abs(cost):
                    milestone, idle = cost, 0
        return Polished(draft.outputs.ravel(), cost, evaluations, changes=0)


@kernel
def _start_round(horizon: Horizon, draft: Draft, schedule: Floats) -> float:
    """Load a schedule and draw a team. Returns its cost."""
    load(horizon, draft, schedule)
    pick_team(horizon, draft)
    cost = 0.0
    for value in draft.costs.flat:
        cost += value
    return cost


@kernel
def _onto_curves(curves: Curves, schedule: Floats) -> None:
    """Outputs that miss an allowed range by rounding would have no cost."""
    for j in range(len(schedule)):
        unit = j % (len(curves.first) - 1)
        segment = curves.segments[nearest_segment(curves, unit, schedule[j])]
        schedule[j] = min(max(schedule[j], segment.low), segment.high)
