"""Writes a controller as fuzzylite's `.fll`."""

import re

from fuzzyctl.fuzzy.controller import Controller, Defuzzifier, Output, Term, Variable
from fuzzyctl.fuzzy.operators import Operator
from fuzzyctl.fuzzy.shapes import Formula
from fuzzyctl.language.formats.fcl.rules import group_rules
from fuzzyctl.language.formats.fcl.writer import fitted, term_body
from fuzzyctl.language.formats.rewriting import method_by_position
from fuzzyctl.language.formats.targets import Destination
from fuzzyctl.language.spellings import FCL_METHODS, FLL_METHODS, FLL_OPERATORS
from fuzzyctl.language.wording import method_noun, number, rule_text

_RESOLUTION = 1000  # fuzzylite integrates at so many points
_NAMES = {operator: name for name, operator in FLL_OPERATORS.items()}


def write_fll(controller: Controller, target: Destination) -> str:
    """The text, which is worthless if `target.refusals` then holds anything."""
    controller, accumulations = fitted(controller, target)
    lines = [f"Engine: {re.sub(r'[#]|[^ -~]', '_', controller.name) or 'controller'}"]
    for variable in controller.inputs:
        lines += [f"InputVariable: {variable.name}", *_range(variable)]
        lines += _terms(variable, controller, target)
    for output in controller.outputs:
        lines += [f"OutputVariable: {output.name}", *_range(output)]
        lines += [
            f"  aggregation: {_NAMES[accumulations[output.name]]}",
            f"  defuzzifier: {_defuzzifier(output, target)}",
            f"  default: {number(output.fallback)}",
            f"  lock-previous: {str(output.keeps_value).lower()}",
            *_terms(output, controller, target),
        ]
    blocks = group_rules(controller, target, {})
    for count, (settings, rules) in enumerate(blocks, 1):
        lines += [
            f"RuleBlock: rules{count if blocks[1:] else ''}",
            "  enabled: true",
            f"  conjunction: {_NAMES[settings.get('AND', Operator.MIN)]}",
            f"  disjunction: {_NAMES[settings.get('OR', Operator.MAX)]}",
            f"  implication: {_NAMES[settings.get('ACT', Operator.MIN)]}",
            "  activation: General",
            *(f"  rule: {rule_text(rule, str.lower, ' and ')}" for rule in rules),
        ]
    return "".join(f"{line}\n" for line in lines)


def _range(variable: Variable) -> list[str]:
    return [
        "  enabled: true",
        f"  range: {number(variable.low)} {number(variable.high)}",
        f"  lock-range: {str(variable.clamped).lower()}",
    ]


def _terms(variable: Variable, controller: Controller, target: Destination) -> list[str]:
    return [f"  term: {t.name} {_body(t, variable, controller, target)}" for t in variable.terms]


def _body(term: Term, variable: Variable, controller: Controller, target: Destination) -> str:
    """As in FCL, but that a singleton and a list of points have names too."""
    text = term_body(term, variable, controller, target)
    if isinstance(term.shape, Formula) or text[0].isalpha():
        return text
    return f"Constant {text}" if term.shape.is_discrete else f"Discrete {re.sub('[(,)]', '', text)}"


def _defuzzifier(output: Output, target: Destination) -> str:
    method = method_by_position(output)
    names = [name for name, word in FLL_METHODS.items() if FCL_METHODS[word] == method]
    if not names or (output.is_discrete and method > Defuzzifier.WEIGHTED_SUM):
        target.refuse(method_noun(output), output.span)
        return "none"
    if not output.is_discrete:
        return f"{names[0]} {_RESOLUTION}"
    return f"{names[-1]} {'Tsukamoto' if output.is_tsukamoto else 'TakagiSugeno'}"
