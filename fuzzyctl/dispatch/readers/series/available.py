"""Reading what wind, solar and other varying units have available in each period."""

from collections.abc import Collection
from dataclasses import dataclass

from fuzzyctl.dispatch.model.system import System
from fuzzyctl.dispatch.readers.columns import (
    ALL_OTHERS,
    Choices,
    flag,
    holds_numbers,
    megawatts_per,
    named,
    quantity,
    reading_note,
    refusal,
    times,
)
from fuzzyctl.dispatch.readers.headers import parse_header
from fuzzyctl.dispatch.readers.loss_table import is_loss_sheet
from fuzzyctl.dispatch.readers.series.alignment import align
from fuzzyctl.dispatch.readers.series.tables import ONE_FILE
from fuzzyctl.dispatch.readers.series.time_columns import read_labels, time_columns, time_role
from fuzzyctl.dispatch.readers.unit_names import UnitNames
from fuzzyctl.errors import InputError, did_you_mean
from fuzzyctl.tables.grid import CellGrid, Row, quoted
from fuzzyctl.tables.notes import first_few, warning
from fuzzyctl.tables.numbers import is_number
from fuzzyctl.tables.records import Records, find_records, only_records

_SMALL_UNIT = 2  # MW; a larger one that never has more than 1 is probably given in shares
_HEADER_ROWS = 10
_VALUES = r"^(available|availability|forecast|value|pmax|max|capacity)"

Available = dict[str, tuple[float, ...]]


@dataclass(frozen=True)
class _Source:
    """Where one unit's values stand."""

    unit: int
    column: int
    rows: list[int]


def read_available(
    grids: list[CellGrid], system: System, choices: Choices, left_out: Collection[str] = ()
) -> tuple[Available, tuple[str, ...]]:
    """MW by unit and period, from a column for each unit or a row for each unit and period."""
    names = UnitNames(system.units, by_position=False)
    records = _records(grids, names, choices)
    given = choices.given_in(records)
    units = {
        column: index
        for column, header in enumerate(records.headers)
        if given.get(column) in (None, "mw", "share") and (index := names.index(header)) is not None
    }
    roles = time_columns(records, choices, units)
    labels = read_labels(records, roles)
    meanings = dict(labels.columns) if labels else {}
    name_column = None if units else choices.assign(records, ("name",)).get("name")
    if name_column is None:
        _check_all_are_units(records, choices, [*units, *roles], names, left_out)
        sources = [_Source(units[i], i, list(range(len(records.rows)))) for i in units]
        aligned = align(records, labels, system)
    else:
        meanings[name_column] = "name"
        sources = _by_row(records, choices, name_column, roles, names, left_out)
        aligned = align(records, labels, system, [row[name_column] for row in records.rows])

    available: Available = {}
    for source in sources:
        unit = system.units[source.unit]
        if unit.name in available:
            raise refusal(records, f"has more than one column for unit {unit.name}")
        by_period = {aligned.periods[row]: records.rows[row] for row in source.rows}
        if lacking := [period for period in range(len(system.demand)) if period not in by_period]:
            raise refusal(records, f"has no row for {unit.name} in {system.hour_name(lacking[0])}")
        values = [_value(records, by_period[i], source.column) for i in range(len(system.demand))]
        scale, meanings[source.column] = _scale(records, choices, source, values, system)
        available[unit.name] = tuple(value * scale for value in values)
    notes = (reading_note(records, meanings), *records.notes, *aligned.notes)
    return available, notes + _above_limits(records, system, available)


def _records(grids: list[CellGrid], names: UnitNames, choices: Choices) -> Records:
    def is_long(row: Row) -> bool:
        if any(map(is_number, row.cells)):
            return False
        meanings = choices.meanings_in(row)
        has_values = "mw" in meanings or any(parse_header(c).has(_VALUES) for c in row.cells)
        return "name" in meanings and has_values

    def is_known(cell: str) -> bool:
        return names.index(cell) is not None or bool(time_role(cell))

    def is_wide(row: Row) -> bool:
        cells = [row[column] for column in row.filled()]
        if not all(map(is_known, filter(is_number, cells))):
            return False
        return any(map(is_known, cells)) and (row.number == 0 or not all(map(is_number, cells)))

    def is_by_unit(records: Records) -> bool:
        names_one = any(names.index(header) is not None for header in records.headers)
        return names_one or is_long(Row(0, records.headers))

    sheets = [grid for grid in grids if not _describes_units(grid, choices)] or grids
    tables = (find_records(grid, is_long) or find_records(grid, is_wide) for grid in sheets)
    found = [records for records in tables if records]
    # A sheet of times that names no unit is the demand's, or else is refused for its headers.
    meant = list(filter(is_by_unit, found)) or found[:1] * (len(sheets) == 1)
    if records := only_records(meant, "availability", ONE_FILE):
        return records
    cause = f"no header names a unit, such as {first_few([*map(quoted, names.exact)], 3)}"
    name = (found[0].grid if found else sheets[0]).name
    raise InputError(f"{name}: {cause}; head each column with its unit's name")


