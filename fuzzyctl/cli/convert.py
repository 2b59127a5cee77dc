"""`fuzzyctl convert`: a rule file for another tool."""

from pathlib import Path

import click

from fuzzyctl.cli.rule_options import (
    DIALECT,
    block_option,
    dialect_option,
    encoding_option,
    samples_option,
)
from fuzzyctl.errors import InputError


@click.command("convert")
@click.argument("source", metavar="IN")
@click.argument("out", type=click.Path(path_type=Path))
@dialect_option
@click.option("--to", type=DIALECT, help="Write FCL that this dialect's own tools read.")
@block_option
@encoding_option
@samples_option
def command(
    source: str,
    out: Path,
    dialect: str | None,
    to: str | None,
    block: str | None,
    encoding: str | None,
    samples: int | None,
) -> None:
    """Convert a rule file to another format, or to C.

    OUT's suffix chooses the format: .fcl, MATLAB's .fis, fuzzylite's .fll, or .c, which gets a
    header beside it. Rule tables become lists of rules, numbers keep every digit, and comments are
    left out. What the format cannot express is refused.

    \b
    Example:
      fuzzyctl convert paper paper.fcl --to fuzzylite
      fuzzyctl convert tipper.fis tipper.fcl
      fuzzyctl convert fan.fcl fan.c
    """
    from fuzzyctl.bundled import RULES
    from fuzzyctl.files import check_writable
    from fuzzyctl.language.formats.converting import convert, output_format
    from fuzzyctl.language.sources import load_source

    file_format = output_format(out, to)
    check_writable(out)
    if out.exists() and out.samefile(RULES.find(source)):
        raise InputError(f"{out}: is the file to convert, whose comments and tables would be lost")
    text = load_source(source, encoding)
    conversion = convert(text, dialect, to or file_format, block, out.stem, samples)
    conversion.save(out)
    for suffix in conversion.companions:
        click.echo(f"Wrote {out} and {out.with_suffix(suffix)}.", err=True)
    for note in conversion.notes:
        click.echo(note, err=True)
