"""Finds a good rule set of each size, by floating forward selection.

Each round adds the rule that helps most. Then it takes rules out again for as long as that beats
the best smaller set so far, which replaces early choices that later rules have made poor. Every
set that is tried covers all input values.
"""

import itertools
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.learning.candidates import Candidate, clause_degrees, ranked_candidates
from fuzzyctl.learning.fitting import Fit, improve, premise_cost, start_fit
from fuzzyctl.learning.model import NO_SPLIT, Clause, Model
from fuzzyctl.learning.problem import FARTHEST, Problem

FEWEST_RULES = 2  # one rule could not cover an input
_FINALISTS, _TRIAL_STEPS = 4, 2  # candidates that get a short fit
_ANY_FINALISTS = 2  # the others may not split a stretch, whose estimated gain is too hopeful
_FIRST_LOG_WEIGHTS = (-2.5, -1.0, 0.5)
_REMOVALS_TRIED, _REMOVALS_PER_RULE = 2, 1.5
_PATIENCE = 3  # rules past the best set
_WORTH_A_SWAP = 1.0  # in cost


class Found(NamedTuple):
    model: Model
    cost: float
    loss: float


class Search:
    def __init__(self, problem: Problem, most_rules: int) -> None:
        self.problem, self.most_rules = problem, most_rules
        self._by_size: dict[int, Found] = {}

    def best(self, most_rules: int) -> Found | None:
        """The set of lowest cost so far that has no more rules than this."""
        allowed = (found for size, found in self._by_size.items() if size <= most_rules)
        return min(allowed, key=lambda found: found.cost, default=None)

    def run(self, progress: Callable[[float], None], start: Model | None = None) -> None:
        """`progress` gets the share that is done."""
        fit = improve(start_fit(self.problem, start)) if start else _first_rules(self.problem)
        if fit is None:
            return
        self._keep(fit)
        removals = _REMOVALS_PER_RULE * (self.most_rules - len(fit.model) + FEWEST_RULES)
        # One rule more than the limit is tried, since it may then replace another.
        while len(fit.model) <= self.most_rules and (larger := _add_rule(fit)):
            fit = self._keep(larger)
            while removals > 0 and (smaller := self._remove_rule(fit)):
                fit, removals = self._keep(smaller), removals - 1
            progress(max(self._by_size) / (self.most_rules + 1))
            best_size = min(self._by_size, key=lambda size: self._by_size[size].cost)
            if len(fit.model) >= best_size + _PATIENCE:
                return

    def _keep(self, fit: Fit) -> Fit:
        """Returns the best fit of its size."""
        rival = self._by_size.get(len(fit.model))
        if rival and rival.cost < fit.cost:
            return start_fit(self.problem, rival.model)
        self._by_size[len(fit.model)] = Found(fit.model, fit.cost, fit.loss)
        return fit

    def _remove_rule(self, fit: Fit) -> Fit | None:
        if len(fit.model) - 1 not in self._by_size:
            return None
        to_beat = self._by_size[len(fit.model) - 1].cost - _WORTH_A_SWAP
        for smaller in itertools.islice(_removals(fit), _REMOVALS_TRIED):
            if (trial := improve(start_fit(self.problem, smaller))).cost < to_beat:
                return trial
        return None


