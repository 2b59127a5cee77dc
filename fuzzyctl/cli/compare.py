"""`fuzzyctl compare`: methods and rule files on the same systems, seeds and budget."""

from pathlib import Path
from typing import Any

import click

from fuzzyctl.cli.repeating import command_line
from fuzzyctl.cli.report_option import report_option
from fuzzyctl.cli.search_options import search_options
from fuzzyctl.cli.statuses import INTERRUPTED
from fuzzyctl.cli.system_options import SYSTEM_OPTIONS, system_options
from fuzzyctl.search.vocabulary import METHODS


@click.command("compare")
@click.argument("systems", metavar="SYSTEM...", nargs=-1, required=True)
@click.option(
    "--with",
    "named",
    metavar="METHOD|RULES",
    multiple=True,
    help="A method or a rule file to run; give it once for each.  "
    "[default: every method; under the preset, the paper's four]",
)
@click.option("--rules", metavar="RULES", help="A rule file to put first.")
@click.option("--method", type=click.Choice(METHODS), help="A method to put first.")
@system_options
@click.option(
    "--runs", metavar="N", type=int, help="Runs of each.  [default: 30; for several hours, 5]"
)
@search_options()
@click.option(
    "--out",
    metavar="FILE",
    type=click.Path(path_type=Path, readable=False),
    help="Write the tables: .json, .csv, .tsv, .xlsx, .md or .tex.",
)
@report_option
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
def command(
    systems: tuple[str, ...], out: Path | None, report: Path | None, as_json: bool, **options: Any
) -> None:
    """Compare methods and rule files on the same seeds and budget.

    Each is tested against the first. Ctrl-C gives the seeds that all of them have finished. The
    exit status is 1 if no run on some system was feasible.

    \b
    Example:
      fuzzyctl compare paper13 paper40 --preset paper --out tables.tex
      fuzzyctl compare valve40 --with mine.fcl --with default --with lshade --report mine.html
    """
    from fuzzyctl.comparison.methods import lineup, load_systems
    from fuzzyctl.comparison.running import compare, usual_runs
    from fuzzyctl.dispatch.solver.problem import dispatch_problem
    from fuzzyctl.files import check_writable, write_whole
    from fuzzyctl.report import comparison as wording
    from fuzzyctl.report.console import print_notes
    from fuzzyctl.report.json_output import to_json
    from fuzzyctl.report.progress import progress_bar
    from fuzzyctl.report.typesetting import check_format, write_comparison
    from fuzzyctl.search.repeats import repeats

    def given(*names: str) -> dict[str, Any]:
        return {name: options[name] for name in names}

    loaded = load_systems(systems, given(*SYSTEM_OPTIONS))
    if out:
        check_format(out)
        check_writable(out, *(file for system in loaded.values() for file in system.files))
    print_notes(note for system in loaded.values() for note in system.notes)
    runs = usual_runs(loaded.values()) if options["runs"] is None else options["runs"]
    effort = repeats(runs, **given("seed", "time_limit", "jobs", "scheduler"))
    settings = given("preset", "population", "generations")
    problems = {name: dispatch_problem(system, **settings) for name, system in loaded.items()}
    entrants = lineup(next(iter(problems.values())), **given("named", "method", "rules"))
    with progress_bar("Comparing", len(problems) * len(entrants) * runs) as progress:
        comparison = compare(problems, entrants, effort, progress)

    if as_json:
        click.echo(to_json(comparison.document()))
    else:
        wording.print_comparison(comparison)
    line = command_line(seed=effort.seed, runs=runs)
    if out:
        write_comparison(out, comparison, line)
    if report:
        from fuzzyctl.report.pages.comparison import comparison_page

        write_whole(report, comparison_page(comparison, line))

    context = click.get_current_context()
    if comparison.interrupted:
        click.echo(wording.INTERRUPTED, err=True)
        context.exit(INTERRUPTED)
    for contest in comparison.contests:
        if all(row.min is None for row in contest.rows):
            click.echo(f"No run found a feasible dispatch of {contest.name}.", err=True)
            context.exit(1)
