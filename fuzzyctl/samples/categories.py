"""Text values of a column, and the numbers that stand for them in a rule file.

FCL has only numbers, so comments hold the codes: `// origin = 2 stands for "Japan"`.
"""

import json
import re
from collections.abc import Mapping

from fuzzyctl.errors import did_you_mean
from fuzzyctl.language.analysis.names import fold
from fuzzyctl.language.diagnostics import quote, some
from fuzzyctl.language.wording import number

Codes = Mapping[str, float]  # by text value

_COMMENT = re.compile(
    r"//\s*(?P<name>\S+) = (?P<code>-?\d+(?:\.\d+)?(?:e[-+]?\d+)?) stands for "
    r'(?P<text>"(?:[^"\\\x00-\x1f]|\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})*")'
)


def category_key(text: str) -> str:
    """Values that differ only in letter case or spacing are one category."""
    return " ".join(fold(text).split())


def code_of(text: str, codes: Codes) -> float | None:
    key = category_key(text)
    return next((code for known, code in codes.items() if category_key(known) == key), None)


def no_code(text: str, codes: Codes) -> str:
    """The cause, for a message."""
    hint = did_you_mean(text[:100], codes) or f"; they know {some(codes, 'and')}"
    return f"the rules have no code for {quote(text)}{hint}"


def text_of(code: float, codes: Codes) -> str | None:
    return next((text for text, known in codes.items() if known == code), None)


def code_comments(name: str, codes: Codes) -> list[str]:
    return [f"// {name} = {number(code)} stands for {as_literal(t)}" for t, code in codes.items()]


def as_literal(text: str) -> str:
    """In quotation marks and on one line, so that it cannot leave a comment."""
    return json.dumps(text, ensure_ascii=not text.isprintable())


def read_codes(text: str) -> dict[str, Codes]:
    """The codes that the comments of a rule file give, by variable."""
    found: dict[str, dict[str, float]] = {}
    for match in _COMMENT.finditer(text):
        found.setdefault(match["name"], {})[json.loads(match["text"])] = float(match["code"])
    return dict(found)
