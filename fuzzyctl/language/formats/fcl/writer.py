"""Writes controllers as FCL that reads back with the same outputs."""

import re
from dataclasses import replace

from fuzzyctl.fuzzy.controller import Controller, Defuzzifier, Output, Term, Variable
from fuzzyctl.fuzzy.operators import S_NORMS, Operator
from fuzzyctl.fuzzy.shapes import Formula
from fuzzyctl.language.analysis.formulas import linear
from fuzzyctl.language.formats.fcl.formatter import format_text
from fuzzyctl.language.formats.fcl.rules import rule_blocks
from fuzzyctl.language.formats.rewriting import method_by_position, pooled_by_or, renamed
from fuzzyctl.language.formats.targets import Destination, combining
from fuzzyctl.language.formats.terms import coefficients, formula_text, shape_text
from fuzzyctl.language.spellings import (
    FCL_METHODS,
    FUNCTIONS,
    FUZZYLITE,
    IEC,
    JFUZZYLOGIC,
    OPERATORS,
    OTHER_TERMS,
    SHAPES,
)
from fuzzyctl.language.syntax.keywords import BLOCKS, CONNECTIVES, HEDGES, STARTERS, TYPES
from fuzzyctl.language.syntax.tokens import is_name
from fuzzyctl.language.wording import method_noun, method_word, number, shape_noun

_AMBIGUOUS = {*CONNECTIVES, "IS", "IF", "ANY", "INF", "INFINITY", "NAN", *BLOCKS, *BLOCKS.values()}
_STANDARD = {*_AMBIGUOUS, *STARTERS, *TYPES, *FCL_METHODS, *OPERATORS[IEC], "NOT", "NC"}
_RESERVED = {
    IEC: _STANDARD,
    JFUZZYLOGIC: {
        *_STANDARD,
        *OPERATORS[JFUZZYLOGIC],
        *OTHER_TERMS[:2],
        *map(str.upper, FUNCTIONS),
        *(shape.word for shape in SHAPES if shape.tool == JFUZZYLOGIC),
    },
    FUZZYLITE: {*_AMBIGUOUS, *HEDGES},
}
# fuzzylite takes these for functions, even in a rule.
_FUZZYLITE_FUNCTIONS = {
    *FUNCTIONS,
    "acosh",
    "asinh",
    "atanh",
    "log1p",
    "gt",
    "ge",
    "eq",
    "neq",
    "le",
    "lt",
}
_JFUZZYLOGIC_ACCUMULATIONS = (Operator.MAX, Operator.BSUM, Operator.ASUM, Operator.SUM)
_STANDARD_ACCUMULATIONS = (Operator.MAX, Operator.BSUM, Operator.NSUM)


def write_fcl(controllers: list[Controller], target: Destination) -> str:
    """The text, which is worthless if `target.refusals` then holds anything."""
    lines = [f"// dialect: {target.dialect.name}", ""]
    for controller in controllers:
        lines += _function_block(controller, target)
    return "" if target.refusals else format_text("\n".join(lines))


def is_reserved(name: str) -> bool:
    """Whether a name could be taken for a keyword, here or by a reader of the standard."""
    return name.upper() in _STANDARD or name.upper() in HEDGES


def _is_fit(name: str, target: Destination) -> bool:
    if not target.strict:
        return is_name(name) and name.upper() not in _AMBIGUOUS
    # Letters outside ASCII count as fit here, so that they are refused rather than mangled.
    is_plain = re.fullmatch(r"(?![0-9])(?:\w|[^\x00-\x7f])+", name) and is_name(name)
    if target.is_for(FUZZYLITE) and name in _FUZZYLITE_FUNCTIONS - {"ln"}:
        return False
    return bool(is_plain) and name.upper() not in _RESERVED[target.dialect.name]


def fitted(controller: Controller, target: Destination) -> tuple[Controller, dict[str, Operator]]:
    """The same controller with names and rules that the target takes, and each output's ACCU."""
    controller = renamed(controller, lambda name: _is_fit(name, target), target.notes)
    for variable in (*controller.inputs, *controller.outputs):
        named: list[Variable | Term] = [variable, *variable.terms]
        for thing in named:
            if target.strict and not thing.name.isascii():
                target.refuse(f"the name {thing.name}, which is not ASCII", thing.span)
    accumulations = {}
    for output in controller.outputs:
        if (operator := _accumulation(output, controller, target)) is None:
            merged = pooled_by_or(controller, output)
            if (operator := _accumulation(output, merged, target)) is None:
                how = combining(output, controller)
                target.refuse(f"how the rules for {output.name} combine: {how}", output.span)
            controller = merged
        accumulations[output.name] = operator or Operator.MAX
    return controller, accumulations


