"""What `learn` found, in words and tables, for the terminal and for the page."""

import math

from fuzzyctl.fuzzy.shapes import Shape
from fuzzyctl.language.loading import RuleFile, origins
from fuzzyctl.language.wording import number
from fuzzyctl.learning.running import Outcome
from fuzzyctl.report.console import console, print_answer, table
from fuzzyctl.samples.metrics import accuracy, errors

_HOW_TO_READ = (
    "The result is an average of the conclusions, weighted by how well each rule fits and by its "
    "WITH. So a conclusion pulls the result its way, and is no prediction by itself. Support "
    "counts the rows that fit a rule."
)


def conclusion(outcome: Outcome) -> str:
    task, controller = outcome.task, outcome.rules.controller
    if not outcome.found:
        return (
            f"Found nothing: on validation rows, no rules predict {task.names.output} clearly "
            f"better than {_constant(outcome)} does."
        )
    used, offered = len(controller.inputs), len(task.names.inputs)
    inputs = f"{used} of {offered} inputs" if used < offered else f"{used} input{'s' * (used > 1)}"
    learned = f"Learned {len(controller.rules)} rules for {task.names.output} from {inputs}"
    if task.classes:
        error = f"{accuracy(outcome.actual, outcome.predicted):.1%} get the right class"
    else:
        error = f"the RMSE is {errors(outcome.actual, outcome.predicted).rmse:.4g}"
    return f"{learned} and {len(task.seen):,} rows. On {len(task.unseen):,} test rows, {error}."


def doubt(outcome: Outcome) -> str | None:
    """Validation rows chose the rules, but the unseen ones may still speak against them."""
    actual, constant = outcome.actual, outcome.constant
    if outcome.task.classes:
        is_better = accuracy(actual, outcome.predicted) > accuracy(actual, constant)
    else:
        is_better = errors(actual, outcome.predicted).rmse < errors(actual, constant).rmse
    if outcome.found and not is_better:
        return f"On the test rows, the rules do no better than {_constant(outcome)}."
    return None


def _constant(outcome: Outcome) -> str:
    return "the commonest class" if outcome.task.classes else "the mean"


def error_table(outcome: Outcome) -> tuple[list[str], list[list[str]]]:
    """Headers and rows: the rules beside the constant that they should beat."""
    predictions = {"the rules": outcome.predicted} if outcome.found else {}
    predictions[_constant(outcome)] = outcome.constant
    first, actual = f"on {len(outcome.actual):,} test rows", outcome.actual
    if outcome.task.classes:
        rows = [[name, f"{accuracy(actual, found):.1%}"] for name, found in predictions.items()]
        return [first, "right class"], rows
    measured = {name: errors(actual, found) for name, found in predictions.items()}
    return [first, "RMSE", "MAE", "R²"], [
        [name, f"{e.rmse:.4g}", f"{e.mae:.4g}", "" if math.isnan(e.r2) else f"{e.r2:z.3f}"]
        for name, e in measured.items()
    ]


def rule_rows(rules: RuleFile) -> list[list[str]]:
    """Each rule, and the comment on its support."""
    lines = rules.text.split("\n")
    return [[o.text, lines[o.line - 1].partition("//")[2].strip()] for o in origins(rules)]


def conclusion_values(outcome: Outcome) -> str:
    (output,) = outcome.rules.controller.outputs
    shapes = {term.name: term.shape for term in output.terms if isinstance(term.shape, Shape)}
    values = (f"{name} = {number(shape.parameters[0])}" for name, shape in shapes.items())
    return f"{output.name}: {', '.join(values)}"


def print_outcome(outcome: Outcome) -> None:
    screen = console()
    print_answer(screen, conclusion(outcome))
    if warning := doubt(outcome):
        screen.print(warning)
    screen.print()
    if outcome.found:
        rules = table("rule", "support", left=2)
        for row in rule_rows(outcome.rules):
            rules.add_row(*row)
        screen.print(rules, "")
        if not outcome.task.classes:
            screen.print(conclusion_values(outcome))
            screen.print(_HOW_TO_READ, style="dim", end="\n\n")
    headers, rows = error_table(outcome)
    measured = table(*headers)
    for row in rows:
        measured.add_row(*row)
    screen.print(measured, "")
