"""From a path, a bundled name or a table, and the user's options, to a System."""

import dataclasses
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, cast

from fuzzyctl.bundled import SYSTEMS
from fuzzyctl.dispatch.model.system import System
from fuzzyctl.dispatch.readers.columns import Choices
from fuzzyctl.dispatch.readers.constraints import carried_over, with_constraints, with_notes
from fuzzyctl.dispatch.readers.loss_table import read_losses
from fuzzyctl.dispatch.readers.matpower import read_case
from fuzzyctl.dispatch.readers.options import DemandLike, SystemLike, SystemOptions, TableLike
from fuzzyctl.dispatch.readers.series.arguments import (
    checked_step,
    numbers_of,
    read_demand_argument,
)
from fuzzyctl.dispatch.readers.series.demand import Demand
from fuzzyctl.dispatch.readers.series.timeline import step_shown_by
from fuzzyctl.dispatch.readers.sources import as_path, loss_grids, unit_grids
from fuzzyctl.dispatch.readers.system_file import SystemFile, read_system_file
from fuzzyctl.dispatch.readers.units.table import UnitTable, read_units
from fuzzyctl.errors import InputError
from fuzzyctl.tables.grid import Style
from fuzzyctl.tables.memory import is_table
from fuzzyctl.tables.notes import warning

