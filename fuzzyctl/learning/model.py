"""Rules while they are learned, with the derivatives that the engine does not give.

A rule's strength is its weight times the product of its clauses' degrees. The prediction is the
average of the rules' conclusions, weighted by strength.
"""

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.learning.partitions import (
    Scale,
    merged_widths,
    new_term,
    ramp_lengths,
    ramps,
    split_widths,
    term_count,
)
from fuzzyctl.learning.problem import Problem

MOST_CLAUSES = 3
NO_SPLIT = -1


class Clause(NamedTuple):
    """`input IS term`, or `input IS NOT term`."""

    input: int
    term: int
    negated: bool = False
    split: int = NO_SPLIT  # in a candidate, a stretch to split before the terms are counted


Premise = tuple[Clause, ...]  # in the order of the inputs, and with no input twice


@dataclass(frozen=True, eq=False)
class Model:
    premises: tuple[Premise, ...]
    conclusions: Floats  # a row for each rule
    log_weights: Floats
    widths: Mapping[int, Floats]  # by input; any other still has its first terms

    def __len__(self) -> int:
        return len(self.premises)

    @cached_property
    def inputs(self) -> list[int]:
        return sorted({clause.input for premise in self.premises for clause in premise})

    def widths_of(self, input: int, scales: Sequence[Scale]) -> Floats:
        return self.widths[input] if input in self.widths else scales[input].first_widths

    def terms(self, input: int, scales: Sequence[Scale]) -> int:
        return term_count(self.widths_of(input, scales))

    def corners(self, input: int, scales: Sequence[Scale]) -> Floats:
        return scales[input].corners(self.widths_of(input, scales))

    def with_rule(self, premise: Premise, conclusion: Floats, log_weight: float) -> "Model":
        return Model(
            (*self.premises, premise),
            np.vstack([self.conclusions, conclusion]),
            np.append(self.log_weights, log_weight),
            self.widths,
        )

    def without_rule(self, rule: int) -> "Model":
        premises = self.premises[:rule] + self.premises[rule + 1 :]
        used = {clause.input for premise in premises for clause in premise}
        return Model(
            premises,
            np.delete(self.conclusions, rule, axis=0),
            np.delete(self.log_weights, rule),
            {input: widths for input, widths in self.widths.items() if input in used},
        )

    def with_split(self, input: int, stretch: int, scales: Sequence[Scale]) -> "Model":
        """With one more term for an input. Its clauses keep the terms that they had."""
        widths = {**self.widths, input: split_widths(self.widths_of(input, scales), stretch)}
        return dataclasses.replace(self, widths=widths).with_clauses(
            input, lambda old: old._replace(term=old.term + (old.term >= new_term(stretch)))
        )

    def with_merge(self, input: int, term: int, scales: Sequence[Scale]) -> "Model":
        """With a term and the next as one. Of rules that then say the same, the first is kept."""
        widths = merged_widths(self.widths_of(input, scales), term)

        def merged(old: Clause) -> Clause:
            new = old._replace(term=old.term - (old.term > term))
            return Clause(input, 1 - new.term) if new.negated and term_count(widths) == 2 else new

        model = dataclasses.replace(self, widths={**self.widths, input: widths})
        model = model.with_clauses(input, merged)
        for rule in reversed(range(len(model))):
            if model.premises[rule] in model.premises[:rule]:
                model = model.without_rule(rule)
        return model

    def with_clauses(self, input: int, change: Callable[[Clause], Clause]) -> "Model":
        premises = tuple(
            tuple(change(clause) if clause.input == input else clause for clause in premise)
            for premise in self.premises
        )
        return dataclasses.replace(self, premises=premises)

    def covers(self, scales: Sequence[Scale]) -> bool:
        """Whether some rule fires for any input values at all."""
        return _covers(self.premises, {input: self.terms(input, scales) for input in self.inputs})


def _covers(premises: Sequence[Premise], terms: Mapping[int, int]) -> bool:
    """It is enough to try the terms' peaks, since between two of them both terms hold a little."""
    if not premises or not all(premises):
        return bool(premises)
    input = min(premises, key=len)[0].input
    for term in range(terms[input]):
        remaining = [
            tuple(clause for clause in premise if clause.input != input)
            for premise in premises
            if all((c.term == term) != c.negated for c in premise if c.input == input)
        ]
        if not _covers(remaining, terms):
            return False
    return True


class Wiring:
    """Which ramps each clause reads. It holds for all models with the same premises and terms."""

    def __init__(self, problem: Problem, model: Model) -> None:
        self.problem, self.inputs = problem, model.inputs
        counts = {input: model.terms(input, problem.scales) - 1 for input in self.inputs}
        owners = [input for input, count in counts.items() for _ in range(count)]
        self.first_ramp = {input: owners.index(input) for input in self.inputs}
        self.values = problem.values[owners]  # a row for each ramp
        # The clauses' degrees are offsets + signs @ ramps. A place without a clause has degree 1.
        self.offsets = np.ones((MOST_CLAUSES, len(model), 1))
        self.signs = np.zeros((MOST_CLAUSES, len(model), len(owners)))
        for rule, premise in enumerate(model.premises):
            for place, clause in enumerate(premise):
                sign = -1.0 if clause.negated else 1.0
                following = self.first_ramp[clause.input] + clause.term
                self.offsets[place, rule] = (clause.term == 0) != clause.negated
                if clause.term > 0:
                    self.signs[place, rule, following - 1] = sign
                if clause.term < counts[clause.input]:
                    self.signs[place, rule, following] = -sign


class Inference:
    """A model on the rows of a problem. The last axis of each array runs along the rows."""

    def __init__(self, wiring: Wiring, model: Model) -> None:
        self.wiring, self.model = wiring, model
        scales = wiring.problem.scales
        self.corners = np.concatenate([model.corners(input, scales) for input in wiring.inputs])
        self.ramps = ramps(wiring.values, self.corners)
        self.degrees = wiring.signs @ self.ramps
        self.degrees += wiring.offsets
        self.weights = np.exp(model.log_weights)
        self.strengths = self.degrees.prod(axis=0)
        self.strengths *= self.weights[:, None]
        self.total = self.strengths.sum(axis=0)
        self.predictions = model.conclusions.T @ self.strengths / self.total
        self.residuals = wiring.problem.targets - self.predictions

    def by_strengths(self) -> Floats:
        """The derivative of each component of the prediction by each rule's strength."""
        towards: Floats = self.model.conclusions.T[:, :, None] - self.predictions[:, None]
        towards /= self.total
        return towards

    def by_corners(self, by_strengths: Floats) -> Floats:
        """The derivative of each component of the prediction by each corner."""
        first, second, third = self.degrees
        others = (second * third, first * third, first * second)
        by_ramps = sum(
            (signs.T * self.weights) @ (by_strengths * rest)
            for signs, rest in zip(self.wiring.signs, others, strict=True)
        )
        by_ramps *= ((self.ramps > 0) & (self.ramps < 1)) / ramp_lengths(self.corners)
        derivatives = np.empty((len(by_strengths), len(self.corners), len(self.total)))
        derivatives[:, 1::2] = -by_ramps * self.ramps
        derivatives[:, ::2] = -by_ramps - derivatives[:, 1::2]
        return derivatives


def infer(problem: Problem, model: Model) -> Inference:
    return Inference(Wiring(problem, model), model)
