"""L-SHADE (Tanabe and Fukunaga 2014), with that paper's settings.

F and CR are drawn around a history of successful values, mutation is current-to-pbest/1 with an
archive of beaten members, and the population shrinks linearly with the evaluations spent.
"""

import math
from typing import NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.jit import inlined, kernel
from fuzzyctl.search.population import Population, clip, copy_into, keep_no_worse, rank
from fuzzyctl.search.randomness import Words, below, cauchy, normal, uniform

MEMBERS_PER_DIMENSION = 18
LAST_POPULATION = 4
HISTORY_SLOTS = 6
BEST_SHARE = 0.11
ARCHIVE_RATE = 2.6
_SPREAD = 0.1  # of F and CR around a slot's values
_CR_OFF = -1.0  # the paper's terminal value: from now on this slot gives CR = 0
_SLOT, _ARCHIVED = range(2)


class Memory(NamedTuple):
    slot_f: Floats
    slot_cr: Floats
    f: Floats  # what each trial of this generation used
    cr: Floats
    order: Ints  # members, best first
    archive: Floats
    counts: Ints


def new_memory(population: Population) -> Memory:
    size, dimensions = population.members.shape
    return Memory(
        slot_f=np.full(HISTORY_SLOTS, 0.5),
        slot_cr=np.full(HISTORY_SLOTS, 0.5),
        f=np.empty(size),
        cr=np.empty(size),
        order=np.arange(size, dtype=np.int64),
        archive=np.empty((round(ARCHIVE_RATE * size), dimensions)),
        counts=np.zeros(2, np.int64),
    )


@kernel
def propose(population: Population, memory: Memory) -> None:
    x, stream, alive = population.members, population.stream, population.status.alive
    rank(memory.order, population.fitness, alive)
    for i in range(population.status.batch):
        f, cr = memory.f[i], memory.cr[i] = _draw_controls(memory, stream)
        leader = memory.order[below(stream, max(2, round(BEST_SHARE * alive)))]
        r1 = r2 = i
        while r1 == i:
            r1 = below(stream, alive)
        while r2 in (i, r1):
            r2 = below(stream, alive + memory.counts[_ARCHIVED])
        other = x[r2] if r2 < alive else memory.archive[r2 - alive]
        forced = below(stream, x.shape[1])
        for j in range(x.shape[1]):
            mutant = x[i, j] + f * (x[leader, j] - x[i, j]) + f * (x[r1, j] - other[j])
            bounded = clip(mutant, population.low[j], population.high[j])
            if bounded != mutant:  # go half way to the bound that it crossed
                mutant = 0.5 * (bounded + x[i, j])
            population.trials[i, j] = mutant if uniform(stream) < cr or j == forced else x[i, j]


@kernel
def select(population: Population, memory: Memory) -> None:
    _learn(population, memory)
    for i in range(population.status.batch):
        if population.trial_fitness[i] < population.fitness[i]:
            _archive(population, memory, i)
    keep_no_worse(population)
    _shrink(population, memory)


@inlined
def _draw_controls(memory: Memory, stream: Words) -> tuple[float, float]:
    slot = below(stream, HISTORY_SLOTS)
    f = cr = 0.0
    while f <= 0.0:
        f = min(memory.slot_f[slot] + _SPREAD * cauchy(stream), 1.0)
    if memory.slot_cr[slot] != _CR_OFF:
        cr = clip(memory.slot_cr[slot] + _SPREAD * normal(stream), 0.0, 1.0)
    return f, cr


@inlined
def _learn(population: Population, memory: Memory) -> None:
    """Fill the next slot with Lehmer means of the successful values, weighted by their gains."""
    f_sum = f_squares = cr_sum = cr_squares = 0.0
    for i in range(population.status.batch):
        gain = population.fitness[i] - population.trial_fitness[i]
        if 0.0 < gain < math.inf:
            f_sum += gain * memory.f[i]
            f_squares += gain * memory.f[i] ** 2
            cr_sum += gain * memory.cr[i]
            cr_squares += gain * memory.cr[i] ** 2
    if 0.0 < f_squares < math.inf:
        slot = memory.counts[_SLOT]
        off = memory.slot_cr[slot] == _CR_OFF or cr_sum == 0.0
        memory.slot_f[slot] = f_squares / f_sum
        memory.slot_cr[slot] = _CR_OFF if off else cr_squares / cr_sum
        memory.counts[_SLOT] = (slot + 1) % HISTORY_SLOTS


@inlined
def _archive(population: Population, memory: Memory, i: int) -> None:
    place = memory.counts[_ARCHIVED]
    if place < round(ARCHIVE_RATE * population.status.alive):
        memory.counts[_ARCHIVED] += 1
    else:
        place = below(population.stream, place)
    copy_into(memory.archive[place], population.members[i])


@inlined
def _shrink(population: Population, memory: Memory) -> None:
    status, fitness, first = population.status, population.fitness, len(population.fitness)
    wanted = round(first + (LAST_POPULATION - first) * status.evaluations / status.budget)
    while status.alive > wanted:
        rank(memory.order, fitness, status.alive)
        status.alive -= 1
        worst, last = memory.order[status.alive], status.alive
        copy_into(population.members[worst], population.members[last])
        fitness[worst] = fitness[last]
        for k in range(status.alive):
            if memory.order[k] == last:
                memory.order[k] = worst
    while memory.counts[_ARCHIVED] > round(ARCHIVE_RATE * status.alive):
        dropped = below(population.stream, memory.counts[_ARCHIVED])
        memory.counts[_ARCHIVED] -= 1
        copy_into(memory.archive[dropped], memory.archive[memory.counts[_ARCHIVED]])
