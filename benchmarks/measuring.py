"""Clocks and tables that every benchmark uses."""

import time
from collections.abc import Callable, Iterable, Sequence
from statistics import median
from typing import Any


def median_seconds(
    action: Callable[[], Any], repeats: int = 5, clock: Callable[[], float] = time.perf_counter
) -> float:
    """After one call that is not timed, which pays for imports and compilation."""
    action()
    seconds = []
    for _ in range(repeats):
        started = clock()
        action()
        seconds.append(clock() - started)
    return median(seconds)


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """A Markdown table. Each row is printed as soon as it is measured."""
    print(f"\n## {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
