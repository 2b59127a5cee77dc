"""Changes to a file's text that leave the rest of it as it was."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from fuzzyctl.fuzzy.controller import Span
from fuzzyctl.language.diagnostics import Source, width

_RULED = re.compile(r":?-{2,}:?")
_BLANK_REST = re.compile(r"[ \t]*(?:\r\n?|\n)")
_REST_OF_LINE = re.compile(
    r"(?:[ \t]|\(\*(?>.*?\*\))|/\*(?>.*?\*/))*+(?:(?://|#)[^\r\n]*)?(?=[\r\n])", re.DOTALL
)


class Edit(NamedTuple):
    span: Span
    text: str


def edited(text: str, edits: Iterable[Edit], tables: Iterable[Span] = ()) -> str:
    """Of `tables`, those whose bars stood under each other keep them so."""
    waiting = sorted(edits)
    for start, end in tables:
        inside = [edit for edit in waiting if start <= edit.span[0] < end]
        if inside:
            waiting = [edit for edit in waiting if not start <= edit.span[0] < end]
            table = _realigned(text[start:end], _spliced(text, inside, start, end))
            waiting.append(Edit((start, end), table))
    return _spliced(text, sorted(waiting), 0, len(text))


def line_after(text: str, span: Span, lines: str) -> Edit:
    """Add lines below a statement, with its indent. A comment beside it stays there."""
    source = Source("", text)
    first = source.lines[source.line(span) - 1]
    start = source.line_break + first[: len(first) - len(first.lstrip(" \t"))]
    rest = _REST_OF_LINE.match(text, span[1])
    end = rest.end() if rest else span[1]
    return Edit((end, end), "".join(start + line for line in lines.split("\n")))


def removal(text: str, span: Span) -> Edit:
    """Remove a statement, and its line if nothing else is on it."""
    start = len(text[: span[0]].rstrip(" \t"))
    blank = _BLANK_REST.match(text, span[1])
    is_first = start == 0 or text[start - 1] in "\r\n"
    return Edit((start, blank.end()) if blank and is_first else span, "")


def decimal(value: float, places: int) -> str:
    text = f"{round(value, places) + 0.0:.{max(places, 0)}f}"  # adding 0.0 turns −0 into 0
    return text.rstrip("0").rstrip(".") if "." in text else text


def _spliced(text: str, edits: list[Edit], start: int, end: int) -> str:
    pieces = []
    for span, replacement in edits:
        pieces += [text[start : span[0]], replacement]
        start = span[1]
    return "".join([*pieces, text[start:end]])


def _realigned(before: str, after: str) -> str:
    old = [line.split("|") for line in before.splitlines(keepends=True)]
    new = [line.split("|") for line in after.splitlines(keepends=True)]
    rows = [index for index, cells in enumerate(old) if len(cells) > 1]
    if len({tuple(map(width, old[row][:-1])) for row in rows}) != 1:
        return after
    for column in range(len(old[rows[0]]) - 1):
        words = [row for row in rows if not _RULED.fullmatch(old[row][column].strip())]
        margin = all(old[row][column].endswith(" ") for row in words)
        needed = max((width(new[row][column].rstrip(" ")) + margin for row in words), default=0)
        size = max(width(old[rows[0]][column]), needed)
        for row in rows:
            cell = new[row][column]
            if row in words:
                new[row][column] = cell.rstrip(" ") + " " * (size - width(cell.rstrip(" ")))
            else:
                new[row][column] = cell.replace("-", "-" * (1 + size - width(cell)), 1)
    return "".join("|".join(cells) for cells in new)
