"""An output's levels: the array in which the rules leave how strongly they conclude each term.

Where the order of steps allows it, all the rules for a term share one level. Elsewhere each rule
has its own.
"""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from fuzzyctl.fuzzy.controller import Controller, Output, Pooling, Term, value_accumulation
from fuzzyctl.fuzzy.operators import Operator
from fuzzyctl.fuzzy.shapes import Formula
from fuzzyctl.language.formats.c.terms import Terms


@dataclass
class Level:
    name: str  # of its index
    meaning: str
    term: Term
    activation: Operator
    value: float | Formula | None  # of a singleton or a Sugeno term


class Contribution(NamedTuple):
    level: Level
    height: float  # of a singleton, which the activation applies before rules accumulate


@dataclass
class Levels:
    output: Output
    array: str
    count: str
    operator: Operator  # by which rules that share a level accumulate
    items: list[Level] = field(default_factory=list)
    # By the place of a rule in the controller, and of the conclusion in the rule.
    contributions: dict[tuple[int, int], list[Contribution]] = field(default_factory=dict)


def plan_levels(controller: Controller, output: Output, terms: Terms) -> Levels:
    names = terms.identifier(output, "level"), terms.identifier(output, "levels").upper()
    levels, shared = Levels(output, *names, _pooling_operator(output)), dict[Hashable, Level]()
    by_name = {term.name: term for term in output.terms}
    for number, rule in enumerate(controller.rules):
        for place, conclusion in enumerate(rule.conclusions):
            if conclusion.variable != output.name or conclusion.term is None:
                continue
            term, own = by_name[conclusion.term], not _may_share(output, rule.activation)
            for value, height in _values(output, term):
                key: Hashable = (
                    (number, place) if own else _pool(output, term, value, rule.activation)
                )
                if key not in shared:
                    words = [terms.label(output, term), *[f"rule {number + 1}"] * own]
                    meaning = f"{output.name} IS {term.name}" + f", by rule {number + 1}" * own
                    name = terms.identifier(output, *words).upper()
                    shared[key] = Level(name, meaning, term, rule.activation, value)
                found = levels.contributions.setdefault((number, place), [])
                found.append(Contribution(shared[key], height))
    order = {term.name: at for at, term in enumerate(output.terms)}
    levels.items = sorted(
        shared.values(),
        key=lambda level: (0 if output.is_discrete else level.activation, order[level.term.name]),
    )
    return levels


def _may_share(output: Output, activation: Operator) -> bool:
    if output.is_discrete:
        return not output.is_tsukamoto
    adds_up = output.accumulation in (Operator.SUM, Operator.NSUM)
    return output.accumulation == Operator.MAX or (adds_up and activation == Operator.PROD)


def _pooling_operator(output: Output) -> Operator:
    """A level that is one rule's own starts at 0, which each of these leaves out."""
    if not output.is_discrete:
        return Operator.MAX if output.accumulation == Operator.MAX else Operator.SUM
    return value_accumulation(output)


def _values(output: Output, term: Term) -> Iterator[tuple[float | Formula | None, float]]:
    if not output.is_discrete or output.is_tsukamoto:
        yield None, 1.0
    elif not isinstance(term.shape, Formula):
        yield from term.shape.corners()
    else:
        first, *others = term.shape.postfix
        yield first if isinstance(first, float) and not others else term.shape, 1.0


def _pool(
    output: Output, term: Term, value: float | Formula | None, activation: Operator
) -> Hashable:
    if not output.is_discrete:
        return term.name, activation
    # An operation of a formula is an integer, and would be equal to a number.
    same = repr(value) if isinstance(value, Formula) else value
    return "" if output.pooling == Pooling.BY_VALUE else term.name, same
