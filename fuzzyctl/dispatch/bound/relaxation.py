"""What every bound starts from: a system made separable around one answer."""

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.bound.balance import Balance
from fuzzyctl.dispatch.bound.curves import Curves, Stretches
from fuzzyctl.dispatch.model.fleet import fleet_of
from fuzzyctl.dispatch.model.system import TOLERANCE_MW, System


class Relaxation:
    def __init__(self, system: System, schedule: Floats, costs: Floats) -> None:
        self.fleet = fleet_of(system)
        self.demand = np.array(system.demand, dtype=float)
        self.schedule, self.costs = schedule, costs  # the answer, and its cost in each hour
        self.stretches = Stretches(self.fleet)
        self.balance = Balance(system.losses, len(system.units))

    def limits(self, hour: int) -> tuple[Floats, Floats]:
        """What `verify` lets each unit reach by an hour, counted from 0."""
        low, high = self.fleet.window(self.fleet.p0, hour + 1)
        slack = (hour + 1) * TOLERANCE_MW
        return (
            np.maximum(low - slack, self.fleet.pmin - TOLERANCE_MW),
            np.minimum(high + slack, self.fleet.pmax + TOLERANCE_MW),
        )

    def curves(self, low: Floats, high: Floats, points: int) -> Curves:
        return self.stretches.sample(low, high, points, bent=bool(self.balance.losses))