def regrown(problem: Problem, model: Model, most_rules: int, attempt: int) -> Found | None:
    """Take out a third of the rules and grow the set again, which may leave a local optimum.

    Each attempt begins with the rules of another input, since that input's terms then start anew.
    """
    input = model.inputs[attempt % len(model.inputs)]
    shuffled = [model.premises[at] for at in np.random.default_rng(attempt).permutation(len(model))]
    shuffled.sort(key=lambda premise: all(clause.input != input for clause in premise))
    kept = len(model) - max(len(model) // 3, 2)
    for premise in shuffled:
        smaller = model.without_rule(model.premises.index(premise))
        if len(model) > kept and smaller.covers(problem.scales):
            model = smaller
    search = Search(problem, most_rules)
    search.run(lambda done: None, model)
    return search.best(most_rules)


def _first_rules(problem: Problem) -> Fit | None:
    """The clause that explains most, and its opposite. None if no input varies."""
    model = Model((), np.empty((0, len(problem.targets))), np.empty(0), {})
    degrees = clause_degrees(problem, model)
    targets = problem.targets.clip(-FARTHEST, FARTHEST)

    def explained(clause: Clause) -> float:
        centred = degrees[clause] - degrees[clause].mean()
        return float(np.square(targets @ centred).sum() / (centred @ centred))

    plain = (c for c in degrees if c.split == NO_SPLIT and not c.negated and np.ptp(degrees[c]))
    if (clause := max(plain, key=explained, default=None)) is None:
        return None
    opposite = clause._replace(negated=True)
    if opposite not in degrees:
        opposite = clause._replace(term=1 - clause.term)
    means = [targets @ degrees[side] / degrees[side].sum() for side in (clause, opposite)]
    if problem.target.classes:
        means = _two_classes(problem.target.conclusions, *means)
    for side, conclusion in zip((clause, opposite), means, strict=True):
        model = model.with_rule((side,), conclusion, 0.0)
    return improve(start_fit(problem, model))


def _two_classes(classes: Floats, first: Floats, second: Floats) -> list[Floats]:
    """Different ones, or else no weight or corner could change a prediction."""
    distances = [np.square(classes - mean).sum(axis=1) for mean in (first, second)]
    totals = np.add.outer(*distances) + np.diag(np.full(len(classes), np.inf))
    return [classes[index] for index in np.unravel_index(totals.argmin(), totals.shape)]


def _add_rule(fit: Fit) -> Fit | None:
    trials: list[Fit] = []
    for candidate in ranked_candidates(fit):
        if len(trials) >= _ANY_FINALISTS and candidate.splits:
            continue
        if starts := [start_fit(fit.problem, model) for model in _with_rule(fit, candidate)]:
            trials.append(improve(min(starts, key=lambda start: start.cost), _TRIAL_STEPS))
        if len(trials) == _FINALISTS:
            break
    return improve(min(trials, key=lambda trial: trial.cost)) if trials else None


def _with_rule(fit: Fit, candidate: Candidate) -> Iterator[Model]:
    """The ways to add a candidate that leave no input value uncovered, and no premise twice."""
    problem, models = fit.problem, [fit.model]
    for clause in candidate.premise:
        if clause.split != NO_SPLIT:
            models = [finer for model in models for finer in _splits(problem, model, clause)]
    premise = tuple(clause._replace(split=NO_SPLIT) for clause in candidate.premise)
    conclusion = problem.target.conclusions[candidate.conclusion]
    for model in models:
        larger = [model.with_rule(premise, conclusion, weight) for weight in _FIRST_LOG_WEIGHTS]
        if premise not in model.premises and larger[0].covers(problem.scales):
            yield from larger


def _splits(problem: Problem, model: Model, clause: Clause) -> Iterator[Model]:
    """Of two terms, "high" may go on as "high" or as "NOT low", and the same holds for "low"."""
    finer = model.with_split(clause.input, clause.split, problem.scales)
    yield finer
    if clause.input in model.inputs and model.terms(clause.input, problem.scales) == 2:
        for kept in {c.term for p in finer.premises for c in p if c.input == clause.input} - {1}:

            def by_kept(old: Clause, kept: int = kept) -> Clause:
                return Clause(old.input, kept, negated=old.term != kept)

            yield finer.with_clauses(clause.input, by_kept)


def _removals(fit: Fit) -> Iterator[Model]:
    """The model without each rule that is missed less than the newest, the least missed first."""
    for rule in np.argsort(_removal_costs(fit), kind="stable").tolist():
        if (smaller := fit.model.without_rule(rule)).covers(fit.problem.scales):
            if rule == len(smaller):
                return
            yield smaller


def _removal_costs(fit: Fit) -> list[float]:
    """About what the cost would be without each rule, once the others had made up for it."""
    inference = fit.inference
    others = np.maximum(1 - inference.strengths / inference.total, 1e-9)
    changes = inference.by_strengths() * inference.strengths / others
    residuals = (inference.residuals[:, None] + changes) * fit.row_scales[:, None]
    residuals = residuals.transpose(1, 0, 2).reshape(len(fit.model), -1)
    descents = residuals @ fit.jacobian.T + fit.prior_descent
    inverse = np.linalg.inv(fit.hessian)
    steps, costs = descents @ inverse, []
    for rule, premise in enumerate(fit.model.premises):
        own = fit.parameters.of_rule(rule)  # these go with it, and so make up for nothing
        lost = steps[rule, own] @ np.linalg.solve(inverse[own][:, own], steps[rule, own])
        made_up = steps[rule] @ descents[rule] - lost
        costs.append(residuals[rule] @ residuals[rule] - made_up - premise_cost(premise))
    return costs
