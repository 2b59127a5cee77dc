"""Many hours' dispatch as a search sees it: an objective with repair, and a polish.

An emission cap is a charge on emission during the search, at the cap's multiplier. The polish
adjusts that charge, and then meets the cap exactly.
"""

import copy
import math

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.model.system import System
from fuzzyctl.dispatch.solver.convex.descent import Descent, descend, feasible_cost
from fuzzyctl.dispatch.solver.convex.hull import hull_multipliers
from fuzzyctl.dispatch.solver.convex.model import ConvexModel
from fuzzyctl.dispatch.solver.curves import CostCurves, charged_for_emission
from fuzzyctl.dispatch.solver.day.coordination import coordinate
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
_DESCENT_WORK = 400_000  # variables, summed over its steps
_DESCENT_STEPS = (3, 30)
_LARGE_FLEET = 15  # units
_CHARGES = 16  # on emission, that the polish tries
_FIRST_CHANGE = 0.1  # in the charge's logarithm


class DayProblem:
    def __init__(self, system: System, feasible_start: Floats) -> None:
        """`feasible_start` is any feasible schedule."""
        self.model = model = ConvexModel(system)
        self.feasible_start = model.curves.onto_curves(feasible_start.reshape(model.shape)).ravel()
        found = hull_multipliers(model, self.feasible_start) if model.has_cap else None
        self.charge = found.emission if found else 0.0
        self.horizon = horizon = build_horizon(system, self._curves(self.charge))
        self.hours = len(system.demand)
        self.low, self.high = np.tile(horizon.pmin, self.hours), horizon.ceilings.ravel()
        self.effort = min(1.0, _FULL_EFFORT_HOURS / self.hours)
        # Compiled here, so that no run has to.
        _start_round(horizon, new_day(horizon, self.feasible_start, 0).working, self.feasible_start)
        self.started(0, 1, Monitor(deadline=0.0))

    def started(self, seed: int, generations: int | None, monitor: Monitor) -> "DayProblem":
        """The problem for one run. A large fleet gets a better schedule to start from."""
        if (self.horizon.pmin < self.horizon.pmax).sum() < _LARGE_FLEET:
            return self
        start = self.feasible_start.reshape(self.model.shape)
        effort = min((generations or _GENERATIONS) / _GENERATIONS, 1.0)
        descent = self._descend(coordinate(self.horizon, start, seed, effort, monitor), monitor)
        better = copy.copy(self)
        if descent.cost < feasible_cost(self.model, start):
            better.feasible_start = descent.outputs.ravel()
        return better

    def restart_budget(self, population: int | None, generations: int | None) -> RestartBudget:
        size = population or _POPULATION
        budget = size * ((generations or math.ceil(self.effort * _GENERATIONS)) + 1)
        plan = Plan(size, budget, _CR, is_fixed=bool(population))
        return RestartBudget(plan, budget, confirmations=1, near=0)

    def objective(self, seed: int) -> Objective:
        refund = self.charge * self.model.cap.limit if self.charge else 0.0
        day = new_day(self.horizon, self.feasible_start, seed, refund)
        return Objective(self.low, self.high, score, day)

    def polish(self, outputs: Floats, monitor: Monitor) -> Polished:
        outputs, evaluations = self._replan(self.horizon, outputs, _POLISH_STEPS, monitor)
        best = self._descend(outputs, monitor)
        evaluations += best.steps
        if self.model.has_cap:
            best, more = self._adjust_charge(outputs, best, monitor)
            evaluations += more
        cost = feasible_cost(self.model, self.feasible_start.reshape(self.model.shape))
        if cost < best.cost:
            return Polished(self.feasible_start, cost, evaluations, changes=0)
        if best.cost == math.inf:  # it uses more of `verify`'s tolerance than a programme may
            cost = self.model.curves.cost(outputs.reshape(self.model.shape))
            return Polished(outputs, cost, evaluations, changes=0)
        return Polished(best.outputs.ravel(), best.cost, evaluations, changes=0)

    def _replan(
        self, horizon: Horizon, outputs: Floats, steps: tuple[float, ...], monitor: Monitor
    ) -> tuple[Floats, int]:
        """Replan pairs with ever finer steps, each until all pairs have had their chance."""
        day = new_day(horizon, self.feasible_start, seed=0)
        working, evaluations = day.working, 0
        patience = 10 + len(working.movable) ** 2 // 4
        cost = _start_round(horizon, working, outputs)
        for step in steps:
            milestone, idle = cost, 0
            for _ in range(math.ceil(self.effort * _MOST_POLISH_ROUNDS)):
                if idle >= patience or monitor.expired():
                    break
                day.replan_pairs(horizon, working, day.options, step)
                cost = _start_round(horizon, working, working.outputs.ravel())
                evaluations, idle = evaluations + 1, idle + 1
                if cost < milestone - _GAIN * abs(cost):
                    milestone, idle = cost, 0
        return working.outputs.ravel(), evaluations

    def _descend(self, outputs: Floats, monitor: Monitor) -> Descent:
        steps = int(np.clip(_DESCENT_WORK // self.model.size, *_DESCENT_STEPS))
        return descend(self.model, outputs, monitor, 2 * steps if self.model.has_cap else steps)

    def _adjust_charge(
        self, outputs: Floats, best: Descent, monitor: Monitor
    ) -> tuple[Descent, int]:
        """Look for the charge at which the replanned schedule comes nearest to the cap."""
        charge, change, evaluations, last_side = self.charge, _FIRST_CHANGE, 0, 0
        if best.multipliers and charge < 1e-3 * best.multipliers.emission:
            charge = (
                best.multipliers.emission
            )  # the hulls' blend was under the cap, and this is not
        for _ in range(_CHARGES if charge else 0):
            if monitor.expired():
                break
            side = 1 if self.model.spare_emission(outputs.reshape(self.model.shape)) < 0 else -1
            change *= 1.5 if side == last_side else 0.6
            charge, last_side = charge * math.exp(side * min(change, 1.0)), side
            horizon = self.horizon._replace(curves=self._curves(charge))
            outputs, rounds = self._replan(horizon, outputs, _POLISH_STEPS[:1], monitor)
            descent = self._descend(outputs, monitor)
            evaluations += rounds + descent.steps
            best = descent if descent.cost < best.cost else best
        return best, evaluations

    def _curves(self, charge: float) -> CostCurves:
        curves = self.model.cost_curves
        return charged_for_emission(curves, self.model.cap.curves, charge) if charge else curves


@kernel
def _start_round(horizon: Horizon, working: WorkingSchedule, schedule: Floats) -> float:
    """Load a schedule and draw a neighbourhood. Returns its cost."""
    load(horizon, working, schedule)
    draw_neighbourhood(horizon, working)
    cost = 0.0
    for value in working.costs.flat:
        cost += value
    return cost
