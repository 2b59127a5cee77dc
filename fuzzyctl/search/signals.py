"""The signals that rules read, and the record of recent successes behind them."""

import math
from typing import Any

import numpy as np

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.jit import inlined, record, subroutine
from fuzzyctl.search.methods.de import PLAIN, ROTATED, SAMPLED
from fuzzyctl.search.population import Population, clip
from fuzzyctl.search.vocabulary import BL, DIM, FS, GP, PD, RANK, RS, SCR, SF, SGAUSS, SR, SROT, ST

INTERVAL = 5  # generations that SR covers
_HALF_STAGNANT = 20  # generations at which ST reaches 0.5
_HALF_RESTARTS = 2
_SPREAD_DECADES = 6
_BUDGET_DECADES = 5
_DIMENSION_DECADES = 3
_UNIFORM_DIVERSITY = 1 / 3  # the mean distance between two random points
_SMOOTHING = 0.2  # the weight of the latest generation in a recent mean

_TALLY = record(
    success_rate="f8",  # in the last whole interval
    trials="f8",  # these two since then
    successes="f8",
    first_evaluations="f8",  # spent when the starting members had been scored
    first_spread="f8",
    f="f8",  # the rest are recent means
    cr="f8",
    plain_rate="f8",
    rotated_rate="f8",
    sampled_rate="f8",
    mutant_rate="f8",  # of plain and rotated trials together
)


def new_tally() -> Any:
    return np.zeros(1, _TALLY)[0]


@subroutine
def read_signals(
    population: Population, tally: Any, reads: Ints, inputs: Floats, levels: int
) -> None:
    """`inputs` has a row for each of `reads`, and for each level one column or one a dimension."""
    if population.status.generation <= 0:
        _reset(tally, population.status.evaluations)
    elif population.status.generation % INTERVAL == 0:
        tally.success_rate = tally.successes / tally.trials
        tally.trials = tally.successes = 0.0
    width = inputs.shape[1] // levels
    for row in range(len(reads)):
        if reads[row] == PD:
            _diversity(population, inputs[row])
            for column in range(width, inputs.shape[1]):
                inputs[row, column] = inputs[row, column - width]
        else:
            value = _overall_signal(reads[row], population, tally)
            for column in range(inputs.shape[1]):
                is_rank = reads[row] == RANK
                inputs[row, column] = column // width / (levels - 1) if is_rank else value


@subroutine
def note_successes(population: Population, settings: Any, tally: Any) -> None:
    """Before selection. `settings` has the F, the CR and the kind of each trial."""
    gains = f_sum = f_squares = cr_sum = 0.0
    for i in range(population.status.batch):
        gain = population.fitness[i] - population.trial_fitness[i]
        if 0.0 < gain < math.inf and settings[i].kind != SAMPLED:
            gains += gain
            f_sum += gain * settings[i].f
            f_squares += gain * settings[i].f ** 2
            cr_sum += gain * settings[i].cr
    if 0.0 < f_sum < math.inf and gains + f_squares < math.inf:
        # The Lehmer mean leans to large F, against the drift to small steps that succeed easily.
        tally.f += _SMOOTHING * (clip(f_squares / f_sum, 0.0, 1.0) - tally.f)
        tally.cr += _SMOOTHING * (cr_sum / gains - tally.cr)
    tally.plain_rate = _recent_rate(population, settings, PLAIN, PLAIN, tally.plain_rate)
    tally.rotated_rate = _recent_rate(population, settings, ROTATED, ROTATED, tally.rotated_rate)
    tally.sampled_rate = _recent_rate(population, settings, SAMPLED, SAMPLED, tally.sampled_rate)
    tally.mutant_rate = _recent_rate(population, settings, PLAIN, ROTATED, tally.mutant_rate)


@inlined
def stagnation(status: Any) -> float:
    return status.stagnant / (status.stagnant + _HALF_STAGNANT)


@inlined
def _reset(tally: Any, evaluations: int) -> None:
    tally.trials = tally.successes = tally.first_spread = 0.0
    tally.first_evaluations = evaluations
    tally.f = tally.cr = 0.5
    # Before any trial, a rate is what one random point has against another.
    tally.success_rate = 0.5
    tally.plain_rate = tally.rotated_rate = tally.sampled_rate = tally.mutant_rate = 0.5


@inlined
def _recent_rate(population: Population, settings: Any, one: int, other: int, rate: float) -> float:
    trials = successes = 0
    for i in range(population.status.batch):
        counts = (settings[i].kind == one) | (settings[i].kind == other)
        trials += counts
        successes += counts & (population.trial_fitness[i] < population.fitness[i])
    return rate + _SMOOTHING * (successes / trials - rate) if trials else rate


@inlined
def _diversity(population: Population, diversity: Floats) -> None:
    """Equation (13). A variable with equal bounds has none."""
    members, best, status = population.members, population.leader, population.status
    for j in range(len(best)):
        diversity[j] = 0.0
    for i in range(status.alive):
        for j in range(len(best)):
            diversity[j] += abs(members[i, j] - best[j])
    for j in range(len(best)):
        span = population.high[j] - population.low[j]
        diversity[j] = diversity[j] / (status.alive * span) if span > 0.0 else 0.0
        if status.generation < 0:
            diversity[j] = _UNIFORM_DIVERSITY


@inlined
def _overall_signal(signal: int, population: Population, tally: Any) -> float:
    status = population.status
    if signal == GP:  # (14); the starting members are no generation
        first = tally.first_evaluations
        return (status.evaluations - first) / (status.budget - first)
    if signal == SR:
        return tally.success_rate
    if signal == ST:
        return stagnation(status)
    if signal == FS:
        return _fitness_spread(population, tally) if status.generation >= 0 else 1.0
    if signal == SF:
        return tally.f
    if signal == SCR:
        return tally.cr
    if signal == SROT:
        return _share(tally.rotated_rate, tally.plain_rate)
    if signal == SGAUSS:
        return _share(tally.sampled_rate, tally.mutant_rate)
    if signal == BL:
        left = (status.budget - status.evaluations) / len(population.low)
        return clip(np.log10(left) / _BUDGET_DECADES, 0.0, 1.0)
    if signal == DIM:
        return min(np.log10(len(population.low)) / _DIMENSION_DECADES, 1.0)
    if signal == RS:
        return status.restarts / (status.restarts + _HALF_RESTARTS)
    return math.nan


@inlined
def _share(one: float, other: float) -> float:
    return one / (one + other) if one + other > 0.0 else 0.5


@inlined
def _fitness_spread(population: Population, tally: Any) -> float:
    total, finite = 0.0, 0
    for i in range(population.status.alive):
        if math.isfinite(population.fitness[i]):
            total += population.fitness[i] - population.status.leader_fitness
            finite += 1
    spread = total / max(finite, 1)
    if tally.first_spread == 0.0:
        tally.first_spread = spread
    return clip(1.0 + np.log10(spread / tally.first_spread) / _SPREAD_DECADES, 0.0, 1.0)
