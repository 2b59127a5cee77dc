"""One workbook may hold all of a system's tables, in any order of sheets."""

import itertools

import openpyxl
import pytest

from fuzzyctl import InputError, load_system

UNITS = [["unit", "Capacity (MW)", "b", "year"], ["Coal", 300, 20, 1985], ["Solar", 100, 1, 2020]]
LOSSES = [["", "Coal", "Solar"], ["Coal", 1e-5, 0], ["Solar", 0, 2e-5]]
WIDE = [["hour", "Solar"], [1, 10], [2, 50]]
LONG = [["hour", "unit", "pmax"], [1, "Solar", 10], [2, "Solar", 50]]


def workbook(path, sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets:
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize("units", [UNITS, list(zip(*UNITS, strict=True))], ids=["down", "across"])
@pytest.mark.parametrize("available", [WIDE, LONG], ids=["wide", "long"])
@pytest.mark.parametrize("header", ["Load (MW)", "MW"])
def test_each_table_is_found(tmp_path, units, available, header):
    demand = [["hour", header], [1, 100], [2, 150]]
    sheets = [("Fleet", units), ("Demand", demand), ("Sun", available), ("Losses", LOSSES)]
    for order in itertools.islice(itertools.permutations(sheets), 0, None, 5):
        path = workbook(tmp_path / "all.xlsx", order)
        system = load_system(path, path, path, available=path, sheet="Fleet")
        assert system.demand == (100, 150)
        assert system.available == {"Solar": (10, 50)}


def test_two_sheets_of_availability_are_refused(tmp_path):
    path = workbook(tmp_path / "all.xlsx", [("Fleet", UNITS), ("Monday", WIDE), ("Tuesday", LONG)])
    with pytest.raises(InputError, match='"Monday": holds availability, but so does "Tuesday"'):
        load_system(path, [100, 150], available=path, sheet="Fleet")


def test_a_slip_in_a_name_is_pointed_out(tmp_path):
    sheets = [("Fleet", UNITS), ("Sun", [["hour", "Solr"], [1, 10], [2, 50]])]
    path = workbook(tmp_path / "all.xlsx", sheets)
    with pytest.raises(InputError, match=r'"Sun".*did you mean Solar'):
        load_system(path, [100, 150], available=path)
