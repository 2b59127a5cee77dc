"""Particle swarm optimisation with a global best, at the FLC-DE paper's settings.

The trials are the particles' positions, and the members their personal bests.
"""

from typing import NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.jit import kernel
from fuzzyctl.search.population import Population, clip, keep_no_worse
from fuzzyctl.search.randomness import uniform

INERTIA = 0.72
ATTRACTION = 1.2  # c1 and c2


class Memory(NamedTuple):
    velocity: Floats


def new_memory(population: Population) -> Memory:
    return Memory(np.zeros_like(population.members))


@kernel
def propose(population: Population, memory: Memory) -> None:
    position, velocity, stream = population.trials, memory.velocity, population.stream
    for i in range(population.status.batch):
        for j in range(position.shape[1]):
            to_own = uniform(stream) * (population.members[i, j] - position[i, j])
            to_best = uniform(stream) * (population.best[j] - position[i, j])
            velocity[i, j] = INERTIA * velocity[i, j] + ATTRACTION * (to_own + to_best)
            moved = position[i, j] + velocity[i, j]
            position[i, j] = clip(moved, population.low[j], population.high[j])


@kernel
def select(population: Population, memory: Memory) -> None:
    keep_no_worse(population)