def _describes_units(grid: CellGrid, choices: Choices) -> bool:
    """The tables of units and of losses name the units too, and may share the workbook."""
    return is_loss_sheet(grid) or any(
        "pmax" in choices.meanings_in(row) and set(map(time_role, row.cells)) <= {None, "year"}
        for row in grid.rows[:_HEADER_ROWS]
    )


def _check_all_are_units(
    records: Records, choices: Choices, read: list[int], names: UnitNames, left_out: Collection[str]
) -> None:
    """A slip in a name would leave that unit at its full pmax."""
    given = choices.given_in(records)
    for column, header in enumerate(records.headers):
        is_other = column in given or choices.meaning(header) in ("demand", "reserve")
        is_index = column == 0 and parse_header(header).has(r"^(|id|index|unnamed.*)$")
        if column in read or is_other or is_index or header in left_out:
            continue
        if holds_numbers(records, column):
            cause = f"{named(records, [column])} names no unit{did_you_mean(header, names.exact)}"
            advice = f"Head it with a unit's name, or give {flag(records, {column: 'ignore'})}"
            raise refusal(records, f"{cause}{'' if cause.endswith('?') else '.'} {advice}")
    if not any(names.index(records.headers[column]) is not None for column in read):
        raise refusal(records, "no column names a unit; head each with its unit's name")


def _by_row(
    records: Records,
    choices: Choices,
    name_column: int,
    times: Collection[int],
    names: UnitNames,
    left_out: Collection[str],
) -> list[_Source]:
    given = choices.given_in(records)
    columns = [column for column, meaning in given.items() if meaning in ("mw", "share")] or [
        column
        for column in range(len(records.headers))
        if column not in (name_column, *times, *given) and holds_numbers(records, column)
    ]
    if len(columns) != 1:
        raise refusal(records, "needs one column of MW; name it with --columns HEADER=mw")
    rows: dict[int, list[int]] = {}
    for index, row in enumerate(records.rows):
        name = row[name_column]
        if (unit := names.index(name)) is not None:
            rows.setdefault(unit, []).append(index)
        elif name not in left_out:
            cause = f"there is no unit {quoted(name)}{did_you_mean(name, names.exact)}"
            raise records.error(row, name_column, cause)
    return [_Source(unit, columns[0], indices) for unit, indices in rows.items()]


def _value(records: Records, row: Row, column: int) -> float:
    value = quantity(records, row, column)
    if value < 0:
        raise records.error(row, column, f"{value:g} is below 0")
    return value


def _scale(
    records: Records, choices: Choices, source: _Source, values: list[float], system: System
) -> tuple[float, str]:
    """What turns the values into MW, and how the note words that."""
    column, pmax = source.column, system.units[source.unit].pmax
    measure = parse_header(records.headers[column]).measure
    meaning = choices.given_in(records).get(column) or choices.meanings.get(ALL_OTHERS)
    if measure.kind in ("share", "pu") or (meaning == "share" and not measure.kind):
        return pmax * measure.size, "available, in shares of pmax"
    if meaning != "mw" and not measure.kind and 0 < max(values) <= 1 and pmax > _SMALL_UNIT:
        cause = f"{named(records, [column])} never passes 1, so it may hold shares of pmax"
        every = f'--columns "{ALL_OTHERS}=share"'
        advice = f"give {every} if all columns do, or {flag(records, {column: 'mw'})} if it is MW"
        raise refusal(records, f"{cause}; {advice}")
    scale = megawatts_per(records, column, system.step)
    return scale, f"available{times(scale)}"


def _above_limits(records: Records, system: System, available: Available) -> tuple[str, ...]:
    above = [
        unit.name
        for unit in system.units
        if unit.name in available and max(available[unit.name]) > unit.pmax * (1 + 1e-9)
    ]
    text = f"{first_few(above)} would have more than pmax, which still holds"
    return (warning(records.grid.name, text),) if above else ()
