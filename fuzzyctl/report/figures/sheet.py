"""A whole controller on one sheet: its terms, then each output's rules and surfaces."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np
from matplotlib.figure import Figure

from fuzzyctl.fuzzy.controller import Controller, Variable
from fuzzyctl.fuzzy.coverage import Coverage
from fuzzyctl.language.loading import RuleFile
from fuzzyctl.language.wording import point_text, rule_text
from fuzzyctl.report.figures import rule_table
from fuzzyctl.report.figures.canvas import Draw, Size
from fuzzyctl.report.figures.surface import draw_surface, held_lines
from fuzzyctl.report.figures.terms import draw_terms
from fuzzyctl.report.rule_grids import RuleGrid, rule_grids
from fuzzyctl.report.surface import Surface, surface, views

Item = TypeVar("Item")

_PANEL_WIDTH = 4.0  # inches, as all sizes here
_MOST_PANELS = 24  # of each kind
_MOST_INCHES = 60.0  # across; beyond it a PNG would take gigabytes


@dataclass(frozen=True)
class Panel:
    draw: Draw
    width: float
    height: float
    margins: tuple[float, float, float, float] = (0.2, 0.2, 0.15, 0.35)  # left, right, bottom, top


class Sheet(NamedTuple):
    draw: Callable[[Figure], None]
    size: Size
    notes: list[str]  # on what the picture does not show


def controller_sheet(rules: RuleFile, only: str | None, at: Mapping[str, float]) -> Sheet:
    controller, notes = rules.controller, []
    grids, listed = rule_grids(rules)

    def limited(items: Sequence[Item], part: str, noun: str) -> Sequence[Item]:
        if only not in (None, part):
            return []
        if len(items) > _MOST_PANELS:
            notes.append(f"Only the first {_MOST_PANELS} of {len(items)} {noun} are drawn.")
        return items[:_MOST_PANELS]

    every = [*controller.inputs, *controller.outputs]
    wanted = [(o, view) for o in controller.outputs for view in views(controller, o, grids)]
    surfaces = [surface(controller, *w, at) for w in limited(wanted, "surfaces", "surfaces")]
    notes += _uncovered_out_of_sight(controller, surfaces)
    constants = {s.output.name: s.values.flat[0] for s in surfaces if _is_constant(s)}
    surfaces = [found for found in surfaces if found.output.name not in constants]
    # The only term of a constant output says no more than its value does.
    drawn = [v for v in every if len(v.terms) > (v.name in constants)]
    variables = limited(drawn or every, "terms", "variables")

    terms = [[_terms(variable)] for variable in variables]
    groups = list(_groups(controller, limited(grids, "rules", "tables"), surfaces))
    panels = sum(map(len, groups))
    abreast = 4 if panels > 6 or len(terms) > 9 else 2 if panels <= 4 and len(terms) != 3 else 3
    width = max([abreast * _PANEL_WIDTH, *map(_width, groups)])
    rows = [*_rows(terms, width), *_rows(groups, width)]
    if constants:
        values = ", ".join(f"{name} = {value:.6g}" for name, value in constants.items())
        rows.append([_listing("Constant outputs", [values], width)])
    if only in (None, "rules") and (listed or not grids):
        texts = [rule_text(controller.rules[index]) for index in listed] or ["none"]
        rows.append([_listing("Other rules" if grids else "Rules", texts, width)])
    return _sheet(rows, notes)


def _is_constant(found: Surface) -> bool:
    """A level slice says nothing of the inputs that it holds."""
    is_level = np.allclose(found.values, found.values.flat[0], rtol=1e-9, atol=0)
    return is_level and not found.held and not found.uncovered.any()


def _listing(title: str, texts: Sequence[str], width: float) -> Panel:
    lines = rule_table.rule_lines(texts, width)
    draw = partial(rule_table.draw_list, lines=lines, title=title)
    return Panel(draw, width, rule_table.list_height(lines))


def _groups(
    controller: Controller, grids: Sequence[RuleGrid], surfaces: list[Surface]
) -> Iterator[list[Panel]]:
    """For each output, its tables, each beside the surface over its inputs; then other surfaces."""
    for output in controller.outputs:
        maps = {tuple(v.name for v in s.inputs): _map(s) for s in surfaces if s.output is output}
        for grid in grids:
            if grid.output is output:
                beside = maps.pop(grid.down + grid.across, None)
                yield [_table(grid), beside] if beside else [_table(grid)]
        yield from ([panel] for panel in maps.values())


def _terms(variable: Variable) -> Panel:
    return Panel(partial(draw_terms, variable=variable), _PANEL_WIDTH, 2.1, (0.65, 0.25, 0.5, 0.35))


def _table(grid: RuleGrid) -> Panel:
    width, height = rule_table.table_size(grid)
    size = min(max(width, _PANEL_WIDTH), _MOST_INCHES), max(height, min(1.5 * height, 2.8))
    return Panel(partial(rule_table.draw_table, grid=grid), *size)


def _map(found: Surface) -> Panel:
    below = 0.55 + 0.2 * found.uncovered.any() + 0.15 * len(held_lines(found))
    margins = 0.7, 0.85 if len(found.inputs) == 2 else 0.25, below, 0.35
    return Panel(partial(draw_surface, surface=found), _PANEL_WIDTH, 2.65 + below, margins)


def _uncovered_out_of_sight(controller: Controller, surfaces: list[Surface]) -> Iterator[str]:
    """A surface is one slice, so rules may fail to fire where none of them cuts."""
    seen = {found.output.name for found in surfaces if found.uncovered.any()}
    unseen = dict.fromkeys(s.output.name for s in surfaces if s.held and s.output.name not in seen)
    coverage = Coverage(controller) if unseen else None
    for name in unseen:
        if coverage and (point := coverage.uncovered_point(name)):
            yield f"No rule sets {name} at {point_text(point)}, which no surface shows; see --at."


def _width(panels: list[Panel]) -> float:
    return sum(panel.width for panel in panels)


def _rows(groups: list[list[Panel]], width: float) -> list[list[Panel]]:
    rows: list[list[Panel]] = []
    for group in groups:
        if not rows or _width(rows[-1] + group) > width * 1.001:
            rows.append([])
        rows[-1] += group
    return rows


def _sheet(rows: list[list[Panel]], notes: list[str]) -> Sheet:
    heights = [max(panel.height for panel in row) for row in rows]
    width = max(map(_width, rows))
    height = sum(heights)

    def draw(figure: Figure) -> None:
        # Placed by hand, since automatic layout is slow for many panels and may give up.
        figure.set_layout_engine("none")
        y = height
        for row, row_height in zip(rows, heights, strict=True):
            x, natural = 0.0, _width(row)
            stretch = width / natural if len(row) > 1 and width < 1.55 * natural else 1.0
            for panel in row:
                left, right, bottom, top = panel.margins
                across, up = panel.width * stretch - left - right, panel.height - bottom - top
                box = (x + left) / width, (y - top - up) / height, across / width, up / height
                panel.draw(figure.add_axes(box))
                x += panel.width * stretch
            y -= row_height

    return Sheet(draw, (width, height), notes)
