"""A model's outputs on fixed samples, for one candidate after another.

Most candidates differ from the last in one number or one conclusion. So the engine runs in three
stages, each a small controller of its own, and a stage runs again only if its part has changed:
inputs to degrees of membership, degrees to strengths of rules, and strengths to an output.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.fuzzy.batches import rule_strengths, run_columns
from fuzzyctl.fuzzy.controller import (
    Condition,
    Controller,
    Defuzzifier,
    Is,
    Not,
    Output,
    Pooling,
    Rule,
    Term,
    Variable,
    formula_names,
)
from fuzzyctl.fuzzy.operators import Operator
from fuzzyctl.fuzzy.program import Program, lower, lower_strengths
from fuzzyctl.fuzzy.shapes import Kind, Shape
from fuzzyctl.tuning.fitting.model import Candidate, Model

# The degree of a value in this term is the value, exactly: the top is a power of two.
_ITSELF = Term("itself", Shape(Kind.POINTS, (0.0, 0.0, 2.0**30, 2.0**30)))
_UNUSED = (Is("#", None),)  # conclusions for a rule of which only the strength is wanted


class _Level(NamedTuple):
    """An input of the last stage: how strongly one rule, or several together, conclude a term."""

    clause: Is
    activation: Operator


class Predictor:
    """Runs each candidate's whole controller, which suits any model."""

    def __init__(self, model: Model, inputs: Mapping[str, Floats], outputs: Sequence[str]) -> None:
        self.model, self.inputs, self.outputs = model, inputs, outputs

    def __call__(self, candidate: Candidate) -> Floats:
        """A row for each of `outputs`."""
        controller = self.model.controller_of(candidate)
        columns = [self.inputs[variable.name] for variable in controller.inputs]
        rows = run_columns(lower(controller), columns, len(controller.outputs))
        names = [output.name for output in controller.outputs]
        return rows[[names.index(name) for name in self.outputs]]


