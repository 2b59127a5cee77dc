"""Identifiers, comments and numbers in C. A user's text reaches the code through these alone."""

import math
import re
import textwrap
import unicodedata
from collections.abc import Iterable

WIDTH = 100
INDENT = "    "

_LONGEST_WORD = 24  # of an identifier
_COMMENT_SIGNS = re.compile(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)")  # and trigraphs


def word(name: str) -> str:
    """The ASCII letters and digits of a name, joined by underscores. There may be none."""
    letters = (c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    return "_".join(re.findall(r"[A-Za-z0-9]+", "".join(letters)))


class Identifiers:
    """Gives each name once, in any letter case.

    A caller starts it with a word of ours, so that it is no keyword and nothing from a library.
    """

    def __init__(self) -> None:
        self._taken: set[str] = set()

    def new(self, ours: str, *names: str) -> str:
        words = (word(name)[:_LONGEST_WORD].rstrip("_") for name in names)
        wanted = "_".join([ours, *filter(None, words)])
        found, count = wanted, 1
        while found.lower() in self._taken:
            count += 1
            found = f"{wanted}_{count}"
        self._taken.add(found.lower())
        return found


def _harmless(text: str) -> str:
    """It cannot end a comment, begin one, continue a line, or turn the text around on screen."""
    shown = "".join(letter if letter.isprintable() else "?" for letter in " ".join(text.split()))
    return re.sub(r"\\(?= |$)", r"\\.", _COMMENT_SIGNS.sub(" ", shown))


def remark(text: str) -> str:
    """A comment on one line."""
    return f"/* {_harmless(text)} */"


def comment(*paragraphs: str, indent: str = "") -> list[str]:
    if len(paragraphs) == 1 and len(line := indent + remark(paragraphs[0])) <= WIDTH:
        return [line]
    lines = []
    for text in paragraphs:
        wrapped = _wrap(_harmless(text), f"{indent} * ", f"{indent} * ")
        lines += [f"{indent} *", *wrapped]
    return [f"{indent}/*", *lines[1:], f"{indent} */"]


def _wrap(text: str, first: str, others: str) -> list[str]:
    return textwrap.wrap(
        text,
        WIDTH,
        initial_indent=first,
        subsequent_indent=others,
        break_long_words=False,
        break_on_hyphens=False,
    )


def statement(code: str, depth: int = 1) -> list[str]:
    """Code without comments, broken into lines if it is long."""
    return _wrap(code, INDENT * depth, INDENT * (depth + 1))


def filled(items: Iterable[str]) -> list[str]:
    """The items of a table, as many on each line as fit."""
    lines: list[str] = []
    for item in items:
        if lines and len(lines[-1]) + len(item) + 2 <= WIDTH:
            lines[-1] += f" {item},"
        else:
            lines.append(f"{INDENT}{item},")
    return lines


def commented_rows(rows: Iterable[tuple[str, str]]) -> list[str]:
    """The items of a table or an enum, each with a comment: beside it if all fit, else above."""
    pairs = [(f"{INDENT}{code},", text) for code, text in rows]
    width = max(len(code) for code, _ in pairs)
    lines = [f"{code:{width}} {remark(text)}" for code, text in pairs]
    if all(len(line) <= WIDTH for line in lines):
        return lines
    return [line for code, text in pairs for line in (*comment(text, indent=INDENT), code)]


def function(name: str, parameters: dict[str, str], body: list[str], result: str) -> str:
    """`parameters` has the type of each by its name, as it stands before the name."""
    code = without_comments("\n".join(body))
    unused = [f"{INDENT}(void){p};" for p in parameters if not re.search(rf"\b{p}\b", code)]
    listed = ", ".join(f"{kind}{parameter}" for parameter, kind in parameters.items())
    return "\n".join([*statement(f"{result} {name}({listed})", 0), "{", *unused, *body, "}"])


def without_comments(code: str) -> str:
    return re.sub(r"/\*.*?\*/", "", code, flags=re.DOTALL)


def literal(value: float) -> str:
    """For a table, where it takes the table's type."""
    return "NAN" if math.isnan(value) else repr(float(value))


def constant(value: float) -> str:
    """For an expression."""
    return "NAN" if math.isnan(value) else f"R({literal(value)})"
