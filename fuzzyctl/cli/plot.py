"""`fuzzyctl plot`: a controller's terms, rules and control surfaces as a picture."""

from pathlib import Path

import click

from fuzzyctl.cli.rule_options import block_option, dialect_option, encoding_option, samples_option


@click.command("plot")
@click.argument("file", metavar="RULES")
@click.option(
    "--out",
    metavar="FILE",
    required=True,
    type=click.Path(path_type=Path, readable=False),
    help="The picture to write: .png, .svg or .pdf.",
)
@click.option("--only", type=click.Choice(["terms", "rules", "surfaces"]), help="Draw one part.")
@click.option(
    "--at",
    metavar="NAME=VALUE",
    multiple=True,
    help="An input's value in the surfaces that do not vary it. May be repeated.  "
    "[default: mid-range]",
)
@samples_option
@dialect_option
@block_option
@encoding_option
def command(
    file: str,
    out: Path,
    only: str | None,
    at: tuple[str, ...],
    samples: int | None,
    dialect: str | None,
    block: str | None,
    encoding: str | None,
) -> None:
    """Draw a rule file's terms, rule tables and control surfaces.

    A control surface shows an output against one or two inputs. Red marks on it show where no
    rule fires.

    \b
    Example:
      fuzzyctl plot paper --out paper.png
      fuzzyctl plot mine.fcl --only surfaces --at SR=0.1 --out surfaces.pdf
    """
    from fuzzyctl.files import check_writable, write_whole
    from fuzzyctl.language.loading import doubts, load_rules
    from fuzzyctl.report.console import print_notes
    from fuzzyctl.report.figures.canvas import picture_format, render
    from fuzzyctl.report.figures.sheet import controller_sheet
    from fuzzyctl.report.surface import held_inputs

    kind = picture_format(out)
    check_writable(out)
    rules = load_rules(file, dialect, block, samples, encoding)
    print_notes(map(str, doubts(rules)))
    sheet = controller_sheet(rules, only, held_inputs(rules, at))
    write_whole(out, render(sheet.draw, sheet.size, kind))
    print_notes(sheet.notes)
