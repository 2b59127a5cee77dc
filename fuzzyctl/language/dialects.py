"""Where tools give the same text different meanings, and how to tell which tool a file is for."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeVar

from fuzzyctl.errors import InputError, did_you_mean, listing
from fuzzyctl.fuzzy.controller import Pooling, Span
from fuzzyctl.fuzzy.operators import Operator
from fuzzyctl.language.diagnostics import Fix, Report, quote
from fuzzyctl.language.spellings import FUZZYLITE, IEC, JFUZZYLOGIC, MATLAB, OPERATORS, SHAPES
from fuzzyctl.language.syntax import tree

Meaning = TypeVar("Meaning")


@dataclass(frozen=True)
class Dialect:
    name: str
    pooling: Pooling
    accumulation: Operator = Operator.MAX  # where the file names none
    normalised_sum: Operator = Operator.NSUM
    and_first: bool = True
    pairs_operators: bool = False  # the last AND or OR line sets both
    carries_hedges: bool = False  # a conclusion's hedges apply to the later ones of its rule too


DIALECTS = {
    IEC: Dialect(IEC, Pooling.BY_TERM),
    JFUZZYLOGIC: Dialect(JFUZZYLOGIC, Pooling.BY_VALUE, Operator.SUM, Operator.BSUM, False, True),
    FUZZYLITE: Dialect(FUZZYLITE, Pooling.NONE, normalised_sum=Operator.BSUM, carries_hedges=True),
}
# MATLAB has no hedges. Where a `.fis` file has some, they mean what they do in fuzzylite.
FIS = Dialect(MATLAB, Pooling.NONE, carries_hedges=True)

_STATED = re.compile(r"(?://|#|[/(]\*)\s*dialect\s*:\s*(\w+)\s*(?:\*[/)])?", re.IGNORECASE)
_FUZZYLITE_HEADER = re.compile(r"generated with \w*fuzzylite", re.IGNORECASE)
# Words that only one tool has. COSINE and FUNCTION tell by their letter case alone.
_MARKS = {
    **{shape.word.upper(): shape.tool for shape in SHAPES if shape.tool != MATLAB},
    **dict.fromkeys(OPERATORS[JFUZZYLOGIC].keys() - OPERATORS[FUZZYLITE].keys(), JFUZZYLOGIC),
    **dict.fromkeys(OPERATORS[FUZZYLITE].keys() - OPERATORS[JFUZZYLOGIC].keys(), FUZZYLITE),
    **dict.fromkeys(("SINGLETONS", "COGF", "COSINE", "FUNCTION"), JFUZZYLOGIC),
    **dict.fromkeys(("DISCRETE", "LINEAR", "CONSTANT", "COGSS", "NAN"), FUZZYLITE),
    **dict.fromkeys(("Cosine", "Function"), FUZZYLITE),
}


def named(name: str) -> Dialect:
    if name not in DIALECTS:
        hint = did_you_mean(str(name), DIALECTS) or f"; there are {listing(DIALECTS, 'and')}"
        raise InputError(f"there is no dialect {quote(str(name))}{hint}")
    return DIALECTS[name]


class Interpreter:
    """Decides meanings by a dialect. If that is a guess, it warns wherever the guess matters."""

    def __init__(self, dialect: Dialect, report: Report, guessed: bool = False) -> None:
        self.dialect, self.report, self.guessed = dialect, report, guessed
        self._warned: set[str] = set()

    def decide(
        self,
        topic: str,
        span: Span,
        meaning: Callable[[Dialect], Meaning],
        words: Callable[[Meaning], str] = str,
    ) -> Meaning:
        ours = meaning(self.dialect)
        if self.guessed and topic not in self._warned:
            others = [
                f"with --dialect {name}, {words(theirs)}"
                for name, dialect in DIALECTS.items()
                if (theirs := meaning(dialect)) != ours
            ]
            if others:
                self._warn(span, f"{topic}: read as {self.dialect.name}, {words(ours)}", others)
                self._warned.add(topic)
        return ours

    def _warn(self, span: Span, reading: str, others: list[str]) -> None:
        line_break = self.report.source.line_break
        fixes = [
            Fix(f"State the dialect {name}", (0, 0), f"// dialect: {name}{line_break}")
            for name in sorted(DIALECTS, key=lambda name: name != self.dialect.name)
        ]
        suggestion = f'if that is right, add the comment "// dialect: {self.dialect.name}"'
        self.report.warn("guessed-dialect", span, "; ".join([reading, *others]), suggestion, *fixes)


def detect(document: tree.Document, report: Report) -> Interpreter:
    """The dialect that a comment states, or else the one that has the most marks."""
    for comment in document.comments:
        if stated := _STATED.fullmatch(comment.text):
            if (name := stated[1].lower()) in DIALECTS:
                return Interpreter(DIALECTS[name], report)
            span = comment.start + stated.start(1), comment.start + stated.end(1)
            message, known = f"there is no dialect {quote(stated[1])}", f"use {listing(DIALECTS)}"
            report.misspelt("unknown-dialect", span, message, name, DIALECTS, known)
    if any(_FUZZYLITE_HEADER.search(comment.text) for comment in document.comments[:1]):
        return Interpreter(DIALECTS[FUZZYLITE], report)
    marks = Counter(_marks(document))
    tied = marks[JFUZZYLOGIC] == marks[FUZZYLITE]
    return Interpreter(DIALECTS[IEC if tied else marks.most_common(1)[0][0]], report, guessed=True)


def _marks(document: tree.Document) -> Iterator[str]:
    for statement in document.statements:
        word = None
        if isinstance(statement, tree.TermDefinition):
            word = statement.shape
        elif isinstance(statement, tree.Setting):
            word = statement.values[0]
        elif isinstance(statement, tree.Default):
            word = statement.value
        if word and (tool := _MARKS.get(word.text) or _MARKS.get(word.key)):
            yield tool
