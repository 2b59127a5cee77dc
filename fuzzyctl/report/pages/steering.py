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
from fuzzyctl.report.figures.canvas import SHADES
from fuzzyctl.report.figures.rule_table import NO_RULE
from fuzzyctl.report.figures.steering import draw_by_dimension, draw_over_time
from fuzzyctl.report.pages.controller import grid_table, rule_list, shaded_cell
from fuzzyctl.report.pages.markup import Html, columns, figure, note, paragraph, section, tag
from fuzzyctl.report.rule_grids import Place, RuleGrid, rule_grids
from fuzzyctl.search.monitoring import Trace
from fuzzyctl.search.vocabulary import CONTROLS, SIGNALS

_TITLE = "What the controller did"


def steering_section(solved: Solved) -> str:
    if solved.search is None or (rules := solved.search.method.rules) is None:
        return ""
    problem, trace = solved.search.problem, solved.outcomes[0].trace
    if trace is None or not trace.snapshots:
        return section(_TITLE, paragraph("The search ended before it had consulted the rules."))
    system = problem.searched_first
    which = "the first run" if len(solved.outcomes) > 1 else "the run"
    if problem.budget > problem.plan.budget:
        which = f"the first search of {which}"
    moments, dimensions = len(trace.snapshots), len(system.units) * len(system.demand)
    sampled = f"{moments} moment{'s' * (moments > 1)}"
    if len(trace.dimensions) < dimensions:
        sampled += f" and in {len(trace.dimensions)} of its {dimensions:,} dimensions"
    return section(
        _TITLE,
        paragraph(f"The rule file {rules.name} steered {which}, seen here at {sampled}."),
        columns(*_figures(system, rules.controller, trace)),
        tag("h3", "How often each rule fired"),
        note("The share of those moments and dimensions in which its strength was above zero."),
        *_firing(rules, firing_shares(rules.controller, trace)),
    )


def firing_shares(controller: Controller, trace: Trace) -> Floats:
    program, count = lower_strengths(controller), len(controller.rules)
    strengths = (run_columns(program, list(s.inputs), count) for s in trace.snapshots)
    shares: Floats = np.mean([(found > 0).mean(axis=1) for found in strengths], axis=0)
    return shares


def _figures(system: System, controller: Controller, trace: Trace) -> Iterator[Html]:
    at = np.array([snapshot.evaluations for snapshot in trace.snapshots], float)
    inputs = np.stack([snapshot.inputs for snapshot in trace.snapshots], axis=1)
    controls = np.stack([snapshot.controls for snapshot in trace.snapshots], axis=1)
    by_control = dict(zip(CONTROLS, controls, strict=True))
    read = {variable.name: rows for variable, rows in zip(controller.inputs, inputs, strict=True)}
    written = {output.name: by_control[output.name.upper()] for output in controller.outputs}
    meanings = SIGNALS | {name: control.meaning for name, control in CONTROLS.items()}
    mapped = partial(draw_by_dimension, system=system, dimensions=trace.dimensions)
    alike = []
    for title, variables in (("Inputs", read), ("Outputs", written)):
        series = {}
        for name, values in variables.items():
            if not np.allclose(values, values[:, :1], rtol=1e-9, atol=0):
                draw = partial(mapped, name=name, at=at, values=values)
                yield figure(draw, meanings[name.upper()])
            else:
                series[name] = values[:, 0]
        if {name.upper() for name in series} - {"GP"}:  # which alone is just a straight line
            words = "; ".join(f"{n}, {meanings[n.upper()].split(':')[0].lower()}" for n in series)
            draw = partial(draw_over_time, title=title, at=at, series=series)
            alike.append(figure(draw, f"The same in every dimension: {words}."))
    yield from alike


def _firing(rules: RuleFile, shares: Floats) -> Iterator[Html]:
    grids, listed = rule_grids(rules)
    tables = (grid_table(g, f"Rules for {g.output.name}", partial(_cell, g, shares)) for g in grids)
    yield tag("div", *tables, class_="packed")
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
