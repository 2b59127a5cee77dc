"""Other ways to say the same, for targets that lack a way of saying it."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TypeVar

from fuzzyctl.fuzzy.controller import (
    And,
    Condition,
    Controller,
    Defuzzifier,
    Is,
    Not,
    Or,
    Output,
    Pooling,
    Rule,
    Term,
    Variable,
    connectives,
)
from fuzzyctl.fuzzy.operators import DUALS, Hedge, Operator
from fuzzyctl.fuzzy.shapes import Formula

AnyVariable = TypeVar("AnyVariable", bound=Variable)
_BY_POSITION = [Defuzzifier.LEFT_MAXIMUM, Defuzzifier.RIGHT_MAXIMUM]
_BY_MAGNITUDE = [Defuzzifier.SMALLEST_MAXIMUM, Defuzzifier.LARGEST_MAXIMUM]


def without_prefix_not(rule: Rule) -> Rule | None:
    """By De Morgan's laws, which hold only if the operators that take part are a dual pair."""
    used = connectives(rule.condition)
    conjunction = rule.conjunction if And in used else DUALS.get(rule.disjunction)
    disjunction = rule.disjunction if Or in used else DUALS.get(rule.conjunction)
    negates_a_group = False

    def pushed(condition: Condition, negated: bool) -> Condition:
        nonlocal negates_a_group
        if isinstance(condition, Is):
            return replace(condition, hedges=(Hedge.NOT,) * negated + condition.hedges)
        if isinstance(condition, Not):
            return pushed(condition.operand, not negated)
        negates_a_group |= negated
        operands = tuple([pushed(operand, negated) for operand in condition.operands])
        return And(operands) if isinstance(condition, And) != negated else Or(operands)

    rule = replace(rule, condition=pushed(rule.condition, False))
    if not negates_a_group:
        return rule
    if conjunction is None or disjunction is None or DUALS[conjunction] != disjunction:
        return None
    return replace(rule, conjunction=conjunction, disjunction=disjunction)


def method_by_position(output: Output) -> Defuzzifier:
    """The leftmost or rightmost maximum for one by magnitude, where they are the same."""
    return _counterpart(output, _BY_MAGNITUDE, _BY_POSITION)


def method_by_magnitude(output: Output) -> Defuzzifier:
    return _counterpart(output, _BY_POSITION, _BY_MAGNITUDE)


def _counterpart(output: Output, own: list[Defuzzifier], other: list[Defuzzifier]) -> Defuzzifier:
    if output.method not in own or output.is_discrete or output.low < 0 < output.high:
        return output.method
    return (other if output.low >= 0 else other[::-1])[own.index(output.method)]


def pooled_by_or(controller: Controller, output: Output) -> Controller:
    """Rules that accumulate on one singleton, as one rule with OR. Unchanged if that fails."""
    if not output.is_crisp or controller.chained_outputs() or output.accumulation not in DUALS:
        return controller
    by_value = output.pooling == Pooling.BY_VALUE
    pool_of: dict[str | None, object] = {
        t.name: t.shape if by_value else t.name for t in output.terms
    }
    pools: dict[object, list[Rule]] = defaultdict(list)
    rules = []
    for rule in controller.rules:
        for part in rule.conclusions:
            if part.variable == output.name:
                pools[pool_of[part.term]].append(replace(rule, conclusions=(part,)))
        if others := tuple(part for part in rule.conclusions if part.variable != output.name):
            rules.append(replace(rule, conclusions=others))
    for pool in pools.values():
        if not (merged := _merged(pool, output.accumulation)):
            return controller
        rules.append(merged)
    return replace(controller, rules=tuple(rules))


def _merged(pool: list[Rule], operator: Operator) -> Rule | None:
    first = pool[0]
    if len(pool) == 1:
        return first
    conjunctions = {rule.conjunction for rule in pool if And in connectives(rule.condition)}
    weight = first.weight if operator == Operator.MAX else 1
    for rule in pool:
        other_or = Or in connectives(rule.condition) and rule.disjunction != operator
        if other_or or rule.weight != weight or rule.conclusions[0].hedges or len(conjunctions) > 1:
            return None
    conjunction = min(conjunctions, default=first.conjunction)
    condition = Or(tuple(rule.condition for rule in pool))
    return replace(first, condition=condition, conjunction=conjunction, disjunction=operator)


def renamed(controller: Controller, is_fit: Callable[[str], bool], notes: list[str]) -> Controller:
    """With an underscore for the characters, or beside a name, that the target cannot take."""

    def fitted(names: Iterable[str]) -> dict[str, str]:
        new = {name: name for name in names}
        for name in [name for name in new if not is_fit(name)]:
            text = re.sub(r"\W+", "_", name).strip("_") or "_"
            text = f"_{text}" if text[0].isdigit() else text
            while text in new.values() or (not is_fit(text) and is_fit(f"{text}_")):
                text += "_"
            new[name] = text
            notes.append(f'"{name}" is written as {text}')
        return new

    every: list[Variable] = [*controller.inputs, *controller.outputs]
    variables = fitted(variable.name for variable in every)
    terms = {variable.name: fitted(term.name for term in variable.terms) for variable in every}

    def new_term(owner: str, term: Term) -> Term:
        shape = term.shape
        if isinstance(shape, Formula):
            shape = Formula(tuple(variables[i] if isinstance(i, str) else i for i in shape.postfix))
        return replace(term, name=terms[owner][term.name], shape=shape)

    def new_variable(old: AnyVariable) -> AnyVariable:
        new_terms = tuple(new_term(old.name, term) for term in old.terms)
        return replace(old, name=variables[old.name], terms=new_terms)

    def new_clause(old: Is) -> Is:
        return Is(variables[old.variable], old.term and terms[old.variable][old.term], old.hedges)

    def new_condition(old: Condition) -> Condition:
        if isinstance(old, Is):
            return new_clause(old)
        if isinstance(old, Not):
            return Not(new_condition(old.operand))
        return type(old)(tuple([new_condition(operand) for operand in old.operands]))

    def new_rule(old: Rule) -> Rule:
        conclusions = tuple(map(new_clause, old.conclusions))
        return replace(old, condition=new_condition(old.condition), conclusions=conclusions)

    return Controller(
        controller.name,
        tuple(map(new_variable, controller.inputs)),
        tuple(map(new_variable, controller.outputs)),
        tuple(map(new_rule, controller.rules)),
    )
