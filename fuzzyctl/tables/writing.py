"""Writing tables in which numbers keep every digit and text stays text."""

import csv
import io
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from fuzzyctl.errors import InputError
from fuzzyctl.files import write_whole
from fuzzyctl.tables.delimited import FORMULA, clean

Rows = Iterable[Sequence[str | float | None]]

_SHEET_ROWS = 1_048_576


def write_table(path: Path, rows: Rows) -> None:
    """Write a workbook if the suffix is .xlsx, tabs if it is .tsv, and otherwise CSV."""
    suffix = path.suffix.lower()
    if suffix == ".xlsx":
        write_whole(path, _workbook(list(rows), path))
    else:
        text = csv_text(rows, "\t" if suffix == ".tsv" else ",")
        # Without the byte-order mark, Excel would read other letters in a legacy code page.
        write_whole(path, text.encode("ascii" if text.isascii() else "utf-8-sig", "replace"))


def csv_text(rows: Rows, separator: str = ",") -> str:
    """Text that looks like a formula gets an apostrophe, which `read_grid` takes off again."""
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator="\n").writerows(
        [f"'{cell}" if isinstance(cell, str) and FORMULA.match(cell) else cell for cell in row]
        for row in rows
    )
    return text.getvalue()


def _workbook(rows: list[Sequence[str | float | None]], path: Path) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    if len(rows) > _SHEET_ROWS:
        raise InputError(f"{path}: a sheet holds {_SHEET_ROWS:,} rows, not {len(rows):,}; use .csv")
    book = Workbook(write_only=True)
    sheet = book.create_sheet()

    def cell(value: str | float) -> Any:
        # Left to itself, openpyxl makes "=1+1" a formula and rounds numbers to 16 digits.
        result = WriteOnlyCell(sheet, clean(str(value)).encode(errors="replace").decode())
        result.data_type = "s" if isinstance(value, str | bool) else "n"
        return result

    for row in rows:
        sheet.append([None if value is None else cell(value) for value in row])
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()
