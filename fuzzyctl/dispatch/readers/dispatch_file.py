"""Dispatch files: writing ours, and reading anyone's."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.model.system import System
from fuzzyctl.dispatch.readers.columns import (
    Choices,
    megawatts_per,
    plain_name,
    quantity,
    reading_note,
)
from fuzzyctl.dispatch.readers.options import TableLike
from fuzzyctl.dispatch.readers.result_file import read_result
from fuzzyctl.dispatch.readers.sources import as_path, dispatch_grids
from fuzzyctl.dispatch.readers.unit_names import UnitNames
from fuzzyctl.errors import InputError, did_you_mean
from fuzzyctl.tables.grid import CellGrid, Row, Style, quoted
from fuzzyctl.tables.memory import is_table
from fuzzyctl.tables.numbers import is_missing, is_number
from fuzzyctl.tables.records import Records, only_sheet
from fuzzyctl.tables.writing import write_table

_OWN_HEADERS = re.compile(r"(hour,)?unit,mw(,time)?")
_RESULT = re.compile(r"loss|cost|total|demand|^pl$", re.IGNORECASE)


def write_dispatch(path: Path, system: System, outputs: ArrayLike) -> None:
    """Write `unit,mw`. Several hours add `hour` before those, and their labels `time` after."""
    schedule = np.asarray(outputs, dtype=float).reshape(len(system.demand), len(system.units))
    columns: dict[str, list[Any]] = {}
    if len(schedule) > 1:
        columns["hour"] = [hour + 1 for hour in range(len(schedule)) for _ in system.units]
    columns["unit"] = [unit.name for unit in system.units] * len(schedule)
    columns["mw"] = schedule.ravel().tolist()
    if times := time_labels(system):
        columns["time"] = [time for time in times for _ in system.units]
    write_table(path, [list(columns), *zip(*columns.values(), strict=True)])


def time_labels(system: System) -> list[str] | None:
    """What the demand table calls the hours, unless it just counts them from 1."""
    only_count = all(label == str(hour) for hour, label in enumerate(system.hours, 1))
    return None if only_count else list(system.hours)


def read_dispatch(
    source: TableLike, system: System, choices: Choices | None = None, style: Style | None = None
) -> tuple[Floats, tuple[str, ...]]:
    """Outputs shaped (hours, units), and notes on how they were read.

    The table has a row for each output, or a row for each hour and a column for each unit; or it
    is a result in JSON.
    """
    if not is_table(source) and (path := as_path(source, "dispatch")).suffix.lower() == ".json":
        return read_result(path, system), ()
    choices = choices or Choices()
    grids, names = dispatch_grids(source, style), UnitNames(system.units)
    # In memory, a first row of 1, 2 and 3 MW cannot be the header of three numbered units.
    if is_table(source) and grids[0].rows[0].number and all(map(_is_value, grids[0].rows[0].cells)):
        return _read_bare(grids[0], system)

    def is_long(row: Row) -> bool:
        return "mw" in choices.meanings_in(row) and not any(map(is_number, row.cells))

    def is_wide(row: Row) -> bool:
        return len(set(map(names.index, row.cells)) - {None}) == len(system.units)

    advice = "save the one that you mean as a file of its own"
    if records := only_sheet(grids, is_long, "a dispatch", advice):
        return _read_long(records, system, names, choices)
    if records := only_sheet(grids, is_wide, "a dispatch", advice):
        return _read_wide(records, system, names, choices)
    return _read_bare(grids[0], system)


def _read_long(
    records: Records, system: System, names: UnitNames, choices: Choices
) -> tuple[Floats, tuple[str, ...]]:
    columns = choices.assign(records, ("hour", "name", "mw"))
    outputs = np.full((len(system.demand), len(system.units)), np.nan)
    rows, notes = list(records.rows), records.notes
    if "name" in columns:
        results = [row for row in rows if _is_result(row[columns["name"]], names)]
        rows = [row for row in rows if row not in results] if results else rows
        notes += tuple(f"{records.grid.name}: skipped {records.grid.place(r)}" for r in results)
    elif len(rows) != outputs.size:
        raise InputError(f"{records.grid.name}: has {len(rows)} outputs, but {_size(system)}")
    hours = _hours(records, rows, columns.get("hour"), system, len(system.units))
    scale = megawatts_per(records, columns["mw"])
    for position, (row, hour) in enumerate(zip(rows, hours, strict=True)):
        unit: int | None = position % len(system.units)
        if "name" in columns:
            unit = names.index(row[columns["name"]])
        if unit is None:
            name = row[columns["name"]]
            cause = f"{system.name} has no unit {quoted(name)}{did_you_mean(name, names.exact)}"
            raise records.error(row, columns["name"], cause)
        if not np.isnan(outputs[hour, unit]):
            raise records.error(row, None, f"gives {_output_of(system, hour, unit)} a second time")
        outputs[hour, unit] = quantity(records, row, columns["mw"]) * scale
    for hour, unit in np.argwhere(np.isnan(outputs))[:1].tolist():
        raise InputError(f"{records.grid.name}: lacks {_output_of(system, hour, unit)}")
    note = reading_note(records, {column: meaning for meaning, column in columns.items()})
    is_ours = _OWN_HEADERS.fullmatch(",".join(records.headers))
    return outputs, notes if is_ours else (note, *notes)


def _read_wide(
    records: Records, system: System, names: UnitNames, choices: Choices
) -> tuple[Floats, tuple[str, ...]]:
    if len(records.rows) != len(system.demand):
        cause = f"has {len(records.rows)} sets of outputs, but {_size(system)}"
        raise InputError(
            f"{records.grid.name}: {cause}; with one for each method, choose by --columns HEADER=mw"
        )
    units = {c: i for c, h in enumerate(records.headers) if (i := names.index(h)) is not None}
    if len(units) > len(system.units):
        raise InputError(f"{records.grid.name}: has more than one column for a unit")
    hour_column = choices.assign(records, ("hour",)).get("hour")
    hours = _hours(records, records.rows, hour_column, system, 1)
    outputs = np.empty((len(system.demand), len(system.units)))
    for column, unit in units.items():
        outputs[hours, unit] = [quantity(records, row, column) for row in records.rows]
        outputs[:, unit] *= megawatts_per(records, column)
    across = "row" if records.grid.turned_from else "column"
    return outputs, (f"{records.grid.name}: read a {across} for each unit", *records.notes)


def _read_bare(grid: CellGrid, system: System) -> tuple[Floats, tuple[str, ...]]:
    """Nothing but outputs: a row for each hour, or one hour's in a column."""
    shape = (len(system.demand), len(system.units))
    found = (len(grid.rows), *{len(row.filled()) for row in grid.rows})
    if found != shape and not (shape[0] == 1 and found == shape[::-1]):
        if all(is_number(cell) for row in grid.rows for cell in row.cells if cell):
            count = sum(len(row.filled()) for row in grid.rows)
            rows = "; give a row for each hour" * (len(system.demand) > 1)
            raise InputError(f"{grid.name}: has {count:,} outputs, but {_size(system)}{rows}")
        raise InputError(
            f"{grid.name}: needs the columns unit and mw, or one for each unit ({_size(system)}); "
            "name the outputs with --columns HEADER=mw"
        )
    records = Records(grid, ("",) * max(len(row.cells) for row in grid.rows), grid.rows, ())
    outputs = [quantity(records, row, column) for row in grid.rows for column in row.filled()]
    return np.reshape(outputs, shape), (f"{grid.name}: took the outputs in the order of the units",)


