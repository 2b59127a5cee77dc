"""The formats of rule files. A new one is a module beside this, and a row in FORMATS."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import PurePath
from typing import NamedTuple

from fuzzyctl.errors import InputError
from fuzzyctl.fuzzy.controller import Controller
from fuzzyctl.language.diagnostics import Report, Source
from fuzzyctl.language.dialects import DIALECTS, FIS, Dialect
from fuzzyctl.language.formats import unread
from fuzzyctl.language.formats.fcl.formatter import format_text
from fuzzyctl.language.formats.fcl.writer import write_fcl
from fuzzyctl.language.formats.fis.parser import is_fis, parse_fis
from fuzzyctl.language.formats.fis.writer import write_fis
from fuzzyctl.language.formats.fll.parser import is_fll, parse_fll
from fuzzyctl.language.formats.fll.writer import write_fll
from fuzzyctl.language.formats.targets import Destination
from fuzzyctl.language.spellings import FUZZYLITE
from fuzzyctl.language.syntax import tree
from fuzzyctl.language.syntax.parser import is_fcl, parse

Writer = Callable[[list[Controller], Destination], str]


class Parser(NamedTuple):
    """For a format that is recognised but not read, `parse` only calls `Report.abort`."""

    recognises: Callable[[str], bool]
    parse: Callable[[Report], tree.Document]


@dataclass(frozen=True)
class Format:
    suffix: str
    parser: Parser | None = None
    write: Writer | None = None
    lay_out: Callable[[str, str], str] | None = None  # for `fmt`: takes the text and its name
    dialect: Dialect | None = None  # None: the file or the user chooses one of FCL's
    keeps_samples: bool = False

    @property
    def title(self) -> str:
        return f"a {self.suffix} file"


def _singly(write: Callable[[Controller, Destination], str]) -> Writer:
    """For a format that holds one controller."""
    return lambda controllers, target: write(controllers[0], target)


def _write_c(controllers: list[Controller], target: Destination) -> str:
    from fuzzyctl.language.formats.c.writer import write_c  # it needs NumPy, and `check` does not

    return write_c(controllers[0], target)


FCL = Format(".fcl", Parser(is_fcl, parse), write_fcl, format_text)

# The first that recognises a text reads it.
FORMATS = [
    FCL,
    Format(".t2fis", Parser(unread.is_type_2, unread.refuse_type_2)),
    Format(".fis", Parser(is_fis, parse_fis), _singly(write_fis), dialect=FIS),
    Format(".fll", Parser(is_fll, parse_fll), _singly(write_fll), dialect=DIALECTS[FUZZYLITE]),
    Format(".c", write=_write_c, keeps_samples=True),
    Format(".fml", Parser(unread.is_fml, unread.refuse_fml)),
]


def format_of(source: Source) -> Format:
    """By the content first, then by the suffix, and else FCL."""
    for row in FORMATS:
        if row.parser and row.parser.recognises(source.text):
            return row
    named = format_named(source.name)
    return named if named and named.parser else FCL


def format_named(name: str | PurePath) -> Format | None:
    return next((row for row in FORMATS if str(name).lower().endswith(row.suffix)), None)


def formatted(source: Source) -> str:
    """The text as `fmt` lays it out."""
    row = format_of(source)
    if row.lay_out is None:
        hint = f'; "fuzzyctl convert" makes FCL of {row.suffix}' * (row.write is not None)
        raise InputError(f"{source.name}: only FCL is formatted{hint}")
    return row.lay_out(source.text, source.name)