def _function_block(controller: Controller, target: Destination) -> list[str]:
    controller, accumulations = fitted(controller, target)
    in_blocks = target.dialect.name != FUZZYLITE and (
        target.strict or len(set(accumulations.values())) == 1
    )
    name = re.sub(r"\W", "_", controller.name, flags=re.ASCII) or "controller"
    lines = [f"FUNCTION_BLOCK {name if _is_fit(name, target) else f'_{name}'}", "VAR_INPUT"]
    lines += [_declaration(variable, target) for variable in controller.inputs]
    lines += [
        "END_VAR",
        "VAR_OUTPUT",
        *(f"{o.name} : REAL;" for o in controller.outputs),
        "END_VAR",
    ]
    for variable in controller.inputs:
        lines.append(f"FUZZIFY {variable.name}")
        lines += [] if target.is_for(IEC, JFUZZYLOGIC) else _range(variable)
        lines += [*_terms(variable, controller, target), "END_FUZZIFY"]
    for output in controller.outputs:
        lines += [f"DEFUZZIFY {output.name}", *_terms(output, controller, target)]
        lines.append(f"METHOD : {_method(output, target)};")
        lines += [] if in_blocks else [f"ACCU : {target.word_for(accumulations[output.name])};"]
        lines += [*_default(output, target), *_range(output), "END_DEFUZZIFY"]
    lines += rule_blocks(controller, target, accumulations if in_blocks else {})
    return [*lines, "END_FUNCTION_BLOCK"]


def _accumulation(output: Output, controller: Controller, target: Destination) -> Operator | None:
    """The ACCU under which the target's dialect combines the output's rules as they are now."""
    dialect, wanted = target.dialect, combining(output, controller)
    for operator in (output.accumulation, *S_NORMS):
        if (
            target.word_for(operator) is None
            or (target.is_for(IEC) and operator not in _STANDARD_ACCUMULATIONS)
            or (target.is_for(JFUZZYLOGIC) and operator not in _JFUZZYLOGIC_ACCUMULATIONS)
        ):
            continue
        meant = dialect.normalised_sum if operator == Operator.NSUM else operator
        read_back = replace(output, accumulation=meant, pooling=dialect.pooling)
        if combining(read_back, controller) == wanted:
            return operator
    return None


def _declaration(variable: Variable, target: Destination) -> str:
    """Only fuzzylite has a range inside FUZZIFY."""
    declaration = f"{variable.name} : REAL;"
    if target.is_for(IEC):
        return f"{declaration} (* RANGE({number(variable.low)} .. {number(variable.high)}) *)"
    ranges = _range(variable) if target.is_for(JFUZZYLOGIC) else []
    return " ".join([declaration, *ranges])


def _range(variable: Variable) -> list[str]:
    return [f"RANGE := ({number(variable.low)} .. {number(variable.high)});"]


def _terms(variable: Variable, controller: Controller, target: Destination) -> list[str]:
    has_lock = target.only(FUZZYLITE) if isinstance(variable, Output) else not target.strict
    if variable.clamped and not has_lock:
        target.refuse(f"the lock on the range of {variable.name}", variable.span)
    bodies = {term.name: term_body(term, variable, controller, target) for term in variable.terms}
    lines = [f"TERM {name} := {body};" for name, body in bodies.items()]
    return lines + ["LOCK : RANGE;"] * variable.clamped


def term_body(term: Term, variable: Variable, controller: Controller, target: Destination) -> str:
    """What follows `:=`."""
    shape, where = term.shape, f"{term.name} of {variable.name}"
    if not isinstance(shape, Formula):
        text = shape_text(shape, target, isinstance(variable, Output))
        if text is None:
            target.refuse(f"the {shape_noun(shape)} {where}", term.span)
        among_formulas = target.is_for(JFUZZYLOGIC) and _has_formulas(variable)
        if among_formulas and shape.parameters[1:] != (1.0,):
            target.refuse(f"the singletons {where} beside formulas", term.span)
        return f"FUNCTION {text}" if among_formulas else str(text)
    inputs = [known.name for known in controller.inputs]
    numbers = coefficients(shape, inputs) if target.dialect.name == FUZZYLITE else None
    if numbers and linear(dict(zip(inputs, numbers, strict=False)), numbers[-1]) == shape:
        return " ".join(["Linear", *map(number, numbers)])
    text, lacking = formula_text(shape, target)
    for name in lacking:
        target.refuse(f"the function {name}", term.span)
    if target.is_for(IEC):
        target.refuse(f"the formula {where}", term.span)
    return f"{'Function' if target.dialect.name == FUZZYLITE else 'FUNCTION'} {text}"


def _has_formulas(variable: Variable) -> bool:
    return any(isinstance(term.shape, Formula) for term in variable.terms)


def _method(output: Output, target: Destination) -> str:
    output = replace(output, method=method_by_position(output)) if target.strict else output
    word = method_word(output)
    if output.is_tsukamoto and not target.only(FUZZYLITE):
        target.refuse(f"the Tsukamoto output {output.name}", output.span)
    if output.is_discrete and output.method == Defuzzifier.CENTROID:
        return "COGF" if _has_formulas(output) and target.dialect.name == JFUZZYLOGIC else "COGS"
    if output.method == Defuzzifier.WEIGHTED_SUM:
        is_known = target.only(FUZZYLITE)
    elif output.method > Defuzzifier.MEAN_MAXIMUM:
        is_known = not target.strict
    elif output.is_discrete:  # other tools sample the range, and so miss singletons
        is_known = target.only(IEC) and not (target.strict and word == "MM")
    else:
        is_known = word != "MM" or not target.is_for(IEC)
    if not is_known:
        target.refuse(method_noun(output), output.span)
    return word


def _default(output: Output, target: Destination) -> list[str]:
    values = [] if output.default is None else [number(output.default)]
    if target.dialect.name == FUZZYLITE:
        values = values or ["nan"]
    values += ["NC"] * output.keeps_value
    if values[1:] and not target.only(FUZZYLITE):
        target.refuse(f"both a default and NC for {output.name}", output.span)
    return [f"DEFAULT := {' | '.join(values)};"] if values else []
