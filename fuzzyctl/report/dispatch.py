"""A dispatch or a schedule in the terminal, with what it costs and what it breaks."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from rich.console import Console
from rich.table import Table

from fuzzyctl.dispatch.model.fleet import fleet_of
from fuzzyctl.dispatch.model.system import TOLERANCE_MW, System
from fuzzyctl.dispatch.verification import DispatchCheck, Violation
from fuzzyctl.report.console import console, print_answer, print_facts, table
from fuzzyctl.report.dispatch_tables import (
    ROWS_AT_EACH_END,
    OutputTable,
    dispatch_table,
    emission_decimals,
    energy_table,
    money,
    period_table,
    signed,
)

_MOST_ROWS = 168  # a week
_MOST_UNITS_ACROSS = 12
_MOST_VIOLATIONS = 50


def print_dispatch(system: System, outputs: ArrayLike, check: DispatchCheck) -> None:
    """What `verify` prints: the verdict and any violations, the outputs, and their totals."""
    screen, cost = console(), cost_words(system, check)
    answer = "feasible, and costs" if check.feasible else "not feasible. It costs"
    print_verdict(screen, f"The {dispatch_noun(system)} is {answer} {cost}.", check.violations)
    print_outputs(screen, system, outputs, check)
    screen.print()
    print_facts(screen, [*costs(system, check), *totals(system, check), feasibility(check)])


def print_verdict(screen: Console, verdict: str, violations: Sequence[Violation]) -> None:
    print_answer(screen, verdict)
    for violation in violations[:_MOST_VIOLATIONS]:
        screen.print(f"  {violation}", style="red", soft_wrap=True)
    if (more := len(violations) - _MOST_VIOLATIONS) > 0:
        screen.print(f'  and {more} more, which "fuzzyctl verify --json" lists')
    screen.print()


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
        screen.print(_drawn(dispatch_table(system, schedule[0], check, _MOST_ROWS)))
        return
    if len(system.units) <= _MOST_UNITS_ACROSS:
        whole = _drawn(period_table(system, schedule, check, prices, _MOST_ROWS, with_units=True))
        if screen.measure(whole, options=screen.options.update_width(10_000))[1] <= screen.width:
            screen.print(whole)
            return
    periods = period_table(system, schedule, check, prices, _MOST_ROWS, with_units=False)
    screen.print(_drawn(periods), "")
    screen.print(_drawn(energy_table(system, schedule, _MOST_ROWS)))
    left_out = f"There is no room for each unit's output in each {system.period_noun}"
    screen.print(f"{left_out}; {elsewhere}." if elsewhere else f"{left_out}.", style="dim")


def dispatch_noun(system: System) -> str:
    return "dispatch" if len(system.demand) == 1 else "schedule"


def cost_words(system: System, check: DispatchCheck) -> str:
    """To the cent, for a sentence."""
    unit = money(system)
    if system.emission_price:
        return f"{check.cost:,.2f} {unit} in fuel, or {check.objective:,.2f} with emission"
    return f"{check.cost:,.2f} {unit}"


def costs(system: System, check: DispatchCheck) -> list[tuple[str, str]]:
    """Labels and values for `print_facts`, to which a command may add its own."""
    unit = money(system) + f" over {system.span}" * (not system.is_one_hour)
    facts = [("Cost", f"{check.cost:.4f} {unit}")]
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
        held = f"{check.reserve[period]:.4f} MW held and {system.reserve[period]:.10g} needed"
        facts.append(("Reserve", held + f", tightest in {system.hour_name(period)}" * (hours > 1)))
    if check.curtailment is not None:
        unused, available = check.curtailment.sum(), fleet_of(system).available.sum()
        share = f", {unused / available:.1%} of what is available" if available else ""
        facts.append(("Curtailed", f"{unused * system.period_hours:.4f} {power}{share}"))
    imbalance = f"{signed(check.imbalance)} MW"
    if hours > 1 and abs(check.imbalance) > TOLERANCE_MW:
        imbalance += f" at worst, in {system.hour_name(int(abs(check.hourly_imbalance).argmax()))}"
    return [*facts, ("Imbalance", imbalance)]


def feasibility(check: DispatchCheck) -> tuple[str, str]:
    count = len(check.violations)
    return "Feasible", "yes" if check.feasible else f"no: {count:,} violation{'s' * (count > 1)}"


def _drawn(text: OutputTable) -> Table:
    result = table(*text.headers)
    for position, row in enumerate(text.rows):
        if position == ROWS_AT_EACH_END and text.left_out:
            result.add_row("...", style="dim")
            result.caption, result.caption_justify = text.left_out, "left"
        result.add_row(*row.cells, style="red" if row.is_faulty else None)
    if text.total:
        result.add_row(*text.total, style="bold")
    return result
