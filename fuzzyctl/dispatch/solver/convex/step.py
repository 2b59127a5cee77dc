"""One quadratic programme around a schedule: a step of sequential quadratic programming.

Each piece of a cost curve is a variable, with the slope and the curvature that the piece has
nearest to the present output. A concave piece counts as its tangent, which lies above it.
"""

from typing import Any

import numpy as np
from scipy import sparse

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.dispatch.model.multipliers import Multipliers
from fuzzyctl.dispatch.solver.convex.constraints import ConstraintRows, Effects
from fuzzyctl.dispatch.solver.convex.library import Optimum, programme
from fuzzyctl.dispatch.solver.convex.model import ConvexModel
from fuzzyctl.dispatch.solver.costs import curvature, marginal_cost
from fuzzyctl.dispatch.solver.reserve import is_needed

_ON_END_MW = 2e-8  # an interior-point method stops just short of a limit


class Step:
    def __init__(
        self,
        model: ConvexModel,
        outputs: Floats,
        last: Multipliers | None,
        miss_price: float,
        damping: float,
    ) -> None:
        """`miss_price` and `damping` are in typical marginal costs: for a MW, and for a MW²."""
        self.model, self.outputs = model, outputs
        self.pieces = pieces = model.pieces(outputs)
        at = np.clip(outputs.ravel()[pieces.cell], pieces.low, pieces.high)
        segments = model.curves.segments[pieces.segment]
        slope, bend = marginal_cost(segments, at, pieces.arch), curvature(segments, at)
        slope = _in_order(slope, pieces.cell, at - outputs.ravel()[pieces.cell])
        self.scale = float(np.abs(slope).mean()) if slope.any() else 1.0

        used: Floats = np.empty(0)
        emission: Floats = np.empty(0)
        if is_needed(model.reserve):
            used = (pieces.low >= model.reserve.threshold.ravel()[pieces.cell]).astype(float)
        if model.has_cap:
            curves = model.emission[pieces.cell % model.shape[1]]
            emission = marginal_cost(curves, at, 0.0)
            bend += (last.emission if last else 0.0) * curvature(curves, at)
        factors = model.delivery_factors(outputs).ravel()[pieces.cell]
        effects = Effects(pieces.cell, np.ones(len(at)), factors, used, emission)
        self.rows = rows = ConstraintRows(model, outputs, effects)

        none = np.zeros(rows.misses)
        diagonal = np.append(np.maximum(bend, 0) / self.scale + damping, none)
        prices = np.maximum(last.balance / self.scale, 0) if last else np.ones(model.shape[0])
        self.programme = programme(
            self._hessian(diagonal, prices),
            gradient=np.append(slope / self.scale, none + miss_price),
            low=np.append(pieces.low - at, none),
            high=np.append(pieces.high - at, none + np.inf),
            equal=rows.equal,
            unequal=rows.unequal,
        )

    def multipliers(self, optimum: Optimum) -> Multipliers:
        return self.rows.multipliers(optimum, self.scale)

    def missed(self, optimum: Optimum) -> float:
        return float(optimum.x[len(self.pieces.cell) :].max())

    def reached(self, optimum: Optimum) -> Floats:
        """The new outputs. Those on the end of a piece are exactly there."""
        cell, before = self.pieces.cell, self.outputs.ravel()
        moved = before + np.bincount(cell, optimum.x[: len(cell)], len(before))
        outputs, is_free = moved.copy(), np.bincount(cell, minlength=len(before)) > 0
        for end in (self.pieces.low, self.pieces.high):
            is_on = np.abs(moved[cell] - end) < _ON_END_MW
            outputs[cell[is_on]], is_free[cell[is_on]] = end[is_on], False
        free = is_free.reshape(self.model.shape)
        lost = (moved - outputs).reshape(free.shape).sum(axis=1)
        shares = lost / np.maximum(free.sum(axis=1), 1)
        return self.model.allowed(outputs.reshape(free.shape) + free * shares[:, None])

    def _hessian(self, diagonal: Floats, prices: Floats) -> Any:
        """The losses bend the balance, at each period's price."""
        model, size = self.model, len(diagonal)
        period, unit, columns = self.rows.period, self.rows.unit, np.arange(size)
        if model.system.losses and model.loss_hessian.ndim == 1:
            diagonal[: len(unit)] += prices[period] * model.loss_hessian[unit]
        hessian = sparse.csc_matrix((diagonal, columns, np.arange(size + 1)), shape=(size, size))
        if not model.system.losses or model.loss_hessian.ndim == 1:
            return hessian
        places = (period, columns[: len(unit)])
        in_period = sparse.csr_matrix((np.ones(len(unit)), places), shape=(len(prices), size))
        pairs = (in_period.T @ in_period).tocoo()
        pairs.data = (
            prices[period[pairs.row]] * model.loss_hessian[unit[pairs.row], unit[pairs.col]]
        )
        return (hessian + pairs).tocsc()


def _in_order(slope: Floats, cell: Ints, distance: Floats) -> Floats:
    """Beyond a concave piece, the slopes must not fall below that of its tangent."""
    if not distance.any():
        return slope
    is_own, size = distance == 0, cell.max() + 1
    least, most = np.full(size, np.inf), np.full(size, -np.inf)
    np.minimum.at(least, cell[is_own], slope[is_own])
    np.maximum.at(most, cell[is_own], slope[is_own])
    floor = np.where(distance > 0, most[cell], -np.inf)
    return np.clip(slope, floor, np.where(distance < 0, least[cell], np.inf))
