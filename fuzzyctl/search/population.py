"""The state that every search method works on."""

from typing import Any, NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.jit import inlined, record, subroutine
from fuzzyctl.jit.vectors import aligned
from fuzzyctl.search.randomness import Words, new_stream

SMALLEST_POPULATION = 4  # a member and three others
HISTORY_ROWS = 1024
SPENT, BEST = range(2)  # a history's columns: evaluations, and the best fitness after them

_STATUS = record(
    generation="i8",  # done since the last restart; −1 until the starting members are scored
    generations="i8",  # in all
    pause_at="i8",  # generations at which the loop returns to its caller
    restarts="i8",
    evaluations="i8",
    budget="i8",  # of evaluations
    alive="i8",  # members in use, which a method may change
    batch="i8",  # trials in this generation: fewer than `alive` if the budget ends in it
    scored="i8",  # of those trials
    stagnant="i8",  # generations since the leader's fitness last fell by over `tolerance`
    patience="i8",  # stagnant generations that end the search
    tolerance="f8",
    milestone="f8",  # the leader's fitness when it last did
    leader_fitness="f8",
    best_fitness="f8",
    target="f8",  # a best fitness that ends the search
    recorded="i8",  # rows of `history` in use
)


class Population(NamedTuple):
    low: Floats
    high: Floats
    members: Floats  # a row for each member
    fitness: Floats
    trials: Floats  # row i challenges member i
    trial_fitness: Floats
    leader: Floats  # the best point scored since the last restart
    best: Floats  # and in the whole search
    history: Floats  # rows of (evaluations, best fitness), to be collected before it fills up
    stream: Words
    status: Any  # a record with the fields of _STATUS


def new_population(low: Floats, high: Floats, size: int, seed: int) -> Population:
    """Members spread uniformly between the bounds, waiting to be scored as the first trials."""
    shares = np.random.default_rng(seed).random((size, len(low)))
    members = np.minimum(low + shares * (high - low), high)
    status = np.zeros(1, _STATUS)[0]
    status.generation = -1
    status.alive = size
    status.best_fitness = status.leader_fitness = status.milestone = np.inf
    return Population(
        low=aligned(low),
        high=aligned(high),
        members=aligned(members),
        fitness=np.full(size, np.inf),
        trials=aligned(members),
        trial_fitness=np.full(size, np.inf),
        leader=members[0].copy(),
        best=members[0].copy(),
        history=np.empty((HISTORY_ROWS, 2)),
        stream=new_stream(seed),
        status=status,
    )


@inlined
def copy_into(target: Floats, source: Floats) -> None:
    # Slice assignment would check for overlap and allocate.
    for j in range(len(target)):
        target[j] = source[j]


@inlined
def clip(value: float, low: float, high: float) -> float:
    value = value if value > low else low
    return value if value < high else high


@inlined
def adopt(population: Population, i: int) -> None:
    """Let trial i replace member i."""
    copy_into(population.members[i], population.trials[i])
    population.fitness[i] = population.trial_fitness[i]


@subroutine
def keep_no_worse(population: Population) -> int:
    """Let each trial replace its member if it is no worse. Returns how many were better."""
    better = 0
    for i in range(population.status.batch):
        if population.trial_fitness[i] <= population.fitness[i]:
            better += int(population.trial_fitness[i] < population.fitness[i])
            adopt(population, i)
    return better


@subroutine
def rank(order: Ints, fitness: Floats, count: int) -> None:
    """Sort the first `count` indices in `order`, best first.

    By insertion, since the order of the generation before is nearly right.
    """
    for k in range(1, count):
        member, place = order[k], k
        while place > 0 and fitness[order[place - 1]] > fitness[member]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = member
