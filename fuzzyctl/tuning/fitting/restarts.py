"""Other points to descend from, since misplaced terms and wrong conclusions can hide each other."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.fuzzy.controller import Defuzzifier, Is, Output, Pooling, Term
from fuzzyctl.fuzzy.operators import Operator
from fuzzyctl.fuzzy.shapes import Kind, Shape
from fuzzyctl.tuning.fitting.constraints import Marks, marks
from fuzzyctl.tuning.fitting.descent import least_squares
from fuzzyctl.tuning.fitting.loss import Loss
from fuzzyctl.tuning.fitting.model import Candidate, Conclusion, Freedom, Model
from fuzzyctl.tuning.fitting.outlines import Role
from fuzzyctl.tuning.fitting.predicting import StagedPredictor
from fuzzyctl.tuning.fitting.quadratic import Quadratic
from fuzzyctl.tuning.space.trends import ordered_terms

_CLUSTERING_STEPS = 10


def evened(loss: Loss, candidate: Candidate, spaced: bool = False) -> Candidate | None:
    """Each foot under its neighbour's top, so terms overlap evenly and leave no hole.

    With `spaced`, the inputs' tops are first moved so that equally many samples lie between them.
    """
    model, numbers = loss.model, candidate.numbers.copy()
    is_free = np.array([number.is_free for number in model.numbers])

    def put(mark: Floats, value: float) -> None:
        own = np.flatnonzero(mark[:-1])
        numbers[own[is_free[own]]] = value

    for variable in model.variables.values():
        terms = marks(model, variable)
        if spaced and terms[2:] and not isinstance(variable, Output):
            tops = _tops(terms, numbers)
            spread = _quantiles(loss.samples.inputs[variable.name], tops)
            numbers = _stretched(model, variable.name, numbers, tops, spread)
        for lower, upper in pairwise(terms):
            if lower.right is not None and _has_slope(lower, lower.right, lower.last_top, numbers):
                put(lower.right, _value(upper.first_top, numbers))
            if upper.left is not None and _has_slope(upper, upper.left, upper.first_top, numbers):
                put(upper.left, _value(lower.last_top, numbers))
        if terms and not isinstance(variable, Output):
            first, last, reach = terms[0], terms[-1], (variable.high - variable.low) / len(terms)
            if (
                first.has_feet
                and first.left is not None
                and _value(first.left, numbers) > variable.low
            ):
                put(first.left, variable.low - reach / 2)
            if (
                last.has_feet
                and last.right is not None
                and _value(last.right, numbers) < variable.high
            ):
                put(last.right, variable.high + reach / 2)
    return _nearest_readable(loss, candidate.at(numbers))


def with_own_terms(loss: Loss, candidate: Candidate) -> Candidate:
    """Where rules share a formula or an unordered constant, spare ones go to those that differ."""
    model = loss.model
    for name in (name for name in loss.outputs if name in model.freedom.unordered):
        own = [at for at, c in enumerate(model.conclusions) if c.clause.variable == name]
        free = [at for at in own if model.conclusions[at].is_free and candidate.terms[at]]
        while True:
            users = Counter(candidate.terms[at] for at in own)
            spare = [term.name for term in model.variables[name].terms if not users[term.name]]
            sharing = [at for at in free if users[candidate.terms[at]] > 1]
            if not (spare and sharing):
                break
            candidate = min((candidate.concluding({at: spare[0]}) for at in sharing), key=loss)
    return candidate


def relaxed(loss: Loss, candidate: Candidate) -> Iterator[Candidate]:
    """Fit the inputs' terms while each rule concludes a number of its own, and then choose terms.

    That problem is smooth, so no wrong conclusion can hold a term in the wrong place.
    """
    model, predictor = loss.model, loss.predict
    names = [name for name in loss.outputs if name not in model.freedom.unordered]
    if not (names and isinstance(predictor, StagedPredictor)):
        return
    centres = {name: _centres(predictor, candidate, name) for name in names}
    free = _free_model(model, candidate, centres)
    samples = replace(loss.samples, outputs={name: loss.samples.outputs[name] for name in names})
    free_loss, numbers = Loss(free, samples, loss.rows), free.start.numbers.copy()
    numbers[free.of_inputs] = candidate.numbers[model.of_inputs]
    groups = free.groups(numbers)
    constants = [group for group in groups if group[0] >= free.of_inputs.stop]
    fitted = least_squares(free_loss, free.start.at(numbers), constants, steps=2)
    fitted = least_squares(free_loss, fitted, groups)
    loss.evaluations += free_loss.evaluations

    numbers = candidate.numbers.copy()
    numbers[model.of_inputs] = fitted.numbers[free.of_inputs]
    precisions = np.zeros(len(free.numbers))
    variances = free_loss.quadratic(fitted, constants).covariance.diagonal()
    precisions[[at for (at,) in constants]] = 1.0 / variances
    seen = set()
    for is_spread_out in (False, True):
        found = candidate.at(numbers)
        for name in names:
            own = free.of_variable[name]
            values = dict(
                zip((int(n.term) for n in free.numbers[own]), fitted.numbers[own], strict=True)
            )
            found = _clustered(
                model, found, name, centres[name], values, precisions[own], is_spread_out
            )
        if found.terms not in seen and (readable := _nearest_readable(loss, found)):
            seen.add(found.terms)
            yield readable


def _centres(predictor: StagedPredictor, candidate: Candidate, name: str) -> dict[str, float]:
    """The output's value for each term, from low to high."""
    output, values = predictor.model.variables[name], predictor.values(candidate, name)
    middle = (output.low + output.high) / 2  # for a term that lies outside the range
    return {
        term: float(np.nan_to_num(values[term][0], nan=middle)) for term in ordered_terms(output)
    }


