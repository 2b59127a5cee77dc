"""Text tables: finding the separator, and splitting rows."""

import csv
import io
import itertools
import re
from collections.abc import Iterator

from fuzzyctl.errors import InputError
from fuzzyctl.tables.grid import Row, RowLimit
from fuzzyctl.tables.numbers import is_number

_SAMPLE_CHARACTERS = 30_000
_DECLARED = re.compile(r'"?sep=(.)"?[ \t,;]*(?=\n)', re.IGNORECASE)  # Excel's first line
_RULED = re.compile(r"[-=:+| ]*(?:---|===)[-=:+| ]*")
_CONTROL = re.compile(
    "\x1b\\[[0-9;]*m|[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u200b\u200e\u200f\u2060\ufeff]"
)
# What a spreadsheet would run as a formula. An apostrophe in front keeps it text.
FORMULA = re.compile(r"'*[=+\-@\t\r]")
_NO_SEPARATOR = "\x1f"


def clean(cell: str) -> str:
    """Without outer space, and without characters that are invisible or steer a terminal."""
    return (cell if cell.isprintable() else _CONTROL.sub("", cell)).strip()


def split_rows(text: str, name: str, limit: RowLimit | None = None) -> tuple[tuple[Row, ...], str]:
    """The rows that hold anything, and the separator."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = _separator(text[:_SAMPLE_CHARACTERS])
    rows: list[Row] = []
    try:
        # The last line tells whether a quotation mark was left open: it would be swallowed.
        for row in _rows(f"{text}\nend", separator):
            if limit:
                limit.check(len(rows), name)
            rows.append(row)
    except csv.Error as error:
        raise InputError(f"{name}: row {rows[-1].number + 1 if rows else 1}: {error}") from None
    if rows[-1].cells != ("end",):
        raise InputError(f"{name}: row {rows[-1].number}: a quotation mark is never closed")
    return tuple(rows[:-1]), separator


def _rows(text: str, separator: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    line = 1
    for cells in reader:
        row = Row(line, tuple(_unescaped(clean(cell)) for cell in cells))
        line = reader.line_num + 1
        if any(row.cells) and not _RULED.fullmatch(" ".join(row.cells)):
            yield row


def _unescaped(cell: str) -> str:
    if cell.startswith('="') and cell.endswith('"'):  # how exports keep leading zeros
        return cell[2:-1]
    return cell[1:] if cell.startswith("'") and FORMULA.match(cell) else cell


def _separator(sample: str) -> str:
    """The one that frees the most numbers. On a tie, the one least likely to be part of a cell."""
    candidates = [mark for mark in "\t;|" if mark in sample]
    if not candidates and _is_one_column(sample):
        return _NO_SEPARATOR
    candidates += [","] if candidates or _has_comma_header(sample) else [",", " "]
    return max(candidates, key=lambda separator: _numbers_freed(sample, separator))


def _is_one_column(sample: str) -> bool:
    """A header without a comma above numbers such as 410,5 or 1 036."""
    header, *lines = [line.strip() for line in sample.split("\n") if line.strip()] or [""]
    one_header = "," not in header and re.fullmatch(r"[^\d\s]+(\s*[(\[].*)?", header)
    return bool(one_header) and all(is_number(line.strip('"')) for line in lines[:-1] or lines)


def _has_comma_header(sample: str) -> bool:
    """Then spaces are part of cells, even of such as 13 Jan 2024 that hold more numbers."""
    return any(
        len(upper) == len(lower) > 1
        and not any(map(is_number, upper[: 1 if is_number(lower[0]) else None]))
        and not any(map(is_number, upper[0].split()))
        and any(map(is_number, lower))
        for upper, lower in itertools.pairwise(_first_rows(sample, ","))
    )


def _numbers_freed(sample: str, separator: str) -> int:
    rows = _first_rows(sample, separator)
    return sum(is_number(cell) for cells in rows if len(cells) > 1 for cell in cells)


def _first_rows(sample: str, separator: str) -> list[tuple[str, ...]]:
    try:
        return [row.cells for row in itertools.islice(_rows(sample, separator), 60)]
    except csv.Error:
        return []
