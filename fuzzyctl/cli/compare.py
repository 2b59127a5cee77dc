"""`fuzzyctl compare`: methods and rule files on the same systems, seeds and budget."""

from pathlib import Path
from typing import Any

import click

from fuzzyctl.cli.output import files_first
from fuzzyctl.cli.repeating import terminal
from fuzzyctl.cli.report_option import out_option, report_option
from fuzzyctl.cli.search_options import search_options
from fuzzyctl.cli.statuses import INTERRUPTED
from fuzzyctl.cli.system_options import system_options, take_system_options
from fuzzyctl.search.vocabulary import METHODS


@click.command("compare")
@click.argument("systems", metavar="SYSTEM...", nargs=-1, required=True)
@click.option(
    "--with",
    "with_",
    metavar="METHOD|RULES",
    multiple=True,
    help="A method or a rule file to run. May be repeated.  "
    "[default: every method; with --preset, the paper's four]",
)
@click.option("--rules", metavar="RULES", help="A rule file to test the others against.")
@click.option("--method", type=click.Choice(METHODS), help="A method to test the others against.")
@system_options
@click.option(
    "--runs", metavar="N", type=int, help="Runs of each.  [default: 30; for several periods, 5]"
)
@search_options()
@out_option("the tables: .json, .csv, .tsv, .xlsx, .md or .tex")
@report_option
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
def command(
    systems: tuple[str, ...],
    out: tuple[Path, ...],
    report: Path | None,
    as_json: bool,
    **flags: Any,
) -> None:
    """Compare methods and rule files on the same seeds and budget.

    SYSTEM is as for solve. A rank test says whether each is better or worse than the first. Ctrl-C
    keeps the seeds that all have finished. The exit status is 1 if no run on some system was
    feasible.

    \b
    Example:
      fuzzyctl compare paper13 paper40 --preset paper --out tables.tex
      fuzzyctl compare valve40 --with mine.fcl --with default --with lshade --report mine.html
    """
    from fuzzyctl.api.comparing import results_behind, run_compare
    from fuzzyctl.api.settings import SearchSettings
    from fuzzyctl.report import comparison as wording
    from fuzzyctl.report.json_output import to_json

    options, named = take_system_options(flags), flags.pop("with_")
    settings = SearchSettings(**flags)
    comparison, paths = run_compare(systems, named, options, settings, out, report, terminal())
    results = results_behind(comparison)
    with files_first(paths, comparison.save):
        if as_json:
            click.echo(to_json(results.document()))
        else:
            wording.print_comparison(results)

    context = click.get_current_context()
    if results.interrupted:
        click.echo(wording.INTERRUPTED, err=True)
        context.exit(INTERRUPTED)
    for compared in results.systems:
        if all(row.min is None for row in compared.rows):
            click.echo(f"No run found a feasible dispatch of {compared.name}.", err=True)
            context.exit(1)
