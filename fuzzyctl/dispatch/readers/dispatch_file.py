"""Dispatch files: writing ours, and reading anyone's."""

import dataclasses
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.model.system import System
from fuzzyctl.dispatch.readers.columns import (
    Choices,
    megawatts_per,
    quantity,
    reading_note,
    refusal,
)
from fuzzyctl.dispatch.readers.options import TableLike
from fuzzyctl.dispatch.readers.result_file import read_result
from fuzzyctl.dispatch.readers.series.tables import ONE_FILE
from fuzzyctl.dispatch.readers.series.time_columns import Labels, read_labels, time_columns
from fuzzyctl.dispatch.readers.series.timeline import Timeline, read_timeline
from fuzzyctl.dispatch.readers.sources import as_path, dispatch_grids
from fuzzyctl.dispatch.readers.unit_names import UnitNames
from fuzzyctl.errors import InputError, did_you_mean
from fuzzyctl.tables.grid import CellGrid, Row, Style, quoted
from fuzzyctl.tables.header_rows import is_all_words
from fuzzyctl.tables.memory import is_table
from fuzzyctl.tables.notes import first_few
from fuzzyctl.tables.numbers import is_missing, is_number
from fuzzyctl.tables.records import Records, only_sheet
from fuzzyctl.tables.writing import write_table

_OWN_HEADERS = re.compile(r"((hour|period),)?unit,mw(,time)?")
_RESULT = re.compile(r"loss|cost|total|demand|^pl$", re.IGNORECASE)


def write_dispatch(path: Path, system: System, outputs: ArrayLike) -> None:
    """Write `unit,mw`. Several periods add their number before those, and their `time` after."""
    schedule = np.asarray(outputs, dtype=float).reshape(len(system.demand), len(system.units))
    columns: dict[str, list[Any]] = {}
    if len(schedule) > 1:
        columns[system.period_noun] = [i + 1 for i in range(len(schedule)) for _ in system.units]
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
        return not any(map(is_number, row.cells)) and "mw" in choices.meanings_in(row)

    def is_wide(row: Row) -> bool:
        return len(set(map(names.index, row.cells)) - {None}) == len(system.units)

    def is_partly_wide(row: Row) -> bool:
        return is_all_words(row) and any(names.index(cell) is not None for cell in row.cells)

    if records := only_sheet(grids, is_long, "a dispatch", ONE_FILE):
        return _read_long(records, system, names, choices)
    if records := only_sheet(grids, is_wide, "a dispatch", ONE_FILE):
        return _read_wide(records, system, names, choices)
    if records := only_sheet(grids, is_partly_wide, "a dispatch", ONE_FILE):
        present = set(map(names.index, records.headers))
        lacking = [unit.name for index, unit in enumerate(system.units) if index not in present]
        raise refusal(
            records, f"lacks the output of unit {first_few(lacking)}; an idle one needs 0"
        )
    return _read_bare(grids[0], system)


def _read_long(
    records: Records, system: System, names: UnitNames, choices: Choices
) -> tuple[Floats, tuple[str, ...]]:
    columns = choices.assign(records, ("name", "mw"))
    outputs = np.full((len(system.demand), len(system.units)), np.nan)
    rows, notes = list(records.rows), records.notes
    if "name" in columns:
        results = [row for row in rows if _is_result(row[columns["name"]], names)]
        rows = [row for row in rows if row not in results] if results else rows
        notes += tuple(f"{records.grid.name}: skipped {records.grid.place(r)}" for r in results)
    elif len(rows) != outputs.size:
        raise InputError(f"{records.grid.name}: has {len(rows)} outputs, but {_size(system)}")
    if not rows:
        raise refusal(records, f"lacks {_output_of(system, 0, 0)}")
    records = dataclasses.replace(records, rows=tuple(rows))
    is_ours = _OWN_HEADERS.fullmatch(",".join(records.headers))
    roles = time_columns(records, choices, columns.values())
    labels = read_labels(records, {i: r for i, r in roles.items() if not is_ours or r != "date"})
    units = [
        row[columns["name"]] if "name" in columns else str(position % len(system.units))
        for position, row in enumerate(rows)
    ]
    hours = _periods(records, labels, system, units)
    scale = megawatts_per(records, columns["mw"], system.step)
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
    meanings = {column: meaning for meaning, column in columns.items()}
    note = reading_note(records, meanings | (labels.columns if labels else {}))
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
    hours = _periods(records, read_labels(records, time_columns(records, choices, units)), system)
    outputs = np.empty((len(system.demand), len(system.units)))
    for column, unit in units.items():
        outputs[hours, unit] = [quantity(records, row, column) for row in records.rows]
        outputs[:, unit] *= megawatts_per(records, column, system.step)
    across = "row" if records.grid.turned_from else "column"
    return outputs, (f"{records.grid.name}: read a {across} for each unit", *records.notes)


