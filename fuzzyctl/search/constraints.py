"""SciPy's constraints and whole-number variables, for the caller's own function."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fuzzyctl.arrays import Floats
from fuzzyctl.errors import InputError

# An infeasible point's fitness is its violation times this, so it loses to every feasible point
# and beats one that is further out (Deb's feasibility rules).
_PENALTY = 1e150
_VIOLATION_LIMITS = (1e-30, 1e100)
INFEASIBLE = _PENALTY * _VIOLATION_LIMITS[0]


class Bounded(Protocol):
    """SciPy's `Bounds`, `LinearConstraint` or `NonlinearConstraint`."""

    lb: Any
    ub: Any


@dataclass(frozen=True, eq=False)
class Constraint:
    name: str
    values: Callable[[Floats], Any]
    low: Floats
    high: Floats
    is_vectorized: bool

    def violations(self, points: Floats) -> Floats:
        """A row for each point, and a column for each of the constraint's values."""
        if self.is_vectorized:
            found = np.asarray(self.values(points.T.copy()), float).T
        else:
            found = np.array([np.ravel(self.values(point)) for point in points.copy()], float)
        try:
            found = found.reshape(len(points), -1)
            with np.errstate(invalid="ignore"):  # infinity less an infinite bound
                excess = np.fmax(np.fmax(self.low - found, found - self.high), 0.0)
        except ValueError:
            raise InputError(f"{self.name}: its values do not match its lb and ub") from None
        return np.where(np.isnan(found), np.inf, excess)


def read_constraints(given: Any, dimensions: int, vectorized: bool) -> list[Constraint]:
    constraints = []
    for index, one in enumerate(given if isinstance(given, list | tuple | set) else [given]):
        name = f"constraints[{index}]"
        if not (hasattr(one, "lb") and hasattr(one, "ub")):
            kinds = "a SciPy NonlinearConstraint, LinearConstraint or Bounds"
            raise InputError(f"{name} must be {kinds}, not {one!r:.60}")
        low, high = np.asarray(one.lb, float), np.asarray(one.ub, float)
        if hasattr(one, "fun"):
            constraints.append(Constraint(name, one.fun, low, high, vectorized))
        elif not hasattr(one, "A"):
            constraints.append(Constraint(name, np.asarray, low, high, True))
        elif one.A.shape[-1] == dimensions:
            constraints.append(Constraint(name, partial(_product, one.A), low, high, True))
        else:
            raise InputError(f"{name}: A has {one.A.shape[-1]} columns for {dimensions} variables")
    return constraints


def penalties(constraints: Sequence[Constraint], points: Floats) -> Floats:
    """The fitness of each infeasible point, and 0 for a feasible one."""
    total = np.sum([each.violations(points).sum(axis=1) for each in constraints], axis=0)
    return np.where(total > 0.0, _PENALTY * np.clip(total, *_VIOLATION_LIMITS), 0.0)


@dataclass(frozen=True, eq=False)
class Integers:
    """The variables that take whole numbers. The search sees them as real, and they are rounded."""

    chosen: NDArray[np.bool_]
    least: Floats
    most: Floats

    def rounded(self, points: Floats) -> Floats:
        return np.where(self.chosen, np.clip(np.rint(points), self.least, self.most) + 0.0, points)

    def widened(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """Bounds within which the outer whole numbers are as likely as the inner ones."""
        lower = np.where(self.chosen, self.least - 0.5, low)
        return lower, np.where(self.chosen, self.most + 0.5, high)


def read_integrality(given: ArrayLike, low: Floats, high: Floats) -> Integers:
    try:
        chosen = np.broadcast_to(np.asarray(given, float) != 0.0, low.shape)
    except (TypeError, ValueError):
        raise InputError(f"integrality must be {len(low)} booleans, one a variable") from None
    integers = Integers(chosen, np.ceil(low), np.floor(high))
    for index in np.flatnonzero(chosen & (integers.least > integers.most)):
        span = f"({low[index]:g}, {high[index]:g})"
        raise InputError(f"bounds[{index}] is {span}, which holds no whole number")
    return integers


def _product(matrix: Any, points: Floats) -> Any:
    return matrix @ points
