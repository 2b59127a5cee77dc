"""FLC-DE: every few generations a fuzzy controller reads the search and sets DE's controls.

A part that the rule file does not use is None in its memory, and is not even compiled.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.fuzzy.engine import engine_for
from fuzzyctl.fuzzy.program import Program, scratch_for
from fuzzyctl.jit import inlined, kernel, pointer, subroutine
from fuzzyctl.search import signals, vocabulary
from fuzzyctl.search.controls import RANK_LEVELS, overall, set_controls
from fuzzyctl.search.methods import archive, de, resizing
from fuzzyctl.search.methods.gaussian import Gaussian, finish_trials, fit, new_gaussian
from fuzzyctl.search.plan import Plan
from fuzzyctl.search.population import SMALLEST_POPULATION, Population, clip, keep_no_worse
from fuzzyctl.search.vocabulary import ARCHIVE, CR, GAUSS, NP, PD, RANK, RESTART, ROTATE, SHRINK, F
from fuzzyctl.search.wiring import Wiring

_MOST_MEMBERS = 2000  # that NP can ask for
_LEAST_GENERATIONS = 50  # that NP must leave the budget room for
_LARGEST_ARCHIVE = 10.0  # populations
# Signals that need a record of each trial.
_BY_TRIAL = {vocabulary.SF, vocabulary.SCR, vocabulary.SROT, vocabulary.SGAUSS, RANK}


class Sizing(NamedTuple):
    usual: int  # members, until a rule sets NP
    is_fixed: bool  # by the caller, whose number is then the starting size whatever the rules say
    first_share: Floats  # one number: what SHRINK left at the start


class Memory(NamedTuple):
    evolution: de.Memory
    variation: de.Variation | None
    gaussian: Gaussian | None
    sizing: Sizing | None
    interval: int  # generations between two looks at the rules
    tally: Any
    infer: Any
    program: Program
    scratch: Any
    reads: Ints
    sets: Ints
    # As last read and set: a row for each variable, and for each level of rank one column or one a
    # dimension.
    inputs: Floats
    outputs: Floats


def most_members(wiring: Wiring, plan: Plan, dimensions: int) -> int:
    if NP not in wiring.highest or plan.is_fixed:
        return plan.population
    affordable = min(plan.budget // max(_LEAST_GENERATIONS, dimensions), _MOST_MEMBERS)
    return max(plan.population, math.ceil(min(wiring.highest[NP] * dimensions, affordable)))


def new_memory(population: Population, wiring: Wiring, plan: Plan) -> Memory:
    reads, sets = set(wiring.reads.tolist()), set(wiring.sets.tolist())
    levels = RANK_LEVELS if RANK in reads else 1
    columns = levels * (len(population.low) if PD in reads else 1)
    inputs, outputs = np.zeros((len(reads), columns)), np.zeros((len(sets), columns))
    scratch = scratch_for(wiring.program)
    is_plain = sets <= {F, CR} and not reads & _BY_TRIAL
    archive_rate = clip(wiring.highest.get(ARCHIVE, 0.0), 0.0, _LARGEST_ARCHIVE)
    sizing = Sizing(plan.population, plan.is_fixed, np.ones(1))
    memory = Memory(
        evolution=de.new_memory(population, plan.cr, levels),
        variation=None if is_plain else de.new_variation(population, archive_rate),
        gaussian=new_gaussian(population) if sets & {ROTATE, GAUSS} else None,
        sizing=sizing if sets & {NP, SHRINK, RESTART} else None,
        # Feedback of what succeeded is too slow if it waits.
        interval=1 if reads & {vocabulary.SF, vocabulary.SCR} else signals.INTERVAL,
        tally=signals.new_tally(),
        infer=pointer(engine_for(wiring.program), wiring.program, scratch, inputs, outputs),
        program=wiring.program,
        scratch=scratch,
        reads=wiring.reads,
        sets=wiring.sets,
        inputs=inputs,
        outputs=outputs,
    )
    if memory.sizing:
        memory.evolution.controls.mean[:, NP] = plan.population / len(population.low)
    return memory


@kernel
def propose(population: Population, memory: Memory) -> None:
    """Before the first generation this only chooses the starting size."""
    status, controls = population.status, memory.evolution.controls
    while status.generation % memory.interval == 0 or status.generation < 0:
        levels = len(controls.mean)
        signals.read_signals(population, memory.tally, memory.reads, memory.inputs, levels)
        memory.infer(memory.program, memory.scratch, memory.inputs, memory.outputs)
        set_controls(controls, memory.sets, memory.outputs)
        if not _restart_or_resize(population, memory.evolution, memory.variation, memory.sizing):
            break
    if status.generation >= 0:
        _make_trials(population, memory.evolution, memory.variation, memory.gaussian)


@kernel
def select(population: Population, memory: Memory) -> None:
    _learn(population, memory.evolution, memory.variation, memory.gaussian, memory.tally)
    memory.tally.trials += population.status.batch
    memory.tally.successes += keep_no_worse(population)


@subroutine
def _restart_or_resize(
    population: Population, evolution: de.Memory, variation: Any, sizing: Sizing | None
) -> bool:
    """Returns whether it has restarted, after which the rules must choose the size again."""
    if sizing is None:
        return False
    status, controls = population.status, evolution.controls
    readiness = overall(controls, RESTART) if status.generation > 0 else 0.0
    if readiness > 0.0 and (
        signals.stagnation(status) >= 1.0 - readiness or resizing.has_converged(population)
    ):
        resizing.restart(population)
        variation.archive.used[0] = 0
        return True
    most = len(population.members)
    full, share = overall(controls, NP) * len(population.low), 1.0 - overall(controls, SHRINK)
    if sizing.is_fixed:
        if status.generation < 0:
            sizing.first_share[0] = share
        full, share = sizing.usual, share / sizing.first_share[0] if sizing.first_share[0] else 1.0
    size = round(clip(min(full, most) * share, SMALLEST_POPULATION, most))
    if status.generation >= 0:
        resizing.resize(population, variation.order, size)
    else:
        status.alive = size
        for i in range(size):
            variation.order[i] = i
        if status.restarts:
            resizing.scatter(population)
    status.batch = min(status.alive, status.budget - status.evaluations)
    return False


@subroutine
def _make_trials(
    population: Population,
    evolution: de.Memory,
    variation: de.Variation | None,
    gaussian: Gaussian | None,
) -> None:
    if variation is None:
        de.make_plain_trials(population, evolution)
        return
    archive.trim(
        variation.archive, population.stream, _archive_size(population, evolution, variation)
    )
    de.make_trials(population, evolution, variation)
    if gaussian is not None:
        finish_trials(gaussian, population, evolution, variation.settings)
    de.jump(population, evolution, variation)


@subroutine
def _learn(
    population: Population,
    evolution: de.Memory,
    variation: de.Variation | None,
    gaussian: Gaussian | None,
    tally: Any,
) -> None:
    if variation is None:
        return
    signals.note_successes(population, variation.settings, tally)
    archive.keep_beaten(
        variation.archive, population, _archive_size(population, evolution, variation)
    )
    if gaussian is not None and population.status.batch >= SMALLEST_POPULATION:
        speed = overall(evolution.controls, vocabulary.ADAPT)
        fit(gaussian, population, variation.settings, speed)


@inlined
def _archive_size(population: Population, evolution: de.Memory, variation: de.Variation) -> int:
    wanted = overall(evolution.controls, ARCHIVE) * population.status.alive
    return round(clip(wanted, 0.0, len(variation.archive.members)))
