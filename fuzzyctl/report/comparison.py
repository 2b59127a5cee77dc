"""A comparison as tables of text, worded once for the terminal, for papers and for the page."""

from dataclasses import dataclass

from rich.table import Table

from fuzzyctl.comparison.ranking import LEVEL
from fuzzyctl.comparison.results import Comparison, Contest, Row
from fuzzyctl.report.console import console, table
from fuzzyctl.report.quantities import quantity
from fuzzyctl.solver.penalty import Q
from fuzzyctl.tables.delimited import clean

MEAN = 2  # the column
INTERRUPTED = "Interrupted: only the seeds that every method finished are counted."

_NONE = "-"
_FITNESS_COLUMNS = 5  # the name, min, mean, max and std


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


def text_table(contest: Contest, comparison: Comparison) -> TextTable:
    rows, hours = contest.rows, len(contest.problem.system.demand)
    any_failed = not contest.problem.preset and any(row.feasible < row.runs for row in rows)
    headers = ["method", "min", "mean", "max", "std", *["feasible"] * any_failed]
    headers += ["hits", "evaluations", "seconds", *["p", "verdict"] * (len(rows) > 1)]
    digits = _digits(contest)
    # The mean of a method that sometimes fails leaves out its worst runs, so it cannot lead.
    means = [None if any_failed and row.feasible < row.runs else row.mean for row in rows]
    printed = [_number(mean, digits) for mean in means]
    lowest = _number(min((mean for mean in means if mean is not None), default=None), digits)
    lines = []
    for row, mean in zip(rows, printed, strict=True):
        cells = [row.method, *(_number(v, digits) for v in (row.min, row.mean, row.max, row.std))]
        cells += [f"{row.feasible}/{row.runs}"] * any_failed + _effort(row)
        if len(rows) > 1:
            cells += [_p_value(row.p_value), row.verdict or ""]
        lines.append(Line(cells, is_best=mean == lowest and len(set(printed)) > 1))
        if row.published_mean is not None:
            figures = (row.published_min, row.published_mean, row.published_max)
            cells = ["published", *(_number(value, digits) for value in figures)]
            lines.append(Line(cells + [""] * (len(headers) - len(cells)), is_published=True))
    runs = f"{rows[0].runs:,} run{'s' * (rows[0].runs > 1)}"
    period = f" over {hours:,} hours" * (hours > 1)
    title = f"{contest.name}: {quantity(contest.problem)}{period}, {runs} of each method"
    return TextTable(title, headers, lines, _notes(contest, comparison, any_failed))


def print_comparison(comparison: Comparison) -> None:
    screen = console()
    for contest in comparison.contests:
        text = text_table(contest, comparison)
        every = list(range(len(text.headers)))
        parts = [_terminal_table(text, every)]
        if screen.measure(parts[0], options=screen.options.update_width(10_000))[1] > screen.width:
            halves = every[:_FITNESS_COLUMNS], [0, *every[_FITNESS_COLUMNS:]]
            parts = [_terminal_table(text, half) for half in halves]
        screen.print(clean(text.title), style="bold", end="\n\n")
        for part in parts:
            screen.print(part, "")
        screen.print("\n".join(map(clean, text.notes)), style="dim", end="\n\n")
    screen.print(f"Seed {comparison.seed}")


def _terminal_table(text: TextTable, columns: list[int]) -> Table:
    result = table(*(text.headers[column] for column in columns))
    for line in text.lines:
        name, *cells = (line.cells[column] for column in columns)
        if any(cells):
            style = "dim" if line.is_published else "bold" if line.is_best else None
            result.add_row("  " * line.is_published + clean(name), *cells, style=style)
    return result


def _digits(contest: Contest) -> int:
    """Decimals for eight or nine figures in all, as the paper has."""
    return 2 if any(abs(row.min or 0.0) >= 1e5 for row in contest.rows) else 4


def _number(value: float | None, digits: int) -> str:
    return _NONE if value is None else f"{value:.{digits}f}"


def _effort(row: Row) -> list[str]:
    hits = f"{round(row.hit_rate * row.runs)}/{row.runs}"
    return [hits, f"{row.evaluations:,.0f}", f"{row.seconds:.3f}"]


def _p_value(value: float | None) -> str:
    return "" if value is None else "<0.0001" if value < 0.0001 else f"{value:.4f}"


def _notes(contest: Contest, comparison: Comparison, any_failed: bool) -> list[str]:
    problem, rows = contest.problem, contest.rows
    first, notes = rows[0], [INTERRUPTED] * comparison.interrupted
    limit = f" or {comparison.time_limit:g} s" if comparison.time_limit else ""
    notes.append(
        f"Each run searches {problem.way}, on a budget of {first.budget:,} evaluations{limit}; "
        "evaluations and seconds are means."
    )
    if any(row.evaluations > row.budget for row in rows):
        notes[-1] += " The last polish may overrun the budget."
    if problem.preset:
        notes.append(
            f"Fitness is cost plus {Q:g} for each MW short; exact balance is not required."
        )
    if any_failed:
        notes.append("Infeasible runs are left out of min, mean, max and std, and rank last.")
    if first.target is not None:
        target = _number(first.target, _digits(contest))
        notes.append(f"A hit is at most {contest.margin:g} above the {first.target_is}, {target}.")
    if len(rows) > 1:
        notes.append(
            f"p and verdict: two-sided Mann-Whitney test against {first.method}, with Holm's "
            f"correction, at the {LEVEL:g} level."
        )
    if any(row.published_mean is not None for row in rows):
        notes.append(f"Published: {problem.system.source or 'as in the file of the system'}.")
    return notes
