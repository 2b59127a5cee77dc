"""Damages a file the way that fingers, editors and downloads do."""

import re

_PIECES = re.compile(r"\s+|[\w.]+|.")
_STRANGERS = [
    *"()|\\;:,-'[]=^#\n\r\té🌡\u2028",
    *(":=", "..", "(*", "*)", "/*", "//"),
    *("0", "-1", "0.5", "1e400", "1e99", "1e-320", "nan", "inf"),
    *("NOT", "any", "very", "IS", "AND", "OR", "WITH", "TABLE", "END_TABLE", "DC", "TERM", "RULE"),
    *("FUNCTION", "Linear", "SINGLETONS", "FUZZIFY", "END_VAR", "LOCK", "RANGE", "VAR", "END"),
]


def mutated(draw, text):
    pieces = _PIECES.findall(text)
    for _ in range(draw.choice([1, 1, 1, 2, 5])):
        at, other = draw.randrange(len(pieces)), draw.randrange(len(pieces))
        stranger, here = draw.choice(_STRANGERS), pieces[at]
        pieces[at] = draw.choice(
            ["", pieces[other], stranger, f"{here} {stranger} ", here * 2, here[:-1], f"{here}\n"]
        )
    lines = "".join(pieces).split("\n")
    if draw.random() < 0.2:
        lines.insert(draw.randrange(len(lines)), lines.pop(draw.randrange(len(lines))))
    text = "\n".join(lines)
    return text[: draw.randrange(len(text))] if draw.random() < 0.1 else text
