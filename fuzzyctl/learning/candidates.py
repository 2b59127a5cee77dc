"""Finds the rules that would help a fit most.

To first order, a new rule moves each prediction towards its conclusion, by its strength over the
total strength. Thousands of premises are screened by how well that move matches the residuals. A
shortlist is then ranked by what each would add once the present parameters were refitted too.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.learning.fitting import INPUT_COST, TERM_COST, Fit, premise_cost
from fuzzyctl.learning.model import MOST_CLAUSES, NO_SPLIT, Clause, Model, Premise
from fuzzyctl.learning.partitions import changed_terms, split_widths, splittable, term_degrees
from fuzzyctl.learning.problem import Problem

_SHORTLIST, _BEAM = 60, 30
_LEAST_SUPPORT = 3.0  # rows
_OWN_STRENGTH = 0.3  # about what a new rule adds to the total strength, as a share of its median
_RIDGE = 0.5  # against a rule that could help only at an enormous weight


class Candidate(NamedTuple):
    premise: Premise
    conclusion: int  # a row of the target's conclusions

    @property
    def splits(self) -> int:
        return sum(clause.split != NO_SPLIT for clause in self.premise)


def ranked_candidates(fit: Fit) -> list[Candidate]:
    """By beam search, the most promising first."""
    screen = _Screen(fit)
    ranking = _Ranking(fit, screen)
    singles = ranking.add(screen.extend([()]))
    # Two inputs may matter only together, so each is a parent whether or not it helps alone.
    each_input = {clause.input: (clause,) for clause in screen.clauses if clause.split == NO_SPLIT}
    pairs = ranking.add(screen.extend([*singles[:_BEAM], *each_input.values()]))
    ranking.add(screen.extend(pairs[:_BEAM]))
    ranking.add(screen.extend(_parents_of_relatives(fit.model)))
    return ranking.in_order(ranking.gains)


def _parents_of_relatives(model: Model) -> Iterator[Premise]:
    """Adding a clause to these gives the present rules with one clause added or changed."""
    for premise in model.premises:
        if len(premise) < MOST_CLAUSES:
            yield premise
        yield from (premise[:at] + premise[at + 1 :] for at in range(len(premise)))


def clause_degrees(problem: Problem, model: Model) -> dict[Clause, Floats]:
    """Every clause that a new rule could have, also on the terms that a split would give."""
    found = {}
    for input, scale in enumerate(problem.scales):
        values, widths = problem.values[input], model.widths_of(input, problem.scales)
        if scale.most_terms < 2:
            continue
        present = term_degrees(values, scale.corners(widths))
        for term, degrees in enumerate(present):
            found[Clause(input, term)] = degrees
            if len(present) > 2:  # of two terms, each is the other's negation
                found[Clause(input, term, negated=True)] = 1 - degrees
        for stretch in splittable(widths) if len(present) < scale.most_terms else ():
            finer = term_degrees(values, scale.corners(split_widths(widths, stretch)))
            for term in changed_terms(widths, stretch):
                found[Clause(input, term, negated=False, split=stretch)] = finer[term]
                found[Clause(input, term, negated=True, split=stretch)] = 1 - finer[term]
    return found


class _Screen:
    """Scores every way to add a clause to a premise. Single precision is ample, and faster."""

    def __init__(self, fit: Fit) -> None:
        inference, degrees = fit.inference, clause_degrees(fit.problem, fit.model)
        self.clauses = list(degrees)
        self.places = {clause: place for place, clause in enumerate(degrees)}
        self.inputs = np.array([clause.input for clause in degrees])
        self.degrees = np.array(list(degrees.values()), dtype=np.float32)
        self.squares = np.square(self.degrees)
        total = inference.total + _OWN_STRENGTH * np.median(inference.total)
        towards = fit.problem.target.conclusions[:, :, None] - inference.predictions
        # By conclusion, component and row.
        self.moves = (towards * (fit.row_scales / total)).astype(np.float32)
        self.residuals = (inference.residuals * fit.row_scales).astype(np.float32)
        self.matches = (self.moves * self.residuals).sum(axis=1)
        self.sizes = np.square(self.moves).sum(axis=1)

    def truths(self, premises: list[Premise]) -> np.ndarray:
        truths = np.ones((len(premises), self.degrees.shape[1]), dtype=np.float32)
        for truth, premise in zip(truths, premises, strict=True):
            for clause in premise:
                truth *= self.degrees[self.places[clause]]
        return truths

    def extend(self, premises: Iterable[Premise]) -> list[Candidate]:
        """The shortlist of rules that add one clause to one of these premises."""
        parents = list(dict.fromkeys(premises))
        truths = self.truths(parents)
        matches = (self.matches[:, None] * truths) @ self.degrees.T
        sizes = (self.sizes[:, None] * np.square(truths)) @ self.squares.T
        scores = matches / np.sqrt(sizes + 1e-12)
        conclusions, scores = scores.argmax(axis=0), scores.max(axis=0)
        scores[truths @ self.degrees.T < _LEAST_SUPPORT] = -np.inf
        for row, parent in zip(scores, parents, strict=True):
            for clause in parent:
                row[self.inputs == clause.input] = -np.inf
        found: dict[Premise, Candidate] = {}
        for place in np.argsort(-scores, axis=None, kind="stable"):
            row, column = divmod(int(place), len(self.clauses))
            if len(found) == _SHORTLIST or scores[row, column] == -np.inf:
                break
            premise = tuple(sorted((*parents[row], self.clauses[column])))
            found.setdefault(premise, Candidate(premise, int(conclusions[row, column])))
        return list(found.values())


class _Ranking:
    """Estimates gains from the part of each move that the present parameters cannot make."""

    def __init__(self, fit: Fit, screen: _Screen) -> None:
        self.model, self.screen, self.gains = fit.model, screen, dict[Candidate, float]()
        whitening = np.linalg.inv(np.linalg.cholesky(fit.hessian[fit.free][:, fit.free]))
        self.basis = (whitening @ fit.jacobian[fit.free]).astype(np.float32)
        self.descent = whitening @ fit.descent[fit.free]

    def add(self, candidates: list[Candidate]) -> list[Premise]:
        """Also returns their premises, the best first."""
        candidates = [c for c in candidates if c.premise not in self.model.premises]
        if new := [candidate for candidate in candidates if candidate not in self.gains]:
            truths = self.screen.truths([candidate.premise for candidate in new])
            moves = self.screen.moves[[candidate.conclusion for candidate in new]]
            moves = (moves * truths[:, None]).reshape(len(new), -1)
            overlaps = self.basis @ moves.T
            sizes = np.square(moves).sum(axis=1)
            novelties = np.maximum(sizes - np.square(overlaps).sum(axis=0), 1e-4 * sizes) + _RIDGE
            matches = moves @ self.screen.residuals.ravel() - self.descent @ overlaps
            # A weight cannot be negative, so a move against the residuals gains nothing.
            for candidate, gain in zip(new, matches * np.abs(matches) / novelties, strict=True):
                self.gains[candidate] = gain - self._cost(candidate)
        return [candidate.premise for candidate in self.in_order(candidates)]

    def in_order(self, candidates: Iterable[Candidate]) -> list[Candidate]:
        return sorted(candidates, key=lambda candidate: -self.gains[candidate])

    def _cost(self, candidate: Candidate) -> float:
        inputs = sum(clause.input not in self.model.inputs for clause in candidate.premise)
        terms = inputs + candidate.splits
        return premise_cost(candidate.premise) + INPUT_COST * inputs + TERM_COST * terms
