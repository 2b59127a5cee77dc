"""The cells of an xlsx workbook's sheets."""

import datetime
import io
import re
import warnings
import zipfile
from typing import Any

from fuzzyctl.errors import InputError
from fuzzyctl.files import MEGABYTE
from fuzzyctl.tables.delimited import clean
from fuzzyctl.tables.grid import Row
from fuzzyctl.tables.numbers import Stored

MAX_UNPACKED = 200 * MEGABYTE
_MAX_CELLS = 20_000_000  # blank ones too: one value far to the right makes thousands
# A program that writes formulas does not work them out; only a spreadsheet stores their values.
_FORMULA_WITHOUT_VALUE = re.compile(rb'(?<!t="str")><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>|</c>)')


def read_sheets(data: bytes, name: str) -> dict[str, tuple[Row, ...]]:
    """The rows of each visible sheet, by its title."""
    try:
        uncomputed = _inspect(data, name)
        sheets = _load(data, name, values=True)
        formulas = _load(data, name, values=False) if uncomputed else sheets
    except InputError:
        raise
    except Exception as error:  # zipfile, the XML parser and openpyxl each fail in their own ways
        raise InputError(f"{name}: is a damaged workbook, or no xlsx file ({error})") from None
    return {title: _rows(sheets[title], formulas[title]) for title in sheets}


def _inspect(data: bytes, name: str) -> bool:
    """Refuse what should not be opened, and tell whether any formula lacks its value."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) >= MAX_UNPACKED:
            raise InputError(f"{name}: unpacks past the limit of {MAX_UNPACKED // MEGABYTE} MB")
        if "content.xml" in archive.namelist():
            raise InputError(f"{name}: is an OpenDocument file; save it as xlsx or CSV")
        sheets = (member for member in archive.namelist() if "worksheets/" in member)
        return any(_FORMULA_WITHOUT_VALUE.search(archive.read(member)) for member in sheets)


def _load(data: bytes, name: str, values: bool) -> dict[str, dict[int, tuple[Any, ...]]]:
    import openpyxl

    sheets: dict[str, dict[int, tuple[Any, ...]]] = {}
    count = 0
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values)
        for sheet in book.worksheets:
            if sheet.sheet_state != "visible":
                continue
            sheet.reset_dimensions()  # many programs record them wrongly
            rows = sheets[sheet.title] = {}
            for number, cells in enumerate(sheet.iter_rows(values_only=True), 1):
                count += len(cells) + 1
                if count > _MAX_CELLS:
                    raise InputError(f"{name}: spans more than the limit of {_MAX_CELLS:,} cells")
                if cells:
                    rows[number] = tuple(cells)
    return sheets


def _rows(values: dict[int, tuple[Any, ...]], formulas: dict[int, Any]) -> tuple[Row, ...]:
    rows = []
    for number, cells in values.items():
        pairs = zip(cells, formulas[number], strict=True)
        texts = tuple(_text(formula if value is None else value) for value, formula in pairs)
        if any(texts):
            rows.append(Row(number, texts))
    return tuple(rows)


def _text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Stored(repr(value).removesuffix(".0"))
    if isinstance(value, datetime.time):
        value = datetime.timedelta(hours=value.hour, minutes=value.minute, seconds=value.second)
    # Times are stored as fractions of a day, so a dragged series drifts to 05:59:59.999.
    if isinstance(value, datetime.timedelta):
        return "{:02}:{:02}".format(*divmod(round(value.total_seconds() / 60), 60))
    if isinstance(value, datetime.datetime):
        return (value + datetime.timedelta(seconds=30)).isoformat(" ", "minutes")
    return clean(str(value))
