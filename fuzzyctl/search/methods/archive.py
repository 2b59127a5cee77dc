"""Members that were beaten, kept to widen the differences that mutants are made of."""

from typing import NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.jit import inlined, subroutine
from fuzzyctl.search.population import Population, copy_into
from fuzzyctl.search.randomness import Words, below


class Archive(NamedTuple):
    members: Floats
    used: Ints  # one number: the rows in use


def new_archive(population: Population, rate: float) -> Archive:
    """With room for `rate` populations."""
    size, dimensions = population.members.shape
    return Archive(np.empty((round(rate * size), dimensions)), np.zeros(1, np.int64))


@subroutine
def keep_beaten(archive: Archive, population: Population, size: int) -> None:
    """Before selection. Beyond `size` members, each newcomer replaces a random one."""
    for i in range(population.status.batch if size else 0):
        if population.trial_fitness[i] < population.fitness[i]:
            place = archive.used[0]
            if place < size:
                archive.used[0] += 1
            else:
                place = below(population.stream, place)
            copy_into(archive.members[place], population.members[i])


@inlined
def trim(archive: Archive, stream: Words, size: int) -> None:
    while archive.used[0] > size:
        dropped = below(stream, archive.used[0])
        archive.used[0] -= 1
        copy_into(archive.members[dropped], archive.members[archive.used[0]])
