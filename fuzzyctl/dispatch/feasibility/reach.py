"""Whether the units can meet demand and reserve: a schedule, or the first hour that has none.

The schedule grows an hour at a time. At a dead end, a linear programme plans the last hours
again, or proves that no plan gets past this one, which is then the first that cannot be met.
"""

import logging
import math
from typing import TYPE_CHECKING

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.feasibility.balancing import SLACK_MW, Balancer, Box, Unreachable
from fuzzyctl.dispatch.model.system import TOLERANCE_MW, System
from fuzzyctl.errors import InputError

if TYPE_CHECKING:
    from fuzzyctl.dispatch.feasibility.lookahead import LookaheadProgramme

# Sizes of linear programmes, in outputs.
_QUICK_PROGRAMME = 1_000
_LARGEST_PROGRAMME = 60_000
_TANGENTS = 6  # linearisations of the losses, at most


def feasible_schedule(system: System) -> Floats | None:
    """Outputs shaped (hours, units) that `verify` accepts, whatever they cost or emit.

    Raises InputError if there are none. If that stays open, logs the hour and returns None.
    """
    planner = _Planner(system)
    planner.check_start()
    hour = 0
    while hour < len(system.demand):
        reached = hour + 1 if planner.extend(hour) else planner.replan(hour)
        if reached is None:
            for later in range(hour + 1, len(system.demand)):
                planner.check_limits(later)
            logging.getLogger("fuzzyctl").warning(
                f"{system.name}: the demand{' with its reserve' * bool(system.reserve)} in "
                f"{system.hour_name(hour)} is at the edge of what the units can follow, and may be "
                "past it"
            )
            return None
        hour = reached
    return planner.schedule


