"""A cost that no feasible dispatch goes below. It shares no code with the search that it checks.

`underestimator` puts straight lines below the cost curves, `balance` makes the power balance a sum
over units, and `relaxation` prices the cap and the reserve. On those, `envelope` gives each hour
its Lagrangian bound, `corners` and `branching` close the duality gap, and `ramps` and `dual` bound
all the hours at once. docs/verification.md has the method.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from fuzzyctl.dispatch.bound.branching import branching_bound
from fuzzyctl.dispatch.bound.dual import dual_bound
from fuzzyctl.dispatch.bound.hourly import hourly_bounds
from fuzzyctl.dispatch.bound.ramps import ramp_bound
from fuzzyctl.dispatch.bound.relaxation import Relaxation
from fuzzyctl.dispatch.model.constraints import has_cap_or_reserve
from fuzzyctl.dispatch.model.multipliers import Multipliers
from fuzzyctl.dispatch.model.objective import restated
from fuzzyctl.dispatch.model.schedule import Schedule
from fuzzyctl.dispatch.model.system import System

_ROUNDING = 1e-11  # of the bound; far more than its sums can lose
_CLOSE_ENOUGH = 2e-6  # of the cost


def lower_bound(
    system: System, outputs: ArrayLike, multipliers: Sequence[Multipliers] = ()
) -> float | None:
    """A bound on the cost, with priced emission, of whatever `verify` accepts.

    It holds for any `outputs`, shaped (hours, units), and any `multipliers`, which only steer the
    work. None means that there is nothing to bound: outputs that are not finite, or an hour in
    which some unit cannot run.
    """
    system = restated(system)
    answer = Schedule(system, outputs)
    if not np.isfinite(answer.outputs).all():
        return None
    relaxations = [Relaxation(system, answer.outputs, given) for given in multipliers]
    relaxations = relaxations or [Relaxation(system, answer.outputs, None)]
    relaxation, bound, cost = relaxations[0], -np.inf, float(answer.costs.sum())
    low, high = relaxation.shared_limits(np.zeros(1, np.int64))
    is_available = (answer.fleet.available >= answer.fleet.pmin[answer.fleet.varying]).all()
    if not (is_available and relaxation.ranges.cover(low, high)):
        return None
    # A quick bound that meets the answer spares the slower ones.
    enough = cost - _CLOSE_ENOUGH * abs(cost)
    is_plain_hour = len(system.demand) == 1 and not has_cap_or_reserve(system)
    if multipliers and not is_plain_hour:
        duals = [dual_bound(r, m) - r.refund for r, m in zip(relaxations, multipliers, strict=True)]
        relaxation, bound = relaxations[int(np.argmax(duals))], max(duals)
    if not bound >= enough:
        bound = max(bound, branching_bound(system, answer.outputs))
    if not bound >= enough:
        bounds, prices = hourly_bounds(relaxation)
        best = max(float(bounds.sum()), ramp_bound(relaxation, prices))
        bound = max(bound, best - relaxation.refund)
    sizes = float(np.abs(answer.costs).sum()) + abs(bound) + abs(relaxation.refund)
    return bound - _ROUNDING * sizes
