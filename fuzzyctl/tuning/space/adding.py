"""Gives a rule file new inputs and outputs, with rules that at first change nothing."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from fuzzyctl.errors import InputError
from fuzzyctl.fuzzy.controller import Output
from fuzzyctl.language.analysis.tables import axes as table_axes
from fuzzyctl.language.diagnostics import Source, width
from fuzzyctl.language.edits import Edit, decimal, edited, removal
from fuzzyctl.language.formats.fcl.formatter import INDENT
from fuzzyctl.language.loading import RuleFile, syntax_of
from fuzzyctl.language.syntax import tree
from fuzzyctl.language.syntax.keywords import NO_RULE
from fuzzyctl.tuning.space.start import stating_dialect

_TERMS = ("VL", "L", "M", "H", "VH")
_INPUT_TERMS = ("L", "M", "H")


class _Axis(NamedTuple):
    """An input, as the rows or the columns of a table."""

    name: str
    terms: tuple[str, ...]


class NewOutput(NamedTuple):
    name: str
    low: float
    high: float
    usual: float  # its value while no rule sets it, or the mean of such values
    is_neutral: bool  # whether rules that conclude `usual` change nothing in any case


class Additions(NamedTuple):
    inputs: list[str]  # each from 0 to 1
    outputs: list[NewOutput]


def with_additions(rules: RuleFile, additions: Additions) -> RuleFile:
    """New outputs read the new inputs, or else those of the file's first table."""
    if not (additions.inputs or additions.outputs):
        return rules
    present = {v.name.upper() for v in (*rules.controller.inputs, *rules.controller.outputs)}
    for name in present.intersection([*additions.inputs, *(o.name for o in additions.outputs)]):
        raise InputError(f"{rules.name}: already has {name}, so it cannot be added")
    usual = _usual_axes(rules)
    new = [_Axis(name, _INPUT_TERMS) for name in additions.inputs]
    if not (new or usual):
        raise InputError(f"{rules.name}: no input has terms, so no rules can be added")
    outputs = rules.controller.outputs
    for axis in new:
        rules = _with_input(rules, [axis, *usual[-1:]], outputs)
    for output in additions.outputs:
        rules = _with_output(rules, output, [*new, *usual[-1:]][:2] if new else usual)
    return rules


def without_spare_terms(rules: RuleFile, added: Collection[str]) -> RuleFile:
    """An added output's terms were only choices for the tuner, so those it did not take go."""
    used = {(c.variable, c.term) for rule in rules.controller.rules for c in rule.conclusions}
    variables = syntax_of(rules).names.variables
    edits = [
        removal(rules.text, term.span)
        for output in {variable for variable, _ in used if variable in added}
        for name, term in variables[output].terms.items()
        if (output, name) not in used
    ]
    return rules.with_text(edited(rules.text, edits)) if edits else rules


def _with_input(rules: RuleFile, axes: list[_Axis], outputs: Sequence[Output]) -> RuleFile:
    """Each output gets a table over the new input, the first of `axes`, with no rules yet."""
    name = axes[0].name
    terms = [
        f"FUZZIFY {name}",
        f"{INDENT}RANGE := (0 .. 1);",
        f"{INDENT}TERM L := (0, 1) (0.5, 0);",
        f"{INDENT}TERM M := (0, 0) (0.5, 1) (1, 0);",
        f"{INDENT}TERM H := (0.5, 0) (1, 1);",
        "END_FUZZIFY",
    ]
    body = ["AND : MIN;"]
    for output in (output for output in outputs if output.terms):
        body += ["", *_rules(output.name, axes, None, output.terms[0].name)]
    return _extended(rules, "VAR_INPUT", name, terms, _rule_block(f"read_{name}", body))


def _with_output(rules: RuleFile, new: NewOutput, axes: list[_Axis]) -> RuleFile:
    """Without a neutral value, the new table starts with no rules.

    The terms are singletons, since no centroid of an area reaches the end of a range, where the
    neutral value may lie.
    """
    values, neutral = _values(new.low, new.high, new.usual)
    terms = [
        f"DEFUZZIFY {new.name}",
        f"{INDENT}RANGE := ({new.low:g} .. {new.high:g});",
        *(f"{INDENT}TERM {t:2} := {decimal(v, 6)};" for t, v in zip(_TERMS, values, strict=True)),
        f"{INDENT}METHOD : COGS;",
        f"{INDENT}DEFAULT := NC;",
        "END_DEFUZZIFY",
    ]
    body = ["AND : MIN;", "ACCU : MAX;", ""]
    body += _rules(new.name, axes, neutral if new.is_neutral else None, "M")
    return _extended(rules, "VAR_OUTPUT", new.name, terms, _rule_block(f"set_{new.name}", body))


def _rule_block(name: str, body: list[str]) -> list[str]:
    return [f"RULEBLOCK {name}", *(line and INDENT + line for line in body), "END_RULEBLOCK"]


def _extended(
    rules: RuleFile, section: str, name: str, terms: list[str], rule_block: list[str]
) -> RuleFile:
    """The file with a variable declared in `section`, its terms, and a rule block."""
    block = syntax_of(rules).block
    declarations = block.blocks(section)
    if declarations and (others := declarations[-1].statements):
        declared = _after(rules, others[-1].span[1], [f"{INDENT}{name} : REAL;"])
    else:
        terms = [section, f"{INDENT}{name} : REAL;", "END_VAR", "", *terms]
        declared = Edit((0, 0), "")
    terms_end = max(inner.closing[1] for inner in block.blocks("FUZZIFY", "DEFUZZIFY"))
    rules_end = max([terms_end, *(inner.closing[1] for inner in block.blocks("RULEBLOCK"))])
    if section == "VAR_INPUT":
        terms_end = max((inner.closing[1] for inner in block.blocks("FUZZIFY")), default=terms_end)
    # From the end backwards, so that no insertion moves the place of the next.
    edits = [
        declared,
        _after(rules, terms_end, ["", *terms]),
        _after(rules, rules_end, ["", *rule_block]),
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
    below = np.linspace(low, neutral, place + 1)
    above = np.linspace(neutral, high, last - place + 1)
    return [*below[:-1].round(3), neutral, *above[1:].round(3)], _TERMS[place]


def _usual_axes(rules: RuleFile) -> list[_Axis]:
    """The inputs of the file's first table, or else its first two."""
    inputs = {
        variable.name: _Axis(variable.name, tuple(term.name for term in variable.terms))
        for variable in rules.controller.inputs
        if variable.terms
    }
    for statement in syntax_of(rules).block.walk():
        if isinstance(statement, tree.Table):
            names = dict.fromkeys(word.text for word in table_axes(statement) or ())
            if names.keys() <= inputs.keys():
                return [inputs[name] for name in names]
    return list(inputs.values())[:2]


def _rules(output: str, axes: list[_Axis], term: str | None, unused_term: str) -> list[str]:
    if len(axes) == 1:
        conclusion = f"{output} IS {term}" if term else f"{output} IS {unused_term} WITH 0"
        return [
            f"RULE {number} : IF {axes[0].name} IS {each} THEN {conclusion};"
            for number, each in enumerate(axes[0].terms, 1)
        ]
    down, across = axes
    rows = [[f"{down.name} \\ {across.name}", *across.terms]]
    rows += [[each, *[term or NO_RULE] * len(across.terms)] for each in down.terms]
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
