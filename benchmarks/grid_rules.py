"""Controllers of any size for the benchmarks: a rule for every choice of the inputs' terms."""

from collections.abc import Iterator
from itertools import product

import numpy as np

Corners = tuple[float, float, float]
OUTPUT_TERMS = 5


def triangles(count: int) -> list[Corners]:
    """Evenly spaced over 0 to 1, where every variable has its range."""
    return [
        ((at - 1) / (count - 1), at / (count - 1), (at + 1) / (count - 1)) for at in range(count)
    ]


def rule_grid(sizes: tuple[int, ...]) -> dict[tuple[int, ...], int]:
    """For every choice of the inputs' terms, a term of the output."""
    cells = list(product(*map(range, sizes)))
    terms = np.random.default_rng(1).integers(OUTPUT_TERMS, size=len(cells))
    return dict(zip(cells, terms.tolist(), strict=True))


def rule_texts(sizes: tuple[int, ...]) -> Iterator[str]:
    for cell, term in rule_grid(sizes).items():
        condition = " AND ".join(f"x{index} IS t{at}" for index, at in enumerate(cell))
        yield f"IF {condition} THEN y IS t{term}"


def rule_file(sizes: tuple[int, ...], shape: str = "TRIAN", method: str = "COG") -> str:
    """A Mamdani controller whose inputs have so many terms each, with a rule for every cell."""

    def terms(count: int) -> Iterator[str]:
        yield "RANGE := (0 .. 1);"
        for at, (left, top, right) in enumerate(triangles(count)):
            numbers = f"{left} {top} {right}" if shape == "TRIAN" else f"{top} {(top - left) / 2}"
            yield f"TERM t{at} := {shape} {numbers};"

    lines = ["// dialect: iec", "FUNCTION_BLOCK grid", "VAR_INPUT"]
    lines += [f"x{index} : REAL;" for index in range(len(sizes))]
    lines += ["END_VAR", "VAR_OUTPUT", "y : REAL;", "END_VAR"]
    for index, size in enumerate(sizes):
        lines += [f"FUZZIFY x{index}", *terms(size), "END_FUZZIFY"]
    lines += ["DEFUZZIFY y", *terms(OUTPUT_TERMS), f"METHOD : {method};", "END_DEFUZZIFY"]
    lines += ["RULEBLOCK", *(f"RULE {n} : {text};" for n, text in enumerate(rule_texts(sizes), 1))]
    return "\n".join([*lines, "END_RULEBLOCK", "END_FUNCTION_BLOCK", ""])
