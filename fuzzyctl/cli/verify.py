"""`fuzzyctl verify`: the true cost of anyone's dispatch, and what it breaks."""

from pathlib import Path
from typing import Any

import click

from fuzzyctl.cli.repeating import terminal
from fuzzyctl.cli.system_options import system_options, take_system_options

_ROUNDING_MW = 0.1  # about the most that outputs printed to two decimals add up to


@click.command("verify")
@click.argument("system")
@click.argument("dispatch", type=click.Path(path_type=Path, readable=False))
@system_options
@click.option(
    "--tolerance",
    metavar="MW",
    type=float,
    help="How far a constraint may be missed, for rounded figures.  [default: 1e-6]",
)
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
def command(
    system: str, dispatch: Path, tolerance: float | None, as_json: bool, **flags: Any
) -> None:
    """Check a dispatch: its cost, its imbalance and each violation.

    SYSTEM is as for solve. DISPATCH is a table with the columns unit and mw (and hour, for a
    schedule), a table with a column for each unit, or the JSON that solve writes. The exit status
    is 1 if a constraint is broken.

    \b
    Example:
      fuzzyctl show paper13/published.csv > published.csv
      fuzzyctl verify paper13 published.csv
      fuzzyctl verify units.xlsx dispatch.csv --demand 1800 --json
    """
    from fuzzyctl.api.verifying import run_verify, verification_json
    from fuzzyctl.report.dispatch import print_dispatch

    verified = run_verify(system, dispatch, tolerance, take_system_options(flags), terminal())
    result = verified.verification
    if as_json:
        click.echo(verification_json(result))
    else:
        print_dispatch(verified.system, verified.outputs, verified.details)
    if not result.feasible:
        if tolerance is None and max(v.amount for v in result.violations) < _ROUNDING_MW:
            click.echo("If these figures were rounded, allow for that with --tolerance.", err=True)
        click.get_current_context().exit(1)
