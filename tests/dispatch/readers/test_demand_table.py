import datetime

import openpyxl
import pytest

from fuzzyctl import InputError, load_system


def labelled(*labels):
    return "time,load\n" + "".join(f'"{t}",{500 + 100 * i}\n' for i, t in enumerate(labels))


@pytest.mark.parametrize(
    "text",
    [
        "hour,PD\n1,500\n2,600\n3,700",
        "t,dem\n0,500\n1,600\n2,700",
        "Monday\n\nHour;Demand (MW);Wind\n1;500,0;3\n2;600;4\n3;700;5\nPeak;700\nTotal;1800",
        "hour,demand\n3,700\n1,500\n2,600",
        "hour,demand (kW)\n1,500000\n2,600000\n3,700000",
        "hour,load,hour,load\n1,500,3,700\n2,600,,",
        "Stunde;Last\n1;500\n2;600\n3;700",
        "Hour,1,2,3\nLoad,500,600,700",
        "500\n600\n700",
        "500,600,700",
        "date,hour,load\n2024-01-01,23,500\n,24,600\n2024-01-02,1,700",
        "time,load\n13 Jan 2024 23:00,500\n14 Jan 2024 00:00,600\n14 Jan 2024 01:00,700",
        labelled("11 PM", "12 AM", "1 AM"),
        labelled("00:00-01:00", "01:00-02:00", "02:00-03:00"),
        labelled("31/01/2024 23:00", "01/02/2024 00:00", "01/02/2024 01:00"),
        labelled("2024-03-31T01:00+01:00", "2024-03-31T03:00+02:00", "2024-03-31T04:00+02:00"),
        labelled("2024-10-27 01:00", "2024-10-27 02:00", "2024-10-27 02:00"),
        labelled("2300", "0000", "0100"),
        labelled("2024013123", "2024020100", "2024020101"),
        labelled(1704067200, 1704070800, 1704074400),
        labelled(45292, 45292.041667, 45292.083333),
    ],
)
def test_ways_to_write_three_hours(saved, text):
    system = load_system("valve3", saved(text))
    assert system.demand == (500, 600, 700)
    assert not any("consecutive" in note for note in system.notes)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (labelled(1, 3), 'row 3, column "time": "3" is not one period after "1"'),
        (labelled(1, 1), 'row 3, column "time": "1" comes twice'),
        (labelled("2024-01-01", "2024-01-02"), "its rows are days"),
        ("hour,demand\n1,500\n2,", 'row 3, column "demand": is blank'),
        ("time,demand\n22:00,n/a\n23:00,600", 'row 2, column "demand": "n/a"'),
        ("demand\n#DIV/0!\n600", 'row 2, column "demand"'),
        ("NaN\n600\n700", 'row 1, column 1: "NaN"'),
        ("hour,load (%)\n1,50", "is not in MW"),
        ("hour;demand\n1;1.036", "give --decimal"),
        ("hour,north,south\n1,5,6", "--columns HEADER=demand"),
        ("500\n" * 8785, "8,785 periods; the limit is 8,784"),
    ],
    ids=lambda value: value[-30:],
)
def test_refusals(saved, text, words):
    with pytest.raises(InputError, match=words):
        load_system("valve3", saved(text))


def test_a_workbook_with_timestamps(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Timestamp", "Load (MW)"])
    for hour in (5, 6):
        book.active.append([datetime.datetime(2024, 5, 1, hour), 100.125 * hour])
    book.save(tmp_path / "load.xlsx")
    system = load_system("valve3", tmp_path / "load.xlsx")
    assert system.demand == (500.625, 600.75)
    assert system.hour_name(1) == "hour 2 (2024-05-01 06:00)"


@pytest.mark.parametrize(
    ("given", "mw"), [("850.5", (850.5,)), ("850,5", (850.5,)), ([1, 2], (1, 2))]
)
def test_demand_without_a_table(given, mw):
    assert load_system("valve3", given).demand == mw


@pytest.mark.parametrize("given", ["1,800", "lots", "nan", float("inf"), [], [[1, 2, 3]] * 3])
def test_unusable_demand(given):
    with pytest.raises(InputError, match="demand"):
        load_system("valve3", given)
