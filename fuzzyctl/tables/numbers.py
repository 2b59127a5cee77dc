"""Numbers as people and spreadsheets write them."""

import functools
import math
import re

POINT, COMMA = ".", ","
MARKS = {"point": POINT, "comma": COMMA}

_LOOKALIKES = str.maketrans(
    {
        **dict.fromkeys("−–—‐‑－", "-"),
        **dict.fromkeys("\u00a0\u2009\u202f'’", " "),  # all of them group thousands
        "．": ".",
    }
)
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_DECORATION = re.compile(r"[$€£¥₹]|(?<=[\d ])MW$", re.IGNORECASE)
_TIMES_TEN = re.compile(r" ?[x×*·] ?10(?:\^|(?=[-⁻⁺⁰¹²³⁴-⁹]))(.+)$")
_PLAIN = re.compile(r"-?\d+(?:\.\d+)?")
_MISSING = re.compile(r"[-+]?(nan|inf|infinity)|n/?a|null|none|#n/a|#\S+[!?]", re.IGNORECASE)
# In a header or a title: ×10⁻³, 10^-3, 1e-3, x1000.
_FACTOR = re.compile(
    r"(?<![\d.])10 ?(\^|\*\*|[-−⁻]\d|[⁻⁰¹²³⁴-⁹])|\b1e[-+]?\d|(?<![a-z]{2})[x×*] ?1000*\b"
)
_NUMBER = {
    mark: re.compile(
        rf"[-+]?(?:\d+|[1-9]\d{{0,2}}(?:[ {group}]\d{{2,3}})*[ {group}]\d{{3}}|(?=[{mark}]\d))"
        rf"(?:[{mark}]\d*)?(?:[eEdD][-+]?\d+)?"
    )
    for mark, group in ((POINT, COMMA), (COMMA, POINT))
}
_TO_PYTHON = {
    POINT: str.maketrans("dD", "ee", " ,"),
    COMMA: str.maketrans("dD,", "ee.", " ."),
}


class Stored(str):
    """A number from a workbook, as Python writes it. No decimal mark needs guessing."""

    __slots__ = ()


def parse_number(text: str, mark: str = POINT) -> float | None:
    """The finite number that `text` spells with this decimal mark, or None."""
    if not (isinstance(text, Stored) or (mark == POINT and _PLAIN.fullmatch(text))):
        text = _undecorated(text)
        if not _NUMBER[mark].fullmatch(text):
            return None
        text = text.translate(_TO_PYTHON[mark])
    value = float(text)
    return value if math.isfinite(value) else None


@functools.lru_cache(maxsize=4096)  # a row's cells are asked about several times
def is_number(text: str) -> bool:
    return parse_number(text, POINT) is not None or parse_number(text, COMMA) is not None


def is_missing(text: str) -> bool:
    """Whether a cell stands where a number should: NaN, n/a, or a spreadsheet's error."""
    return bool(_MISSING.fullmatch(text))


def states_factor(text: str) -> bool:
    """Whether a label says that its numbers are to be multiplied by a power of ten."""
    return bool(_FACTOR.search(text.lower())) and not is_number(text)


def proven_mark(text: str) -> str | None:
    """The decimal mark without which `text` is no number: 0,5 proves a comma, 1,500 nothing."""
    if POINT not in text and COMMA not in text:
        return None
    marks = [mark for mark in (POINT, COMMA) if parse_number(text, mark) is not None]
    return marks[0] if len(marks) == 1 else None


def _undecorated(text: str) -> str:
    text = _DECORATION.sub("", text.translate(_LOOKALIKES).strip()).strip()
    if text.startswith("(") and text.endswith(")"):  # an accountant's minus
        text = f"-{text[1:-1].strip()}"
    text = _TIMES_TEN.sub(lambda power: f"e{power[1].translate(_SUPERSCRIPTS)}", text)
    return text.replace("- ", "-")
