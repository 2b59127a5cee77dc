"""A function block's variables and terms, and every place that names one."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import NamedTuple

from fuzzyctl.fuzzy.controller import Span
from fuzzyctl.fuzzy.shapes import Formula, Shape
from fuzzyctl.language.diagnostics import Report, change, closest, quote, some
from fuzzyctl.language.syntax import tree
from fuzzyctl.language.syntax.tokens import Token

_REPEATS = 3  # an unknown name that is used this often is one mistake, in its definition


@dataclass(eq=False)
class Symbol:
    """A variable, as far as the file has it."""

    name: str
    span: Span
    is_output: bool
    range: tree.Range | None = None
    block: tree.Block | None = None
    terms: dict[str, tree.TermDefinition] = field(default_factory=dict)
    shapes: dict[str, Shape | Formula] = field(default_factory=dict)  # of the terms that read well


class Mention(NamedTuple):
    span: Span
    variable: str
    term: str | None
    defines: bool


class Names:
    def __init__(self, report: Report, damaged: bool) -> None:
        self.report = report
        self.damaged = damaged  # a syntax error may hide a declaration or a block
        self.variables: dict[str, Symbol] = {}
        self.aliases: dict[str, Symbol] = {}  # misspellings that have been reported
        self.used: set[tuple[str, str | None]] = set()  # variables and terms, beside definitions
        self.deferred: list[tree.RuleStatement] = []  # whose names are right, but not yet recorded
        self._mentions: dict[Span, Mention] = {}
        self._unknown: dict[tuple[Symbol | None, str], dict[Span, None]] = defaultdict(dict)

    @property
    def mentions(self) -> dict[Span, Mention]:
        for rule in self.deferred:
            concluded = (conclusion.clause for conclusion in rule.conclusions)
            for clause in (*tree.clauses(rule.condition), *concluded):
                symbol = self.variables[clause.variable.text]
                self.mention(clause.variable, symbol, None)
                if clause.term.text in symbol.terms:  # else it is ANY
                    self.mention(clause.term, symbol, clause.term.text)
        self.deferred = []
        return self._mentions

    @property
    def definitions(self) -> list[Span]:
        return sorted(span for span, mention in self._mentions.items() if mention.defines)

    @property
    def has_mistakes(self) -> bool:
        return bool(self._unknown or self.aliases)

    def mention(self, word: Token, symbol: Symbol, term: str | None, defines: bool = False) -> None:
        self._mentions[word.span] = Mention(word.span, symbol.name, term, defines)
        if not defines:
            self.used.add((symbol.name, term))

    def knows(self, text: str) -> bool:
        return text in self.variables or len(_alike(text, self.variables)) == 1

    def variable(self, word: Token) -> Symbol | None:
        name = self._match(word, self.variables)
        symbol = self.variables[name] if name else self.aliases.get(word.text)
        if symbol:
            self.mention(word, symbol, None)
        else:
            self._unknown[None, word.text][word.span] = None
        return symbol

    def has_term(self, symbol: Symbol, text: str) -> bool:
        return text in symbol.terms or len(_alike(text, symbol.terms)) == 1

    def term(self, symbol: Symbol, word: Token) -> str | None:
        if name := self._match(word, symbol.terms):
            self.mention(word, symbol, name)
        else:
            self._unknown[symbol, word.text if symbol.terms else ""][word.span] = None
        return name

    def _match(self, word: Token, known: Collection[str]) -> str | None:
        if word.text in known:
            return word.text
        if len(matches := _alike(word.text, known)) != 1:
            return None
        message = f"{quote(word.text)} is written {quote(matches[0])} where it is defined"
        fix = change(word.span, matches[0])
        self.report.warn("letter-case", word.span, message, f"write {matches[0]}", fix)
        return matches[0]

    def report_unknown(self) -> None:
        for (symbol, text), found in self._unknown.items():
            spans = sorted(found)
            if symbol and not symbol.terms:
                self._report_no_terms(symbol, spans[0])
            elif not (symbol.block and symbol.block.damaged if symbol else self.damaged):
                meant = closest(text, symbol.terms)[:1] if symbol else []
                misdefined = symbol and meant and (symbol.name, meant[0]) not in self.used
                at_once = misdefined or len(spans) >= _REPEATS
                for group in [spans] if at_once else [[span] for span in spans]:
                    self._report_name(symbol, text, group)

    def _report_name(self, symbol: Symbol | None, text: str, spans: list[Span]) -> None:
        lines = dict.fromkeys(str(self.report.source.line(span)) for span in spans[1:])
        also = f" (also on line{'s' * (len(lines) > 1)} {some(lines, 'and', 5)})" if lines else ""
        if symbol:
            code, message = "unknown-term", f"{symbol.name} has no term {quote(text)}{also}"
        else:
            code, message = "unknown-variable", f"there is no variable {quote(text)}{also}"
        known = symbol.terms if symbol else self.variables
        otherwise = f"use {some(known)}" if known else "declare it in VAR_INPUT or VAR_OUTPUT"
        self.report.misspelt(code, spans[0], message, text, known, otherwise)

    def _report_no_terms(self, symbol: Symbol, span: Span) -> None:
        if not (self.damaged or (symbol.block and symbol.block.damaged)):
            block = "DEFUZZIFY" if symbol.is_output else "FUZZIFY"
            suggestion = f"define them in a block {block} {symbol.name}"
            self.report.error("no-terms", span, f"{symbol.name} has no terms", suggestion)


def fold(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def _alike(text: str, known: Collection[str]) -> list[str]:
    folded = fold(text)
    return [name for name in known if fold(name) == folded]


def variable_named(given: str, names: list[str]) -> str | None:
    """Letter case and what joins words may differ, since `Food-Quality` is no Python name."""
    if given in names:
        return given
    matches = [name for name in names if _bare(name) == _bare(given)]
    return matches[0] if len(matches) == 1 else None


def _bare(name: str) -> str:
    return re.sub(r"[-_\s]", "", fold(name))
