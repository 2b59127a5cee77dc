"""The points that `eval` is given: one as NAME=VALUE words, or many as a table."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from fuzzyctl.errors import InputError, did_you_mean
from fuzzyctl.language.analysis.names import variable_named
from fuzzyctl.language.diagnostics import quote, some
from fuzzyctl.language.evaluating import by_input
from fuzzyctl.language.loading import RuleFile
from fuzzyctl.tables.grid import Row
from fuzzyctl.tables.reading import read_grid
from fuzzyctl.tables.records import Records, find_records


class PointTable(NamedTuple):
    inputs: dict[str, list[float]]
    columns: list[tuple[str, list[float] | list[str]]]  # all that have a header, inputs included
    notes: tuple[str, ...]


def read_point(assignments: Iterable[str], rules: RuleFile) -> dict[str, float]:
    inputs = [variable.name for variable in rules.controller.inputs]
    return by_input(map(_assignment, assignments), inputs, rules.name)


def _assignment(text: str) -> tuple[str, float]:
    name, equals, value = text.rpartition("=")
    if not (name and equals):
        raise InputError(f"{quote(text)}: give each input as NAME=VALUE, with no spaces")
    try:
        return name, float(value.replace("−", "-"))
    except ValueError:
        hint = "; write decimals with a point" * ("," in value)
        raise InputError(f"{name}: {quote(value)} is not a number{hint}") from None


def read_table(path: Path, rules: RuleFile) -> PointTable:
    """A column for each input, among any others."""
    inputs = [variable.name for variable in rules.controller.inputs]
    records = _records(path, inputs)
    places = _places(records, inputs)
    numbers = {at: [records.number(row, at) for row in records.rows] for at in places.values()}
    columns = [
        (header, numbers[at] if at in numbers else [row[at] for row in records.rows])
        for at, header in enumerate(records.headers)
        if header
    ]
    return PointTable({name: numbers[at] for name, at in places.items()}, columns, records.notes)


def _records(path: Path, inputs: list[str]) -> Records:
    grid = read_grid(path)

    def named(row: Row) -> int:
        return len({name for cell in row.cells if (name := _input_for(cell, inputs))})

    # A header that names only some inputs serves to say which are missing.
    records = find_records(grid, lambda row: named(row) == len(inputs))
    records = records or find_records(grid, lambda row: named(row) > 0)
    if records is None:
        raise InputError(f"{grid.name}: has no header that names the inputs {some(inputs, 'and')}")
    return records


def _places(records: Records, inputs: list[str]) -> dict[str, int]:
    file, places = records.grid.name, dict[str, int]()
    for at, header in enumerate(records.headers):
        if (name := _input_for(header, inputs)) and places.setdefault(name, at) != at:
            twins = f"{quote(records.headers[places[name]])} and {quote(header)}"
            raise InputError(f"{file}: the columns {twins} are both the input {name}")
    if missing := [name for name in inputs if name not in places]:
        spare = [header for at, header in enumerate(records.headers) if at not in places.values()]
        hint = did_you_mean(missing[0], spare)
        raise InputError(f"{file}: has no column for the input {some(missing)}{hint}")
    return places


def _input_for(header: str, inputs: list[str]) -> str | None:
    """A unit in brackets may follow the name."""
    bare = header.split("(")[0].split("[")[0]
    return variable_named(header, inputs) or variable_named(bare, inputs)
