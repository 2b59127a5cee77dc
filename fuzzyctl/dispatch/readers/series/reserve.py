"""Reading a table of the spinning reserve that each period needs."""

from fuzzyctl.dispatch.model.system import System
from fuzzyctl.dispatch.readers.columns import (
    Choices,
    holds_numbers,
    megawatts_per,
    named,
    reading_note,
    refusal,
    times,
)
from fuzzyctl.dispatch.readers.headers import parse_header
from fuzzyctl.dispatch.readers.series.alignment import align
from fuzzyctl.dispatch.readers.series.tables import find_series
from fuzzyctl.dispatch.readers.series.time_columns import read_labels, time_columns
from fuzzyctl.tables.grid import CellGrid, Row
from fuzzyctl.tables.records import Records


def read_reserve(
    grids: list[CellGrid], system: System, choices: Choices
) -> tuple[tuple[float, ...], tuple[str, ...]]:
    """MW by period. A header or a cell may give a percentage of the demand."""
    records = find_series(grids, choices, "reserve")
    choices.check_used(records, ("reserve",))
    roles = time_columns(records, choices)
    column = _column(records, choices, roles)
    labels = read_labels(records, roles)
    aligned = align(records, labels, system)
    is_percent = parse_header(records.headers[column]).measure.kind == "share"
    scale = 1.0 if is_percent else megawatts_per(records, column, system.step)
    mw = list(system.demand)
    for row, period in zip(records.rows, aligned.periods, strict=True):
        if period is not None:
            is_share = is_percent or row[column].endswith("%")
            mw[period] = _value(records, row, column) * (mw[period] / 100 if is_share else scale)
    meaning = "reserve, in % of demand" if is_percent else f"reserve{times(scale)}"
    note = reading_note(records, {**(labels.columns if labels else {}), column: meaning})
    return tuple(mw), (note, *records.notes, *aligned.notes)


def _column(records: Records, choices: Choices, roles: dict[int, str]) -> int:
    if known := choices.assign(records, ("reserve",)):
        return known["reserve"]
    numeric = [
        column
        for column, header in enumerate(records.headers)
        if column not in roles
        and choices.meaning(header) in (None, "mw")
        and holds_numbers(records, column)
    ]
    reserves = [i for i in numeric if parse_header(records.headers[i]).has("reserve|spin")]
    if len(reserves or numeric) != 1:
        among = f" among {named(records, numeric)}" if numeric else ""
        cause = f"has no reserve column that is known by its header{among}"
        raise refusal(records, f"{cause}; name it with --columns HEADER=reserve")
    return (reserves or numeric)[0]


def _value(records: Records, row: Row, column: int) -> float:
    text = row[column].rstrip("% ") if row[column].endswith("%") else row[column]
    value = records.grid.number_in(text, row, column, records.headers[column])
    if value < 0:
        raise records.error(row, column, f"{value:g} is below 0")
    return value
