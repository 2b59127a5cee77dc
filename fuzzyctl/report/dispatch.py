"""A dispatch or a schedule in the terminal, with what it costs and what it breaks."""

import itertools
import math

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


def print_dispatch(system: System, outputs: ArrayLike, check: DispatchCheck) -> None:
    """The outputs, their totals and any violations, on standard output."""
    screen = console()
    print_outputs(screen, system, outputs, check)
    screen.print()
    print_facts(screen, totals(system, check))
    print_violations(screen, check)


def print_outputs(
    screen: Console, system: System, outputs: ArrayLike, check: DispatchCheck, elsewhere: str = ""
) -> None:
    """`elsewhere` says where to find the outputs that there is no room for."""
    schedule = np.asarray(outputs, dtype=float).reshape(len(system.demand), len(system.units))
    if len(schedule) == 1:
        screen.print(_dispatch_table(system, schedule[0], check))
        return
    if len(system.units) <= _MOST_UNITS_ACROSS:
        whole = _hour_table(system, schedule, check, with_units=True)
        if screen.measure(whole, options=screen.options.update_width(10_000))[1] <= screen.width:
            screen.print(whole)
            return
    screen.print(_hour_table(system, schedule, check, with_units=False))
    screen.print()
    screen.print(_energy_table(system, schedule))
    left_out = "The units' outputs by hour are too wide to show"
    screen.print(f"{left_out}; {elsewhere}." if elsewhere else f"{left_out}.", style="dim")


def totals(system: System, check: DispatchCheck) -> list[tuple[str, str]]:
    """Labels and values for `print_facts`, to which a command may add its own."""
    hours = len(system.demand)
    money, power = ("$/h", "MW") if hours == 1 else (f"$ over {hours} hours", "MWh")
    facts = [
        ("Cost", f"{check.cost:.4f} {money}"),
        ("Demand", f"{math.fsum(system.demand):.4f} {power}"),
    ]
    if system.losses:
        facts.append(("Loss", f"{check.loss:.4f} {power}"))
    imbalance = f"{_signed(check.imbalance)} MW"
    if hours > 1 and abs(check.imbalance) > TOLERANCE_MW:
        imbalance += f" at worst, in {system.hour_name(int(abs(check.hourly_imbalance).argmax()))}"
    count = len(check.violations)
    feasible = "yes" if check.feasible else f"no: {count} violation{'s' * (count > 1)}"
    return [*facts, ("Imbalance", imbalance), ("Feasible", feasible)]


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
    result = table("unit", "MW", "min", "max", *extras, "$/h")
    costs, faulty = fleet.costs(outputs), {violation.unit for violation in check.violations}
    rows = []
    for index in _shown(len(outputs)):
        unit, mw = system.units[index], outputs[index]
        cells = [unit.name, f"{mw:.4f}", f"{unit.pmin:.10g}", f"{unit.pmax:.10g}"]
        cells += [f"{low[index]:.10g} to {high[index]:.10g}"] * is_ramped
        cells += [_fuel_name(unit, mw)] * has_fuels
        rows.append(([*cells, f"{costs[index]:.4f}"], unit.name in faulty))
    _fill(result, rows, len(outputs), "units")
    limits = (f"{math.fsum(limit):.10g}" for limit in (fleet.pmin, fleet.pmax))
    blanks = [""] * len(extras)
    result.add_row(
        "total", f"{outputs.sum():.4f}", *limits, *blanks, f"{check.cost:.4f}", style="bold"
    )
    return result


def _hour_table(system: System, schedule: Floats, check: DispatchCheck, with_units: bool) -> Table:
    columns = [("demand", np.array(system.demand))]
    if with_units:
        columns += [(unit.name, mw) for unit, mw in zip(system.units, schedule.T, strict=True)]
    if system.losses:
        columns.append(("loss", check.hourly_loss))
    columns.append(("$", check.hourly_cost))
    is_off = abs(check.imbalance) > TOLERANCE_MW
    result = table("hour", *(header for header, _ in columns), *["imbalance"] * is_off)
    faulty = {violation.hour - 1 for violation in check.violations}
    rows = []
    for hour in _shown(len(schedule)):
        cells = [system.hour_label(hour), *(f"{values[hour]:.2f}" for _, values in columns)]
        rows.append((cells + [_signed(check.hourly_imbalance[hour])] * is_off, hour in faulty))
    _fill(result, rows, len(schedule), "hours")
    return result


def _energy_table(system: System, schedule: Floats) -> Table:
    fleet = fleet_of(system)
    result = table("unit", "lowest MW", "highest MW", "min", "max", "MWh", "$")
    costs = sum(map(fleet.costs, schedule), np.zeros(len(system.units)))
    rows = []
    for index in _shown(len(system.units)):
        unit, mw = system.units[index], schedule[:, index]
        cells = [unit.name, f"{mw.min():.2f}", f"{mw.max():.2f}"]
        cells += [f"{unit.pmin:.10g}", f"{unit.pmax:.10g}", f"{mw.sum():.2f}"]
        rows.append(([*cells, f"{costs[index]:.2f}"], False))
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
