"""The report of `fuzzyctl solve`."""

import io
from collections.abc import Iterator
from functools import partial

import numpy as np
from rich.console import Console

from fuzzyctl.compiled import Floats
from fuzzyctl.report.figures import dispatch
from fuzzyctl.report.figures.canvas import COLUMN
from fuzzyctl.report.figures.convergence import best_so_far, draw_curves, draw_spread, moments
from fuzzyctl.report.pages import markup
from fuzzyctl.report.pages.markup import Html, columns, figure, note, section, tag
from fuzzyctl.report.pages.page import how_to_repeat, page
from fuzzyctl.report.pages.steering import steering_section
from fuzzyctl.report.pages.units import MOST_UNITS, unit_curves
from fuzzyctl.report.quantities import measure, money, quantity
from fuzzyctl.report.solution import facts
from fuzzyctl.report.verdict import print_outputs
from fuzzyctl.solver.solving import Solved

_MOST_VIOLATIONS = 5
_CENT = 0.01


def solution_page(solved: Solved, command: str) -> str:
    solution, system = solved.solution, solved.problem.system
    units, hours = len(system.units), len(system.demand)
    schedule = np.reshape(solution.dispatch, (hours, units))
    size = f"{units:,} unit{'s' * (units > 1)}" + f" over {hours:,} hours" * (hours > 1)
    return page(
        f"{'Dispatch' if hours == 1 else 'Schedule'} of {system.name}",
        system.description or size,
        *_warnings(solved),
        markup.facts(facts(solved)),
        note(f"Data: {system.source}. {system.caveats}") if system.source else "",
        _hours(solved, schedule) if hours > 1 else "",
        _units(solved, schedule),
        section("Convergence", columns(*_convergence(solved))),
        steering_section(solved),
        how_to_repeat(command, solution.seed),
    )


def _warnings(solved: Solved) -> Iterator[Html]:
    if solved.solution.interrupted:
        yield markup.warning("Interrupted: this is the best dispatch so far.")
    if violations := solved.verdict.violations:
        words = [violation.message for violation in violations[:_MOST_VIOLATIONS]]
        words += [f"and {len(violations) - len(words):,} more"] * (len(violations) > len(words))
        why = " The paper's penalty does not enforce exact balance." * bool(solved.problem.preset)
        yield markup.warning(f"Not feasible: {'; '.join(words)}.{why}")


def _hours(solved: Solved, schedule: Floats) -> Html:
    system = solved.problem.system
    means = ", as daily means" * (len(schedule) > dispatch.MOST_HOURS)
    loss = " What lies above the demand is lost in the network." * bool(system.losses)
    stack = partial(dispatch.draw_schedule, system=system, schedule=schedule)
    cost = partial(dispatch.draw_hourly_cost, system=system, costs=solved.verdict.hourly_cost)
    figures = (
        figure(stack, f"The output of the units{means}.{loss}"),
        figure(cost, f"The cost of fuel{means}."),
    )
    return section("Hour by hour", columns(*figures))


def _units(solved: Solved, schedule: Floats) -> Html:
    system, one_hour = solved.problem.system, len(schedule) == 1
    words = "Each unit's cost against its output, on a scale of its own. "
    words += "The dot is where it runs." if one_hour else "Dots are where it runs over the hours."
    if any(unit.zones for unit in system.units):
        words += " Red bands are prohibited zones."
    if one_hour and any(unit.window() != (unit.pmin, unit.pmax) for unit in system.units):
        words += " Grey is beyond the reach of its ramps."
    overview = ""
    if len(system.units) > MOST_UNITS:
        words += f" Of {len(system.units):,} units, these {MOST_UNITS} have the most output."
        draw = partial(dispatch.draw_loading, system=system, outputs=schedule.mean(axis=0))
        overview = columns(figure(draw, "Every unit's output, between its minimum and maximum."))
    text = io.StringIO()
    screen = Console(file=text, width=200, color_system=None, markup=False, emoji=False)
    print_outputs(screen, system, schedule, solved.verdict)
    numbers = markup.folded("The same in numbers", tag("pre", text.getvalue(), class_="scrolling"))
    return section("Units", overview, note(words), unit_curves(system, schedule), numbers)


def _convergence(solved: Solved) -> Iterator[Html]:
    problem, solution = solved.problem, solved.solution
    histories = [outcome.history for outcome in solved.outcomes]
    at = moments(histories, max(run.evaluations for run in solution.runs))
    rows = best_so_far(histories, at)
    rows = rows[np.isfinite(rows[:, -1])]
    if not len(rows):
        yield markup.paragraph("No run reached a feasible dispatch.")
        return
    mean, many = rows.mean(axis=0), len(rows) > 1
    band = np.array([rows.min(axis=0), rows.max(axis=0)])
    words = f"The best {measure(problem)} so far"
    words += f": the mean of {len(rows):,} runs, and their range." if many else "."
    draw = partial(draw_curves, at=at)
    yield figure(partial(draw, curves={"": mean}, quantity=quantity(problem), band=band), words)

    floor, name = float(band[0, -1]), "best run's end" if many else "run's end"
    if solution.lower_bound is not None and solution.lower_bound <= floor:
        floor, name = solution.lower_bound, "lower bound"
    gaps = {"curves": {"": mean - floor}, "band": band - floor, "margin": _CENT}
    if np.nanmax(band) - floor > _CENT:
        yield figure(
            partial(draw, quantity=f"gap in {money(problem)}", **gaps),
            f"The same, as its height above the {name}, {floor:.4f}.",
        )
    if many:
        ends = {solution.method: np.array([run.fitness for run in solution.runs])}
        yield figure(
            partial(draw_spread, samples=ends, quantity=quantity(problem)),
            "Where the runs ended. The box holds the middle half, and its bar is the median.",
            (COLUMN[0], 1.3),
        )
