"""What every bound starts from: a system made separable around one answer."""

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.bound.balance import SeparableBalance
from fuzzyctl.dispatch.bound.underestimator import OperatingRanges, Underestimator
from fuzzyctl.dispatch.model.schedule import Schedule
from fuzzyctl.dispatch.model.system import TOLERANCE_MW


class Relaxation:
    def __init__(self, schedule: Schedule) -> None:
        system, self.fleet = schedule.system, schedule.fleet
        self.demand = np.array(system.demand, dtype=float)
        self.schedule, self.costs = schedule.outputs, schedule.costs
        self.ranges = OperatingRanges(self.fleet)
        self.balance = SeparableBalance(system.losses, len(system.units))

    def limits(self, hour: int) -> tuple[Floats, Floats]:
        """What `verify` lets each unit reach by an hour, counted from 0."""
        low, high = self.fleet.limits(hour)
        slack = (hour + 1) * TOLERANCE_MW
        return (
            np.maximum(low - slack, self.fleet.pmin - TOLERANCE_MW),
            np.minimum(high + slack, self.fleet.pmax + TOLERANCE_MW),
        )

    def curves(self, low: Floats, high: Floats, points: int) -> Underestimator:
        return self.ranges.sample(low, high, points, bent=bool(self.balance.losses))
