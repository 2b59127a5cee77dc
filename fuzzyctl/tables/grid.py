"""A table's cells, with what it takes to read them as numbers and to point at one."""

import dataclasses
import re
from dataclasses import dataclass
from functools import cached_property

from fuzzyctl.errors import InputError
from fuzzyctl.tables.numbers import COMMA, POINT, is_number, parse_number, proven_mark

_LONGEST_QUOTE = 40
# Most cells: finite, and with no point that could group thousands.
_OBVIOUS = re.compile(r"-?(?:0\.\d+|\d{1,15}(?:\.(?:\d\d?|\d{4,}))?)(?:[eE][-+]?\d\d?)?")


@dataclass(frozen=True)
class Style:
    """What the user has said about how tables were saved. None leaves it to be detected."""

    decimal: str | None = None  # "point" or "comma"
    encoding: str | None = None
    sheet: str | None = None


@dataclass(frozen=True)
class RowLimit:
    """Stops the reading of a table that is far too long, without waiting for its end."""

    rows: int
    reason: str

    def check(self, count: int, name: str) -> None:
        if count > self.rows:
            raise InputError(f"{name}: has more than {self.rows:,} rows; {self.reason}")


@dataclass(frozen=True)
class Row:
    number: int  # as an editor or a spreadsheet counts, from 1
    cells: tuple[str, ...]  # trimmed

    def __getitem__(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    def filled(self) -> list[int]:
        return [column for column, cell in enumerate(self.cells) if cell]


@dataclass(frozen=True, eq=False)
class CellGrid:
    name: str  # the file, and the sheet where there are several
    rows: tuple[Row, ...]  # without the empty ones
    separator: str = ""  # none for a workbook
    sheet: str = ""
    mark: str | None = None  # the decimal mark, if the user gave it
    has_flags: bool = False  # whether messages may advise --decimal
    notes: tuple[str, ...] = ()
    turned_from: tuple[int, ...] = ()  # after `turned`, the row that each column was

    def number(self, row: Row, column: int, header: str = "") -> float:
        """A cell as a finite number, or an InputError that points at it."""
        return self.number_in(row[column], row, column, header)

    def number_in(self, text: str, row: Row, column: int, header: str = "") -> float:
        """The same for a part of a cell."""
        if self.mark != COMMA and _OBVIOUS.fullmatch(text):
            return float(text)
        marks = (self.mark,) if self.mark else (POINT, COMMA)
        if POINT not in text and COMMA not in text:
            marks = marks[:1]
        values = [value for mark in marks if (value := parse_number(text, mark)) is not None]
        if not values:
            raise self.error(row, column, header, self._why_no_number(text))
        if values[0] == values[-1]:
            return values[0]
        mark = self._likely_mark(text, column)
        if mark is None:
            flag = "give --decimal point or --decimal comma, or " if self.has_flags else ""
            cause = f"{quoted(text)} could be {min(values):.15g} or {max(values):.15g}"
            raise self.error(row, column, header, f"{cause}; {flag}write it in only one way")
        return values[marks.index(mark)]

    def error(self, row: Row, column: int | None, header: str, cause: str) -> InputError:
        return InputError(f"{self.name}: {self.place(row, column, header)}: {cause}")

    def place(self, row: Row, column: int | None = None, header: str = "") -> str:
        along, across = ("column", "row") if self.turned_from else ("row", "column")
        if column is None:
            return f"{along} {row.number}"
        count = self.turned_from[column] if self.turned_from else column + 1
        return f"{along} {row.number}, {across} {quoted(header) if header else count}"

    def turned(self) -> "CellGrid":
        """Rows as columns, for a table whose headers run down its side."""
        width = max(len(row.cells) for row in self.rows)
        rows = (Row(index + 1, tuple(row[index] for row in self.rows)) for index in range(width))
        return dataclasses.replace(
            self,
            rows=tuple(row for row in rows if any(row.cells)),
            turned_from=tuple(row.number for row in self.rows),
        )

    def _likely_mark(self, text: str, column: int) -> str | None:
        """For 1,234 and 1.234: the mark that other cells prove, first those of the same column."""
        for proven in (self._proven.get(column, set()), set().union(*self._proven.values())):
            if proven:
                return next(iter(proven)) if len(proven) == 1 else None
        # Semicolons and tabs are the separators of places where a point groups thousands.
        return POINT if COMMA not in text and self.separator not in (";", "\t") else None

    @cached_property
    def _proven(self) -> dict[int, set[str]]:
        marks: dict[int, set[str]] = {}
        for row in self.rows:
            for column, cell in enumerate(row.cells):
                if mark := proven_mark(cell):
                    marks.setdefault(column, set()).add(mark)
        return marks

    def _why_no_number(self, text: str) -> str:
        if not text:
            return "is blank, but needs a number"
        if text.startswith("=") and not self.separator:
            advice = "open the workbook in a spreadsheet, let it compute all, and save it"
            return f"holds a formula without its value; {advice}"
        if text.endswith("%") and is_number(text[:-1]):
            return f"{quoted(text)} is a percentage; write a plain number"
        if self.mark and proven_mark(text):
            return f'{quoted(text)} is not a number with the decimal mark "{self.mark}"'
        return f"{quoted(text)} is not a finite number"


def quoted(text: str) -> str:
    """A user's text for a message: on one line, and cut if long."""
    text = " ".join(text.split())
    return f'"{text}"' if len(text) <= _LONGEST_QUOTE else f'"{text[:_LONGEST_QUOTE]}..."'
