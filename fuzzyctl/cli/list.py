"""`fuzzyctl list`: what ships with the package."""

import click

from fuzzyctl.catalogue import SHELVES, description


@click.command("list")
def command() -> None:
    """List the bundled systems, rule files and studies.

    Each name can be given in place of a path, and "fuzzyctl show NAME" prints its file.

    \b
    Example:
      fuzzyctl list
    """
    from fuzzyctl.report.console import console, table

    screen = console()
    width = max(len(name) for shelf in SHELVES for name in (shelf.noun, *shelf.names()))
    for shelf in SHELVES:
        if shelf.names():
            rows = table(shelf.noun.ljust(width), "description", left=2)
            for name in shelf.names():
                rows.add_row(name, description(shelf.path(name)))
            screen.print(rows)
            screen.print()
    screen.print('"fuzzyctl show NAME" prints a file, to start your own from.')
