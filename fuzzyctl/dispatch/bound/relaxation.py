"""What every bound starts from: a system made separable around one answer.

The cap and the reserve are not kept but priced. Emission is charged and reserve is paid for, and
what the limits allow is refunded, so that no feasible schedule costs more than it did.
"""

from dataclasses import replace

import numpy as np

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.dispatch.bound.balance import SeparableBalance
from fuzzyctl.dispatch.bound.underestimator import OperatingRanges, Underestimator
from fuzzyctl.dispatch.model.constraints import CAP_TOLERANCE
from fuzzyctl.dispatch.model.multipliers import Multipliers
from fuzzyctl.dispatch.model.objective import restated
from fuzzyctl.dispatch.model.schedule import Schedule
from fuzzyctl.dispatch.model.system import TOLERANCE_MW, System


class Relaxation:
    def __init__(self, system: System, outputs: Floats, multipliers: Multipliers | None) -> None:
        """`system` is a restated one."""
        self.demand = np.array(system.demand, dtype=float)
        self.refund, self.reserve_prices = 0.0, np.zeros(len(self.demand))
        self.reserve = np.zeros(len(self.demand))  # the least that `verify` accepts
        if multipliers and (cap := system.emission_cap) is not None and multipliers.emission > 0:
            self.refund = multipliers.emission * (cap + CAP_TOLERANCE * abs(cap))
            system = restated(system, emission=multipliers.emission)
        if multipliers and system.reserve is not None:
            self.reserve_prices = np.maximum(multipliers.reserve, 0)
            self.reserve = np.array(system.reserve) - TOLERANCE_MW * len(system.units)
        self._answer = answer = Schedule(system, outputs)
        self.fleet, self.schedule = answer.fleet, answer.outputs
        self.ranges = OperatingRanges(self.fleet)
        self.balance = SeparableBalance(system.losses, len(system.units))

    def costs(self, reserve_prices: Floats | float) -> Floats:
        """The answer's in each hour, less what its reserve earns."""
        earned = reserve_prices * self._answer.reserve if np.any(reserve_prices) else 0.0
        return self._answer.costs - earned

    def limits(self, hour: int | Ints) -> tuple[Floats, Floats]:
        """What `verify` lets each unit reach by an hour, counted from 0, whatever is available."""
        low, high = self.fleet.window(self.fleet.p0, hour + 1)
        slack = (hour + 1) * TOLERANCE_MW
        return (
            np.maximum(low - slack, self.fleet.pmin - TOLERANCE_MW),
            np.minimum(high + slack, self.fleet.pmax + TOLERANCE_MW),
        )

    def shared_limits(self, hours: Ints) -> tuple[Floats, Floats]:
        """Limits that hold in all of these hours."""
        low, high = self.limits(int(hours.max()))
        return low, np.minimum(high, self.fleet.ceilings(hours).max(axis=0) + TOLERANCE_MW)

    def curves(self, hours: Ints, points: int, reserve_price: float) -> Underestimator:
        """For all of these hours, less what the reserve earns."""
        low, high = self.shared_limits(hours)
        bent = bool(self.balance.losses)
        if not reserve_price:
            return self.ranges.sample(low, high, points, bent)
        ceilings, most = self.fleet.ceilings(hours).max(axis=0), self.fleet.reserve_max
        curves = self.ranges.sample(low, high, points, bent, kinks=ceilings - most)
        held = np.minimum(ceilings[curves.unit] - curves.mw, most[curves.unit])
        return replace(curves, cost=curves.cost - reserve_price * held)
