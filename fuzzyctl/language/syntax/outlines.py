"""Finds the outline of a plain rule with one pattern, which is far quicker than parsing it.

A large file has thousands of rules, but few different clauses. A rule that consists only of parts
that earlier rules have had is parsed when something asks for its tokens, and not before.
"""

import re
from collections.abc import Callable, Hashable

from fuzzyctl.fuzzy.controller import Span
from fuzzyctl.language.syntax import tree
from fuzzyctl.language.syntax.keywords import CONNECTIVES, HEDGES, STARTERS
from fuzzyctl.language.syntax.tokens import is_name

# Words are checked loosely here: those of every part are parsed when the part first occurs.
_SPACE, _WORD = r"[ \t]++", r"[^\s(),;:/#*]++"
_BARE = rf"{_WORD}{_SPACE}(?ai:IS){_SPACE}(?:(?ai:NOT){_SPACE})?{_WORD}"
_CLAUSE = rf"(?:{_BARE}|\([ \t]*+{_BARE}[ \t]*+\))"
_AND, _OR, _THEN, _WITH = (rf"{_SPACE}(?ai:{word}){_SPACE}" for word in CONNECTIVES)
PLAIN_RULE = (
    rf"(?ai:IF){_SPACE}"
    rf"(?P<condition>{_CLAUSE}(?:(?P<or>(?:{_OR}{_CLAUSE})++)|(?:{_AND}{_CLAUSE})*+)){_THEN}"
    rf"(?P<conclusions>{_CLAUSE}(?:(?:[ \t]*+,[ \t]*+|{_AND}){_CLAUSE})*+)"
    rf"(?:{_WITH}(?P<weight>0(?:\.[0-9]++)?|1(?:\.0++)?))?"
)
_JOINT = re.compile(rf"{_SPACE}(?ai:AND|OR){_SPACE}")
_NAMES = re.compile(rf"({_WORD}){_SPACE}(?ai:IS){_SPACE}(?:(?ai:NOT){_SPACE})?({_WORD})")
_KEYWORDS = {*STARTERS, *CONNECTIVES, *HEDGES, "IF", "IS", "END", "END_TABLE", "FUNCTION"}


def outline_of(match: re.Match[str]) -> tree.Outline:
    """Of a match of PLAIN_RULE."""
    condition, is_or, conclusions, weight = match.group("condition", "or", "conclusions", "weight")
    return tree.Outline(_JOINT.split(condition), bool(is_or), conclusions, float(weight or 1))


def has_odd_names(text: str) -> bool:
    """Whether a name is a keyword, or several tokens: its meaning may depend on its neighbours."""
    names = (name for pair in _NAMES.findall(text) for name in pair)
    return not all(is_name(name) and name.upper() not in _KEYWORDS for name in names)


class Deferrer:
    """Remembers the parts of the rules that have parsed."""

    def __init__(self) -> None:
        self._clauses: set[Hashable] = set()
        self._conclusions: set[Hashable] = set()

    def deferred(
        self, outline: tree.Outline, span: Span, parse: Callable[[], tree.Statement | None]
    ) -> tree.RuleStatement | None:
        """The rule, unparsed, if it has no new part."""
        if outline.conclusions in self._conclusions and self._clauses.issuperset(outline.clauses):
            return tree.DeferredRule(outline, span, parse)
        return None

    def remember(self, rule: tree.RuleStatement, outline: tree.Outline) -> None:
        rule.outline = outline
        self._clauses.update(outline.clauses)
        self._conclusions.add(outline.conclusions)
