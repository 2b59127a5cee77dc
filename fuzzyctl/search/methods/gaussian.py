"""A Gaussian fitted to each generation's best trials, to sample from and to rotate crossover by.

The fit is that of active CMA-ES (Hansen and Ostermeier 2001; Jastrebski and Arnold 2006), and ADAPT
scales its rates. Mutants count as well as samples, but no step counts for more than a sample's
length. Coordinates are shares of each variable's range.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.jit import inlined, record, subroutine
from fuzzyctl.search.methods import covariance as matrices
from fuzzyctl.search.methods import de
from fuzzyctl.search.methods.covariance import Covariance, add_multiple, dot, new_covariance
from fuzzyctl.search.population import Population, clip, rank
from fuzzyctl.search.randomness import fill_with_normals
from fuzzyctl.search.vocabulary import BOUNCE

_FIRST_STEP = 0.2
_STEP_LIMITS = (1e-30, 0.5)
# Standard deviations that the mean may lie beyond a bound, where most samples then land on it.
_OVERHANG = 1.0
_LEAST_SPEED = 1e-9  # the weights are divided by the rates
_STALE = 0.5  # the matrix is decomposed once it has learnt this much, over the block's size

_STATE = record(step="f8", learnt="f8")


class Gaussian(NamedTuple):
    mean: Floats
    covariance: Covariance
    step_path: Floats  # the mean's recent moves, with the covariance taken out
    shape_path: Floats  # and as they were
    state: Any
    # Work space.
    steps: Floats  # a row for each trial: its way from the mean, in units of the step size
    order: Ints  # trials, best first
    weights: Floats  # by place in that order
    vector: Floats
    along_axes: Floats
    move: Floats


class _Rates(NamedTuple):
    """In Hansen's symbols: μ_eff, c_σ, d_σ, c_c, c_1 and c_μ."""

    selected: float
    step_path: float
    damping: float
    shape_path: float
    rank_one: float
    rank_mu: float


def new_gaussian(population: Population) -> Gaussian:
    size, dimensions = population.members.shape
    return Gaussian(
        mean=np.zeros(dimensions),
        covariance=new_covariance(dimensions),
        step_path=np.zeros(dimensions),
        shape_path=np.zeros(dimensions),
        state=np.zeros(1, _STATE)[0],
        steps=np.zeros((size, dimensions)),
        order=np.zeros(size, np.int64),
        weights=np.zeros(size),
        vector=np.zeros(dimensions),
        along_axes=np.zeros(dimensions),
        move=np.zeros(dimensions),
    )


@subroutine
def finish_trials(
    gaussian: Gaussian, population: Population, memory: de.Memory, settings: Any
) -> None:
    """Draw the sampled trials, and cross the rotated ones over."""
    if population.status.generation == 0:
        _start(gaussian, population)
    for i in range(population.status.batch):
        if settings[i].kind == de.SAMPLED:
            _sample(gaussian, population, i)
        elif settings[i].kind == de.ROTATED:
            _cross_along_axes(gaussian, population, memory, settings[i], i)


