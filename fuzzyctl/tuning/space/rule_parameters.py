"""Changes what rules conclude, and how much they weigh.

A conclusion is an ordinal choice among its output's terms, lowest first: each term has an interval
on one axis. A conclusion's own parameter shifts it along that axis, and so does a parameter for
each clause of its condition, which a table's whole row or column shares. Those find a trend far
sooner than cells can one by one, and leave smoother tables.
"""

from collections.abc import Iterator, Mapping
from statistics import fmean
from typing import NamedTuple

import numpy as np

from fuzzyctl.fuzzy.controller import Output, Term
from fuzzyctl.fuzzy.shapes import Shape
from fuzzyctl.language.analysis.reading import Function
from fuzzyctl.language.edits import Edit
from fuzzyctl.language.syntax.keywords import NO_RULE
from fuzzyctl.tuning.space.conclusions import Choice, choices
from fuzzyctl.tuning.space.freezing import Frozen

# How far a parameter at 1 shifts a conclusion, as a share of its output's terms.
_OWN_REACH, _SHARED_REACH = 1.0, 0.8
_NO_RULE_WIDTH = 0.3  # of its interval; a term's is 1, and so is that of the start's conclusion
_LIGHTEST = 0.05


class _Scale(NamedTuple):
    terms: list[str | None]  # None is "no rule"
    upper_ends: list[float]  # of each term's interval


class RuleParameters:
    def __init__(self, function: Function, frozen: Frozen, weights: bool) -> None:
        self._orders = {
            output.name: ordered_terms(output) for output in function.controller.outputs
        }
        every = choices(function)
        self.free = [c for c in every if not frozen.holds_rule(c.output, c.clauses, c.label)]
        held = {choice.weight for choice in every if choice not in self.free}
        weighed = {c.weight: f"{c.name} weight" for c in self.free if c.weight not in held}
        self.weighed = {weight: name for weight, name in weighed.items() if weight and weights}
        users: dict[str, int] = {}
        for name in (name for choice in self.free for name in _shared_names(choice)):
            users[name] = users.get(name, 0) + 1
        self._shared = {name: count for name, count in users.items() if count > 1}
        self._scales = {choice.name: self._scale_of(choice, every) for choice in self.free}
        self._blank = next((c.cell for c in every if c.cell and c.term is None), None)

    @property
    def names(self) -> list[str]:
        return [*(choice.name for choice in self.free), *self._shared, *self.weighed.values()]

    def conclusions(self, parameters: Mapping[str, float]) -> dict[str, str | None]:
        """The term of each free choice, by its name."""
        found = {}
        for choice in self.free:
            terms, upper_ends = self._scales[choice.name]
            shared = sum(parameters[name] for name in _shared_names(choice) if name in self._shared)
            shift = (_OWN_REACH * parameters[choice.name] + _SHARED_REACH * shared) * len(terms)
            found[choice.name] = terms[sum(end < shift for end in upper_ends[:-1])]
        return found

    def edits(
        self, parameters: Mapping[str, float], conclusions: Mapping[str, str | None], text: str
    ) -> Iterator[Edit]:
        weights = {}
        for choice in self.free:
            term, weight = conclusions[choice.name], choice.weight
            if term != choice.term and term:
                yield Edit(choice.word, term)
            elif term != choice.term and choice.cell:
                yield Edit(choice.cell, text[slice(*self._blank)] if self._blank else NO_RULE)
            if weight:
                weights[weight] = (weight.value or 1.0) if term else 0.0
                if term and weight in self.weighed and (change := parameters[self.weighed[weight]]):
                    heaviest = max(weight.value, 1.0)
                    weights[weight] = min(max(weights[weight] + change, _LIGHTEST), heaviest)
        for weight, value in weights.items():
            if round(value, 2) != round(weight.value, 2):
                yield weight.edit(value)

    def _scale_of(self, choice: Choice, every: list[Choice]) -> _Scale:
        """The terms in order, with intervals measured from the middle of the start's.

        Without a rule, neighbouring rules decide. So "no rule" stands among their terms, and never
        at an end, where a shift towards the highest term would overshoot into it.
        """
        order = self._orders[choice.output]
        terms: list[str | None] = list(order)
        if not choice.needs_weight:
            near = [
                order.index(other.term)
                for other in every
                if other.term and other.output == choice.output
                if set(other.clauses) & set(choice.clauses)
            ]
            place = int(fmean(near or [(len(order) - 1) / 2])) + 1
            terms.insert(max(min(place, len(order) - 1), 1), None)
        widths = [1.0 if term or choice.term is None else _NO_RULE_WIDTH for term in terms]
        upper_ends = np.cumsum(widths)
        return _Scale(terms, (upper_ends - upper_ends[terms.index(choice.term)] + 0.5).tolist())


def ordered_terms(output: Output) -> list[str]:
    """An output's terms from low to high. Formulas have no place, so they keep the file's order."""
    grid = np.linspace(output.low, output.high, 201).tolist()

    def middle(term: Term) -> float:
        assert isinstance(term.shape, Shape)
        degrees = [] if term.shape.is_discrete else term.shape.degrees(grid)
        return fmean(grid, degrees) if any(degrees) else fmean(term.shape.extent())

    has_places = all(isinstance(term.shape, Shape) for term in output.terms)
    return [
        term.name for term in (sorted(output.terms, key=middle) if has_places else output.terms)
    ]


def _shared_names(choice: Choice) -> list[str]:
    return [f"{choice.output} wherever {variable}={term}" for variable, term in choice.clauses]
