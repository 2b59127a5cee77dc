"""A file's rules for the page: as a list with their source lines, and as tables."""

from typing import Any

from fuzzyctl.language.diagnostics import LINE_BREAK
from fuzzyctl.language.loading import origins
from fuzzyctl.report.outlines import peak, span
from fuzzyctl.report.rule_grids import Heading, RuleGrid
from fuzzyctl.viewer.scene import Scene, tidied

_LONGEST_LINE = 300  # a whole file may stand on one


def describe_rules(scene: Scene, side: int) -> dict[str, Any]:
    save = scene.saves[side]
    found, lines = origins(save.rules), LINE_BREAK.split(save.rules.text)
    others = [other for other in scene.saves if other is not save]
    their_rules = {rule for other in others for rule in other.controller.rules}
    their_grids = {grid.key: grid for other in others for grid in other.grids}
    rules = [
        {
            "text": origin.text,
            "line": origin.line,
            "source": _shortened(lines[origin.line - 1].strip()),
            "differs": bool(others) and rule not in their_rules,
        }
        for rule, origin in zip(save.controller.rules, found, strict=True)
    ]
    tables = [_table(scene, side, grid, their_grids.get(grid.key)) for grid in save.grids]
    return {"save": save.key, "rules": rules, "tables": tables, "untabled": save.untabled}


def _shortened(line: str) -> str:
    return line if len(line) <= _LONGEST_LINE else f"{line[:_LONGEST_LINE]}…"


def _table(scene: Scene, side: int, grid: RuleGrid, other: RuleGrid | None) -> dict[str, Any]:
    def cell(row: Heading, column: Heading) -> dict[str, Any]:
        own = grid.cells.get((row, column))
        theirs = other.cells.get((row, column)) if other else own
        text = own.text if own else None
        return {
            "text": text,
            "rules": own.rules if own else [],
            "differs": text != (theirs.text if theirs else None),
        }

    return {
        "output": grid.output.result_name,
        "down": grid.down,
        "across": grid.across,
        "rows": _headings(scene, side, grid.down, grid.rows),
        "columns": _headings(scene, side, grid.across, grid.columns),
        "cells": [[cell(row, column) for column in grid.columns] for row in grid.rows],
    }


def _headings(
    scene: Scene, side: int, names: tuple[str, ...], headings: list[Heading]
) -> list[dict[str, Any]]:
    """Each with the values of the inputs at which its terms hold best."""
    positions = scene.positions(side)
    peaks = {
        (v.name, term.name): {"input": positions[v.name], "value": tidied(peak(term, *span(v)), v)}
        for v in scene.saves[side].controller.inputs
        if v.name in names
        for term in v.terms
    }
    return [
        {
            "terms": heading,
            "peaks": [peaks[key] for key in zip(names, heading, strict=True) if key in peaks],
        }
        for heading in headings
    ]