# What `columns` can still say once the units have been read.
_OTHER_MEANINGS = {"hour", "date", "demand", "bus", "reserve", "name", "mw", "share", "ignore"}
_TABLE_OPTIONS = ("losses", "demand", "available", "reserve")
_PROBLEM_FIELDS = (*_TABLE_OPTIONS, "step", "emission_cap", "emission_price")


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
    step: float | None = None,
    available: TableLike | None = None,
    reserve: DemandLike | None = None,
    emission_cap: float | None = None,
    emission_price: float | None = None,
) -> System:
    """Read a system's units, demand and losses. Each option overrides a TOML file's own.

    A table is a path, a DataFrame, a mapping of columns, a list of records or an array.

    Args:
        system: A bundled name, a TOML file, a MATPOWER case or a table of units. Or a loaded
            system, to get a copy with other options.
        demand: In MW: a number, one for each period, or a table.
        losses: A table of loss coefficients: B, then optionally B0 and B00.
        columns: What headers mean, as in "a=constant,c=quadratic", or a mapping of the same.
        loss_base: The MVA that the loss coefficients are per unit on; 1 if they are in MW.
        sheet: The workbook's sheet that holds the units.
        decimal: "point" or "comma", where the tables' numbers leave their decimal mark open.
        encoding: The files' code page, such as "cp1251".
        step: The minutes in a period, from 5 to 60. By default the demand's times give it, and
            without such it is 60.
        available: A table with a row for each period, and a column of MW for each unit that varies.
        reserve: The spinning reserve in MW: a number, one for each period, or a table. Or a
            share of the demand, such as "5%".
        emission_cap: The most that may be emitted over all periods, in the unit table's mass.
        emission_price: The $ that each unit of that mass costs.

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
    options = SystemOptions(
        demand=demand,
        losses=losses,
        columns=columns,
        loss_base=loss_base,
        sheet=sheet,
        decimal=decimal,
        encoding=encoding,
        step=checked_step(step),
        available=available,
        reserve=reserve,
        emission_cap=emission_cap,
        emission_price=emission_price,
    )
    return _changed(system, options) if isinstance(system, System) else _read(system, options)


def _read(source: Any, given: SystemOptions) -> System:
    # A table in memory goes by the name that messages call it.
    path = Path("units") if is_table(source) else _find(source)
    own = read_system_file(path) if path.suffix.lower() == ".toml" else SystemFile(path)
    options = _over(given, own)
    style = Style(options["decimal"], options["encoding"])
    choices = Choices.parse(given["columns"]).over(Choices.parse(own.columns))

    unit_source = source if is_table(source) else own.units
    own_demand = own.demand
    if isinstance(unit_source, Path) and unit_source.suffix.lower() == ".m":
        table, load = read_case(unit_source)
        own_demand = load if own_demand is None else own_demand
    else:
        unit_style = dataclasses.replace(style, sheet=options["sheet"])
        table = read_units(unit_grids(unit_source, unit_style), choices)
        choices = choices.without(table.positions)
    if given["demand"] is None and own_demand is None:
        advice = "demand=MW" if is_table(source) else "--demand MW, or --demand FILE for a day"
        raise InputError(f"{path}: gives no demand; add {advice}")

    system = System(
        name=path.stem,
        units=table.units,
        demand=(),
        description=own.description,
        source=own.source,
        caveats=own.caveats,
        paper_settings=dict(own.paper),
        notes=table.notes,
        files=(() if is_table(source) else _files(path, own.units))
        + _table_files(vars(own), given),
        step=checked_step(own.step) or 60.0,
    )
    # The file's own step gives way to the times of another demand.
    step = options["step"] if given["demand"] is None else given["step"]
    demand = own_demand if given["demand"] is None else given["demand"]
    system = _with_demand(system, read_demand_argument(demand, style, choices, step), step, table)
    system = _with_losses(system, options, style, table.names)
    system = with_constraints(system, options, style, choices, table.names)

    # Stored costs hold only for the problem that the file describes.
    changed = {key for key, value in given.items() if value is not None}
    is_own = changed <= {"demand", "decimal", "encoding"}
    same_demand = given["demand"] is None or system.demand == numbers_of(own_demand)
    return dataclasses.replace(
        system,
        best_known=own.best_cost(system.demand, same_demand) if is_own else None,
        published={
            method: (low, mean, high)
            for method, (low, mean, high) in own.published.items()
            if is_own and same_demand
        },
        notes=tuple(note for note in system.notes if not note.startswith(str(SYSTEMS.folder))),
    )


def _over(given: SystemOptions, own: SystemFile) -> SystemOptions:
    """The caller's options, and the file's where the caller gives none."""
    merged = {key: getattr(own, key) if value is None else value for key, value in given.items()}
    if given["losses"] is not None or not own.losses:  # the file's base is that of its own matrix
        merged["loss_base"] = given["loss_base"]
    return cast(SystemOptions, merged)


def _changed(old: System, options: SystemOptions) -> System:
    choices = Choices.parse(options["columns"])
    if options["sheet"] or choices.headers or set(choices.meanings.values()) - _OTHER_MEANINGS:
        cause = "its units are read already, so give their sheet and columns to load_system"
        raise InputError(f"{old.name}: {cause}")
    style, step, new = Style(options["decimal"], options["encoding"]), options["step"], old
    if options["demand"] is not None:
        new = _with_demand(old, read_demand_argument(options["demand"], style, choices, step), step)
        new = carried_over(old, new, options)
    elif step is not None:
        _check_step(step, step_shown_by(old.hours))
        new = dataclasses.replace(old, step=step)
    new = with_constraints(_with_losses(new, options, style), options, style, choices)
    if any(getattr(new, field) != getattr(old, field) for field in _PROBLEM_FIELDS):
        new = dataclasses.replace(new, best_known=None, published={})
    return old if new is old else dataclasses.replace(new, files=old.files + _table_files(options))


def _with_demand(
    system: System, demand: Demand, step: float | None, table: UnitTable | None = None
) -> System:
    _check_step(step, demand.step)
    step, notes = step or demand.step or system.step, demand.notes
    if table and table.is_unconverted and demand.is_converted:
        cause = "the demand is converted to MW, but --columns keeps the units in another measure"
        raise InputError(f"{system.name}: {cause}; take the measure out of the demand's header")
    if demand.notes and 0 < max(demand.mw) <= 1 < sum(unit.pmax for unit in system.units) / 100:
        cause = "the demand never passes 1 MW; if it holds shares of a peak, multiply it out"
        notes += (warning(system.name, cause),)
    if table and table.ramps_by_period and step != 60:
        cause = "took the ramp limits for an hour, though PyPSA's are for a snapshot"
        notes += (warning(system.name, f"{cause}; multiply them by {60 / step:g} to match it"),)
    return with_notes(system, "demand", notes, demand=demand.mw, hours=demand.labels, step=step)


def _check_step(given: float | None, shown: float | None) -> None:
    if given and shown and given != shown:
        cause = f"is {given:g} minutes, but the demand's times are {shown:g} minutes apart"
        raise InputError(f"step: {cause}; leave it out")


def _with_losses(
    system: System, options: SystemOptions, style: Style, names: tuple[str, ...] = ()
) -> System:
    if options["losses"] is None:
        if options["loss_base"] is not None:
            raise InputError("--loss-base needs loss coefficients; add --losses FILE")
        return system
    grids = loss_grids(options["losses"], style)
    losses, notes = read_losses(grids, system.units, options["loss_base"], names)
    return with_notes(system, "losses", notes, losses=losses)


def _table_files(*settings: Mapping[str, Any]) -> tuple[str, ...]:
    return _files(*(each[key] for each in settings for key in _TABLE_OPTIONS))


def _find(system: Any) -> Path:
    as_path(system, "system")
    return SYSTEMS.find(system)  # as typed, since ./NAME never means the bundled one


def _files(*sources: object) -> tuple[str, ...]:
    return tuple(os.fspath(source) for source in sources if isinstance(source, str | os.PathLike))
