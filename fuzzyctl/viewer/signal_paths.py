"""Where a run's signals went: in numbers, and across the cells of each rule table."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.fuzzy.batches import membership
from fuzzyctl.fuzzy.controller import Variable
from fuzzyctl.report.outlines import peak, span
from fuzzyctl.report.rule_grids import Heading
from fuzzyctl.search.monitoring import Trace
from fuzzyctl.viewer.scene import Scene


def signal_path(scene: Scene, side: int, trace: Trace) -> dict[str, Any]:
    """A signal that differs between dimensions counts with its median."""
    save = scene.saves[side]
    medians = np.array([np.median(snapshot.inputs, axis=1) for snapshot in trace.snapshots]).T
    signals = dict(zip(save.controller.inputs, medians, strict=True))
    positions, count = scene.positions(side), len(trace.snapshots)
    return {
        "evaluations": [snapshot.evaluations for snapshot in trace.snapshots],
        "signals": [{"input": positions[v.name], "values": xs} for v, xs in signals.items()],
        "tables": [
            {
                "rows": _places(grid.down, grid.rows, signals, count),
                "columns": _places(grid.across, grid.columns, signals, count),
            }
            for grid in save.grids
        ],
    }


def _places(
    names: tuple[str, ...], headings: list[Heading], signals: Mapping[Variable, Floats], count: int
) -> Floats:
    """Positions along one side of a table: 0 is its first cell's middle, and 0.5 that cell's end.

    The innermost variable moves smoothly from cell to cell, and those outside it in whole blocks.
    """
    by_name, places = {variable.name: variable for variable in signals}, np.zeros(count)
    for level, name in enumerate(names):
        size = len({heading[level] for heading in headings})
        places *= size
        if (variable := by_name.get(name)) and variable.terms:
            own = _among_terms(variable, signals[variable])
            places += own if name == names[-1] else own.round()
    return places


def _among_terms(variable: Variable, xs: Floats) -> Floats:
    """The terms' positions, averaged by degree. Where none holds, it goes by their peaks."""
    if variable.clamped:
        xs = xs.clip(variable.low, variable.high)
    degrees = np.array([membership(term, xs) for term in variable.terms])
    peaks = np.array([peak(term, *span(variable)) for term in variable.terms])
    by_peaks = np.interp(xs, np.sort(peaks), np.argsort(peaks))
    total = degrees.sum(axis=0)
    places: Floats = np.divide(np.arange(len(peaks)) @ degrees, total, by_peaks, where=total > 0)
    return places
