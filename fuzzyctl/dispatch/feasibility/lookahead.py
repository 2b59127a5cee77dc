"""A run of hours as a linear programme, for load curves that the units must prepare for.

Zones add whole-number variables. Losses are replaced by a tangent and a variable for what the
tangent misses, so a programme without a solution proves that there is no schedule.
"""

import math
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.model.fleet import fleet_of
from fuzzyctl.dispatch.model.ramps import ramp_range
from fuzzyctl.dispatch.model.system import TOLERANCE_MW, System

_SOLVED, _INFEASIBLE = 0, 2
_ANY_GAP = 0.5  # any schedule will do
# The clock only ends a hopeless case, which then stays undecided.
_LIMITS = {"node_limit": 500, "time_limit": 20.0}
_IMBALANCE_PRICE = 1e3  # against 1 for each MW moved
_CURVATURE_UNITS = 1_000  # the most for which B's eigenvalues are worth finding


class LookaheadProgramme:
    """Variables: each output's rise and fall from `near`, each hour's miss either way, each
    output's reserve if one is needed, and for each gap whether its unit is above it. `low`, `high`
    and `near` are shaped (hours, units), and begin with the hour `start`.
    """

    def __init__(self, system: System, start: int, low: Floats, high: Floats, near: Floats) -> None:
        self.fleet, self.losses = fleet_of(system), system.losses
        self.hours = slice(start, start + len(near))
        self.demand = np.array(system.demand[self.hours])
        self.reserve = np.array(system.reserve[self.hours] if system.reserve else [])
        self.reserves = near.size if system.reserve else 0
        self.low, self.high = low, np.maximum(low, high)
        self.near = np.clip(near, self.low, self.high)
        self.delivery_factors = np.ones_like(near)
        self.delivered = self.near.sum(axis=1)
        self.more_loss = self.less_loss = np.zeros(len(near))  # than the tangent says, at most
        if losses := system.losses:
            self.delivery_factors = losses.delivered_share(self.near)
            self.delivered -= losses.at(self.near)
            radius = np.maximum(self.high - self.near, self.near - self.low)
            self.more_loss = (radius @ np.abs(losses.b) * radius).sum(axis=1)
            if len(losses.b) > _CURVATURE_UNITS or np.linalg.eigvalsh(losses.b)[0] < 0:
                self.less_loss = self.more_loss

    def nearest(self) -> Floats | None:
        """Outputs close to `near` that meet demand as the tangent has it, if any were found."""
        cells, hours = self.near.size, len(self.near)
        prices = np.repeat([1.0, _IMBALANCE_PRICE], [2 * cells, 2 * hours])
        moves: Floats | None = self._solve(prices, hours, zones=True).x
        if moves is None:
            return None
        return self.near + (moves[:cells] - moves[cells : 2 * cells]).reshape(self.near.shape)

    def last_hour_range(self) -> tuple[float, float]:
        """Limits on what the last hour can deliver once the others are met, zones aside."""
        hours = len(self.near)
        gain = self._balance()[[hours - 1]].toarray()[0]
        least, most = (self._solve(sign * gain, hours - 1, zones=False) for sign in (1, -1))
        if least.status != _SOLVED or most.status != _SOLVED:
            return -math.inf, math.inf
        return self.delivered[-1] + least.fun, self.delivered[-1] - most.fun

    def last_hour_reserve(self) -> tuple[float, Floats]:
        """A limit on the last hour's reserve once all else is met, and outputs that come near it.

        The limit is infinite if none was found.
        """
        (hours, units), cells = self.near.shape, self.near.size
        prices = np.zeros(2 * cells + 2 * hours + cells)
        prices[-units:] = -1.0
        result = self._solve(prices, hours, zones=True, held=hours - 1, gap=0.0)
        if result.x is None:
            return math.inf, self.near
        moves = (result.x[:cells] - result.x[cells : 2 * cells]).reshape(self.near.shape)
        bound = result.fun if result.status == _SOLVED else result.mip_dual_bound
        return math.inf if bound is None else -bound, self.near + moves

    def is_impossible(self) -> bool:
        prices = np.zeros(2 * self.near.size + 2 * len(self.near))
        result = self._solve(prices, len(self.near), zones=True, slack=TOLERANCE_MW)
        return bool(result.status == _INFEASIBLE)

    def _solve(
        self,
        prices: Floats,
        met: int,
        zones: bool,
        slack: float = 0.0,
        held: int | None = None,
        gap: float = _ANY_GAP,
    ) -> Any:
        """Minimise, with demand met in the first `met` hours, and reserve in those or in `held`."""
        short = (self.demand - self.delivered)[:met]
        rows = [(self._balance()[:met], short - slack, short + slack), self._ramps()]
        room = [self.high - self.near, self.near - self.low, self.less_loss, self.more_loss]
        if self.reserves:
            room.append(np.tile(self.fleet.reserve_max, len(self.near)))
            rows += self._reserve(met if held is None else held, slack)
        upper = np.concatenate([part.ravel() for part in room])
        choices = len(self.near) * len(self.fleet.gaps.unit) if zones else 0
        rows += self._zones() if choices else []
        for matrix, _, _ in rows:
            matrix.resize(matrix.shape[0], len(upper) + choices)
        return milp(
            np.append(prices, np.zeros(len(upper) + choices - len(prices))),
            constraints=[
                LinearConstraint(matrix, low, high) for matrix, low, high in rows if matrix.shape[0]
            ],
            integrality=np.repeat([0, 1], [len(upper), choices]),
            bounds=Bounds(0, np.append(upper, np.ones(choices))),
            options={**_LIMITS, "mip_rel_gap": gap},
        )

    def _balance(self) -> Any:
        hours, units = self.near.shape
        moves = sparse.kron(sparse.eye_array(hours), np.ones((1, units))) @ sparse.diags_array(
            self.delivery_factors.ravel()
        )
        miss = sparse.eye_array(hours)
        return sparse.hstack([moves, -moves, miss, -miss], format="csr")

    def _ramps(self) -> tuple[Any, Floats, Floats]:
        cells, units = self.near.size, self.near.shape[1]
        outputs = sparse.eye_array(cells, format="csr")
        steps = outputs[units:] - outputs[: cells - units]
        change = np.diff(self.near, axis=0)
        down, up = ramp_range(-change, self.fleet.ramp_up, self.fleet.ramp_down)
        return sparse.hstack([steps, -steps], format="csr"), down.ravel(), up.ravel()

    def _reserve(self, held: int, slack: float) -> list[tuple[Any, Any, Any]]:
        """An output and its reserve fit below the ceiling, and each hour's reserves are enough."""
        (hours, units), cells = self.near.shape, self.near.size
        own, misses = sparse.eye_array(cells), sparse.csr_array((cells, 2 * hours))
        fits = sparse.hstack([own, -own, misses, own], format="csr")
        sums = sparse.kron(sparse.eye_array(hours), np.ones((1, units)))
        total = sparse.hstack(
            [sparse.csr_array((hours, 2 * cells + 2 * hours)), sums], format="csr"
        )
        headroom = (self.fleet.ceilings(self.hours) - self.near).ravel()
        return [
            (fits, -np.inf, headroom),
            (total[:held], self.reserve[:held] - units * slack, np.inf),
        ]

    def _zones(self) -> list[tuple[Any, Any, Any]]:
        """Below a gap, a unit is between its least output and the gap; above it, likewise."""
        gaps, hours = self.fleet.gaps, len(self.near)
        cells = np.arange(self.near.size).reshape(self.near.shape)[:, gaps.unit].ravel()
        moves = sparse.eye_array(self.near.size, format="csr")[cells]
        misses = sparse.csr_array((len(cells), 2 * hours + self.reserves))
        low, high, near = (array.ravel()[cells] for array in (self.low, self.high, self.near))
        start, end = np.tile(gaps.low, hours), np.tile(gaps.high, hours)

        def rows(jump: Floats) -> Any:
            return sparse.hstack([moves, -moves, misses, sparse.diags_array(-jump)], format="csr")

        return [(rows(high - start), -np.inf, start - near), (rows(end - low), low - near, np.inf)]
