"""From any schedule to the local optimum nearby, by sequential quadratic programming.

If the system is convex, that is its optimum.
"""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.model.multipliers import Multipliers
from fuzzyctl.dispatch.solver.convex.model import ConvexModel
from fuzzyctl.dispatch.solver.emission import SOLVER_CAP_TOLERANCE
from fuzzyctl.dispatch.solver.ramps import allowed_changes
from fuzzyctl.dispatch.solver.reserve import is_needed
from fuzzyctl.search.monitoring import Monitor

if TYPE_CHECKING:
    from fuzzyctl.dispatch.solver.convex.library import Optimum
    from fuzzyctl.dispatch.solver.convex.step import Step

_MOST_STEPS = 60
_UNDAMPED_STEPS = 15
_FIRST_DAMPING = 1e-5
_MISS_PRICES = (1e2, 1e4, 1e6)  # the lowest that meets the constraints gives the best accuracy
_MET_MW = 2e-7
_STILL_MW = 1e-5
_GAIN = 1e-12  # relative


class Descent(NamedTuple):
    outputs: Floats
    cost: float  # infinite if no feasible schedule was reached
    steps: int
    last: "tuple[Step, Optimum] | None"  # the last programme that met its constraints

    @property
    def multipliers(self) -> Multipliers | None:
        return self.last[0].multipliers(self.last[1]) if self.last else None


def descend(
    model: ConvexModel, start: Floats, monitor: Monitor | None = None, steps: int = _MOST_STEPS
) -> Descent:
    """Never worse than a feasible start. The monitor cannot end it before it is feasible."""
    from fuzzyctl.dispatch.solver.convex.library import minimise  # SciPy is slow to import
    from fuzzyctl.dispatch.solver.convex.step import Step

    outputs = model.allowed(start)
    best = Descent(outputs, feasible_cost(model, outputs), 0, None)
    multipliers, level, damping = None, 0, 0.0
    for count in range(1, steps + 1 if model.fits else 0):
        if monitor and monitor.expired() and best.cost < math.inf:
            break
        step = Step(model, outputs, multipliers, _MISS_PRICES[level], damping)
        if (optimum := minimise(step.programme)) is None:
            break
        before, outputs = outputs, step.reached(optimum)
        multipliers, cost = step.multipliers(optimum), feasible_cost(model, outputs)
        rounding = _GAIN * max(abs(cost), step.scale) if cost < math.inf else 0.0
        best = best._replace(steps=count)
        if cost < math.inf and cost <= best.cost + 100 * rounding:
            best = best._replace(outputs=outputs, cost=cost)
        is_still = np.abs(outputs - before).max() < _STILL_MW
        if step.missed(optimum) > _MET_MW:
            if level == len(_MISS_PRICES) - 1 and is_still:
                break
            level = min(level + 1, len(_MISS_PRICES) - 1)
            multipliers = best.multipliers
            continue
        best = best._replace(last=(step, optimum))
        is_settled = is_still or abs(optimum.value) * step.scale <= rounding
        if cost < math.inf and (is_settled or model.is_quadratic):
            break
        if count >= _UNDAMPED_STEPS:  # tangents can overshoot back and forth
            damping = max(1.5 * damping, _FIRST_DAMPING)
    return best


def feasible_cost(model: ConvexModel, outputs: Floats) -> float:
    """The cost of allowed outputs; infinite if they break a constraint."""
    low, high = model.limits
    misses = [np.abs(model.missing(outputs)), low - outputs, outputs - high]
    if model.has_ramps:
        least, most = allowed_changes(model.ramps, model.ramped)
        rise = np.diff(outputs[:, model.ramped], axis=0)
        misses += [least - rise, rise - most]
    if is_needed(model.reserve):
        misses.append(-model.spare_reserve(outputs))
    is_over = model.has_cap and model.spare_emission(outputs) < -SOLVER_CAP_TOLERANCE * abs(
        model.cap.limit
    )
    if is_over or not all(miss.max() <= _MET_MW for miss in misses):
        return math.inf
    return model.curves.cost(outputs)
