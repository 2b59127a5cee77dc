"""The report of `fuzzyctl solve`."""

import io
from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from rich.console import Console

from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.model.system import TOLERANCE_MW, System
from fuzzyctl.dispatch.solver.problem import DispatchProblem
from fuzzyctl.dispatch.solver.solving import Solved
from fuzzyctl.dispatch.verification import DispatchCheck
from fuzzyctl.report.dispatch import print_outputs
from fuzzyctl.report.figures import dispatch
from fuzzyctl.report.figures.canvas import COLUMN, PAGE, Size
from fuzzyctl.report.figures.convergence import (
    draw_curves,
    draw_spread,
    is_flat,
)
from fuzzyctl.report.histories import best_so_far, moments
from fuzzyctl.report.pages import markup
from fuzzyctl.report.pages.markup import Html, columns, figure, note, section
from fuzzyctl.report.pages.page import how_to_repeat, page
from fuzzyctl.report.pages.steering import steering_section
from fuzzyctl.report.pages.units import unit_curves
from fuzzyctl.report.quantities import measure, money, quantity
from fuzzyctl.report.solution import facts

_MOST_VIOLATIONS = 5
_MOST_HOURS_IN_A_COLUMN = 48
_CENT = 0.01


def solution_page(solved: Solved, command: str) -> str:
    solution, system = solved.solution, solved.system
    search = solved.search
    units, hours = len(system.units), len(system.demand)
    schedule = np.reshape(solution.dispatch, (hours, units))
    size = f"{units:,} unit{'s' * (units > 1)}" + f" over {system.span}" * (not system.is_one_hour)
    return page(
        f"{'Dispatch' if hours == 1 else 'Schedule'} of {system.name}",
        size,
        *_warnings(solved),
        markup.facts(facts(solved)),
        *data_notes(system),
        _hours(solved, schedule) if hours > 1 else "",
        _units(solved, schedule),
        section("Convergence", columns(*_convergence(solved, search.problem))) if search else "",
        steering_section(solved),
        how_to_repeat(
            command,
            solution.seed,
            "piqp",
            rules=filter(None, [search.method.rules if search else None]),
            cut_short=solution.interrupted or bool(search and solved.effort.time_limit is not None),
        ),
    )


def data_notes(system: System) -> Iterator[Html]:
    """Where the data come from, and how their files were read."""
    if parts := list(filter(None, [system.description, system.source, system.caveats])):
        yield note(f"Data: {'. '.join(part.rstrip('.') for part in parts)}.")
    yield from map(note, system.notes)


def _warnings(solved: Solved) -> Iterator[Html]:
    if solved.solution.interrupted:
        yield markup.warning("Interrupted: this is the best dispatch so far.")
    if violations := solved.check.violations:
        words = [violation.message for violation in violations[:_MOST_VIOLATIONS]]
        words += [f"and {len(violations) - len(words):,} more"] * (len(violations) > len(words))
        why = ", as the paper's penalty allows" * bool(solved.solution.preset)
        yield markup.warning(f"Not feasible{why}:", markup.bullets(words))


def _hours(solved: Solved, schedule: Floats) -> Html:
    system = solved.system
    means = ", as daily means" * (len(schedule) > dispatch.MOST_HOURS)
    has_loss = system.losses is not None and solved.check.feasible
    loss = " What lies above the demand is lost in the network." * has_loss
    stack = partial(dispatch.draw_schedule, system=system, schedule=schedule)
    charts = [figure(stack, f"The output of the units{means}.{loss}", _size(schedule, 2.9))]
    for series in _series(solved):
        draw = partial(dispatch.draw_series, system=system, series=series)
        charts.append(figure(draw, f"{series.words}{means}.", _size(schedule, 1.9)))
    noun = system.period_noun
    return section(f"{noun.capitalize()} by {noun}", columns(*charts))


def _series(solved: Solved) -> Iterator[dispatch.Series]:
    system, check, price = solved.system, solved.check, solved.solution.price
    hours = system.period_hours
    yield dispatch.Series("cost in $/h", "The cost of fuel", check.hourly_cost / hours)
    if price is not None:
        yield dispatch.Series("price in $/MWh", "What one more MW would cost", np.array(price))
    if check.hourly_emission is not None:
        yield dispatch.Series("emission an hour", "Emission", check.hourly_emission / hours)
    if check.reserve is not None:
        words = "The spinning reserve held and, dashed, that needed"
        yield dispatch.Series("reserve in MW", words, check.reserve, np.array(system.reserve))
    if check.curtailment is not None and check.curtailment.max() > TOLERANCE_MW:
        words = "Available power that is left unused"
        yield dispatch.Series("curtailment in MW", words, check.curtailment)


def _size(schedule: Floats, height_if_wide: float) -> Size:
    return COLUMN if len(schedule) <= _MOST_HOURS_IN_A_COLUMN else (PAGE[0], height_if_wide)


def _units(solved: Solved, schedule: Floats) -> Html:
    system = solved.system
    text = outputs_as_text(system, schedule, solved.check, solved.solution.price)
    return section(
        "Units", *unit_curves(system, schedule), markup.folded("The same in numbers", text)
    )


def outputs_as_text(
    system: System, schedule: Floats, check: DispatchCheck, prices: ArrayLike | None = None
) -> Html:
    text = io.StringIO()
    screen = Console(file=text, width=200, color_system=None, markup=False, emoji=False)
    print_outputs(screen, system, schedule, check, prices)
    return markup.verbatim(text.getvalue())


def _convergence(solved: Solved, problem: DispatchProblem) -> Iterator[Html]:
    solution = solved.solution
    histories = [outcome.history for outcome in solved.outcomes]
    end = max(run.evaluations for run in solution.runs)
    at = moments(histories, end)
    rows = best_so_far(histories, at)
    rows = rows[np.isfinite(rows[:, -1])]
    if not len(rows):
        yield markup.paragraph("No run reached a feasible dispatch.")
        return
    mean, many = rows.mean(axis=0), len(rows) > 1
    band = np.array([rows.min(axis=0), rows.max(axis=0)])
    words = f"The best {measure(problem)} so far"
    words += f": the mean of {len(rows):,} runs, and their range." if many else "."
    words += " Nothing was gained later." * bool(at[-1] < end)
    draw = partial(draw_curves, at=at)
    yield figure(partial(draw, curves={"": mean}, quantity=quantity(problem), band=band), words)

    if not is_flat(band):
        floor, name = _floor(solved, band)
        gaps = {"curves": {"": mean - floor}, "band": band - floor, "margin": _CENT}
        yield figure(
            partial(draw, quantity=f"gap in {money(problem)}", **gaps),
            f"The same, as its height above the {name}, {floor:.4f}.",
        )
    if many and not is_flat(ends := np.array([run.fitness for run in solution.runs])):
        yield figure(
            partial(draw_spread, samples={solution.method: ends}, quantity=quantity(problem)),
            "Where the runs ended. The box holds the middle half, and its bar is the median.",
            (COLUMN[0], 1.3),
        )


def _floor(solved: Solved, band: Floats) -> tuple[float, str]:
    """The lower bound, unless it lies so far down that the curve would look level above it."""
    bound, end = solved.solution.lower_bound, float(band[0, -1])
    if bound is not None and 0 <= end - bound < 0.1 * (np.nanmax(band) - bound):
        return bound, "lower bound"
    return end, "best result"
