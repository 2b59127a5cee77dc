"""Changes to a file's text that leave the rest of it as it was."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from fuzzyctl.fuzzy.controller import Span
from fuzzyctl.language.diagnostics import width

_RULED = re.compile(r":?-{2,}:?")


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