def _read_bare(grid: CellGrid, system: System) -> tuple[Floats, tuple[str, ...]]:
    """Nothing but outputs: a row for each hour, or one hour's in a column."""
    shape = (len(system.demand), len(system.units))
    found = (len(grid.rows), *{len(row.filled()) for row in grid.rows})
    if found != shape and not (shape[0] == 1 and found == shape[::-1]):
        if all(is_number(cell) for row in grid.rows for cell in row.cells if cell):
            count = sum(len(row.filled()) for row in grid.rows)
            rows = "; give a row for each period" * (len(system.demand) > 1)
            raise InputError(f"{grid.name}: has {count:,} outputs, but {_size(system)}{rows}")
        raise InputError(
            f"{grid.name}: needs the columns unit and mw, or one for each unit ({_size(system)}); "
            "name the outputs with --columns HEADER=mw"
        )
    records = Records(grid, ("",) * max(len(row.cells) for row in grid.rows), grid.rows, ())
    outputs = [quantity(records, row, column) for row in grid.rows for column in row.filled()]
    return np.reshape(outputs, shape), (f"{grid.name}: took the outputs in the order of the units",)


def _periods(
    records: Records, labels: Labels | None, system: System, units: Sequence[str] = ()
) -> list[int]:
    """Each row's period, from 0. `units` says whose each row is, unless it holds all units."""
    count, per_period = len(system.demand), len(system.units) if units else 1
    if labels is None:
        return [min(position // per_period, count - 1) for position in range(len(records.rows))]
    try:
        timeline = read_timeline(records, labels, units, system.step)
    except InputError:  # any labels do, and a row that is missing is named later, with its unit
        timeline = _in_order_met(labels.texts(), system)
    if timeline.step not in (None, system.step):
        cause = f"has periods of {timeline.step:g} minutes, but the demand's last {system.step:g}"
        raise refusal(records, f"{cause}; give the --demand and --step that it meets")
    if len(timeline.labels) != count:
        cause = f"has {len(timeline.labels)} {system.period_noun}s, but the demand has {count}"
        raise refusal(records, f"{cause}; give the demand that it meets with --demand")
    return timeline.periods


def _in_order_met(labels: list[str], system: System) -> Timeline:
    distinct = list(dict.fromkeys(labels))
    if set(distinct) == set(system.hours):
        distinct = list(dict.fromkeys(system.hours))
    elif all(label.isdecimal() and len(label) < 10 for label in distinct):
        distinct.sort(key=int)
    index = {label: period for period, label in enumerate(distinct)}
    return Timeline([index[label] for label in labels], tuple(distinct), None)


def _is_value(cell: str) -> bool:
    return is_number(cell) or is_missing(cell)


def _is_result(name: str, names: UnitNames) -> bool:
    return names.index(name) is None and bool(_RESULT.search(name))


def _output_of(system: System, hour: int, unit: int) -> str:
    when = f" in {system.hour_name(hour)}" if len(system.demand) > 1 else ""
    return f"the output of unit {system.units[unit].name}{when}"


def _size(system: System) -> str:
    hours = f" over {system.span}" if len(system.demand) > 1 else ""
    return f"{system.name} has {len(system.units)} units{hours}"
