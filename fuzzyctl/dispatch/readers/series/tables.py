"""Finding the records of a table that has a row for each period, or a column for each."""

import dataclasses
import itertools

from fuzzyctl.dispatch.readers.columns import Choices
from fuzzyctl.dispatch.readers.headers import parse_header
from fuzzyctl.dispatch.readers.series.time_columns import time_role
from fuzzyctl.dispatch.readers.series.timestamps import count_in, has_clock, has_date
from fuzzyctl.errors import InputError
from fuzzyctl.tables.grid import CellGrid, Row
from fuzzyctl.tables.numbers import is_missing, is_number
from fuzzyctl.tables.records import Records, find_records, only_sheet

ONE_FILE = "save the one that you mean as a file of its own"
_PERIODS_IN_DAY = (24, 25, 48, 96, 288)


def find_series(grids: list[CellGrid], choices: Choices, meaning: str) -> Records:
    """The table of the demand or the reserve, with a row for each period."""

    def names_it(row: Row) -> bool:
        return meaning in choices.meanings_in(row) and _is_header(row)

    def names_time(row: Row) -> bool:
        is_named = any(map(time_role, row.cells)) or choices.meanings_in(row) & {"hour", "mw"}
        return bool(is_named) and _is_header(row) and len(row.filled()) > 1

    if len(grids) == 1 and (records := _periods_across(grids[0], choices, meaning)):
        return records
    if records := only_sheet(grids, names_it, meaning, ONE_FILE):
        return records
    titled = [grid for grid in grids if choices.meaning(grid.sheet) == meaning]
    if records := only_sheet(titled or grids, names_time, meaning, ONE_FILE):
        return records
    if len(grids) > 1 and len(titled) != 1:
        cause = f'is one of several sheets, and none has a column "{meaning}"'
        raise InputError(f"{grids[0].name}: {cause}; {ONE_FILE}")
    grid = (titled or grids)[0]
    if any("pmax" in choices.meanings_in(row) for row in grid.rows[:10]):
        raise InputError(f"{grid.name}: has no {meaning} column, and looks like a table of units")
    return (
        _periods_across(grid, choices, meaning)
        or _numbered_columns(grid, choices)
        or _without_known_header(grid, meaning)
    )


def _is_header(row: Row) -> bool:
    return not any(is_number(cell) or has_clock(cell) or has_date(cell) for cell in row.cells)


def _numbered_columns(grid: CellGrid, choices: Choices) -> Records | None:
    """Times beside columns that are headed by the numbers of buses or areas."""

    def is_header(row: Row) -> bool:
        words = [cell for cell in row.cells if cell and not cell.isdecimal()]
        is_timed = any(time_role(word) or choices.given(word) for word in words)
        return is_timed and not any(map(is_number, words))

    records = find_records(grid, is_header)
    if not records or records.grid.turned_from:
        return None
    first = records.rows[0][records.rows[0].filled()[0]]
    return records if is_number(first) or has_clock(first) or has_date(first) else None


def _periods_across(grid: CellGrid, choices: Choices, meaning: str) -> Records | None:
    """A row for each day or bus and a column for each period, as one row for each cell."""

    def periods(row: Row) -> list[int]:
        clocks = [column for column, cell in enumerate(row.cells) if has_clock(cell)]
        counts = {i: n for i, cell in enumerate(row.cells) if (n := count_in(cell)) is not None}
        is_run = all(b - a == 1 for a, b in itertools.pairwise(counts.values()))
        is_named = len(counts) > 1 and all(row[column][0].isalpha() for column in counts)
        if (len(counts) in _PERIODS_IN_DAY or is_named) and is_run and min(counts.values()) <= 1:
            return list(counts)
        return clocks if len(clocks) >= min(_PERIODS_IN_DAY) else []

    def is_header(row: Row) -> bool:
        across = periods(row)
        beside = [cell for cell in row.cells[: across[0]] if cell] if across else []
        is_counted = any(time_role(cell) not in (None, "year", "month", "date") for cell in beside)
        return bool(beside) and not is_counted and not any(map(is_number, beside))

    # "Bus, 1, 2, ... 24" above "Load, ..." has a column for each bus.
    is_turned = any(choices.meaning(row[row.filled()[0]]) == meaning for row in grid.rows[:100])
    if is_turned or not any(map(is_header, grid.rows[:10])):
        return None
    records = find_records(grid, is_header)
    assert records
    across = periods(Row(0, records.headers)) or periods(next(filter(is_header, grid.rows)))
    labels = [records.headers[column].partition(" (")[0] for column in across]
    rows = tuple(
        Row(row.number, (*(row[i] for i in range(across[0])), label, row[column]))
        for row in records.rows
        for column, label in zip(across, labels, strict=True)
        if row[column] or count_in(label) != 25  # only the day on which clocks go back has it
    )
    value = _with_measure_of(records.headers[across[0]], meaning)
    headers = (*records.headers[: across[0]], "hour" if len(across) < 26 else "period", value)
    note = f"{grid.name}: read a column for each period"
    return dataclasses.replace(records, headers=headers, rows=rows, notes=(*records.notes, note))


def _without_known_header(grid: CellGrid, meaning: str) -> Records:
    """Bare numbers in a column or a row, or times and values under any header or none."""
    is_one_pair = len(grid.rows) == 1 and grid.rows[0][0] not in ("0", "1")
    is_wide = len(grid.rows) <= 2 < len(grid.rows[-1].filled()) and not has_date(grid.rows[-1][0])
    if is_wide or (is_one_pair and is_number(grid.rows[0][0])):
        grid = grid.turned()
    start = next((i for i, row in enumerate(grid.rows) if _ends_in_number(row)), None)
    if start is None:
        raise InputError(f"{grid.name}: has no column of numbers that could be the {meaning}")
    filled, above = grid.rows[start].filled(), grid.rows[start - 1] if start else None
    if above and any(is_missing(c) or c[:1].isdigit() for c in above.cells if " " not in c):
        grid.number(above, filled[-1])  # no header, but a first period whose value is wrong
    if above and len(filled) > 1 and set(filled[1:]) <= set(above.filled()):
        records = find_records(grid, lambda row: row is above)
        assert records
        return records
    headers = [""] * max(len(row.cells) for row in grid.rows[start:])
    is_dated = len(filled) == 3 and has_date(grid.rows[start][filled[0]])
    is_counted = is_dated and count_in(grid.rows[start][filled[1]]) in (0, 1)
    is_clocked = len(filled) == 3 and has_clock(grid.rows[start][filled[1]])
    if len(filled) <= 2 or is_counted or is_clocked:
        headers[filled[-1]] = _with_measure_of(above[filled[-1]] if above else "", meaning)
    if len(filled) == 2 or is_counted:
        headers[filled[-2]] = "time"
    notes = (f"{grid.name}: took {grid.place(above)} for a header",) if above else ()
    return Records(grid, tuple(headers), grid.rows[start:], (*grid.notes, *notes))


def _ends_in_number(row: Row) -> bool:
    return is_number(row[row.filled()[-1]].rstrip("% "))


def _with_measure_of(header: str, meaning: str) -> str:
    parsed = parse_header(header)
    return f"{meaning} ({parsed.written})" if parsed.measure.kind else meaning
