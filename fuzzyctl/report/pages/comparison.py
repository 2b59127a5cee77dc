"""The report of `fuzzyctl compare`."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.comparison.results import ComparisonResults, SystemComparison
from fuzzyctl.errors import listing
from fuzzyctl.report.comparison import INTERRUPTED, MEAN, TextTable, text_table, verdict
from fuzzyctl.report.dispatch_tables import money
from fuzzyctl.report.figures.canvas import COLUMN
from fuzzyctl.report.figures.convergence import (
    BOX,
    draw_curves,
    draw_spread,
    is_flat,
    spans_decades,
)
from fuzzyctl.report.histories import best_so_far, moments
from fuzzyctl.report.pages import markup
from fuzzyctl.report.pages.markup import Html, figure, tag
from fuzzyctl.report.pages.page import how_to_repeat, page
from fuzzyctl.report.quantities import measure, quantity


def comparison_page(comparison: ComparisonResults, command: str) -> str:
    systems = comparison.systems
    return page(
        f"Comparison on {listing((compared.name for compared in systems), 'and')}",
        *(markup.answer(verdict(compared)) for compared in systems),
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
            cells = [cell and tag("i", cell, class_="published") for cell in cells]
        if line.is_best:
            cells[MEAN] = tag("b", cells[MEAN])
        rows.append(cells)
    any_result = any(row.min is not None for row in compared.rows)
    figures = [*_curves(compared), *_spreads(compared)] if any_result else []
    table = markup.table(text.headers, rows, stacked=True)
    notes = (tag("span", line, " ", class_="line") for line in text.notes)
    return markup.section(text.title, table, markup.note(*notes), markup.columns(*figures))


def _curves(compared: SystemComparison) -> Iterator[Html]:
    problem, entries = compared.problem, compared.entries
    end = max(run.evaluations for entry in entries for run in entry.runs)
    at = moments([history for entry in entries for history in entry.histories], end)
    means = {}
    for entry in entries:
        counted = best_so_far(entry.histories, at)[np.isfinite(compared.scores(entry))]
        means[entry.name] = counted.mean(axis=0) if len(counted) else np.full(len(at), np.nan)
    if all(map(is_flat, means.values())):
        return
    size = COLUMN[0], COLUMN[1] + 0.09 * max(0, len(entries) - 5)  # for the legend
    cropped = " The rest of the search gained nothing." * bool(at[-1] < end)
    yield figure(
        partial(draw_curves, at=at, curves=means, quantity=f"mean {quantity(problem)}"),
        f"Convergence: the best {measure(problem)} so far, averaged over the runs. "
        f"A run that has ended keeps its last value.{cropped}",
        size,
    )
    heights = {name: _heights(compared, values) for name, values in means.items()}
    if not spans_decades(np.array(list(heights.values()))):
        return
    yield figure(
        partial(
            draw_curves, at=at, curves=heights, quantity=_axis(compared), margin=compared.margin
        ),
        f"The same curves, minus {_target(compared)}, to show small differences.",
        size,
    )


def _spreads(compared: SystemComparison) -> Iterator[Html]:
    problem, entries = compared.problem, compared.entries
    size = COLUMN[0], max(1.3, 0.8 + 0.36 * len(entries))
    scores = {entry.name: compared.scores(entry) for entry in entries}
    if not is_flat(np.concatenate(list(scores.values()))):
        draw = partial(draw_spread, samples=scores, quantity=quantity(problem))
        yield figure(draw, f"Where the runs ended. {BOX}", size)
        heights = {name: _heights(compared, values) for name, values in scores.items()}
        every = np.concatenate(list(heights.values()))
        if every[np.isfinite(every)].max() > compared.margin and spans_decades(every):
            draw = partial(draw_spread, samples=heights, quantity=_axis(compared))
            words = f"The same runs, minus {_target(compared)}."
            yield figure(partial(draw, margin=compared.margin), words, size)
    hits = {entry.name: compared.hit_at(entry) for entry in entries}
    if not is_flat(np.concatenate(list(hits.values()))):
        draw = partial(draw_spread, samples=hits, quantity="evaluations", if_empty="no hit")
        yield figure(draw, f"The evaluations that each hit took. {BOX}", size)


def _heights(compared: SystemComparison, values: Floats) -> Floats:
    return np.maximum(values - compared.target.cost, 0.0)


def _axis(compared: SystemComparison) -> str:
    return f"{money(compared.problem.system)} above the {compared.target.name}"


def _target(compared: SystemComparison) -> str:
    return f"the {compared.target.name} cost of {compared.target.cost:.4f}"
