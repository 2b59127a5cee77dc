"""A controller as the engine runs it: a list of steps, each of which makes a row of numbers."""

from collections.abc import Iterable
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fuzzyctl.fuzzy.operators import Operator

BLOCK = 64  # points at a time: enough to vectorise, and few enough that rows stay in the cache
ZERO = 0  # both the first step and the first row: all zeros
SWITCHES = 4  # for each fired term: two in its activation and two in its accumulation
LEAST, MOST = 5, 6  # among a member's numbers


class Step(IntEnum):
    """`a` and `b` are earlier steps, or else the first and the end of a run of parts."""

    READ = 0  # input `code`
    WRITE = 1  # a, to output `code`
    CONSTANT = 2  # numbers: the value
    LINES = 3  # of a, `code` of them; numbers for each: left, right, foot, run, floor, rise
    CURVE = 4  # of a, of kind `code`; numbers: four parameters and the height
    AND = 5  # a and b, by the t-norm `code`
    OR = 6  # a or b, by the s-norm `code`
    HEDGE = 7  # of a
    ARITHMETIC = 8  # of a and b
    # These defuzzify by the method `code`; numbers: default, centre, accumulation, range's width.
    BANDS = 9  # parts: level, level of the lines above, -, at (floor, rise, width, middle, lean)
    DISCRETE = 10  # parts: weight, value, -, -
    AGGREGATE = 11  # parts: first member, end of members, is it straight, at (left, right)
    # A member is a part too: level, activation, kind of shape, at (five numbers as for CURVE, or
    # a line's two ends and three zeros; then its least and greatest degree in the interval).


class Program(NamedTuple):
    steps: NDArray[np.int64]  # rows of: Step, a, b, code, where its numbers are at
    parts: NDArray[np.int64]  # rows of four, as the step that owns them says
    numbers: NDArray[np.float64]


class Scratch(NamedTuple):
    rows: NDArray[np.float64]
    row_of: NDArray[np.int64]  # for each step, in the current block
    members: NDArray[np.int64]  # the parts that fired, at the current point
    levels: NDArray[np.float64]  # and how strongly
    switches: NDArray[np.float64]


class Assembler:
    """Collects steps. Asking twice for the same one gives the first, so rules share work."""

    def __init__(self) -> None:
        self._steps: dict[tuple[int, ...], int] = {(Step.CONSTANT, 0, 0, 0, 0): ZERO}
        self._parts: list[tuple[int, int, int, int]] = []
        self._numbers = [0.0]
        self._places: dict[tuple[float, ...], int] = {(0.0,): 0, (): 0}

    def step(
        self, kind: Step, a: int = 0, b: int = 0, code: int = 0, numbers: tuple[float, ...] = ()
    ) -> int:
        return self._steps.setdefault((kind, a, b, code, self.store(numbers)), len(self._steps))

    def constant(self, value: float) -> int:
        return self.step(Step.CONSTANT, numbers=(value,))

    def scaled(self, step: int, factor: float, operator: Operator = Operator.PROD) -> int:
        return step if factor == 1 else self.step(Step.AND, step, self.constant(factor), operator)

    def joined(self, steps: Iterable[int], operator: Operator) -> int:
        kind = Step.AND if operator < Operator.MAX else Step.OR
        total, *others = list(steps) or [ZERO]
        for step in others:
            total = self.step(kind, total, step, operator)
        return total

    def store(self, numbers: tuple[float, ...]) -> int:
        if numbers not in self._places:
            self._places[numbers] = len(self._numbers)
            self._numbers += numbers
        return self._places[numbers]

    def parts(self, parts: Iterable[tuple[int, int, int, int]]) -> tuple[int, int]:
        first = len(self._parts)
        self._parts += parts
        return first, len(self._parts)

    def program(self) -> Program:
        return Program(
            np.array(list(self._steps), np.int64),
            np.array(self._parts, np.int64).reshape(-1, 4),
            np.array(self._numbers, np.float64),
        )
