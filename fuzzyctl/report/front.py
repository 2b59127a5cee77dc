"""A front as rows: for the terminal, for a page, and for a file."""

from collections.abc import Iterator, Sequence

import numpy as np

from fuzzyctl.dispatch.front.points import FrontPoint, are_supported, best_compromise
from fuzzyctl.dispatch.model.system import System
from fuzzyctl.dispatch.readers.dispatch_file import time_labels
from fuzzyctl.report.console import console, table
from fuzzyctl.report.dispatch import emission_decimals, print_facts

COMPROMISE = "best compromise"
UNSUPPORTED = "no price reaches it"


def headers(system: System) -> list[str]:
    return ["point", "$/h" if system.is_one_hour else "$", "emission", "$ for each unit cut", ""]


def text_rows(points: Sequence[FrontPoint]) -> Iterator[list[str]]:
    """The price of a cut is that of the step from the point before."""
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


def facts(system: System, points: Sequence[FrontPoint]) -> list[tuple[str, str]]:
    money = "$/h" if system.is_one_hour else f"$ over {system.span}"
    decimals, chosen = emission_decimals(points[0].emission), best_compromise(points)

    def words(index: int) -> str:
        cost, emission = points[index].cost, points[index].emission
        return f"{cost:.4f} {money}, emitting {emission:.{decimals}f} (point {index + 1})"

    return [
        ("Cheapest", words(0)),
        ("Cleanest", words(len(points) - 1)),
        ("Compromise", words(chosen)),
    ]


def print_front(system: System, points: Sequence[FrontPoint], more: list[tuple[str, str]]) -> None:
    screen, rows = console(), table(*headers(system))
    rows.columns[-1].justify = "left"
    for cells in text_rows(points):
        rows.add_row(*cells, style="bold" if cells[-1] == COMPROMISE else None)
    screen.print(rows)
    screen.print()
    print_facts(screen, facts(system, points) + more)
    screen.print("--out FILE writes each point's dispatch.", style="dim")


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