class StagedPredictor(Predictor):
    """For models in which no output is read by a rule or a formula."""

    def __init__(self, model: Model, inputs: Mapping[str, Floats], outputs: Sequence[str]) -> None:
        super().__init__(model, inputs, outputs)
        start = model.controller
        self._outputs = {output.name: output for output in start.outputs}
        self._size = len(next(iter(inputs.values())))
        self._strengths_program = lower_strengths(_reading_degrees(start))
        self._conclusions = {
            name: [(at, c) for at, c in enumerate(model.conclusions) if c.clause.variable == name]
            for name in outputs
        }
        self._pooling = {name: self._pooling_of(self._outputs[name]) for name in outputs}
        # Keys hold the numbers as bytes. The caches are small, as their values are long.
        self._degrees = lru_cache(2 * len(start.inputs))(self._find_degrees)
        self._strengths = lru_cache(2)(self._find_strengths)
        self._pooled = lru_cache(64)(self._find_pooled)
        self._last_stage = lru_cache(4 * len(outputs))(self._find_last_stage)
        self._output = lru_cache(2 * len(outputs))(self._find_output)

    def __call__(self, candidate: Candidate) -> Floats:
        numbers, model = candidate.numbers, self.model
        inputs, weights = numbers[model.of_inputs].tobytes(), numbers[model.of_weights].tobytes()
        rows = []
        for name, own in self._conclusions.items():
            terms = tuple(candidate.terms[at] for at, _ in own)
            output = numbers[model.of_variable[name]].tobytes()
            rows.append(self._output(name, inputs, weights, output, terms))
        return np.array(rows)

    def strengths(self, candidate: Candidate) -> Floats:
        """A row for each rule, empty cells included."""
        numbers, model = candidate.numbers, self.model
        unweighted = self._strengths(numbers[model.of_inputs].tobytes())
        return unweighted * numbers[model.of_weights, None]

    def values(self, candidate: Candidate, name: str) -> dict[str, Floats]:
        """What the output is where one term alone is concluded: by sample, or one for all."""
        output = self.model.variable(self._outputs[name], candidate.numbers)
        found = {}
        for term in output.terms:
            alone = replace(output, terms=(term,))
            program = self._lowered(alone, [_Level(Is(name, term.name), Operator.MIN)])
            size = self._size if formula_names(alone) else 1
            columns = [
                np.full(size, 0.5 if output.is_tsukamoto else 1.0),
                *(self.inputs[v.name] for v in self._read_by(alone)),
            ]
            found[term.name] = run_columns(program, columns, 1)[0]
        return found

    def shares(self, candidate: Candidate, name: str) -> dict[str, Floats] | None:
        """Each term's factor in an output that is a weighted sum of values; else None."""
        output, pooling = self._outputs[name], self._pooling[name]
        if not (pooling and output.is_discrete and output.method <= Defuzzifier.WEIGHTED_SUM):
            return None
        strengths, rules = self.strengths(candidate), defaultdict(list)
        for at, conclusion in self._conclusions[name]:
            rules[candidate.terms[at]].append(conclusion.rule)
        levels = {
            t.name: pooling.reduce(strengths[rules[t.name]], initial=0.0) for t in output.terms
        }
        total = sum(levels.values()) if output.method == Defuzzifier.CENTROID else 1.0
        divisor = np.where(total, total, 1.0)
        return {term: level / divisor for term, level in levels.items()}

    def _pooling_of(self, output: Output) -> np.ufunc | None:
        """How the rules for one term can be made one, if they can."""
        own = [conclusion for _, conclusion in self._conclusions[output.name]]
        activations = {self.model.controller.rules[c.rule].activation for c in own}
        adds_up = output.accumulation in (Operator.SUM, Operator.NSUM)
        if activations - {Operator.MIN, Operator.PROD} or any(c.clause.hedges for c in own):
            return None
        if output.is_tsukamoto or not own:
            return None
        if output.is_discrete and (adds_up or output.pooling == Pooling.NONE):
            return np.add if output.is_crisp else None
        if len(activations) == 1 and output.accumulation == Operator.MAX:
            return np.maximum
        return np.add if adds_up and activations == {Operator.PROD} else None

    def _numbers_with(self, part: slice, values: bytes) -> Floats:
        numbers = self.model.start.numbers.copy()
        numbers[part] = np.frombuffer(values)
        return numbers

    def _find_degrees(self, name: str, values: bytes) -> Floats:
        numbers = self._numbers_with(self.model.of_variable[name], values)
        variable = self.model.variable(self.model.variables[name], numbers)
        rules = tuple(Rule(Is(name, term.name), _UNUSED) for term in variable.terms)
        return rule_strengths(Controller("", (variable,), (), rules), [self.inputs[name]])

    def _find_strengths(self, inputs: bytes) -> Floats:
        numbers, start = np.frombuffer(inputs), self.model.controller
        degrees = [np.ones(self._size)]
        for name in (variable.name for variable in start.inputs if variable.terms):
            degrees += list(self._degrees(name, numbers[self.model.of_variable[name]].tobytes()))
        return run_columns(self._strengths_program, degrees, len(start.rules))

    def _find_pooled(
        self, name: str, inputs: bytes, rules: tuple[int, ...], weights: bytes
    ) -> Floats:
        strengths = self._strengths(inputs)[list(rules)]
        strengths *= np.frombuffer(weights)[:, None]
        pooled: Floats = (self._pooling[name] or np.add).reduce(strengths, initial=0.0)
        return pooled

    def _find_output(
        self, name: str, inputs: bytes, weights: bytes, output: bytes, terms: tuple[str | None, ...]
    ) -> Floats:
        own = [conclusion for _, conclusion in self._conclusions[name]]
        groups: dict[str | None, list[int]] = defaultdict(list)
        for conclusion, term in zip(own, terms, strict=True):
            groups[term].append(conclusion.rule)
        pools: list[Sequence[int]]
        if self._pooling[name]:
            pools = [groups[term.name] for term in self._outputs[name].terms]
        else:
            pools = [[c.rule] for c, term in zip(own, terms, strict=True) if term]
        factors = np.frombuffer(weights)
        columns = [self._pooled(name, inputs, tuple(p), factors[p].tobytes()) for p in pools]
        program, read = self._last_stage(name, output, None if self._pooling[name] else terms)
        columns += [self.inputs[variable.name] for variable in read]
        row: Floats = run_columns(program, columns or [np.ones(self._size)], 1)[0]
        return row

    def _find_last_stage(
        self, name: str, values: bytes, terms: tuple[str | None, ...] | None
    ) -> tuple[Program, list[Variable]]:
        """With a level for each of the conclusions' `terms`, or else each of the output's."""
        numbers = self._numbers_with(self.model.of_variable[name], values)
        output = self.model.variable(self._outputs[name], numbers)
        rules = self.model.controller.rules
        own = [_Level(c.clause, rules[c.rule].activation) for _, c in self._conclusions[name]]
        if terms is None:
            activation = Operator.PROD if output.is_discrete else own[0].activation
            levels = [_Level(Is(name, term.name), activation) for term in output.terms]
        else:
            pairs = ((level, term) for level, term in zip(own, terms, strict=True) if term)
            levels = [_Level(replace(old.clause, term=t), old.activation) for old, t in pairs]
        return self._lowered(output, levels), self._read_by(output)

    def _lowered(self, output: Output, levels: Sequence[_Level]) -> Program:
        inputs = [_passed_on(str(at)) for at in range(len(levels))]
        rules = (
            Rule(Is(given.name, _ITSELF.name), (level.clause,), activation=level.activation)
            for given, level in zip(inputs, levels, strict=True)
        )
        return lower(Controller("", (*inputs, *self._read_by(output)), (output,), tuple(rules)))

    def _read_by(self, output: Output) -> list[Variable]:
        names = set(formula_names(output))
        return [replace(v, terms=()) for v in self.model.controller.inputs if v.name in names]


def predictor_for(model: Model, inputs: Mapping[str, Floats], outputs: Sequence[str]) -> Predictor:
    controller = model.controller
    read = {name for output in controller.outputs for name in formula_names(output)}
    is_chained = controller.chained_outputs() or read & {o.name for o in controller.outputs}
    return (Predictor if is_chained else StagedPredictor)(model, inputs, outputs)


def _passed_on(*words: str | None) -> Variable:
    """An input that stands for a degree. No variable of a file can have such a name."""
    return Variable(f"#{words}", 0.0, 1.0, (_ITSELF,))


def _reading_degrees(controller: Controller) -> Controller:
    """Its rules without weights or conclusions. Its inputs are a 1, and each term's degree."""
    one = _passed_on()

    def rewritten(condition: Condition) -> Condition:
        if isinstance(condition, Not):
            return Not(rewritten(condition.operand))
        if not isinstance(condition, Is):
            return type(condition)(tuple(map(rewritten, condition.operands)))
        given = _passed_on(condition.variable, condition.term) if condition.term else one
        return Is(given.name, _ITSELF.name, condition.hedges)

    degrees = [_passed_on(v.name, term.name) for v in controller.inputs for term in v.terms]
    rules = (
        replace(rule, condition=rewritten(rule.condition), conclusions=_UNUSED, weight=1.0)
        for rule in controller.rules
    )
    return Controller("", (one, *degrees), (), tuple(rules))
