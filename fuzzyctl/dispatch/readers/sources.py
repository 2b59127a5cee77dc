"""A table's cells, whether it is a file, a part of a TOML file or an object in memory."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fuzzyctl.dispatch.model.system import MAX_HOURS, MAX_UNITS, System
from fuzzyctl.dispatch.readers.columns import Choices
from fuzzyctl.dispatch.readers.headers import parse_header
from fuzzyctl.errors import InputError
from fuzzyctl.tables.grid import CellGrid, RowLimit, Style, quoted
from fuzzyctl.tables.memory import is_series, is_table, memory_grid
from fuzzyctl.tables.numbers import states_factor
from fuzzyctl.tables.reading import read_grids, text_grid

# With room for titles and notes, and for the units' fuels.
_UNIT_ROWS = RowLimit(10 * MAX_UNITS, f"the limit is {MAX_UNITS:,} units")
_PERIOD_ROWS = RowLimit(500_000, f"the limit is {MAX_HOURS:,} periods")  # with room for buses


@dataclass(frozen=True)
class Inline:
    """A table written out inside a TOML file."""

    name: str
    text: str  # after as many empty lines as come before it, so that rows are the file's lines


def as_path(source: Any, name: str) -> Path:
    if not isinstance(source, str | os.PathLike) or "\0" in os.fspath(source):
        raise InputError(f"{name} must be a path or a table, not {source!r:.60}")
    return Path(source)


def unit_grids(source: Any, style: Style) -> list[CellGrid]:
    # "id" is a weak spelling of the name, so a column of names wins over the index.
    return _grids(source, "units", "id", style, _UNIT_ROWS)


def loss_grids(source: Any, style: Style) -> list[CellGrid]:
    return _grids(source, "losses", "", style)


def series_grids(source: Any, meaning: str, style: Style, choices: Choices) -> list[CellGrid]:
    """Of the demand or the reserve."""
    if is_series(source):
        source = source.rename(_with_measure(meaning, source.name))
    elif _is_by_label(source):
        source = {"time": list(source), meaning: list(source.values())}
    elif _is_one_record(source) and not {meaning, "mw"} & {choices.meaning(str(k)) for k in source}:
        cause = f"{quoted(', '.join(map(str, source)))} could be hours or loads of one hour"
        raise InputError(f"{meaning}: the keys {cause}; give a list of the hours, or the sum")
    return _grids(source, meaning, "label", style, _PERIOD_ROWS)


def available_grids(source: Any, system: System, style: Style) -> list[CellGrid]:
    if is_series(source) and set(map(str, source.index)) <= {unit.name for unit in system.units}:
        source = source if source.name in {unit.name for unit in system.units} else dict(source)
    if _is_one_record(source):  # one value for all periods
        source = {name: [mw] * len(system.demand) for name, mw in source.items()}
    return _grids(source, "available", "time", style, _PERIOD_ROWS)


def dispatch_grids(source: Any, style: Style | None) -> list[CellGrid]:
    if is_series(source):
        source = source.rename(_with_measure("mw", source.name))
        if source.index.nlevels == 1 and list(source.index) != list(range(len(source))):
            source = source.rename_axis("unit")  # also numbers, which may be in any order
    elif _is_by_label(source):
        source = {"unit": list(source), "mw": list(source.values())}
    return _grids(source, "dispatch", "id", style)


def _grids(
    source: Any, name: str, index_header: str, style: Style | None, limit: RowLimit | None = None
) -> list[CellGrid]:
    if isinstance(source, Inline):
        return [text_grid(source.text, source.name, style, limit=limit)]
    if not is_table(source):
        return read_grids(as_path(source, name), style, limit)
    if style and style.sheet:
        raise InputError(f"{name}: is no workbook, so it has no sheet to choose")
    return [memory_grid(source, name, index_header, style, limit)]


def _with_measure(header: str, name: Any) -> str:
    """A Series holds what it is given as, whatever its name. But "load (kW)" still means kW."""
    if not isinstance(name, str):
        return header
    parsed = parse_header(name)
    is_stated = parsed.measure.kind or parsed.has_unread_measure
    measure = name if states_factor(name) else parsed.written if is_stated else ""
    return f"{header} ({measure})" if measure else header


def _is_by_label(source: Any) -> bool:
    """Whether a mapping's keys are hours or numbered units, which could not pass for headers."""
    return _is_one_record(source) and any(str(key)[:1].isdigit() for key in source)


def _is_one_record(source: Any) -> bool:
    return isinstance(source, Mapping) and bool(source) and not any(map(is_table, source.values()))
