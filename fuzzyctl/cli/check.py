"""`fuzzyctl check`: everything that is wrong with rule files."""

import os
from collections import Counter

import click

from fuzzyctl.cli.rule_options import dialect_option, encoding_option
from fuzzyctl.errors import InputError

_KEYS = ("file", "line", "column", "severity", "code", "message", "suggestion")
_COLOURS = {"error": "red", "warning": "yellow", "note": "cyan"}


@click.command("check")
@click.argument("files", metavar="RULES...", nargs=-1, required=True)
@dialect_option
@encoding_option
@click.option("--json", "as_json", is_flag=True, help="Print the diagnostics as JSON.")
def command(
    files: tuple[str, ...], dialect: str | None, encoding: str | None, as_json: bool
) -> None:
    """Find the mistakes in rule files.

    The exit status is 1 if there is an error. Warnings and notes do not change it.

    \b
    Example:
      fuzzyctl check mine.fcl
    """
    from fuzzyctl.language.analysis.lint import diagnose
    from fuzzyctl.language.diagnostics import Diagnostic
    from fuzzyctl.language.formats.reading import read
    from fuzzyctl.language.sources import load_source
    from fuzzyctl.report.json_output import to_json

    found: list[Diagnostic] = []
    unreadable = []
    for file in files:
        try:
            diagnostics = diagnose(read(load_source(file, encoding), dialect))
        except InputError as error:
            unreadable.append(str(error))
            continue
        found += diagnostics
        if not as_json:
            for diagnostic in diagnostics:
                click.echo(_coloured(str(diagnostic), diagnostic.severity))
            click.echo(f"{file}: {_summary(Counter(d.severity for d in diagnostics))}")
    if as_json:
        click.echo(to_json({"diagnostics": [{k: getattr(d, k) for k in _KEYS} for d in found]}))
    if unreadable:
        raise InputError("\n".join(unreadable))
    if any(diagnostic.severity == "error" for diagnostic in found):
        raise SystemExit(1)


def _coloured(text: str, severity: str) -> str:
    if os.environ.get("NO_COLOR"):
        return text
    styled = click.style(severity, fg=_COLOURS[severity], bold=True)
    return text.replace(f": {severity}: ", f": {styled}: ", 1)


def _summary(counts: Counter[str]) -> str:
    parts = [
        f"{counts[word]} {word}{'s' * (counts[word] > 1)}" for word in _COLOURS if counts[word]
    ]
    return ", ".join(parts if counts["error"] else ["ok", *parts])
