"""Writes a controller as a C source file and its header."""

import re
from collections.abc import Iterator

from fuzzyctl import __version__
from fuzzyctl.errors import InputError, listing
from fuzzyctl.fuzzy.controller import Controller, Defuzzifier, Output, Variable
from fuzzyctl.language.diagnostics import quote
from fuzzyctl.language.formats.c.levels import Levels, plan_levels
from fuzzyctl.language.formats.c.outputs import CURVED, SAMPLED, OutputWriter, kind_of
from fuzzyctl.language.formats.c.rules import RuleWriter
from fuzzyctl.language.formats.c.terms import Terms
from fuzzyctl.language.formats.c.text import (
    INDENT,
    comment,
    commented_rows,
    constant,
    function,
    remark,
    statement,
    without_comments,
    word,
)
from fuzzyctl.language.formats.c.unit import HELPERS, Unit
from fuzzyctl.language.formats.targets import Destination
from fuzzyctl.language.wording import number

CURVE_ERROR = 1e-6  # of an output's range
_LARGEST_FLOAT = 1e30  # leaves room for sums and products below float's own limit
_NOT_IN_INCLUDE = re.compile(r"""["'\\]|\?\?""")
_INCLUDED = ("math", "inttypes", "stddef", "stdint")  # by the source, on some processor


def write_c(controller: Controller, target: Destination) -> str:
    """The source. The header goes to `target.companions`."""
    stem = target.stem or "controller"
    unit = Unit(_prefix(stem, target))
    unit.add_library(HELPERS, "basics", MACRO=unit.macro)
    unit.add_library(HELPERS, "shapes")
    terms = Terms(controller, unit)
    levels = {output.name: plan_levels(controller, output, terms) for output in controller.outputs}
    if controller.rules:
        RuleWriter(controller, terms, levels).write()
    code = "\n".join(unit.lines(_evaluate(controller, terms, levels)))
    target.companions[".h"] = "\n".join([*_header(controller, stem, terms, levels), ""])
    lines = [*comment(f"{stem}.c: {_origin(controller)} {stem}.h says how to call it."), ""]
    lines += [f'#include "{stem}.h"', "", "#include <math.h>", ""]
    lines += [*_float_limit(code, unit, target), f"typedef {unit.prefix}_real real;", ""]
    return "\n".join([*lines, code, ""])


def _prefix(stem: str, target: Destination) -> str:
    if _NOT_IN_INCLUDE.search(stem) or not stem.isprintable():
        hint = "choose a name without quotes, backslashes or ??"
        raise InputError(
            f"{quote(ascii(stem)[1:-1])}: C cannot include a header of this name; {hint}"
        )
    if stem.lower() in _INCLUDED:
        target.notes.append(f"keep {stem}.h off the include path, where it would hide C's own")
    is_fit = re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", stem)
    prefix = stem if is_fit else word(stem)
    if not prefix[:1].isalpha():
        prefix = f"fuzzy_{prefix}".removesuffix("_")
    if prefix != stem:
        target.notes.append(f"{quote(stem)} is no name in C, so the function is {prefix}_evaluate")
    return prefix


def _origin(controller: Controller) -> str:
    name = f' "{controller.name}"' if controller.name else ""
    return f"the fuzzy controller{name}, written by fuzzyctl {__version__}."


def _float_limit(code: str, unit: Unit, target: Destination) -> list[str]:
    written = re.findall(r"\b\d[\d.]*e\+\d+", without_comments(code))
    if not (large := [text for text in written if float(text) > _LARGEST_FLOAT]):
        return []
    target.notes.append(f"the number {large[0]} is too large for float, so the C needs double")
    condition = f"#if defined({unit.macro}_FLOAT) || defined(__AVR__)"
    return [condition, f'#error "{large[0]} is too large for float"', "#endif", ""]


