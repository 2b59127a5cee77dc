"""A schedule under the emission cap, or the reason that there is none."""

import math
from collections.abc import Callable

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.bound import lower_bound
from fuzzyctl.dispatch.model.objective import emission_only
from fuzzyctl.dispatch.model.schedule import Schedule
from fuzzyctl.dispatch.model.system import System
from fuzzyctl.dispatch.solver.convex.descent import descend
from fuzzyctl.dispatch.solver.convex.model import ConvexModel
from fuzzyctl.dispatch.solver.emission import SOLVER_CAP_TOLERANCE
from fuzzyctl.errors import InputError

_DIGITS = 9
_SAME = 1e-6  # relative


def under_the_cap(system: System, start: Floats, search: Callable[[System], Floats]) -> Floats:
    """`start` keeps every other constraint. `search` finds the cheapest schedule of any system."""
    cap = system.emission_cap
    assert cap is not None

    def is_under(outputs: Floats) -> bool:
        return bool(
            Schedule(system, outputs).emission.sum() <= cap + SOLVER_CAP_TOLERANCE * abs(cap)
        )

    if is_under(start):
        return start
    model = ConvexModel(emission_only(system))
    descent = descend(model, start)
    if not is_under(descent.outputs) and not model.is_convex:
        other = descend(model, search(model.system))
        descent = other if other.cost < descent.cost else descent
    if descent.cost < math.inf and is_under(descent.outputs):
        return descent.outputs

    so_far = np.cumsum(Schedule(system, descent.outputs).emission)
    least, hints = float(so_far[-1]), list(filter(None, [descent.multipliers]))
    bound = least if model.is_convex else lower_bound(model.system, descent.outputs, hints)
    if bound is None or bound >= least - _SAME * abs(least):
        cause = f"cannot be met: the least that the units can emit is {_rounded_up(least)}"
    else:
        verdict = "cannot be met" if bound > cap else "is too low for the search"
        found = f"the least emission found is {_rounded_up(least)}, and none is below {bound:.9g}"
        cause = f"{verdict}: {found}"
    if len(so_far) > 1:
        period = system.hour_name(int(np.argmax(so_far > cap)))
        cause += f"; the cleanest schedule passes the cap in {period}"
    raise InputError(f"{system.name}: an emission cap of {cap:.15g} {cause}")


def _rounded_up(value: float) -> str:
    """So that it can be given as the cap."""
    unit = 10.0 ** (math.floor(math.log10(abs(value) or 1.0)) + 1 - _DIGITS)
    return f"{math.ceil(value / unit - 1e-3) * unit:.{_DIGITS}g}"
