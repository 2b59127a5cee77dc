"""The flags that say how a rule file is read."""

import click

DIALECT = click.Choice(["iec", "jfuzzylogic", "fuzzylite"])

dialect_option = click.option(
    "--dialect", type=DIALECT, help="Whose meaning the FCL has. Detected if not given."
)
block_option = click.option(
    "--block", metavar="NAME", help="One of the file's several function blocks."
)
