"""A restated system as the arrays from which its convex programmes are put together."""

from functools import cached_property
from typing import Any

import numpy as np

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.dispatch.model.fleet import fleet_of
from fuzzyctl.dispatch.model.system import System
from fuzzyctl.dispatch.solver.convex.pieces import Pieces, PiecewiseCurves, joined
from fuzzyctl.dispatch.solver.costs import is_convex_throughout, segment_costs
from fuzzyctl.dispatch.solver.curves import curves_of
from fuzzyctl.dispatch.solver.emission import build_cap
from fuzzyctl.dispatch.solver.ramps import build_ramps, limited_units
from fuzzyctl.dispatch.solver.reserve import build_reserve, is_needed

MOST_VARIABLES = 3_000_000  # about 4 GB
_MOST_LOSS_ENTRIES = 2_000_000  # in the Hessian, for all periods together


class ConvexModel:
    def __init__(self, system: System) -> None:
        self.system, self.fleet = system, fleet_of(system)
        self.shape = (len(system.demand), len(system.units))
        self.demand = np.array(system.demand, float)
        self.cost_curves = curves_of(system)
        self.curves = PiecewiseCurves(self.cost_curves)
        self.ramps, self.ramped = build_ramps(self.fleet), limited_units(self.fleet)
        self.reserve, self.cap = build_reserve(system), build_cap(system)
        self.emission: Any = self.cap.curves.view(np.recarray)

    @property
    def size(self) -> int:
        """The most variables in a programme."""
        splits = self.shape[1] * is_needed(self.reserve)
        return self.shape[0] * (self.curves.most_pieces + splits)

    @property
    def fits(self) -> bool:
        return self.size <= MOST_VARIABLES

    @property
    def has_cap(self) -> bool:
        return self.system.emission_cap is not None

    @property
    def has_ramps(self) -> bool:
        """Between its periods."""
        return self.shape[0] > 1 and len(self.ramped) > 0

    @cached_property
    def is_convex(self) -> bool:
        """Whether its costs, its losses and any capped emission are."""
        if not self.curves.is_convex.all():
            return False
        if self.has_cap:
            emission = self.emission.copy()
            emission.low, emission.high = self.fleet.pmin, self.fleet.pmax
            if not is_convex_throughout(emission).all():
                return False
        losses = self.system.losses
        return losses is None or self._least_eigenvalue >= -1e-12 * np.abs(losses.b).max()

    @property
    def is_quadratic(self) -> bool:
        """Whether one quadratic programme states it exactly."""
        segments = self.curves.segments
        is_curved = self.system.losses or self.has_cap or segments.e.any() or segments.eta.any()
        return not is_curved and self.is_convex

    @cached_property
    def limits(self) -> tuple[Floats, Floats]:
        """Each output's least and most, whatever the other periods ask."""
        return self.fleet.all_limits()

    @cached_property
    def loss_hessian(self) -> Floats:
        """2B, made convex; or where that is too large, a diagonal that is no smaller."""
        assert self.system.losses
        b = self.system.losses.b
        if self.size**2 > _MOST_LOSS_ENTRIES * self.shape[0]:
            return 2 * np.abs(b).sum(axis=1)
        return 2 * (b - min(self._least_eigenvalue, 0.0) * np.eye(len(b)))

    @cached_property
    def _least_eigenvalue(self) -> float:
        assert self.system.losses
        return float(np.linalg.eigvalsh(self.system.losses.b)[0])

    def allowed(self, outputs: Floats) -> Floats:
        return self.curves.onto_curves(np.clip(outputs.reshape(self.shape), *self.limits))

    def pieces(self, outputs: Floats) -> Pieces:
        """Around allowed outputs. None reaches across its unit's reserve threshold."""
        low = np.minimum(self.limits[0], outputs).ravel()
        high = np.maximum(self.limits[1], outputs).ravel()
        pieces = self.curves.around(outputs)
        if not is_needed(self.reserve):
            return pieces.within(low, high)
        threshold = np.clip(self.reserve.threshold.ravel(), low, high)
        return joined(pieces.within(low, threshold), pieces.within(threshold, high))

    def delivery_factors(self, outputs: Floats) -> Floats:
        losses = self.system.losses
        return losses.delivered_share(outputs) if losses else np.ones_like(outputs)

    def missing(self, outputs: Floats) -> Floats:
        """The MW by which each period falls short of its demand."""
        loss = self.system.losses.at(outputs) if self.system.losses else 0.0
        return self.demand + loss - outputs.sum(axis=1)

    def spare_reserve(self, outputs: Floats) -> Floats:
        return self.reserve.room - np.maximum(outputs - self.reserve.threshold, 0).sum(axis=1)

    def emitted(self, unit: Ints, mw: Floats) -> Floats:
        return segment_costs(self.emission[unit], mw)

    def spare_emission(self, outputs: Floats) -> float:
        return self.cap.limit - float(segment_costs(self.emission, outputs).sum())
