"""Formatting as edits of single runs of lines, so that the cursor and marks stay in place."""

from difflib import SequenceMatcher
from itertools import accumulate

from lsprotocol import types

from fuzzyctl.errors import InputError
from fuzzyctl.fuzzy.controller import Span
from fuzzyctl.language.diagnostics import Source
from fuzzyctl.language.formats.registry import formatted
from fuzzyctl.lsp.document import OpenFile


def formatting(document: OpenFile, part: types.Range | None = None) -> list[types.TextEdit]:
    """The changes that `fmt` would make to the whole file, or those that touch a part of it."""
    old, name = document.text, document.source.name
    if (new := _formatted(old, name)) is None:
        return []  # on saving it must not nag; the diagnostics say why
    changes = _changes(old, new)
    if part:
        start, end = document.offset(part.start), document.offset(part.end)
        changes = [(span, text) for span, text in changes if span[0] <= end and start < span[1]]
        for span, text in reversed(changes):
            old = old[: span[0]] + text + old[span[1] :]
        if _formatted(old, name) != new:
            return []  # words moved between a change that is kept and one that is not
    return [document.edit(span, text) for span, text in changes]


def _formatted(text: str, name: str) -> str | None:
    try:
        return formatted(Source(name, text))
    except InputError:
        return None


def _changes(old: str, new: str) -> list[tuple[Span, str]]:
    before, after = old.splitlines(keepends=True), new.splitlines(keepends=True)
    starts = [0, *accumulate(map(len, before))]
    return [
        ((starts[first], starts[end]), "".join(after[new_first:new_end]))
        for kind, first, end, new_first, new_end in SequenceMatcher(a=before, b=after).get_opcodes()
        if kind != "equal"
    ]
