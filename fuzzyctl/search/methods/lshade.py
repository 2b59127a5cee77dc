"""L-SHADE (Tanabe and Fukunaga 2014), with that paper's settings.

F and CR are drawn around a history of successful values, mutation is current-to-pbest/1 with an
archive of beaten members, and the population shrinks linearly with the evaluations spent.
"""

import math
from typing import NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.jit import inlined, kernel
from fuzzyctl.search.methods.archive import Archive, keep_beaten, new_archive, trim
from fuzzyctl.search.methods.resizing import resize
from fuzzyctl.search.plan import Plan
from fuzzyctl.search.population import Population, clip, keep_no_worse, rank
from fuzzyctl.search.randomness import Words, below, cauchy, normal, uniform

MEMBERS_PER_DIMENSION = 18
LAST_POPULATION = 4
HISTORY_SLOTS = 6
BEST_SHARE = 0.11
ARCHIVE_RATE = 2.6
_SPREAD = 0.1  # of F and CR around a slot's values
_CR_OFF = -1.0  # the paper's terminal value: from now on this slot gives CR = 0
_LEAST_GENERATIONS = 50


class Memory(NamedTuple):
    slot_f: Floats
    slot_cr: Floats
    f: Floats  # what each trial of this generation used
    cr: Floats
    order: Ints  # members, best first
    archive: Archive
    next_slot: Ints  # one number


def first_size(plan: Plan, dimensions: int) -> int:
    """It starts large, as far as the budget leaves it room to shrink."""
    affordable = plan.budget // _LEAST_GENERATIONS
    return max(plan.population, min(MEMBERS_PER_DIMENSION * dimensions, affordable))


def new_memory(population: Population) -> Memory:
    size = len(population.members)
    return Memory(
        slot_f=np.full(HISTORY_SLOTS, 0.5),
        slot_cr=np.full(HISTORY_SLOTS, 0.5),
        f=np.empty(size),
        cr=np.empty(size),
        order=np.arange(size, dtype=np.int64),
        archive=new_archive(population, ARCHIVE_RATE),
        next_slot=np.zeros(1, np.int64),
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
            r2 = below(stream, alive + memory.archive.used[0])
        other = x[r2] if r2 < alive else memory.archive.members[r2 - alive]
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
    status, first = population.status, len(population.members)
    keep_beaten(memory.archive, population, round(ARCHIVE_RATE * status.alive))
    keep_no_worse(population)
    size = first + (LAST_POPULATION - first) * status.evaluations / status.budget
    resize(population, memory.order, round(size))
    trim(memory.archive, population.stream, round(ARCHIVE_RATE * status.alive))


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
        slot = memory.next_slot[0]
        off = memory.slot_cr[slot] == _CR_OFF or cr_sum == 0.0
        memory.slot_f[slot] = f_squares / f_sum
        memory.slot_cr[slot] = _CR_OFF if off else cr_squares / cr_sum
        memory.next_slot[0] = (slot + 1) % HISTORY_SLOTS
