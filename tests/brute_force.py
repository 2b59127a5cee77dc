"""The optimum of one hour with 2 or 3 units, by exhaustive search. It shares no product code."""

import numpy as np

SLACK = 1e-9


def optimum(system):
    """The least cost and its outputs, or (inf, None) if no point tried is feasible.

    Each unit in turn closes the balance, while the others cover a grid that holds all their
    kinks. The grid then closes in on its best points.
    """
    count = len(system.units)
    best = (np.inf, None)
    for closer in range(count):
        others = [unit for index, unit in enumerate(system.units) if index != closer]
        steps = 20_000 if count == 2 else 300
        axes = [np.union1d(np.linspace(u.pmin, u.pmax, steps), _kinks(u)) for u in others]
        costs, points = _try(system, closer, axes)
        for start in np.argsort(costs)[:8]:
            cost, point = costs[start], points[start]
            width = 2 * max(unit.pmax - unit.pmin for unit in others) / steps
            while np.isfinite(cost) and width > 1e-7:
                near = [mw + width * np.arange(-8, 9) / 8 for mw in np.delete(point, closer)]
                near_costs, near_points = _try(system, closer, near)
                cost, point = near_costs.min(), near_points[near_costs.argmin()]
                width /= 3
            if cost < best[0]:
                best = (float(cost), point)
    return best


def _kinks(unit):
    points = [end for zone in unit.zones for end in zone]
    for fuel in unit.fuels:
        points += [fuel.pmin, fuel.pmax]
        if fuel.e and fuel.f:
            points += np.arange(fuel.pmin, fuel.pmax, np.pi / abs(fuel.f)).tolist()
    if unit.p0 is not None:
        points += [unit.p0 - unit.ramp_down, unit.p0 + unit.ramp_up]
    return [point for point in points if np.isfinite(point)]


def _try(system, closer, axes):
    grid = np.array(np.meshgrid(*axes)).reshape(len(axes), -1).T
    points = np.insert(grid, closer, 0.0, axis=1)
    missing = system.demand[0] - points.sum(axis=1)
    if system.losses is None:
        points[:, closer] = missing
    else:
        b, b0, b00 = system.losses.b, system.losses.b0, system.losses.b00
        missing += ((points @ b) * points).sum(axis=1) + points @ b0 + b00
        share = 1 - b0[closer] - 2 * points @ b[closer]
        with np.errstate(invalid="ignore"):
            root = np.sqrt(share**2 - 4 * b[closer, closer] * missing)
        points[:, closer] = 2 * missing / (share + root)
    return sum(unit_cost(unit, mw) for unit, mw in zip(system.units, points.T, strict=True)), points


def unit_cost(unit, mw):
    """Infinite wherever the unit may not run."""
    cost = np.full(len(mw), np.inf)
    for fuel in unit.fuels:
        curve = np.polyval([fuel.a, fuel.b, fuel.c], mw)
        curve += np.abs(fuel.e * np.sin(fuel.f * (mw - fuel.pmin)))
        covered = (fuel.pmin - SLACK <= mw) & (mw <= fuel.pmax + SLACK)
        cost = np.where(covered, np.minimum(cost, curve), cost)
    for low, high in unit.zones:
        cost[(low + SLACK < mw) & (mw < high - SLACK)] = np.inf
    if unit.p0 is not None:
        cost[(mw - unit.p0 > unit.ramp_up + SLACK) | (unit.p0 - mw > unit.ramp_down + SLACK)] = (
            np.inf
        )
    return cost
