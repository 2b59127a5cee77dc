"""What is wrong with a rule file, and where: as data for editors, and as text for people."""

import re
import unicodedata
from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NoReturn

from fuzzyctl.errors import InputError, listing, similar
from fuzzyctl.files import MEGABYTE
from fuzzyctl.fuzzy.controller import Span

ERROR, WARNING, NOTE = "error", "warning", "note"
LARGEST_FILE = 10 * MEGABYTE
MOST_ERRORS = 100
# The warnings that bear on the value of an output. `eval`, `plot` and `convert` show these.
DOUBTS = (
    "guessed-dialect",
    "negated-conclusion",
    "no-area",
    "narrow-term",
    "fuzzylite-differs",
    "stale-count",
    "ignored",
    "renamed",
    "by-magnitude",
    "blank-output",
    "disabled",
    "missing-operator",
    "declared-range",
)
LINE_BREAK = re.compile(r"\r\n|\r|\n")
_LONGEST_WORD = 60
_EXCERPT = 70  # characters shown on each side of a mistake


@dataclass(frozen=True)
class Source:
    name: str
    text: str
    code_page: str | None = None  # if the file is not Unicode, the encoding that was guessed

    @cached_property
    def line_starts(self) -> list[int]:
        return [0, *(match.end() for match in LINE_BREAK.finditer(self.text))]

    @cached_property
    def lines(self) -> list[str]:
        return LINE_BREAK.split(self.text)

    @property
    def line_break(self) -> str:
        first = LINE_BREAK.search(self.text)
        return first[0] if first else "\n"

    def place(self, offset: int) -> tuple[int, int]:
        """The line and column of an offset, counted from 1."""
        line = bisect_right(self.line_starts, offset)
        return line, offset - self.line_starts[line - 1] + 1

    def line(self, span: Span) -> int:
        return self.place(span[0])[0]


@dataclass(frozen=True)
class Fix:
    """An edit that an editor can offer."""

    title: str
    span: Span
    text: str


@dataclass(frozen=True)
class Diagnostic:
    file: str
    line: int
    column: int
    severity: str
    code: str
    message: str
    suggestion: str
    span: Span = field(repr=False)
    source_line: str = field(repr=False)
    fixes: tuple[Fix, ...] = field(repr=False)

    def __str__(self) -> str:
        start = self.column - 1
        end = min(start + self.span[1] - self.span[0], start + _EXCERPT)
        before = _visible(self.source_line[max(0, start - _EXCERPT) : start])
        marked = _visible(self.source_line[start:end])
        after = _visible(self.source_line[end : end + _EXCERPT])
        pointer = " " * width(before) + "^" * max(1, width(marked))
        gutter = f"{self.line:5}"
        heading = f"{self.file}:{self.line}:{self.column}: {self.severity}: {self.message}"
        return (
            f"{_visible(heading)} [{self.code}]\n"
            f"{gutter} | {(before + marked + after).rstrip()}\n"
            f"{' ' * len(gutter)} | {pointer} {_visible(self.suggestion)}"
        )


class ReadingAborted(Exception):
    """Reading stops at a limit, which has been reported."""


class Report:
    """Collects the diagnostics of one file."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.errors = 0
        self._found: dict[tuple[Span, str, str], Diagnostic] = {}

    def error(self, code: str, span: Span, message: str, suggestion: str, *fixes: Fix) -> None:
        if (span, code, message) in self._found:
            return
        if self.errors == MOST_ERRORS:
            message = f"stopped after {MOST_ERRORS} errors"
            self.abort("too-many-errors", span, message, "fix those, and check again")
        self.errors += 1
        self.add(ERROR, code, span, message, suggestion, *fixes)

    def abort(self, code: str, span: Span, message: str, suggestion: str) -> NoReturn:
        self.errors += 1
        self.add(ERROR, code, span, message, suggestion)
        raise ReadingAborted

    def warn(self, code: str, span: Span, message: str, suggestion: str, *fixes: Fix) -> None:
        self.add(WARNING, code, span, message, suggestion, *fixes)

    def misspelt(
        self, code: str, span: Span, message: str, word: str, known: Iterable[str], otherwise: str
    ) -> list[str]:
        """An error that offers the known words closest to `word`, which it also returns."""
        matches = closest(word, known)
        suggestion = f"did you mean {listing(matches)}?" if matches else otherwise
        self.error(code, span, message, suggestion, *(change(span, match) for match in matches))
        return matches

    def add(
        self, severity: str, code: str, span: Span, message: str, suggestion: str, *fixes: Fix
    ) -> None:
        line, column = self.source.place(span[0])
        where, shown = (self.source.name, line, column), self.source.lines[line - 1]
        diagnostic = Diagnostic(*where, severity, code, message, suggestion, span, shown, fixes)
        self._found[span, code, message] = diagnostic

    @property
    def size(self) -> int:
        return len(self._found)

    def diagnostics(self) -> tuple[Diagnostic, ...]:
        return tuple(sorted(self._found.values(), key=lambda diagnostic: diagnostic.span))


def raise_errors(diagnostics: tuple[Diagnostic, ...]) -> None:
    if errors := [str(found) for found in diagnostics if found.severity == ERROR]:
        raise InputError("\n".join(errors))


def change(span: Span, text: str) -> Fix:
    return Fix(f"Change to {text}", span, text)


def closest(word: str, known: Iterable[str]) -> list[str]:
    return similar(word[:_LONGEST_WORD], (name for name in known if len(name) <= _LONGEST_WORD))


def quote(word: str) -> str:
    return f'"{word}"' if len(word) <= _LONGEST_WORD else f'"{word[:_LONGEST_WORD]}..."'


def some(words: Iterable[str], joiner: str = "or", most: int = 12) -> str:
    """A listing that stays short."""
    every = list(words)
    more = [f"{len(every) - most} more"] if len(every) > most else []
    return listing(every[:most] + more, joiner)


def width(text: str) -> int:
    """How many columns of a terminal the text takes."""
    if text.isascii():
        return len(text)
    wide = sum(unicodedata.east_asian_width(letter) in "WF" for letter in text)
    marks = sum(unicodedata.category(letter) in ("Mn", "Me", "Cf") for letter in text)
    return len(text) + wide - marks


def _visible(text: str) -> str:
    """Control characters would move the pointer, or command the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", "?", text.replace("\t", "    "))
