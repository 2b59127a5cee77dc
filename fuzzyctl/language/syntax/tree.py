"""A rule file as it was written. Every name and number is a `Token`, which knows its span."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from fuzzyctl.fuzzy.controller import NOWHERE, Span
from fuzzyctl.language.syntax.tokens import Token


@dataclass(slots=True, kw_only=True)
class Statement:
    """Alone, a statement that could not be parsed."""

    span: Span = NOWHERE  # with its semicolon
    tokens: list[Token] = field(default_factory=list, repr=False)  # without it, or comments


Kind = TypeVar("Kind", bound=Statement)


@dataclass(slots=True)
class Opening(Statement):
    keyword: str
    names: list[Token]
    damaged: bool = False


@dataclass(slots=True)
class Closing(Statement):
    keyword: str


@dataclass(slots=True)
class Declaration(Statement):
    names: list[Token]
    type: Token | None


@dataclass(slots=True)
class Range(Statement):
    low: Token
    high: Token


@dataclass(slots=True)
class Setting(Statement):
    key: str  # ACCUM is ACCU
    values: list[Token]


@dataclass(slots=True)
class Default(Statement):
    value: Token | None
    no_change: bool


@dataclass(slots=True)
class TermDefinition(Statement):
    """One number and no shape is a singleton. No number and no formula is a syntax error."""

    name: Token
    shape: Token | None = None
    numbers: list[Token] = field(default_factory=list)  # of points: x, degree, x, degree...
    points: list[list[Token]] = field(default_factory=list)  # the same, as bracketed
    formula: list[tuple[Token, int]] = field(default_factory=list)  # postfix, with arities
    inverted: bool = False  # 1 minus the shape, as for a negative output of a `.fis` rule


@dataclass(slots=True)
class Clause:
    """`variable IS hedges term`. The hedge ANY, with no term after it, stands as the term."""

    variable: Token
    hedges: list[Token]
    term: Token


@dataclass(slots=True)
class Negation:
    operand: "Condition"


@dataclass(slots=True)
class Chain:
    operands: list["Condition"]
    connectives: list[Token]


Condition = Clause | Negation | Chain


@dataclass(slots=True)
class Conclusion:
    clause: Clause
    weight: Token | None = None  # that of the next WITH


class Outline(NamedTuple):
    """A rule with one connective and one weight. Parts that are equal mean the same."""

    clauses: Sequence[Hashable]
    is_or: bool
    conclusions: Hashable  # all as one
    weight: float


@dataclass(slots=True)
class RuleStatement(Statement):
    label: Token | None
    condition: Condition
    conclusions: list[Conclusion]
    outline: Outline | None = field(default=None, compare=False, repr=False)


class DeferredRule(RuleStatement):
    """A rule that is known to be sound, and is parsed when more than its outline is asked for."""

    __slots__ = ("_parse",)

    def __init__(self, outline: Outline, span: Span, parse: Callable[[], Statement | None]) -> None:
        self.outline, self.span, self._parse = outline, span, parse

    if not TYPE_CHECKING:  # a type checker that saw this would accept any attribute

        def __getattr__(self, name):
            if name not in ("label", "condition", "conclusions", "tokens"):
                raise AttributeError(name)
            rule = self._parse()
            self.label, self.tokens = rule.label, rule.tokens
            self.condition, self.conclusions = rule.condition, rule.conclusions
            return getattr(rule, name)


@dataclass(slots=True)
class Cell:
    words: list[Token]
    span: Span  # of the words, or else of the blank


@dataclass(slots=True)
class Table(Statement):
    """`rows[0]` heads the columns, and each row's first cell heads it. Ruled lines are left out."""

    output: Token
    rows: list[list[Cell]]


@dataclass(slots=True)
class Block(Statement):
    keyword: str
    name: Token | None
    statements: list[Statement] = field(default_factory=list)
    opening: Span = NOWHERE
    closing: Span = NOWHERE
    damaged: bool = False  # a syntax error in it may hide a name
    title: str | None = None  # an output's name as written, if an input has that too

    def all(self, kind: type[Kind]) -> list[Kind]:
        return [statement for statement in self.statements if isinstance(statement, kind)]

    def blocks(self, *keywords: str) -> list["Block"]:
        return [block for block in self.all(Block) if block.keyword in keywords]

    def walk(self) -> Iterator[Statement]:
        for statement in self.statements:
            yield statement
            if isinstance(statement, Block):
                yield from statement.walk()


@dataclass(slots=True)
class Document:
    functions: list[Block]
    comments: list[Token]
    statements: list[Statement]  # all of them in a row, openings and closings too


def clauses(condition: Condition) -> Iterator[Clause]:
    if isinstance(condition, Clause):
        yield condition
    elif isinstance(condition, Negation):
        yield from clauses(condition.operand)
    else:
        for operand in condition.operands:
            yield from clauses(operand)
