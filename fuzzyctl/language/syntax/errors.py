"""Words a syntax error: what was found, what could stand there, and the likeliest repair."""

import difflib
from collections.abc import Iterable
from typing import NamedTuple

from fuzzyctl.errors import listing
from fuzzyctl.language.diagnostics import Fix, Report, change, quote
from fuzzyctl.language.syntax.keywords import HEDGES, STARTERS, TYPES
from fuzzyctl.language.syntax.tokens import NAME, NUMBER, SIGNS, Token

_WORDS = {
    **{terminal: f'"{sign}"' for sign, terminal in reversed(SIGNS.items())},
    **dict.fromkeys(("PLUS", "MINUS", "TIMES", "OVER", "MODULO", "POWER"), "an operator"),
    **dict.fromkeys(("TILDE", "HEDGE", "DASH", "BACKSLASH", "_NEWLINE"), ""),
    NAME: "a name",
    NUMBER: "a number",
    "BAR": '"|"',
    "$END": '";"',
}
_EXAMPLES = {
    "_TERM": "TERM low := (0, 1) (5, 0);",
    "_RANGE": "RANGE := (0 .. 10);",
    "_DEFAULT": "DEFAULT := 0;",
    "_RULE": "RULE 1 : IF x IS low AND y IS high THEN z IS small;",
    "_TABLE": "TABLE z, then rows such as | low | small | DC |, then END_TABLE",
    "SETTING": "METHOD : COG; or AND : MIN;",
    "OPENER": "FUZZIFY x",
    NAME: "x : REAL;",
}
_SLIPS = {
    **dict.fromkeys(("=", "=="), (":=", "IS", ":")),
    **dict.fromkeys(("&", "&&"), ("AND",)),
    ":": (":=",),
    ":=": (":",),
    "|": ("OR",),
}


class ParseFailure(NamedTuple):
    token: Token
    previous: Token | None
    accepted: set[str]


def intended_starter(tokens: list[Token], closer: str) -> str | None:
    """The keyword that a statement's first word is a slip for."""
    following = [token.key for token in tokens[1:3]]
    if tokens[0].type != NAME or following[:1] in ([","], ["IS"]) or set(following) & set(TYPES):
        return None
    if tokens[0].key == "END_TABLE":
        return None
    if tokens[0].key.startswith("END") and not following:
        return closer
    if following[:1] == [":"]:  # a declaration to the grammar; its block will know better
        return None
    if following[1:] == [":="]:
        return _slip_for(tokens[0], ["TERM"], 0.5)
    return (
        _slip_for(tokens[0], ["RULE"], 0.5) if ":" in following else _slip_for(tokens[0], STARTERS)
    )


def explain(
    failure: ParseFailure, tokens: list[Token], report: Report, form: str | None = None
) -> None:
    """`form` is an example of the statement, in a format that is not FCL."""
    token, previous, accepted = failure
    if previous is None or (tokens[0].type == NAME and (previous is tokens[0] or _is_rule(tokens))):
        _explain_start(tokens, report)
        return
    words = sorted({_WORDS.get(name, name.strip("_")) for name in accepted} - {""}, key=_order)
    if form:
        words = ["the end" if word == _WORDS["$END"] else word for word in words]
    if token.type == "$END" and "_END_TABLE" in accepted:
        fix = Fix("Add END_TABLE", token.span, f"{report.source.line_break}END_TABLE")
        message, suggestion = "this TABLE is never closed", "add END_TABLE after its last row"
        report.error("unclosed-block", tokens[0].span, message, suggestion, fix)
        return
    if token.text:
        span, message = token.span, f"expected {listing(words)}, but found {quote(token.text)}"
    else:
        span, message = previous.span, f"expected {listing(words)} after {quote(previous.text)}"
    keywords = [word.strip('"') for word in words if " " not in word]
    example = f"write it like this: {form or _EXAMPLES.get(tokens[0].type, _EXAMPLES[NAME])}"
    if repair := _repair(token, keywords):
        report.error("syntax", span, message, f"did you mean {repair}?", change(span, repair))
    elif token.type == NAME and _follows_is(previous, tokens) and _slip_for(previous, HEDGES):
        message = f"{quote(previous.text)} is no hedge"
        report.misspelt("unknown-hedge", previous.span, message, previous.text, HEDGES, example)
    elif ")" in keywords and (not token.text or token.key == "THEN"):
        fix = Fix('Add ")"', (previous.end, previous.end), ")")
        report.error("syntax", span, message, "a parenthesis is still open", fix)
    elif token.text == "," and previous.type == NUMBER:
        report.error("syntax", span, message, "write decimals with a point; spaces part numbers")
    else:
        report.error("syntax", span, message, example)


def _explain_start(tokens: list[Token], report: Report) -> None:
    first = tokens[0]
    message = f"no statement begins with {quote(first.text)}"
    if first.key == "IF":
        fix = Fix("Add RULE", (first.start, first.start), "RULE 1 : ")
        report.error("syntax", first.span, message, "begin a rule with RULE and a label", fix)
    elif _is_rule(tokens):  # such as "RULE1 : IF" or "R1 : IF"
        fix = change(
            first.span, f"RULE {first.text[4:] if first.key[:4] == 'RULE' else first.text}"
        )
        report.error("syntax", first.span, message, "begin a rule with RULE and a label", fix)
    elif first.text == "|" or first.key == "END_TABLE":
        report.error("syntax", first.span, message, "begin a table with TABLE and its output")
    elif any(token.key in TYPES for token in tokens[1:3]):
        message = f'expected ":" after {quote(first.text)}'
        report.error("syntax", first.span, message, f"write it like this: {_EXAMPLES[NAME]}")
    elif tokens[1:] and tokens[1].text == ":=":
        fix = Fix("Add TERM", (first.start, first.start), "TERM ")
        report.error("syntax", first.span, message, "begin a term with TERM", fix)
    else:
        report.error("syntax", first.span, message, "if this is a comment, put // before it")


def _is_rule(tokens: list[Token]) -> bool:
    return [token.key for token in tokens[1:3]] == [":", "IF"]


def _repair(token: Token, keywords: list[str]) -> str | None:
    if token.type != NAME:
        return next((sign for sign in _SLIPS.get(token.text, ()) if sign in keywords), None)
    for keyword in keywords:
        if token.key.startswith(keyword) and len(token.text) > len(keyword) + 1:
            return f"{keyword} {token.text[len(keyword) :]}"
    return _slip_for(token, keywords, 0.5)


def _slip_for(word: Token, keywords: Iterable[str], likeness: float = 0.72) -> str | None:
    return next(iter(difflib.get_close_matches(word.key[:40], list(keywords), 1, likeness)), None)


def _follows_is(word: Token, tokens: list[Token]) -> bool:
    return tokens[tokens.index(word) - 1].type in ("_IS", "HEDGE") if word in tokens else False


def _order(word: str) -> tuple[bool, str]:
    return word.startswith('"'), word
