"""The flags that say how a rule file is read."""

import click

DIALECT = click.Choice(["iec", "jfuzzylogic", "fuzzylite"])

dialect_option = click.option(
    "--dialect", type=DIALECT, help="Read FCL as this standard or tool does.  [default: detected]"
)
block_option = click.option(
    "--block", metavar="NAME", help="The function block to use.  [default: the first]"
)
encoding_option = click.option(
    "--encoding", metavar="NAME", help="The file's text encoding, such as gbk or cp1251."
)
samples_option = click.option(
    "--samples",
    metavar="N",
    type=click.IntRange(2, 100_000),
    help="Defuzzify at N evenly spaced points, as MATLAB does with 101.  [default: exact]",
)
