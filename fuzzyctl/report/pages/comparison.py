"""The report of `fuzzyctl compare`."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.comparison.results import ComparisonResults, SystemComparison
from fuzzyctl.errors import listing
from fuzzyctl.report.comparison import INTERRUPTED, MEAN, TextTable, text_table
from fuzzyctl.report.figures.canvas import COLUMN
from fuzzyctl.report.figures.convergence import (
    draw_curves,
    draw_spread,
    is_flat,
)
from fuzzyctl.report.histories import best_so_far, moments
from fuzzyctl.report.pages import markup
from fuzzyctl.report.pages.markup import Html, figure, tag
from fuzzyctl.report.pages.page import how_to_repeat, page
from fuzzyctl.report.quantities import measure, money, quantity


def comparison_page(comparison: ComparisonResults, command: str) -> str:
    systems = comparison.systems
    methods = listing((entry.name for entry in systems[0].entries), "and")
    return page(
        f"Comparison on {listing((compared.name for compared in systems), 'and')}",
        f"{methods}, on the same seeds and the same budget of evaluations.",
        markup.warning(INTERRUPTED) if comparison.interrupted else "",
        *(_section(compared, text_table(compared, comparison)) for compared in systems),
        how_to_repeat(
            command,
            comparison.seed,
            "scipy",
            rules=(entry.method.rules for entry in systems[0].entries if entry.method.rules),
            cut_short=comparison.interrupted or comparison.time_limit is not None,
        ),
    )


def _section(compared: SystemComparison, text: TextTable) -> Html:
    rows = []
    for line in text.lines:
        cells: list[str] = list(line.cells)
        if line.is_published:
            cells = [tag("i", cell, class_="published") for cell in cells]
        if line.is_best:
            cells[MEAN] = tag("b", cells[MEAN])
        rows.append(cells)
    any_result = any(row.min is not None for row in compared.rows)
    figures = [*_curves(compared), *_spreads(compared)] if any_result else []
    table = markup.table(text.headers, rows)
    return markup.section(
        text.title, table, markup.note(" ".join(text.notes)), markup.columns(*figures)
    )


def _curves(compared: SystemComparison) -> Iterator[Html]:
    problem, entries = compared.problem, compared.entries
    end = max(run.evaluations for entry in entries for run in entry.runs)
    at = moments([history for entry in entries for history in entry.histories], end)
    means = {}
    for entry in entries:
        counted = best_so_far(entry.histories, at)[np.isfinite(compared.scores(entry))]
        means[entry.name] = counted.mean(axis=0) if len(counted) else np.full(len(at), np.nan)
    drawn = np.array(list(means.values()))
    size = COLUMN[0], COLUMN[1] + 0.09 * max(0, len(entries) - 5)  # for the legend
    cropped = " None gained anything later." * bool(at[-1] < end)
    yield figure(
        partial(draw_curves, at=at, curves=means, quantity=f"mean {quantity(problem)}"),
        f"Convergence: the mean over the runs of the best {measure(problem)} so far. "
        f"A run that has ended keeps its last value.{cropped}",
        size,
    )
    if not is_flat(drawn):
        gaps = {name: _gaps(compared, values) for name, values in means.items()}
        axis = f"mean gap in {money(problem)}"
        yield figure(
            partial(draw_curves, at=at, curves=gaps, quantity=axis, margin=compared.margin),
            f"The same curves, as their height above {_target(compared)}.",
            size,
        )


def _spreads(compared: SystemComparison) -> Iterator[Html]:
    problem, entries = compared.problem, compared.entries
    size = COLUMN[0], max(1.3, 0.8 + 0.36 * len(entries))
    scores = {entry.name: compared.scores(entry) for entry in entries}
    yield figure(
        partial(draw_spread, samples=scores, quantity=quantity(problem)),
        "Where the runs ended. A box holds the middle half of them, and its bar is the median.",
        size,
    )
    if any(row.hit_rate < 1 for row in compared.rows):
        gaps = {name: _gaps(compared, values) for name, values in scores.items()}
        axis = f"gap in {money(problem)}"
        draw = partial(draw_spread, samples=gaps, quantity=axis, margin=compared.margin)
        yield figure(draw, f"The same runs, as their height above {_target(compared)}.", size)
    if any(row.hit_rate for row in compared.rows):
        hits = {entry.name: compared.hit_at(entry) for entry in entries}
        draw = partial(draw_spread, samples=hits, quantity="evaluations", if_empty="no hit")
        yield figure(draw, "How soon the runs that hit did so.", size)


def _gaps(compared: SystemComparison, values: Floats) -> Floats:
    return np.maximum(values - compared.target.cost, 0.0)


def _target(compared: SystemComparison) -> str:
    return f"the {compared.target.name}, {compared.target.cost:.4f}"
