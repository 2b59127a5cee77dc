"""`fuzzyctl show`: a bundled file, to start one's own from."""

import click

from fuzzyctl.catalogue import matches, standalone_text


@click.command("show")
@click.argument("name")
def command(name: str) -> None:
    """Print a bundled file, to start your own from it.

    NAME is one that "fuzzyctl list" shows. Where a rule file and a study share it, the rule file
    is meant, and studies/NAME is the study. A system comes as one TOML file that holds its
    tables; SYSTEM/units.csv prints a table alone.

    \b
    Example:
      fuzzyctl show paper > mine.fcl
      fuzzyctl show gaing6 > mine.toml
      fuzzyctl show day5/demand.csv > demand.csv
    """
    first, *others = matches(name)
    for path in others:
        other = f"{path.parent.name}/{path.stem}"
        click.echo(f"This is {first.parent.name}/{first.stem}; there is also {other}.", err=True)
    # Bytes, so that the copy is UTF-8 whatever the terminal's code page.
    click.echo(standalone_text(first).encode(), nl=False)
