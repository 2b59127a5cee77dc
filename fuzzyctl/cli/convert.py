"""`fuzzyctl convert`: a rule file for another tool."""

from pathlib import Path

import click

from fuzzyctl.cli.rule_options import DIALECT, block_option, dialect_option
from fuzzyctl.errors import InputError


@click.command("convert")
@click.argument("source", metavar="IN")
@click.argument("out", type=click.Path(path_type=Path))
@dialect_option
@click.option("--to", type=DIALECT, help="Write FCL that this dialect's own tools read.")
@block_option
def command(source: str, out: Path, dialect: str | None, to: str | None, block: str | None) -> None:
    """Convert between FCL dialects, and to and from MATLAB's .fis.

    OUT ends in .fcl or .fis. Tables become rules, numbers keep every digit, and comments are left
    out. What the target cannot express is refused.

    \b
    Example:
      fuzzyctl convert paper paper.fcl --to fuzzylite
      fuzzyctl convert tipper.fis tipper.fcl
    """
    from fuzzyctl.bundled import RULES
    from fuzzyctl.files import check_writable, write_whole
    from fuzzyctl.language.formats.converting import convert
    from fuzzyctl.language.loading import load_source
    from fuzzyctl.language.spellings import MATLAB

    is_fis = out.suffix.lower() == ".fis"
    if is_fis and to:
        raise InputError(f"{out}: --to {to} is a dialect of FCL, so the name cannot end in .fis")
    if not (is_fis or to or out.suffix.lower() == ".fcl"):
        raise InputError(f"{out}: cannot tell the format; end the name in .fcl or .fis")
    check_writable(out)
    if out.exists() and out.samefile(RULES.find(source)):
        raise InputError(f"{out}: is the file to convert, whose comments and tables would be lost")
    text, notes = convert(load_source(source), dialect, MATLAB if is_fis else to, block)
    write_whole(out, text)
    for note in notes:
        click.echo(note, err=True)
