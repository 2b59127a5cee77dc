"""Writes a controller as MATLAB's `.fis`."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TypeVar

from fuzzyctl.fuzzy.controller import (
    And,
    Controller,
    Defuzzifier,
    Is,
    Or,
    Output,
    Pooling,
    Rule,
    Span,
    Term,
    Variable,
    area_accumulation,
    connectives,
    normalised,
)
from fuzzyctl.fuzzy.coverage import Coverage
from fuzzyctl.fuzzy.operators import Hedge, Operator
from fuzzyctl.fuzzy.shapes import Formula, Shape
from fuzzyctl.language.formats.fis.rules import HEDGE_CODES
from fuzzyctl.language.formats.fis.sections import OURS
from fuzzyctl.language.formats.rewriting import method_by_magnitude, without_prefix_not
from fuzzyctl.language.formats.targets import Destination, combining, needs_activation
from fuzzyctl.language.formats.terms import coefficients, spelt
from fuzzyctl.language.spellings import FCL_METHODS, MATLAB_METHODS
from fuzzyctl.language.wording import method_noun, number, point_text, shape_noun

Value = TypeVar("Value")
_CODES = {tuple(Hedge[word] for word in words): code for code, words in HEDGE_CODES.items()}
_MATLAB_OPERATORS = (Operator.MIN, Operator.PROD, Operator.MAX, Operator.ASUM, Operator.SUM)


def write_fis(controller: Controller, target: Destination) -> str:
    """The text, which is worthless if `target.refusals` then holds anything."""
    rules = [row for rule in controller.rules for row in _flat_rules(rule, controller, target)]
    lines = ["[System]", f"Name='{controller.name or 'controller'}'"]
    lines += _system(controller, rules, target)
    for index, variable in enumerate(controller.inputs, 1):
        lines += ["", f"[Input{index}]", *_variable(variable, controller, target)]
    for index, output in enumerate(controller.outputs, 1):
        lines += ["", f"[Output{index}]", *_variable(output, controller, target)]
        lines += _default(output, controller, target)
    lines += ["", "[Rules]", *(_rule(rule, controller, target) for rule in rules)]
    return "".join(f"{line}\n" for line in lines)


def _one(what: str, uses: list[tuple[Value, Span]], otherwise: Value, target: Destination) -> Value:
    """A `.fis` file has each setting once."""
    for value, span in uses:
        if value != uses[0][0]:
            target.refuse(f"more than one {what}", span)
    return uses[0][0] if uses else otherwise


def _system(controller: Controller, rules: list[Rule], target: Destination) -> list[str]:
    outputs = controller.outputs
    kinds = [(output.is_discrete, output.span) for output in outputs]
    is_sugeno = _one("kind of output, Mamdani and Sugeno", kinds, False, target)
    method = _one(
        "METHOD", [(_method(o, target), o.span) for o in outputs], Defuzzifier.CENTROID, target
    )
    ands = [(r.conjunction, r.span) for r in rules if isinstance(r.condition, And)]
    ors = [(r.disjunction, r.span) for r in rules if isinstance(r.condition, Or)]
    acts = [(r.activation, r.span) for r in rules if needs_activation(r, outputs)]
    accus = [(area_accumulation(o), o.span) for o in outputs if not o.is_discrete]
    operators = {
        "AndMethod": _one("AND", ands, Operator.MIN, target),
        "OrMethod": _one("OR", ors, Operator.MAX, target),
        "ImpMethod": _one("ACT", acts, Operator.PROD, target),
        "AggMethod": _one("ACCU", accus, Operator.SUM, target),
    }
    if operators["OrMethod"] == Operator.NSUM:
        operators["OrMethod"] = Operator.BSUM
    for output in (output for output in outputs if output.is_discrete):
        summed = replace(output, accumulation=Operator.SUM, pooling=Pooling.NONE)
        if (how := combining(output, controller)) != combining(summed, controller):
            target.refuse(f"how the rules for {output.name} combine: {how}", output.span)
        if method > Defuzzifier.WEIGHTED_SUM:
            target.refuse("any METHOD on singletons but COGS and COGSS", output.span)
    for operator in set(operators.values()) - set(_MATLAB_OPERATORS):
        target.notes.append(f"MATLAB needs a function of your own for {target.word_for(operator)}")
    words = [word for word, key in MATLAB_METHODS.items() if FCL_METHODS[key] == method]
    return [
        f"Type='{'sugeno' if is_sugeno else 'mamdani'}'",
        "Version=2.0",
        f"NumInputs={len(controller.inputs)}",
        f"NumOutputs={len(outputs)}",
        f"NumRules={len(rules)}",
        *(f"{key}='{target.word_for(operator)}'" for key, operator in operators.items()),
        f"DefuzzMethod='{words[-1] if is_sugeno else words[0]}'",
    ]


def _method(output: Output, target: Destination) -> Defuzzifier:
    method = method_by_magnitude(output)
    if output.is_tsukamoto:
        target.refuse(f"the Tsukamoto output {output.name}", output.span)
    if method in (Defuzzifier.LEFT_MAXIMUM, Defuzzifier.RIGHT_MAXIMUM):
        reason = "MATLAB's som and lom go by magnitude, and the range has values on both sides of 0"
        if not output.is_discrete:
            target.refuse(f"{method_noun(output)}: {reason}", output.span)
        return Defuzzifier.SMALLEST_MAXIMUM
    if method > Defuzzifier.MEAN_MAXIMUM and output.low < 0:
        target.notes.append(
            "som and lom go by magnitude, as in MATLAB; Octave reads them otherwise"
        )
    return method


def _listed(variable: Variable) -> list[Term]:
    """An inverted term is written as the negative number of an upright one."""
    listed = [term for term in variable.terms if term.shape == _upright(term)]
    for term in variable.terms:
        if all(other.shape != _upright(term) for other in listed):
            listed.append(replace(term, name=f"not {term.name}", shape=_upright(term)))
    return listed


def _upright(term: Term) -> Shape | Formula:
    return replace(term.shape, inverted=False) if isinstance(term.shape, Shape) else term.shape


def _variable(variable: Variable, controller: Controller, target: Destination) -> list[str]:
    if variable.clamped:
        target.refuse(f"the lock on the range of {variable.name}", variable.span)
    low, high, terms = variable.low, variable.high, _listed(variable)
    name = variable.result_name if isinstance(variable, Output) else variable.name
    lines = [f"Name='{name}'", f"Range=[{number(low)} {number(high)}]"]
    lines.append(f"NumMFs={len(terms)}")
    for index, term in enumerate(terms, 1):
        if isinstance(variable, Output) and variable.is_tsukamoto:
            break  # it is refused as a whole
        if found := _term(term.shape, variable, controller, target):
            lines.append(
                f"MF{index}='{term.name}':'{found[0]}',[{' '.join(map(number, found[1]))}]"
            )
        else:
            target.refuse(f"the {shape_noun(term.shape)} {term.name} of {variable.name}", term.span)
    return lines


def _term(
    shape: Shape | Formula, variable: Variable, controller: Controller, target: Destination
) -> tuple[str, list[float]] | None:
    if isinstance(shape, Formula):
        numbers = coefficients(shape, [known.name for known in controller.inputs])
        return ("linear", numbers) if numbers else None
    if shape.is_discrete and isinstance(variable, Output):
        return ("constant", [shape.parameters[0]]) if shape.parameters[1:] == (1.0,) else None
    return spelt(shape, target)


def _default(output: Output, controller: Controller, target: Destination) -> list[str]:
    """The format has no default, so ours goes into a comment."""
    middle = output.low / 2 + output.high / 2
    if output.default == middle and not output.keeps_value:
        return []
    if point := Coverage(controller).uncovered_point(output.name):
        target.notes.append(
            f"the DEFAULT of {output.name} is kept in a comment that only fuzzyctl reads: where no "
            f"rule fires, as at {point_text(point)}, MATLAB gives {number(middle)}"
        )
    locks = [f"{OURS}LockPrevious=1"] * output.keeps_value
    return [f"{OURS}Default={number(output.fallback)}", *locks]


def _flat_rules(rule: Rule, controller: Controller, target: Destination) -> Iterator[Rule]:
    """Rows that have one connective, and name each variable once."""
    if not (plain := without_prefix_not(rule)):
        target.refuse("NOT before a group, where AND and OR are no dual pair", rule.span)
        return
    condition = normalised(plain.condition)[1]
    concluded = [part.variable for part in rule.conclusions]
    groups = [rule.conclusions]
    # fuzzylite would apply a conclusion's hedge to the later ones too.
    if len(set(concluded)) < len(concluded) or any(part.hedges for part in rule.conclusions):
        groups = [(part,) for part in rule.conclusions]
    # Under a maximum, "a OR b" is the same as a rule for each.
    may_split = (
        plain.disjunction == Operator.MAX
        and not any(Hedge.NOT in part.hedges for part in rule.conclusions)
        and all(
            output.accumulation == Operator.MAX and not output.is_discrete
            for output in controller.outputs
            if output.name in concluded
        )
    )
    conditions = [condition]
    if isinstance(condition, Or) and may_split and not _is_row(replace(plain, condition=condition)):
        conditions = list(condition.operands)
    for part in conditions:
        for conclusions in groups:
            if _is_row(row := replace(plain, condition=part, conclusions=conclusions)):
                yield row
            elif len(connectives(part)) > 1:
                target.refuse("AND and OR in one rule", rule.span)
            else:
                target.refuse("a rule that names an input twice", rule.span)


def _clauses(rule: Rule) -> list[Is]:
    parts = rule.condition.operands if isinstance(rule.condition, And | Or) else [rule.condition]
    return [part for part in parts if isinstance(part, Is)]


def _is_row(rule: Rule) -> bool:
    variables = [clause.variable for clause in _clauses(rule)]
    return len(connectives(rule.condition)) <= 1 and len(set(variables)) == len(variables)


def _rule(rule: Rule, controller: Controller, target: Destination) -> str:
    clauses = {clause.variable: clause for clause in _clauses(rule)}
    conclusions = {part.variable: part for part in rule.conclusions}
    if clauses.keys() - {variable.name for variable in controller.inputs}:
        target.refuse("an output in a condition", rule.span)
    inputs = (_index(clauses.get(v.name), v, rule, target) for v in controller.inputs)
    outputs = (_index(conclusions.get(v.name), v, rule, target) for v in controller.outputs)
    connective = 2 if isinstance(rule.condition, Or) else 1
    return f"{' '.join(inputs)}, {' '.join(outputs)} ({number(rule.weight)}) : {connective}"


def _index(clause: Is | None, variable: Variable, rule: Rule, target: Destination) -> str:
    if clause is None or (clause.hedges == (Hedge.ANY,) and not isinstance(rule.condition, Or)):
        return "0"
    negated = clause.hedges[:1] == (Hedge.NOT,) and not isinstance(variable, Output)
    if (code := _CODES.get(clause.hedges[negated:])) is None:
        words = " ".join(hedge.name.lower() for hedge in clause.hedges)
        target.refuse(f'"{words}" before a term of {variable.name}', rule.span)
    elif code:
        target.notes.append("hedges are written as fuzzylite reads them; MATLAB has none")
    index, listed = 0, _listed(variable)
    for term in (term for term in variable.terms if term.name == clause.term):
        if term in listed:
            index = listed.index(term) + 1
        else:
            index, negated = [other.shape for other in listed].index(_upright(term)) + 1, True
    return f"{'-' * negated}{index}{f'.{code:02}' if code else ''}"
