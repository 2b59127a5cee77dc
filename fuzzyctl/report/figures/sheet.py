"""A whole controller on one sheet: its terms, then each output's rules and surfaces."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from matplotlib.figure import Figure

from fuzzyctl.fuzzy.controller import Controller
from fuzzyctl.fuzzy.coverage import Coverage
from fuzzyctl.language.loading import Rules
from fuzzyctl.language.wording import point_text, rule_text
from fuzzyctl.report.figures import rule_table
from fuzzyctl.report.figures.canvas import Draw, render
from fuzzyctl.report.figures.surface import draw_surface
from fuzzyctl.report.figures.terms import draw_terms
from fuzzyctl.report.rule_grids import Grid, rule_grids
from fuzzyctl.report.surface import Surface, surface, views

Item = TypeVar("Item")

_PANEL_WIDTH, _TERMS_HEIGHT, _SURFACE_HEIGHT = 3.7, 1.9, 3.2  # inches
_MOST_PANELS = 24  # of each kind
_MOST_INCHES = 60.0  # across; beyond it a PNG would take gigabytes


@dataclass(frozen=True)
class Panel:
    draw: Draw
    width: float
    height: float


def draw_controller(
    rules: Rules, kind: str, only: str | None, at: Mapping[str, float]
) -> tuple[bytes, list[str]]:
    """The file's bytes, and notes on what the picture does not show."""
    controller, notes = rules.controller, []
    grids, listed = rule_grids(rules)

    def limited(items: Sequence[Item], part: str, noun: str) -> Sequence[Item]:
        if only not in (None, part):
            return []
        if len(items) > _MOST_PANELS:
            notes.append(f"Only the first {_MOST_PANELS} of {len(items)} {noun} are drawn.")
        return items[:_MOST_PANELS]

    variables = limited([*controller.inputs, *controller.outputs], "terms", "variables")
    wanted = [(o, view) for o in controller.outputs for view in views(controller, o, grids)]
    surfaces = [surface(controller, *w, at) for w in limited(wanted, "surfaces", "surfaces")]
    notes += _gaps_out_of_sight(controller, surfaces)

    terms = [Panel(partial(draw_terms, variable=v), _PANEL_WIDTH, _TERMS_HEIGHT) for v in variables]
    tables = limited(grids, "rules", "tables")
    others = []
    for output in controller.outputs:
        others += [_table(grid) for grid in tables if grid.output is output]
        others += [_map(found) for found in surfaces if found.output is output]
    abreast = 2 if len(others) in (1, 2, 4) and len(terms) != 3 else 3
    width = max([abreast * _PANEL_WIDTH, *(panel.width for panel in others)])
    rows = [*_rows(terms, width), *_rows(others, width)]
    if only in (None, "rules") and (listed or not grids):
        texts = [rule_text(controller.rules[index]) for index in listed] or ["none"]
        lines = rule_table.rule_lines(texts, width)
        draw = partial(rule_table.draw_list, lines=lines, title="Other rules" if grids else "Rules")
        rows.append([Panel(draw, width, rule_table.list_height(lines))])
    return _render(rows, kind), notes


def _table(grid: Grid) -> Panel:
    width, height = rule_table.table_size(grid)
    size = min(max(width, _PANEL_WIDTH), _MOST_INCHES), max(height, min(1.6 * height, 3.0))
    return Panel(partial(rule_table.draw_table, grid=grid), *size)


def _map(found: Surface) -> Panel:
    return Panel(partial(draw_surface, surface=found), _PANEL_WIDTH, _SURFACE_HEIGHT)


def _gaps_out_of_sight(controller: Controller, surfaces: list[Surface]) -> Iterator[str]:
    """A surface is one slice, so a gap may lie where none of them cuts."""
    seen = {found.output.name for found in surfaces if found.uncovered.any()}
    unseen = dict.fromkeys(s.output.name for s in surfaces if s.held and s.output.name not in seen)
    coverage = Coverage(controller) if unseen else None
    for name in unseen:
        if coverage and (point := coverage.uncovered_point(name)):
            yield f"No rule sets {name} at {point_text(point)}, off these slices; --at moves them."


def _rows(panels: list[Panel], width: float) -> list[list[Panel]]:
    rows: list[list[Panel]] = []
    for panel in panels:
        if not rows or sum(other.width for other in rows[-1]) + panel.width > width * 1.001:
            rows.append([])
        rows[-1].append(panel)
    return rows


def _render(rows: list[list[Panel]], kind: str) -> bytes:
    heights = [max(panel.height for panel in row) for row in rows]
    width = max(sum(panel.width for panel in row) for row in rows)

    def draw(figure: Figure) -> None:
        figure.set_layout_engine("constrained", w_pad=0.1, h_pad=0.08)
        places = figure.add_gridspec(len(rows), height_ratios=heights)
        for index, row in enumerate(rows):
            widths = [panel.width for panel in row]
            spare = width - sum(widths)
            if spare < _PANEL_WIDTH * 0.99 or len(row) == 2:
                spare = 0.0
            strip = figure.add_subfigure(places[index])
            slots = strip.add_gridspec(1, len(row) + 1, width_ratios=[*widths, spare + 1e-6])
            for column, panel in enumerate(row):
                panel.draw(strip.add_subfigure(slots[column]).add_subplot())

    return render(draw, (width, sum(heights)), kind)
