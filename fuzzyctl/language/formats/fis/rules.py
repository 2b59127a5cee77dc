"""The rules of a `.fis` file, which are rows of numbers such as `1 -2, 3 (0.5) : 1`."""

import re
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from fuzzyctl.fuzzy.controller import Span
from fuzzyctl.language.diagnostics import Report, some
from fuzzyctl.language.formats.lines import numbers_in, part
from fuzzyctl.language.syntax import tree
from fuzzyctl.language.syntax.outlines import Deferrer
from fuzzyctl.language.syntax.tokens import NAME, Token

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
_RULE = re.compile(r"([^,(]*+),([^,(]*+)\(([^)]*+)\)\s*+:\s*+([^\s,():]++)")
_WORD = re.compile(r"[^\s,():]+")
_WEIGHT = re.compile(r"\s*+(?:0(?:\.[0-9]++)?|1(?:\.0++)?)\s*+")
_DECIMALS = re.compile(r"[-0-9.\s]*+")
_EXAMPLE = "write inputs, outputs (weight) : 1 for AND or 2 for OR, like this: 1 2, 3 (1) : 1"


class Listed(NamedTuple):
    """A variable, with its terms by their numbers."""

    name: str
    terms: dict[int, tree.TermDefinition]
    block: tree.Block


class _Row(NamedTuple):
    inputs: list[Token]
    outputs: list[Token]
    weight: Token
    connective: Token


def row_words(text: str) -> list[str]:
    return _WORD.findall(text)


class RuleReader:
    def __init__(self, inputs: list[Listed], outputs: list[Listed], report: Report) -> None:
        self.inputs, self.outputs, self.report = inputs, outputs, report
        self.deferrer = Deferrer()
        self.blanks: dict[str, Span] = {}  # for each output, the first 0 in its column

    def rule(self, line: Token) -> tree.RuleStatement | None:
        outline, errors = self._outline(line), self.report.errors
        parse = partial(self._parse, line)
        if outline and (deferred := self.deferrer.deferred(outline, line.span, parse)):
            return deferred
        if (rule := parse()) and outline and self.report.errors == errors:
            self.deferrer.remember(rule, outline)
        return rule

    def warn_of_blank_outputs(self) -> None:
        for name, span in self.blanks.items():
            message = (
                f"this rule does not set {name}, so it has no part in its average, as in Octave"
            )
            suggestion = "MATLAB's engine counts it as concluding 0; give it a term, so all agree"
            self.report.warn("blank-output", span, message, suggestion)

    def _outline(self, line: Token) -> tree.Outline | None:
        match = _RULE.fullmatch(line.text)
        if not (match and match[4] in ("1", "2") and _WEIGHT.fullmatch(match[3])):
            return None
        words = match[1].split()
        clauses = [clause for clause in enumerate(words) if clause[1].strip("-0.")]
        if not clauses or len(words) != len(self.inputs) or not _DECIMALS.fullmatch(match[1]):
            return None
        return tree.Outline(clauses, match[4] == "2", match[2], float(match[3]))

    def _parse(self, line: Token) -> tree.RuleStatement | None:
        if (row := self._row(line)) is None:
            return None
        if row.connective.value not in (1, 2):
            self.report.error("syntax", row.connective.span, "a rule ends in 1 or 2", _EXAMPLE)
            return None
        for number, output in zip(row.outputs, self.outputs, strict=True):
            if number.value == 0:
                self.blanks.setdefault(output.name, number.span)
        is_or = row.connective.value == 2
        operands: list[tree.Condition] = list(_clauses(row.inputs, self.inputs, self.report))
        concluded = _clauses(row.outputs, self.outputs, self.report)
        if not (concluded and self.inputs):
            return None
        if not operands:  # no input matters: the empty AND is 1, and the empty OR is 0
            words = [Token(NAME, word, *line.span) for word in (self.inputs[0].name, "NOT", "ANY")]
            operands = [tree.Clause(words[0], words[1:2] * is_or, words[2])]
        connective = Token(NAME, "OR" if is_or else "AND", *row.connective.span)
        chain = tree.Chain(operands, [connective] * (len(operands) - 1))
        conclusions = [tree.Conclusion(clause, row.weight) for clause in concluded]
        return tree.RuleStatement(None, chain, conclusions, span=line.span)

    def _row(self, line: Token) -> _Row | None:
        """MATLAB goes by the numbers alone. Where the signs are all there, they must fit them."""
        inputs, outputs = len(self.inputs), len(self.outputs)
        if match := _RULE.fullmatch(line.text):
            groups = [(part(line, match, at), n) for at, n in enumerate((inputs, outputs, 1, 1), 1)]
        elif len(row_words(line.text)) == inputs + outputs + 2:
            groups = [(line, inputs + outputs + 2)]
        else:
            self.report.error("syntax", line.span, "this is no rule", _EXAMPLE)
            return None
        numbers = []
        for text, count in groups:
            if (found := numbers_in(text, self.report, _WORD)) is None:
                return None
            if len(found) != count:
                message = f"expected {count} number{'s' * (count != 1)} here, not {len(found)}"
                self.report.error("wrong-count", text.span, message, _EXAMPLE)
                return None
            numbers += found
        *terms, weight, connective = numbers
        return _Row(terms[:inputs], terms[inputs:], weight, connective)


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
    if term.shape and term.shape.key in ("CONSTANT", "LINEAR", "FUNCTION"):
        message = "a Sugeno output cannot be negated"
        report.error("unknown-term", number.span, message, "remove the minus sign")
    name = f"not {term.name.text}"
    while any(t.name.text == name and not t.inverted for t in block.all(tree.TermDefinition)):
        name += "_"
    inverse = replace(term, name=replace(term.name, text=name), inverted=True)
    if inverse not in block.statements:
        block.statements.append(inverse)
    return inverse
