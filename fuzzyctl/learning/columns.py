"""Decides what each column of a table is: a number, a category, or of no use as an input."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from fuzzyctl.errors import InputError
from fuzzyctl.samples.categories import category_key
from fuzzyctl.samples.names import columns_named, identifier
from fuzzyctl.samples.table import find_columns, is_date_header, is_gap, is_numeric, is_text_gap
from fuzzyctl.tables.grid import quoted
from fuzzyctl.tables.records import Records

MOST_CATEGORIES, MOST_CLASSES = 50, 20
_ROWS_PER_CATEGORY = 3  # on average; with fewer, the values are labels
_MOST_GAPS = 1 / 3  # of a column that was not asked for
# Numbers beside words are categories, as in 2, 3 and "more", if there are few and words are common.
_MOST_MIXED, _LEAST_WORDS = 12, 0.05
_DATE = re.compile(r"\d{1,4}[-/.]\w{1,9}[-/.]\d{2,4}\b.*|\d{4}-\d\d(-\d\d.*)?|\d\d?:\d\d(:.*)?")
_ROW_LABEL = re.compile(
    r"(?i:(.*_)?(id|number|no|nr)|index|idx|row|record|sample|case|obs|unnamed_\d+)|.*[a-z]I[Dd]"
)


@dataclass
class Columns:
    """The chosen columns by the names that they have in the rule file."""

    output: str
    places: dict[str, int] = field(default_factory=dict)  # the output's too
    headers: dict[str, str] = field(default_factory=dict)
    categories: dict[str, list[str]] = field(default_factory=dict)  # of those that are text
    notes: list[str] = field(default_factory=list)

    @property
    def inputs(self) -> list[str]:
        return [name for name in self.places if name != self.output]


class _Column:
    def __init__(self, records: Records, place: int) -> None:
        self.place, self.header = place, records.headers[place]
        cells = Counter(row[place] for row in records.rows)
        words = sum(n for cell, n in cells.items() if not (is_gap(cell) or is_numeric(cell)))
        filled = {cell: n for cell, n in cells.items() if not is_gap(cell)}
        count = sum(filled.values())
        is_mixed = len(filled) <= _MOST_MIXED and words > _LEAST_WORDS * count
        self.is_text = 2 * words > count or is_mixed
        if self.is_text:
            filled = {cell: n for cell, n in cells.items() if not is_text_gap(cell)}
        self.filled = sum(filled.values())
        self.gaps = len(records.rows) - self.filled
        self.values = distinct(filled) if self.is_text else list(filled)
        self.has_stray_word = bool(words) and not self.is_text

    def fault(self, most_categories: int) -> str | None:
        """Why no rule could use it."""
        if len(self.values) < 2:
            return "has the same value in every row" if self.values else "is empty"
        if not self.is_text:
            return None
        if all(map(_DATE.fullmatch, self.values)):
            return "holds dates or times"
        if len(self.values) * _ROWS_PER_CATEGORY > self.filled:
            return f"is a label, with {len(self.values):,} different texts in {self.filled:,} rows"
        if len(self.values) > most_categories:
            return f"has {len(self.values):,} different texts, and the limit is {most_categories}"
        return None

    def doubt(self) -> str | None:
        """Why it is left out unless it is asked for."""
        if self.gaps > _MOST_GAPS * (self.gaps + self.filled):
            return f"has no value in {self.gaps:,} of {self.gaps + self.filled:,} rows"
        if is_date_header(self.header):
            return "holds dates or times"
        is_whole = not any("." in value or "," in value for value in self.values)
        is_unique = is_whole and len(self.values) >= 0.9 * self.filled
        if is_unique and _ROW_LABEL.fullmatch(identifier(self.header)):
            return "is a label that numbers the rows"
        return None


def distinct(texts: Iterable[str]) -> list[str]:
    """The first spelling of each category, in alphabetical order."""
    spellings: dict[str, str] = {}
    for text in texts:
        spellings.setdefault(category_key(text), text)
    return [spellings[key] for key in sorted(spellings)]


def choose_columns(records: Records, output: str, inputs: Sequence[str] | None) -> Columns:
    """Without `inputs`, every usable column is one, and a note says why each other is not."""
    file = records.grid.name
    asked = find_columns(records, [output, *(inputs or ())])
    target = _Column(records, asked[output])
    chosen = Columns(identifier(target.header))
    for column in _inputs(records, asked, output, chosen.notes):
        _add(chosen, column, records)
    if fault := target.fault(MOST_CLASSES):
        raise InputError(f"{file}: the output {quoted(target.header)} {fault}")
    if not chosen.places:
        raise InputError("\n".join([*chosen.notes, f"{file}: has no column to use as an input"]))
    _add(chosen, target, records)
    return chosen


def _inputs(
    records: Records, asked: dict[str, int], output: str, notes: list[str]
) -> Iterable[_Column]:
    file, named = records.grid.name, [at for name, at in asked.items() if name != output]
    for place in named or (at for at in range(len(records.headers)) if at != asked[output]):
        column = _Column(records, place)
        fault = column.fault(MOST_CATEGORIES)
        if named and fault and len(column.values) != 1:
            raise InputError(f"{file}: the input {quoted(column.header)} {fault}")
        if not column.header:
            if column.values:
                notes.append(f"{file}: left out column {place + 1}, which has no header")
        elif reason := fault or (None if named else column.doubt()):
            notes.append(f"{file}: left out the column {quoted(column.header)}, which {reason}")
        elif column.has_stray_word:
            row = next(r for r in records.rows if not (is_gap(r[place]) or is_numeric(r[place])))
            advice = "correct or clear the cell, or name the other columns as the inputs"
            raise records.error(row, place, f"{quoted(row[place])} is not a number; {advice}")
        else:
            yield column


def _add(chosen: Columns, column: _Column, records: Records) -> None:
    name = identifier(column.header)
    # The name must lead back to this column alone when the rules meet the table again.
    if others := [at for at in columns_named(name, records.headers) if at != column.place]:
        twins = f"{quoted(column.header)} and {quoted(records.headers[others[0]])}"
        cause = f"the columns {twins} would both be called {name} in rules; rename one"
        raise InputError(f"{records.grid.name}: {cause}")
    chosen.places[name], chosen.headers[name] = column.place, column.header
    if column.is_text:
        chosen.categories[name] = column.values
