"""The power balance as a sum with one term for each unit, which losses alone would prevent.

B is split into a diagonal D and a convex rest. The rest is replaced by its tangent at the answer,
which never overstates it. A unit then supplies `slope × P − D × P²`, and in any feasible dispatch
these supplies sum to something within a known range. This holds for a B that is not convex too:
its D is negative.
"""

from dataclasses import dataclass

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.bound.underestimator import Underestimator
from fuzzyctl.dispatch.model.system import TOLERANCE_MW, Losses

_EIGENVALUE_UNITS = 1_500  # past this, Gershgorin's circles stand in for the eigenvalues


@dataclass(frozen=True, eq=False)
class Tangent:
    """Made at one dispatch, or at each row of a schedule."""

    slope: Floats
    least: Floats  # by which the sum of supplies exceeds demand
    most: Floats


class SeparableBalance:
    def __init__(self, losses: Losses | None, units: int) -> None:
        self.losses = losses
        self.diagonal = self.spread = np.zeros(units)
        if losses:
            own = np.diag(losses.b)
            others = np.array([np.abs(row).sum() for row in losses.b]) - np.abs(own)
            self.diagonal = own - others if units > _EIGENVALUE_UNITS else _diagonal(losses.b)
            # The rest is at most a diagonal matrix of these.
            self.spread = np.abs(own - self.diagonal) + others

    def tangent(
        self, outputs: Floats, low: Floats, high: Floats, curves: Underestimator
    ) -> Tangent:
        """At `outputs`, for dispatches between `low` and `high` on the lines of `curves`."""
        margin = TOLERANCE_MW + np.abs(self.diagonal) @ curves.step**2 / 4
        if not self.losses:
            zero = np.zeros(outputs.shape[:-1])
            return Tangent(np.ones_like(outputs), zero - margin, zero + margin)
        half_gradient = outputs @ self.losses.b - self.diagonal * outputs
        offset = self.losses.b00 - (half_gradient * outputs).sum(axis=-1)
        missed = np.maximum(high - outputs, outputs - low) ** 2 @ self.spread
        return Tangent(
            1 - self.losses.b0 - 2 * half_gradient, offset - margin, offset + missed + margin
        )

    def supply(self, curves: Underestimator, tangent: Tangent) -> Floats:
        return (tangent.slope[curves.unit] - self.diagonal[curves.unit] * curves.mw) * curves.mw


def _diagonal(b: Floats) -> Floats:
    """The largest multiple of the units' own terms whose removal leaves B convex."""
    size = np.abs(np.diag(b)) + 1e-3 * np.abs(b).max(axis=1)
    scale = np.sqrt(np.where(size > 0, size, 1))
    used = np.flatnonzero(size)  # a unit without losses would hold the least eigenvalue at 0
    values = np.linalg.eigvalsh((b / scale / scale[:, None])[np.ix_(used, used)])
    diagonal: Floats = size * (values[0] - 1e-12 * np.abs(values).max()) if len(used) else size
    return diagonal
