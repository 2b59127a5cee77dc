"""The flags that ask for files: an HTML report, and the result in other formats."""

from collections.abc import Callable
from pathlib import Path

import click

from fuzzyctl.cli.system_options import Command
from fuzzyctl.files import check_report_path


def _checked(context: click.Context, option: click.Parameter, path: Path | None) -> Path | None:
    """Refuse a path before any work is done."""
    if path is not None:
        check_report_path(path)
    return path


report_option = click.option(
    "--report",
    metavar="FILE.html",
    type=click.Path(path_type=Path, readable=False),
    callback=_checked,
    help="Write a page of tables and charts.",
)


def out_option(what: str) -> Callable[[Command], Command]:
    return click.option(
        "--out",
        metavar="FILE",
        type=click.Path(path_type=Path, readable=False),
        multiple=True,
        help=f"Write {what}. May be repeated.",
    )
