"""Trace a front by the ε-constraint method: its two ends, and the cheapest dispatch under caps.

Unlike a price on emission, a cap also reaches the parts of a front that bend inward. Each new cap
halves one of the largest boxes between neighbouring points, where most is still unknown.
"""

import itertools
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.front.points import FrontPoint, non_dominated
from fuzzyctl.dispatch.front.solving import Approach, PointRun, cheapest_end, cleanest_end
from fuzzyctl.dispatch.model.system import System
from fuzzyctl.dispatch.solver.problem import find_start
from fuzzyctl.dispatch.verification import by_period, verify
from fuzzyctl.errors import InputError
from fuzzyctl.execution.opening import open_executor
from fuzzyctl.execution.tasks import Executor, Interrupted, Progress
from fuzzyctl.search.repeats import Repeats
from fuzzyctl.seeds import child_seed

_CAPS_PER_POINT = 4  # at most; a cap may only find a point that is known
_SMALLEST_BOX = 1e-7  # of the box between the ends


@dataclass(frozen=True, eq=False)
class Traced:
    points: list[FrontPoint]  # from the cheapest to the cleanest
    interrupted: bool


class _Goal(NamedTuple):
    system: System
    start: Floats
    neighbours: tuple[Floats, ...] = ()


def trace_front(approach: Approach, count: int, effort: Repeats, progress: Progress) -> Traced:
    """At most `count` points. After Ctrl-C this gives those found so far, if there are any."""
    system = approach.system
    if not system.emits:
        raise InputError(
            f"{system.name}: no unit has an emission curve, so there is nothing to trade against "
            "cost; add the columns em_a, em_b and em_c, or an emission rate"
        )
    start = find_start(system)
    goals = [_Goal(end(system), start) for end in (cheapest_end, cleanest_end)]
    tracer = _Tracer(approach, effort, progress)
    with open_executor(effort.jobs, effort.scheduler) as executor:
        try:
            while goals:
                tracer.solve(executor, goals)
                room = min(count - len(tracer.points), _CAPS_PER_POINT * count - tracer.solved)
                goals = tracer.next_goals(room)
        except KeyboardInterrupt:
            if not tracer.points:
                raise
            return Traced(tracer.points, interrupted=True)
    return Traced(tracer.points, interrupted=False)


class _Tracer:
    def __init__(self, approach: Approach, effort: Repeats, progress: Progress) -> None:
        self.approach, self.system = approach, approach.system
        self.effort, self.progress = effort, progress
        self.points: list[FrontPoint] = []
        self.caps: list[float] = []  # that were tried
        self.solved = 0

    def solve(self, executor: Executor, goals: list[_Goal]) -> None:
        runs, known = self.effort.runs, len(self.points)
        tasks = [
            PointRun(
                self.approach,
                goal.system,
                child_seed(self.effort.seed, run),
                goal.start,
                goal.neighbours,
            )
            for goal in goals
            for run in range(runs)
        ]
        try:
            schedules = executor.run(tasks, lambda done: self.progress(known + done / runs))
        except Interrupted as interruption:
            self._add(goals, interruption.results)
            raise
        self._add(goals, list(schedules))

    def next_goals(self, room: int) -> list[_Goal]:
        """For the largest boxes. How many go at once does not depend on the cores."""
        boxes = []
        for cheaper, cleaner in itertools.pairwise(self.points):
            # Nothing lies between a point and a cap under which it was the cheapest.
            tried = (cap for cap in self.caps if cap < cheaper.emission - _rounding(cap))
            low = max(cleaner.emission, max(tried, default=cleaner.emission))
            area = (cheaper.emission - low) * (cleaner.cost - cheaper.cost)
            boxes.append((area, (low + cheaper.emission) / 2, cheaper, cleaner))
        if not boxes or room <= 0:
            return []
        first, last = self.points[0], self.points[-1]
        least = _SMALLEST_BOX * (first.emission - last.emission) * (last.cost - first.cost)
        boxes.sort(key=lambda box: -box[0])
        goals = []
        for area, cap, cheaper, cleaner in boxes[: min(room, len(boxes) // 4 + 2)]:
            if area > max(least, boxes[0][0] / 4):
                start, other = (np.array(p.dispatch, ndmin=2) for p in (cleaner, cheaper))
                goals.append(_Goal(replace(self.system, emission_cap=cap), start, (start, other)))
                self.caps.append(cap)
        return goals

    def _add(self, goals: list[_Goal], schedules: list[Floats | None]) -> None:
        """The best run for each goal, if it is feasible."""
        runs = self.effort.runs
        for number, goal in enumerate(goals):
            own = [x for x in schedules[number * runs : (number + 1) * runs] if x is not None]
            own = [x for x in own if verify(self.system, x).feasible]
            if own:
                best = min(own, key=lambda x: verify(goal.system, x).objective)
                check = verify(self.system, best)
                dispatch = by_period(best.reshape(len(self.system.demand), -1))
                self.points.append(FrontPoint(check.cost, check.emission or 0.0, dispatch))
        self.points = non_dominated(self.points, self.system.emission_price)
        self.solved += len(goals)


def _rounding(cap: float) -> float:
    return 1e-8 * abs(cap)
