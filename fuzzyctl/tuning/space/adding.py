"""Gives a rule file a new output, with rules that at first change nothing."""

import re
from typing import NamedTuple

import numpy as np

from fuzzyctl.errors import InputError
from fuzzyctl.fuzzy.controller import Variable
from fuzzyctl.language.analysis.tables import axes
from fuzzyctl.language.diagnostics import Source, width
from fuzzyctl.language.edits import Edit, decimal, edited
from fuzzyctl.language.formats.fcl.formatter import INDENT
from fuzzyctl.language.loading import RuleFile, syntax_of
from fuzzyctl.language.syntax import tree
from fuzzyctl.language.syntax.keywords import NO_RULE
from fuzzyctl.tuning.space.start import stating_dialect

_TERMS = ("VL", "L", "M", "H", "VH")


class NewOutput(NamedTuple):
    name: str
    low: float
    high: float
    usual: float  # its value while no rule sets it, or the mean of such values
    is_neutral: bool  # whether rules that conclude `usual` change nothing in any case


def with_output(rules: RuleFile, new: NewOutput) -> RuleFile:
    """Without a neutral value, the new table starts with no rules.

    The terms are singletons, since no centroid of an area reaches the end of a range, where the
    neutral value may lie.
    """
    name = new.name
    if any(output.name.upper() == name for output in rules.controller.outputs):
        raise InputError(f"{rules.name}: already has the output {name}, so it cannot be added")
    block = syntax_of(rules).block
    values, neutral = _values(new.low, new.high, new.usual)
    terms = [
        f"DEFUZZIFY {name}",
        f"{INDENT}RANGE := ({new.low:g} .. {new.high:g});",
        *(f"{INDENT}TERM {t:2} := {decimal(v, 6)};" for t, v in zip(_TERMS, values, strict=True)),
        f"{INDENT}METHOD : COGS;",
        f"{INDENT}DEFAULT := NC;",
        "END_DEFUZZIFY",
    ]
    body = _rules(name, _inputs(rules), neutral if new.is_neutral else None)
    lines = ("AND : MIN;", "ACCU : MAX;", "", *body)
    rule_block = [f"RULEBLOCK set_{name}", *(line and INDENT + line for line in lines)]

    declarations = block.blocks("VAR_OUTPUT")
    if declarations and (others := declarations[-1].statements):
        declared = _after(rules, others[-1].span[1], [f"{INDENT}{name} : REAL;"])
    else:
        terms = ["VAR_OUTPUT", f"{INDENT}{name} : REAL;", "END_VAR", "", *terms]
        declared = Edit((0, 0), "")
    terms_end = max(inner.closing[1] for inner in block.blocks("FUZZIFY", "DEFUZZIFY"))
    rules_end = max([terms_end, *(inner.closing[1] for inner in block.blocks("RULEBLOCK"))])
    # From the end backwards, so that no insertion moves the place of the next.
    edits = [
        declared,
        _after(rules, terms_end, ["", *terms]),
        _after(rules, rules_end, ["", *rule_block, "END_RULEBLOCK"]),
    ]
    text = rules.text
    for edit in sorted(edits, key=lambda edit: edit.span)[::-1]:
        text = edited(text, [edit])
    # Tools differ on how singletons accumulate, so the dialect must not be left to a guess.
    return rules.with_text(stating_dialect(rules, text))


def _values(low: float, high: float, neutral: float) -> tuple[list[float], str]:
    """The terms' values, evenly spaced on either side of the neutral one, and its name."""
    last = len(_TERMS) - 1
    place = round(last * (neutral - low) / (high - low))
    if low < neutral < high:
        place = min(max(place, 1), last - 1)
    below, above = (
        np.linspace(low, neutral, place + 1),
        np.linspace(neutral, high, last - place + 1),
    )
    return [*below[:-1].round(3), neutral, *above[1:].round(3)], _TERMS[place]


def _inputs(rules: RuleFile) -> list[Variable]:
    """Those of the file's first table, or else its first two."""
    inputs = {variable.name: variable for variable in rules.controller.inputs if variable.terms}
    for statement in syntax_of(rules).block.walk():
        if isinstance(statement, tree.Table):
            names = dict.fromkeys(word.text for word in axes(statement) or ())
            if names.keys() <= inputs.keys():
                return [inputs[name] for name in names]
    if not inputs:
        raise InputError(f"{rules.name}: no input has terms, so no rules can be added")
    return list(inputs.values())[:2]


def _rules(output: str, inputs: list[Variable], term: str | None) -> list[str]:
    if len(inputs) == 1:
        conclusion = f"{output} IS {term}" if term else f"{output} IS M WITH 0"
        return [
            f"RULE {number} : IF {inputs[0].name} IS {each.name} THEN {conclusion};"
            for number, each in enumerate(inputs[0].terms, 1)
        ]
    down, across = inputs
    rows = [[f"{down.name} \\ {across.name}", *(each.name for each in across.terms)]]
    rows += [[each.name, *[term or NO_RULE] * len(across.terms)] for each in down.terms]
    sizes = [max(2, *map(width, column)) for column in zip(*rows, strict=True)]
    header, *lines = [
        "|" + "".join(f" {c}{' ' * (s - width(c))} |" for c, s in zip(row, sizes, strict=True))
        for row in rows
    ]
    ruled = "|" + "".join("-" * (size + 2) + "|" for size in sizes)
    return [f"TABLE {output}", header, ruled, *lines, "END_TABLE"]


def _after(rules: RuleFile, offset: int, lines: list[str]) -> Edit:
    """New lines after a statement, and after a comment that ends its line."""
    line_break = Source(rules.name, rules.text).line_break
    rest = re.compile(r"[ \t;]*(?:(?://|#)[^\r\n]*|\(\*[^\r\n*]*\*\)[ \t]*)?(?=[\r\n]|\Z)")
    match = rest.match(rules.text, offset)
    place = match.end() if match else offset
    return Edit((place, place), "".join(line_break + line for line in lines))
