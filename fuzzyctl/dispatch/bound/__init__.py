"""A cost that no feasible dispatch goes below. It shares no code with the search that it checks.

`underestimator` puts straight lines below the cost curves, and `balance` makes the power balance a
sum over units. On those, `envelope` gives each hour its Lagrangian bound, `corners` closes the
duality gap, and `ramps` bounds all the hours at once. docs/verification.md has the method.
"""

import numpy as np
from numpy.typing import ArrayLike

from fuzzyctl.dispatch.bound.hourly import hourly_bounds
from fuzzyctl.dispatch.bound.ramps import ramp_bound
from fuzzyctl.dispatch.bound.relaxation import Relaxation
from fuzzyctl.dispatch.model.schedule import Schedule
from fuzzyctl.dispatch.model.system import System

_ROUNDING = 1e-11  # of the bound; far more than its sums can lose


def lower_bound(system: System, outputs: ArrayLike) -> float | None:
    """A bound on the cost of whatever `verify` accepts, however poor or infeasible `outputs` are.

    They are shaped (hours, units), and only steer the work. None means that there is nothing to
    bound: outputs that are not finite, or a unit that cannot run in the first hour.
    """
    schedule = Schedule(system, outputs)
    if not np.isfinite(schedule.outputs).all():
        return None
    relaxation = Relaxation(schedule)
    low, high = relaxation.limits(0)
    if not relaxation.ranges.cover(low, high):
        return None
    bounds, prices = hourly_bounds(relaxation)
    bound = max(float(bounds.sum()), ramp_bound(relaxation, prices))
    return bound - _ROUNDING * float(np.abs(bounds).sum())
