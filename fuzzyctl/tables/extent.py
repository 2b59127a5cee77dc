"""Where a table ends, on a sheet that holds others below it or beside it."""

import itertools
from collections.abc import Callable, Sequence

from fuzzyctl.tables.grid import Row
from fuzzyctl.tables.header_rows import is_all_words
from fuzzyctl.tables.numbers import is_number, parse_number

_SMALL_FRACTION = 0.1


def next_table(body: Sequence[Row], header: Row) -> int | None:
    """The index at which another table starts: after a gap or a title, words head the numbers."""
    first = next((i for i, row in enumerate(body) if not is_all_words(row)), len(body))
    numeric = [i for row in body[first : first + 1] for i in row.filled() if is_number(row[i])]
    start = None
    for index in range(first + 1, len(body)):
        row = body[index]
        if not is_all_words(row):
            is_apart = start is not None or row.number > body[index - 1].number + 1
            if is_apart and _starts_matrix(row, body[first:index]):
                return index if start is None else start
            start = None
            continue
        is_title = len(row.filled()) == 1
        if start is None and (is_title or row.number > body[index - 1].number + 1):
            start = index
        words = {cell for cell in row.cells if cell}
        is_heading = len(words) == len(row.filled()) > 1 and any(row[i] for i in numeric)
        is_heading = is_heading and row.cells != header.cells
        if start is not None and is_heading and _heads(row, body[index + 1 : index + 3]):
            return start
    return None


def own_columns(header: Row, body: Sequence[Row], is_header: Callable[[Row], bool]) -> range | None:
    """The table's columns, if an empty one parts them from a table with other rows."""
    width = max(len(row.cells) for row in (header, *body))
    if all(header[column] for column in range(header.filled()[0], width)):
        return None
    is_used = [any(row[column] for row in (header, *body)) for column in range(width)]
    runs = [list(run) for used, run in itertools.groupby(range(width), is_used.__getitem__) if used]
    blocks = [range(run[0], run[-1] + 1) for run in runs]
    own = [block for block in blocks if is_header(within(header, block))]
    if len(blocks) < 2 or len(own) != 1:
        return None
    is_outrun = any(not any(within(row, own[0]).cells) and not is_all_words(row) for row in body)
    return own[0] if is_outrun else None


def _starts_matrix(row: Row, above: Sequence[Row]) -> bool:
    """A small fraction where all rows above have a name or a whole number, as in loss matrices."""
    column = row.filled()[0]

    def is_fraction(cell: str) -> bool:
        return 0 < abs(parse_number(cell.replace(",", ".")) or 0) < _SMALL_FRACTION

    def is_name(cell: str) -> bool:
        return cell.isdecimal() or not is_number(cell)

    return is_fraction(row[column]) and all(is_name(each[column]) for each in above)


def _heads(row: Row, below: Sequence[Row]) -> bool:
    """A name and a remark, such as "Gas plant, TBD", is too narrow for the records below it."""
    record = next((each for each in below if not is_all_words(each)), None)
    return record is not None and len(record.filled()) <= len(row.filled()) + 1


def within(row: Row, columns: range) -> Row:
    """With all other cells blank, so that columns keep their numbers."""
    return Row(row.number, tuple(row[i] if i in columns else "" for i in range(columns.stop)))
