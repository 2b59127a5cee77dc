"""Finds where statements begin and end, with or without their semicolons."""

from collections.abc import Iterator
from itertools import groupby

from fuzzyctl.language.syntax.keywords import (
    CONNECTIVES,
    DECLARING,
    DEFINING,
    HEDGES,
    STARTERS,
    TYPES,
)
from fuzzyctl.language.syntax.tokens import NAME, NUMBER, STRAY, WHOLE_RULE, Token

_BEFORE_A_NAME = {"IS", "IF", "TERM", "RULE", "TABLE", "FUNCTION", *DEFINING, *CONNECTIVES, *HEDGES}
_TITLED = ("FUNCTION_BLOCK", "RULEBLOCK")
_NOTHING = Token(STRAY, "", 0, 0, -1)


def split(tokens: list[Token]) -> Iterator[tuple[list[Token], int]]:
    """Each statement's tokens, and where it ends: after its semicolon if it has one."""
    padded = [*tokens, _NOTHING, _NOTHING, _NOTHING]
    first = 0
    while first < len(tokens):
        if tokens[first].type == "SEMICOLON":
            first += 1
            continue
        if tokens[first].type == WHOLE_RULE:
            yield tokens[first : first + 1], tokens[first].end
            first += 1
            continue
        end = (_table_end if is_table(padded[first : first + 2]) else _end)(padded, first)
        yield tokens[first:end], padded[end if padded[end].type == "SEMICOLON" else end - 1].end
        first = end


def with_titles_joined(tokens: list[Token], text: str) -> list[Token]:
    """fuzzylite writes any text as the name of a block, so the rest of such a line is one name."""
    for at in reversed([at for at, token in enumerate(tokens) if token.key in _TITLED]):
        line, end = tokens[at].line, at + 1
        if at and tokens[at - 1].line == line:
            continue
        while end < len(tokens) and tokens[end].line == line:
            end += 1
        words = tokens[at + 1 : end]
        if words[1:] and not any(map(_is_code, words, [*words[1:], _NOTHING])):
            start, stop = words[0].start, words[-1].end
            tokens[at + 1 : end] = [Token(NAME, text[start:stop], start, stop, line)]
    return tokens


def _is_code(token: Token, after: Token) -> bool:
    starter = STARTERS.get(token.key)
    if starter in ("OPENER", "CLOSER") or token.type == "SEMICOLON" or token.text == "|":
        return True
    return (bool(starter) and after.text in (":", ":=")) or token.key in ("THEN", "TABLE")


def is_table(tokens: list[Token]) -> bool:
    return tokens[0].key == "TABLE" and not (tokens[1:] and tokens[1].text in (":", ","))


def _end(tokens: list[Token], first: int) -> int:
    key = tokens[first].key
    if (key in DECLARING or STARTERS.get(key) == "CLOSER") and tokens[first + 1].text != ":":
        return first + 1
    at = first + 1
    while (token := tokens[at]) is not _NOTHING and token.type not in ("SEMICOLON", WHOLE_RULE):
        if (token.type == NAME or token.text == "|") and _begins(tokens, at, first):
            break
        at += 1
    return at


def _begins(tokens: list[Token], at: int, first: int) -> bool:
    before, token, after = tokens[at - 1 : at + 2]
    opens_line = token.line != before.line
    if token.text == "|":
        return opens_line and tokens[first].key in STARTERS  # rows that lack their TABLE
    starter = STARTERS.get(token.key)
    if not (starter or opens_line):  # but a declaration ends with its type
        return (
            before.key in TYPES
            and at > first + 2
            and tokens[at - 2].text == ":"
            and after.text in (":", ",")
        )
    awaited = before.key in _BEFORE_A_NAME or (before.type not in (NAME, NUMBER, "_CLOSE"))
    if before.key in ("TERM", "RULE", *DEFINING) and at == first + 1 and not opens_line:
        return False
    ends_heading = tokens[first].key in _TITLED and not opens_line and after.line != token.line
    if after.key == "IS" or (ends_heading and starter not in ("OPENER", "CLOSER")):
        return False
    if after.text in (":", ":="):
        return before.text != "," and not (at == first + 1 and before.key in ("TERM", "RULE"))
    if token.key in (*CONNECTIVES, "IS") or (token.key == "IF" and at <= first + 3):
        return False
    if starter == "OPENER" and awaited and not opens_line and after.type != NAME:
        return False  # a variable called `var`, in a formula
    if starter in ("OPENER", "CLOSER"):
        return opens_line or not awaited or before.key not in _BEFORE_A_NAME or before.key == "ANY"
    if token.key in ("TERM", "RULE") and tokens[at + 2].text in (":", ":="):
        return True
    if opens_line:
        return not awaited or (bool(starter) and after.text != ";")
    return not awaited and (token.key != "RANGE" or after.text == "(") and starter != "SETTING"


def _table_end(tokens: list[Token], first: int) -> int:
    """After END_TABLE or, should that be missing, after the last line that has a bar."""
    end = first + 1
    while tokens[end] is not _NOTHING and tokens[end].type != WHOLE_RULE:
        line, stop = tokens[end].line, end
        while tokens[stop].line == line and tokens[stop].key != "END_TABLE":
            stop += 1
        if tokens[stop].line == line:
            return stop + 1
        words = tokens[end:stop]
        is_row = any(word.text == "|" for word in words) or is_ruled(words)
        if not (is_row or line == tokens[first].line):
            return stop if words[0].key.startswith("END_T") else end
        end = stop
    return end


def table_lines(tokens: list[Token]) -> list[list[Token]]:
    """A table's first line, its rows, and its last line, wherever the user broke them."""
    kept = [token for token in tokens if token.text not in (";", "*", "`")]  # Markdown's emphasis
    named = 2 if kept[1:] and kept[1].line == kept[0].line and kept[1].text != "|" else 1
    closed = len(kept) - (kept[-1].key == "END_TABLE")
    rows = [list(row) for _, row in groupby(kept[named:closed], lambda token: token.line)]
    return [line for line in (kept[: min(named, closed)], *rows, kept[closed:]) if line]


def is_ruled(line: list[Token]) -> bool:
    text = "".join(token.text for token in line)
    return not text.strip("|-:+=") and bool(text.strip("|"))
