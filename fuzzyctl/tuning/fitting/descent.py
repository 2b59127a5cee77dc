"""Local search: Levenberg-Marquardt steps on the numbers, and one conclusion after another."""

from collections.abc import Iterator, Sequence

import numpy as np

from fuzzyctl.tuning.fitting.loss import Loss
from fuzzyctl.tuning.fitting.model import Candidate, Group
from fuzzyctl.tuning.fitting.outlines import Role
from fuzzyctl.tuning.fitting.predicting import StagedPredictor

_SETTLED = 0.3  # a step that gains less deviance ends the descent
_FIRST_DAMPING, _DAMPING_FACTOR, _TRIES = 0.03, 4.0, 7
_MOST_ROUNDS = 8
_MOST_TRIED = 3  # terms for one conclusion in one pass
_PROMISING = 1.5  # standard errors, by which the residuals must point to another term
_FIRES = 1e-3  # the least share in a sample's output that counts


def descended(loss: Loss, candidate: Candidate, price: float, steps: int = 6) -> Candidate:
    """Numbers and conclusions in turn, until no conclusion changes. Weights of 1 stay."""
    groups = movable_groups(loss, candidate)
    for _ in range(_MOST_ROUNDS):
        before = least_squares(loss, candidate, groups, steps)
        candidate = with_best_conclusions(loss, before, price)
        if candidate.terms == before.terms:
            break
    return candidate


def movable_groups(loss: Loss, candidate: Candidate) -> list[Group]:
    numbers = loss.model.numbers
    return [
        group
        for group in loss.model.groups(candidate.numbers)
        if numbers[group[0]].role is not Role.WEIGHT or candidate.numbers[group[0]] != 1.0
    ]


def least_squares(
    loss: Loss, candidate: Candidate, groups: Sequence[Group], steps: int = 20
) -> Candidate:
    value, damping = loss(candidate), _FIRST_DAMPING
    firsts = [group[0] for group in groups]
    # Damping would slow coefficients, which are linear and often close to collinear.
    is_damped = np.array([not loss.is_linear(loss.model.numbers[at]) for at in firsts])
    for _ in range(steps if groups else 0):
        quadratic = loss.quadratic(candidate, groups)
        sizes = quadratic.hessian.diagonal() * loss.scales[firsts] ** 2
        # A number that the samples hardly feel is damped like the others, or it would leap.
        usual = np.median(sizes[is_damped]) if is_damped.any() else 0.0
        dampers = np.where(is_damped, sizes + usual, 1e-6 * sizes) / loss.scales[firsts] ** 2
        for _ in range(_TRIES):
            numbers = quadratic.damped(damping * dampers).minimum()
            if numbers is not None and (found := loss(moved := candidate.at(numbers))) < value:
                break
            damping *= _DAMPING_FACTOR
        else:
            break
        candidate, gain, value, damping = moved, value - found, found, damping / _DAMPING_FACTOR
        if gain < _SETTLED:
            break
    return candidate


def with_best_conclusions(loss: Loss, candidate: Candidate, price: float) -> Candidate:
    """Each changes if that gains more than its price, and changes back if not."""
    for _ in range(_MOST_ROUNDS):
        before, value = candidate, loss.penalised(candidate, price)
        for at, terms in _alternatives(loss, before):
            for term in terms:
                other = candidate.concluding({at: term})
                if (found := loss.penalised(other, price)) < value:
                    candidate, value = other, found
        if candidate is before:
            break
    return candidate


def _alternatives(loss: Loss, candidate: Candidate) -> Iterator[tuple[int, list[str | None]]]:
    """The conclusions worth trying, the most promising first, each with the terms to try."""
    found: list[tuple[float, int, list[str | None]]] = []
    for output in loss.outputs:
        for at, gains in _expected_gains(loss, candidate, output):
            terms: list[str | None] = [*sorted(gains, key=gains.__getitem__, reverse=True)]
            start = loss.model.conclusions[at].start
            if candidate.terms[at] != start and start not in terms:
                terms.append(start)
            found.append((-max(gains.values(), default=0.0), at, terms))
    return ((at, terms) for _, at, terms in sorted(found))


def _expected_gains(
    loss: Loss, candidate: Candidate, output: str
) -> Iterator[tuple[int, dict[str, float]]]:
    """If the output were the mean of the rules' values, weighted by their strengths."""
    model, predictor = loss.model, loss.predict
    own = [at for at, c in enumerate(model.conclusions) if c.clause.variable == output]
    free = [at for at in own if model.conclusions[at].is_free]
    names = [term.name for term in model.variables[output].terms]
    if not (free and isinstance(predictor, StagedPredictor)):
        yield from ((at, {n: 0.0 for n in names if n != candidate.terms[at]}) for at in free)
        return
    row, strengths = loss.outputs.index(output), predictor.strengths(candidate)
    total = strengths[[model.conclusions[at].rule for at in own if candidate.terms[at]]].sum(axis=0)
    predicted = predictor(candidate)[row]
    predicted = np.where(np.isfinite(predicted), predicted, loss.means[row])
    residuals = (loss.actual[row] - predicted) / loss.spreads[row]
    noise = np.sqrt(np.mean(residuals**2))
    alone = predictor.values(candidate, output)
    values = np.array([np.broadcast_to(alone[name], predicted.shape) for name in names])
    values = np.where(np.isfinite(values), values, predicted)
    for at in free:
        term, strength = candidate.terms[at], strengths[model.conclusions[at].rule]
        whole = total + (0.0 if term else strength)
        rows = np.flatnonzero(strength > _FIRES * whole)
        now = values[names.index(term), rows] if term else predicted[rows]
        changes = (values[:, rows] - now) * (strength[rows] / whole[rows]) / loss.spreads[row]
        along, squares = changes @ residuals[rows], (changes**2).sum(axis=1)
        gains = (2.0 * along - squares) / (noise**2 or 1.0)
        promising = [
            k for k in np.argsort(-gains) if along[k] > _PROMISING * noise * squares[k] ** 0.5
        ]
        yield at, {names[k]: float(gains[k]) for k in promising[:_MOST_TRIED]}
