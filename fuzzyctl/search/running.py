"""One search from start to end: a method, an objective, a budget and a seed."""

import os
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.errors import InputError
from fuzzyctl.jit import compile_pointers, is_compiled, pointer, uncompiled
from fuzzyctl.search.loop import Score, advance, finished
from fuzzyctl.search.methods.registry import Method
from fuzzyctl.search.monitoring import Monitor, Trace
from fuzzyctl.search.plan import NEVER, Plan
from fuzzyctl.search.population import BEST, SMALLEST_POPULATION, new_population

_SLICE_SECONDS = 0.05  # between looks at the clock and at Ctrl-C
_BYTES_PER_COORDINATE = 48  # members, trials, a method's memory and NumPy's temporaries


@dataclass(frozen=True, eq=False)
class Objective:
    """What to minimise.

    `score(problem, members, trials, fitness)` fills in each trial's fitness. It may improve the
    trials in place, and may look at the members that they challenge. It is a kernel, or plain
    Python.
    """

    low: Floats
    high: Floats
    score: Score
    problem: Any


@dataclass(frozen=True, eq=False)
class Outcome:
    """What a run found. `history` has a row (evaluations, best fitness) for each gain."""

    x: Floats
    fitness: float
    evaluations: int
    history: Floats
    seconds: float
    trace: Trace | None = None


class Search:
    def __init__(
        self, objective: Objective, method: Method, plan: Plan, seed: int, x0: Floats | None = None
    ) -> None:
        dimensions = len(objective.low)
        size = method.most_members(plan, dimensions)
        check_size(plan.population, dimensions)
        check_size(size, dimensions)
        self.population = population = new_population(objective.low, objective.high, size, seed)
        if x0 is not None:
            population.members[0] = population.trials[0] = population.best[:] = x0
        self.status = status = population.status
        status.budget = min(plan.budget, NEVER)
        status.patience, status.tolerance = plan.patience, plan.tolerance
        status.target = plan.target
        self.memory = method.new_memory(population, plan)
        self.steered = method.wiring is not None
        self.seconds = 0.0
        self._gains: list[Floats] = []
        self._advance = self._bind(objective, method)

    def _bind(self, objective: Objective, method: Method) -> Callable[[int], None]:
        """Compile what this search needs now, so that none of it counts as searching."""
        population, score = self.population, objective.score
        propose, select = (pointer(step, population, self.memory) for step in method.steps)
        loop = uncompiled(advance)
        if compiled := is_compiled(score):
            rows, fitness = population.members, population.fitness
            score = pointer(score, objective.problem, rows, rows, fitness)
        arguments = (propose, select, self.memory, score, objective.problem, population)
        if compiled:
            loop = pointer(advance, *arguments, 1)
        compile_pointers()
        if self.steered and self.memory.sizing:
            propose(population, self.memory)  # the rules choose the starting size
        return lambda count: loop(*arguments, count)

    @property
    def finished(self) -> bool:
        return bool(finished(self.status))

    def spend(self, evaluations: int, generations: int | None = None) -> float:
        """Go on for at most this many evaluations and generations. Returns the seconds taken."""
        started = time.perf_counter()
        self.status.pause_at = self.status.generations + generations if generations else NEVER
        self._advance(evaluations)
        self._gains.append(self.population.history[: self.status.recorded].copy())
        self.status.recorded = 0
        elapsed = time.perf_counter() - started
        self.seconds += elapsed
        return elapsed

    def run(self, monitor: Monitor, spent_before: int = 0) -> Outcome:
        """Search to the end, or until the monitor says stop. At least one point is scored."""
        status, count, snapshot_at = self.status, 1, 2 * self.status.alive
        trace = monitor.trace if self.steered else None
        while True:
            elapsed = self.spend(min(count, snapshot_at - status.evaluations) if trace else count)
            if trace and status.evaluations == snapshot_at:
                trace.take(spent_before + int(status.evaluations), self.memory)
                snapshot_at += trace.stride * status.alive
            if monitor.progress:
                monitor.progress(spent_before + int(status.evaluations))
            if self.finished or monitor.expired():
                return self.outcome(trace)
            count = min(max(1, int(count * min(100, _SLICE_SECONDS / max(elapsed, 1e-9)))), 10**9)

    def outcome(self, trace: Trace | None = None) -> Outcome:
        evaluations, fitness = int(self.status.evaluations), float(self.status.best_fitness)
        history = gains_only(np.vstack([*self._gains, (evaluations, fitness)]))
        return Outcome(
            self.population.best.copy(), fitness, evaluations, history, self.seconds, trace
        )


def start_compiling(method: Method) -> None:
    """A method's steps are the same for every problem, so they need not wait for one."""
    population = new_population(np.zeros(1), np.ones(1), SMALLEST_POPULATION, seed=0)
    memory = method.new_memory(population, Plan(SMALLEST_POPULATION, budget=1, cr=0.0))
    for step in reversed(method.steps):
        pointer(step, population, memory)


def gains_only(history: Floats) -> Floats:
    """The rows of (evaluations, fitness) that beat every row before them."""
    best = np.minimum.accumulate(history[:, BEST])
    return history.compress(np.append(True, best[1:] < best[:-1]), axis=0)


def check_size(population: int, dimensions: int, at_once: int = 1, size: str = "") -> None:
    """`size` says what the dimensions are, in the user's terms."""
    if population < SMALLEST_POPULATION:
        raise InputError(
            f"a population of {population} is too small: differential evolution needs at least "
            f"{SMALLEST_POPULATION}, a member and three others"
        )
    needed = population * (dimensions + 1) * _BYTES_PER_COORDINATE * at_once
    if needed > _installed_memory():
        could_fit = needed // population * SMALLEST_POPULATION <= _installed_memory()
        advice = "choose a smaller population" if could_fit else "split the problem into parts"
        raise InputError(
            f"a population of {population:,} for {size or f'{dimensions:,} dimensions'} needs "
            f"about {needed // 10**9:,} GB, over the limit of this machine's "
            f"{_installed_memory() // 10**9:,} GB of memory; {advice}"
        )


def _installed_memory() -> int:
    """Or as much of it as `ulimit -v` allows."""
    try:
        import resource

        installed = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
        allowed, _ = resource.getrlimit(resource.RLIMIT_AS)
        return installed if allowed == resource.RLIM_INFINITY else min(installed, allowed)
    except (ImportError, ValueError):  # Windows has neither
        return 16 * 10**9
