"""A fuzzy controller: variables, their terms, and rules. Every dialect reads into this."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import cached_property
from graphlib import TopologicalSorter
from operator import itemgetter

from fuzzyctl.fuzzy.operators import Hedge, Operator, hedged
from fuzzyctl.fuzzy.shapes import Formula, Shape

# Where something stands in its source, as offsets of characters. It is no part of the meaning.
Span = tuple[int, int]
NOWHERE = (0, 0)


class Defuzzifier(IntEnum):
    """How an output's fuzzy set becomes a number."""

    CENTROID = 0  # of singletons and formulas: their weighted average
    WEIGHTED_SUM = 1
    BISECTOR = 2
    LEFT_MAXIMUM = 3
    RIGHT_MAXIMUM = 4
    MEAN_MAXIMUM = 5
    SMALLEST_MAXIMUM = 6  # in magnitude, as in MATLAB; of two, the negative one
    LARGEST_MAXIMUM = 7


class Pooling(IntEnum):
    """Which rules of a discrete output are accumulated into one weight."""

    NONE = 0
    BY_TERM = 1
    BY_VALUE = 2


@dataclass(frozen=True)
class Term:
    name: str
    shape: Shape | Formula
    span: Span = field(default=NOWHERE, compare=False, repr=False)


@dataclass(frozen=True)
class Variable:
    name: str
    low: float
    high: float
    terms: tuple[Term, ...]
    clamped: bool = False  # values outside the range count as its ends
    span: Span = field(default=NOWHERE, compare=False, repr=False)


@dataclass(frozen=True)
class Output(Variable):
    method: Defuzzifier = Defuzzifier.CENTROID
    accumulation: Operator = Operator.MAX
    pooling: Pooling = Pooling.BY_TERM
    default: float | None = None  # where no rule fires; None gives NaN
    keeps_value: bool = False  # the file asks for "no change"
    is_tsukamoto: bool = False  # a rule's value is where its term has the rule's strength
    samples: int | None = None  # areas are measured at so many points, and with None exactly
    title: str | None = None  # the name in its file and in results, if an input has that too

    @property
    def is_discrete(self) -> bool:
        """Whether rules give it weighted values, such as singletons and formulas, and no areas."""
        shapes = (term.shape for term in self.terms)
        return self.is_tsukamoto or all(isinstance(s, Formula) or s.is_discrete for s in shapes)

    @property
    def grid(self) -> list[float]:
        """Where the samples are: evenly spaced, with both ends."""
        assert self.samples
        step = (self.high - self.low) / (self.samples - 1)
        return [*(self.low + at * step for at in range(self.samples - 1)), self.high]

    @property
    def is_crisp(self) -> bool:
        """Whether each term is one value, of full height."""
        shapes = [term.shape for term in self.terms if isinstance(term.shape, Shape)]
        return all(shape.is_discrete and shape.parameters[1:] == (1.0,) for shape in shapes)

    @property
    def result_name(self) -> str:
        return self.title or self.name

    @property
    def fallback(self) -> float:
        return math.nan if self.default is None else self.default


@dataclass(frozen=True)
class Is:
    """A variable is a term. The last hedge applies first; with ANY there may be no term."""

    variable: str
    term: str | None
    hedges: tuple[Hedge, ...] = ()

    @cached_property
    def key(self) -> str:
        """To sort by. Rules share their clauses, so a large file has few to work out."""
        return repr((self.variable, self.term, *map(int, self.hedges)))

    def hedge(self, degree: float) -> float:
        for hedge in reversed(self.hedges):
            degree = hedged(hedge, degree)
        return degree


@dataclass(frozen=True)
class Not:
    operand: "Condition"


@dataclass(frozen=True)
class And:
    operands: tuple["Condition", ...]


@dataclass(frozen=True)
class Or:
    operands: tuple["Condition", ...]


Condition = Is | Not | And | Or


