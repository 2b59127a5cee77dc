"""`fuzzyctl fmt`: lays rule files out in one way."""

import click

from fuzzyctl.errors import InputError


@click.command("fmt")
@click.argument("files", metavar="RULES...", nargs=-1, required=True)
@click.option("--check", is_flag=True, help="Change nothing; exit with 1 if a file would change.")
def command(files: tuple[str, ...], check: bool) -> None:
    """Format FCL files in place. Comments, meaning, encoding and line ends are kept.

    \b
    Example:
      fuzzyctl fmt mine.fcl
    """
    changed, failures = False, []
    for file in files:
        try:
            if _format(file, check):
                changed = True
                click.echo(f"{file}: {'would be formatted' if check else 'formatted'}")
        except InputError as error:
            failures.append(str(error))
    if failures:
        raise InputError("\n".join(failures))
    if changed and check:
        raise SystemExit(1)


def _format(file: str, check: bool) -> bool:
    from fuzzyctl.bundled import RULES
    from fuzzyctl.files import check_writable, read_text, write_whole
    from fuzzyctl.language.diagnostics import LARGEST_FILE, Source
    from fuzzyctl.language.formats.registry import formatted

    path = RULES.find(file)
    old = read_text(path, LARGEST_FILE)
    new = formatted(Source(file, old.content))
    if new != old.content and not check:
        check_writable(path)
        write_whole(path, old.encode(new))
    return new != old.content
