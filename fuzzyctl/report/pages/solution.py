"""The report of `fuzzyctl solve`."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.model.system import TOLERANCE_MW
from fuzzyctl.dispatch.solver.problem import DispatchProblem
from fuzzyctl.dispatch.solver.solving import Solved
from fuzzyctl.report import solution as wording
from fuzzyctl.report.dispatch import dispatch_noun
from fuzzyctl.report.dispatch_tables import money
from fuzzyctl.report.figures import dispatch
from fuzzyctl.report.figures.canvas import COLUMN, PAGE, Size
from fuzzyctl.report.figures.convergence import (
    BOX,
    draw_curves,
    draw_spread,
    is_flat,
    spans_decades,
)
from fuzzyctl.report.histories import best_so_far, moments
from fuzzyctl.report.pages import markup
from fuzzyctl.report.pages.markup import Html, columns, figure, note, section, tag
from fuzzyctl.report.pages.outputs import data_section, data_warnings, outputs_table
from fuzzyctl.report.pages.page import how_to_repeat, page
from fuzzyctl.report.pages.steering import steering_section
from fuzzyctl.report.pages.units import unit_curves
from fuzzyctl.report.quantities import measure, quantity, search_terms

_MOST_VIOLATIONS = 5
_MOST_HOURS_IN_A_COLUMN = 48
_CENT = 0.01
_RESULT_TERMS = (
    "No feasible dispatch costs less than the lower bound, and the gap is how far this one lies "
    "above it. The marginal price is what one more MW of demand would cost. The imbalance is "
    "output minus loss minus demand."
)


def solution_page(solved: Solved, command: str) -> str:
    solution, system, search = solved.solution, solved.system, solved.search
    schedule = np.reshape(solution.dispatch, (len(system.demand), len(system.units)))
    facts = tag(
        "div", markup.facts(wording.result_facts(solved)), note(_RESULT_TERMS), class_="facts"
    )
    outputs = outputs_table(system, schedule, solved.check, solution.price)
    return page(
        f"{dispatch_noun(system).capitalize()} of {system.name}",
        markup.answer(wording.verdict(solved)),
        *_warnings(solved),
        data_warnings(system),
        markup.packed(facts, outputs if len(schedule) == 1 else ""),
        _periods(solved, schedule, outputs) if len(schedule) > 1 else "",
        section("Cost curves", *unit_curves(system, schedule)),
        section(
            "How it was solved",
            markup.facts(wording.method_facts(solved)),
            note(search_terms(search.problem)) if search else "",
            _convergence(solved, search.problem) if search else "",
        ),
        steering_section(solved),
        data_section(system),
        how_to_repeat(
            command,
            solution.seed,
            "piqp",
            rules=filter(None, [search.method.rules if search else None]),
            cut_short=solution.interrupted or bool(search and solved.effort.time_limit is not None),
        ),
    )


def _warnings(solved: Solved) -> Iterator[Html]:
    if solved.solution.interrupted:
        yield markup.warning(wording.INTERRUPTED)
    if violations := wording.unexpected_violations(solved):
        words = [violation.message for violation in violations[:_MOST_VIOLATIONS]]
        words += [f"and {len(violations) - len(words):,} more"] * (len(violations) > len(words))
        yield markup.warning("Violations:", markup.bullets(words))


def _periods(solved: Solved, schedule: Floats, outputs: Html) -> Html:
    system = solved.system
    means = ", as daily means" * (len(schedule) > dispatch.MOST_HOURS)
    has_loss = system.losses is not None and solved.check.feasible
    loss = " What lies above the demand is lost in the network." * has_loss
    stack = partial(dispatch.draw_schedule, system=system, schedule=schedule)
    charts = [figure(stack, f"The output of the units{means}.{loss}", _size(schedule, 2.9))]
    for series in _series(solved):
        if np.abs(series.values).max() > TOLERANCE_MW:
            draw = partial(dispatch.draw_series, system=system, series=series)
            charts.append(figure(draw, f"{series.words}{means}.", _size(schedule, 1.9)))
    noun = system.period_noun
    return section(
        f"{noun.capitalize()} by {noun}", columns(*charts[:2]), outputs, columns(*charts[2:])
    )


def _series(solved: Solved) -> Iterator[dispatch.Series]:
    system, check, price = solved.system, solved.check, solved.solution.price
    hours = system.period_hours
    yield dispatch.Series("cost in $/h", "The fuel cost", check.hourly_cost / hours)
    if price is not None:
        yield dispatch.Series("price in $/MWh", "The marginal price", np.array(price))
    if check.hourly_emission is not None:
        yield dispatch.Series("emission per hour", "The emission", check.hourly_emission / hours)
    if check.reserve is not None:
        words = "The spinning reserve held (solid) and needed (dashed)"
        yield dispatch.Series("reserve in MW", words, check.reserve, np.array(system.reserve))
    if check.curtailment is not None:
        words = "Curtailment: available power that is left unused"
        yield dispatch.Series("curtailment in MW", words, check.curtailment)


def _size(schedule: Floats, height_if_wide: float) -> Size:
    return COLUMN if len(schedule) <= _MOST_HOURS_IN_A_COLUMN else (PAGE[0], height_if_wide)


def _convergence(solved: Solved, problem: DispatchProblem) -> Html:
    solution = solved.solution
    histories = [outcome.history for outcome in solved.outcomes]
    end = max(run.evaluations for run in solution.runs)
    at = moments(histories, end)
    rows = best_so_far(histories, at)
    rows = rows[np.isfinite(rows[:, -1])]
    if not len(rows):
        return Html()
    charts = []
    mean, many = rows.mean(axis=0), len(rows) > 1
    band = np.array([rows.min(axis=0), rows.max(axis=0)])
    if not is_flat(mean):
        words = f"The best {measure(problem)} so far"
        words += f": the mean of {len(rows):,} runs, and their range." if many else "."
        words += " The rest of the search gained nothing." * bool(at[-1] < end)
        draw = partial(draw_curves, at=at, curves={"": mean}, quantity=quantity(problem), band=band)
        charts = [figure(draw, words), _height_chart(solved, problem, at, mean, band)]
    if many and not is_flat(ends := np.array([run.fitness for run in solution.runs])):
        draw = partial(draw_spread, samples={solution.method: ends}, quantity=quantity(problem))
        charts.append(figure(draw, f"Where the runs ended. {BOX}", (COLUMN[0], 1.3)))
    return columns(*charts)


def _height_chart(
    solved: Solved, problem: DispatchProblem, at: Floats, mean: Floats, band: Floats
) -> Html:
    """Above the lower bound, unless that lies so far down that the curve would look level."""
    bound, floor = solved.solution.lower_bound, float(band[0, -1])
    axis = f"{money(problem.system)} above the best result"
    words = f"The same, minus the best result of {floor:.4f}, to show small gains."
    if bound is not None and 0 <= floor - bound < 0.1 * (np.nanmax(band) - bound):
        floor, axis = bound, f"gap in {money(problem.system)}"
        words = f"The gap: the same, minus the lower bound of {bound:.4f}."
    if not spans_decades(band - floor):
        return Html()
    curves = {"": mean - floor}
    draw = partial(draw_curves, at=at, curves=curves, quantity=axis, band=band - floor)
    return figure(partial(draw, margin=_CENT), words)
