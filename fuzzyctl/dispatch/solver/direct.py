"""A convex system needs no search: its one local optimum is found by quadratic programming."""

import math
import time
from dataclasses import dataclass

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.solver.convex.descent import Descent, descend
from fuzzyctl.dispatch.solver.convex.model import ConvexModel
from fuzzyctl.search.running import Outcome

METHOD = "direct"


@dataclass(frozen=True, eq=False)
class Direct:
    outcome: Outcome
    descent: Descent


def solve_directly(model: ConvexModel, feasible_start: Floats) -> Direct | None:
    """None if the system is not convex, is too large, or defeats the solver."""
    if not (model.is_convex and model.fits):
        return None
    started = time.perf_counter()
    start = feasible_start if feasible_start.size else np.mean(model.limits, axis=0)
    descent = descend(model, start)
    if descent.cost == math.inf or descent.last is None:
        return None
    history = np.array([[descent.steps, descent.cost]])
    seconds = time.perf_counter() - started
    return Direct(
        Outcome(descent.outputs.ravel(), descent.cost, descent.steps, history, seconds), descent
    )