@subroutine
def fit(gaussian: Gaussian, population: Population, settings: Any, speed: float) -> None:
    """Move, scale and shape the Gaussian toward the better half of the trials."""
    covariance, state, move = gaussian.covariance, gaussian.state, gaussian.move
    count, dimensions = population.status.batch, len(move)
    rates = _weigh(gaussian, population.trial_fitness, count, max(speed, _LEAST_SPEED))
    kept = 1.0 - rates.rank_one
    for place in range(count):
        if place >= count // 2 and settings[gaussian.order[place]].kind != de.SAMPLED:
            gaussian.weights[place] = 0.0  # a poor mutant says nothing against the Gaussian
        kept -= rates.rank_mu * gaussian.weights[place]
    for j in range(dimensions):
        move[j] = 0.0
        for k in range(covariance.matrix.shape[1]):
            covariance.matrix[j, k] *= kept

    longest = math.sqrt(dimensions) + 2.0 * dimensions / (dimensions + 2.0)
    for place in range(count):
        i, weight = gaussian.order[place], gaussian.weights[place]
        if weight == 0.0:
            continue
        if settings[i].kind != de.SAMPLED:
            _measure_step(gaussian, population, i)
        squared = max(_whiten(gaussian, gaussian.steps[i]), 1e-30)
        if weight > 0.0:
            share = min(1.0, longest / math.sqrt(squared))
            add_multiple(move, weight * share, gaussian.steps[i])
            weight *= share * share
        else:
            weight *= dimensions / squared
        matrices.add_outer(covariance, rates.rank_mu * weight, gaussian.steps[i])
    _move_mean(gaussian, population)
    _follow_paths(gaussian, rates, population.status.generation + 1)

    state.learnt += rates.rank_one + rates.rank_mu
    if state.learnt * covariance.matrix.shape[1] > _STALE:
        deviation = math.sqrt(matrices.decompose(covariance))
        state.step, state.learnt = state.step * deviation, 0.0
        for j in range(dimensions):
            gaussian.shape_path[j] /= deviation
    state.step = clip(state.step, _STEP_LIMITS[0], _STEP_LIMITS[1])


@inlined
def _sample(gaussian: Gaussian, population: Population, i: int) -> None:
    """The trial is clipped to the bounds, but its step is kept as it was drawn."""
    low, high, step, drawn = population.low, population.high, gaussian.steps[i], gaussian.along_axes
    fill_with_normals(population.stream, drawn)
    for j in range(len(low)):
        drawn[j] *= gaussian.covariance.deviations[j]
    matrices.from_axes(gaussian.covariance, drawn, step)
    for j in range(len(low)):
        step[j] *= high[j] > low[j]
        value = gaussian.mean[j] + gaussian.state.step * step[j] * (high[j] - low[j])
        population.trials[i, j] = clip(value, low[j], high[j])


@inlined
def _cross_along_axes(
    gaussian: Gaussian, population: Population, memory: de.Memory, settings: Any, i: int
) -> None:
    low, high, way, turned = population.low, population.high, gaussian.vector, gaussian.along_axes
    own, trial = population.members[i], population.trials[i]
    for j in range(len(low)):
        way[j] = (trial[j] - own[j]) / (high[j] - low[j]) if high[j] > low[j] else 0.0
    matrices.onto_axes(gaussian.covariance, way, turned)
    forced = de.forced_dimension(memory.member_draws, i, len(low))
    for j in range(len(low)):
        turned[j] *= de.crosses(memory, i, j, settings.cr, forced)
    matrices.from_axes(gaussian.covariance, turned, way)
    bounce = memory.controls.mean[settings.level, BOUNCE]
    for j in range(len(low)):
        value = own[j] + way[j] * (high[j] - low[j])
        trial[j] = de.within_bounds(value, own[j], low[j], high[j], bounce)


@inlined
def _measure_step(gaussian: Gaussian, population: Population, i: int) -> None:
    """That of a trial which was not sampled, from the nearest point to the mean within bounds."""
    low, high = population.low, population.high
    for j in range(len(low)):
        way = population.trials[i, j] - clip(gaussian.mean[j], low[j], high[j])
        unit = gaussian.state.step * (high[j] - low[j])
        gaussian.steps[i, j] = way / unit if unit > 0.0 else 0.0


@inlined
def _move_mean(gaussian: Gaussian, population: Population) -> None:
    low, high, matrix = population.low, population.high, gaussian.covariance.matrix
    for j in range(len(low)):
        unit = gaussian.state.step * (high[j] - low[j])
        margin = _OVERHANG * unit * math.sqrt(abs(matrix[j, j % matrix.shape[1]]))
        moved = gaussian.mean[j] + unit * gaussian.move[j]
        gaussian.mean[j] = clip(moved, low[j] - margin, high[j] + margin)


