"""Turns a controller into plain arrays, so that one compiled engine runs them all."""

import math
from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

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
    sigmoid_top,
    value_accumulation,
)
from fuzzyctl.fuzzy.gaussians.lowering import defuzzify_gaussians, has_closed_form
from fuzzyctl.fuzzy.intervals import Activation, area_settings, defuzzify_areas, settings
from fuzzyctl.fuzzy.operators import Arithmetic, Hedge, Operator
from fuzzyctl.fuzzy.shapes import Formula, Shape
from fuzzyctl.fuzzy.steps import (
    BLOCK,
    KIND,
    NUMBERS,
    SAMPLE_COUNT,
    SWITCHES,
    ZERO,
    Assembler,
    Program,
    Scratch,
    Step,
)

__all__ = ["Lowering", "Program", "Scratch", "lower", "lower_strengths", "scratch_for"]


def lower(controller: Controller) -> Program:
    """The program whose outputs are the controller's."""
    lowering = Lowering(controller)
    return lowering.finish(lowering.defuzzify_all())


def lower_strengths(controller: Controller) -> Program:
    """The program whose outputs are the strengths of the rules, weights included."""
    lowering = Lowering(controller)
    return lowering.finish(lowering.strengths)


def scratch_for(program: Program) -> Scratch:
    """Work space for one thread."""
    steps, parts = len(program.steps), len(program.parts)
    rows = np.zeros((steps + 2, BLOCK))
    members, switches = np.zeros(parts, np.int64), np.zeros((4, SWITCHES * parts))
    sampling = program.steps[program.steps[:, KIND] == Step.SAMPLES, NUMBERS]
    aggregate = np.zeros(int(program.numbers[sampling + SAMPLE_COUNT].max(initial=0)))
    return Scratch(rows, np.zeros(steps, np.int64), members, np.zeros(parts), switches, aggregate)