class _Planner:
    def __init__(self, system: System) -> None:
        self.system = system
        self.balancer = Balancer(system)
        self.fleet = fleet = self.balancer.fleet
        self.demand = np.array(system.demand, dtype=float)
        self.schedule = np.empty((len(self.demand), len(fleet.pmin)))
        least, most = self.balancer.reach(fleet.pmin, fleet.pmax)
        self.load = np.clip((self.demand - least) / max(most - least, TOLERANCE_MW), 0, 1)

    def extend(self, hour: int) -> bool:
        outputs = self._after(self._before(hour), hour, self._proportional(hour))
        if outputs is not None:
            self.schedule[hour] = outputs
        return outputs is not None

    def replan(self, hour: int) -> int | None:
        """Get past a dead end. Returns the number of hours that are then planned."""
        self.check_alone(hour)
        self._check_reserve(hour, hour)
        units = len(self.fleet.pmin)
        span = min(max(_QUICK_PROGRAMME // units, 1), 24)
        stop = min(hour + span, len(self.demand))
        # Planning ahead too spares a programme for each hour of a long climb.
        if stop > hour + 1 and self._plan(max(hour - span, 0), hour, stop):
            return stop
        while (min(span, hour) + 1) * units <= _LARGEST_PROGRAMME:
            start = max(hour - span, 0)
            if self._plan(start, hour, hour + 1):
                return hour + 1
            self._check_ramps(start, hour)
            if start == 0:
                break
            span *= 3
        return None

    def check_start(self) -> None:
        self._check_availability()
        low, high = self.balancer.out_of_gaps(*self.fleet.window(self.fleet.p0))
        for index in np.flatnonzero(low > high + SLACK_MW)[:1]:
            unit = self.system.units[index]
            ranges = " or ".join(f"{_mw(start)} to {_mw(end)}" for start, end in unit.allowed())
            raise InputError(
                f"{self.system.name}: unit {unit.name} must run at {ranges} MW, which its ramp "
                f"limits cannot reach in the first hour from its p0 of {_mw(unit.p0 or 0)} MW"
            )

    def _check_availability(self) -> None:
        fleet = self.fleet
        if not len(fleet.varying):
            return
        lowest, _ = self.balancer.out_of_gaps(fleet.pmin.copy(), fleet.pmax.copy())
        least = np.maximum(fleet.all_limits()[0], lowest)[:, fleet.varying]
        for hour, column in np.argwhere(fleet.available < least)[:1].tolist():
            index = fleet.varying[column]
            is_ramp = least[hour, column] > lowest[index]
            limit = "that its ramp limit allows from p0" if is_ramp else "that it must give"
            raise InputError(
                f"{self.system.name}: {self.system.when(hour)}unit {self.system.units[index].name} "
                f"has {_mw(fleet.available[hour, column])} MW available, less than the "
                f"{_mw(least[hour, column])} MW {limit}"
            )

    def check_limits(self, hour: int) -> None:
        least, most = self.balancer.reach(*self.balancer.window(self.fleet.p0, hour, hour + 1))
        if not least - SLACK_MW <= self.demand[hour] <= most + SLACK_MW:
            cause = f"the units can supply {_mw(least)} to {_mw(most)} MW{self._after_losses()}"
            unramped = self.balancer.window(np.full_like(self.fleet.p0, np.nan), hour)
            if self.balancer.reach(*unramped) != (least, most):
                cause += ", given their ramp limits from p0"
            if (self.fleet.ceilings(hour) < self.fleet.pmax).any():
                cause += ", with what is available"
            raise self._refusal(hour, cause)

    def check_alone(self, hour: int) -> None:
        """Refuse a demand that cannot be met whatever the other hours ask."""
        self.check_limits(hour)
        box = self.balancer.window(self.fleet.p0, hour, hour + 1)
        miss = self.balancer.meet(self.demand[hour], box, self._proportional(hour))
        if isinstance(miss, Unreachable):
            least, most = self.balancer.reach(*box)
            raise self._refusal(
                hour,
                f"the units can supply {_mw(least)} to {_mw(most)} MW{self._after_losses()}, but "
                f"{self._gaps()} leave nothing between {_mw(miss.below)} and {_mw(miss.above)} MW",
            )

    def _check_ramps(self, start: int, hour: int) -> None:
        """Refuse an hour that cannot follow those from `start`, whatever came before them."""
        low, high = self._boxes(self.fleet.p0, 0, range(start, hour + 1))
        programme = self._programme(start, low, high, (low + high) / 2)
        least, most = programme.last_hour_range() if hour else (-math.inf, math.inf)
        before = f"the {self.system.period_noun} before" + " and its reserve" * bool(
            self.system.reserve
        )
        earlier = f"after {_mw(self.demand[hour - 1])} MW in {before}, the ramp limits"
        if self.demand[hour] > most + SLACK_MW:
            raise self._refusal(hour, f"{earlier} let the units rise to {_mw(most)} MW at most")
        if self.demand[hour] < least - SLACK_MW:
            raise self._refusal(hour, f"{earlier} keep the units at {_mw(least)} MW or more")
        if start < hour:
            self._check_reserve(start, hour)
        if len(self.fleet.gaps.unit) and programme.is_impossible():
            causes = f"{earlier} and {self._gaps()}" if hour else self._gaps()
            raise self._refusal(hour, f"{causes} leave no way to supply exactly that")

    def _check_reserve(self, start: int, hour: int) -> None:
        """Refuse a reserve that cannot be held after the hours from `start`."""
        if self.system.reserve is None:
            return
        low, high = self._boxes(self.fleet.p0, 0, range(start, hour + 1))
        most, near = math.inf, (low + high) / 2
        for _ in range(_TANGENTS if self.system.losses else 1):
            limit, near = self._programme(start, low, high, near).last_hour_reserve()
            most = min(most, limit)
        if self.system.reserve[hour] > most + SLACK_MW * len(self.fleet.pmin):
            ramps = f", given their ramp limits from the {self.system.period_noun}s before"
            raise InputError(
                f"{self.system.name}: {self.system.when(hour)}a reserve of "
                f"{self.system.reserve[hour]:.10g} MW cannot be held: at a demand of "
                f"{self.demand[hour]:.10g} MW the units can hold {_mw(most)} MW at most"
                f"{ramps * (start < hour)}"
            )

    def _plan(self, start: int, hour: int, stop: int) -> bool:
        """Replace the hours from `start` to `stop`, of which those before `hour` are planned."""
        low, high = self._boxes(self._before(start), start, range(start, stop))
        targets = np.vstack(
            [self.schedule[start:hour], *map(self._proportional, range(hour, stop))]
        )
        for _ in range(_TANGENTS if self.system.losses else 2):
            nearest = self._programme(start, low, high, targets).nearest()
            if nearest is None:
                return False
            targets = nearest
            if self._follow(start, targets):
                return True
        return False

    def _follow(self, start: int, targets: Floats) -> bool:
        """Take over a programme's outputs, rid of its rounding and its tangent's error."""
        rows = [self._before(start)]
        for hour, target in enumerate(targets, start):
            if (outputs := self._after(rows[-1], hour, target)) is None:
                return False
            rows.append(outputs)
        self.schedule[start : start + len(targets)] = rows[1:]
        return True

    def _after(self, before: Floats, hour: int, target: Floats) -> Floats | None:
        box = self.balancer.window(before, hour)
        outputs = self._within(box, hour, target)
        if outputs is None or self._holds_reserve(outputs, hour):
            return outputs
        outputs = self._within(
            self.balancer.most_reserve_box(self.demand[hour], hour, box), hour, target
        )
        return outputs if outputs is not None and self._holds_reserve(outputs, hour) else None

    def _within(self, box: Box, hour: int, target: Floats) -> Floats | None:
        if (box[0] > box[1] + SLACK_MW).any():
            return None
        outputs = self.balancer.meet(self.demand[hour], box, target)
        return None if isinstance(outputs, Unreachable) else outputs

    def _holds_reserve(self, outputs: Floats, hour: int) -> bool:
        if self.system.reserve is None:
            return True
        short = self.system.reserve[hour] - self.fleet.reserves(outputs, hour).sum()
        return bool(short <= SLACK_MW * len(outputs))

    def _programme(
        self, start: int, low: Floats, high: Floats, near: Floats
    ) -> "LookaheadProgramme":
        from fuzzyctl.dispatch.feasibility.lookahead import (
            LookaheadProgramme,  # SciPy is slow to import
        )

        return LookaheadProgramme(self.system, start, low, high, near)

    def _boxes(self, before: Floats, first: int, hours: range) -> Floats:
        """The least and the most outputs in these hours, if the hour `first` follows `before`."""
        boxes = [self.balancer.window(before, hour, hour - first + 1) for hour in hours]
        return np.array(boxes).swapaxes(0, 1)

    def _before(self, hour: int) -> Floats:
        return self.schedule[hour - 1] if hour else self.fleet.p0

    def _proportional(self, hour: int) -> Floats:
        """Every unit at the same share of its range, which keeps room to move either way."""
        return self.fleet.pmin + float(self.load[hour]) * (self.fleet.pmax - self.fleet.pmin)

    def _after_losses(self) -> str:
        return " after losses" if self.system.losses else ""

    def _gaps(self) -> str:
        return "prohibited zones" if len(self.fleet.zones.unit) else "the fuels' ranges"

    def _refusal(self, hour: int, cause: str) -> InputError:
        demand = f"a demand of {self.demand[hour]:.15g} MW cannot be met"
        return InputError(f"{self.system.name}: {self.system.when(hour)}{demand}: {cause}")


def _mw(value: float) -> str:
    """Exact enough to be given as the demand."""
    return f"{round(value, 6) + 0.0:.15g}"
