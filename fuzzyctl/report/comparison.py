"""A comparison as tables of text, worded once for the terminal, for papers and for the page."""

from collections.abc import Iterator
from dataclasses import dataclass

from rich.cells import cell_len
from rich.table import Table

from fuzzyctl.comparison.ranking import LEVEL, can_show_a_difference
from fuzzyctl.comparison.results import ComparisonResults, ComparisonRow, SystemComparison
from fuzzyctl.errors import listing
from fuzzyctl.report.console import console, print_answer, table
from fuzzyctl.report.dispatch_tables import money
from fuzzyctl.report.notebook import html_table
from fuzzyctl.report.quantities import measure, quantity, search_terms
from fuzzyctl.report.solution import EXPECTED_IMBALANCE
from fuzzyctl.tables.delimited import clean

MEAN = 2  # the column
INTERRUPTED = "Interrupted: only the seeds that every method finished are counted."

_NONE = "-"
_FINDINGS = {"better": "Better than", "worse": "Worse than", "tie": "No clear difference from"}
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
    failed = [_failed(compared, row) for row in rows]
    is_needed = {
        "feasible": any(failed),
        "per hit": any(row.hit_rate for row in rows),
        "evaluations": any(row.evaluations != row.budget for row in rows),
        "p": len(rows) > 1,
        "verdict": len(rows) > 1,
    }
    every = [_cells(row, digits) for row in rows]
    headers = [header for header in every[0] if is_needed.get(header, True)]
    leaders = _lowest_means(compared)
    lines = []
    for row, cells in zip(rows, every, strict=True):
        is_best = row in leaders and len(leaders) < len(rows)
        lines.append(Line([cells[header] for header in headers], is_best=is_best))
        if row.published_mean is not None:
            figures = (row.published_min, row.published_mean, row.published_max)
            words = ["published", *(_number(value, digits) for value in figures)]
            lines.append(Line(words + [""] * (len(headers) - len(words)), is_published=True))
    runs = f"{rows[0].runs:,} run{'s' * (rows[0].runs > 1)}"
    period = f" over {system.span}" * (not system.is_one_hour)
    title = f"{compared.name}: {quantity(compared.problem)}{period}, {runs} of each method"
    return TextTable(title, headers, lines, list(_notes(compared, comparison, any(failed))))


def verdict(compared: SystemComparison) -> str:
    """Who leads, and what the test says of the others."""
    said = f"On {compared.name}, {_leader(compared)}."
    first, *others = compared.rows
    if not others or all(row.mean is None for row in compared.rows):
        return said
    if not can_show_a_difference(first.runs, len(others)):
        return f"{said} The runs are too few to show any difference."
    if all(row.verdict not in ("better", "worse") for row in others):
        return f"{said} No method differs significantly from {first.method}."
    for kind, words in _FINDINGS.items():
        if names := [row.method for row in others if row.verdict == kind]:
            said += f" {words} {first.method}: {listing(names, 'and')}."
    return said


def _leader(compared: SystemComparison) -> str:
    rows, problem = compared.rows, compared.problem
    leaders = _lowest_means(compared)
    if not leaders:
        always = " in every run" * any(row.feasible for row in rows)
        return f"no method found a feasible dispatch{always}"
    value = f"{_number(leaders[0].mean, _digits(compared))} {money(problem.system)}"
    if len(leaders) == len(rows):
        who = "every method" if rows[1:] else rows[0].method
        return f"{who} has a mean {measure(problem)} of {value}"
    who = f"{listing((row.method for row in leaders), 'and')} {'have' if leaders[1:] else 'has'}"
    among = " of the methods that were always feasible" * any(_failed(compared, r) for r in rows)
    return f"{who} the lowest mean {measure(problem)}{among}, {value}"


def _lowest_means(compared: SystemComparison) -> list[ComparisonRow]:
    """As printed. A method that sometimes fails cannot lead: its mean lacks its worst runs."""
    digits = _digits(compared)
    means = [
        (round(row.mean, digits), row)
        for row in compared.rows
        if row.mean is not None and not _failed(compared, row)
    ]
    return [row for mean, row in means if mean == min(other for other, _ in means)]


def _failed(compared: SystemComparison, row: ComparisonRow) -> bool:
    return not compared.problem.preset and row.feasible < row.runs


def print_comparison(comparison: ComparisonResults) -> None:
    screen = console()
    for compared in comparison.systems:
        text = text_table(compared, comparison)
        print_answer(screen, clean(verdict(compared)))
        screen.print(f"\n{clean(text.title)}\n")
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
    yield search_terms(problem)
    if any(row.evaluations != row.budget for row in rows):
        yield "Evaluations and seconds are means over the runs."
    if any(row.evaluations > row.budget for row in rows):
        yield "The last polish may overrun the budget."
    if problem.preset:
        yield EXPECTED_IMBALANCE
    if any_failed:
        yield "Infeasible runs are left out of min, mean, max and std, and rank last."
    if first.target is not None:
        target = _number(first.target, _digits(compared))
        yield f"A hit is a run within {compared.margin:g} of the {first.target_is}, {target}."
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