def _hours(
    records: Records, rows: Iterable[Row], column: int | None, system: System, per_hour: int
) -> list[int]:
    """Each row's hour, from 0."""
    rows, count = list(rows), len(system.demand)
    if column is None:
        return [min(position // per_hour, count - 1) for position in range(len(rows))]
    labels: list[str] = []
    for row in rows:  # an hour is often written once for all its rows
        labels.append(plain_name(row[column]) or (labels[-1] if labels else ""))
    distinct = list(dict.fromkeys(labels))
    if len(distinct) < len(labels) == count and per_hour == 1:  # 1 to 24 again for each day
        return list(range(count))
    if len(distinct) != count:
        cause = f"has {len(distinct)} hours, but the demand has {count}"
        raise InputError(
            f"{records.grid.name}: {cause}; give the demand that it meets with --demand"
        )
    if set(distinct) == set(system.hours):
        distinct = list(system.hours)
    elif all(label.isdecimal() and len(label) < 10 for label in distinct):
        distinct.sort(key=int)
    index = {label: hour for hour, label in enumerate(distinct)}
    return [index[label] for label in labels]


def _is_value(cell: str) -> bool:
    return is_number(cell) or is_missing(cell)


def _is_result(name: str, names: UnitNames) -> bool:
    return names.index(name) is None and bool(_RESULT.search(name))


def _output_of(system: System, hour: int, unit: int) -> str:
    when = f" in {system.hour_name(hour)}" if len(system.demand) > 1 else ""
    return f"the output of unit {system.units[unit].name}{when}"


def _size(system: System) -> str:
    hours = f" over {len(system.demand)} hours" if len(system.demand) > 1 else ""
    return f"{system.name} has {len(system.units)} units{hours}"
