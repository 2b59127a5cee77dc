"""Headers that take several rows: a label over a group of columns, names, and measures."""

import re
from typing import NamedTuple

from fuzzyctl.tables.grid import Row
from fuzzyctl.tables.numbers import is_missing, is_number

_MEASURE = re.compile(
    r"[(\[].*[)\]]|.*([$€£/]|[kmg]w).*|[-–%]|rad|hr?s?|hours?|min|p\.?u\.?", re.IGNORECASE
)
_NAME_AND_MEASURE = re.compile(r"\w+\s*[(\[].*")
_DASHES = {"-", "–"}


class Heading(NamedTuple):
    headers: list[str]
    groups: list[str]  # for each column, the label that spans it
    rows_below: int  # how many rows it takes after the first


def read_heading(above: Row | None, header: Row, below: tuple[Row, ...]) -> Heading:
    headers, groups, taken = list(header.cells), [], 0
    if below and _holds_names(below[0], header):
        names = below[0]
        width = max(len(headers), len(names.cells))
        spans = _spread(header, width)
        headers = [_name(header[i], spans[i], names[i]) for i in range(width)]
        groups = [span if headers[i] == names[i] else "" for i, span in enumerate(spans)]
        taken = 1
    elif above and _spans(above, header):
        headers = [cell or above[column] for column, cell in enumerate(headers)]
        spans = _spread(above, len(headers))
        groups = [span if header[column] else "" for column, span in enumerate(spans)]
    if below[taken:] and _holds_measures(below[taken], header):
        headers = [_with_measure(name, below[taken][i]) for i, name in enumerate(headers)]
        taken += 1
    return Heading(headers, groups, taken)


def is_all_words(row: Row) -> bool:
    return not any(is_number(cell) or is_missing(cell) for cell in reversed(row.cells))


def filled_forward(cells: list[str]) -> list[str]:
    """A merged cell's text stands only in its first place. This repeats it in the blank ones."""
    filled: list[str] = []
    for cell in cells:
        filled.append(cell or (filled[-1] if filled else ""))
    return filled


def _holds_names(row: Row, header: Row) -> bool:
    """Names under a merged cell, such as a, b and c under "Cost coefficients"."""
    is_under_merged = any(not header[i] and i > header.filled()[0] for i in row.filled())
    return is_under_merged and len(row.filled()) > 1 and is_all_words(row)


def _spans(above: Row, header: Row) -> bool:
    """Whether the row above heads groups of columns. A title stands alone, at the left."""
    is_beside = above.filled()[-1] > header.filled()[0]
    return above.number + 1 == header.number and is_beside and is_all_words(above)


def _spread(row: Row, width: int) -> list[str]:
    return filled_forward([row[column] for column in range(width)])


def _name(upper: str, span: str, lower: str) -> str:
    if not lower:
        return upper
    is_measure = _MEASURE.fullmatch(lower) and not _NAME_AND_MEASURE.fullmatch(lower)
    return _with_measure(span, lower) if is_measure and lower.casefold() != "min" else lower


def _with_measure(name: str, measure: str) -> str:
    if not (name and measure) or measure in _DASHES or measure.strip("()[]") in _stated(name):
        return name
    return f"{name} {measure}" if measure[0] in "([" else f"{name} ({measure})"


def _stated(name: str) -> str:
    """What a header has in brackets already."""
    return "".join(re.findall(r"[(\[].*", name))


def _holds_measures(row: Row, header: Row) -> bool:
    cells = [cell for cell in row.cells if cell]
    if set(cells) <= _DASHES:  # alone in the first column, a dash is a missing value
        return len(cells) > 1 or row.filled()[0] > header.filled()[0]
    measures = [cell for cell in cells if _MEASURE.fullmatch(cell) and not is_missing(cell)]
    is_mostly = 2 * len(measures) >= len(cells) and not set(measures) <= _DASHES
    starts_with_digit = any(cell[0].isdigit() and not cell.startswith("1/") for cell in cells)
    return is_mostly and not starts_with_digit and not any(map(is_number, cells))
