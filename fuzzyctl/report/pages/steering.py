"""What the controller did in a traced run: its inputs, its outputs, and the rules that fired."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.colors import to_hex

from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.model.system import System
from fuzzyctl.dispatch.solver.solving import Solved
from fuzzyctl.fuzzy.batches import run_columns
from fuzzyctl.fuzzy.controller import Controller
from fuzzyctl.fuzzy.program import lower_strengths
from fuzzyctl.language.loading import RuleFile, origins
from fuzzyctl.report.figures.canvas import COLUMN, SHADES
from fuzzyctl.report.figures.rule_table import NO_RULE
from fuzzyctl.report.figures.steering import draw_by_dimension, draw_over_time
from fuzzyctl.report.pages.controller import grid_table, rule_list, shaded_cell
from fuzzyctl.report.pages.markup import (
    Html,
    columns,
    figure,
    folded,
    join,
    note,
    packed,
    paragraph,
    section,
    table,
    tag,
)
from fuzzyctl.report.rule_grids import Place, RuleGrid, rule_grids
from fuzzyctl.search.monitoring import Trace
from fuzzyctl.search.vocabulary import CONTROLS, SIGNALS

_TITLE = "What the rules did"
_FEWEST_MOMENTS = 3  # for a chart
_LEVEL = 0.02  # a smaller change, as a share of the value, looks like none
_STRIP = COLUMN[0], 1.3
_SEARCH_TERMS = (
    "The members of the population are candidate dispatches, with a dimension for each output. In "
    "each generation, every member is challenged by a new candidate, its trial. The trial takes "
    "some values from the member, and the rest from a mutant. A mutant starts at some member, the "
    "base. It moves toward one of the best, the elite, and adds the difference between two others."
)
_MEANINGS = SIGNALS | {name: control.meaning for name, control in CONTROLS.items()}


def steering_section(solved: Solved) -> str:
    if solved.search is None or (rules := solved.search.method.rules) is None:
        return ""
    problem, trace = solved.search.problem, solved.outcomes[0].trace
    if trace is None or not trace.snapshots:
        return note("The search ended in its first generation, before the rules could steer it.")
    system, controller = problem.searched_first, rules.controller
    which = "the first run" if len(solved.outcomes) > 1 else "the run"
    if problem.budget > problem.plan.budget:
        which = f"{which} up to its first polish"
    moments, dimensions = len(trace.snapshots), len(system.units) * len(system.demand)
    sampled = f"{moments} moment{'s' * (moments > 1)}"
    if len(trace.dimensions) < dimensions:
        sampled += f" and in {len(trace.dimensions)} of its {dimensions:,} dimensions"
    inputs = np.stack([snapshot.inputs for snapshot in trace.snapshots], axis=1)
    controls = np.stack([snapshot.controls for snapshot in trace.snapshots], axis=1)
    by_control = dict(zip(CONTROLS, controls, strict=True))
    read = {variable.name: rows for variable, rows in zip(controller.inputs, inputs, strict=True)}
    written = {output.name: by_control[output.name.upper()] for output in controller.outputs}
    parts = [
        paragraph(
            f'The rule file "{rules.name}" reads signals from the search, and sets its controls. '
            f"This shows {which}, sampled at {sampled}.",
            " That is too few for a chart." * (moments < _FEWEST_MOMENTS),
        ),
        note(_SEARCH_TERMS),
        tag("h3", "Signals"),
        _variables(system, trace, read),
        tag("h3", "Controls"),
        _variables(system, trace, written),
        tag("h3", "How often each rule fired"),
        note("The share of those moments and dimensions in which its strength was above zero."),
        *_firing(rules, firing_shares(controller, trace)),
    ]
    if rules.name == "default":  # its user came for the dispatch
        parts = [folded("How the default rules steered the search", *parts)]
    return section(_TITLE, *parts)


def firing_shares(controller: Controller, trace: Trace) -> Floats:
    program, count = lower_strengths(controller), len(controller.rules)
    strengths = (run_columns(program, list(s.inputs), count) for s in trace.snapshots)
    shares: Floats = np.mean([(found > 0).mean(axis=1) for found in strengths], axis=0)
    return shares


def _variables(system: System, trace: Trace, variables: dict[str, Floats]) -> Html:
    """A chart for each variable that changed, and a table of the others."""
    at = np.array([snapshot.evaluations for snapshot in trace.snapshots], float)
    mapped = partial(draw_by_dimension, system=system, dimensions=trace.dimensions)
    maps, strips, rows = [], [], []
    for name, values in variables.items():
        meaning = _MEANINGS[name.upper()]
        low, high = f"{values.min():.3g}", f"{values.max():.3g}"
        if np.ptp(values) <= _LEVEL * np.abs(values).max() or len(at) < _FEWEST_MOMENTS:
            rows.append([name, meaning, low if low == high else f"{low} to {high}"])
        elif np.allclose(values, values[:, :1], rtol=1e-9, atol=0):
            draw = partial(draw_over_time, name=name, at=at, values=values[:, 0])
            strips.append(figure(draw, meaning, _STRIP))
        else:
            draw = partial(mapped, name=name, at=at, values=values)
            maps.append(tag("div", figure(draw, meaning), class_="tall"))
    first = "name" if len(at) < _FEWEST_MOMENTS else "barely changed"
    constants = table([first, "meaning", "value"], rows, left=2) if rows else ""
    return join([columns(*maps, *strips), constants])


def _firing(rules: RuleFile, shares: Floats) -> Iterator[Html]:
    grids, listed = rule_grids(rules)
    tables = (grid_table(g, f"Rules for {g.output.name}", partial(_cell, g, shares)) for g in grids)
    yield packed(*tables)
    found = origins(rules)
    busiest = sorted(listed, key=lambda index: -shares[index])
    rows = [[found[i].text, str(found[i].line), _percent(shares[i])] for i in busiest]
    yield rule_list(["rule", "line", "fired"], rows)


def _cell(grid: RuleGrid, shares: Floats, place: Place) -> Html:
    if (cell := grid.cells.get(place)) is None:
        return tag("td", NO_RULE)
    share = float(shares[list(cell.rules)].max())
    words = cell.text, tag("small", _percent(share))
    return shaded_cell(to_hex(SHADES(share)), *words) if share else tag("td", *words)


def _percent(share: float) -> str:
    return "never" if not share else "<1%" if share < 0.01 else f"{share:.0%}"
