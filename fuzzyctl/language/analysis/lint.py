"""Warnings about a controller that loads, but may not do what its author meant."""

from collections import defaultdict

from fuzzyctl.fuzzy.controller import (
    Controller,
    Is,
    Output,
    Rule,
    Variable,
    atoms,
    formula_names,
    normalised,
    variables_read,
)
from fuzzyctl.fuzzy.coverage import Coverage
from fuzzyctl.garbage_collection import collector_paused
from fuzzyctl.language.analysis.output_lint import lint_terms
from fuzzyctl.language.analysis.reading import Function, Reading
from fuzzyctl.language.diagnostics import NOTE, WARNING, Diagnostic, Fix, Report
from fuzzyctl.language.syntax import tree
from fuzzyctl.language.wording import condition_text, number, point_text

_USE_OR_REMOVE = "use it in a rule, or remove it"


def diagnose(reading: Reading) -> tuple[Diagnostic, ...]:
    """Everything to say about a file. With errors it is not linted: most would be their echoes."""
    if reading.report.errors:
        return tuple(d for d in reading.report.diagnostics() if d.code != "guessed-dialect")
    with collector_paused():
        for function in reading.functions:
            lint(function, reading.report)
    return reading.report.diagnostics()


def lint(function: Function, report: Report) -> None:
    controller = function.controller
    coverage = Coverage(controller)
    _unused(function, report)
    _repeats(function, report)
    _never_firing(controller, coverage, report)
    for output in controller.outputs:
        _uncovered(function, output, coverage, report)
        lint_terms(output, function.dialect, report)


def _unused(function: Function, report: Report) -> None:
    controller = function.controller
    read = variables_read(controller.rules)
    read.update(name for output in controller.outputs for name in formula_names(output))
    concluded = {part.variable for rule in controller.rules for part in rule.conclusions}
    named = function.names.used
    tabled = {r.conclusions[0].variable for r in controller.rules if r.span in function.cells}
    variables: list[Variable] = [*controller.inputs, *controller.outputs]
    for variable in variables:
        is_output = isinstance(variable, Output)
        if variable.name not in (concluded if is_output else read):
            message = f"no rule {'sets' if is_output else 'reads'} {variable.name}"
            report.warn("unused-variable", variable.span, message, _USE_OR_REMOVE)
            continue
        spans = {term.span for term in variable.terms if (variable.name, term.name) in named}
        used = [term.span in spans for term in variable.terms]  # an inverse shares its term's
        for at, term in enumerate(variable.terms):
            if not used[at]:
                # A table picks its cells from a scale, and may well skip a step of it.
                spare = variable.name in tabled and any(used[:at]) and any(used[at:])
                message = f"no rule uses the term {term.name} of {variable.name}"
                fixes = _removal(function.names.variables[variable.name].terms[term.name], report)
                severity = NOTE if spare else WARNING
                report.add(severity, "unused-term", term.span, message, _USE_OR_REMOVE, *fixes)


def _removal(statement: tree.Statement, report: Report) -> list[Fix]:
    """With its line, if it has one to itself. A `.fis` file would need renumbering."""
    if not statement.tokens:
        return []
    source, (start, end) = report.source, statement.span
    first, last = source.place(start)[0], source.place(end)[0]
    outer = source.line_starts[first - 1], [*source.line_starts, len(source.text)][last]
    alone = not (source.text[outer[0] : start] + source.text[end : outer[1]]).strip()
    return [Fix("Remove", outer if alone else statement.span, "")]


def _repeats(function: Function, report: Report) -> None:
    written = {s.span: s for s in function.block.walk() if isinstance(s, tree.RuleStatement)}
    earlier: dict[tuple[object, ...], dict[Is, Rule]] = defaultdict(dict)
    for rule in function.controller.rules:
        condition = normalised(rule.condition)[0]
        for conclusion in rule.conclusions:
            others = earlier[condition, rule.conjunction, rule.disjunction, conclusion.variable]
            rival = next((c for c in others if c.term != conclusion.term), None)
            if first := others.get(conclusion):
                message = f"this repeats the rule on line {report.source.line(first.span)}"
                whole = len(rule.conclusions) == 1 and rule.span != first.span
                fixes = (
                    _removal(written[rule.span], report) if whole and rule.span in written else []
                )
                report.warn("duplicate-rule", rule.span, message, "remove one of the two", *fixes)
            elif rival and others[rival].span != rule.span:
                line = report.source.line(others[rival].span)
                message = f"line {line} has the same condition, but says {condition_text(rival)}"
                report.warn("contradiction", rule.span, message, "both fire; keep the one you mean")
            others.setdefault(conclusion, rule)


def _never_firing(controller: Controller, coverage: Coverage, report: Report) -> None:
    chained = controller.chained_outputs()
    for index in coverage.never_firing():
        rule = controller.rules[index]
        if rule.weight == 0:
            cause, suggestion = "its weight is 0", "raise the weight, or remove the rule"
        elif any(atom.variable in chained for atom in atoms(rule.condition)):
            cause = "its condition holds nowhere, given the rules before it"
            suggestion = "put it after the rules that set the output which it reads"
        else:
            cause = "its condition holds nowhere in the inputs' ranges"
            suggestion = "look for terms that do not overlap, or that lie outside the range"
        report.warn("never-fires", rule.span, f"this rule never fires: {cause}", suggestion)


def _uncovered(function: Function, output: Output, coverage: Coverage, report: Report) -> None:
    block = function.names.variables[output.name].block
    if block is None or (point := coverage.uncovered_point(output.name)) is None:
        return
    message = f"no rule sets {output.name} at {point_text(point)}"
    span = block.name.span if block.name else block.opening
    if output.keeps_value:
        report.add(NOTE, "uncovered", span, message, "there it keeps its value, as DEFAULT asks")
    else:
        result = "NaN" if output.default is None else f"the default, {number(output.default)}"
        report.warn("uncovered", span, message, f"add a rule, or else it is {result}")
