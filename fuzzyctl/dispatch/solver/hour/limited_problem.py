"""One hour with an emission cap or a reserve, which couple the units as the balance does."""

import itertools
import math

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.model.system import System
from fuzzyctl.dispatch.solver.convex.descent import descend
from fuzzyctl.dispatch.solver.convex.hull import hull_multipliers
from fuzzyctl.dispatch.solver.convex.model import ConvexModel
from fuzzyctl.dispatch.solver.curves import charged_for_emission, charged_for_reserve
from fuzzyctl.dispatch.solver.emission import emission_per_mw
from fuzzyctl.dispatch.solver.hour.incremental_cost import LocalOptimum
from fuzzyctl.dispatch.solver.hour.limited_repair import new_limited_hour, score
from fuzzyctl.dispatch.solver.hour.problem import HourProblem, first_period_curves
from fuzzyctl.dispatch.solver.hour.trades import Limits
from fuzzyctl.dispatch.solver.repairable import INFEASIBLE
from fuzzyctl.dispatch.solver.reserve import is_needed
from fuzzyctl.search.monitoring import Monitor
from fuzzyctl.search.running import Objective

_DESCENT_STEPS = 20
_UNREPAIRED_NEIGHBOURS = 8  # with one change, and with two
_WIDE = 0.1  # of a unit's range
_GAIN = 1e-9  # relative
_NEGLIGIBLE = 1e-7  # of the price of a MW: a multiplier that is the solver's rounding


class LimitedHourProblem(HourProblem):
    """Regions are chosen on curves that include what the two limits charge at their multipliers."""

    generations = 6000
    confirmations = 6
    refined_neighbours = 1

    def __init__(self, system: System, feasible_start: Floats) -> None:
        self.model = model = ConvexModel(system)
        self.per_mw = emission_per_mw(system)
        near = feasible_start if feasible_start.size else np.mean(model.limits, axis=0)
        emission_price = reserve_price = 0.0
        if found := hull_multipliers(model, near):
            least = _NEGLIGIBLE * abs(found.balance[0])
            emission_price = found.emission if found.emission * self.per_mw > least else 0.0
            reserve_price = float(found.reserve[0]) if found.reserve[0] > least else 0.0
        self.limits = Limits(model.cap, model.reserve, emission_price, reserve_price)

        curves, charges = first_period_curves(system), 0.0
        if model.has_cap:
            curves = charged_for_emission(curves, model.cap.curves, emission_price)
            charges += emission_price * model.cap.limit
        if is_needed(model.reserve):
            curves = charged_for_reserve(curves, model.reserve.threshold[0], reserve_price)
            charges += reserve_price * model.reserve.room[0]
        super().__init__(system, curves)
        self.relaxation = self.relaxation._replace(dual_bound=self.relaxation.dual_bound - charges)
        supply = self.relaxation.supply
        widths = supply.outputs[:, -1] - supply.outputs[:, 0]
        self.has_wide_regions = bool((widths > _WIDE * (self.high - self.low)[supply.unit]).any())

    @property
    def has_choices(self) -> bool:
        return not self.model.curves.is_convex.all()

    def objective(self, seed: int) -> Objective:
        limited = new_limited_hour(super().objective(seed).problem, self.limits, self.per_mw)
        return Objective(self.low, self.high, score, limited)

    def _better_neighbour(
        self, outputs: Floats, cost: float, monitor: Monitor
    ) -> tuple[Floats, float, int]:
        """Trades between pairs overrate a change that many smooth units would share.

        So the likeliest changes also go to the convex programme as they are, without repair.
        """
        better, lower, evaluations = super()._better_neighbour(outputs, cost, monitor)
        if lower < cost or not self.has_wide_regions:
            return better, lower, evaluations
        _, *by_changes = itertools.islice(self._neighbours(self._regions_of(outputs), cost), 3)
        for trial in itertools.chain(*(trials[:_UNREPAIRED_NEIGHBOURS] for trials in by_changes)):
            if monitor.expired():
                break
            optimum, evaluations = self._local_optimum(trial), evaluations + 1
            if optimum.cost < cost - _GAIN * abs(cost):
                return optimum.outputs, optimum.cost, evaluations
        return outputs, cost, evaluations

    def _local_optimum(self, outputs: Floats) -> LocalOptimum:
        descent = descend(self.model, outputs, steps=_DESCENT_STEPS)
        return LocalOptimum(
            descent.outputs[0], descent.cost if descent.cost < math.inf else INFEASIBLE
        )
