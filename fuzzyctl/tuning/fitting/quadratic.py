"""The loss near a point, as a quadratic function of groups of numbers, and its least values."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import cho_solve, cholesky, solve_triangular
from scipy.optimize import nnls

from fuzzyctl.arrays import Floats
from fuzzyctl.tuning.fitting.constraints import TOLERANCE, Constraints
from fuzzyctl.tuning.fitting.model import Group

_JITTER = 1e-13  # on a unit diagonal, so that rounding cannot make a matrix indefinite


@dataclass(frozen=True, eq=False)
class Quadratic:
    """`2 gradient @ step + step @ hessian @ step`, where each group moves by its part of `step`."""

    numbers: Floats
    groups: Sequence[Group]
    hessian: Floats
    gradient: Floats
    constraints: Constraints

    def minimum(self) -> Floats | None:
        """All the numbers, within the constraints. None if the groups cannot meet those."""
        matrix, slack = self.constraints.matrix, self.constraints.slack(self.numbers)
        if not self.groups:
            return self.numbers if self.constraints.hold(self.numbers) else None
        factor, units = self._factor
        limits = np.array([matrix[:, group].sum(axis=1) for group in self.groups]).T * units
        step = -cho_solve((factor, True), self.gradient * units)
        if ((short := -slack - limits @ step) > TOLERANCE).any():
            rows = solve_triangular(factor, limits.T, lower=True).T
            step += solve_triangular(factor.T, _shortest(rows, short))
        numbers = self._moved(step * units)
        return numbers if np.isfinite(step).all() and self.constraints.hold(numbers) else None

    @cached_property
    def covariance(self) -> Floats:
        """Of the groups' values. Moving one by its deviation costs 1, if the others follow."""
        factor, units = self._factor
        covariance: Floats = cho_solve((factor, True), np.diag(units)) * units[:, None]
        return covariance

    def damped(self, damping: Floats) -> "Quadratic":
        return replace(self, hessian=self.hessian + np.diag(damping))

    def fixing(self, at: int, value: float) -> "Quadratic":
        """With one group held at a value."""
        return self._setting(at, value).only([k for k in range(len(self.groups)) if k != at])

    def joining(self, at: int, other: int) -> "Quadratic":
        """With one group equal to another, and moving with it."""
        moved = self._setting(at, self.numbers[self.groups[other][0]])
        hessian, gradient, groups = moved.hessian.copy(), moved.gradient, list(self.groups)
        hessian[other] += hessian[at]
        hessian[:, other] += hessian[:, at]
        gradient[other] += gradient[at]
        groups[other] = sorted(groups[other] + groups[at])
        joined = replace(moved, groups=groups, hessian=hessian, gradient=gradient)
        return joined.only([k for k in range(len(groups)) if k != at])

    def only(self, kept: Sequence[int]) -> "Quadratic":
        return replace(
            self,
            groups=[self.groups[at] for at in kept],
            hessian=self.hessian[np.ix_(kept, kept)],
            gradient=self.gradient[list(kept)],
        )

    def _setting(self, at: int, value: float) -> "Quadratic":
        numbers, group = self.numbers.copy(), self.groups[at]
        gradient = self.gradient + self.hessian[at] * (value - numbers[group[0]])
        numbers[group] = value
        return replace(self, numbers=numbers, gradient=gradient)

    def _moved(self, step: Floats) -> Floats:
        numbers = self.numbers.copy()
        for group, by in zip(self.groups, step.tolist(), strict=True):
            numbers[group] += by
        return numbers

    @cached_property
    def _factor(self) -> tuple[Floats, Floats]:
        """Cholesky's, of the Hessian in the units that make its diagonal 1; and those units."""
        units = self.hessian.diagonal() ** -0.5
        scaled, jitter = self.hessian * units * units[:, None], _JITTER
        while True:
            try:
                return cholesky(scaled + jitter * np.eye(len(units)), lower=True), units
            except np.linalg.LinAlgError:
                jitter *= 100.0


def _shortest(rows: Floats, least: Floats) -> Floats:
    """The shortest x with `rows @ x >= least`, by Lawson and Hanson's reduction to NNLS.

    If there is none, the answer breaks those limits.
    """
    lengths = np.linalg.norm(rows, axis=1)
    kept = lengths > 0
    rows, least = rows[kept] / lengths[kept, None], least[kept] / lengths[kept]
    nothing = np.zeros(rows.shape[1])
    if (scale := least.max(initial=0.0)) == 0.0:
        return nothing
    system, target = np.vstack([rows.T, least / scale]), np.append(nothing, 1.0)
    try:
        multipliers, _ = nnls(system, target, maxiter=20 * len(least))
    except RuntimeError:
        return nothing
    *residual, last = system @ multipliers - target
    return -scale * np.array(residual) / last if last < 0.0 else nothing
