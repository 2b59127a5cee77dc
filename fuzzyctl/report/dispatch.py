"""A dispatch or a schedule in the terminal, with what it costs and what it breaks."""

import itertools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from rich.console import Console
from rich.table import Table
from rich.text import Text

from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.model.fleet import fleet_of
from fuzzyctl.dispatch.model.system import TOLERANCE_MW, System, Unit
from fuzzyctl.dispatch.verification import DispatchCheck
from fuzzyctl.report.console import console, table

_MOST_ROWS = 168  # a week; a longer table shows only its ends
_ROWS_AT_EACH_END = 12
_MOST_UNITS_ACROSS = 12
_MOST_VIOLATIONS = 50


class _Column(NamedTuple):
    header: str
    values: Floats
    decimals: int = 2

    def cell(self, row: int) -> str:
        return f"{self.values[row]:z.{self.decimals}f}"


def print_dispatch(system: System, outputs: ArrayLike, check: DispatchCheck) -> None:
    """The outputs, their totals and any violations, on standard output."""
    screen = console()
    print_outputs(screen, system, outputs, check)
    screen.print()
    print_facts(screen, costs(system, check) + totals(system, check))
    print_violations(screen, check)


def print_outputs(
    screen: Console,
    system: System,
    outputs: ArrayLike,
    check: DispatchCheck,
    prices: ArrayLike | None = None,
    elsewhere: str = "",
) -> None:
    """`elsewhere` says where to find the outputs that there is no room for."""
    schedule = np.asarray(outputs, dtype=float).reshape(len(system.demand), len(system.units))
    if len(schedule) == 1:
        screen.print(_dispatch_table(system, schedule[0], check))
        return
    if len(system.units) <= _MOST_UNITS_ACROSS:
        whole = _hour_table(system, schedule, check, prices, with_units=True)
        if screen.measure(whole, options=screen.options.update_width(10_000))[1] <= screen.width:
            screen.print(whole)
            return
    screen.print(_hour_table(system, schedule, check, prices, with_units=False))
    screen.print()
    screen.print(_energy_table(system, schedule))
    left_out = f"The units' outputs by {system.period_noun} are too wide to show"
    screen.print(f"{left_out}; {elsewhere}." if elsewhere else f"{left_out}.", style="dim")


def costs(system: System, check: DispatchCheck) -> list[tuple[str, str]]:
    """Labels and values for `print_facts`, to which a command may add its own."""
    money = "$/h" if system.is_one_hour else f"$ over {system.span}"
    facts = [("Cost", f"{check.cost:.4f} {money}")]
    if system.emission_price:
        price = f"at {system.emission_price:.10g} $ for each unit emitted"
        facts.append(("With emission", f"{check.objective:.4f}, {price}"))
    return facts


def totals(system: System, check: DispatchCheck) -> list[tuple[str, str]]:
    """Those that follow `costs`."""
    hours, power = len(system.demand), "MW" if system.is_one_hour else "MWh"
    facts = [("Demand", f"{math.fsum(system.demand) * system.period_hours:.4f} {power}")]
    if system.losses:
        facts.append(("Loss", f"{check.loss:.4f} {power}"))
    if check.emission is not None:
        cap = "" if system.emission_cap is None else f", with a cap of {system.emission_cap:.10g}"
        facts.append(("Emission", f"{check.emission:.{emission_decimals(check.emission)}f}{cap}"))
    if check.reserve is not None and system.reserve is not None:
        period = int(np.argmin(check.reserve - system.reserve))
        held = f"{check.reserve[period]:.4f} MW for the {system.reserve[period]:.10g} needed"
        facts.append(
            ("Reserve", held + f", at its tightest in {system.hour_name(period)}" * (hours > 1))
        )
    if check.curtailment is not None:
        unused, available = check.curtailment.sum(), fleet_of(system).available.sum()
        share = f", {unused / available:.1%} of what is available" if available else ""
        facts.append(("Curtailed", f"{unused * system.period_hours:.4f} {power}{share}"))
    imbalance = f"{_signed(check.imbalance)} MW"
    if hours > 1 and abs(check.imbalance) > TOLERANCE_MW:
        imbalance += f" at worst, in {system.hour_name(int(abs(check.hourly_imbalance).argmax()))}"
    count = len(check.violations)
    feasible = "yes" if check.feasible else f"no: {count} violation{'s' * (count > 1)}"
    return [*facts, ("Imbalance", imbalance), ("Feasible", feasible)]


def emission_decimals(emission: float) -> int:
    """Tables give emission in anything from pounds to tonnes, so small figures get more."""
    return 4 + int(np.clip(2 - math.floor(math.log10(abs(emission) or 1.0)), 0, 8))


def print_facts(screen: Console, facts: list[tuple[str, str]]) -> None:
    width = max(len(label) for label, _ in facts) + 2
    for label, value in facts:
        screen.print(Text.assemble((label.ljust(width), "bold"), value), soft_wrap=True)


