"""Changes to the population as a whole: its size, and restarts."""

import math

from fuzzyctl.arrays import Ints
from fuzzyctl.jit import inlined, subroutine
from fuzzyctl.search.population import Population, copy_into, rank
from fuzzyctl.search.randomness import below, uniform

_ROUNDING = 1e-13  # of the fitness
_HOPELESS = 1e-3  # a spread this small beside the way to the best so far will not bridge it


@subroutine
def resize(population: Population, order: Ints, size: int) -> None:
    """Drop the worst members, or add copies of random ones. `order` stays an order of them all."""
    status, fitness = population.status, population.fitness
    while status.alive > size:
        rank(order, fitness, status.alive)
        status.alive -= 1
        worst, last = order[status.alive], status.alive
        _copy_member(population, worst, last)
        for k in range(status.alive):
            if order[k] == last:
                order[k] = worst
    while status.alive < size:
        _copy_member(population, status.alive, below(population.stream, status.alive))
        order[status.alive] = status.alive
        status.alive += 1


@subroutine
def has_converged(population: Population) -> bool:
    """Whether half of the last trials were as good as equal to the best of them."""
    status, least, alike = population.status, math.inf, 0
    for i in range(status.batch):
        least = min(least, population.trial_fitness[i])
    margin = max(_ROUNDING * abs(least), _HOPELESS * (least - status.best_fitness))
    for i in range(status.batch):
        alike += population.trial_fitness[i] <= least + margin
    return 2 * alike > status.batch


@inlined
def restart(population: Population) -> None:
    """Only the best point so far is kept. `scatter` must follow, once the size is known."""
    status = population.status
    status.generation, status.stagnant = -1, 0
    status.leader_fitness = status.milestone = math.inf
    status.restarts += 1


@subroutine
def scatter(population: Population) -> None:
    low, high = population.low, population.high
    for i in range(population.status.alive):
        for j in range(len(low)):
            value = min(low[j] + uniform(population.stream) * (high[j] - low[j]), high[j])
            population.members[i, j] = population.trials[i, j] = value


@inlined
def _copy_member(population: Population, target: int, source: int) -> None:
    copy_into(population.members[target], population.members[source])
    population.fitness[target] = population.fitness[source]