def _free_model(
    model: Model, candidate: Candidate, centres: Mapping[str, Mapping[str, float]]
) -> Model:
    """Each conclusion has a constant of its own, which is named by the conclusion's index."""
    constants: dict[str, list[Term]] = {name: [] for name in centres}
    conclusions = []
    for at, (conclusion, term) in enumerate(zip(model.conclusions, candidate.terms, strict=True)):
        if term and (name := conclusion.clause.variable) in centres:
            constants[name].append(
                Term(str(at), Shape(Kind.SINGLETONS, (centres[name][term], 1.0)))
            )
            clause = Is(name, str(at), conclusion.clause.hedges)
            conclusions.append(Conclusion(conclusion.rule, clause, str(at), is_free=False))
    outputs = (
        Output(
            old.name,
            old.low,
            old.high,
            tuple(constants[old.name]),
            method=old.method if old.method == Defuzzifier.WEIGHTED_SUM else Defuzzifier.CENTROID,
            accumulation=Operator.SUM,
            pooling=Pooling.NONE,
        )
        for old in model.controller.outputs
        if old.name in centres
    )
    freedom = Freedom(
        lambda name, term: name not in centres and model.freedom.holds_term(name, term),
        unordered=list(centres),
    )
    return Model(replace(model.controller, outputs=tuple(outputs)), conclusions, {}, freedom)


def _clustered(
    model: Model,
    candidate: Candidate,
    name: str,
    centres: Mapping[str, float],
    wanted: Mapping[int, float],
    precisions: Floats,
    is_spread_out: bool,
) -> Candidate:
    """Each conclusion takes the term nearest to its wanted value, and terms move to their rules.

    This is k-means. It begins with each term among the rules that conclude it now, most of which
    are usually right, or else with the terms spread out evenly over the wanted values.
    """
    terms, values = list(centres), np.array(list(wanted.values()))
    old = np.array(list(centres.values()))
    now = np.array([terms.index(str(candidate.terms[at])) for at in wanted])
    is_free = np.array([model.conclusions[at].is_free for at in wanted])
    can_move = not any(model.freedom.holds_term(name, term) for term in terms)
    new, chosen = old.copy(), now
    if can_move and is_spread_out:
        ends = np.quantile(values, [0.03, 0.97], method="inverted_cdf", weights=precisions)
        new = np.linspace(ends[0], ends[1], len(terms))
    elif can_move:
        for k in np.unique(now):
            new[k] = np.quantile(
                values[now == k], 0.5, method="inverted_cdf", weights=precisions[now == k]
            )
    for _ in range(_CLUSTERING_STEPS):
        new.sort()
        costs = precisions[:, None] * (values[:, None] - new) ** 2
        costs[np.arange(len(now)), now] -= 2.0  # so a rule that the samples miss keeps its term
        chosen = np.where(is_free, costs.argmin(axis=1), now)
        for k in np.unique(chosen) if can_move else ():
            new[k] = np.average(values[chosen == k], weights=precisions[chosen == k])
    numbers = (
        _stretched(model, name, candidate.numbers, old, np.sort(new))
        if can_move
        else candidate.numbers
    )
    return candidate.at(numbers).concluding(
        {at: terms[k] for at, k in zip(wanted, chosen, strict=True)}
    )


def _stretched(model: Model, name: str, numbers: Floats, old: Floats, new: Floats) -> Floats:
    """The variable's corners and centres, on an axis that takes `old` places to `new` ones."""
    own = range(len(numbers))[model.of_variable[name]]
    moving = [
        at for at in own if model.numbers[at].is_free and model.numbers[at].role is Role.PLACE
    ]
    order, moved = np.argsort(old), numbers.copy()
    moved[moving] += np.interp(numbers[moving], old[order], (new - old)[order])
    return moved


def _quantiles(values: Floats, tops: Floats) -> Floats:
    """Between the outer tops. A share of even spacing keeps them apart where values repeat."""
    shares = np.linspace(0.0, 1.0, len(tops))
    even = tops[0] + shares * (tops[-1] - tops[0])
    inner = np.quantile(np.clip(values, tops[0], tops[-1]), shares[1:-1])
    spread: Floats = 0.85 * np.concatenate([tops[:1], inner, tops[-1:]]) + 0.15 * even
    return spread


def _tops(terms: list[Marks], numbers: Floats) -> Floats:
    return np.array([_value(term.first_top + term.last_top, numbers) / 2 for term in terms])


def _has_slope(term: Marks, foot: Floats, top: Floats, numbers: Floats) -> bool:
    return term.has_feet and _value(foot, numbers) != _value(top, numbers)


def _value(mark: Floats, numbers: Floats) -> float:
    return float(mark[:-1] @ numbers + mark[-1])


def _nearest_readable(loss: Loss, candidate: Candidate) -> Candidate | None:
    groups = [g for g in loss.model.groups(candidate.numbers) if g[0] < loss.model.of_weights.start]
    distance = np.diag([loss.scales[group[0]] ** -2.0 for group in groups]).reshape(
        len(groups), len(groups)
    )
    problem = Quadratic(
        candidate.numbers, groups, distance, np.zeros(len(groups)), loss.constraints
    )
    numbers = problem.minimum()
    return None if numbers is None else candidate.at(numbers)
