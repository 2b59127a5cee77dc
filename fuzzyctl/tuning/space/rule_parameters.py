"""Changes what rules conclude, and how much they weigh.

A conclusion is an ordinal choice among its output's terms, lowest first: each term has an interval
on one axis. Trends move it first. From there its own parameter shifts it along that axis, and so
does a parameter for each clause of its condition, which a table's whole row or column shares.
"""

from collections.abc import Iterator, Mapping
from itertools import accumulate
from statistics import fmean

from fuzzyctl.fuzzy.shapes import Formula
from fuzzyctl.language.analysis.reading import Function
from fuzzyctl.language.edits import Edit
from fuzzyctl.language.syntax.keywords import NO_RULE
from fuzzyctl.tuning.space.conclusions import Choice, choices
from fuzzyctl.tuning.space.freezing import Frozen
from fuzzyctl.tuning.space.trends import Trends

# How far a parameter at 1 shifts a conclusion, as a share of its output's terms.
_OWN_REACH, _SHARED_REACH = 1.0, 0.8
_NO_RULE_WIDTH = 0.3  # of its interval; a term's is 1, and so is that of the start's conclusion
_LIGHTEST = 0.05
_SHIFTS = sorted((step / 200 for step in range(-200, 201)), key=abs)


class RuleParameters:
    def __init__(self, function: Function, frozen: Frozen, weights: bool, is_control: bool) -> None:
        self._drops_rules = not is_control
        every = choices(function)
        self.free = [c for c in every if not frozen.holds_rule(c.output, c.clauses, c.label)]
        held = {choice.weight for choice in every if choice not in self.free}
        weighed = {c.weight: f"{c.name} weight" for c in self.free if c.weight not in held}
        self.weighed = {weight: name for weight, name in weighed.items() if weight and weights}
        # Rules that each have a formula of their own change that, and need no other's.
        kept = _outputs_with_own_formulas(function, every, frozen) if is_control else set()
        self._switched = [choice for choice in self.free if choice.output not in kept]
        users: dict[str, int] = {}
        for name in (name for choice in self._switched for name in _shared_names(choice)):
            users[name] = users.get(name, 0) + 1
        self._shared = {name: count for name, count in users.items() if count > 1}
        self.trends = Trends(function.controller, self._switched)
        self._no_rule_at = {choice.name: self._no_rule_place(choice, every) for choice in self.free}
        self._blank = next((c.cell for c in every if c.cell and c.term is None), None)
        self.cell_names = [*(choice.name for choice in self._switched), *self._shared]
        self.term_steps = {
            c.name: 1 / len(self.trends.orders[c.output] or [0]) for c in self._switched
        }

    def conclusions(self, parameters: Mapping[str, float]) -> dict[str, str | None]:
        """The term of each free choice, by its name."""
        switched = {choice.name: self._conclusion(choice, parameters) for choice in self._switched}
        return {choice.name: choice.term for choice in self.free} | switched

    def separated(self, parameters: Mapping[str, float]) -> dict[str, float]:
        """The same conclusions, with no shared parameter, so that each can be undone alone."""
        own = {**parameters, **dict.fromkeys(self.cell_names, 0.0)}
        for choice in self._switched:
            term = self._conclusion(choice, parameters)
            for shift in _SHIFTS:
                own[choice.name] = shift
                if self._conclusion(choice, own) == term:
                    break
        return own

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

    def _conclusion(self, choice: Choice, parameters: Mapping[str, float]) -> str | None:
        order, start = self.trends.orders[choice.output], choice.term
        shift = self.trends.shift(choice, parameters)
        if start:
            start = order[min(max(order.index(start) + round(shift), 0), len(order) - 1)]
            shift = 0.0
        terms: list[str | None] = list(order)
        if not choice.needs_weight and (self._drops_rules or not choice.term):
            terms.insert(self._no_rule_at[choice.name], None)
        shared = sum(parameters[name] for name in _shared_names(choice) if name in self._shared)
        shift += (_OWN_REACH * parameters[choice.name] + _SHARED_REACH * shared) * len(terms)
        # Intervals are measured from the middle of the start's.
        ends = list(accumulate(1.0 if term or not start else _NO_RULE_WIDTH for term in terms))
        origin = ends[terms.index(start)]
        return terms[sum(end - origin + 0.5 < shift for end in ends[:-1])]

    def _no_rule_place(self, choice: Choice, every: list[Choice]) -> int:
        """Where "no rule" stands in the order of terms.

        Without a rule, neighbouring rules decide. So it stands among their terms, and never at an
        end, where a shift towards the highest term would overshoot into it.
        """
        order = self.trends.orders[choice.output]
        near = [
            order.index(other.term)
            for other in every
            if other.term and other.output == choice.output
            if set(other.clauses) & set(choice.clauses)
        ]
        return max(min(int(fmean(near or [(len(order) - 1) / 2])) + 1, len(order) - 1), 1)


def _outputs_with_own_formulas(function: Function, every: list[Choice], frozen: Frozen) -> set[str]:
    found = set()
    for output in function.controller.outputs:
        used = [choice.term for choice in every if choice.output == output.name and choice.term]
        formulas = {term.name for term in output.terms if isinstance(term.shape, Formula)}
        is_frozen = any(frozen.holds_term(output.name, term) for term in used)
        if formulas and len(set(used)) == len(used) and not is_frozen:
            found.add(output.name)
    return found


def _shared_names(choice: Choice) -> list[str]:
    return [f"{choice.output} wherever {variable}={term}" for variable, term in choice.clauses]
