"""From a path or a bundled name, and the user's options, to a System."""

import dataclasses
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from fuzzyctl.bundled import SYSTEMS
from fuzzyctl.dispatch.model.system import LARGEST_NUMBER, MAX_HOURS, MAX_UNITS, System
from fuzzyctl.dispatch.readers.columns import Choices
from fuzzyctl.dispatch.readers.demand_table import Demand, check_hour_count, read_demand
from fuzzyctl.dispatch.readers.loss_table import read_losses
from fuzzyctl.dispatch.readers.matpower import read_case
from fuzzyctl.dispatch.readers.system_file import Inline, SystemFile, read_system_file
from fuzzyctl.dispatch.readers.unit_table import read_units
from fuzzyctl.errors import InputError
from fuzzyctl.files import PathLike
from fuzzyctl.tables.grid import Grid, RowLimit, Style, quoted
from fuzzyctl.tables.numbers import MARKS, parse_number
from fuzzyctl.tables.reading import read_grids, text_grid

# With room for titles and notes, and for the units' fuels.
_UNIT_ROWS = RowLimit(10 * MAX_UNITS, f"the limit is {MAX_UNITS:,} units")
_HOUR_ROWS = RowLimit(2 * MAX_HOURS, f"the limit is {MAX_HOURS:,} hours")


def load_system(
    system: PathLike,
    demand: float | Sequence[float] | PathLike | None = None,
    losses: PathLike | None = None,
    columns: str | Mapping[str, str] | None = None,
    *,
    loss_base: float | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> System:
    """Read a bundled system, a system's TOML file, a table of units or a MATPOWER case.

    `demand` is in MW: a number, one for each hour, or the path of a table. `losses` is the path of
    a table of B coefficients, which are per unit on `loss_base` MVA if that is given. `columns`
    says what headers mean, as in "a=constant,c=quadratic". `sheet`, `decimal` ("point" or
    "comma") and `encoding` settle how tables were saved. Each overrides the TOML file's own.
    """
    path = SYSTEMS.find(_path(system, "system"))
    own = read_system_file(path) if path.suffix.lower() == ".toml" else SystemFile(path)
    style = Style(decimal or own.decimal, encoding or own.encoding)
    choices = Choices({**Choices.parse(own.columns).meanings, **Choices.parse(columns).meanings})

    own_demand = own.demand
    if isinstance(own.units, Path) and own.units.suffix.lower() == ".m":
        units, load, notes = read_case(own.units)
        own_demand = load if own_demand is None else own_demand
    else:
        unit_style = dataclasses.replace(style, sheet=sheet or own.sheet)
        units, notes = read_units(_grids(own.units, unit_style, _UNIT_ROWS), choices)

    if demand is None and own_demand is None:
        raise InputError(f"{path}: gives no demand; add --demand MW, or --demand FILE for a day")
    needed = _demand(own_demand if demand is None else demand, style, choices)
    notes += needed.notes

    coefficients = None
    loss_table = own.losses if losses is None else Path(_path(losses, "losses"))
    if loss_table is not None:
        base = own.loss_base if loss_base is None and losses is None else loss_base
        coefficients, loss_notes = read_losses(_grids(loss_table, style), units, base)
        notes += loss_notes
    elif loss_base is not None:
        raise InputError("--loss-base needs loss coefficients; add --losses FILE")

    # Stored costs hold only for the problem that the file describes.
    same_units = not (losses or columns or sheet or loss_base)
    same_demand = demand is None or needed.mw == _numbers_of(own_demand)
    sources = (path, own.units, own.losses, own.demand, losses, demand)
    return System(
        name=path.stem,
        units=units,
        demand=needed.mw,
        losses=coefficients,
        hours=needed.hours,
        description=own.description,
        source=own.source,
        caveats=own.caveats,
        best_known=own.best_cost(needed.mw, same_demand) if same_units else None,
        paper_settings=dict(own.paper),
        published={
            method: (low, mean, high)
            for method, (low, mean, high) in own.published.items()
            if same_units and same_demand
        },
        notes=tuple(note for note in notes if not note.startswith(str(SYSTEMS.folder))),
        files=tuple(os.fspath(s) for s in sources if isinstance(s, str | os.PathLike)),
    )


def _path(value: Any, name: str) -> str:
    if not isinstance(value, str | os.PathLike) or "\0" in os.fspath(value):
        raise InputError(f"{name} must be a path, not {value!r:.60}")
    return os.fspath(value)


def _grids(table: Path | Inline, style: Style, limit: RowLimit | None = None) -> list[Grid]:
    if isinstance(table, Inline):
        return [text_grid(table.text, table.name, style, limit=limit)]
    return read_grids(table, style, limit)


def _numbers_of(demand: Any) -> tuple[float, ...] | None:
    """A number or a sequence of them as one value an hour; None for anything else."""
    try:
        values = np.atleast_1d(np.asarray(demand, dtype=float))
    except (TypeError, ValueError, OverflowError):
        return None
    return tuple(values.tolist()) if values.ndim == 1 else None


def _demand(demand: Any, style: Style, choices: Choices) -> Demand:
    if isinstance(demand, str) and not os.path.isfile(demand):
        demand = _typed_number(demand, style)
    if isinstance(demand, str | os.PathLike | Inline):
        table = demand if isinstance(demand, Inline) else Path(demand)
        return read_demand(_grids(table, style, _HOUR_ROWS), choices)
    mw = _numbers_of(demand)
    if not mw or not all(abs(value) <= LARGEST_NUMBER for value in mw):
        raise InputError(
            f"demand must be a number of MW up to {LARGEST_NUMBER:g}, one for each hour, or a "
            f"path, not {demand!r:.60}"
        )
    check_hour_count(len(mw), "demand")
    return Demand(mw)


def _typed_number(text: str, style: Style) -> float:
    """The number after --demand. A point there is a decimal point, as in any command."""
    marks = [MARKS[style.decimal]] if style.decimal in MARKS else MARKS.values()
    if "," not in text:
        marks = [MARKS["point"]]
    values = sorted({value for mark in marks if (value := parse_number(text, mark)) is not None})
    if len(values) > 1:
        cause = f"could be {values[0]:.15g} or {values[1]:.15g}; write one of those"
        raise InputError(f"--demand: {quoted(text)} {cause}")
    if not values:
        raise InputError(f"--demand: {text} is neither a number of MW nor a file")
    return values[0]
