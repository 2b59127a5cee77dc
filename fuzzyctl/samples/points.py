"""The points that `eval` is given: one as NAME=VALUE words, or many as a table."""

import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

from fuzzyctl.errors import InputError, did_you_mean
from fuzzyctl.language.analysis.names import variable_named
from fuzzyctl.language.diagnostics import quote, some
from fuzzyctl.language.evaluating import by_input
from fuzzyctl.language.loading import RuleFile
from fuzzyctl.samples.categories import Codes, code_of, no_code, read_codes
from fuzzyctl.samples.names import columns_by_name, columns_named
from fuzzyctl.samples.table import read_column
from fuzzyctl.tables.grid import Row
from fuzzyctl.tables.reading import read_grid
from fuzzyctl.tables.records import Records, find_records


class PointTable(NamedTuple):
    inputs: dict[str, list[float]]
    columns: list[tuple[str, list[float] | list[str]]]  # all that have a header, inputs included
    notes: tuple[str, ...]


def read_point(assignments: Iterable[str], rules: RuleFile) -> dict[str, float]:
    inputs = [variable.name for variable in rules.controller.inputs]
    codes = read_codes(rules.text)
    return by_input((_assignment(text, codes) for text in assignments), inputs, rules.name)


def _assignment(text: str, codes: Mapping[str, Codes]) -> tuple[str, float]:
    name, equals, value = text.rpartition("=")
    if not (name and equals):
        raise InputError(f"{quote(text)}: give each input as NAME=VALUE, with no spaces")
    known = codes.get(variable_named(name, list(codes)) or "", {})
    if (code := code_of(value, known)) is not None:
        return name, code
    try:
        return name, float(value.replace("−", "-"))
    except ValueError:
        if known:
            raise InputError(f"{name}: {no_code(value, known)}") from None
        hint = "; write decimals with a point" * ("," in value)
        raise InputError(f"{name}: {quote(value)} is not a number{hint}") from None


def read_table(path: Path, rules: RuleFile) -> PointTable:
    """A column for each input, among any others."""
    inputs = [variable.name for variable in rules.controller.inputs]
    records = _records(path, inputs)
    places = _places(records, inputs)
    codes = read_codes(rules.text)
    numbers = {at: _numbers(records, at, codes.get(name)) for name, at in places.items()}
    as_numbers = {at for name, at in places.items() if name not in codes}
    columns = [
        (header, numbers[at] if at in as_numbers else [row[at] for row in records.rows])
        for at, header in enumerate(records.headers)
        if header
    ]
    return PointTable({name: numbers[at] for name, at in places.items()}, columns, records.notes)


def _numbers(records: Records, column: int, codes: Codes | None) -> list[float]:
    values: list[float] = read_column(records, column, codes).tolist()
    for row, value in zip(records.rows, values, strict=True):
        if math.isnan(value):
            records.number(row, column)  # raises, and says what the cell holds
    return values


def _records(path: Path, inputs: list[str]) -> Records:
    grid = read_grid(path)

    def named(row: Row) -> int:
        return sum(bool(columns_named(name, row.cells)) for name in inputs)

    # A header that names only some inputs serves to say which are missing.
    records = find_records(grid, lambda row: named(row) == len(inputs))
    records = records or find_records(grid, lambda row: named(row) > 0)
    if records is None:
        raise InputError(f"{grid.name}: has no header that names the inputs {some(inputs, 'and')}")
    return records


def _places(records: Records, inputs: list[str]) -> dict[str, int]:
    file, places = records.grid.name, dict[str, int]()
    for name, found in columns_by_name(inputs, records.headers).items():
        if found[1:]:
            twins = " and ".join(quote(records.headers[at]) for at in found[:2])
            raise InputError(f"{file}: the columns {twins} are both the input {name}")
        if found:
            places[name] = found[0]
    if missing := [name for name in inputs if name not in places]:
        spare = [header for at, header in enumerate(records.headers) if at not in places.values()]
        hint = did_you_mean(missing[0], spare)
        raise InputError(f"{file}: has no column for the input {some(missing)}{hint}")
    return places
