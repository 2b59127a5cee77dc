"""Cuts FCL into words, numbers, signs and comments. No word is ever split at a keyword."""

import re
from collections.abc import Container, Iterator
from dataclasses import dataclass

from fuzzyctl.fuzzy.controller import Span

NAME, NUMBER, COMMENT, STRAY = "NAME", "NUMBER", "COMMENT", "STRAY"
WHOLE_RULE = "WHOLE_RULE"  # a plain rule on a line of its own, which is scanned further if need be
LINE_START = r"(?<![^\r\n])[ \t\ufeff]*+"  # a pattern, which takes in the indent
# The names are the grammar's terminals.
SIGNS = {
    ":=": "_ASSIGN",
    ":": "_COLON",
    ",": "_COMMA",
    "..": "_DOTS",
    "|": "_BAR",
    "(": "_OPEN",
    ")": "_CLOSE",
    "\\": "BACKSLASH",
    ";": "SEMICOLON",
    "+": "PLUS",
    "-": "MINUS",
    "−": "MINUS",
    "–": "MINUS",
    "~": "TILDE",
    "*": "TIMES",
    "/": "OVER",
    "%": "MODULO",
    "^": "POWER",
}

_INVISIBLE = r"\u200b\ufeff\x1a"
# Any character outside ASCII can be part of a name, but for spaces, dashes and quotation marks.
_LETTER = rf"[^\s\x00-/:-@\[-^`{{-\x9f{_INVISIBLE}−–—“”‘’…]"
_WORD = rf"{_LETTER}++(?:[-.]{_LETTER}++)*+"
_EXPONENT = r"(?:[eE][-+]?[0-9]++)?+"
_FRACTION = rf"(?:[0-9]++\.(?!\.)[0-9]*+|\.[0-9]++){_EXPONENT}"
_WHOLE = rf"[0-9]++{_EXPONENT}"
_NUMBER = (
    rf"[-+−–]?(?:{_FRACTION}(?!\.?{_LETTER})|{_WHOLE}(?![-.]?{_LETTER}))"
    rf"|[-+−–](?ai:inf|infinity|nan)(?!{_LETTER})"
)
_COMMENT = r"(?://|#)[^\r\n]*|/\*.*?(?:\*/|\Z)|\(\*.*?(?:\*\)|\Z)"
_PLAIN_NAME = re.compile(rf"(?![0-9]+\.){_WORD}")


def _pattern(number: str, word: str) -> re.Pattern[str]:
    return re.compile(
        rf"(?:[^\S\r\n]|[{_INVISIBLE}])*+(?:(?P<BREAK>\r\n?|\n|\Z)|(?P<COMMENT>{_COMMENT})"
        rf"|(?P<NUMBER>{number})|(?P<NAME>{word})|(?P<SIGN>:=|==|&&|\.\.|-{{2,}}|.))",
        re.DOTALL,
    )


_TOKEN = _pattern(_NUMBER, _WORD)
_FORMULA_TOKEN = _pattern(rf"(?:{_FRACTION}|{_WHOLE})(?!{_LETTER})", _WORD)


@dataclass(slots=True)
class Token:
    type: str  # at first what it looks like; after parsing, the terminal that it served as
    text: str
    start: int
    end: int
    line: int = 0  # counted from 0

    @property
    def span(self) -> Span:
        return self.start, self.end

    @property
    def key(self) -> str:
        return self.text.upper()

    @property
    def value(self) -> float:
        """Of a number."""
        return float(self.text.replace("−", "-").replace("–", "-"))


@dataclass(slots=True, kw_only=True)
class WholeRule(Token):
    match: re.Match[str]


def rule_scanner(rule: str) -> re.Pattern[str]:
    """For `scan`: what matches the pattern `rule` at the start of a line is one token."""
    return re.compile(f"{LINE_START}(?P<{WHOLE_RULE}>{rule})|{_TOKEN.pattern}", _TOKEN.flags)


def scan(
    text: str,
    start: int = 0,
    end: int | None = None,
    line: int = 0,
    scanner: re.Pattern[str] = _TOKEN,
) -> Iterator[Token]:
    for match in scanner.finditer(text, start, len(text) if end is None else end):
        kind = match.lastgroup or STRAY
        if kind == "BREAK":
            line += 1
            continue
        word = match[kind]
        if kind == WHOLE_RULE:
            yield WholeRule(kind, word, match.start(kind), match.end(), line, match=match)
            continue
        terminal = SIGNS.get(word, STRAY) if kind == "SIGN" else kind
        yield Token(terminal, word, match.start(kind), match.end(), line)
        if kind == COMMENT:
            line += line_breaks(word)


def scan_formula(text: str, after: Token, end: int, variables: Container[str]) -> list[Token]:
    """Scan again where `-` subtracts, unless it lies inside the name of a variable."""
    tokens, line, at = [], after.line, after.end
    while at < end and (match := _FORMULA_TOKEN.match(text, at, end)):
        kind = match.lastgroup or STRAY
        word, start = match[kind], match.start(kind)
        if kind == "BREAK" or kind == COMMENT:
            line += line_breaks(word)
        else:
            if kind == "SIGN" and word[0] == "-":
                word = "-"
            elif kind == NAME:
                word = _leading_name(word, variables)
                kind = NUMBER if is_number(word) else kind
            terminal = SIGNS.get(word, STRAY) if kind == "SIGN" else kind
            tokens.append(Token(terminal, word, start, start + len(word), line))
        at = start + len(word)
    return tokens


def _leading_name(word: str, variables: Container[str]) -> str:
    parts = word.split("-", 10)
    longest_first = ("-".join(parts[:count]) for count in range(len(parts), 1, -1))
    return next((name for name in longest_first if name.casefold() in variables), parts[0])


def line_breaks(text: str) -> int:
    return text.count("\n") + text.count("\r") - text.count("\r\n")


def is_number(text: str) -> bool:
    return re.fullmatch(_NUMBER, text) is not None


def is_name(text: str) -> bool:
    return _PLAIN_NAME.fullmatch(text) is not None


def is_unclosed(comment: Token) -> bool:
    closer = {"/*": "*/", "(*": "*)"}.get(comment.text[:2])
    return closer is not None and not comment.text[2:].endswith(closer)
