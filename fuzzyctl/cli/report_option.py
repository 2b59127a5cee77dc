"""The flag that asks for an HTML report."""

from pathlib import Path

import click

from fuzzyctl.errors import InputError


def _checked(context: click.Context, option: click.Parameter, path: Path | None) -> Path | None:
    """Refuse a path before any work is done. The suffix keeps a slip from replacing an input."""
    from fuzzyctl.files import check_writable

    if path is not None:
        if path.suffix.lower() not in (".html", ".htm"):
            raise InputError(f"{path}: a report is a web page, so its name must end in .html")
        check_writable(path)
    return path


report_option = click.option(
    "--report",
    metavar="FILE.html",
    type=click.Path(path_type=Path, readable=False),
    callback=_checked,
    help="Write a page of tables and charts.",
)
