"""A real-coded genetic algorithm: roulette wheel, arithmetic crossover, Gaussian mutation.

The FLC-DE paper names these operators and gives no rates, so the ones here are the usual ones.
"""

import math
from typing import NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.jit import inlined, kernel
from fuzzyctl.search.population import Population, adopt, clip, copy_into
from fuzzyctl.search.randomness import Words, normal, uniform

CROSSOVER_RATE = 0.8
MUTATED_GENES = 1.0  # in a child, on average
MUTATION_WIDTH = 0.1  # a standard deviation, as a share of the variable's range


class Memory(NamedTuple):
    wheel: Floats  # running total of the members' shares


def new_memory(population: Population) -> Memory:
    return Memory(np.empty_like(population.fitness))


@kernel
def propose(population: Population, memory: Memory) -> None:
    low, high, stream = population.low, population.high, population.stream
    _build_wheel(memory.wheel, population.fitness)
    for i in range(population.status.batch):
        mother = population.members[_spin(memory.wheel, stream)]
        father = population.members[_spin(memory.wheel, stream)]
        blend = uniform(stream) if uniform(stream) < CROSSOVER_RATE else 0.0
        for j in range(len(low)):
            gene = mother[j] + blend * (father[j] - mother[j])
            if uniform(stream) * len(low) < MUTATED_GENES:
                gene += normal(stream) * MUTATION_WIDTH * (high[j] - low[j])
            population.trials[i, j] = clip(gene, low[j], high[j])


@kernel
def select(population: Population, memory: Memory) -> None:
    """Children replace their parents, and the best point so far replaces the worst child."""
    worst = 0
    for i in range(population.status.batch):
        adopt(population, i)
        if population.fitness[i] > population.fitness[worst]:
            worst = i
    copy_into(population.members[worst], population.best)
    population.fitness[worst] = population.status.best_fitness


@inlined
def _build_wheel(wheel: Floats, fitness: Floats) -> None:
    """A member's share is its lead over the worst one; with no leads, all shares are equal."""
    worst, total = -math.inf, 0.0
    for value in fitness:
        if math.isfinite(value):
            worst = max(worst, value)
    for i in range(len(wheel)):
        total += worst - fitness[i] if math.isfinite(fitness[i]) else 0.0
        wheel[i] = total
    for i in range(len(wheel)):
        wheel[i] = wheel[i] / total if total > 0.0 else (i + 1) / len(wheel)


@inlined
def _spin(wheel: Floats, stream: Words) -> int:
    ball, first, last = uniform(stream), 0, len(wheel) - 1
    while first < last:
        middle = (first + last) // 2
        if wheel[middle] > ball:
            last = middle
        else:
            first = middle + 1
    return first