@dataclass(frozen=True)
class Rule:
    condition: Condition
    conclusions: tuple[Is, ...]  # their hedges apply to the rule's strength
    weight: float = 1.0
    conjunction: Operator = Operator.MIN
    disjunction: Operator = Operator.MAX
    activation: Operator = Operator.MIN
    span: Span = field(default=NOWHERE, compare=False, repr=False)  # a table's rule: its cell


@dataclass(frozen=True)
class Controller:
    name: str
    inputs: tuple[Variable, ...]
    outputs: tuple[Output, ...]
    rules: tuple[Rule, ...]

    def chained_outputs(self) -> set[str]:
        """The outputs that a condition reads. With any, the order of rules matters."""
        return variables_read(self.rules) & {output.name for output in self.outputs}

    def sampled(self, samples: int | None) -> "Controller":
        """A copy whose outputs with areas are defuzzified at so many points."""
        outputs = (o if o.is_discrete else replace(o, samples=samples) for o in self.outputs)
        return replace(self, outputs=tuple(outputs))

    def outputs_in_order(self) -> list[Output]:
        """Each output after those that its formulas read. Raises `CycleError` if none can be."""
        outputs = {output.name: output for output in self.outputs}
        needs = {name: formula_names(output) for name, output in outputs.items()}
        return [outputs[n] for n in TopologicalSorter(needs).static_order() if n in outputs]


def atoms(condition: Condition) -> Iterator[Is]:
    if isinstance(condition, Is):
        yield condition
    elif isinstance(condition, Not):
        yield from atoms(condition.operand)
    else:
        for operand in condition.operands:
            yield from atoms(operand)


def variables_read(rules: Iterable[Rule]) -> set[str]:
    """By their conditions."""
    read, waiting = set(), [rule.condition for rule in rules]
    while waiting:
        if isinstance(condition := waiting.pop(), Is):
            read.add(condition.variable)
        else:
            waiting += (condition.operand,) if isinstance(condition, Not) else condition.operands
    return read


def connectives(condition: Condition) -> set[type[And] | type[Or]]:
    if isinstance(condition, Is):
        return set()
    if isinstance(condition, Not):
        return connectives(condition.operand)
    return {type(condition)}.union(*map(connectives, condition.operands))


def normalised(condition: Condition) -> tuple[str, Condition]:
    """A key and a form that do not depend on the order or bracketing of equal connectives."""
    if isinstance(condition, Is):
        return condition.key, condition
    if isinstance(condition, Not):
        inner = condition.operand
        if isinstance(inner, Is):
            return normalised(Is(inner.variable, inner.term, (Hedge.NOT, *inner.hedges)))
        key, operand = normalised(inner)
        return f"Not{key}", Not(operand)
    kind, waiting, parts = type(condition), list(condition.operands), list[tuple[str, Condition]]()
    while waiting:
        if isinstance(part := waiting.pop(), Is):
            parts.append((part.key, part))
        elif isinstance(part, kind):
            waiting += part.operands
        else:
            parts.append(normalised(part))
    keys, operands = zip(*sorted(parts, key=itemgetter(0)), strict=True)
    return f"{kind.__name__}({''.join(keys)})", kind(operands)


def formula_names(variable: Variable) -> list[str]:
    """The variables that the formulas among its terms read."""
    shapes = (term.shape for term in variable.terms)
    return [name for shape in shapes if isinstance(shape, Formula) for name in shape.names]


def area_accumulation(output: Output) -> Operator:
    """Scaling the whole aggregate moves neither its centre nor its maxima."""
    return Operator.SUM if output.accumulation == Operator.NSUM else output.accumulation


def value_accumulation(output: Output) -> Operator:
    """How a discrete output joins the weights that rules give to one value."""
    adds_up = output.pooling == Pooling.NONE or output.accumulation == Operator.NSUM
    return Operator.SUM if adds_up else output.accumulation


def sigmoid_top(output: Output, shape: Shape) -> float:
    """Where a Tsukamoto output's sigmoid counts as 1: at the end of the range that it rises to."""
    _, gain = shape.parameters
    return output.high if gain > 0 else output.low
