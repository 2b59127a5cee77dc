"""An open file: its reading, and positions as the editor counts them."""

from functools import cached_property

from lsprotocol import types

from fuzzyctl.fuzzy.controller import Span
from fuzzyctl.language.analysis.lint import diagnose
from fuzzyctl.language.analysis.names import Mention
from fuzzyctl.language.analysis.reading import Function
from fuzzyctl.language.diagnostics import Diagnostic, Source
from fuzzyctl.language.formats.reading import read

_UNIT_SIZES = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


class OpenFile:
    def __init__(self, uri: str, text: str, encoding: str = "utf-16") -> None:
        self.uri, self.text, self.encoding = uri, text, encoding
        self.source = Source(uri.rpartition("/")[2], text)
        self.reading = read(self.source)

    @cached_property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        return diagnose(self.reading)

    def units(self, text: str) -> int:
        """The length of a text, in the units that the editor and the server agreed on."""
        codec, size = _UNIT_SIZES[self.encoding]
        return len(text) if text.isascii() else len(text.encode(codec, "surrogatepass")) // size

    def position(self, offset: int) -> types.Position:
        line, column = self.source.place(offset)
        return types.Position(line - 1, self.units(self.source.lines[line - 1][: column - 1]))

    def range(self, span: Span) -> types.Range:
        return types.Range(self.position(span[0]), self.position(span[1]))

    def offset(self, position: types.Position) -> int:
        """A position beyond its line, or beyond the text, is the end of that."""
        if position.line >= len(self.source.lines):
            return len(self.text)
        offset, left = self.source.line_starts[position.line], position.character
        for letter in self.source.lines[position.line]:
            if (left := left - self.units(letter)) < 0:
                break
            offset += 1
        return offset

    def edit(self, span: Span, text: str) -> types.TextEdit:
        return types.TextEdit(self.range(span), text)

    def function_at(self, offset: int) -> Function | None:
        begun = [f for f in self.reading.functions if f.block.span[0] <= offset]
        return begun[-1] if begun else None

    def mention_at(self, offset: int) -> tuple[Function, Mention] | None:
        """The name that the cursor is in, or just after."""
        if function := self.function_at(offset):
            touched = [m for m in function.names.mentions.values() if holds(m.span, offset)]
            if touched:
                return function, max(touched, key=lambda mention: mention.span)
        return None


def holds(span: Span, offset: int) -> bool:
    return span[0] <= offset <= span[1]
