"""A table of points for `eval`: one column for each input, among any others."""

from pathlib import Path

from fuzzyctl.errors import InputError, did_you_mean
from fuzzyctl.language.diagnostics import quote, some
from fuzzyctl.language.names import variable_named
from fuzzyctl.tables.grid import Row
from fuzzyctl.tables.reading import read_grid
from fuzzyctl.tables.records import Records, find_records


def read_points(path: Path, inputs: list[str]) -> tuple[Records, dict[str, int]]:
    """The table's records, and the column of each input."""
    grid = read_grid(path)

    def named(row: Row) -> int:
        return len({name for cell in row.cells if (name := _input_for(cell, inputs))})

    # A header that names only some inputs serves to say which are missing.
    records = find_records(grid, lambda row: named(row) == len(inputs))
    records = records or find_records(grid, lambda row: named(row) > 0)
    if records is None:
        raise InputError(f"{grid.name}: has no header that names the inputs {some(inputs, 'and')}")
    columns: dict[str, int] = {}
    for column, header in enumerate(records.headers):
        if (name := _input_for(header, inputs)) and columns.setdefault(name, column) != column:
            twins = f"{quote(records.headers[columns[name]])} and {quote(header)}"
            raise InputError(f"{grid.name}: the columns {twins} are both the input {name}")
    if missing := [name for name in inputs if name not in columns]:
        spare = [h for at, h in enumerate(records.headers) if at not in columns.values()]
        hint = did_you_mean(missing[0], spare)
        raise InputError(f"{grid.name}: has no column for the input {some(missing)}{hint}")
    return records, columns


def _input_for(header: str, inputs: list[str]) -> str | None:
    """A unit in brackets may follow the name."""
    bare = header.split("(")[0].split("[")[0]
    return variable_named(header, inputs) or variable_named(bare, inputs)
