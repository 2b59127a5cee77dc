"""A progress bar on standard error, where that is a terminal."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich import progress as columns

from fuzzyctl.report.console import console


@contextmanager
def progress_bar(label: str, total: int, noun: str = "runs") -> Iterator[Callable[[float], None]]:
    """Gives a function to call with how many of the total are done."""
    screen = console(stderr=True)
    bar = columns.Progress(
        columns.TextColumn("{task.description}", markup=False),
        columns.BarColumn(),
        columns.MofNCompleteColumn() if total > 1 else columns.TaskProgressColumn(),
        columns.TextColumn(noun if total > 1 else ""),
        columns.TimeElapsedColumn(),
        console=screen,
        transient=True,
        redirect_stdout=False,
        disable=not screen.is_terminal or bool(os.environ.get("NO_COLOR")),
    )
    with bar:
        task = bar.add_task(label, total=total)
        yield lambda done: bar.update(task, completed=done)
