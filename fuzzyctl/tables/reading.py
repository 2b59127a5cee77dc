"""The one place where CSV, TSV and xlsx files are read."""

from pathlib import Path

from fuzzyctl.errors import InputError, listing
from fuzzyctl.files import MEGABYTE, decode, read_bytes
from fuzzyctl.tables.delimited import split_rows
from fuzzyctl.tables.file_kinds import check_start, check_text
from fuzzyctl.tables.grid import CellGrid, RowLimit, Style, quoted
from fuzzyctl.tables.notes import warning
from fuzzyctl.tables.numbers import MARKS
from fuzzyctl.tables.workbook import read_sheets

MAX_FILE = 200 * MEGABYTE
_ZIP = b"PK\x03\x04"


def read_grid(path: Path, style: Style | None = None) -> CellGrid:
    """A file's table; of a workbook, the first sheet that holds anything."""
    return read_grids(path, style)[0]


def read_grids(
    path: Path, style: Style | None = None, limit: RowLimit | None = None
) -> list[CellGrid]:
    """Every table in a file, at least one. The content decides the format, not the suffix."""
    data = read_bytes(path, MAX_FILE)
    check_start(data, str(path))
    if data.startswith(_ZIP):
        return _sheet_grids(data, str(path), style)
    if style and style.encoding:
        return [
            text_grid(_decode_as(data, style.encoding, str(path)), str(path), style, limit=limit)
        ]
    text = decode(data, str(path))
    advice = "; if names look wrong, give --encoding" if style else ""
    notes = (f"{path}: not UTF-8, so read as {text.encoding}{advice}",) if text.guessed else ()
    return [text_grid(text.content, str(path), style, notes, limit)]


def text_grid(
    text: str,
    name: str,
    style: Style | None = None,
    notes: tuple[str, ...] = (),
    limit: RowLimit | None = None,
) -> CellGrid:
    check_text(text, name)
    rows, separator = split_rows(text, name, limit)
    if not rows:
        raise InputError(f"{name}: is empty")
    return CellGrid(
        name, rows, separator, mark=decimal_mark(style), has_flags=bool(style), notes=notes
    )


def _sheet_grids(data: bytes, name: str, style: Style | None) -> list[CellGrid]:
    sheets = {title: sheet for title, sheet in read_sheets(data, name).items() if sheet.rows}
    if not sheets:
        raise InputError(f"{name}: is empty")
    names = {title: f"{name}, sheet {quoted(title)}" for title in sheets if len(sheets) > 1}
    grids = [
        CellGrid(
            names.get(title, name),
            sheet.rows,
            sheet=title,
            mark=decimal_mark(style),
            has_flags=bool(style),
            notes=tuple(warning(names.get(title, name), doubt) for doubt in sheet.doubts),
        )
        for title, sheet in sheets.items()
    ]
    if not (style and style.sheet):
        return grids
    if chosen := [grid for grid in grids if grid.sheet.casefold() == style.sheet.casefold()]:
        return chosen
    titles = listing(map(quoted, sheets), "and")
    raise InputError(f"{name}: has no sheet {quoted(style.sheet)} with cells, only {titles}")


def decimal_mark(style: Style | None) -> str | None:
    if not (style and style.decimal):
        return None
    if style.decimal not in MARKS:
        raise InputError(f"decimal must be point or comma, not {quoted(style.decimal)}")
    return MARKS[style.decimal]


def _decode_as(data: bytes, encoding: str, name: str) -> str:
    try:
        return data.decode(encoding)
    except LookupError:
        raise InputError(f"--encoding: there is none called {quoted(encoding)}") from None
    except ValueError:
        raise InputError(f"{name}: is not {encoding} text") from None
