"""`fuzzyctl solve`: find the cheapest dispatch."""

from pathlib import Path
from typing import Any

import click

from fuzzyctl.cli.output import files_first
from fuzzyctl.cli.repeating import terminal
from fuzzyctl.cli.report_option import out_option, report_option
from fuzzyctl.cli.search_options import method_option, rules_option, search_options
from fuzzyctl.cli.statuses import INTERRUPTED
from fuzzyctl.cli.system_options import system_options, take_system_options


class _SolveCommand(click.Command):
    """Says where an extra argument belongs."""

    allow_extra_args = True

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if (extra := super().parse_args(ctx, args)) and not ctx.resilient_parsing:
            advice = "a rule file goes after --rules, and a demand after --demand"
            ctx.fail(f"Got unexpected extra argument ({extra[0]}); {advice}.")
        return extra


@click.command("solve", cls=_SolveCommand)
@click.argument("system")
@system_options
@rules_option
@method_option
@click.option(
    "--runs", metavar="N", default=1, show_default=True, help="Independent runs; the best is shown."
)
@search_options()
@out_option("the dispatch (.csv, .tsv or .xlsx) or the whole result (.json)")
@report_option
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
def command(
    system: str, out: tuple[Path, ...], report: Path | None, as_json: bool, **flags: Any
) -> None:
    """Find the cheapest dispatch of a system's units.

    A dispatch is an output for each generating unit. SYSTEM is a table of units (CSV, TSV or
    xlsx), a TOML file, a MATPOWER case, or a name from "fuzzyctl list". Ctrl-C gives the best
    dispatch so far. The exit status is 1 if no feasible one was found.

    \b
    Example:
      fuzzyctl solve paper40 --report paper40.html
      fuzzyctl solve units.xlsx --demand 1800 --out dispatch.csv
      fuzzyctl solve paper13 --rules mine.fcl --preset paper --runs 30
    """
    from fuzzyctl.api.settings import SearchSettings
    from fuzzyctl.api.solution import solution_json, solved_behind
    from fuzzyctl.api.solving import run_solve
    from fuzzyctl.report import solution as wording

    options = take_system_options(flags)
    solution, paths = run_solve(system, options, SearchSettings(**flags), out, report, terminal())
    solved = solved_behind(solution)
    with files_first(paths, solution.save):
        if as_json:
            click.echo(solution_json(solution))
        else:
            wording.print_solution(solved)

    context = click.get_current_context()
    if solution.interrupted:
        click.echo(wording.INTERRUPTED, err=True)
        context.exit(INTERRUPTED)
    if wording.unexpected_violations(solved):
        click.echo("No run found a feasible dispatch.", err=True)
        context.exit(1)
    if as_json and not solution.feasible:
        click.echo(wording.EXPECTED_IMBALANCE, err=True)
