"""Takes back the changes that the samples do not support, and rounds the others."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fuzzyctl.arrays import Floats
from fuzzyctl.tuning.fitting.descent import least_squares, with_best_conclusions
from fuzzyctl.tuning.fitting.loss import Loss
from fuzzyctl.tuning.fitting.model import Candidate, Group
from fuzzyctl.tuning.fitting.outlines import Role
from fuzzyctl.tuning.fitting.quadratic import Quadratic

_MOST_PASSES = 3
_ROUNDING_COST = 0.5  # of deviance, for each number
_MOST_DIGITS = 12


class _Undo(NamedTuple):
    """A group goes back to its start, or else joins the group of a corner that it was equal to."""

    group: int  # by its first number
    partner: int | None = None


def pruned(loss: Loss, candidate: Candidate, price: float, tied_as: Candidate) -> Candidate:
    """Backward elimination of each change that gains less than `price`.

    Corners that are equal in `tied_as` may be joined again.
    """
    model = loss.model
    ties = [group for group in model.groups(tied_as.numbers) if group[1:]]
    for _ in range(_MOST_PASSES):
        before = loss.changes(candidate)
        candidate = _eliminated(loss, candidate, price, ties)
        candidate = with_best_conclusions(loss, candidate, price)
        candidate = least_squares(loss, candidate, model.changed_groups(candidate.numbers), steps=4)
        if loss.changes(candidate) >= before:
            break
    return candidate


def _eliminated(loss: Loss, candidate: Candidate, price: float, ties: list[Group]) -> Candidate:
    """The quadratic model says what to try and how the others make up for it. The loss decides."""
    start = loss.model.start.numbers
    quadratic = loss.quadratic(candidate, loss.model.changed_groups(candidate.numbers))
    value, refused = loss.penalised(candidate, price), set[_Undo]()
    while quadratic.groups:
        index = {group[0]: at for at, group in enumerate(quadratic.groups)}
        costs = dict(_expected_costs(quadratic, candidate.numbers, start, ties))
        for undo in sorted(
            costs.keys() - refused, key=lambda u: (costs[u], u.group, u.partner or -1)
        ):
            if costs[undo] > 3.0 * price:
                return candidate
            if undo.partner is None:
                simpler = quadratic.fixing(index[undo.group], start[undo.group])
            else:
                simpler = quadratic.joining(index[undo.group], index[undo.partner])
            numbers = simpler.minimum()
            if (
                numbers is not None
                and (found := loss.penalised(candidate.at(numbers), price)) < value
            ):
                quadratic, candidate, value = simpler, candidate.at(numbers), found
                break
            refused.add(undo)
        else:
            break
    return candidate


def _expected_costs(
    quadratic: Quadratic, numbers: Floats, start: Floats, ties: list[Group]
) -> Iterator[tuple[_Undo, float]]:
    """Wald's statistic of each way to simplify."""
    groups, covariance = quadratic.groups, quadratic.covariance
    for at, (first, *others) in enumerate(groups):
        if (start[others] == start[first]).all():
            yield _Undo(first), (numbers[first] - start[first]) ** 2 / covariance[at, at]
    owners = {number: at for at, group in enumerate(groups) for number in group}
    for tie in ties:
        parts = sorted({owners[number] for number in tie if number in owners})
        for a, b in ((a, b) for a in parts for b in parts if a < b):
            variance = covariance[a, a] + covariance[b, b] - 2.0 * covariance[a, b]
            gap = numbers[groups[a][0]] - numbers[groups[b][0]]
            yield _Undo(groups[b][0], groups[a][0]), gap**2 / max(variance, 1e-300)


def rounded(loss: Loss, candidate: Candidate) -> Candidate:
    """Each number with the fewest digits that cost next to nothing, the later ones making up."""
    groups = loss.model.changed_groups(candidate.numbers)
    # Coefficients go last, as they make up for the others most exactly.
    groups.sort(key=lambda group: loss.is_linear(loss.model.numbers[group[0]]))
    quadratic, value = loss.quadratic(candidate, groups), loss(candidate)
    for _ in groups:
        quadratic, candidate = _with_first_rounded(loss, quadratic, candidate, value)
        value = loss(candidate)
    return candidate


def _with_first_rounded(
    loss: Loss, quadratic: Quadratic, candidate: Candidate, value: float
) -> tuple[Quadratic, Candidate]:
    """The others make up for it if that helps; far from the model's centre it may not."""
    group, deviation = quadratic.groups[0], math.sqrt(quadratic.covariance[0, 0])
    exact = candidate.numbers[group[0]]
    choices = list(_roundings(loss, group[0], exact))
    for is_choosy in (True, False):
        for choice in choices if is_choosy else choices[-2:]:
            if is_choosy and abs(choice - exact) > 3.0 * deviation:
                continue
            rest, plain = quadratic.fixing(0, choice), candidate.numbers.copy()
            plain[group] = choice
            for numbers in _readable(loss, [rest.minimum(), plain]):
                if not is_choosy or loss(candidate.at(numbers)) <= value + _ROUNDING_COST:
                    return rest, candidate.at(numbers)
    return quadratic.fixing(0, exact), candidate


def _readable(loss: Loss, points: Sequence[Floats | None]) -> Iterator[Floats]:
    return (p for p in points if p is not None and loss.constraints.hold(p))


def _roundings(loss: Loss, at: int, value: float) -> Iterator[float]:
    """The values on either side, the nearer first, with more and more digits."""
    role = loss.model.numbers[at].role
    size = loss.scales[at] / 4 if role is Role.PLACE else abs(value) or 1.0
    first = 1 if role is Role.WEIGHT else -math.floor(math.log10(size))
    digits = {Role.WEIGHT: 2, Role.COEFFICIENT: _MOST_DIGITS}.get(role, 4)
    for places in range(first, first + digits):
        near = round(value, places)
        yield from (near, round(near + math.copysign(10.0**-places, value - near), places))
