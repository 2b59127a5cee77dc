"""FLC-DE: every few generations a fuzzy controller reads the search and sets DE's controls."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.errors import InputError, did_you_mean, listing
from fuzzyctl.fuzzy.controller import Controller
from fuzzyctl.fuzzy.engine import infer
from fuzzyctl.fuzzy.program import Program, lower, scratch_for
from fuzzyctl.jit import inlined, kernel, pointer
from fuzzyctl.search.methods import de
from fuzzyctl.search.population import Population, clip, keep_no_worse
from fuzzyctl.search.vocabulary import CONTROLS, FS, GP, PD, SIGNALS, SR, ST

INTERVAL = 5  # generations
_HALF_STAGNANT = 20  # generations at which ST reaches 0.5
_SPREAD_DECADES = 6
_WIDEST_SHARE = 3.0  # terms that hang over an end may widen a range of 0 to 1 about this far
_SUCCESSES, _FIRST_SPREAD = range(2)


@dataclass(frozen=True, eq=False)
class Wiring:
    """A controller, and which signal or control each of its variables is."""

    program: Program
    reads: Ints
    sets: Ints


def wire(controller: Controller, name: str) -> Wiring:
    """Plug a controller in by its variables' names, in any letter case."""
    inputs = [variable.name for variable in controller.inputs]
    outputs = [variable.name for variable in controller.outputs]
    faults = [
        *_faults(inputs, SIGNALS, "input", name),
        *_faults(outputs, CONTROLS, "output", name),
    ]
    if faults:
        known = f"inputs {listing(SIGNALS, 'and')}, and the outputs {listing(CONTROLS, 'and')}"
        raise InputError("\n".join([*faults, f"The search knows the {known}."]))
    return Wiring(lower(controller), _positions(inputs, SIGNALS), _positions(outputs, CONTROLS))


def misread_scales(controller: Controller, name: str) -> Iterable[str]:
    """Warnings of variables that look like percentages, where the search deals in shares."""
    for variable in (*controller.inputs, *controller.outputs):
        if variable.high > _WIDEST_SHARE and variable.name.upper() != "F":
            yield (
                f"{name}: warning: {variable.name} reaches to {variable.high:g}, but the search "
                "takes it as a share from 0 to 1"
            )


def _faults(names: Sequence[str], known: Iterable[str], kind: str, file: str) -> Iterable[str]:
    seen: dict[str, str] = {}
    for name in names:
        if name.upper() not in known:
            yield f'{file}: the search has no {kind} "{name}"{did_you_mean(name, known)}'
        elif seen.setdefault(name.upper(), name) != name:
            yield f'{file}: "{seen[name.upper()]}" and "{name}" are the same {kind} to the search'


def _positions(names: Sequence[str], known: Iterable[str]) -> Ints:
    return np.array([list(known).index(name.upper()) for name in names], np.int64)


class Memory(NamedTuple):
    evolution: de.Memory
    infer: Any
    program: Program
    scratch: Any
    reads: Ints
    sets: Ints
    inputs: Floats  # as last read: a row for each input, a column for each dimension
    outputs: Floats
    tallies: Floats


def new_memory(population: Population, wiring: Wiring, f: float, cr: float) -> Memory:
    # Only PD differs between dimensions, so without it one column serves them all.
    columns = len(population.low) if PD in wiring.reads else 1
    inputs = np.zeros((len(wiring.reads), columns))
    outputs = np.zeros((len(wiring.sets), columns))
    scratch = scratch_for(wiring.program)
    return Memory(
        evolution=de.new_memory(population, f, cr),
        infer=pointer(infer, wiring.program, scratch, inputs, outputs),
        program=wiring.program,
        scratch=scratch,
        reads=wiring.reads,
        sets=wiring.sets,
        inputs=inputs,
        outputs=outputs,
        tallies=np.zeros(2),
    )


@kernel
def propose(population: Population, memory: Memory) -> None:
    if population.status.generation % INTERVAL == 0:
        _read_signals(population, memory)
        memory.infer(memory.program, memory.scratch, memory.inputs, memory.outputs)
        _set_controls(memory)
    de.make_trials(population, memory.evolution)


@kernel
def select(population: Population, memory: Memory) -> None:
    memory.tallies[_SUCCESSES] += keep_no_worse(population)


@inlined
def _read_signals(population: Population, memory: Memory) -> None:
    for row in range(len(memory.reads)):
        if memory.reads[row] == PD:
            _diversity(population, memory.inputs[row])
        else:
            value = _overall_signal(memory.reads[row], population, memory.tallies)
            for j in range(memory.inputs.shape[1]):
                memory.inputs[row, j] = value
    memory.tallies[_SUCCESSES] = 0.0


@inlined
def _diversity(population: Population, diversity: Floats) -> None:
    """Equation (13). A variable with equal bounds has none."""
    members, best = population.members, population.best
    for j in range(len(best)):
        diversity[j] = 0.0
    for i in range(len(members)):
        for j in range(len(best)):
            diversity[j] += abs(members[i, j] - best[j])
    for j in range(len(best)):
        span = population.high[j] - population.low[j]
        diversity[j] = diversity[j] / (len(members) * span) if span > 0.0 else 0.0


@inlined
def _overall_signal(signal: int, population: Population, tallies: Floats) -> float:
    status = population.status
    if signal == GP:  # (14); the starting members are no generation
        return (status.evaluations - status.alive) / (status.budget - status.alive)
    if signal == SR:  # before any trial, what one random point has against another
        return tallies[_SUCCESSES] / (INTERVAL * status.alive) if status.generation else 0.5
    if signal == ST:
        return status.stagnant / (status.stagnant + _HALF_STAGNANT)
    if signal == FS:
        return _fitness_spread(population, tallies)
    return math.nan


@inlined
def _fitness_spread(population: Population, tallies: Floats) -> float:
    total, finite = 0.0, 0
    for fitness in population.fitness:
        if math.isfinite(fitness):
            total += fitness - population.status.best_fitness
            finite += 1
    spread = total / max(finite, 1)
    if tallies[_FIRST_SPREAD] == 0.0:
        tallies[_FIRST_SPREAD] = spread
    return clip(1.0 + np.log10(spread / tallies[_FIRST_SPREAD]) / _SPREAD_DECADES, 0.0, 1.0)


@inlined
def _set_controls(memory: Memory) -> None:
    controls = memory.evolution.controls
    last_column = memory.outputs.shape[1] - 1
    for row in range(len(memory.sets)):
        for j in range(controls.shape[1]):
            value = memory.outputs[row, min(j, last_column)]
            if math.isfinite(value):  # NaN: no rule fired, and the default is "no change"
                controls[memory.sets[row], j] = value
