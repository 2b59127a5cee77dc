"""Runs' histories of gains, read at common numbers of evaluations."""

from collections.abc import Sequence

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.solver.repairable import INFEASIBLE

_MOMENTS = 300
_SAME = 1e-9  # relative


def moments(histories: Sequence[Floats], end: float) -> Floats:
    """Evaluation counts from the first record to `end`, closer together at the start.

    A long stretch at the end in which no run gains anything is left out.
    """
    start = min(history[0, 0] for history in histories)
    settled = max(h[np.isclose(h[:, 1], h[-1, 1], rtol=_SAME).argmax(), 0] for h in histories)
    end = max(start, min(end, 2 * settled) if settled > start else end)
    return np.unique(np.round(start + (end - start) * np.linspace(0, 1, _MOMENTS) ** 2))


def best_so_far(histories: Sequence[Floats], at: Floats) -> Floats:
    """A row for each run: NaN until it has a feasible point, and its last value after its end."""
    rows = []
    for history in histories:
        values = np.append(np.nan, np.where(history[:, 1] < INFEASIBLE, history[:, 1], np.nan))
        rows.append(values[np.searchsorted(history[:, 0], at, side="right")])
    return np.reshape(rows, (len(rows), len(at)))
