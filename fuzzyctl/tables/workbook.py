"""The cells of an xlsx workbook's sheets, as a spreadsheet shows them."""

import datetime
import functools
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from fuzzyctl.errors import InputError
from fuzzyctl.files import MEGABYTE
from fuzzyctl.tables.delimited import clean
from fuzzyctl.tables.file_kinds import check_archive
from fuzzyctl.tables.grid import Row
from fuzzyctl.tables.notes import first_few
from fuzzyctl.tables.numbers import Stored

MAX_UNPACKED = 200 * MEGABYTE
_MAX_CELLS = 20_000_000  # blank ones too: one value far to the right makes thousands
# A program that writes formulas does not work them out. It leaves their values out, or stores 0
# and asks the spreadsheet to compute everything on opening.
_FORMULA_WITHOUT_VALUE = re.compile(
    rb'(?<!t="str")><f(?: [^>]*)?(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>|</c>)'
)
_COMPUTES_ON_OPENING = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
_COMPUTES_BY_HAND = re.compile(rb'<calcPr(?=[^>]*calcMode="manual")[^>]*calcOnSave="(?:0|false)"')
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row(?=[^>]* hidden="(?:1|true)")[^>]* r="(\d+)"')
_NO_DATE = datetime.datetime(1900, 2, 1)  # what comes before it is a time of 24:00 or more
_DAY_ZERO = datetime.datetime(1899, 12, 31)


class Sheet(NamedTuple):
    rows: tuple[Row, ...]
    doubts: tuple[str, ...]  # about cells that are read, though a person may not expect it


@dataclass(frozen=True)
class _Formulas:
    lack_values: bool
    are_uncomputed: bool  # whatever is stored for them
    may_be_stale: bool


def read_sheets(data: bytes, name: str) -> dict[str, Sheet]:
    """Each visible sheet, by its title."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            return dict(_sheets(archive, data, name))
    except InputError:
        raise
    except Exception as error:  # zipfile, the XML parser and openpyxl each fail in their own ways
        raise InputError(f"{name}: is a damaged workbook, or no xlsx file ({error})") from None


def _sheets(archive: zipfile.ZipFile, data: bytes, name: str) -> Iterator[tuple[str, Sheet]]:
    import openpyxl

    if sum(member.file_size for member in archive.infolist()) >= MAX_UNPACKED:
        raise InputError(f"{name}: unpacks past the limit of {MAX_UNPACKED // MEGABYTE} MB")
    check_archive(archive.namelist(), name)

    @functools.cache
    def book(values: bool) -> Any:
        return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values)

    settings = b"".join(archive.read(m) for m in archive.namelist() if m.endswith("workbook.xml"))
    room = _MAX_CELLS
    for sheet in book(values=True).worksheets:
        if sheet.sheet_state != "visible":
            continue
        xml = archive.read(sheet._worksheet_path)  # openpyxl's fast reader drops what rows hide
        formulas = _formulas(settings, xml)
        needs_source = formulas.lack_values or formulas.are_uncomputed
        source = _cells(book(values=False)[sheet.title]) if needs_source else None
        rows, struck = [], []
        for number, cells in enumerate(_cells(sheet), 1):
            room -= len(cells) + 1
            if room < 0:
                raise InputError(f"{name}: spans more than the limit of {_MAX_CELLS:,} cells")
            pairs = zip(cells, next(source) if source else cells, strict=True)
            texts = tuple(_shown(cell, formula, formulas.are_uncomputed) for cell, formula in pairs)
            if any(texts):
                rows.append(Row(number, texts))
                struck += [number] * _is_struck(cells[rows[-1].filled()[0]])
        yield sheet.title, Sheet(tuple(rows), _doubts(rows, xml, struck, formulas))


def _formulas(settings: bytes, xml: bytes) -> _Formulas:
    has_any = bool(_FORMULA.search(xml))
    return _Formulas(
        lack_values=has_any and bool(_FORMULA_WITHOUT_VALUE.search(xml)),
        are_uncomputed=has_any and bool(_COMPUTES_ON_OPENING.search(settings)),
        may_be_stale=has_any and bool(_COMPUTES_BY_HAND.search(settings)),
    )


def _cells(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # many programs record them wrongly
    yield from sheet.iter_rows()


def _is_struck(cell: Any) -> bool:
    return bool(getattr(cell, "has_style", False) and cell.font and cell.font.strike)


def _doubts(rows: list[Row], xml: bytes, struck: list[int], formulas: _Formulas) -> tuple[str, ...]:
    hidden = {int(number) for number in _HIDDEN_ROW.findall(xml)} if b"hidden=" in xml else set()
    doubts = []
    for state, numbers in (
        ("hidden", [row.number for row in rows if row.number in hidden]),
        ("struck through", struck),
    ):
        if numbers:
            which = f"row{'s' * (len(numbers) > 1)} {first_few([*map(str, numbers)])}"
            doubts.append(f"read {which}, though {state}; delete a row to leave it out")
    if formulas.may_be_stale:
        doubts.append("its formulas are computed only on request, so their values may be old")
    return tuple(doubts)


def _shown(cell: Any, source: Any, is_uncomputed: bool) -> str:
    """`source` is the same cell with its formula, where that was needed."""
    if source.data_type == "f" and (is_uncomputed or cell.value is None):
        return clean(str(getattr(source.value, "text", source.value) or "="))
    value = cell.value
    if isinstance(value, int | float) and not isinstance(value, bool):
        if cell.has_style and _is_percent(cell.number_format):
            return f"{100 * value:.15g}%"
        return Stored(repr(value).removesuffix(".0"))
    return _text(value)


@functools.lru_cache(maxsize=256)
def _is_percent(number_format: str | None) -> bool:
    """In quotes or after a backslash, the sign is only a label and scales nothing."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^]]*\]', "", number_format or "")


def _text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, datetime.time):
        value = datetime.timedelta(hours=value.hour, minutes=value.minute, seconds=value.second)
    if isinstance(value, datetime.datetime) and value < _NO_DATE:
        value -= _DAY_ZERO
    # Times are stored as fractions of a day, so a dragged series drifts to 05:59:59.999.
    if isinstance(value, datetime.timedelta):
        return "{:02}:{:02}".format(*divmod(round(value.total_seconds() / 60), 60))
    if isinstance(value, datetime.datetime):
        return (value + datetime.timedelta(seconds=30)).isoformat(" ", "minutes")
    return clean(str(value))
