"""`fuzzyctl solve`: find the cheapest dispatch."""

import dataclasses
from pathlib import Path
from typing import Any

import click

from fuzzyctl.cli.repeating import command_line
from fuzzyctl.cli.report_option import report_option
from fuzzyctl.cli.search_options import search_options
from fuzzyctl.cli.statuses import INTERRUPTED
from fuzzyctl.cli.system_options import SYSTEM_OPTIONS, system_options
from fuzzyctl.search.vocabulary import METHODS


@click.command("solve")
@click.argument("system")
@click.option(
    "--rules",
    metavar="RULES",
    help="The rule file that steers the search.  [default: default; under the preset, paper]",
)
@click.option("--method", type=click.Choice(METHODS), default="flc-de", show_default=True)
@system_options
@click.option("--runs", metavar="N", default=1, show_default=True, help="Independent runs.")
@search_options()
@click.option(
    "--out",
    metavar="FILE",
    type=click.Path(path_type=Path, readable=False),
    help="Write the dispatch (.csv, .tsv or .xlsx) or the whole result (.json).",
)
@report_option
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
def command(
    system: str, out: Path | None, report: Path | None, as_json: bool, **options: Any
) -> None:
    """Find the cheapest dispatch of a system's units.

    SYSTEM is a bundled name, a table of units, a TOML file or a MATPOWER case. Ctrl-C gives the
    best dispatch so far. The exit status is 1 if no feasible one was found.

    \b
    Example:
      fuzzyctl solve paper40 --report paper40.html
      fuzzyctl solve units.xlsx --demand 1800 --out dispatch.csv
      fuzzyctl solve paper13 --rules mine.fcl --preset paper --runs 30
    """
    from fuzzyctl.dispatch.readers.dispatch_file import write_dispatch
    from fuzzyctl.dispatch.readers.loading import load_system
    from fuzzyctl.dispatch.solver.problem import dispatch_problem
    from fuzzyctl.dispatch.solver.solving import solve_problem
    from fuzzyctl.files import check_writable, write_whole
    from fuzzyctl.report.console import print_notes
    from fuzzyctl.report.json_output import to_json
    from fuzzyctl.report.progress import progress_bar
    from fuzzyctl.report.solution import print_solution
    from fuzzyctl.search.methods.registry import choose_method
    from fuzzyctl.search.repeats import repeats

    def given(*names: str) -> dict[str, Any]:
        return {name: options[name] for name in names}

    effort = repeats(**given("runs", "seed", "time_limit", "jobs", "scheduler"))
    loaded = load_system(system, **given(*SYSTEM_OPTIONS))
    if out:
        check_writable(out, *loaded.files, options["rules"])
    print_notes(loaded.notes)
    problem = dispatch_problem(loaded, **given("preset", "population", "generations"))
    method = choose_method(options["method"], options["rules"], problem.usual_rules)
    with progress_bar(f"Solving {loaded.name}", effort.runs) as progress:
        solved = solve_problem(problem, method, effort, progress, traced=report is not None)

    solution = solved.solution
    document = to_json(dataclasses.asdict(solution))
    if as_json:
        click.echo(document)
    else:
        print_solution(solved)
    if out and out.suffix.lower() == ".json":
        write_whole(out, document + "\n")
    elif out:
        write_dispatch(out, loaded, solution.dispatch)
    if report:
        from fuzzyctl.report.pages.solution import solution_page

        line = command_line(seed=effort.seed)
        write_whole(report, solution_page(solved, line, effort.time_limit))

    context = click.get_current_context()
    if solution.interrupted:
        click.echo("Interrupted: this is the best dispatch so far.", err=True)
        context.exit(INTERRUPTED)
    # The paper's penalty leaves the balance slightly off by design.
    if any(not (problem.preset and v.kind == "balance") for v in solved.verdict.violations):
        click.echo("No run found a feasible dispatch.", err=True)
        context.exit(1)
