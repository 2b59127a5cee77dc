"""The flags that say how a rule file is read."""

import click

DIALECT = click.Choice(["iec", "jfuzzylogic", "fuzzylite"])

dialect_option = click.option(
    "--dialect", type=DIALECT, help="Whose meaning the FCL has. Detected if not given."
)
block_option = click.option(
    "--block", metavar="NAME", help="One of the file's several function blocks."
)
encoding_option = click.option(
    "--encoding", metavar="NAME", help="Of a file that is not Unicode, such as gbk or cp1251."
)
samples_option = click.option(
    "--samples",
    metavar="N",
    type=click.IntRange(2, 100_000),
    help="Defuzzify at N evenly spaced points, as MATLAB does with 101.  [default: exactly]",
)
