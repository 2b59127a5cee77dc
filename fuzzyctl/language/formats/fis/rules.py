"""The rules of a `.fis` file, which are rows of numbers such as `1 -2, 3 (0.5) : 1`."""

import re
from dataclasses import replace
from typing import NamedTuple

from fuzzyctl.language.diagnostics import Report, quote, some
from fuzzyctl.language.syntax import tree
from fuzzyctl.language.syntax.tokens import NAME, NUMBER, Token, is_number

# Octave and fuzzylite write a hedge as the hundredths of a term's number.
HEDGE_CODES = {
    0: (),
    1: ("SELDOM",),
    5: ("SOMEWHAT",),
    20: ("VERY",),
    30: ("EXTREMELY",),
    40: ("VERY", "VERY"),
    99: ("ANY",),
}
_RULE = re.compile(r"([^,(]*+),([^,(]*+)\(([^)]*+)\)\s*+:\s*+([12])")
_EXAMPLE = "write inputs, outputs (weight) : 1 for AND or 2 for OR, like this: 1 2, 3 (1) : 1"


class Listed(NamedTuple):
    """A variable, with its terms by their numbers."""

    name: str
    terms: dict[int, tree.TermDefinition]
    block: tree.Block


def numbers_in(text: Token, report: Report) -> list[Token] | None:
    """The numbers of a list, or None after reporting what is no number."""
    numbers = []
    for word in re.finditer(r"[^\s,\[\]]+", text.text):
        token = Token(NUMBER, word[0], text.start + word.start(), text.start + word.end())
        if not (is_number(token.text) or token.key in ("INF", "NAN")):
            message = f"{quote(token.text)} is no number"
            report.error("bad-number", token.span, message, "write it like this: -1.5e3")
            return None
        numbers.append(token)
    return numbers


def read_rule(
    line: Token, inputs: list[Listed], outputs: list[Listed], report: Report
) -> tree.RuleStatement | None:
    if not (match := _RULE.fullmatch(line.text)):
        report.error("syntax", line.span, "this is no rule", _EXAMPLE)
        return None
    parts = []
    for group, count in ((1, len(inputs)), (2, len(outputs)), (3, 1)):
        span = line.start + match.start(group), line.start + match.end(group)
        if (numbers := numbers_in(Token(NAME, match[group], *span), report)) is None:
            return None
        if len(numbers) != count:
            message = f"expected {count} number{'s' * (count != 1)} here, not {len(numbers)}"
            report.error("wrong-count", span, message, _EXAMPLE)
            return None
        parts.append(numbers)
    operands: list[tree.Condition] = list(_clauses(parts[0], inputs, report))
    conclusions = [tree.Conclusion(c, parts[2][0]) for c in _clauses(parts[1], outputs, report)]
    if not (conclusions and inputs):
        return None
    if not operands:  # no input matters: the empty AND is 1, and the empty OR is 0
        words = [Token(NAME, word, *line.span) for word in (inputs[0].name, "NOT", "ANY")]
        operands = [tree.Clause(words[0], words[1:2] * (match[4] == "2"), words[2])]
    connective = Token(NAME, "AND" if match[4] == "1" else "OR", line.end - 1, line.end)
    chain = tree.Chain(operands, [connective] * (len(operands) - 1))
    return tree.RuleStatement(None, chain, conclusions, span=line.span)


def _clauses(numbers: list[Token], variables: list[Listed], report: Report) -> list[tree.Clause]:
    clauses = []
    for number, variable in zip(numbers, variables, strict=True):
        if number.value == 0:
            continue
        index, code = (
            divmod(round(abs(number.value) * 100), 100) if abs(number.value) < 1e9 else (0, 0)
        )
        if code not in HEDGE_CODES:
            known = f"use {some(f'.{code:02}' for code in HEDGE_CODES)}"
            report.error("unknown-hedge", number.span, f".{code:02} stands for no hedge", known)
        elif index in variable.terms or (index, code) == (0, 99):
            negated, term = number.value < 0, variable.terms.get(index)
            if negated and term and variable.block.keyword == "DEFUZZIFY":
                negated, term = False, _inverse(term, variable.block, number, report)
            hedges = ["NOT"] * negated + list(HEDGE_CODES[code])
            texts = [variable.name, *hedges] + ([term.name.text] if term else [])
            first, *middle, last = (Token(NAME, text, *number.span) for text in texts)
            clauses.append(tree.Clause(first, middle, last))
        elif not variable.block.damaged:
            message = f"{variable.name} has no term number {number.text}"
            known = f"use {some(map(str, [0, *variable.terms]))}"
            report.error("unknown-term", number.span, message, known)
    return clauses


def _inverse(
    term: tree.TermDefinition, block: tree.Block, number: Token, report: Report
) -> tree.TermDefinition:
    """In MATLAB a negative output means 1 minus the term, where FCL's NOT inverts the strength."""
    if term.shape and term.shape.key in ("CONSTANT", "LINEAR"):
        message = "a Sugeno output cannot be negated"
        report.error("unknown-term", number.span, message, "remove the minus sign")
    inverse = replace(term, name=replace(term.name, text=f"not {term.name.text}"), inverted=True)
    if inverse not in block.statements:
        block.statements.append(inverse)
    return inverse
