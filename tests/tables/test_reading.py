import datetime
import zipfile

import openpyxl
import pytest

from fuzzyctl import InputError
from fuzzyctl.tables.grid import Style
from fuzzyctl.tables.reading import read_grid, read_grids, text_grid
from fuzzyctl.tables.writing import write_table

CELLS = [("name", "mw"), ("Süd", "10"), ("Nord", "20")]


def cells(grid):
    return [row.cells for row in grid.rows]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize(
    ("separator", "end"), [(",", "\n"), (";", "\r\n"), ("\t", "\r"), (" ", "\n")]
)
def test_any_encoding_separator_and_line_end(tmp_path, encoding, separator, end):
    path = tmp_path / "table.txt"
    path.write_bytes(end.join(map(separator.join, CELLS)).encode(encoding))
    assert cells(read_grid(path)) == CELLS


def test_a_guessed_code_page_is_noted_and_can_be_given(tmp_path):
    path = tmp_path / "table.csv"
    path.write_bytes("name,mw\nЮг,10\n".encode("cp1251"))
    assert "give --encoding" in read_grid(path, Style()).notes[0]
    assert read_grid(path, Style(encoding="cp1251")).rows[1][0] == "Юг"


@pytest.mark.parametrize(
    ("text", "last"),
    [
        ("time,mw\n13 Jan 2024 22:00,10\n", ("13 Jan 2024 22:00", "10")),
        ("a;b\n0,5;1,5\n", ("0,5", "1,5")),
        ("a b c\n0,5 1,5 2\n", ("0,5", "1,5", "2")),
        ("mw\n410,5\n", ("410,5",)),
        ("sep=;\na;b\n1,2;3\n", ("1,2", "3")),
        ('a,b\n"x, y",2\n', ("x, y", "2")),
        ("a,b\n\x1b[32mgreen\x1b[0m,2\n", ("green", "2")),
    ],
)
def test_cells_that_hold_other_separators(text, last):
    assert cells(text_grid(text, "t"))[-1] == last


@pytest.mark.parametrize(
    ("text", "style", "value"),
    [
        ("1.200;0,5", None, 1200),
        ("1.200;0.5", None, 1.2),
        ("1.200,7", None, 1.2),
        ("1.200;7", Style("comma"), 1200),
    ],
)
def test_other_cells_or_a_flag_settle_the_decimal_mark(text, style, value):
    grid = text_grid(text, "t", style)
    assert grid.number(grid.rows[0], 0) == value


def test_an_open_decimal_mark_is_refused():
    grid = text_grid("1.200;7", "t", Style())
    with pytest.raises(InputError, match=r"row 1, column 1: .* 1.2 or 1200; give --decimal"):
        grid.number(grid.rows[0], 0)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "is empty"),
        (b'a,b\n"open,1\n2,3\n', "row 2: a quotation mark is never closed"),
        (b"\xd0\xcf\x11\xe0", "save it as plain xlsx"),
        (b"PK\x03\x04broken", "damaged workbook"),
    ],
)
def test_unreadable_files(tmp_path, data, words):
    path = tmp_path / "table.csv"
    path.write_bytes(data)
    with pytest.raises(InputError, match=words):
        read_grid(path)


def test_a_workbook_that_unpacks_too_far_is_refused(tmp_path):
    path = tmp_path / "large.xlsx"
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/worksheets/sheet1.xml", "w") as sheet,
    ):
        for _ in range(201):
            sheet.write(b" " * 1_000_000)
    with pytest.raises(InputError, match="limit of 200 MB"):
        read_grid(path)


def test_a_workbook_gives_its_visible_sheets_times_and_formulas(tmp_path):
    book = openpyxl.Workbook()
    book.active.append([1.234, datetime.time(5, 59, 59), datetime.datetime(2024, 1, 2), "=1+1"])
    hidden = book.create_sheet("old")
    hidden.append([1])
    hidden.sheet_state = "hidden"
    book.save(tmp_path / "book.xlsx")
    (grid,) = read_grids(tmp_path / "book.xlsx")
    assert cells(grid) == [("1.234", "06:00", "2024-01-02 00:00", "=1+1")]
    assert grid.number(grid.rows[0], 0) == 1.234
    with pytest.raises(InputError, match="formula without its value"):
        grid.number(grid.rows[0], 3)


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".xlsx"])
def test_what_is_written_reads_back_and_text_stays_text(tmp_path, suffix):
    path = tmp_path / f"out{suffix}"
    write_table(path, [("name", "mw"), ("=1+1", 0.1 + 0.2), ("Süd, 2", -1.5)])
    grid = read_grid(path)
    assert [(row[0], grid.number(row, 1)) for row in grid.rows[1:]] == [
        ("=1+1", 0.1 + 0.2),
        ("Süd, 2", -1.5),
    ]
    if suffix == ".xlsx":
        assert openpyxl.load_workbook(path).active["A2"].data_type == "s"
    else:
        assert "\n'=1+1" in path.read_text("utf-8")


@pytest.mark.parametrize(
    ("data", "kind"),
    [
        (b"%PDF-1.7", "a PDF document"),
        (b"\x1f\x8b\x08", "a gzip archive"),
        (b"MATLAB 5.0 MAT-file", "a MATLAB .mat file"),
        (b'[{"pmax": 1}]', "JSON"),
        (b"<!DOCTYPE html>", "a web page"),
        (b"[System]\nName='x'", "a rule file"),
        (b"function mpc = x\nmpc.bus = [];", "a MATPOWER case"),
        (b'units = "u.csv"', "a TOML file"),
    ],
)
def test_a_file_of_another_kind_is_named(tmp_path, data, kind):
    (tmp_path / "table.csv").write_bytes(data)
    with pytest.raises(InputError, match=f"is {kind}"):
        read_grid(tmp_path / "table.csv")


def test_a_workbook_is_read_as_it_is_shown(tmp_path):
    book = openpyxl.Workbook()
    for row in ([0.4, 40, 1], ["hidden"], ["struck"]):
        book.active.append(row)
    for cell, shown in zip(book.active[1], ("0.0%", '0"%"', "h:mm"), strict=True):
        cell.number_format = shown
    book.active.row_dimensions[2].hidden = True
    book.active["A3"].font = openpyxl.styles.Font(strike=True)
    book.save(tmp_path / "book.xlsx")
    grid = read_grid(tmp_path / "book.xlsx")
    assert cells(grid) == [("40%", "40", "24:00"), ("hidden",), ("struck",)]
    assert "warning: read row 2, though hidden" in grid.notes[0]
    assert "warning: read row 3, though struck through" in grid.notes[1]