class Lowering:
    """A controller's steps up to its rules' conclusions. Each `int` here is a step's number."""

    def __init__(self, controller: Controller) -> None:
        self.controller = controller
        self.code = Assembler()
        self.outputs = {output.name: output for output in controller.outputs}
        self.values: dict[str, int] = {}
        self.degrees: dict[tuple[str, str | None], int] = {}
        self.clauses: dict[str, int] = {}  # of inputs, by their keys
        self.fired: dict[tuple[str, str | None], list[tuple[int, Operator]]] = defaultdict(list)
        for row, variable in enumerate(controller.inputs):
            self._set_value(variable, self.code.step(Step.READ, code=row))
            for term in variable.terms:
                assert isinstance(term.shape, Shape)
                degree = self.membership(self.values[variable.name], term.shape)
                self.degrees[variable.name, term.name] = degree
        self.strengths = [ZERO] * len(controller.rules)
        for index, rule, condition, conclusions in _firing_order(controller):
            strength = self.code.scaled(self._truth(condition, rule), rule.weight)
            self.strengths[index] = strength
            for conclusion in conclusions:
                level = self._hedged(strength, conclusion.hedges)
                # Even under NOT, a rule of strength 0 says nothing.
                if conclusion.hedges and conclusion.hedge(0.0) > 0:
                    fires = self.code.step(Step.ARITHMETIC, strength, ZERO, Arithmetic.CEIL)
                    level = self.code.joined([level, fires], Operator.MIN)
                self.fired[conclusion.variable, conclusion.term].append((level, rule.activation))

    def finish(self, results: list[int]) -> Program:
        for row, step in enumerate(results):
            self.code.step(Step.WRITE, step, code=row)
        return self.code.program()

    def defuzzify_all(self) -> list[int]:
        areas = [output for output in self.controller.outputs if not output.is_discrete]
        # One kernel runs the whole program, and it knows either closed forms or quadrature.
        in_closed_form = all(has_closed_form(o, self.activations(o)) for o in areas)
        for output in self.controller.outputs_in_order():
            self._defuzzify(output, in_closed_form)
        return [self.values[output.name] for output in self.controller.outputs]

    def weighted_values(self, output: Output) -> list[tuple[int, int, int, int]]:
        """The parts of a discrete output. Each begins with its weight and its value."""
        return self._inverses(output) if output.is_tsukamoto else self._weights(output)

    def _defuzzify(self, output: Output, in_closed_form: bool) -> None:
        if output.is_discrete:
            parts = self.code.parts(self.weighted_values(output))
            value = self.code.step(Step.DISCRETE, *parts, output.method, settings(output))
        elif output.samples:
            value = _defuzzify_samples(self.code, output, self.activations(output))
        else:
            defuzzify = defuzzify_gaussians if in_closed_form else defuzzify_areas
            value = defuzzify(self.code, output, self.activations(output))
        self._set_value(output, value)

    def _set_value(self, variable: Variable, step: int) -> None:
        if variable.clamped:
            for end, code in ((variable.low, Arithmetic.MAX), (variable.high, Arithmetic.MIN)):
                step = self.code.step(Step.ARITHMETIC, step, self.code.constant(end), code)
        self.values[variable.name] = step

    def membership(self, x: int, shape: Shape) -> int:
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
            self.clauses[condition.key] = self._hedged(
                self.degrees.get(key, ZERO), condition.hedges
            )
            return self.clauses[condition.key]
        if isinstance(condition, Not):
            return self._hedged(self._truth(condition.operand, rule), (Hedge.NOT,))
        operator = rule.conjunction if isinstance(condition, And) else rule.disjunction
        truths = [
            (isinstance(part, Is) and self.clauses.get(part.key)) or self._truth(part, rule)
            for part in condition.operands
        ]
        return self.code.joined(truths, operator)

    def _hedged(self, step: int, hedges: tuple[Hedge, ...]) -> int:
        for hedge in reversed(hedges):
            step = self.code.step(Step.HEDGE, step, code=hedge)
        return step

    def activations(self, output: Output) -> list[Activation]:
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
        operator = value_accumulation(output)
        return [(self.code.joined(pools[key], operator), key[0], 0, 0) for key in pools]

    def _inverses(self, output: Output) -> list[tuple[int, int, int, int]]:
        """Each rule has a value of its own: where its term has its level."""
        weights = []
        for term in output.terms:
            shape = term.shape
            assert isinstance(shape, Shape)
            numbers = *shape.parameters, sigmoid_top(output, shape), 0.0, shape.height
            for level, _ in self.fired[output.name, term.name]:
                value = self.code.step(Step.INVERSE, level, 0, shape.kind, numbers)
                weights.append((level, value, 0, 0))
        return weights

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


class _Firing(NamedTuple):
    place: int  # among the file's rules
    rule: Rule
    condition: Condition  # normalised
    conclusions: tuple[Is, ...]


def _firing_order(controller: Controller) -> list[_Firing]:
    """Sums round by the order of their terms, so rules go in an order that is not the file's."""
    forms = [normalised(rule.condition) for rule in controller.rules]
    firings = [_Firing(at, r, forms[at][1], r.conclusions) for at, r in enumerate(controller.rules)]
    if controller.chained_outputs():
        return firings

    def key(firing: _Firing) -> tuple[object, ...]:
        place, rule, _, conclusions = firing
        operators = rule.conjunction, rule.disjunction, rule.activation
        return forms[place][0], rule.weight, conclusions[0].hedges, operators

    singly = (
        _Firing(f.place, f.rule, f.condition, (one,)) for f in firings for one in f.conclusions
    )
    return sorted(singly, key=key)


def _defuzzify_samples(code: Assembler, output: Output, activations: list[Activation]) -> int:
    grid, stored = output.grid, {}
    for shape in dict.fromkeys(activation.shape for activation in activations):
        degrees = shape.degrees(grid)
        above = [at for at, degree in enumerate(degrees) if degree > 0]
        first, end = (above[0], above[-1] + 1) if above else (0, 0)
        stored[shape] = code.store((first, end, *degrees[first:end]))
    parts = code.parts(
        (level, operator, 0, stored[shape]) for level, operator, shape in activations
    )
    return code.step(
        Step.SAMPLES, *parts, output.method, (*area_settings(output), len(grid), *grid)
    )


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
