"""A piecewise-linear cost as the model holds it: one fuel for each line."""

import itertools
from collections.abc import Sequence

from fuzzyctl.dispatch.model.system import Fuel


def lines_through(points: Sequence[tuple[float, float]], pmin: float, pmax: float) -> list[Fuel]:
    """From (MW, $/h) in rising order of MW. The outer lines go on past their points."""
    fuels = []
    for index, ((x0, y0), (x1, y1)) in enumerate(itertools.pairwise(points)):
        low = pmin if index == 0 else max(pmin, x0)
        high = pmax if index == len(points) - 2 else min(pmax, x1)
        if low < high or (low == high and pmin == pmax):
            slope = (y1 - y0) / (x1 - x0)
            fuels.append(Fuel(low, high, b=slope, c=y0 - slope * x0))
    return fuels
