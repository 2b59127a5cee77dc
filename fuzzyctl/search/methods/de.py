"""Differential evolution, DE/rand/1/bin, with its controls set for each dimension.

Equation numbers are those of Hasan Zade, Mohammadi and Gharaveisi (2011). With PULL, DITHER and
JUMP at zero this is their method exactly.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.jit import inlined, kernel, subroutine
from fuzzyctl.jit.vectors import aligned, use_widest_vectors
from fuzzyctl.search.population import Population, clip, keep_no_worse, rank
from fuzzyctl.search.randomness import Words, below, fill_with_bits, uniform
from fuzzyctl.search.vocabulary import CONTROLS, CR, DITHER, JUMP, PULL, F

SMALLEST_POPULATION = 4  # a member and three others
_DIE_SIDES = 2**16


class Memory(NamedTuple):
    controls: Floats  # a row for each of CONTROLS, a column for each dimension
    order: Ints  # members, best first
    # One generation's random bits, and the same bytes seen as 16-bit dice for the crossover and
    # as four 32-bit draws for each member.
    bits: Words
    dice: NDArray[np.uint16]
    draws: NDArray[np.uint32]


def new_memory(population: Population, f: float, cr: float) -> Memory:
    size, dimensions = population.members.shape
    controls = aligned(np.zeros((len(CONTROLS), dimensions)))
    controls[F], controls[CR] = f, cr
    bits = np.empty(2 * size + size * dimensions // 4 + 1, np.uint64)
    draws = bits[: 2 * size].view(np.uint32).reshape(size, 4)
    dice = bits[2 * size :].view(np.uint16)[: size * dimensions].reshape(size, dimensions)
    return Memory(controls, np.arange(size, dtype=np.int64), bits, dice, draws)


@kernel
def propose(population: Population, memory: Memory) -> None:
    make_trials(population, memory)


@kernel
def select(population: Population, memory: Memory) -> None:
    keep_no_worse(population)  # (12)


@subroutine
def make_trials(population: Population, memory: Memory) -> None:
    fill_with_bits(population.stream, memory.bits)
    # The paper's method needs neither a ranking nor the longer formula.
    if _in_use(memory.controls[PULL]) or _in_use(memory.controls[DITHER]):
        _cross_with_pulled_mutants(population, memory)
    else:
        _cross_with_mutants(population, memory)
    if _in_use(memory.controls[JUMP]):
        _jump(population, memory.controls[JUMP])


@inlined
def _cross_with_mutants(population: Population, memory: Memory) -> None:
    use_widest_vectors()
    x, low, high, controls = population.members, population.low, population.high, memory.controls
    for i in range(population.status.batch):
        r1, r2, r3, forced = _draw_partners(memory.draws, i, len(x), len(low))
        for j in range(len(low)):
            mutant = x[r1, j] + controls[F, j] * (x[r2, j] - x[r3, j])  # (10)
            population.trials[i, j] = _cross(memory, i, j, forced, x[i, j], mutant, low[j], high[j])


@inlined
def _cross_with_pulled_mutants(population: Population, memory: Memory) -> None:
    x, low, high, controls = population.members, population.low, population.high, memory.controls
    rank(memory.order, population.fitness, len(x))
    for i in range(population.status.batch):
        r1, r2, r3, forced = _draw_partners(memory.draws, i, len(x), len(low))
        leader = np.uint64(memory.order[below(population.stream, max(2, len(x) // 10))])
        swing = 2.0 * uniform(population.stream) - 1.0
        for j in range(len(low)):
            base = x[r1, j] + controls[PULL, j] * (x[leader, j] - x[r1, j])
            factor = controls[F, j] * (1.0 + swing * controls[DITHER, j])
            mutant = base + factor * (x[r2, j] - x[r3, j])
            population.trials[i, j] = _cross(memory, i, j, forced, x[i, j], mutant, low[j], high[j])


@inlined
def _cross(
    memory: Memory, i: int, j: int, forced: int, own: float, mutant: float, low: float, high: float
) -> float:
    """Binomial crossover (11). Both values are ready before the choice, so it is no branch."""
    mutant = clip(mutant, low, high)
    crossed = (memory.dice[i, j] < memory.controls[CR, j] * _DIE_SIDES) | (j == forced)
    return mutant if crossed else own


@inlined
def _draw_partners(
    draws: NDArray[np.uint32], i: int, size: int, dimensions: int
) -> tuple[np.uint64, np.uint64, np.uint64, int]:
    """Three different members other than i, and the dimension that always crosses over.

    Each is drawn from those left and stepped past those taken, so nothing is drawn twice.
    """
    first = _scaled(draws[i, 0], size - 1)
    second = _scaled(draws[i, 1], size - 2)
    third = _scaled(draws[i, 2], size - 3)
    second += second >= first
    third += third >= min(first, second)
    third += third >= max(first, second)
    return (
        # Unsigned, which spares numba's test for negative indices.
        np.uint64(first + (first >= i)),
        np.uint64(second + (second >= i)),
        np.uint64(third + (third >= i)),
        _scaled(draws[i, 3], dimensions),
    )


@inlined
def _scaled(draw: np.uint32, count: int) -> int:
    return int(np.int64(draw) * count) >> 32


@inlined
def _jump(population: Population, chance: Floats) -> None:
    low, high, stream = population.low, population.high, population.stream
    for i in range(population.status.batch):
        j = below(stream, len(low))
        if uniform(stream) < chance[j]:
            population.trials[i, j] = min(low[j] + uniform(stream) * (high[j] - low[j]), high[j])


@inlined
def _in_use(control: Floats) -> bool:
    nonzero = 0
    for j in range(len(control)):
        nonzero += control[j] != 0.0
    return nonzero > 0
