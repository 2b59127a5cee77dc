"""A rule table as a picture, each cell shaded by the value that it concludes."""

import itertools
import textwrap
from collections.abc import Iterator, Sequence

from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.colors import to_hex
from matplotlib.patches import Rectangle

from fuzzyctl.fuzzy.controller import Output
from fuzzyctl.fuzzy.shapes import Shape
from fuzzyctl.report.figures.canvas import GREY, SHADES, Size, ink_on, label
from fuzzyctl.report.outlines import peak, span
from fuzzyctl.report.rule_grids import Heading, RuleGrid

NO_RULE = "–"

_BLANK = "#f4f6f8"
_LETTER, _LINE = 0.072, 0.19  # inches, at 8 points
_LONGEST = 22
_MOST_LINES = 40


def term_shades(output: Output) -> dict[str | None, str]:
    """A colour for each term, by its place in the range; for formulas, by their order."""
    low, high = span(output)
    shades: dict[str | None, str] = {None: _BLANK}
    for index, term in enumerate(output.terms):
        share = index / max(1, len(output.terms) - 1)
        if isinstance(term.shape, Shape):
            share = (peak(term, low, high) - low) / (high - low)
        shades[term.name] = to_hex(SHADES(float(share)))
    return shades


def table_size(grid: RuleGrid) -> Size:
    """The least room in which the table's words fit."""
    width = sum(_side_widths(grid)) + len(grid.columns) * _cell_width(grid)
    return width + 0.4, (len(grid.rows) + len(grid.across) + 1) * _LINE + 0.5


def draw_table(axes: Axes, grid: RuleGrid) -> None:
    """One unit is one cell, and the headings lie at negative coordinates."""
    shades, boxes = term_shades(grid.output), []
    for (i, row), (j, column) in itertools.product(enumerate(grid.rows), enumerate(grid.columns)):
        cell = grid.cells.get((row, column))
        shade = shades[cell.term if cell else None]
        boxes.append(Rectangle((j, i), 1, 1, facecolor=shade, edgecolor="white", linewidth=1))
        text = label(cell.text, _LONGEST) if cell else NO_RULE
        _write(axes, j + 0.5, i + 0.5, text, color=ink_on(shade) if cell else GREY)
    axes.add_collection(PatchCollection(boxes, match_original=True))

    widths = [width / _cell_width(grid) for width in _side_widths(grid)]
    for level, name in enumerate(grid.down):
        x = widths[level] / 2 - sum(widths[level:])
        _write(axes, x, -0.4, label(name, _LONGEST), weight="bold")
        for start, end, term in runs(grid.rows, level):
            _write(axes, x, (start + end) / 2, label(term, _LONGEST))
            if end - start > 1:
                axes.vlines(x + widths[level] / 2, start + 0.15, end - 0.15, GREY, linewidth=0.6)
    for level in range(len(grid.across)):
        y = level - len(grid.across) + 0.6
        for start, end, term in runs(grid.columns, level):
            _write(axes, (start + end) / 2, y, label(term, _LONGEST))
            if end - start > 1:
                axes.hlines(y + 0.45, start + 0.15, end - 0.15, GREY, linewidth=0.6)
    top = -len(grid.across) - 0.2
    names = " / ".join(label(name, _LONGEST) for name in grid.across)
    _write(axes, len(grid.columns) / 2, top, names, weight="bold")
    axes.set(xlim=(-sum(widths), len(grid.columns)), ylim=(len(grid.rows), min(top - 0.5, -0.9)))
    axes.set_title(f"Rules for {label(grid.output.name)}")
    axes.set_axis_off()


def runs(headings: Sequence[Heading], level: int) -> Iterator[tuple[int, int, str]]:
    """The stretches of a side over which one variable keeps its term."""
    start = 0
    for outer, members in itertools.groupby(headings, lambda heading: heading[: level + 1]):
        end = start + len(list(members))
        yield start, end, outer[-1]
        start = end


def rule_lines(texts: Sequence[str], width: float) -> list[str]:
    """Rules that fit no table, wrapped to a width in inches."""
    lines: list[str] = []
    for shown, text in enumerate(texts):
        if len(lines) >= _MOST_LINES:
            return [*lines, f"and {len(texts) - shown:,} more"]
        room = int(width / _LETTER)
        lines += textwrap.wrap(label(text, 4 * room), room, subsequent_indent="      ")
    return lines


def list_height(lines: Sequence[str]) -> float:
    return 0.5 + _LINE * len(lines)


def draw_list(axes: Axes, lines: Sequence[str], title: str) -> None:
    axes.annotate(
        "\n".join(lines), (0, 1), (0, -4), textcoords="offset points", va="top", linespacing=1.5
    ).set_fontsize(8)
    axes.set_title(title)
    axes.set_axis_off()


def _write(axes: Axes, x: float, y: float, text: str, **style: str) -> None:
    axes.text(x, y, text, dict(style), ha="center", va="center", size=8)


def _width(texts: Sequence[str]) -> float:
    return _LETTER * min(_LONGEST, max(map(len, texts))) + 0.14


def _cell_width(grid: RuleGrid) -> float:
    headings = [term for column in grid.columns for term in column]
    return _width([*headings, *(cell.text for cell in grid.cells.values())])


def _side_widths(grid: RuleGrid) -> list[float]:
    levels = enumerate(grid.down)
    return [1.1 * _width([name, *(row[level] for row in grid.rows)]) for level, name in levels]
