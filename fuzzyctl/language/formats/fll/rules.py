"""The rules of an `.fll` file, which are FCL's without a label."""

import re
from dataclasses import replace
from functools import partial

from fuzzyctl.language.diagnostics import Report
from fuzzyctl.language.syntax import tree
from fuzzyctl.language.syntax.outlines import PLAIN_RULE, Deferrer, has_odd_names, outline_of
from fuzzyctl.language.syntax.parser import parse_statement
from fuzzyctl.language.syntax.tokens import NAME, Token, scan

_EXAMPLE = "rule: if x is low and y is high then z is small"


class RuleReader:
    def __init__(self, disabled: set[str], report: Report) -> None:
        self.disabled, self.report = disabled, report
        self.deferrer = Deferrer()

    def rule(self, text: Token) -> tree.RuleStatement | None:
        parse = partial(self._parse, text)
        if self.disabled or not (match := re.fullmatch(PLAIN_RULE, text.text)):
            return parse()
        outline = outline_of(match)
        if deferred := self.deferrer.deferred(outline, text.span, parse):
            return deferred
        if (rule := parse()) and not has_odd_names(text.text):
            self.deferrer.remember(rule, outline)
        return rule

    def _parse(self, text: Token) -> tree.RuleStatement | None:
        head = [
            Token(NAME, "RULE", text.start, text.start),
            Token("_COLON", ":", text.start, text.start),
        ]
        tokens = [*head, *scan(self.report.source.text, *text.span)]
        rule = parse_statement(tokens, self.report, _EXAMPLE)
        if not isinstance(rule, tree.RuleStatement):
            return None
        rule.span, rule.condition = text.span, self._enabled(rule.condition)
        rule.conclusions = [
            c for c in rule.conclusions if c.clause.variable.text not in self.disabled
        ]
        return rule if rule.conclusions else None

    def _enabled(self, condition: tree.Condition) -> tree.Condition:
        """A clause of a disabled variable is 0, whatever its hedges."""
        if isinstance(condition, tree.Chain):
            return replace(condition, operands=list(map(self._enabled, condition.operands)))
        if isinstance(condition, tree.Negation):
            return tree.Negation(self._enabled(condition.operand))
        if condition.variable.text not in self.disabled:
            return condition
        hedges = [Token(NAME, word, *condition.term.span) for word in ("NOT", "ANY")]
        return replace(condition, hedges=hedges)