def print_violations(screen: Console, check: DispatchCheck) -> None:
    for violation in check.violations[:_MOST_VIOLATIONS]:
        screen.print(f"  {violation}", style="red", soft_wrap=True)
    if (more := len(check.violations) - _MOST_VIOLATIONS) > 0:
        screen.print(f"  and {more} more, which --json lists")


def _dispatch_table(system: System, outputs: Floats, check: DispatchCheck) -> Table:
    fleet = fleet_of(system)
    low, high = fleet.window(fleet.p0)
    is_ramped = bool((low > fleet.pmin).any() or (high < fleet.pmax).any())
    has_fuels = any(len(unit.fuels) > 1 and unit.fuels[0].name for unit in system.units)
    extras = ["ramps allow"] * is_ramped + ["fuel"] * has_fuels
    figures = _unit_figures(system, outputs, check)
    result = table("unit", "MW", "min", "max", *extras, *(column.header for column in figures))
    faulty = {violation.unit for violation in check.violations}
    rows = []
    for index in _shown(len(outputs)):
        unit, mw = system.units[index], outputs[index]
        cells = [unit.name, f"{mw:.4f}", f"{unit.pmin:.10g}", f"{unit.pmax:.10g}"]
        cells += [f"{low[index]:.10g} to {high[index]:.10g}"] * is_ramped
        cells += [_fuel_name(unit, mw)] * has_fuels
        rows.append((cells + [column.cell(index) for column in figures], unit.name in faulty))
    _fill(result, rows, len(outputs), "units")
    limits = (f"{math.fsum(limit):.10g}" for limit in (fleet.pmin, fleet.pmax))
    blanks = [""] * len(extras)
    sums = (f"{column.values.sum():z.{column.decimals}f}" for column in figures)
    result.add_row("total", f"{outputs.sum():.4f}", *limits, *blanks, *sums, style="bold")
    return result


def _unit_figures(system: System, outputs: Floats, check: DispatchCheck) -> list[_Column]:
    """Of a single period."""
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
        _Column("$/h" if system.is_one_hour else "$", hours * fleet.costs(outputs), 4),
    ]


def _hour_table(
    system: System,
    schedule: Floats,
    check: DispatchCheck,
    prices: ArrayLike | None,
    with_units: bool,
) -> Table:
    columns = [_Column("demand", np.array(system.demand))]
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
    columns.append(_Column("$", check.hourly_cost))
    if prices is not None:
        columns.append(_Column("$/MWh", np.asarray(prices, float)))
    is_off = abs(check.imbalance) > TOLERANCE_MW
    result = table(
        system.period_noun, *(column.header for column in columns), *["imbalance"] * is_off
    )
    faulty = {violation.hour - 1 for violation in check.violations}
    rows = []
    for hour in _shown(len(schedule)):
        cells = [system.hour_label(hour), *(column.cell(hour) for column in columns)]
        rows.append((cells + [_signed(check.hourly_imbalance[hour])] * is_off, hour in faulty))
    _fill(result, rows, len(schedule), f"{system.period_noun}s")
    return result


def _energy_table(system: System, schedule: Floats) -> Table:
    fleet = fleet_of(system)
    result = table("unit", "lowest MW", "highest MW", "min", "max", "MWh", "$")
    hours = system.period_hours
    spent = hours * sum(map(fleet.costs, schedule), np.zeros(len(system.units)))
    rows = []
    for index in _shown(len(system.units)):
        unit, mw = system.units[index], schedule[:, index]
        cells = [unit.name, f"{mw.min():.2f}", f"{mw.max():.2f}"]
        cells += [f"{unit.pmin:.10g}", f"{unit.pmax:.10g}", f"{hours * mw.sum():.2f}"]
        rows.append(([*cells, f"{spent[index]:.2f}"], False))
    _fill(result, rows, len(system.units), "units")
    return result


def _shown(count: int) -> list[int]:
    if count <= _MOST_ROWS:
        return list(range(count))
    return list(itertools.chain(range(_ROWS_AT_EACH_END), range(count - _ROWS_AT_EACH_END, count)))


def _fill(result: Table, rows: list[tuple[list[str], bool]], count: int, noun: str) -> None:
    """Add rows, in red where they break a constraint, and say how many were left out."""
    for position, (cells, is_faulty) in enumerate(rows):
        if position == _ROWS_AT_EACH_END and count > len(rows):
            result.add_row("...", style="dim")
            result.caption = f"{count - len(rows)} of {count} {noun} not shown"
            result.caption_justify = "left"
        result.add_row(*cells, style="red" if is_faulty else None)


def _fuel_name(unit: Unit, mw: float) -> str:
    burning = [f for f in unit.fuels if f.pmin - TOLERANCE_MW <= mw <= f.pmax + TOLERANCE_MW]
    return min(burning, key=lambda fuel: fuel.cost(mw)).name if burning else ""


def _signed(mw: float) -> str:
    """An imbalance to the digit that decides feasibility."""
    return f"{mw:+.6f}".rstrip("0").rstrip(".") if round(mw, 6) else "0"