def _evaluate(controller: Controller, terms: Terms, levels: dict[str, Levels]) -> str:
    unit, fired = terms.unit, [own for own in levels.values() if own.items]
    is_clamped = bool(fired) and any(variable.clamped for variable in controller.inputs)
    inputs = "clamped" if is_clamped else "inputs"
    body = [f"{INDENT}real {own.array}[{own.count}] = {{0}};" for own in fired]
    if is_clamped:
        body += [f"{INDENT}real clamped[{unit.macro}_INPUTS];", ""]
        for variable in controller.inputs:
            index = terms.index[variable.name]
            body += statement(f"clamped[{index}] = {_clamped(variable, f'inputs[{index}]')};")
    if fired:
        body += ["", f"{INDENT}if (are_finite(inputs, {unit.macro}_INPUTS)) {{"]
        body += statement(f"fire_rules({', '.join([inputs, *(own.array for own in fired)])});", 2)
        body.append(f"{INDENT}}}")
    writer = OutputWriter(terms, list(levels.values()))
    for output in controller.outputs_in_order():
        otherwise = "NAN" if output.keeps_value else constant(output.fallback)
        value = _clamped(output, writer.defuzzified(levels[output.name], inputs, otherwise))
        body += _output_value(output, value, terms)
    body.append("")
    for output in controller.outputs:
        body += statement(f"outputs[{terms.index[output.name]}] = {terms.name[output.name]};")
    parameters = {"inputs": f"const {unit.prefix}_real *", "outputs": f"{unit.prefix}_real *"}
    return function(f"{unit.prefix}_evaluate", parameters, body, "void")


def _clamped(variable: Variable, value: str) -> str:
    limits = f"{constant(variable.low)}, {constant(variable.high)}"
    return f"clamp({value}, {limits})" if variable.clamped else value


def _output_value(output: Output, value: str, terms: Terms) -> list[str]:
    name = terms.name[output.name]
    if not output.keeps_value:
        return statement(f"const real {name} = {value};")
    kept = f"outputs[{terms.index[output.name]}]"
    if output.default is not None:
        kept = f"isnan({kept}) ? {_clamped(output, constant(output.default))} : {kept}"
    lines = [
        *statement(f"real {name} = {value};"),
        f"{INDENT}if (isnan({name})) {{ {remark('no change')}",
    ]
    return [*lines, *statement(f"{name} = {kept};", 2), f"{INDENT}}}"]


def _header(
    controller: Controller, stem: str, terms: Terms, levels: dict[str, Levels]
) -> Iterator[str]:
    prefix, macro = terms.unit.prefix, terms.unit.macro
    yield from comment(f"{stem}.h: {_origin(controller)}", *_accuracy(list(levels.values())))
    yield from ("", f"#ifndef {macro}_H", f"#define {macro}_H", "")
    yield from ("#ifdef __cplusplus", 'extern "C" {', "#endif", "")
    yield from comment(
        f"For float, define {macro}_FLOAT here, or for every file that includes this."
    )
    yield from (f"#ifdef {macro}_FLOAT", f"typedef float {prefix}_real;", "#else")
    yield from (f"typedef double {prefix}_real;", "#endif", "")
    for role, variables in (("inputs", controller.inputs), ("outputs", controller.outputs)):
        yield from (*comment(f"Where each of the {role} is, and their number."), "enum {")
        yield from commented_rows((terms.index[v.name], _described(v)) for v in variables)
        yield from (f"{INDENT}{macro}_{role.upper()}", "};", "")
    yield from comment(
        "Computes the outputs from the inputs. It keeps no state and allocates nothing, so several "
        "threads or interrupts may call it at once. If an input is NaN or infinite, no rule fires."
    )
    yield from statement(
        f"void {prefix}_evaluate(const {prefix}_real *inputs, {prefix}_real *outputs);", 0
    )
    yield from ("", "#ifdef __cplusplus", "}", "#endif", "", "#endif")


def _described(variable: Variable) -> str:
    limits = f"{'clamped to ' * variable.clamped}{number(variable.low)} .. {number(variable.high)}"
    if not isinstance(variable, Output):
        return f"{variable.name}: {limits}"
    default = "NaN" if variable.default is None else number(variable.default)
    if variable.keeps_value:
        default = "left as it was, so set it first" + f"; NaN becomes {default}" * (
            default != "NaN"
        )
    return f"{variable.result_name}: {limits}. Where no rule fires, it is {default}."


def _accuracy(every: list[Levels]) -> Iterator[str]:
    areas = [own for own in every if own.items and not own.output.is_discrete]
    curved, sampled = ([o.output for o in areas if kind_of(o) == k] for k in (CURVED, SAMPLED))

    def names(outputs: list[Output]) -> str:
        return listing((output.result_name for output in outputs), "and")

    if curved:
        error = f"at most {CURVE_ERROR:g} of the range, in double"
        yield f"Curves are integrated for {names(curved)}. The error is {error}."
    if sampled:
        points = f"{sampled[0].samples} evenly spaced points"
        yield f"As in MATLAB, only {points} count for {names(sampled)}."
    if len(curved) + len(sampled) < len(every):
        yield f"The {'other ' * bool(curved or sampled)}outputs are exact but for rounding."
    if any(output.method > Defuzzifier.BISECTOR for output in curved + sampled):
        yield "The exception is a maximum so flat that rounding decides where it is."
