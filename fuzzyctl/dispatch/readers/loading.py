"""From a path, a bundled name or a table, and the user's options, to a System."""

import dataclasses
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fuzzyctl.bundled import SYSTEMS
from fuzzyctl.dispatch.model.system import Losses, System, Unit
from fuzzyctl.dispatch.readers.columns import Choices
from fuzzyctl.dispatch.readers.demand_argument import numbers_of, read_demand_argument
from fuzzyctl.dispatch.readers.loss_table import read_losses
from fuzzyctl.dispatch.readers.matpower import read_case
from fuzzyctl.dispatch.readers.options import DemandLike, SystemLike, TableLike
from fuzzyctl.dispatch.readers.sources import as_path, loss_grids, unit_grids
from fuzzyctl.dispatch.readers.system_file import SystemFile, read_system_file
from fuzzyctl.dispatch.readers.unit_table import read_units
from fuzzyctl.errors import InputError
from fuzzyctl.tables.grid import Style
from fuzzyctl.tables.memory import is_table

# What `columns` can still say once the units have been read.
_OTHER_MEANINGS = {"hour", "date", "demand", "name", "mw", "ignore"}


class DemandNote(str):
    """A note on how the demand was read, which goes when the demand is replaced."""

    __slots__ = ()


class LossNote(str):
    """The same for the loss coefficients."""

    __slots__ = ()


def load_system(
    system: SystemLike,
    demand: DemandLike | None = None,
    losses: TableLike | None = None,
    columns: str | Mapping[str, str] | None = None,
    *,
    loss_base: float | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> System:
    """Read a system's units, demand and losses. Each option overrides a TOML file's own.

    A table is a path, a DataFrame, a mapping of columns, a list of records or an array.

    Args:
        system: A bundled name, a TOML file, a MATPOWER case or a table of units. Or a loaded
            system, to get a copy with another demand or other losses.
        demand: In MW: a number, one for each hour, or a table.
        losses: A table of loss coefficients: B, then optionally B0 and B00.
        columns: What headers mean, as in "a=constant,c=quadratic", or a mapping of the same.
        loss_base: The MVA that the loss coefficients are per unit on; 1 if they are in MW.
        sheet: The workbook's sheet that holds the units.
        decimal: "point" or "comma", where the tables' numbers leave their decimal mark open.
        encoding: The files' code page, such as "cp1251".

    Returns:
        The system. Its `notes` say which column was read as what.

    Raises:
        InputError: A table cannot be used. The text names the place and the cause.

    Example:
        >>> units = {"unit": ["Ash", "Birch"], "pmax": [200, 150], "linear": [10, 12]}
        >>> system = fuzzyctl.load_system(units, demand=300)
        >>> system
        <System 'units': 2 units, 300 MW>
        >>> fuzzyctl.load_system(system, demand=[250, 320])
        <System 'units': 2 units, 250 to 320 MW over 2 hours>
    """
    if isinstance(system, System):
        choices = Choices.parse(columns)
        if sheet or set(choices.meanings.values()) - _OTHER_MEANINGS:
            cause = "its units are read already, so give their sheet and columns to load_system"
            raise InputError(f"{system.name}: {cause}")
        return _changed(system, demand, losses, loss_base, Style(decimal, encoding), choices)

    # A table in memory goes by the name that messages call it.
    path = Path("units") if is_table(system) else _find(system)
    own = read_system_file(path) if path.suffix.lower() == ".toml" else SystemFile(path)
    unit_table = system if is_table(system) else own.units
    style = Style(decimal or own.decimal, encoding or own.encoding)
    choices = Choices({**Choices.parse(own.columns).meanings, **Choices.parse(columns).meanings})

    own_demand = own.demand
    if isinstance(unit_table, Path) and unit_table.suffix.lower() == ".m":
        units, load, notes = read_case(unit_table)
        own_demand = load if own_demand is None else own_demand
    else:
        unit_style = dataclasses.replace(style, sheet=sheet or own.sheet)
        units, notes = read_units(unit_grids(unit_table, unit_style), choices)

    if demand is None and own_demand is None:
        advice = "demand=MW" if is_table(system) else "--demand MW, or --demand FILE for a day"
        raise InputError(f"{path}: gives no demand; add {advice}")
    needed = read_demand_argument(own_demand if demand is None else demand, style, choices)
    base = own.loss_base if loss_base is None and losses is None and own.losses else loss_base
    coefficients, loss_notes = _losses(own.losses if losses is None else losses, base, units, style)
    notes = (*notes, *map(DemandNote, needed.notes), *loss_notes)

    # Stored costs hold only for the problem that the file describes.
    same_units = losses is None and not (columns or sheet or loss_base)
    same_demand = demand is None or needed.mw == numbers_of(own_demand)
    own_files = () if is_table(system) else _files(path, own.units, own.losses, own.demand)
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
        files=own_files + _files(losses, demand),
    )


def _changed(
    old: System, demand: Any, losses: Any, loss_base: float | None, style: Style, choices: Choices
) -> System:
    new = old
    if demand is not None:
        needed = read_demand_argument(demand, style, choices)
        kept = [note for note in new.notes if not isinstance(note, DemandNote)]
        notes = (*kept, *map(DemandNote, needed.notes))
        new = dataclasses.replace(new, demand=needed.mw, hours=needed.hours, notes=notes)
    coefficients, loss_notes = _losses(losses, loss_base, old.units, style)
    if coefficients:
        kept = [note for note in new.notes if not isinstance(note, LossNote)]
        new = dataclasses.replace(new, losses=coefficients, notes=(*kept, *loss_notes))
    if coefficients or new.demand != old.demand:
        new = dataclasses.replace(new, best_known=None, published={})
    return old if new is old else dataclasses.replace(new, files=old.files + _files(losses, demand))


def _losses(
    table: Any, base: float | None, units: tuple[Unit, ...], style: Style
) -> tuple[Losses | None, list[LossNote]]:
    if table is None:
        if base is not None:
            raise InputError("--loss-base needs loss coefficients; add --losses FILE")
        return None, []
    coefficients, notes = read_losses(loss_grids(table, style), units, base)
    return coefficients, [LossNote(note) for note in notes]


def _find(system: Any) -> Path:
    as_path(system, "system")
    return SYSTEMS.find(system)  # as typed, since ./NAME never means the bundled one


def _files(*sources: object) -> tuple[str, ...]:
    return tuple(os.fspath(source) for source in sources if isinstance(source, str | os.PathLike))
