"""Writes a fit as a rule file in standard FCL, with comments that help a person to read it."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.language.formats.fcl.formatter import format_text
from fuzzyctl.language.wording import number
from fuzzyctl.learning.fitting import Fit
from fuzzyctl.learning.model import Clause, Premise
from fuzzyctl.learning.naming import conclusion_names, distinct_names, group_names, term_names
from fuzzyctl.learning.partitions import term_degrees
from fuzzyctl.learning.problem import Dataset
from fuzzyctl.learning.simplifying import round_to, rounded_numbers
from fuzzyctl.samples.categories import Codes, as_literal, code_comments
from fuzzyctl.samples.names import identifier
from fuzzyctl.tables.numbers import is_number

STRENGTH = "A rule's strength is its weight, after WITH, times the degrees of its conditions."
AVERAGE = "The result is the average of the rules' conclusions, weighted by strength."
VOTE = "Each rule votes with its strength, and the class with the most votes wins."
SUPPORT = "Each rule is supported by the rows that meet its conditions, counted by their degree."


@dataclass(frozen=True)
class Names:
    """What the rule file calls the parts of a dataset."""

    inputs: Sequence[str]
    output: str
    headers: Mapping[str, str] = field(default_factory=dict)  # by name, where there was a table
    categories: Mapping[str, Sequence[str]] = field(default_factory=dict)  # and classes, if text
    class_values: Sequence[float] = ()  # of classes that are numbers


@dataclass(frozen=True)
class _Variable:
    name: str
    low: float
    high: float
    terms: dict[int, tuple[str, str]]  # the name and definition of each that a rule uses
    codes: Codes = field(default_factory=dict)

    def lines(self) -> list[str]:
        return [
            *code_comments(self.name, self.codes),
            f"RANGE := ({number(self.low)} .. {number(self.high)});",
            *(f"TERM {name} := {definition};" for name, definition in self.terms.values()),
        ]


def rule_file(fit: Fit | None, data: Dataset, names: Names, origin: str) -> str:
    """`origin` says where the rows came from. Without a fit, there is only a default."""
    weights, conclusions = rounded_numbers(fit) if fit else (np.empty(0), np.empty(0))
    levels, level_of = np.unique(conclusions, return_inverse=True)
    output, default = (_classes if data.classes else _numeric_output)(levels, data, names)
    if fit is None:
        column = data.inputs[0]
        inputs = {0: _Variable(names.inputs[0], float(column.min()), float(column.max()), {})}
    else:
        inputs = {input: _input(fit, input, data, names) for input in fit.model.inputs}

    def clause_text(clause: Clause) -> str:
        variable = inputs[clause.input]
        return f"{variable.name} IS {'NOT ' * clause.negated}{variable.terms[clause.term][0]}"

    rules = []
    if fit:
        shares = (fit.inference.strengths / fit.inference.total).sum(axis=1)
        for count, rule in enumerate(np.argsort(-shares, kind="stable"), 1):
            premise, term = fit.model.premises[rule], output.terms[level_of[rule]][0]
            weight = "" if weights[rule] == 1 else f" WITH {number(float(weights[rule]))}"
            rules.append(
                f"RULE {count} : IF {' AND '.join(map(clause_text, premise))} "
                f"THEN {output.name} IS {term}{weight}; "
                f"// {_support(_truth(fit, premise, data), data, conclusions[rule], term)}"
            )
    lines = [
        "// dialect: iec",
        f"// Rules for {output.name}, learned by fuzzyctl from {origin}.",
        f"// {STRENGTH}",
        f"// {VOTE if data.classes else AVERAGE}",
        "",
        f"FUNCTION_BLOCK {identifier(f'{output.name} rules')}",
        "VAR_INPUT",
        *(_declaration(v.name, names) for v in inputs.values()),
        "END_VAR",
        "VAR_OUTPUT",
        _declaration(output.name, names),
        "END_VAR",
    ]
    for variable in inputs.values():
        lines += [f"FUZZIFY {variable.name}", *variable.lines(), "END_FUZZIFY"]
    lines += [f"DEFUZZIFY {output.name}", *output.lines()]
    lines += [f"METHOD : {'LM' if data.classes else 'COGS'};", f"DEFAULT := {number(default)};"]
    lines += ["END_DEFUZZIFY", "RULEBLOCK learned", "AND : PROD;", "ACT : PROD;", "ACCU : NSUM;"]
    lines += ["", f"// {SUPPORT}", *rules] if rules else []
    return format_text("\n".join([*lines, "END_RULEBLOCK", "END_FUNCTION_BLOCK"]))


def _declaration(name: str, names: Names) -> str:
    header = names.headers.get(name, name)
    return f"{name} : REAL;" + (f" // the column {as_literal(header)}" if header != name else "")


def _input(fit: Fit, input: int, data: Dataset, names: Names) -> _Variable:
    name, groups = names.inputs[input], fit.problem.scales[input].groups
    used = {c.term for premise in fit.model.premises for c in premise if c.input == input}
    codes: dict[str, float] = {}
    if groups is None:
        corners = fit.model.corners(input, fit.problem.scales)
        terms = term_names(corners, data.inputs[input], used)
        low, high = _range(np.concatenate([data.inputs[input], corners]))
    else:  # each group's categories get neighbouring codes, so that one term spans them
        texts = names.categories[name]
        members = [list(itertools.compress(texts, groups == g)) for g in np.unique(groups)]
        ordered = [text for group in members for text in group]
        codes = {text: float(code) for code, text in enumerate(ordered, 1)}
        last_codes = np.cumsum([len(group) for group in members[:-1]], dtype=float)
        corners = np.column_stack([last_codes, last_codes + 1]).ravel()
        terms, low, high = group_names(members), 1.0, float(len(codes))
    defined = {term: (terms[term], " ".join(_points(corners, term))) for term in sorted(used)}
    return _Variable(name, low, high, defined, codes)


def _points(corners: Floats, term: int) -> Iterator[str]:
    """An outer term keeps its degree of 1 beyond its last point."""
    places = zip(range(2 * term - 2, 2 * term + 2), (0, 1, 1, 0), strict=True)
    points = ((float(corners[at]), degree) for at, degree in places if 0 <= at < len(corners))
    return (f"({number(x)}, {degree})" for x, degree in dict.fromkeys(points))


def _range(values: Floats) -> tuple[float, float]:
    """Round numbers that hold all values."""
    low, high = float(values.min()), float(values.max())
    digits = 1 - math.floor(math.log10(high - low or 1.0))
    step, below, above = 10.0**-digits, round(low, digits), round(high, digits)
    below, above = below - step * (below > low), above + step * (above < high)
    return min(round(below, digits) + 0.0, low), max(round(above, digits) + 0.0, high)


def _numeric_output(levels: Floats, data: Dataset, names: Names) -> tuple[_Variable, float]:
    words = conclusion_names(levels, data.output) if len(levels) else []
    terms = {at: (word, number(float(levels[at]))) for at, word in enumerate(words)}
    low, high = _range(np.concatenate([data.output, levels]))
    mean = round_to(float(data.output.mean()), float(data.output.std()), 3)
    return _Variable(names.output, low, high, terms), mean


def _classes(levels: Floats, data: Dataset, names: Names) -> tuple[_Variable, float]:
    """The default is the commonest class."""
    texts = names.categories.get(names.output, ())
    values = list(names.class_values) or [float(code) for code in range(1, data.classes + 1)]
    words = distinct_names(
        f"class {text}" if is_number(text) else text for text in texts or map(number, values)
    )
    terms = {at: (words[int(c)], number(values[int(c)])) for at, c in enumerate(levels)}
    codes = dict(zip(texts, values, strict=False))
    commonest = int(np.bincount(data.output.astype(int)).argmax())
    return _Variable(names.output, *_range(np.array(values)), terms, codes), values[commonest]


def _truth(fit: Fit, premise: Premise, data: Dataset) -> Floats:
    """The degree to which each row meets a premise."""
    truth, scales = np.ones(len(data)), fit.problem.scales
    for input, term, negated, _ in premise:
        values = scales[input].values(data.inputs[input])
        degrees = term_degrees(values, fit.model.corners(input, scales))[term]
        truth *= 1 - degrees if negated else degrees
    return truth


def _support(truth: Floats, data: Dataset, conclusion: float, term: str) -> str:
    if not (rows := round(float(truth.sum()))):
        return "0 rows"
    counted = f"{rows} row{'s' * (rows != 1)}"
    if data.classes:
        return f"{counted}, {np.average(data.output == conclusion, weights=truth):.0%} {term}"
    mean = round_to(float(np.average(data.output, weights=truth)), float(data.output.std()), 2)
    return f"{counted}, mean {number(mean)}"
