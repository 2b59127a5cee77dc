"""`fuzzyctl front`: the trade-off between cost and emission."""

from pathlib import Path
from typing import Any

import click

from fuzzyctl.cli.output import files_first
from fuzzyctl.cli.repeating import terminal
from fuzzyctl.cli.report_option import out_option, report_option
from fuzzyctl.cli.search_options import method_option, rules_option, search_options
from fuzzyctl.cli.statuses import INTERRUPTED
from fuzzyctl.cli.system_options import system_options, take_system_options


@click.command("front")
@click.argument("system")
@click.option(
    "--points",
    metavar="N",
    default=30,
    show_default=True,
    help="Dispatches to find, with both ends.",
)
@system_options
@rules_option
@method_option
@click.option("--runs", metavar="N", default=1, show_default=True, help="Runs for each point.")
@search_options("preset")
@out_option("the points (.csv, .tsv, .xlsx or .json) or their chart (.pdf, .png or .svg)")
@report_option
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
def command(
    system: str,
    points: int,
    out: tuple[Path, ...],
    report: Path | None,
    as_json: bool,
    **flags: Any,
) -> None:
    """Trace the trade-off between fuel cost and emission.

    Finds dispatches from the cheapest to the cleanest (the Pareto front), and marks the best
    compromise. SYSTEM is as for solve, and its units need emission curves. Ctrl-C gives the points
    found so far. The exit status is 1 if none was feasible.

    \b
    Example:
      fuzzyctl front emission6 --out front.csv --out front.png
      fuzzyctl front units.xlsx --demand day.csv --reserve 10% --report front.html
    """
    from fuzzyctl.api import fronts
    from fuzzyctl.api.settings import SearchSettings

    options = take_system_options(flags)
    settings = SearchSettings(**flags)
    front, paths = fronts.run_front(system, points, options, settings, out, report, terminal())
    with files_first(paths if front.points else [], front.save):
        if as_json:
            click.echo(fronts.front_json(front))
        elif front.points:
            fronts.print_front(front)

    context = click.get_current_context()
    if fronts.is_interrupted(front):
        click.echo(fronts.INTERRUPTED, err=True)
        context.exit(INTERRUPTED)
    if not front.points:
        click.echo("No run found a feasible dispatch.", err=True)
        context.exit(1)
