"""Turns a controller into plain arrays, so that one compiled engine runs them all."""

import math
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

import numpy as np

from fuzzyctl.fuzzy.controller import (
    And,
    Condition,
    Controller,
    Is,
    Not,
    Output,
    Pooling,
    Rule,
    Variable,
    normalised,
)
from fuzzyctl.fuzzy.intervals import Activation, defuzzify_areas, settings
from fuzzyctl.fuzzy.operators import Arithmetic, Hedge, Operator
from fuzzyctl.fuzzy.shapes import Formula, Shape
from fuzzyctl.fuzzy.steps import BLOCK, SWITCHES, ZERO, Assembler, Program, Scratch, Step

__all__ = ["Program", "Scratch", "lower", "lower_strengths", "scratch_for"]


def lower(controller: Controller) -> Program:
    """The program whose outputs are the controller's."""
    lowering = _Lowering(controller)
    for output in controller.outputs_in_order():
        lowering.defuzzify(output)
    return lowering.finish([lowering.values[output.name] for output in controller.outputs])


def lower_strengths(controller: Controller) -> Program:
    """The program whose outputs are the strengths of the rules, weights included."""
    lowering = _Lowering(controller)
    return lowering.finish(lowering.strengths)


def scratch_for(program: Program) -> Scratch:
    """Work space for one thread."""
    steps, parts = len(program.steps), len(program.parts)
    rows = np.zeros((steps + 2, BLOCK))
    members, switches = np.zeros(parts, np.int64), np.zeros((4, SWITCHES * parts))
    return Scratch(rows, np.zeros(steps, np.int64), members, np.zeros(parts), switches)


class _Lowering:
    def __init__(self, controller: Controller) -> None:
        self.code = Assembler()
        self.outputs = {output.name: output for output in controller.outputs}
        self.values: dict[str, int] = {}
        self.degrees: dict[tuple[str, str | None], int] = {}
        self.fired: dict[tuple[str, str | None], list[tuple[int, Operator]]] = defaultdict(list)
        for row, variable in enumerate(controller.inputs):
            self._set_value(variable, self.code.step(Step.READ, code=row))
            for term in variable.terms:
                assert isinstance(term.shape, Shape)
                degree = self._membership(self.values[variable.name], term.shape)
                self.degrees[variable.name, term.name] = degree
        self.strengths = [ZERO] * len(controller.rules)
        for index, rule, conclusions in _firing_order(controller):
            strength = self.code.scaled(self._truth(rule.condition, rule), rule.weight)
            self.strengths[index] = strength
            for conclusion in conclusions:
                level = self._hedged(strength, conclusion.hedges)
                if conclusion.hedge(0.0) > 0:  # even under NOT, a rule of strength 0 says nothing
                    fires = self.code.step(Step.ARITHMETIC, strength, ZERO, Arithmetic.CEIL)
                    level = self.code.joined([level, fires], Operator.MIN)
                self.fired[conclusion.variable, conclusion.term].append((level, rule.activation))

    def finish(self, results: list[int]) -> Program:
        for row, step in enumerate(results):
            self.code.step(Step.WRITE, step, code=row)
        return self.code.program()

    def defuzzify(self, output: Output) -> None:
        if output.is_discrete:
            parts = self.code.parts(self._weights(output))
            value = self.code.step(Step.DISCRETE, *parts, output.method, settings(output))
        else:
            value = defuzzify_areas(self.code, output, self._activations(output))
        self._set_value(output, value)

    def _set_value(self, variable: Variable, step: int) -> None:
        if variable.clamped:
            for end, code in ((variable.low, Arithmetic.MAX), (variable.high, Arithmetic.MIN)):
                step = self.code.step(Step.ARITHMETIC, step, self.code.constant(end), code)
        self.values[variable.name] = step

    def _membership(self, x: int, shape: Shape) -> int:
        if shape.is_curve:
            return self.code.step(Step.CURVE, x, 0, shape.kind, (*shape.padded, shape.height))
        lines = _lines(shape)
        return self.code.step(Step.LINES, x, 0, len(lines), tuple(n for ns in lines for n in ns))

    def _truth(self, condition: Condition, rule: Rule) -> int:
        if isinstance(condition, Is):
            key = condition.variable, condition.term
            if output := self.outputs.get(condition.variable):
                so_far = (level for level, _ in self.fired[key])
                return self._hedged(self.code.joined(so_far, output.accumulation), condition.hedges)
            return self._hedged(self.degrees.get(key, ZERO), condition.hedges)
        if isinstance(condition, Not):
            return self._hedged(self._truth(condition.operand, rule), (Hedge.NOT,))
        operator = rule.conjunction if isinstance(condition, And) else rule.disjunction
        return self.code.joined([self._truth(part, rule) for part in condition.operands], operator)

    def _hedged(self, step: int, hedges: tuple[Hedge, ...]) -> int:
        for hedge in reversed(hedges):
            step = self.code.step(Step.HEDGE, step, code=hedge)
        return step

    def _activations(self, output: Output) -> list[Activation]:
        activations = []
        for term in output.terms:
            assert isinstance(term.shape, Shape)
            fired = self.fired[output.name, term.name]
            for operator in sorted({operator for _, operator in fired}):
                levels = [level for level, other in fired if other == operator]
                adds_up = operator == Operator.PROD and output.accumulation == Operator.SUM
                if output.accumulation == Operator.MAX or adds_up:  # then one level serves a term
                    levels = [self.code.joined(levels, output.accumulation)]
                activations += [Activation(level, operator, term.shape) for level in levels]
        return activations

    def _weights(self, output: Output) -> list[tuple[int, int, int, int]]:
        pools: dict[tuple[int, str], list[int]] = defaultdict(list)
        for term in output.terms:
            pool = "" if output.pooling == Pooling.BY_VALUE else term.name
            for value, height in self._values(term.shape):
                for level, operator in self.fired[output.name, term.name]:
                    pools[value, pool].append(self.code.scaled(level, height, operator))
        adds_up = output.pooling == Pooling.NONE or output.accumulation == Operator.NSUM
        operator = Operator.SUM if adds_up else output.accumulation
        return [(self.code.joined(pools[key], operator), key[0], 0, 0) for key in pools]

    def _values(self, shape: Shape | Formula) -> list[tuple[int, float]]:
        if isinstance(shape, Shape):
            return [(self.code.constant(x), height) for x, height in shape.corners()]
        stack: list[int] = []
        for item in shape.postfix:
            if isinstance(item, Arithmetic):
                second = stack.pop() if item.arity == 2 else ZERO
                stack.append(self.code.step(Step.ARITHMETIC, stack.pop(), second, item))
            elif isinstance(item, str):
                stack.append(self.values[item])
            else:
                stack.append(self.code.constant(item))
        return [(stack.pop(), 1.0)]


