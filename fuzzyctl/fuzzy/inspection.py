"""The engine's intermediate results at one point: what lies between the inputs and the outputs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.fuzzy.batches import run_columns
from fuzzyctl.fuzzy.controller import Controller, Output, area_accumulation
from fuzzyctl.fuzzy.operators import Hedge, Operator
from fuzzyctl.fuzzy.program import Lowering, Program
from fuzzyctl.fuzzy.steps import Step


class WeightedValue(NamedTuple):
    term: int  # its position among the output's terms
    weight: float
    value: float


@dataclass(frozen=True)
class OutputState:
    value: float
    levels: list[float]  # for each term, the highest that a rule gives it
    weighted: list[WeightedValue]  # of a discrete output, those whose weight is above 0

    @property
    def is_set(self) -> bool:
        return any(level > 0 for level in self.levels)


@dataclass(frozen=True)
class Inspection:
    """Everything is in the controller's order."""

    memberships: list[list[float]]  # for each input, by term
    strengths: list[float]
    outputs: list[OutputState]


class _WeightedSteps(NamedTuple):
    term: int
    weight: int
    value: int


class Inspector:
    """Runs the steps that `lower` gives, and reads off the result of each. Threads may share it."""

    def __init__(self, controller: Controller) -> None:
        self._controller = controller
        lowering = Lowering(controller)
        self._values, self._strengths = lowering.defuzzify_all(), lowering.strengths
        self._degrees = [
            [lowering.degrees[variable.name, term.name] for term in variable.terms]
            for variable in controller.inputs
        ]
        self._levels = [_levels(lowering, output) for output in controller.outputs]
        self._weighted = [_weighted(lowering, output) for output in controller.outputs]
        wanted = {*self._values, *self._strengths}.union(*self._degrees, *self._levels)
        wanted.update(s for own in self._weighted for w in own for s in (w.weight, w.value))
        self._steps = sorted(wanted)
        self._program = lowering.finish(self._steps)

    def at(self, point: Sequence[float]) -> Inspection:
        results = run_columns(self._program, [np.array([x]) for x in point], len(self._steps))
        found = dict(zip(self._steps, results.ravel().tolist(), strict=True))
        outputs = [
            OutputState(
                found[value],
                [found[step] for step in levels],
                [WeightedValue(term, found[w], found[v]) for term, w, v in parts if found[w] > 0],
            )
            for value, levels, parts in zip(self._values, self._levels, self._weighted, strict=True)
        ]
        memberships = [[found[step] for step in steps] for steps in self._degrees]
        return Inspection(memberships, [found[step] for step in self._strengths], outputs)

    def aggregate(self, output: Output, point: Sequence[float], xs: Floats) -> Floats:
        """The degree of each of `xs` in the fuzzy set that an output with areas has at a point."""
        columns = np.broadcast_arrays(*point, xs)
        found = run_columns(self._aggregates, columns, len(self._areas))
        degrees: Floats = found[self._areas.index(output)]
        return (
            degrees / max(1.0, degrees.max()) if output.accumulation == Operator.NSUM else degrees
        )

    @cached_property
    def _areas(self) -> list[Output]:
        return [output for output in self._controller.outputs if not output.is_discrete]

    @cached_property
    def _aggregates(self) -> Program:
        """It has one more input: the value whose degree is asked for."""
        lowering = Lowering(self._controller)
        x = lowering.code.step(Step.READ, code=len(self._controller.inputs))
        return lowering.finish([_aggregate(lowering, output, x) for output in self._areas])


def _levels(lowering: Lowering, output: Output) -> list[int]:
    fired = (lowering.fired[output.name, term.name] for term in output.terms)
    return [lowering.code.joined((level for level, _ in own), Operator.MAX) for own in fired]


def _weighted(lowering: Lowering, output: Output) -> list[_WeightedSteps]:
    return [
        _WeightedSteps(index, weight, value)
        for index, term in enumerate(output.terms if output.is_discrete else ())
        for weight, value, *_ in lowering.weighted_values(replace(output, terms=(term,)))
    ]


def _aggregate(lowering: Lowering, output: Output, x: int) -> int:
    code, activated = lowering.code, []
    for level, operator, shape in lowering.activations(output):
        degree = lowering.membership(x, replace(shape, inverted=False))
        if shape.inverted:
            degree = code.step(Step.HEDGE, degree, code=Hedge.NOT)
        activated.append(code.joined([level, degree], operator))
    return code.joined(activated, area_accumulation(output))
