"""The tables of a dispatch or a schedule as text, for the terminal and for a page."""

import itertools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.model.fleet import fleet_of
from fuzzyctl.dispatch.model.system import TOLERANCE_MW, System, Unit
from fuzzyctl.dispatch.verification import DispatchCheck

ROWS_AT_EACH_END = 12  # of a table that is too long to show


class Row(NamedTuple):
    cells: list[str]
    is_faulty: bool = False  # whether it breaks a constraint


@dataclass(frozen=True)
class OutputTable:
    headers: list[str]
    rows: list[Row]
    count: int  # of the rows that the whole table has
    noun: str  # what those are
    total: list[str] | None = None

    @property
    def left_out(self) -> str:
        hidden = self.count - len(self.rows)
        return f"{hidden:,} of {self.count:,} {self.noun} not shown" if hidden else ""


class _Column(NamedTuple):
    header: str
    values: Floats
    decimals: int = 2

    def cell(self, row: int) -> str:
        return f"{self.values[row]:z.{self.decimals}f}"


def dispatch_table(
    system: System, outputs: Floats, check: DispatchCheck, most_rows: int
) -> OutputTable:
    """A row for each unit of a single period."""
    fleet = fleet_of(system)
    low, high = fleet.window(fleet.p0)
    is_ramped = bool((low > fleet.pmin).any() or (high < fleet.pmax).any())
    has_fuels = any(len(unit.fuels) > 1 and unit.fuels[0].name for unit in system.units)
    extras = ["ramps allow"] * is_ramped + ["fuel"] * has_fuels
    figures = _unit_figures(system, outputs, check)
    faulty = {violation.unit for violation in check.violations}
    rows = []
    for index in _shown(len(outputs), most_rows):
        unit, mw = system.units[index], outputs[index]
        cells = [unit.name, f"{mw:.4f}", f"{unit.pmin:.10g}", f"{unit.pmax:.10g}"]
        cells += [f"{low[index]:.10g} to {high[index]:.10g}"] * is_ramped
        cells += [_fuel_name(unit, mw)] * has_fuels
        rows.append(Row(cells + [column.cell(index) for column in figures], unit.name in faulty))
    limits = (f"{math.fsum(limit):.10g}" for limit in (fleet.pmin, fleet.pmax))
    sums = (f"{column.values.sum():z.{column.decimals}f}" for column in figures)
    return OutputTable(
        headers=["unit", "MW", "min", "max", *extras, *(column.header for column in figures)],
        rows=rows,
        count=len(outputs),
        noun="units",
        total=["total", f"{outputs.sum():.4f}", *limits, *[""] * len(extras), *sums],
    )


def period_table(
    system: System,
    schedule: Floats,
    check: DispatchCheck,
    prices: ArrayLike | None,
    most_rows: int,
    with_units: bool,
) -> OutputTable:
    """A row for each period, and `with_units`, a column of MW for each unit."""
    columns = [_Column("$", check.hourly_cost)]  # first, since a wide table scrolls
    if prices is not None:
        columns.append(_Column("$/MWh", np.asarray(prices, float)))
    columns.append(_Column("demand", np.array(system.demand)))
    if with_units:
        columns += [_Column(u.name, mw) for u, mw in zip(system.units, schedule.T, strict=True)]
    if system.losses:
        columns.append(_Column("loss", check.hourly_loss))
    if check.curtailment is not None:
        columns.append(_Column("curtailed", check.curtailment))
    if check.reserve is not None:
        columns.append(_Column("reserve", check.reserve))
    if check.hourly_emission is not None:
        decimals = emission_decimals(check.hourly_emission.max()) - 2
        columns.append(_Column("emission", check.hourly_emission, decimals))
    is_off = abs(check.imbalance) > TOLERANCE_MW
    faulty = {violation.hour - 1 for violation in check.violations}
    rows = []
    for hour in _shown(len(schedule), most_rows):
        cells = [system.hour_label(hour), *(column.cell(hour) for column in columns)]
        rows.append(Row(cells + [signed(check.hourly_imbalance[hour])] * is_off, hour in faulty))
    headers = [system.period_noun, *(column.header for column in columns), *["imbalance"] * is_off]
    return OutputTable(headers, rows, len(schedule), f"{system.period_noun}s")


def energy_table(system: System, schedule: Floats, most_rows: int) -> OutputTable:
    """A row for each unit, over all periods."""
    fleet, hours = fleet_of(system), system.period_hours
    spent = hours * sum(map(fleet.costs, schedule), np.zeros(len(system.units)))
    rows = []
    for index in _shown(len(system.units), most_rows):
        unit, mw = system.units[index], schedule[:, index]
        cells = [unit.name, f"{mw.min():.2f}", f"{mw.max():.2f}"]
        cells += [f"{unit.pmin:.10g}", f"{unit.pmax:.10g}", f"{hours * mw.sum():.2f}"]
        rows.append(Row([*cells, f"{spent[index]:.2f}"]))
    headers = ["unit", "lowest MW", "highest MW", "min", "max", "MWh", "$"]
    return OutputTable(headers, rows, len(system.units), "units")


def money(system: System) -> str:
    return "$/h" if system.is_one_hour else "$"


def emission_decimals(emission: float) -> int:
    """Tables give emission in anything from pounds to tonnes, so small figures get more."""
    return 4 + int(np.clip(2 - math.floor(math.log10(abs(emission) or 1.0)), 0, 8))


def signed(mw: float) -> str:
    """An imbalance to the digit that decides feasibility."""
    return f"{mw:+.6f}".rstrip("0").rstrip(".") if round(mw, 6) else "0"


def _unit_figures(system: System, outputs: Floats, check: DispatchCheck) -> list[_Column]:
    fleet, hours, columns = fleet_of(system), system.period_hours, []
    if system.available:
        columns.append(_Column("available", fleet.ceilings(0), 4))
    if system.reserve is not None:
        columns.append(_Column("reserve", fleet.reserves(outputs, 0), 4))
    if check.emission is not None:
        decimals = emission_decimals(check.emission)
        columns.append(_Column("emission", hours * fleet.emissions(outputs), decimals))
    return [
        *columns,
        _Column(money(system), hours * fleet.costs(outputs), 4),
    ]


def _shown(count: int, most: int) -> list[int]:
    if count <= most:
        return list(range(count))
    return list(itertools.chain(range(ROWS_AT_EACH_END), range(count - ROWS_AT_EACH_END, count)))


def _fuel_name(unit: Unit, mw: float) -> str:
    burning = [f for f in unit.fuels if f.pmin - TOLERANCE_MW <= mw <= f.pmax + TOLERANCE_MW]
    return min(burning, key=lambda fuel: fuel.cost(mw)).name if burning else ""
