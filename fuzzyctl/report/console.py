"""The terminal: results on standard output, diagnostics on standard error, one look for tables."""

from collections.abc import Iterable

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from fuzzyctl.tables.notes import is_warning

_UNWRAPPED = 10_000  # columns; a file or a pipe gets whole lines


def console(stderr: bool = False) -> Console:
    """A console on which users' text stays text. To style something, print a `rich.text.Text`."""
    screen = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not screen.is_terminal:
        screen.width = _UNWRAPPED
    return screen


def table(*headers: str, left: int = 1) -> Table:
    """A table whose first `left` columns hold words, and whose others hold numbers."""
    result = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, header_style="bold")
    for index, header in enumerate(headers):
        result.add_column(header, justify="left" if index < left else "right", overflow="fold")
    return result


def print_answer(screen: Console, answer: str) -> None:
    """The sentence that a result starts with."""
    screen.print(Text(answer, "bold"))


def print_facts(screen: Console, facts: list[tuple[str, str]]) -> None:
    width = max(len(label) for label, _ in facts) + 2
    for label, value in facts:
        screen.print(Text.assemble((label.ljust(width), "bold"), value), soft_wrap=True)


def print_notes(notes: Iterable[str]) -> None:
    """Tell the user, on standard error, how their files were read."""
    screen = console(stderr=True)
    for note in notes:
        screen.print(note, style="yellow" if is_warning(note) else "dim", soft_wrap=True)
