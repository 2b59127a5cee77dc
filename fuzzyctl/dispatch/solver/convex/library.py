"""The one call to PIQP, the interior-point solver of quadratic programmes."""

from typing import Any, NamedTuple

import numpy as np
import piqp
from scipy import sparse

from fuzzyctl.arrays import Floats, Ints

_MOST_ITERATIONS = 100
_LOOSE = 1e-5  # an unfinished solution is still of use if it misses its rows by less


class Rows:
    """Linear constraints, gathered a block at a time."""

    def __init__(self) -> None:
        self.count = 0
        self._entries: list[tuple[Ints, Ints, Floats]] = []
        self._limits: list[tuple[Floats, Floats]] = []

    def add(self, low: Floats, high: Floats) -> slice:
        """A block of rows with these limits, and no entries yet."""
        self._limits.append((low, high))
        self.count += len(low)
        return slice(self.count - len(low), self.count)

    def put(self, block: slice, rows: Ints, columns: Ints, values: Floats | float) -> None:
        self._entries.append((block.start + rows, columns, np.broadcast_to(values, len(rows))))

    def matrix(self, variables: int) -> Any:
        if not self._entries:
            return sparse.csc_matrix((self.count, variables))
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        return sparse.csc_matrix((values, (rows, columns)), shape=(self.count, variables))

    def limits(self) -> tuple[Floats, Floats]:
        low, high = zip((np.empty(0), np.empty(0)), *self._limits, strict=True)
        return np.concatenate(low), np.concatenate(high)


class Programme(NamedTuple):
    """Minimise gradient·x + x·hessian·x / 2."""

    hessian: Any  # None for a linear programme
    gradient: Floats
    low: Floats
    high: Floats
    equalities: Any
    targets: Floats
    inequalities: Any
    least: Floats
    most: Floats


class Optimum(NamedTuple):
    """With the rise in the objective for each rise in a target, or each fall in a limit."""

    x: Floats
    value: float
    equalities: Floats
    inequalities: Floats  # negative where a row is at its least
    bounds: Floats  # likewise


def programme(
    hessian: Any, gradient: Floats, low: Floats, high: Floats, equal: Rows, unequal: Rows
) -> Programme:
    size = len(gradient)
    targets, _ = equal.limits()
    rows = (equal.matrix(size), targets, unequal.matrix(size), *unequal.limits())
    return Programme(hessian, gradient, low, high, *rows)


def minimise(problem: Programme) -> Optimum | None:
    """None if it has no solution, or none was found."""
    size = len(problem.gradient)
    solver = piqp.SparseSolver()
    settings = solver.settings
    settings.eps_abs, settings.eps_rel = 1e-9, 1e-12
    settings.eps_duality_gap_abs, settings.eps_duality_gap_rel = 1e-8, 1e-12
    settings.max_iter = _MOST_ITERATIONS
    solver.setup(
        sparse.csc_matrix((size, size)) if problem.hessian is None else problem.hessian,
        problem.gradient,
        problem.equalities,
        problem.targets,
        problem.inequalities,
        problem.least,
        problem.most,
        problem.low,
        problem.high,
    )
    status, result = solver.solve(), solver.result
    is_close = status == piqp.PIQP_MAX_ITER_REACHED and result.info.primal_res < _LOOSE
    if not (status == piqp.PIQP_SOLVED or is_close) or not np.isfinite(result.x).all():
        return None
    return Optimum(
        x=np.array(result.x),
        value=float(result.info.primal_obj),
        equalities=-np.array(result.y),
        inequalities=np.array(result.z_u - result.z_l),
        bounds=np.array(result.z_bu - result.z_bl),
    )
