"""What the readers of formats with a key on each line share. They make the syntax tree of FCL."""

import re
from collections.abc import Collection

from fuzzyctl.errors import listing
from fuzzyctl.fuzzy.controller import Span
from fuzzyctl.language.diagnostics import Report, quote
from fuzzyctl.language.syntax import tree
from fuzzyctl.language.syntax.parser import parse_statement
from fuzzyctl.language.syntax.tokens import NAME, NUMBER, Token, is_number, scan

_LISTED = re.compile(r"[^\s,\[\]]+")


def part(whole: Token, match: re.Match[str], group: int | str = 0) -> Token:
    """A group of a match in a token's text."""
    start = whole.start + match.start(group)
    return Token(NAME, match[group], start, start + len(match[group]))


def setting(key: str, value: str, span: Span) -> tree.Setting:
    return tree.Setting(key, [Token(NAME, value, *span)], span=span)


def choice(word: Token, key: str, known: Collection[str], report: Report) -> str | None:
    """One of the known words, in any letter case, or None after reporting another."""
    if found := next((name for name in known if name.upper() == word.key), None):
        return found
    message = f"{key} cannot be {quote(word.text)}"
    report.misspelt("unknown-value", word.span, message, word.text, known, f"use {listing(known)}")
    return None


def numbers_in(
    text: Token, report: Report, pattern: re.Pattern[str] = _LISTED
) -> list[Token] | None:
    """The numbers of a list, or None after reporting what is no number."""
    numbers = []
    for word in pattern.finditer(text.text):
        token = Token(NUMBER, word[0], text.start + word.start(), text.start + word.end())
        if not (is_number(token.text) or token.key in ("INF", "NAN")):
            message = f"{quote(token.text)} is no number"
            report.error("bad-number", token.span, message, "write it like this: -1.5e3")
            return None
        numbers.append(token)
    return numbers


def formula_term(name: Token, word: Token, formula: Token, report: Report) -> tree.TermDefinition:
    """A term whose formula is written as in FCL."""
    signs = [(NAME, "TERM"), (NAME, "t"), ("_ASSIGN", ":="), (NAME, "FUNCTION")]
    head = [Token(kind, text, formula.start, formula.start) for kind, text in signs]
    tokens = [*head, *scan(report.source.text, *formula.span)]
    parsed = parse_statement(tokens, report, "2 * x + sin(y)")
    postfix = parsed.formula if isinstance(parsed, tree.TermDefinition) else []
    return tree.TermDefinition(name, word, formula=postfix, span=(name.start, formula.end))


def add_variable(function: tree.Block, block: tree.Block) -> None:
    """Declare the variable of a FUZZIFY or DEFUZZIFY block, and add the block."""
    assert block.name
    keyword = "VAR_INPUT" if block.keyword == "FUZZIFY" else "VAR_OUTPUT"
    function.statements += [
        tree.Block(keyword, None, [tree.Declaration([block.name], None)]),
        block,
    ]
