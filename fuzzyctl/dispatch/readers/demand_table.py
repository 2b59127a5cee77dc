"""Reading demand by hour."""

from dataclasses import dataclass

from fuzzyctl.dispatch.model.system import MAX_HOURS
from fuzzyctl.dispatch.readers.columns import (
    Choices,
    megawatts_per,
    parse_header,
    quantity,
    reading_note,
)
from fuzzyctl.dispatch.readers.hour_labels import StepError, hour_order
from fuzzyctl.errors import InputError, listing
from fuzzyctl.tables.grid import CellGrid, Row, quoted
from fuzzyctl.tables.numbers import is_missing, is_number
from fuzzyctl.tables.records import Records, only_sheet


@dataclass(frozen=True)
class Demand:
    mw: tuple[float, ...]
    hours: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


def check_hour_count(count: int, name: str) -> None:
    if count > MAX_HOURS:
        raise InputError(f"{name}: {count:,} hours; the limit is {MAX_HOURS:,}")


def read_demand(grids: list[CellGrid], choices: Choices) -> Demand:
    def names_demand(row: Row) -> bool:
        return "demand" in choices.meanings_in(row) and not any(map(is_number, row.cells))

    def names_hours(row: Row) -> bool:
        named = choices.meanings_in(row) & {"hour", "date", "mw"}
        return bool(named) and not any(map(is_number, row.cells))

    advice = "save the one that you mean as a file of its own"
    records = (
        only_sheet(grids, names_demand, "demand", advice)
        or only_sheet(grids, names_hours, "demand", advice)
        or _without_known_header(grids[0])
    )
    check_hour_count(len(records.rows), records.grid.name)
    choices.check_used(records, ("demand",))
    columns = _columns(records, choices)
    column = columns["demand"]
    scale = megawatts_per(records, column)
    meanings = {index: meaning for meaning, index in columns.items()}
    meanings[column] += "" if scale == 1 else f" (times {scale:g})"
    rows, hours, order_notes = _in_order(records, columns)
    mw = tuple(quantity(records, row, column) * scale for row in rows)
    return Demand(mw, hours, (reading_note(records, meanings), *records.notes, *order_notes))


def _without_known_header(grid: CellGrid) -> Records:
    """Bare numbers in a column or a row, or an hour and a demand under any header or none."""
    is_one_pair = len(grid.rows) == 1 and grid.rows[0][0] not in ("0", "1")
    if len(grid.rows) <= 2 < len(grid.rows[-1].filled()) or (
        is_one_pair and is_number(grid.rows[0][0])
    ):
        grid = grid.turned()
    start = next((i for i, row in enumerate(grid.rows) if is_number(row[row.filled()[-1]])), None)
    if start is None or len(grid.rows[start].filled()) > 2:
        raise _no_demand_column(grid)
    filled = grid.rows[start].filled()
    headers = [""] * max(len(row.cells) for row in grid.rows[start:])
    for column, meaning in zip(reversed(filled), ("demand", "hour"), strict=False):
        headers[column] = meaning
    notes = grid.notes
    if start:
        above = grid.rows[start - 1]
        measure = parse_header(above[filled[-1]]).measure
        headers[filled[-1]] += f" ({measure})" if measure else ""
        if any(is_missing(cell) or cell[:1].isdigit() for cell in above.cells if " " not in cell):
            grid.number(above, filled[-1])  # no header, but a first hour whose demand is wrong
        notes += (f"{grid.name}: took {grid.place(above)} for a header",)
    return Records(grid, tuple(headers), grid.rows[start:], notes)


def _columns(records: Records, choices: Choices) -> dict[str, int]:
    columns = choices.assign(records, ("date", "hour", "demand"))
    if "hour" not in columns and "date" in columns:
        columns["hour"] = columns.pop("date")
    others = [
        index
        for index, header in enumerate(records.headers)
        if index not in columns.values() and records.rows[0][index] and not choices.given(header)
    ]
    if "demand" not in columns:
        numeric = [index for index in others if is_number(records.rows[0][index])]
        if len(numeric) != 1:
            raise _no_demand_column(records.grid)
        columns["demand"] = numeric[0]
    if "hour" not in columns:
        clocks = [index for index in others if ":" in records.rows[0][index]]
        columns.update({"hour": clocks[0]} if clocks else {})
    return columns


def _in_order(
    records: Records, columns: dict[str, int]
) -> tuple[list[Row], tuple[str, ...], list[str]]:
    """The rows in order of time, their labels, and a note if that order needs one."""
    rows, name = list(records.rows), records.grid.name
    if "hour" not in columns:
        return rows, (), []
    times = [str(row[columns["hour"]]) for row in rows]
    if "" in times:
        raise records.error(rows[times.index("")], columns["hour"], "is blank, but needs the hour")
    dates = [""] * len(rows)
    if "date" in columns:
        for index, row in enumerate(rows):  # a date is often written once for its whole day
            dates[index] = row[columns["date"]].removesuffix(" 00:00") or dates[index - 1]
    labels = [t if d in t else f"{d} {t}" for d, t in zip(dates, times, strict=True)]
    try:
        order = hour_order(dates, times)
    except StepError as error:
        raise records.error(rows[error.index], columns["hour"], str(error)) from None
    if order is None:
        return rows, tuple(labels), [f"{name}: took the rows for consecutive hours"]
    notes = [] if order == sorted(order) else [f"{name}: put the rows in order of time"]
    return [rows[index] for index in order], tuple(labels[index] for index in order), notes


def _no_demand_column(grid: CellGrid) -> InputError:
    texts = ([cell for cell in row.cells if cell and not is_number(cell)] for row in grid.rows[:20])
    headers = max(texts, key=len, default=[])[:12]
    among = f" among {listing(map(quoted, headers), 'and')}" if headers else ""
    cause = f"has no demand column that is known by its header{among}"
    return InputError(f"{grid.name}: {cause}; name it with --columns HEADER=demand")
