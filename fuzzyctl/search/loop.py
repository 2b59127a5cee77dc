"""The one loop of every search: propose trials, score them, select."""

import math
from collections.abc import Callable
from typing import Any

from fuzzyctl.arrays import Floats
from fuzzyctl.jit import inlined, kernel
from fuzzyctl.search.population import BEST, HISTORY_ROWS, SPENT, Population, adopt, copy_into

Step = Callable[[Population, Any], None]
Score = Callable[[Any, Floats, Floats, Floats], None]


@kernel
def advance(
    propose: Step,
    select: Step,
    memory: Any,
    score: Score,
    problem: Any,
    population: Population,
    count: int,
) -> None:
    """Spend up to `count` evaluations. How a search is cut into such calls changes nothing.

    It runs compiled for a compiled `score`, and as plain Python for the caller's own function.
    """
    status = population.status
    while count > 0 and not (finished(status) or _must_pause(status)):
        start = status.scored
        if start == 0:
            status.batch = min(status.alive, status.budget - status.evaluations)
            if status.generation >= 0:
                propose(population, memory)
        stop = min(status.batch, start + count)
        score(
            problem,
            population.members[start:stop],
            population.trials[start:stop],
            population.trial_fitness[start:stop],
        )
        count -= stop - start
        if _take_scores(population, stop):
            if status.generation >= 0:
                select(population, memory)
            _close_generation(population)


@inlined
def finished(status: Any) -> bool:
    is_reached = status.best_fitness < status.target and status.scored == 0
    return status.evaluations >= status.budget or status.stagnant >= status.patience or is_reached


@inlined
def _must_pause(status: Any) -> bool:
    return status.recorded >= HISTORY_ROWS or status.generations >= status.pause_at


@kernel
def _take_scores(population: Population, stop: int) -> bool:
    """Note the trials scored up to `stop`. Returns whether they complete the generation."""
    status = population.status
    for i in range(status.scored, stop):
        if math.isnan(population.trial_fitness[i]):
            population.trial_fitness[i] = math.inf
        if population.trial_fitness[i] < status.leader_fitness:
            status.leader_fitness = population.trial_fitness[i]
            copy_into(population.leader, population.trials[i])
            if status.leader_fitness < status.best_fitness:
                status.best_fitness = status.leader_fitness
                copy_into(population.best, population.leader)
        if status.generation < 0:
            adopt(population, i)
    status.evaluations += stop - status.scored
    status.scored = stop
    return stop == status.batch


@kernel
def _close_generation(population: Population) -> None:
    status, history = population.status, population.history
    status.generations += status.generation >= 0
    status.generation += 1
    status.scored = 0
    status.stagnant += 1
    if status.leader_fitness < status.milestone - status.tolerance:
        status.milestone = status.leader_fitness
        status.stagnant = 0
    if status.recorded == 0 or status.best_fitness < history[status.recorded - 1, BEST]:
        history[status.recorded, SPENT] = status.evaluations
        history[status.recorded, BEST] = status.best_fitness
        status.recorded += 1
