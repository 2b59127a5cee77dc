"""Differential evolution, with its controls set for each dimension and member.

Equation numbers are those of Hasan Zade, Mohammadi and Gharaveisi (2011). With F and CR alone this
is DE/rand/1/bin, their method exactly. A control at zero draws no random number.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fuzzyctl.arrays import Ints
from fuzzyctl.jit import inlined, kernel, record, subroutine
from fuzzyctl.jit.vectors import use_widest_vectors
from fuzzyctl.search import vocabulary
from fuzzyctl.search.controls import Controls, new_controls
from fuzzyctl.search.methods.archive import Archive, new_archive
from fuzzyctl.search.population import Population, clip, keep_no_worse, rank
from fuzzyctl.search.randomness import Words, below, cauchy, fill_with_bits, normal, uniform
from fuzzyctl.search.vocabulary import BOUNCE, CR, DITHER, JUMP, PULL, F

PLAIN, ROTATED, SAMPLED = range(3)  # kinds of trial
_DRAW_RANGE = 2**16
_MOST_REDRAWS = 20

# What a trial has drawn for itself. `level` is that of its member's rank.
_SETTINGS = record(level="i8", kind="i8", f="f8", cr="f8")


class Memory(NamedTuple):
    controls: Controls
    # One generation's random bits, and the same bytes seen as 16-bit draws for the crossover and
    # as four 32-bit draws for each member.
    bits: Words
    crossover_draws: NDArray[np.uint16]
    member_draws: NDArray[np.uint32]


class Variation(NamedTuple):
    """What the controls beyond F and CR need."""

    order: Ints  # members, best first
    settings: Any
    archive: Archive


def new_memory(population: Population, cr: float, levels: int = 1) -> Memory:
    size, dimensions = population.members.shape
    bits = np.empty(2 * size + size * dimensions // 4 + 1, np.uint64)
    crossover_draws = bits[2 * size :].view(np.uint16)[: size * dimensions].reshape(size, -1)
    member_draws = bits[: 2 * size].view(np.uint32).reshape(size, 4)
    return Memory(new_controls(dimensions, cr, levels), bits, crossover_draws, member_draws)


def new_variation(population: Population, archive_rate: float) -> Variation:
    size = len(population.members)
    order, settings = np.arange(size, dtype=np.int64), np.zeros(size, _SETTINGS)
    return Variation(order, settings, new_archive(population, archive_rate))


@kernel
def propose(population: Population, memory: Memory) -> None:
    make_plain_trials(population, memory)


@kernel
def select(population: Population, memory: Memory) -> None:
    keep_no_worse(population)  # (12)


@subroutine
def make_plain_trials(population: Population, memory: Memory) -> None:
    """`make_trials` where only F and CR are set, which needs no ranking and fewer terms."""
    use_widest_vectors()
    x, low, high, status = population.members, population.low, population.high, population.status
    controls = memory.controls.by_dimension[0]
    _draw_bits(population, memory)
    for i in range(status.batch):
        r1, r2, r3, forced = _draw_partners(memory.member_draws, i, status.alive, len(low))
        for j in range(len(low)):
            mutant = x[r1, j] + controls[F, j] * (x[r2, j] - x[r3, j])  # (10)
            mutant, own = clip(mutant, low[j], high[j]), x[i, j]
            crossed = crosses(memory, i, j, controls[CR, j], forced)
            population.trials[i, j] = mutant if crossed else own


@subroutine
def make_trials(population: Population, memory: Memory, variation: Variation) -> None:
    """A rotated trial is left as its bare mutant, and a sampled one is only marked."""
    status, order, levels = population.status, variation.order, len(memory.controls.mean)
    _draw_bits(population, memory)
    if levels > 1 or memory.controls.mean[0, PULL] != 0.0:
        rank(order, population.fitness, status.alive)
    for place in range(status.alive if levels > 1 else 0):
        variation.settings[order[place]].level = round((levels - 1) * place / (status.alive - 1))
    for i in range(status.batch):
        settings = variation.settings[i]
        mean = memory.controls.mean[settings.level]
        if _happens(population.stream, mean[vocabulary.GAUSS]):
            settings.kind = SAMPLED
        else:
            rotated = _happens(population.stream, mean[vocabulary.ROTATE])
            settings.kind = ROTATED if rotated else PLAIN
            _mutate_and_cross(population, memory, variation, i)


@subroutine
def jump(population: Population, memory: Memory, variation: Variation) -> None:
    low, high, stream = population.low, population.high, population.stream
    for i in range(population.status.batch):
        level = variation.settings[i].level
        if memory.controls.mean[level, JUMP] != 0.0:
            j = below(stream, len(low))
            if uniform(stream) < memory.controls.by_dimension[level, JUMP, j]:
                population.trials[i, j] = min(
                    low[j] + uniform(stream) * (high[j] - low[j]), high[j]
                )


@inlined
def crosses(memory: Memory, i: int, j: int, cr: float, forced: int) -> bool:
    """Binomial crossover (11), with no branch."""
    return (memory.crossover_draws[i, j] < cr * _DRAW_RANGE) | (j == forced)


@inlined
def forced_dimension(draws: NDArray[np.uint32], i: int, dimensions: int) -> int:
    """The one that always crosses over."""
    return _scaled(draws[i, 3], dimensions)


@inlined
def within_bounds(value: float, own: float, low: float, high: float, bounce: float) -> float:
    bounded = clip(value, low, high)
    return clip(bounded + bounce * (own - bounded), low, high) if bounded != value else value


@inlined
def _mutate_and_cross(population: Population, memory: Memory, variation: Variation, i: int) -> None:
    use_widest_vectors()
    x, low, high, stream = population.members, population.low, population.high, population.stream
    settings, alive, archive = variation.settings[i], population.status.alive, variation.archive
    controls = memory.controls.by_dimension[settings.level]
    mean = memory.controls.mean[settings.level]

    r1, r2, r3, forced = _draw_partners(memory.member_draws, i, alive, len(low))
    base = x[i] if _happens(stream, mean[vocabulary.CURRENT]) else x[r1]
    elite, swing, subtracted = base, 0.0, x[r3]
    if mean[PULL] != 0.0:
        count = min(max(2, int(mean[vocabulary.ELITE] * alive + 1e-9)), alive)
        elite = x[variation.order[below(stream, count)]]
    if mean[DITHER] != 0.0:
        swing = 2.0 * uniform(stream) - 1.0
    if archive.used[0] > 0:
        place = below(stream, alive + archive.used[0]) - alive
        if place >= 0:
            subtracted = archive.members[place]
    scale = _draw_scale(stream, mean[F], mean[vocabulary.FSPREAD])
    shift = mean[vocabulary.CRSPREAD] * normal(stream) if mean[vocabulary.CRSPREAD] else 0.0
    settings.f = scale * mean[F] * (1.0 + swing * mean[DITHER])
    settings.cr = clip(mean[CR] + shift, 0.0, 1.0)

    is_bare, bounce = settings.kind == ROTATED, mean[BOUNCE]
    for j in range(len(low)):
        pulled = base[j] + scale * controls[PULL, j] * (elite[j] - base[j])
        factor = scale * controls[F, j] * (1.0 + swing * controls[DITHER, j])
        mutant, own = pulled + factor * (x[r2, j] - subtracted[j]), x[i, j]
        bounded = within_bounds(mutant, own, low[j], high[j], bounce)
        trial = bounded if crosses(memory, i, j, controls[CR, j] + shift, forced) else own
        population.trials[i, j] = mutant if is_bare else trial


@inlined
def _draw_scale(stream: Words, f: float, spread: float) -> float:
    """A trial's own F as a multiple of `f`: redrawn until positive, and cut at 1 or at `f`."""
    for _ in range(_MOST_REDRAWS if spread > 0.0 and f > 0.0 else 0):
        drawn = f + spread * cauchy(stream)
        if drawn > 0.0:
            return min(drawn, max(f, 1.0)) / f
    return 1.0


@inlined
def _happens(stream: Words, chance: float) -> bool:
    return chance > 0.0 and uniform(stream) < chance


@inlined
def _draw_bits(population: Population, memory: Memory) -> None:
    """Those of the members in use."""
    unused = (len(population.members) - population.status.alive) * len(population.low) // 4
    fill_with_bits(population.stream, memory.bits[: len(memory.bits) - unused])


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
        forced_dimension(draws, i, dimensions),
    )


@inlined
def _scaled(draw: np.uint32, count: int) -> int:
    return int(np.int64(draw) * count) >> 32
