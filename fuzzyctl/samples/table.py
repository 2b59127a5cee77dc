"""A table of samples as cells: finding its header, and reading a column as numbers."""

import dataclasses
import datetime
import math
import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.errors import InputError, did_you_mean
from fuzzyctl.language.diagnostics import some
from fuzzyctl.samples.categories import Codes, category_key, no_code
from fuzzyctl.samples.names import columns_named
from fuzzyctl.tables.grid import CellGrid, Row, RowLimit, Style, quoted
from fuzzyctl.tables.memory import Table, is_table, memory_grid
from fuzzyctl.tables.numbers import is_missing, is_number
from fuzzyctl.tables.reading import read_grids
from fuzzyctl.tables.records import Records, find_records, only_sheet

Source = str | os.PathLike[str] | Table

MAX_ROWS = 1_000_000
_LIMIT = RowLimit(MAX_ROWS + 100, f"the limit is {MAX_ROWS:,} samples")  # with room for titles
_BLANKS = frozenset(("", "?", "-", "--", "–", "—", "."))


def is_gap(cell: str) -> bool:
    return cell in _BLANKS or is_missing(cell)


def is_text_gap(cell: str) -> bool:
    """Among words, "none" is one more value."""
    return is_gap(cell) and cell.casefold() != "none"


def is_numeric(cell: str) -> bool:
    return is_number(cell.removesuffix("%"))


def is_date_header(header: str) -> bool:
    """Under it, even numbers are dates: 20240301, or a spreadsheet's count of days."""
    return category_key(header) in ("date", "datetime", "date time", "date_time", "timestamp")


def open_table(
    source: Source,
    names: Sequence[str],
    noun: str = "data",
    style: Style | None = None,
    in_order: bool = True,
) -> Records:
    """The rows below the header that has these names. Messages call a table in memory `noun`.

    A bare array has no header. Its columns are `names` if `in_order`, and else x1, x2 and so on.
    """
    grids = _grids(source, noun, style)
    if is_table(source) and grids[0].rows[0].number > 0:
        grids = [_with_header(grids[0], names if in_order else ())]

    def named(row: Row) -> int:
        if 2 * sum(map(is_number, row.cells)) > len(row.cells) and row is not grids[0].rows[0]:
            return 0
        return sum(bool(columns_named(name, row.cells)) for name in names)

    advice = "give --sheet" if style else "put the samples in a workbook of their own"
    records = only_sheet(grids, lambda row: named(row) == len(names), "samples", advice)
    for grid in grids:  # a header with only some of the names serves to say which are missing
        records = records or find_records(grid, lambda row: named(row) > 0)
    if records is None:
        widest = max(grids[0].rows[:10], key=lambda row: len(row.filled()))
        headers = [cell for cell in widest.cells if cell]
        if all(map(is_number, headers)):
            raise InputError(f"{grids[0].name}: needs a header that names {some(names, 'and')}")
        raise _no_column(grids[0].name, names, headers)
    return records


def _grids(source: Source, noun: str, style: Style | None) -> list[CellGrid]:
    if isinstance(source, str | os.PathLike):
        if "\0" not in os.fspath(source):
            return read_grids(Path(source), style, _LIMIT)
    elif is_table(source):
        return [memory_grid(source, noun, "", style, _LIMIT)]
    raise InputError(f"{noun} must be a path or a table, not {source!r:.60}")


def _with_header(grid: CellGrid, names: Sequence[str]) -> CellGrid:
    first = grid.rows[0]
    if not any(map(is_number, first.cells)) and any(columns_named(n, first.cells) for n in names):
        return grid  # a list of lists that begins with its header
    width = len(first.cells)
    if names and len(names) != width:
        cause = f"has no headers, so it needs {len(names)} columns, not {width}"
        raise InputError(f"{grid.name}: {cause}: {some(names, 'and')}, in that order")
    if not names and not any(is_number(cell) or is_gap(cell) for cell in first.cells):
        return grid
    headers = tuple(names or (f"x{count}" for count in range(1, width + 1)))
    return dataclasses.replace(grid, rows=(Row(0, headers), *grid.rows))


def find_columns(records: Records, names: Sequence[str]) -> dict[str, int]:
    """The column of each name."""
    file, headers, columns = records.grid.name, records.headers, dict[str, int]()
    for name in names:
        found = columns_named(name, headers)
        if found[1:]:
            twins = some((quoted(headers[column]) for column in found), "and")
            raise InputError(f"{file}: the columns {twins} could each be {name}; rename one")
        if found:
            columns[name] = found[0]
    spare = [header for at, header in enumerate(headers) if header and at not in columns.values()]
    if missing := [name for name in names if name not in columns]:
        raise _no_column(file, missing, spare)
    for column in set(columns.values()):
        if (rivals := [name for name in names if columns[name] == column])[1:]:
            cause = f"the column {quoted(headers[column])} is both {some(rivals, 'and')}"
            raise InputError(f"{file}: {cause}")
    return columns


def _no_column(file: str, missing: Sequence[str], headers: Sequence[str]) -> InputError:
    others = f"; it has {some(map(quoted, headers), 'and')}" if headers else ""
    hint = did_you_mean(missing[0], headers) or others
    return InputError(f"{file}: has no column for {some(missing)}{hint}")


def read_column(records: Records, column: int, codes: Codes | None = None) -> Floats:
    """NaN for a gap. With `codes` the cells are text, unless they all are the codes themselves."""
    cells = [row[column] for row in records.rows]
    first_rows = dict(zip(reversed(cells), reversed(records.rows), strict=True))
    known = {category_key(text): code for text, code in (codes or {}).items()}
    if known and any(category_key(cell) in known or _is_word(cell) for cell in first_rows):
        values = {cell: known.get(category_key(cell), math.nan) for cell in first_rows}
        for cell in dict.fromkeys(cells):
            if math.isnan(values[cell]) and not is_text_gap(cell):
                raise records.error(first_rows[cell], column, no_code(cell, codes or {}))
    else:
        values = {cell: _number(records, first_rows[cell], column) for cell in dict.fromkeys(cells)}
    return np.array([values[cell] for cell in cells], dtype=np.float64)


def _is_word(cell: str) -> bool:
    return not (is_gap(cell) or is_numeric(cell))


def _number(records: Records, row: Row, column: int) -> float:
    cell = row[column]
    if is_gap(cell):
        return math.nan
    if cell.endswith("%") and is_numeric(cell):
        cell = cell.removesuffix("%").strip()
    return records.grid.number_in(cell, row, column, records.headers[column])


def read_times(records: Records) -> Floats | None:
    """Numbers in the order of the first column of dates: ISO, as 2024-03-01 12:00, or numeric."""
    for column, header in enumerate(records.headers):
        if is_date_header(header) and all(row[column].isdecimal() for row in records.rows):
            return np.array([float(row[column]) for row in records.rows])
        if is_number(records.rows[0][column]):
            continue
        try:
            times = [datetime.datetime.fromisoformat(row[column]) for row in records.rows]
        except ValueError:
            continue
        return np.array([t.replace(tzinfo=t.tzinfo or datetime.UTC).timestamp() for t in times])
    return None
