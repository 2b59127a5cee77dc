"""The report of `fuzzyctl learn`."""

from functools import partial

import numpy as np

from fuzzyctl.language.wording import number
from fuzzyctl.learning.running import Outcome
from fuzzyctl.learning.writing import AVERAGE, STRENGTH, SUPPORT, VOTE
from fuzzyctl.report import learning as wording
from fuzzyctl.report.figures.canvas import label
from fuzzyctl.report.figures.fit import draw_predicted, draw_residuals
from fuzzyctl.report.figures.learning import draw_error_curve
from fuzzyctl.report.fitting import ERROR_TERMS
from fuzzyctl.report.pages import markup
from fuzzyctl.report.pages.controller import term_figures
from fuzzyctl.report.pages.markup import Html, figure, section
from fuzzyctl.report.pages.page import how_to_repeat, page

_INTERRUPTED = "Interrupted: these are the best rules so far."


def learning_page(outcome: Outcome, command: str) -> str:
    task, doubt = outcome.task, wording.doubt(outcome)
    return page(
        f"Rules for {task.names.output} from {task.seen.name}",
        markup.answer(wording.conclusion(outcome)),
        markup.warning(_INTERRUPTED) if outcome.interrupted else "",
        markup.warning(doubt) if doubt else "",
        _rules(outcome) if outcome.found else "",
        section(
            "On the test rows",
            markup.table(*wording.error_table(outcome)),
            markup.note(
                "These rows played no part in learning. ", ERROR_TERMS * (not task.classes)
            ),
            (_confusion if task.classes else _scatters)(outcome) if outcome.found else "",
        ),
        section("How the rules were chosen", markup.columns(_curve(outcome), _settings(outcome))),
        section("Notes on the table", markup.bullets(task.notes)) if task.notes else "",
        how_to_repeat(
            command,
            task.seed,
            rules=[outcome.rules] if outcome.found else [],
            cut_short=outcome.interrupted,
        ),
    )


def _scatters(outcome: Outcome) -> Html:
    actual, output, found = outcome.actual, outcome.task.names.output, {"rules": outcome.predicted}
    return markup.columns(
        figure(
            lambda axes: draw_predicted(axes, actual, found, output),
            "Predicted against actual values. On the dashed line they are equal.",
        ),
        figure(
            lambda axes: draw_residuals(axes, actual, found, output),
            "Residuals. A pattern in them is something that the rules miss.",
        ),
    )


def _confusion(outcome: Outcome) -> Html:
    texts = {code: text for text, code in outcome.codes.get(outcome.task.names.output, {}).items()}
    codes = np.union1d(outcome.actual, outcome.predicted).tolist()
    names = [texts.get(code, number(code)) for code in codes]
    rows = (
        [name, *(f"{np.sum(outcome.predicted[outcome.actual == code] == c):,}" for c in codes)]
        for name, code in zip(names, codes, strict=True)
    )
    return markup.join(
        [
            markup.tag("h3", "Predicted against actual classes"),
            markup.table(["actual \\ predicted", *names], rows),
        ]
    )


def _rules(outcome: Outcome) -> Html:
    controller = outcome.rules.controller
    codes = [
        markup.note(f"{name}: {', '.join(f'{number(c)} = {text}' for text, c in values.items())}.")
        for name, values in outcome.codes.items()
    ]
    return section(
        "The rules",
        markup.table(["rule", "support"], wording.rule_rows(outcome.rules), left=2),
        markup.note(f"{STRENGTH} {VOTE if outcome.task.classes else AVERAGE} {SUPPORT}"),
        markup.tag("h3", "Membership functions"),
        term_figures([v for v in (*controller.inputs, *controller.outputs) if v.terms]),
        *codes,
    )


def _curve(outcome: Outcome) -> str:
    if len(outcome.curve) < 2:
        return ""
    task, chosen = outcome.task, len(outcome.rules.controller.rules)
    quantity = "Brier score" if task.classes else f"error in {label(task.names.output)}"
    measure = (
        "The Brier score is the squared error of the classes' shares of the votes."
        if task.classes
        else "The error is the RMSE, but with less weight on outliers."
    )
    return figure(
        partial(draw_error_curve, curve=outcome.curve, chosen=chosen, quantity=quantity),
        f"Error against the number of rules. {measure}",
    )


def _settings(outcome: Outcome) -> Html:
    task = outcome.task
    used = [variable.name for variable in outcome.rules.controller.inputs if variable.terms]
    unused = [name for name in task.names.inputs if name not in used]
    facts = [
        ("Rows learned from", f"{len(task.seen):,}"),
        (
            "Validation rows",
            f"{outcome.validation_rows:,} of those, each judged by a fit that did not see it",
        ),
        ("Test rows", f"{len(task.unseen):,} of {task.unseen.name}"),
        ("Split", "in time order" if task.order == "time" else "at random"),
        ("Inputs used", ", ".join(used) or "none"),
        ("Inputs not used", ", ".join(unused) or "none"),
    ]
    return markup.tag("div", markup.facts(facts))
