"""Whole schedules judged and optimised with SciPy alone. This shares no code with the product."""

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp, minimize

from tests.brute_force import _kinks
from tests.fleets import emission


def fuel_cost(unit, mw):
    """Infinite where the unit may not run."""
    costs = [
        np.where(
            (f.pmin - 1e-6 <= mw) & (mw <= f.pmax + 1e-6),
            f.a * mw**2 + f.b * mw + f.c + abs(f.e * np.sin(f.f * (f.pmin - mw))),
            np.inf,
        )
        for f in unit.fuels
    ]
    barred = [np.where((a + 1e-6 < mw) & (mw < b - 1e-6), np.inf, 0) for a, b in unit.zones]
    return np.min(costs, axis=0) + sum(barred)


class Oracle:
    def __init__(self, system):
        self.system, self.units, self.hours = system, system.units, system.step / 60
        self.shape = (len(system.demand), len(system.units))
        self.ceilings = np.array(
            [
                np.minimum(system.available.get(u.name, [np.inf] * self.shape[0]), u.pmax)
                for u in self.units
            ]
        ).T
        self.most_reserve = [
            u.ramp_up if u.reserve_max is None else u.reserve_max for u in self.units
        ]
        ramps = np.array([(u.ramp_up, u.ramp_down) for u in self.units])
        self.up, self.down = (self.hours * ramps).clip(max=1e6).T
        self.p0 = np.array([u.p0 for u in self.units], float)

    def emission(self, outputs):
        return self.hours * sum(map(emission, self.units, outputs.T)).sum()

    def cost(self, outputs):
        return self.hours * sum(map(fuel_cost, self.units, outputs.T)).sum()

    def objective(self, outputs):
        return self.cost(outputs) + self.system.emission_price * self.emission(outputs)

    def reserve(self, outputs):
        return np.minimum(self.ceilings - outputs, self.most_reserve).sum(axis=1)

    def imbalance(self, outputs):
        loss, b = 0, self.system.losses
        if b:
            loss = np.einsum("ti,ij,tj->t", outputs, b.b, outputs) + outputs @ b.b0 + b.b00
        return outputs.sum(axis=1) - loss - self.system.demand

    def ramp_room(self, outputs):
        rise = np.nan_to_num(np.diff(outputs, axis=0, prepend=self.p0[None]))
        return np.append(self.up - rise, self.down + rise)

    def is_feasible(self, dispatch):
        outputs, system = np.reshape(dispatch, self.shape), self.system
        cap = np.inf if system.emission_cap is None else system.emission_cap
        return bool(
            np.isfinite(self.cost(outputs))
            and (outputs <= self.ceilings + 1e-6).all()
            and (abs(self.imbalance(outputs)) <= 1e-6).all()
            and (self.ramp_room(outputs) >= -1e-6).all()
            and (
                self.reserve(outputs) >= np.array(system.reserve or 0) - 1e-6 * self.shape[1]
            ).all()
            and self.emission(outputs) <= cap * (1 + 1e-8)
        )

    def by_slsqp(self, start):
        """The least objective of smooth units. Each output's reserve is a variable of its own."""
        size, system = start.size, self.system

        def outputs(x):
            return x[:size].reshape(self.shape)

        def room(x):
            parts = [self.ramp_room(outputs(x)), self.ceilings.ravel() - x[:size] - x[size:]]
            parts.append(x[size:].reshape(self.shape).sum(axis=1) - (system.reserve or 0))
            if system.emission_cap is not None:
                parts.append([(system.emission_cap - self.emission(outputs(x))) / self.hours])
            return np.concatenate(parts)

        limits = [(u.pmin, u.pmax) for u in self.units] * self.shape[0]
        limits += [(0, min(most, 1e6)) for most in self.most_reserve] * self.shape[0]
        result = minimize(
            lambda x: self.objective(outputs(x)) / self.hours,
            np.append(start, np.zeros(size)),
            method="SLSQP",
            bounds=limits,
            constraints=[
                {"type": "eq", "fun": lambda x: self.imbalance(outputs(x))},
                {"type": "ineq", "fun": room},
            ],
            options={"ftol": 1e-8, "maxiter": 500},
        )
        return result.fun * self.hours

    def by_milp(self, points=25, seconds=60):
        """A feasible schedule that is optimal for the chords of the curves. No losses."""
        cell, low, high = self._chords(points)
        period, unit = np.divmod(cell, self.shape[1])
        count, system = len(cell), self.system

        def at_ends(function):
            ends = [
                [function(t, u, mw) for t, u, mw in zip(period, unit, end, strict=True)]
                for end in (low, high)
            ]
            return np.concatenate([*ends, np.zeros(count)])

        def summed(values, rows):
            return sparse.csr_array((values, (np.tile(rows, 3), np.arange(3 * count))))

        # A chord is chosen or not, and if it is, the weights of its two ends sum to 1.
        emitted = self.hours * at_ends(lambda t, u, mw: emission(self.units[u], mw))
        costs = self.hours * at_ends(lambda t, u, mw: fuel_cost(self.units[u], mw))
        mw = at_ends(lambda t, u, mw: mw)
        outputs = summed(mw, cell)
        rows = [
            LinearConstraint(summed(np.repeat([1, 1, -1], count), np.arange(count)), 0, 0),
            LinearConstraint(summed(np.repeat([0, 0, 1], count), cell), 1, 1),
            LinearConstraint(summed(mw, period), system.demand, system.demand),
        ]
        if steps := self.shape[0] - 1:
            rises = outputs[self.shape[1] :] - outputs[: -self.shape[1]]
            rows.append(
                LinearConstraint(rises, np.tile(-self.down, steps), np.tile(self.up, steps))
            )
        if system.reserve:
            held = at_ends(lambda t, u, mw: min(self.ceilings[t, u] - mw, self.most_reserve[u]))
            rows.append(LinearConstraint(summed(held, period), system.reserve, np.inf))
        if system.emission_cap is not None:
            rows.append(LinearConstraint(emitted, -np.inf, system.emission_cap))
        result = milp(
            costs + system.emission_price * emitted,
            constraints=rows,
            integrality=np.repeat([0, 0, 1], count),
            bounds=Bounds(0, 1),
            options={"mip_rel_gap": 1e-6, "time_limit": seconds},
        )
        return None if result.x is None else (outputs @ result.x).reshape(self.shape)

    def _chords(self, points):
        chords = []
        for (period, k), ceiling in np.ndenumerate(self.ceilings):
            unit, least, most = self.units[k], self.units[k].pmin, ceiling
            if period == 0 and unit.p0 is not None:
                least, most = max(least, unit.p0 - self.down[k]), min(most, unit.p0 + self.up[k])
            mw = np.array([*_kinks(unit), ceiling - self.most_reserve[k]]).clip(least, most)
            mw = np.union1d(mw, np.linspace(least, most, points))
            is_allowed = np.isfinite(fuel_cost(unit, (mw[:-1] + mw[1:]) / 2))
            ends = zip(mw[:-1][is_allowed], mw[1:][is_allowed], strict=True)
            chords += [(period * self.shape[1] + k, low, high) for low, high in ends]
        cell, low, high = np.array(chords).T
        return cell.astype(int), low, high
