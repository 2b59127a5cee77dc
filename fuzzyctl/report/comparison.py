"""A comparison as tables of text, worded once for the terminal, for papers and for the page."""

from collections.abc import Iterator
from dataclasses import dataclass

from rich.cells import cell_len
from rich.table import Table

from fuzzyctl.comparison.ranking import LEVEL, can_show_a_difference
from fuzzyctl.comparison.results import ComparisonResults, ComparisonRow, SystemComparison
from fuzzyctl.dispatch.solver.penalty import Q
from fuzzyctl.report.console import console, table
from fuzzyctl.report.notebook import html_table
from fuzzyctl.report.quantities import quantity
from fuzzyctl.tables.delimited import clean

MEAN = 2  # the column
INTERRUPTED = "Interrupted: only the seeds that every method finished are counted."

_NONE = "-"
_FITNESS_COLUMNS = 5  # the name, min, mean, max and std
_GUTTER = 3  # between two columns in the terminal
_NAME_WIDTH = 16  # at least this much of a terminal's width is left for names


@dataclass(frozen=True)
class Line:
    cells: list[str]
    is_published: bool = False  # the paper's figures for the line above
    is_best: bool = False  # the lowest mean, as printed


@dataclass(frozen=True)
class TextTable:
    title: str
    headers: list[str]
    lines: list[Line]
    notes: list[str]


def text_table(compared: SystemComparison, comparison: ComparisonResults) -> TextTable:
    rows, system, digits = compared.rows, compared.problem.system, _digits(compared)
    # The mean of a method that sometimes fails leaves out its worst runs, so it cannot lead.
    failed = [not compared.problem.preset and row.feasible < row.runs for row in rows]
    is_needed = {
        "feasible": any(failed),
        "per hit": any(row.hit_rate for row in rows),
        "evaluations": any(row.evaluations != row.budget for row in rows),
        "p": len(rows) > 1,
        "verdict": len(rows) > 1,
    }
    every = [_cells(row, digits) for row in rows]
    headers = [header for header in every[0] if is_needed.get(header, True)]
    means = [_NONE if out else cells["mean"] for cells, out in zip(every, failed, strict=True)]
    lowest = min(set(means) - {_NONE}, key=float, default=None) if len(set(means)) > 1 else None
    lines = []
    for row, cells, mean in zip(rows, every, means, strict=True):
        lines.append(Line([cells[header] for header in headers], is_best=mean == lowest))
        if row.published_mean is not None:
            figures = (row.published_min, row.published_mean, row.published_max)
            words = ["published", *(_number(value, digits) for value in figures)]
            lines.append(Line(words + [""] * (len(headers) - len(words)), is_published=True))
    runs = f"{rows[0].runs:,} run{'s' * (rows[0].runs > 1)}"
    period = f" over {system.span}" * (not system.is_one_hour)
    title = f"{compared.name}: {quantity(compared.problem)}{period}, {runs} of each method"
    return TextTable(title, headers, lines, list(_notes(compared, comparison, any(failed))))


def print_comparison(comparison: ComparisonResults) -> None:
    screen = console()
    for compared in comparison.systems:
        text = text_table(compared, comparison)
        screen.print(clean(text.title), style="bold", end="\n\n")
        for columns in _parts(text, screen.width):
            screen.print(_terminal_table(text, columns), "")
        screen.print("\n".join(map(clean, text.notes)), style="dim", end="\n\n")
    screen.print(f"Seed {comparison.seed}")


def notebook_tables(comparison: ComparisonResults) -> str:
    tables = (text_table(compared, comparison) for compared in comparison.systems)
    return "".join(
        html_table(text.headers, (line.cells for line in text.lines), text.title) for text in tables
    )


def _parts(text: TextTable, room: int) -> list[list[int]]:
    """The columns of one table, or of several in a narrow terminal, so that no number is cut."""
    columns = zip(text.headers, *(line.cells for line in text.lines), strict=True)
    widths = [max(map(cell_len, column)) + _GUTTER for column in columns]
    is_narrow, widths[0] = sum(widths) > room, min(widths[0], _NAME_WIDTH)
    parts = [[0]]
    for column in range(1, len(widths)):
        is_full = sum(widths[other] for other in [*parts[-1], column]) > room
        if is_narrow and len(parts[-1]) > 1 and (is_full or column == _FITNESS_COLUMNS):
            parts.append([0])
        parts[-1].append(column)
    return parts


def _terminal_table(text: TextTable, columns: list[int]) -> Table:
    result = table(*(text.headers[column] for column in columns))
    for numbers in result.columns[1:]:
        numbers.no_wrap = True
    for line in text.lines:
        name, *cells = (line.cells[column] for column in columns)
        if any(cells) or not line.is_published:
            style = "dim" if line.is_published else "bold" if line.is_best else None
            result.add_row("  " * line.is_published + clean(name), *cells, style=style)
    return result


def _cells(row: ComparisonRow, digits: int) -> dict[str, str]:
    """By header."""
    per_hit, p = row.evaluations_per_hit, row.p_value
    return {
        "method": row.method,
        "min": _number(row.min, digits),
        "mean": _number(row.mean, digits),
        "max": _number(row.max, digits),
        "std": _number(row.std, digits),
        "feasible": f"{row.feasible}/{row.runs}",
        "hits": f"{round(row.hit_rate * row.runs)}/{row.runs}",
        "per hit": _NONE if per_hit is None else f"{per_hit:,.0f}",
        "evaluations": f"{row.evaluations:,.0f}",
        "seconds": f"{row.seconds:.3f}",
        "p": "" if p is None else "<0.0001" if p < 0.0001 else f"{p:.4f}",
        "verdict": row.verdict or "",
    }


def _digits(compared: SystemComparison) -> int:
    """Decimals for eight or nine figures in all, as the paper has."""
    return 2 if any(abs(row.min or 0.0) >= 1e5 for row in compared.rows) else 4


def _number(value: float | None, digits: int) -> str:
    return _NONE if value is None else f"{value:.{digits}f}"


def _notes(
    compared: SystemComparison, comparison: ComparisonResults, any_failed: bool
) -> Iterator[str]:
    problem, rows = compared.problem, compared.rows
    first = rows[0]
    if comparison.interrupted:
        yield INTERRUPTED
    limit = f" or {comparison.time_limit:g} s" if comparison.time_limit else ""
    yield f"Each run searches {problem.way}, on a budget of {first.budget:,} evaluations{limit}."
    if any(row.evaluations != row.budget for row in rows):
        yield "Evaluations and seconds are means over the runs."
    if any(row.evaluations > row.budget for row in rows):
        yield "The last polish may overrun the budget."
    if problem.preset:
        yield f"Fitness is cost plus {Q:g} for each MW of shortfall or beyond a unit's constraints."
    if any_failed:
        yield "Infeasible runs are left out of min, mean, max and std, and rank last."
    if first.target is not None:
        target = _number(first.target, _digits(compared))
        yield f"A hit is at most {compared.margin:g} above the {first.target_is}, {target}."
    if any(row.hit_rate for row in rows):
        yield "Per hit: the evaluations of all runs, each up to its hit, divided by the hits."
    if len(rows) > 1:
        yield (
            f"p and verdict: two-sided Mann-Whitney test against {first.method}, with Holm's "
            f"correction, at the {LEVEL:g} level."
        )
        if not can_show_a_difference(first.runs, len(rows) - 1):
            yield "The runs are too few for the test to show any difference."
    if any(row.published_mean is not None for row in rows):
        yield f"Published: {problem.system.source or 'as in the file of the system'}."
