"""A front as rows: for the terminal, for a page, and for a file."""

from collections.abc import Iterator, Sequence

import numpy as np

from fuzzyctl.dispatch.front.points import FrontPoint, are_supported, best_compromise
from fuzzyctl.dispatch.model.system import System
from fuzzyctl.dispatch.readers.dispatch_file import time_labels
from fuzzyctl.report.console import console, print_answer, print_facts, table
from fuzzyctl.report.dispatch_tables import emission_decimals, money

COMPROMISE = "best compromise"
UNSUPPORTED = "non-convex"


def headers(system: System) -> list[str]:
    return ["point", money(system), "emission", "abatement cost", ""]


def text_rows(points: Sequence[FrontPoint]) -> Iterator[list[str]]:
    """The abatement cost is that of the step from the point before."""
    decimals, chosen = emission_decimals(points[0].emission), best_compromise(points)
    for index, (point, is_supported) in enumerate(zip(points, are_supported(points), strict=True)):
        before = points[index - 1]
        price = (
            f"{(point.cost - before.cost) / (before.emission - point.emission):#.4g}"
            if index
            else ""
        )
        remark = COMPROMISE if index == chosen else "" if is_supported else UNSUPPORTED
        figures = f"{point.cost:.4f}", f"{point.emission:.{decimals}f}", _plain(price)
        yield [str(index + 1), *figures, remark]


def _plain(number: str) -> str:
    return f"{float(number):.0f}" if "e+" in number or number.endswith(".") else number


def verdict(system: System, points: Sequence[FrontPoint]) -> str:
    cheapest, chosen = points[0], points[best_compromise(points)]
    figures = f"costs {chosen.cost:,.2f} {money(system)} and emits {chosen.emission:,.6g}"
    if len(points) == 1:
        return f"The front has a single point, which {figures}."
    said = f"Of {len(points):,} points, the best compromise {figures}."
    if chosen is cheapest or min(cheapest.cost, cheapest.emission) <= 0:
        return said
    cleaner, dearer = 1 - chosen.emission / cheapest.emission, chosen.cost / cheapest.cost - 1
    return (
        f"{said} That is {100 * cleaner:.3g}% less emission than the cheapest dispatch, for "
        f"{100 * dearer:.3g}% more cost."
    )


def legend(points: Sequence[FrontPoint]) -> str:
    words = "Abatement cost: the $ for each unit of emission avoided, from the point before."
    if not all(are_supported(points)):
        words += " Non-convex: whatever the price of emission, another point is cheaper."
    return words


def print_front(system: System, points: Sequence[FrontPoint], seed: int) -> None:
    screen, rows = console(), table(*headers(system))
    rows.columns[-1].justify = "left"
    for cells in text_rows(points):
        rows.add_row(*cells, style="bold" if cells[-1] == COMPROMISE else None)
    print_answer(screen, verdict(system, points))
    screen.print()
    screen.print(rows)
    screen.print(f"{legend(points)}\n--out FILE writes each point's dispatch.\n", style="dim")
    print_facts(screen, [("Seed", str(seed))])


def file_rows(system: System, points: Sequence[FrontPoint]) -> Iterator[list[str | float | None]]:
    """A row for each point and period, with a column of MW for each unit."""
    several, times = len(system.demand) > 1, time_labels(system)
    when = ["hour"] * several + ["time"] * bool(times)
    yield ["point", "cost", "emission", "compromise", *when, *(unit.name for unit in system.units)]
    chosen = best_compromise(points)
    for index, point in enumerate(points):
        for period, outputs in enumerate(np.array(point.dispatch, ndmin=2).tolist()):
            labels = [period + 1] * several + ([times[period]] if times else [])
            yield [index + 1, point.cost, point.emission, int(index == chosen), *labels, *outputs]