def _firing_order(controller: Controller) -> list[tuple[int, Rule, tuple[Is, ...]]]:
    """Sums round by the order of their terms, so rules go in an order that is not the file's."""
    forms = [normalised(rule.condition) for rule in controller.rules]
    rules = [replace(r, condition=f[1]) for r, f in zip(controller.rules, forms, strict=True)]
    if controller.chained_outputs():
        return [(index, rule, rule.conclusions) for index, rule in enumerate(rules)]

    def key(clause: tuple[int, Rule, tuple[Is, ...]]) -> tuple[object, ...]:
        index, rule, conclusions = clause
        operators = rule.conjunction, rule.disjunction, rule.activation
        return forms[index][0], rule.weight, conclusions[0].hedges, operators

    return sorted(((i, r, (one,)) for i, r in enumerate(rules) for one in r.conclusions), key=key)


def _lines(shape: Shape) -> list[tuple[float, ...]]:
    """Each line starts from its lower end, so that a degree of 0 comes out as exactly 0."""
    corners = shape.corners()
    if shape.is_discrete:
        return [(x, x, 0.0, 1.0, y, 0.0) for x, y in corners]
    lines: list[tuple[float, ...]] = []
    ends = [(-math.inf, corners[0][1]), *corners, (math.inf, corners[-1][1])]
    for (x0, y0), (x1, y1) in pairwise(ends):
        if x0 != x1 and y0 != y1:
            foot, top = (x0, x1) if y0 < y1 else (x1, x0)
            lines.append((x0, x1, foot, top - foot, min(y0, y1), abs(y1 - y0)))
        elif y0 or y1:
            lines.append((x0, x1, 0.0, 1.0, max(y0, y1), 0.0))
    return lines
