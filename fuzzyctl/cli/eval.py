"""`fuzzyctl eval`: a controller's outputs at one point, or at each row of a table."""

from pathlib import Path

import click

from fuzzyctl.cli.rule_options import block_option, dialect_option, encoding_option, samples_option


@click.command("eval")
@click.argument("file", metavar="RULES")
@click.argument("assignments", metavar="NAME=VALUE...", nargs=-1)
@click.option(
    "--csv",
    "table",
    metavar="FILE",
    type=click.Path(path_type=Path),
    help="A table with a column for each input. It is printed with the outputs added.",
)
@samples_option
@dialect_option
@block_option
@encoding_option
@click.option("--explain", is_flag=True, help="Show the memberships and the rules that fired.")
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
def command(
    file: str,
    assignments: tuple[str, ...],
    table: Path | None,
    samples: int | None,
    dialect: str | None,
    block: str | None,
    encoding: str | None,
    explain: bool,
    as_json: bool,
) -> None:
    """Compute a rule file's outputs for given inputs.

    \b
    Example:
      fuzzyctl eval paper PD=0.1 GP=0.3 --explain
      fuzzyctl eval tipper.fcl --csv meals.csv > tips.csv
      fuzzyctl eval tipper.fis service=3 food=8 --samples 101
    """
    if table and (assignments or explain):
        raise click.UsageError("--csv cannot be combined with NAME=VALUE or --explain.")

    from fuzzyctl.language.loading import doubts, load_rules
    from fuzzyctl.report.evaluation import print_point, print_table
    from fuzzyctl.samples.points import read_point, read_table

    rules = load_rules(file, dialect, block, samples, encoding)
    for warning in doubts(rules):
        click.echo(warning, err=True)
    if table:
        print_table(rules, read_table(table, rules), as_json)
    else:
        print_point(rules, read_point(assignments, rules), explain, as_json)
