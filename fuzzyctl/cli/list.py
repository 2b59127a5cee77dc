"""`fuzzyctl list`: what ships with the package."""

import click

from fuzzyctl.catalogue import KINDS, description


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
    width = max(len(name) for kind in KINDS for name in (kind.noun, *kind.names()))
    for kind in KINDS:
        if kind.names():
            rows = table(kind.noun.ljust(width), "description", left=2)
            for name in kind.names():
                rows.add_row(name, description(kind.path(name)))
            screen.print(rows)
            screen.print()
    screen.print('"fuzzyctl show NAME" prints a file, to start your own from.')
