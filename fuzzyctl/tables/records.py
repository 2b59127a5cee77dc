"""Finding a table's header among titles, and its records among notes and totals."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from fuzzyctl.errors import InputError, listing
from fuzzyctl.tables.extent import next_table, own_columns, within
from fuzzyctl.tables.grid import CellGrid, Row, quoted
from fuzzyctl.tables.header_rows import read_heading
from fuzzyctl.tables.notes import first_few, warning
from fuzzyctl.tables.numbers import COMMA, is_missing, is_number, parse_number

_HEADER_WITHIN = 100  # rows
_SUMMARY = re.compile(
    r"(grand )?(totals?|sum|summe|gesamt|σ)(:| \(.*| (power|output|cost|loss"
    r"|generation|capacity|demand|load).*)?",
    re.IGNORECASE,
)
_AVERAGE = re.compile(r"(average|avg|mean|median)\b.*", re.IGNORECASE)
_EXTREME = re.compile(r"(?:(peak|max)|min)(?:imum)?\b.*", re.IGNORECASE)
_COMMENTED = re.compile(r"#(?!\d+\w?$)|%|//")  # "#2" is a name
_SHORT_NAME = re.compile(r"([^\s#:]+ ?)?\d+\w?")


@dataclass(frozen=True, eq=False)
class Records:
    grid: CellGrid
    headers: tuple[str, ...]
    rows: tuple[Row, ...]
    notes: tuple[str, ...]
    groups: tuple[str, ...] = ()  # by column, the label above its header; often none at all
    repeats_header: bool = False  # as a page break does, or a second table

    def number(self, row: Row, column: int) -> float:
        return self.grid.number(row, column, self.headers[column])

    def error(self, row: Row, column: int | None, cause: str) -> InputError:
        return self.grid.error(row, column, "" if column is None else self.headers[column], cause)


def find_records(grid: CellGrid, is_header: Callable[[Row], bool]) -> Records | None:
    """The records below the first header, or else beside headers that run down the side."""
    found = _below_header(grid, is_header)
    if not (found and found.rows) and len(grid.rows) <= _HEADER_WITHIN:
        turned = _below_header(grid.turned(), is_header)
        found = turned if turned and turned.rows else found
    if found and not found.rows:
        raise InputError(f"{grid.name}: has a header, but no rows of numbers below it")
    return found


def only_sheet(
    grids: list[CellGrid], is_header: Callable[[Row], bool], noun: str, advice: str
) -> Records | None:
    """The records of the one sheet that has such a header."""
    found = [records for grid in grids if (records := find_records(grid, is_header))]
    return only_records(found, noun, advice)


def only_records(found: list[Records], noun: str, advice: str) -> Records | None:
    """Refuses to choose among several sheets' records."""
    if len(found) > 1:
        others = listing((quoted(records.grid.sheet) for records in found[1:]), "and")
        raise InputError(f"{found[0].grid.name}: holds {noun}, but so does {others}; {advice}")
    return found[0] if found else None


def _below_header(grid: CellGrid, is_header: Callable[[Row], bool]) -> Records | None:
    starts = [i for i, row in enumerate(grid.rows[:_HEADER_WITHIN]) if is_header(row)]
    if not starts:
        return None
    # A title such as "Load" can pass for a header; the real one follows it, and is wider.
    start = starts[0]
    while start + 1 in starts and len(grid.rows[start + 1].filled()) > len(
        grid.rows[start].filled()
    ):
        start += 1
    header, notes = grid.rows[start], grid.notes
    heading = read_heading(grid.rows[start - 1] if start else None, header, grid.rows[start + 1 :])
    headers, body = heading.headers, grid.rows[start + 1 + heading.rows_below :]
    if columns := own_columns(Row(header.number, tuple(headers)), body, is_header):
        header, headers = within(header, columns), list(within(Row(0, (*headers,)), columns).cells)
        body = tuple(kept for row in body if any((kept := within(row, columns)).cells))
        notes += (warning(grid.name, "skipped the cells beside the table"),)
    if (end := next_table(body, header)) is not None:
        alike = (row for row in body[end:] if _shares_headers(row, header) and is_header(row))
        if other := next(alike, None):
            cause = (
                "starts a second table of the same kind; keep one, or join them under one header"
            )
            raise grid.error(other, None, "", cause)
        notes += (warning(grid.name, f"skipped another table from {_named(grid, body[end])}"),)
        body = body[:end]
    rows, asides, commented = _sorted_out(grid, header, len(headers), body)
    if asides:
        notes += (f"{grid.name}: skipped {first_few([_named(grid, row) for row in asides])}",)
    if commented:
        places = first_few([_named(grid, row) for row in commented])
        notes += (f"{grid.name}: left out {places} as commented out",)
    repeats_header = any(row.cells == header.cells for row in asides)
    groups = tuple(heading.groups)
    return _stacked(Records(grid, tuple(headers), tuple(rows), notes, groups, repeats_header))


