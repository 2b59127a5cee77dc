"""`fuzzyctl verify`: the true cost of anyone's dispatch, and what it breaks."""

import dataclasses
import math
from pathlib import Path
from typing import Any

import click

from fuzzyctl.cli.system_options import system_options
from fuzzyctl.errors import InputError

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
    system: str, dispatch: Path, tolerance: float | None, as_json: bool, **options: Any
) -> None:
    """Check a dispatch: its cost, its imbalance and each violation.

    SYSTEM is a bundled name, a table of units, a TOML file or a MATPOWER case. DISPATCH is a
    table with the columns unit and mw (and hour, for several), or with a column for each unit,
    or the JSON that solve writes. The exit status is 1 if a constraint is broken.

    \b
    Example:
      fuzzyctl show paper13/published.csv > published.csv
      fuzzyctl verify paper13 published.csv
      fuzzyctl verify units.xlsx dispatch.csv --demand 1800 --json
    """
    from fuzzyctl.dispatch.model.system import TOLERANCE_MW
    from fuzzyctl.dispatch.readers.columns import Choices
    from fuzzyctl.dispatch.readers.dispatch_file import read_dispatch
    from fuzzyctl.dispatch.readers.loading import load_system
    from fuzzyctl.dispatch.verification import verify
    from fuzzyctl.report.console import print_notes
    from fuzzyctl.report.json_output import to_json
    from fuzzyctl.report.verdict import print_verdict
    from fuzzyctl.tables.grid import Style

    if tolerance is not None and not 0 <= tolerance < math.inf:
        raise InputError(f"--tolerance must be 0 MW or more, not {tolerance:g}")
    loaded = load_system(system, **options)
    print_notes(loaded.notes)
    style = Style(options["decimal"], options["encoding"])
    outputs, notes = read_dispatch(dispatch, loaded, Choices.parse(options["columns"]), style)
    print_notes(notes)
    verdict = verify(loaded, outputs, TOLERANCE_MW if tolerance is None else tolerance)
    if as_json:
        fields = {key: getattr(verdict, key) for key in ("cost", "feasible", "imbalance", "loss")}
        violations = [dataclasses.asdict(violation) for violation in verdict.violations]
        click.echo(to_json({**fields, "violations": violations}))
    else:
        print_verdict(loaded, outputs, verdict)
    if not verdict.feasible:
        if tolerance is None and max(v.amount for v in verdict.violations) < _ROUNDING_MW:
            click.echo("If these figures were rounded, allow for that with --tolerance.", err=True)
        click.get_current_context().exit(1)
