"""Many hours' dispatch as a search sees it: an objective with repair, and a polish."""

import math

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.model.system import System
from fuzzyctl.dispatch.solver.curves import CostCurves, nearest_segment
from fuzzyctl.dispatch.solver.day.horizon import Horizon, build_horizon
from fuzzyctl.dispatch.solver.day.repair import LONGEST_STEP, new_day, score
from fuzzyctl.dispatch.solver.day.working_schedule import WorkingSchedule, draw_neighbourhood, load
from fuzzyctl.dispatch.solver.repairable import Polished, RestartBudget
from fuzzyctl.jit import kernel
from fuzzyctl.search.monitoring import Monitor
from fuzzyctl.search.plan import Plan
from fuzzyctl.search.running import Objective

_POPULATION = 16
_CR = 0.3
_GENERATIONS = 400
_FULL_EFFORT_HOURS = 336  # a longer horizon gets fewer generations, and takes no longer
_POLISH_STEPS = (LONGEST_STEP, 1e-2, 1e-3)
_MOST_POLISH_ROUNDS = 3000  # for each of those
_GAIN = 1e-9  # relative


class DayProblem:
    def __init__(self, system: System, feasible_start: Floats) -> None:
        """`feasible_start` is any feasible schedule."""
        self.horizon = horizon = build_horizon(system)
        self.hours = len(system.demand)
        self.low, self.high = np.tile(horizon.pmin, self.hours), np.tile(horizon.pmax, self.hours)
        self.feasible_start = np.array(feasible_start, float).ravel()
        _onto_curves(horizon.curves, self.feasible_start)
        self.effort = min(1.0, _FULL_EFFORT_HOURS / self.hours)
        # Compiled here, so that no run has to.
        _start_round(horizon, new_day(horizon, self.feasible_start, 0).working, self.feasible_start)

    def restart_budget(self, population: int | None, generations: int | None) -> RestartBudget:
        size = population or _POPULATION
        budget = size * ((generations or math.ceil(self.effort * _GENERATIONS)) + 1)
        plan = Plan(size, budget, _CR, is_fixed=bool(population))
        return RestartBudget(plan, budget, confirmations=1, near=0)

    def objective(self, seed: int) -> Objective:
        return Objective(
            self.low, self.high, score, new_day(self.horizon, self.feasible_start, seed)
        )

    def polish(self, outputs: Floats, monitor: Monitor) -> Polished:
        """Replan pairs with ever finer steps, each until all pairs have had their chance."""
        day = new_day(self.horizon, self.feasible_start, seed=0)
        working, evaluations = day.working, 0
        patience = 10 + len(working.movable) ** 2 // 4
        cost = _start_round(self.horizon, working, outputs)
        for step in _POLISH_STEPS:
            milestone, idle = cost, 0
            for _ in range(math.ceil(self.effort * _MOST_POLISH_ROUNDS)):
                if idle >= patience or monitor.expired():
                    break
                day.replan_pairs(self.horizon, working, day.options, step)
                cost = _start_round(self.horizon, working, working.outputs.ravel())
                evaluations, idle = evaluations + 1, idle + 1
                if cost < milestone - _GAIN * abs(cost):
                    milestone, idle = cost, 0
        return Polished(working.outputs.ravel(), cost, evaluations, changes=0)


@kernel
def _start_round(horizon: Horizon, working: WorkingSchedule, schedule: Floats) -> float:
    """Load a schedule and draw a neighbourhood. Returns its cost."""
    load(horizon, working, schedule)
    draw_neighbourhood(horizon, working)
    cost = 0.0
    for value in working.costs.flat:
        cost += value
    return cost


@kernel
def _onto_curves(curves: CostCurves, schedule: Floats) -> None:
    """Outputs that miss an allowed range by rounding would have no cost."""
    for j in range(len(schedule)):
        unit = j % (len(curves.first) - 1)
        segment = curves.segments[nearest_segment(curves, unit, schedule[j])]
        schedule[j] = min(max(schedule[j], segment.low), segment.high)
