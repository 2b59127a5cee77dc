"""Tables that a program holds, as the cells that a file of them would have.

A DataFrame or a Series is known by what it can do, so pandas is never imported.
"""

import dataclasses
import datetime
import decimal
import numbers
from collections.abc import Iterable, Mapping, Sequence, Sized
from typing import Any, NamedTuple, Protocol

import numpy as np

from fuzzyctl.errors import InputError
from fuzzyctl.tables.delimited import clean
from fuzzyctl.tables.grid import CellGrid, Row, RowLimit, Style
from fuzzyctl.tables.numbers import Stored
from fuzzyctl.tables.reading import decimal_mark


class SupportsArray(Protocol):
    """A NumPy array, a DataFrame or a Series."""

    def __array__(self) -> Any: ...


Table = SupportsArray | Mapping[Any, Any] | Sequence[Any]


class _Contents(NamedTuple):
    headers: list[Any]  # empty if there are none
    rows: list[list[Any]]


def is_table(value: object) -> bool:
    if isinstance(value, str | bytes) or getattr(value, "shape", None) == ():
        return False
    return isinstance(value, Mapping | Sequence) or hasattr(value, "__array__")


def is_series(table: object) -> bool:
    return hasattr(table, "iloc") and getattr(table, "ndim", None) == 1


def memory_grid(
    table: Table,
    name: str,
    index_header: str = "",
    style: Style | None = None,
    limit: RowLimit | None = None,
) -> CellGrid:
    """Records count from 1, below a header in row 0. `index_header` heads an unnamed index."""
    if limit and isinstance(table, Sized):
        limit.check(len(table), name)
    headers, records = _contents(table, name, index_header)
    if limit:
        limit.check(len(records), name)
    # Empty rows are passed over, and among bare values that would shift all the later ones.
    missing = "" if len(headers) > 1 else "NaN"
    rows = [Row(0, tuple(_text(header, "") for header in headers))]
    for number, cells in enumerate(records, 1):
        rows.append(Row(number, tuple(_text(cell, missing) for cell in cells)))
    if not any(any(row.cells) for row in rows[1:]):
        raise InputError(f"{name}: is empty")
    filled = tuple(row for row in rows if any(row.cells))
    return CellGrid(name, filled, mark=decimal_mark(style), has_flags=bool(style))


def _contents(table: Any, name: str, index_header: str) -> _Contents:
    if hasattr(table, "iloc"):
        return _from_pandas(table.to_frame() if is_series(table) else table, index_header)
    if isinstance(table, Mapping):
        return _from_columns(table, name, index_header)
    if hasattr(table, "columns") and hasattr(table, "to_dict"):  # another library's DataFrame
        return _from_columns({header: table[header] for header in table.columns}, name, "")
    if not isinstance(table, Sequence):
        table = np.asanyarray(table)
        if table.dtype.names:
            return _from_columns({header: table[header] for header in table.dtype.names}, name, "")
    return _from_records([_fields(record) for record in table], name)


def _from_pandas(frame: Any, index_header: str) -> _Contents:
    headers = list(frame.columns)
    if headers == list(range(len(headers))):  # what pandas calls columns without a header
        headers = []
    rows = [list(row) for row in frame.itertuples(index=False, name=None)]
    for level in reversed(range(frame.index.nlevels)):
        labels = frame.index.get_level_values(level)
        header = _index_header(list(labels), labels.name, index_header)
        if header is not None and header not in headers:
            headers = [header, *headers] if headers else []
            rows = [[label, *row] for label, row in zip(labels, rows, strict=True)]
    return _Contents(headers, rows)


def _index_header(labels: list[Any], name: Any, usual: str) -> Any:
    """None for an index that only counts the rows, as what is left of one after a filter does."""
    if name is not None:
        return name
    if all(isinstance(label, numbers.Integral) for label in labels):
        return None
    return "time" if isinstance(labels[0], datetime.date) else usual


def _from_columns(columns: Mapping[Any, Any], name: str, index_header: str) -> _Contents:
    """A single value stands for a whole column of it."""
    keyed = [dict(column.items()) for column in columns.values() if _has_unique_keys(column)]
    if keyed and len(keyed) == len(columns):
        keys = list(dict.fromkeys(key for column in keyed for key in column))
        rows = [[column.get(key) for column in keyed] for key in keys]
        header = _index_header(keys, None, index_header)
        if header is None or header in columns:
            return _Contents(list(columns), rows)
        labelled = [[key, *row] for key, row in zip(keys, rows, strict=True)]
        return _Contents([header, *columns], labelled)
    if any(isinstance(column, Mapping) for column in columns.values()):
        raise InputError(f"{name}: only some of its columns are mappings; make them all lists")
    lists = {header: list(column) for header, column in columns.items() if is_table(column)}
    count = max(map(len, lists.values()), default=1)
    for header, values in lists.items():
        if len(values) < count:
            cause = f'column "{header}" has {len(values):,} values, but another has {count:,}'
            raise InputError(f"{name}: {cause}")
    full = (lists.get(header, [value] * count) for header, value in columns.items())
    return _Contents(list(columns), [list(row) for row in zip(*full, strict=True)])


def _has_unique_keys(column: Any) -> bool:
    return isinstance(column, Mapping) or (is_series(column) and column.index.is_unique)


def _fields(record: Any) -> Any:
    if dataclasses.is_dataclass(record) and not isinstance(record, type):
        return dataclasses.asdict(record)
    if hasattr(record, "_asdict"):
        return record._asdict()
    return record.to_dict() if is_series(record) else record


def _from_records(records: list[Any], name: str) -> _Contents:
    named = [isinstance(record, Mapping) for record in records]
    if not any(named):
        return _Contents([], [list(row) if is_table(row) else [row] for row in records])
    if not all(named):
        raise InputError(f"{name}: row {named.index(False) + 1} is no mapping, but others are")
    headers = list(dict.fromkeys(header for record in records for header in record))
    return _Contents(headers, [[record.get(header) for header in headers] for record in records])


def _text(value: Any, missing: str) -> str:
    if isinstance(value, str):
        return clean(value) or missing
    if value is None or value is np.ma.masked or str(value) in ("nan", "NaN", "NaT", "<NA>"):
        return missing
    if isinstance(value, bool):
        return str(value)
    if isinstance(value, numbers.Integral | decimal.Decimal):
        return Stored(value)
    if isinstance(value, numbers.Real):
        return Stored(repr(float(value)).removesuffix(".0"))
    if isinstance(value, np.datetime64 | np.timedelta64):
        value = value.astype(f"{value.dtype.kind}8[us]").item()
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ", "seconds" if value.second else "minutes")
    if isinstance(value, datetime.timedelta):
        hours, minutes = divmod(round(value.total_seconds() / 60), 60)
        return f"{hours:02}:{minutes:02}"
    if isinstance(value, Iterable) and is_table(value):  # such as a unit's prohibited zones
        return f"[{', '.join(_text(item, 'NaN') for item in value)}]"
    return clean(str(value))