@inlined
def _start(gaussian: Gaussian, population: Population) -> None:
    """Round, and centred on the better starting members."""
    matrices.set_to_identity(gaussian.covariance)
    gaussian.state.step, gaussian.state.learnt = _FIRST_STEP, 0.0
    for j in range(len(gaussian.mean)):
        gaussian.mean[j] = gaussian.step_path[j] = gaussian.shape_path[j] = 0.0
    _weigh(gaussian, population.fitness, population.status.alive, 1.0)
    for place in range(population.status.alive // 2):
        add_multiple(
            gaussian.mean, gaussian.weights[place], population.members[gaussian.order[place]]
        )


@subroutine
def _weigh(gaussian: Gaussian, fitness: Floats, count: int, speed: float) -> _Rates:
    """Rank the trials. The better half's weights sum to 1, and the others' are negative."""
    weights, half = gaussian.weights, count // 2
    positive = positive_squares = negative = negative_squares = 0.0
    for place in range(count):
        gaussian.order[place] = place
        weights[place] = weight = math.log((count + 1) / (2.0 * (place + 1)))
        if place < half:
            positive, positive_squares = positive + weight, positive_squares + weight**2
        else:
            negative, negative_squares = negative - weight, negative_squares + weight**2
    rank(gaussian.order, fitness, count)

    n, block = gaussian.covariance.matrix.shape
    selected = positive**2 / positive_squares
    faster = speed * (n + 2.0) / (block + 2.0)  # smaller blocks have fewer entries to learn
    rank_one = min(faster * 2.0 / ((n + 1.3) ** 2 + selected), 0.45)
    rank_mu = faster * 2.0 * (selected - 1.75 + 1.0 / selected) / ((n + 2.0) ** 2 + selected)
    rank_mu = min(rank_mu, 0.9 - rank_one)
    step_path = (selected + 2.0) / (n + selected + 5.0)
    excess = max(0.0, math.sqrt(max(selected - 1.0, 0.0) / (n + 1.0)) - 1.0)
    # The third limit keeps the matrix positive definite.
    against = min(
        1.0 + rank_one / rank_mu,
        1.0 + 2.0 * negative**2 / negative_squares / (selected + 2.0),
        (1.0 - rank_one - rank_mu) / (block * rank_mu),
    )
    for place in range(count):
        weights[place] *= 1.0 / positive if place < half else against / negative
    shape_path = (4.0 + selected / n) / (n + 4.0 + 2.0 * selected / n)
    return _Rates(
        selected, step_path, 1.0 + 2.0 * excess + step_path, shape_path, rank_one, rank_mu
    )


@inlined
def _follow_paths(gaussian: Gaussian, rates: _Rates, generations: int) -> None:
    """Moves that line up lengthen the step, and stretch the Gaussian along them."""
    n, path, whitened = len(gaussian.move), gaussian.step_path, gaussian.vector
    _whiten(gaussian, gaussian.move)
    matrices.from_axes(gaussian.covariance, gaussian.along_axes, whitened)
    _accumulate(path, rates.step_path, rates.selected, whitened)
    expected = math.sqrt(n) * (1.0 - 1.0 / (4.0 * n) + 1.0 / (21.0 * n * n))
    length = math.sqrt(dot(path, path)) / expected
    gaussian.state.step *= math.exp(min(rates.step_path / rates.damping * (length - 1.0), 1.0))
    filled = math.sqrt(1.0 - (1.0 - rates.step_path) ** (2 * generations))
    is_steady = length < filled * (1.4 + 2.0 / (n + 1.0))
    _accumulate(gaussian.shape_path, rates.shape_path, rates.selected * is_steady, gaussian.move)
    matrices.add_outer(gaussian.covariance, rates.rank_one, gaussian.shape_path)


@inlined
def _accumulate(path: Floats, rate: float, selected: float, move: Floats) -> None:
    weight = math.sqrt(rate * (2.0 - rate) * selected)
    for j in range(len(path)):
        path[j] = (1.0 - rate) * path[j] + weight * move[j]


@inlined
def _whiten(gaussian: Gaussian, vector: Floats) -> float:
    """Put a vector into `along_axes`, in standard deviations. Returns its squared length so."""
    result = gaussian.along_axes
    matrices.onto_axes(gaussian.covariance, vector, result)
    for j in range(len(result)):
        result[j] /= gaussian.covariance.deviations[j]
    return dot(result, result)
