"""A comparison as a file for a spreadsheet, a Markdown page, a LaTeX paper or a browser."""

import re
from dataclasses import fields
from pathlib import Path

from fuzzyctl import __version__
from fuzzyctl.comparison.results import ComparisonResults, ComparisonRow
from fuzzyctl.errors import InputError, listing
from fuzzyctl.files import is_page, write_whole
from fuzzyctl.report.comparison import MEAN, TextTable, text_table
from fuzzyctl.report.json_output import to_json
from fuzzyctl.tables.writing import write_table

_SUFFIXES = (".json", ".csv", ".tsv", ".xlsx", ".md", ".tex")

_LATEX = {
    **{letter: f"\\{letter}" for letter in "#$%&_{}"},
    # Braces stop ligatures, and stop a line's first letter from belonging to the \\ before it.
    **{letter: f"{{{letter}}}" for letter in "[]*`"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}


def check_format(path: Path) -> None:
    if path.suffix.lower() not in _SUFFIXES and not is_page(path):
        raise InputError(f"{path}: the name must end in {listing(_SUFFIXES)}, to choose a format")


def write_comparison(path: Path, comparison: ComparisonResults, command: str) -> None:
    check_format(path)
    suffix = path.suffix.lower()
    if is_page(path):
        from fuzzyctl.report.pages.comparison import comparison_page  # matplotlib is slow to import

        write_whole(path, comparison_page(comparison, command))
    elif suffix == ".json":
        write_whole(path, to_json(comparison.document()) + "\n")
    elif suffix in (".md", ".tex"):
        tables = [text_table(compared, comparison) for compared in comparison.systems]
        origin = f"Made by fuzzyctl {__version__} with: {command}"
        if suffix == ".md":
            parts = [*map(markdown_table, tables), markdown_text(origin)]
        else:
            parts = [f"% {_one_line(origin)}\n% Needs \\usepackage{{booktabs}}."]
            parts += map(latex_table, tables)
        write_whole(path, "\n\n".join(parts) + "\n")
    else:
        keys = [field.name for field in fields(ComparisonRow) if field.name != "results"]
        rows = [[getattr(row, key) for key in keys] + [comparison.seed] for row in comparison.rows]
        write_table(path, [[*keys, "seed"], *rows])


def markdown_table(table: TextTable) -> str:
    rows = [table.headers]
    for line in table.lines:
        cells = list(map(markdown_text, line.cells))
        if line.is_published:
            cells = [cell and f"*{cell}*" for cell in cells]
        if line.is_best:
            cells[MEAN] = f"**{cells[MEAN]}**"
        rows.append(cells)
    header, *body = _aligned(rows, least=3)
    rule = ["-" * len(header[0]), *("-" * (len(cell) - 1) + ":" for cell in header[1:])]
    lines = (f"| {' | '.join(cells)} |" for cells in (header, rule, *body))
    notes = "\n".join(map(markdown_text, table.notes))
    return "\n".join([f"### {markdown_text(table.title)}", "", *lines, "", notes])


def markdown_text(text: str) -> str:
    # Entities, since not every Markdown takes a backslash before these.
    text = _one_line(text).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return re.sub(r"[\\`*_\[\]|$~]", r"\\\g<0>", text)


def latex_table(table: TextTable) -> str:
    rows = [["$p$" if header == "p" else header for header in table.headers]]
    for line in table.lines:
        cells = list(map(latex_text, line.cells))
        cells[1:] = [re.sub("^-(?=.)", "$-$", cell) for cell in cells[1:]]
        if line.is_published:
            cells = [cell and f"\\textit{{{cell}}}" for cell in cells]
            cells[0] = f"\\quad{cells[0]}"
        if line.is_best:
            cells[MEAN] = f"\\textbf{{{cells[MEAN]}}}"
        rows.append(cells)
    header, *body = (f"    {' & '.join(cells)} \\\\" for cells in _aligned(rows))
    return "\n".join(
        [
            r"\begin{table*}",
            r"  \centering\footnotesize\setlength{\tabcolsep}{3pt}",
            f"  \\caption{{{latex_text(table.title)}}}",
            r"  \makebox[\linewidth]{%",  # centres a table that is wider than the text, too
            f"  \\begin{{tabular}}{{l{'r' * (len(table.headers) - 1)}}}",
            r"    \toprule",
            header,
            r"    \midrule",
            *body,
            r"    \bottomrule",
            r"  \end{tabular}}",
            r"  \par\smallskip\raggedright",
            *(f"  {latex_text(note)}" for note in table.notes),
            r"\end{table*}",
        ]
    )


def latex_text(text: str) -> str:
    escaped = "".join(_LATEX.get(letter, letter) for letter in _one_line(text))
    return re.sub("-(?=-)", "-{}", escaped)


def _one_line(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _aligned(rows: list[list[str]], least: int = 0) -> list[list[str]]:
    first, *others = (max(least, *map(len, column)) for column in zip(*rows, strict=True))
    return [[name.ljust(first), *map(str.rjust, cells, others)] for name, *cells in rows]
