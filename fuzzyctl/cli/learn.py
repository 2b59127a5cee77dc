"""`fuzzyctl learn`: write a rule file from a table of samples."""

from pathlib import Path
from typing import Any

import click

from fuzzyctl.cli.output import files_first
from fuzzyctl.cli.repeating import terminal
from fuzzyctl.cli.report_option import out_option, report_option
from fuzzyctl.cli.statuses import INTERRUPTED


@click.command("learn")
@click.argument("table", metavar="TABLE")
@click.option("--output", metavar="COLUMN", required=True, help="The column to predict.")
@click.option(
    "--inputs",
    metavar="A,B,...",
    help="The columns that rules may use.  [default: all but labels, dates and constants]",
)
@click.option(
    "--max-rules", metavar="N", type=int, default=20, show_default=True, help="From 2 to 100."
)
@click.option("--classify", is_flag=True, help="Take a numeric output's values as classes.")
@click.option(
    "--test", metavar="TABLE", help="Samples to measure the errors on.  [default: a fifth of TABLE]"
)
@click.option(
    "--split",
    type=click.Choice(["random", "time"]),
    default="random",
    show_default=True,
    help='With "time", validate and test on the latest rows.',
)
@click.option(
    "--seed",
    metavar="N",
    type=int,
    help="The same seed gives the same result.  [default: drawn and printed]",
)
@click.option("--sheet", metavar="NAME", help="The workbook's sheet that holds TABLE.")
@click.option(
    "--decimal",
    type=click.Choice(["point", "comma"]),
    help="The tables' decimal mark, if it cannot be detected.",
)
@click.option("--encoding", metavar="NAME", help="The tables' text encoding, such as cp1251.")
@out_option("the rules (.fcl) or the result (.json)")
@report_option
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
def command(out: tuple[Path, ...], report: Path | None, as_json: bool, **settings: Any) -> None:
    """Learn a few readable rules that predict one column of a table.

    TABLE is a CSV, TSV or xlsx file with a header. The errors are measured on test rows, which
    play no part in learning. If no rules beat a constant, no rule file is written and the exit
    status is 1. Ctrl-C gives the best rules so far.

    \b
    Example:
      fuzzyctl learn cars.csv --output mpg --out mpg.fcl --report mpg.html
      fuzzyctl learn log.xlsx --output load --inputs heat,day --split time --out load.fcl
    """
    from fuzzyctl.api.learned import learned_json, outcome_behind
    from fuzzyctl.api.learning import Request, run_learn
    from fuzzyctl.report.learning import print_outcome

    learned, paths = run_learn(Request(**settings), out, report, terminal())
    saved = []

    def save(path: Path) -> None:
        learned.save(path)
        saved.append(str(path))

    with files_first(paths, save):
        if as_json:
            click.echo(learned_json(learned))
        else:
            print_outcome(outcome_behind(learned))
            if learned.out in saved:
                click.echo(f"Wrote the rules to {learned.out}.")
            elif learned.found and learned.out is None:
                click.echo("To keep the rules, give --out FILE.fcl.")
            if not learned.interrupted:
                click.echo(f"--seed {learned.seed} repeats this result.")
    if learned.interrupted:
        click.echo("Interrupted: this is the best result so far.", err=True)
        click.get_current_context().exit(INTERRUPTED)
    if not learned.found:
        if as_json:
            click.echo(f"Found nothing: no rules for {learned.output} beat a constant.", err=True)
        click.get_current_context().exit(1)
