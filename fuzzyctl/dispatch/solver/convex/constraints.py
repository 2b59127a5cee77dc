"""The balance, ramps, reserve and cap as rows, for variables that each shift one output.

The balance, the reserve and the cap may be missed at a high price, so that a programme around a
schedule that breaks them still has a solution, which comes nearer to them.
"""

from typing import NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.dispatch.model.multipliers import Multipliers
from fuzzyctl.dispatch.solver.convex.library import Optimum, Rows
from fuzzyctl.dispatch.solver.convex.model import ConvexModel
from fuzzyctl.dispatch.solver.emission import emission_per_mw
from fuzzyctl.dispatch.solver.ramps import allowed_changes
from fuzzyctl.dispatch.solver.reserve import is_needed


class Effects(NamedTuple):
    """What one more of each variable does. The last two are read only if they are limited."""

    cell: Ints
    output: Floats
    delivered: Floats
    reserve_used: Floats
    emission: Floats


class ConstraintRows:
    """The variables are those of `effects`, and then `misses` more, each a MW of some miss."""

    def __init__(self, model: ConvexModel, outputs: Floats, effects: Effects) -> None:
        self.model, self.equal, self.unequal = model, Rows(), Rows()
        self.misses, self._variables = 0, len(effects.cell)
        self.period, self.unit = np.divmod(effects.cell, model.shape[1])
        self.ramps = self.reserve = self.cap = slice(0, 0)
        columns = np.arange(self._variables)

        missing = model.missing(outputs)
        self.balance = self.equal.add(missing, missing)
        self.equal.put(self.balance, self.period, columns, effects.delivered)
        self._allow_miss(self.equal, self.balance, 1.0)
        self._allow_miss(self.equal, self.balance, -1.0)
        if model.has_ramps:
            self._add_ramps(outputs, effects.output)
        if is_needed(model.reserve):
            spare, used = model.spare_reserve(outputs), np.flatnonzero(effects.reserve_used)
            self.reserve = self.unequal.add(np.full_like(spare, -np.inf), spare)
            self.unequal.put(self.reserve, self.period[used], used, effects.reserve_used[used])
            self._allow_miss(self.unequal, self.reserve, -1.0)
        if model.has_cap:
            self._per_mw = emission_per_mw(model.system)  # so that this row is in MW too
            spare = np.array([model.spare_emission(outputs)]) / self._per_mw
            self.cap = self.unequal.add(np.array([-np.inf]), spare)
            self.unequal.put(self.cap, 0 * columns, columns, effects.emission / self._per_mw)
            self._allow_miss(self.unequal, self.cap, -1.0)

    def multipliers(self, optimum: Optimum, scale: float) -> Multipliers:
        """`scale` is the cost that the programme counted as 1."""
        (periods, units), rows = self.model.shape, scale * optimum.inequalities
        ramps, reserve = np.zeros((periods - 1, units)), np.zeros(periods)
        if self.model.has_ramps:
            ramps[:, self.model.ramped] = rows[self.ramps].reshape(periods - 1, -1)
        if is_needed(self.model.reserve):
            reserve = np.maximum(rows[self.reserve], 0)
        emission = max(float(rows[self.cap][0]), 0) / self._per_mw if self.model.has_cap else 0.0
        return Multipliers(scale * optimum.equalities[self.balance], reserve, emission, ramps)

    def _add_ramps(self, outputs: Floats, shifts: Floats) -> None:
        ramped, (periods, units) = self.model.ramped, self.model.shape
        least, most = allowed_changes(self.model.ramps, ramped)
        rise = np.diff(outputs[:, ramped], axis=0)
        self.ramps = self.unequal.add((least - rise).ravel(), (most - rise).ravel())
        position = np.full(units, -1)
        position[ramped] = np.arange(len(ramped))
        place = position[self.unit]
        for step, sign in ((self.period - 1, 1.0), (self.period, -1.0)):
            columns = np.flatnonzero((place >= 0) & (step >= 0) & (step < periods - 1))
            rows = step[columns] * len(ramped) + place[columns]
            self.unequal.put(self.ramps, rows, columns, sign * shifts[columns])

    def _allow_miss(self, rows: Rows, block: slice, sign: float) -> None:
        own = np.arange(block.stop - block.start)
        rows.put(block, own, self._variables + self.misses + own, sign)
        self.misses += len(own)
