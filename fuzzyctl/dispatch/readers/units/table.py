"""Reading a table of units: one row a unit, or one for each of its fuels."""

import dataclasses
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from fuzzyctl.dispatch.model.system import Emission, Unit
from fuzzyctl.dispatch.readers.columns import Choices, reading_note, times
from fuzzyctl.dispatch.readers.units.cells import UnitRow
from fuzzyctl.dispatch.readers.units.emission_curve import EmissionNote
from fuzzyctl.dispatch.readers.units.finding import find_layout, find_units
from fuzzyctl.dispatch.readers.units.heat import terms_in_heat
from fuzzyctl.dispatch.readers.units.layout import EMISSION, HEAT, RAMPS, SHARES, Layout
from fuzzyctl.dispatch.readers.units.rows import read_roster
from fuzzyctl.dispatch.readers.units.scales import scale_emissions
from fuzzyctl.dispatch.readers.units.zones import read_zones
from fuzzyctl.errors import InputError
from fuzzyctl.tables.grid import CellGrid, quoted
from fuzzyctl.tables.notes import first_few

Value = TypeVar("Value")


@dataclass(frozen=True)
class UnitTable:
    units: tuple[Unit, ...]  # those in service, in the file's order
    notes: tuple[str, ...]
    names: tuple[str, ...] = ()  # of all the units, also those that are out of service
    positions: tuple[str, ...] = ()  # of the columns without a header, as --columns writes them
    is_unconverted: bool = False  # pmax is in kW or GW, and the user has kept it so
    ramps_by_period: bool = False  # as PyPSA's are


def read_units(grids: list[CellGrid], choices: Choices) -> UnitTable:
    records = find_units(grids, choices)
    layout = find_layout(records, choices)
    roster = read_roster(layout)
    rows = {name: [UnitRow(layout, row) for row in own] for name, own in roster.rows.items()}
    units = [_unit(name, own) for name, own in rows.items()]
    if layout.has(*EMISSION):
        emissions = _emissions(layout, rows)
        units = [dataclasses.replace(unit, emission=emissions.get(unit.name)) for unit in units]
    has_fuels = any(len(own) > 1 for own in rows.values())
    pmax = layout.columns["pmax"]
    return UnitTable(
        units=tuple(units),
        notes=(_note(layout, has_fuels), *records.notes, *layout.notes),
        names=roster.names,
        positions=tuple(str(i + 1) for i in layout.given if not records.headers[i]),
        is_unconverted=pmax in layout.given and layout.header(pmax).measure.size != 1,
        ramps_by_period=layout.is_pypsa and layout.has("ramp_up_pu", "ramp_down_pu"),
    )


def _unit(name: str, rows: list[UnitRow]) -> Unit:
    layout = rows[0].layout
    fuels = sorted((fuel for row in rows for fuel in row.fuels()), key=lambda fuel: fuel.pmin)
    zones = {
        (low * layout.factors[column], high * layout.factors[column])
        for row in rows
        for column in layout.several.get("zones", ())
        for low, high in read_zones(layout.records, row.row, column)
    }
    zones |= {zone for row in rows for zone in row.zones_by_ends()}
    up, down, both = (_shared(rows, meaning, UnitRow.ramp) for meaning in RAMPS)
    both = math.inf if both is None else both
    reserve_max = _shared(rows, "reserve_max", UnitRow.optional)
    if reserve_max is not None and reserve_max < 0:
        raise rows[0].error("reserve_max", f"{reserve_max:g} is below 0")
    unit = Unit(
        name,
        tuple(fuels),
        tuple(sorted(zones)),
        p0=_shared(rows, "p0", UnitRow.optional),
        ramp_up=both if up is None else up,
        ramp_down=both if down is None else down,
        reserve_max=reserve_max,
    )
    if unit.zones and not unit.allowed():
        cause = "the zones leave the unit no output to run at"
        raise layout.records.error(rows[0].row, None, cause)
    return unit


def _shared(
    rows: list[UnitRow], meaning: str, read: Callable[[UnitRow, str], Value | None]
) -> Value | None:
    """A value of the whole unit, which any of its rows may give."""
    shared = None
    for row in rows:
        value = read(row, meaning)
        if value is not None and shared not in (None, value):
            column = next(filter(row.layout.has, (meaning, f"{meaning}_pu", *EMISSION)))
            raise row.error(
                column, "differs from this unit's row above, but holds for all its fuels"
            )
        shared = shared if value is None else value
    return shared


def _emissions(layout: Layout, rows: dict[str, list[UnitRow]]) -> dict[str, Emission]:
    """A fault in columns that the user did not name spoils only what needs emissions."""
    name, mass = layout.records.grid.name, scale_emissions(layout)
    try:
        read = {
            unit: _shared(own, "em_b", lambda row, _: row.emission()) for unit, own in rows.items()
        }
    except InputError as error:
        if any(map(layout.is_given, EMISSION)):
            raise
        cause = str(error).removeprefix(f"{name}: ")
        layout.notes.append(EmissionNote(f"{name}: read no emission, because of {cause}"))
        layout.columns = {m: column for m, column in layout.columns.items() if m not in EMISSION}
        return {}
    if blank := [quoted(unit) for unit, emission in read.items() if emission is None]:
        layout.warn(f"took the blank emission of {first_few(blank)} for 0")
    if mass:
        layout.notes.append(
            f"{name}: emissions and their cap are in {mass}, their price in $/{mass}"
        )
    return {
        unit: emission for unit, emission in read.items() if emission and emission != Emission()
    }


def _note(layout: Layout, has_fuels: bool) -> str:
    meanings, in_heat = layout.meanings(), (*HEAT, *terms_in_heat(layout))
    for meaning in ("heat_rate", "efficiency") if not layout.has("fuel_price") else ():
        is_needed = any(layout.header(i).measure.per == "heat" for i in meanings)
        if layout.has(meaning) and not is_needed:
            del meanings[layout.columns[meaning]]
    for column, meaning in meanings.items():
        if meaning not in (*in_heat, *EMISSION):
            meanings[column] += times(layout.factors.get(column, 1))
    note = reading_note(layout.records, meanings)
    if layout.has("fuel_price"):
        note += f"; the cost is heat times fuel_price{' plus vom' * layout.has('vom')}"
    if layout.has(*SHARES):
        note += "; _pu is a share of pmax"
    if has_fuels:
        note += "; rows that share a name are the fuels of one unit"
    return note if layout.has("pmin", "pmin_pu") else f"{note}; no pmin, so it is 0"