def _shares_headers(row: Row, header: Row) -> bool:
    shared = {cell.casefold() for cell in row.cells} & {cell.casefold() for cell in header.cells}
    return 2 * len(shared - {""}) >= len(row.filled())


def _sorted_out(
    grid: CellGrid, header: Row, width: int, body: tuple[Row, ...]
) -> tuple[list[Row], list[Row], list[Row]]:
    """The records, the titles and totals among them, and the records that are commented out."""
    rows: list[Row] = []
    asides, commented = [], []
    for row in body:
        if _is_aside(row, header) or _is_statistic(row, rows):
            asides.append(row)
        elif _COMMENTED.match(_first_cell(row)) and not is_missing(_first_cell(row)):
            commented.append(row)
        else:
            rows.append(row)
    if not rows:  # then the mark is a part of each name
        rows, commented = commented, []
    for row in rows if grid.separator and not grid.turned_from else ():
        if any(row.cells[width:]):
            cause = f"has {len(row.cells)} cells, but the header has {width}"
            raise grid.error(row, None, "", f"{cause}; put a cell that holds a separator in quotes")
    return rows, asides, commented


def _is_statistic(row: Row, records: list[Row]) -> bool:
    """ "Peak" or "Max" may also be a name. A statistic repeats the extremes of the rows above."""
    extreme = _EXTREME.fullmatch(_first_cell(row))
    if not (extreme and records):
        return bool(records and _AVERAGE.fullmatch(_first_cell(row)))
    is_numbered = all(_first_cell(record)[0].isdigit() for record in records)
    if is_numbered and 2 * len(row.filled()) <= len(records[0].filled()) + 1:
        return True
    choose = max if extreme[1] else min
    columns = [column for column in row.filled() if is_number(row[column])]
    return (is_numbered or len(columns) > 2) and all(
        _size(row[i]) == choose(_size(record[i]) for record in records) for i in columns
    )


def _size(cell: str) -> float:
    return parse_number(cell) or parse_number(cell, COMMA) or 0.0


def _first_cell(row: Row) -> str:
    return next(cell for cell in row.cells if cell)


def _named(grid: CellGrid, row: Row) -> str:
    return f"{grid.place(row)} ({quoted(_first_cell(row))})"


def _stacked(records: Records) -> Records:
    """Papers print a long table as blocks side by side. Put each below the one before."""
    columns = [column for column, header in enumerate(records.headers) if header]
    names = [records.headers[column] for column in columns]
    width = names.index(names[0], 1) if names[0] in names[1:] else 0
    if width < 2 or names != names[:width] * (len(names) // width):
        return records
    blocks = [columns[start : start + width] for start in range(0, len(names), width)]
    rows = (
        Row(row.number, tuple(row[column] for column in block))
        for block in blocks
        for row in records.rows
    )
    kept = (row for row in rows if any(row.cells) and not _SUMMARY.fullmatch(row[0]))
    note = f"{records.grid.name}: read {len(blocks)} blocks of columns, one after the other"
    return Records(records.grid, tuple(names[:width]), tuple(kept), (*records.notes, note))


def _is_aside(row: Row, header: Row) -> bool:
    """A repeated header, a total, a comment or a line of prose. A lone "G7" is a blank record."""
    first, *others = (cell for cell in row.cells if cell)
    if row.cells == header.cells or _SUMMARY.fullmatch(first):
        return True
    if any(map(is_number, reversed(row.cells))):
        return first.startswith("# ") and len(row.cells) != len(header.cells)
    if is_missing(first):
        return False
    if first.startswith(("#", "%", "//", "*")):
        return True
    if len(header.filled()) == 1:  # any word there may be a value gone wrong
        return " " in first
    if others:
        is_prose = ":" in first or first.count(" ") > 1
        return is_prose and len(others) + 1 < len(header.filled()) / 2
    return not (_SHORT_NAME.fullmatch(first) or re.fullmatch(r"[-\d/.:T +Z]+", first))
