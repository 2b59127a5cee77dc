"""A controller as what a fit can change: a vector of numbers, and a term for each conclusion."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.fuzzy.controller import Controller, Is, Term, Variable
from fuzzyctl.fuzzy.shapes import Shape
from fuzzyctl.tuning.fitting.outlines import Role, roles
from fuzzyctl.tuning.space.formulas import FormulaNumbers

AnyVariable = TypeVar("AnyVariable", bound=Variable)
TermKey = tuple[str, str]  # a variable and one of its terms
Group = list[int]  # numbers that are equal and move as one


class Number(NamedTuple):
    role: Role
    start: float
    is_free: bool
    variable: str  # empty for a weight
    term: str
    place: int  # among the term's parameters; for a weight, its rule's among the rules


class Conclusion(NamedTuple):
    rule: int
    clause: Is
    start: str | None  # None for a table's empty cell
    is_free: bool


@dataclass(frozen=True, eq=False)
class Candidate:
    numbers: Floats
    terms: tuple[str | None, ...]  # of each conclusion

    def concluding(self, terms: Mapping[int, str | None]) -> "Candidate":
        return Candidate(self.numbers, tuple(terms.get(at, t) for at, t in enumerate(self.terms)))

    def at(self, numbers: Floats) -> "Candidate":
        return Candidate(numbers, self.terms)


@dataclass(frozen=True)
class Freedom:
    """What may change, and how."""

    holds_term: Callable[[str, str], bool]
    weighed: Collection[int] = ()  # rules
    unordered: Collection[str] = ()  # outputs whose constants may pass each other
    bounded: Collection[str] = ()  # outputs whose constants stay within their range


class Model:
    def __init__(
        self,
        controller: Controller,
        conclusions: Sequence[Conclusion],
        formulas: Mapping[TermKey, FormulaNumbers],
        freedom: Freedom,
    ) -> None:
        """`controller` has a rule for each empty cell too, whatever that concludes."""
        self.controller, self.conclusions = controller, conclusions
        self.formulas, self.freedom = formulas, freedom
        self.variables = {v.name: v for v in (*controller.inputs, *controller.outputs)}
        self.numbers: list[Number] = []
        self.of_term: dict[TermKey, slice] = {}
        self.of_variable: dict[str, slice] = {}
        for name, variable in self.variables.items():
            first = len(self.numbers)
            for term in variable.terms:
                own = list(self._term_numbers(name, term))
                self.of_term[name, term.name] = slice(
                    len(self.numbers), len(self.numbers) + len(own)
                )
                self.numbers += own
            self.of_variable[name] = slice(first, len(self.numbers))
        self.of_inputs = slice(self.of_variable[controller.outputs[0].name].start)
        self.of_weights = slice(len(self.numbers), None)
        for at, rule in enumerate(controller.rules):
            self.numbers.append(Number(Role.WEIGHT, rule.weight, at in freedom.weighed, "", "", at))
        starts = np.array([number.start for number in self.numbers])
        self.start = Candidate(starts, tuple(conclusion.start for conclusion in conclusions))

    def variable(self, start: AnyVariable, numbers: Floats) -> AnyVariable:
        terms = (self._term(start.name, term, numbers) for term in start.terms)
        return replace(start, terms=tuple(terms))

    def controller_of(self, candidate: Candidate) -> Controller:
        clauses = defaultdict(list)
        for conclusion, term in zip(self.conclusions, candidate.terms, strict=True):
            if term is not None:
                clauses[conclusion.rule].append(replace(conclusion.clause, term=term))
        numbers, start = candidate.numbers, self.controller
        weights = numbers[self.of_weights].tolist()
        return replace(
            start,
            inputs=tuple(self.variable(variable, numbers) for variable in start.inputs),
            outputs=tuple(self.variable(variable, numbers) for variable in start.outputs),
            rules=tuple(
                replace(start.rules[at], conclusions=tuple(own), weight=weights[at])
                for at, own in clauses.items()
            ),
        )

    def groups(self, numbers: Floats, across_terms: bool = True) -> list[Group]:
        """The free numbers. Corners that coincide, such as a foot under a top, move together."""
        found: dict[object, Group] = defaultdict(list)
        for at, (number, value) in enumerate(zip(self.numbers, numbers.tolist(), strict=True)):
            if number.is_free:
                owner = number.variable if across_terms else (number.variable, number.term)
                found[(owner, value) if number.role is Role.PLACE else at].append(at)
        return list(found.values())

    def changed_groups(self, numbers: Floats) -> list[Group]:
        changed = numbers != self.start.numbers
        return [group for group in self.groups(numbers) if changed[group].any()]

    def changed_conclusions(self, candidate: Candidate) -> int:
        return sum(a != b for a, b in zip(candidate.terms, self.start.terms, strict=True))

    def _term_numbers(self, variable: str, term: Term) -> Iterator[Number]:
        is_free = not self.freedom.holds_term(variable, term.name)
        if isinstance(term.shape, Shape):
            for at, role in roles(term.shape).items():
                role = Role.COEFFICIENT if variable in self.freedom.unordered else role
                yield Number(role, term.shape.parameters[at], is_free, variable, term.name, at)
        else:
            for at, value in enumerate(self.formulas[variable, term.name].values):
                yield Number(Role.COEFFICIENT, value, is_free, variable, term.name, at)

    def _term(self, variable: str, term: Term, numbers: Floats) -> Term:
        own = self.of_term[variable, term.name]
        values = numbers[own].tolist()
        if not isinstance(term.shape, Shape):
            return Term(term.name, self.formulas[variable, term.name].formula(values))
        parameters = list(term.shape.parameters)
        for number, value in zip(self.numbers[own], values, strict=True):
            parameters[number.place] = value
        return Term(term.name, replace(term.shape, parameters=tuple(parameters)))
