"""`fuzzyctl fmt`: lays rule files out in one way."""

import click

from fuzzyctl.cli.rule_options import encoding_option
from fuzzyctl.errors import InputError


@click.command("fmt")
@click.argument("files", metavar="RULES...", nargs=-1, required=True)
@click.option("--check", is_flag=True, help="Change nothing; exit with 1 if a file would change.")
@encoding_option
def command(files: tuple[str, ...], check: bool, encoding: str | None) -> None:
    """Format FCL files in place. Comments, meaning, encoding and line ends are kept.

    \b
    Example:
      fuzzyctl fmt mine.fcl
    """
    changed, failures = False, []
    for file in files:
        try:
            if _format(file, check, encoding):
                changed = True
                click.echo(f"{file}: {'would be formatted' if check else 'formatted'}")
        except InputError as error:
            failures.append(str(error))
    if failures:
        raise InputError("\n".join(failures))
    if changed and check:
        raise SystemExit(1)


def _format(file: str, check: bool, encoding: str | None) -> bool:
    from fuzzyctl.bundled import RULES
    from fuzzyctl.files import check_writable, write_whole
    from fuzzyctl.language.diagnostics import Source
    from fuzzyctl.language.formats.registry import formatted
    from fuzzyctl.language.sources import load_text

    path = RULES.find(file)
    old = load_text(path, encoding)
    new = formatted(Source(file, old.content))
    if new != old.content and not check:
        check_writable(path)
        write_whole(path, old.encode(new))
    return new != old.content
