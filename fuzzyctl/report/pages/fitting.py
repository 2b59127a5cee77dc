"""The report of `fuzzyctl tune --data`."""

from collections.abc import Iterator
from functools import partial

from fuzzyctl.report import fitting as wording
from fuzzyctl.report.figures.fit import draw_predicted, draw_residuals
from fuzzyctl.report.pages import markup
from fuzzyctl.report.pages.controller import left_out
from fuzzyctl.report.pages.markup import Html, figure, section
from fuzzyctl.report.pages.page import how_to_repeat, page
from fuzzyctl.report.pages.tuning import before_and_after
from fuzzyctl.tuning.fitting.running import Fitted

_MOST_OUTPUTS = 12
_MOST_DOTS = 5000


def fitting_page(fitted: Fitted, command: str) -> str:
    fit, rows = fitted.fit, fitted.rows
    facts = [
        ("Training rows", f"{rows.training:,}, on which changes were found"),
        ("Validation rows", f"{rows.validation:,}, on which they were chosen"),
        ("Test rows", f"{rows.test:,}, on which the result was measured"),
        ("Incomplete rows", f"{rows.incomplete:,}, left out" if rows.incomplete else "none"),
        ("Split", "in time order" if fit.order == "time" else "at random"),
    ]
    errors = (wording.row(output.errors) for output in fitted.measured)
    return page(
        f"Fitting {fit.start.name} to {fit.table}",
        markup.answer(wording.answer(fitted)),
        markup.warning("Interrupted: this is the best fit so far.") if fitted.interrupted else "",
        *map(markup.warning, wording.remarks(fitted)),
        section(
            "On the test rows",
            markup.table(wording.HEADERS, errors, stacked=True),
            markup.note(wording.legend(fitted)),
            markup.columns(*_charts(fitted)),
            left_out(len(fitted.measured) - _MOST_OUTPUTS, "outputs' charts"),
        ),
        section(
            "What changed",
            *before_and_after(fit.start.rules, fitted.rules, fitted.changes, fitted.rules),
        ),
        section("The samples", markup.facts(facts), *map(markup.note, fit.notes)),
        how_to_repeat(command, fit.seed, "scipy", cut_short=fitted.interrupted),
    )


def _charts(fitted: Fitted) -> Iterator[Html]:
    shown = slice(None, None, fitted.rows.test // _MOST_DOTS + 1)
    for output in fitted.measured[:_MOST_OUTPUTS]:
        name, actual = output.errors.name, output.actual[shown]
        after = {"after": output.tuned[shown]}
        both = {"before": output.start[shown], **after} if fitted.improved else after
        yield figure(
            partial(draw_predicted, actual=actual, predictions=both, output=name),
            f"{name}: predicted against actual values. On the dashed line they are equal.",
        )
        yield figure(
            partial(draw_residuals, actual=actual, predictions=after, output=name),
            f"{name}: residuals of the result. A pattern in them is something that the rules miss.",
        )
