"""A controller as the engine runs it: a list of steps, each of which makes a row of numbers."""

from collections.abc import Iterable
from enum import IntEnum
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fuzzyctl.fuzzy.operators import Operator

BLOCK = 64  # points at a time: enough to vectorise, and few enough that rows stay in the cache
ZERO = 0  # both the first step and the first row: all zeros
SWITCHES = 4  # for each fired term: two in its activation and two in its accumulation
FARTHEST = 40.0  # deviations from its mean, where a Gaussian is 0 in floating point

# The columns of `Program.steps`. NUMBERS is where a row's own start in `Program.numbers`.
KIND, OPERAND_A, OPERAND_B, CODE, NUMBERS = range(5)
FIRST_PART, END_PART = OPERAND_A, OPERAND_B  # in a step that defuzzifies

# The columns of `Program.parts`, for each kind of part. The last is the same for all.
PART_NUMBERS = 3
LEVEL, LEVEL_ABOVE = range(2)  # a band, between its line's level and that of the lines above
NEARNESS, TAIL = 1, 2  # a side of a Gaussian that is clipped at LEVEL: see their steps
WEIGHT, VALUE = range(2)  # a singleton or a formula
FIRST_MEMBER, END_MEMBER, IS_STRAIGHT = range(3)  # an interval of an output's range
MEMBER_LEVEL, ACTIVATION, SHAPE = range(3)  # a term that shows in an interval, or on a grid

# Offsets from a row's first number.
LINE_LEFT, LINE_RIGHT, LINE_FOOT, LINE_RUN, LINE_FLOOR, LINE_RISE, LINE_SIZE = range(7)
BAND_FLOOR, BAND_RISE, BAND_WIDTH, BAND_MIDDLE, BAND_SHIFT = range(5)
DEFAULT, CENTRE, ACCUMULATION, RANGE_WIDTH = range(4)  # of an output
SAMPLE_COUNT, GRID = 4, 5  # of an output with samples. The grid takes a number for each.
FIRST_SAMPLE, END_SAMPLE, DEGREES = range(3)  # where a term is above 0 on the grid, and its degrees
AT_LEFT, AT_RIGHT = range(2)  # an interval's ends, or a straight member's degrees there
# A curve. Only a member has the last two, which bound its degree in the interval.
CURVE_A, CURVE_B, CURVE_C, CURVE_D, HEIGHT, LEAST, MOST = range(7)
GAUSSIAN_MEAN, GAUSSIAN_DEVIATION = range(2)
# A side goes on: its end nearer to the mean, the way out, a flat top's width, and -1 to subtract.
GAUSSIAN_INNER, GAUSSIAN_DIRECTION, GAUSSIAN_FLAT, GAUSSIAN_SIGN = range(2, 6)
GAUSSIAN_INNER_END, GAUSSIAN_OUTER_END = 6, 9  # each has the LEVEL, NEARNESS and TAIL there


class Step(IntEnum):
    """What a step computes from the earlier steps a and b, and from its code.

    The order matters: every kernel runs the steps before AGGREGATE, and `engine_for` picks the
    kernel for the later ones by a program's highest step.
    """

    READ = 0  # input `code`
    WRITE = 1  # a, to output `code`
    CONSTANT = 2  # its one number
    LINES = 3  # the degree of a in a term of `code` lines
    CURVE = 4  # the degree of a in a curve of kind `code`
    AND = 5  # a and b, by the t-norm `code`
    OR = 6  # a or b, by the s-norm `code`
    HEDGE = 7  # of a
    ARITHMETIC = 8  # of a and b
    INVERSE = 9  # where a monotonic shape of kind `code` has the degree a
    # These defuzzify their parts by the method `code`.
    BANDS = 10  # the parts are bands
    DISCRETE = 11  # weighted values
    AGGREGATE = 12  # intervals
    SAMPLES = 13  # terms on a grid
    CLIPPED_GAUSSIANS = 14  # their sides
    SCALED_GAUSSIANS = 15
    # These serve clipped Gaussians.
    NEARNESS = 16  # FARTHEST, less the deviations from the mean at which the degree is a
    TAIL = 17  # the area beyond the place whose nearness is a


class Program(NamedTuple):
    steps: NDArray[np.int64]
    parts: NDArray[np.int64]
    numbers: NDArray[np.float64]


class Scratch(NamedTuple):
    rows: NDArray[np.float64]
    row_of: NDArray[np.int64]  # for each step, in the current block
    members: NDArray[np.int64]  # the parts that fired, at the current point
    levels: NDArray[np.float64]  # and how strongly
    switches: NDArray[np.float64]
    aggregate: NDArray[np.float64]  # at each sample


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
        at = self.store(numbers) if numbers else 0
        return self._steps.setdefault((kind, a, b, code, at), len(self._steps))

    def constant(self, value: float) -> int:
        return self.step(Step.CONSTANT, numbers=(value,))

    def scaled(self, step: int, factor: float, operator: Operator = Operator.PROD) -> int:
        return step if factor == 1 else self.step(Step.AND, step, self.constant(factor), operator)

    def joined(self, steps: Iterable[int], operator: Operator) -> int:
        kind, code = int(Step.AND if operator < Operator.MAX else Step.OR), int(operator)
        total, *others = list(steps) or [ZERO]
        known = self._steps
        for step in others:  # as `step` does it, but this loop is most of a large file's lowering
            total = known.setdefault((kind, total, step, code, 0), len(known))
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
            np.fromiter(chain.from_iterable(self._steps), np.int64).reshape(len(self._steps), -1),
            np.array(self._parts, np.int64).reshape(-1, 4),
            np.array(self._numbers, np.float64),
        )
