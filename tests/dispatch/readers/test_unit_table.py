import math

import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from fuzzyctl import InputError, load_system
from fuzzyctl.bundled import SYSTEMS
from fuzzyctl.dispatch.model.system import Fuel, Unit

HEADER = "unit,pmin,pmax,a,b,c"
ROW = "1,10,100,0.01,2,30"
FUEL = Fuel(10, 100, 0.01, 2, 30)


@pytest.fixture
def load(saved):
    return lambda text, **options: load_system(saved(text), 100, **options)


@pytest.mark.parametrize(
    "text",
    [
        *(
            f"{name},pmin,pmax,a,b,c\n{ROW}"
            for name in ("id", "g", "generator", "Gen No.", "Gen Name", "Thermal unit")
        ),
        f"UNIT,Pmin,Pmax,A,B,C\n{ROW}",
        f"unit,p_min,cap,c2,c1,c0\n{ROW}",
        f"unit,pmin_mw,pmax_mw,quadratic,c_var,c_fix\n{ROW}",
        f"unit,P_min (MW),Capacity (MW),a,b,c\n{ROW}",
        f"unit,PMin MW,PMax MW,α,β,γ\n{ROW}",
        "unit,pmin,pmax,a ($/h),b ($/MWh),c ($/MW²h)\n1,10,100,30,2,0.01",
        "pmin,pmax,a,b,c\n10,100,0.01,2,30",
        f"{HEADER}\n1.0,10.0,100.0,0.01,2.0,30.0",
        f"Table 1, units\n\n{HEADER}\n,MW,MW,,$/MWh,$/h\n,,,,,\n{ROW}\nTotal,10,100\nSource: ours",
        "unit;pmin;pmax;a;b;c;Bemerkung\n1;10;100;0,01;2;30;alt",
        "|unit|pmin|pmax|a|b|c|\n|---|---|---|---|---|---|\n|1|10|100|0.01|2|30|",
        "unit,1\npmin,10\npmax,100\na,0.01\nb,2\nc,30",
        f"{HEADER},e,f,zones,p0\n{ROW},,,-,",
    ],
)
def test_ways_to_write_one_unit(load, text):
    assert load(text).units == (Unit("1", (FUEL,)),)


def test_the_note_says_what_was_read_and_ignored(load):
    system = load("g,cap,cost_usd_per_mwh,owner\ngas,50,40,us")
    assert system.units == (Unit("gas", (Fuel(0, 50, b=40),)),)
    assert system.notes[0].endswith(
        'read "g" as name, "cap" as pmax, "cost_usd_per_mwh" as linear; ignored "owner"; '
        "no pmin, so it is 0"
    )


@pytest.mark.parametrize(
    ("headers", "cells", "ramps"),
    [
        ("UR,DR,P0", "5,6,50", (5, 6, 50)),
        ("Ramp Rate (MW/hr),Po", "5,50", (5, 5, 50)),
        ("Ramp Rate MW/Min", "2", (120, 120, None)),
        ("Ramp (MW/15min)", "2", (8, 8, None)),
        ("ramp_up,ramp_down", "5,", (5, math.inf, None)),
    ],
)
def test_ramps(load, headers, cells, ramps):
    (unit,) = load(f"{HEADER},{headers}\n{ROW},{cells}").units
    assert (unit.ramp_up, unit.ramp_down, unit.p0) == ramps


@pytest.mark.parametrize(
    "zones",
    [
        "20-30 50-60.5",
        "20-30,50-60.5",
        "20 - 30,50 - 60.5",
        "20–30; 50–60,5",
        "[20, 30], [50, 60.5]",
        "50 to 60.5 and 20 to 30",
    ],
)
def test_zones(load, zones):
    assert load(f'{HEADER},zones\n{ROW},"{zones}"').units[0].zones == ((20, 30), (50, 60.5))


def test_rows_that_share_a_name_are_fuels(load):
    system = load("unit,fuel,pmin,pmax,b\nA,oil,50,90,3\nA,coal,10,50,2\nB,oil,0,5,1\n,gas,5,9,2")
    assert [[fuel.name for fuel in unit.fuels] for unit in system.units] == [
        ["coal", "oil"],
        ["oil", "gas"],
    ]
    assert "the fuels of one unit" in system.notes[0]


def test_a_unit_may_be_called_peak(load):
    assert [unit.name for unit in load("unit,pmax,b\nBase,9,1\nPeak,5,7").units] == ["Base", "Peak"]


def test_blocks_side_by_side_are_read_in_turn(load):
    units = load("unit,pmax,b,,unit,pmax,b\n1,10,1,,3,30,1\n2,20,1,,,,").units
    assert [(unit.name, unit.pmax) for unit in units] == [("1", 10), ("2", 20), ("3", 30)]


@pytest.mark.parametrize(
    ("text", "flag", "fuel"),
    [
        (f"{HEADER}\n1,10,100,30,2,0.01", "a=constant,c=quadratic", FUEL),
        (
            f"{HEADER},d,e\n{ROW},90,0.04",
            "d=amplitude,e=frequency",
            Fuel(10, 100, 0.01, 2, 30, 90, 0.04),
        ),
        (
            f"{HEADER},e,f\n{ROW},0.04,90",
            "e=frequency,f=amplitude",
            Fuel(10, 100, 0.01, 2, 30, 90, 0.04),
        ),
        (f"{HEADER},d\n{ROW},1e-6", "d=ignore", FUEL),
        (f"unit,pmin,pmax (kW),a,b,c\n{ROW}", "pmax (kW)=pmax", FUEL),
        (f"unit,pmin,pmax,a (x10^-3),b,c\n{ROW}", "a (x10^-3)=quadratic", FUEL),
        (f"{HEADER},cap\n{ROW},120", "cap=ignore", FUEL),
    ],
)
def test_a_doubtful_column_is_refused_with_the_flag_that_settles_it(load, text, flag, fuel):
    with pytest.raises(InputError) as caught:
        load(text)
    assert f'--columns "{flag}"' in str(caught.value)
    assert load(text, columns=flag).units[0].fuels == (fuel,)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"{HEADER}\n{ROW}\n2,10,100,,2,30", 'row 3, column "a": is blank'),
        (f"{HEADER}\n1,10,100,0.01,NaN,30", 'row 2, column "b": "NaN" is not a finite'),
        (f"{HEADER}\nA,-,-,-,-,-\n{ROW}", 'row 2, column "pmin"'),
        (f"{HEADER}\nA,n/a,n/a,n/a,n/a,n/a\n{ROW}", 'row 2, column "pmin"'),
        (f"{HEADER}\n{ROW}\nGas plant,TBD,,,,", 'row 3, column "pmin"'),
        (f"{HEADER}\n1,200,100,0.01,2,30", 'row 2, column "pmin": pmin 200 is above pmax 100'),
        (f"{HEADER}\n1,10,100,0,01,2,30", "row 2: has 7 cells"),
        (f"{HEADER}\n{ROW}\n{ROW}", "row 3, .* also names row 2"),
        (f"{HEADER},e,f\n{ROW},90,", 'row 2, column "f": is blank'),
        (f"{HEADER},e\n{ROW},90", "none is the frequency"),
        (f"{HEADER},e,f (deg)\n{ROW},90,2", "radians"),
        (f"{HEADER},UR\n{ROW},-5", "a ramp limit is a size"),
        (f"{HEADER},zones\n{ROW},30", "not a list of zones"),
        (f"{HEADER},zones\n{ROW},0-200", "no output to run at"),
        (f"unit,pmin,pmax,a×10⁻³,b,c\n{ROW}", "scaled by a power of ten"),
        ("unit,Min (h),pmax,b\n1,4,100,2", "is not in MW"),
        ("unit,pmax\n1,100", "no cost column"),
        ("unit,size,b\n1,100,2", "--columns HEADER=pmax"),
        ("pmax,b\n" + "9,1\n" * 20_001, "the limit is 20,000"),
    ],
    ids=lambda value: value[-30:],
)
def test_refusals(load, text, words):
    with pytest.raises(InputError, match=words):
        load(text)


def test_a_workbook_with_a_cover_sheet_and_two_fleets(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "plants.xlsx"
    book.active.append(["Read me first"])
    sheet = book.create_sheet("2024")
    for row in (["Our plants"], [], [None, *HEADER.split(",")], [None, 1, 10, "100", 0.01, 2, 30]):
        sheet.append(row)
    book.save(path)
    assert load_system(path, 50).units == (Unit("1", (FUEL,)),)
    book.copy_worksheet(sheet).title = "2025"
    book["2025"]["D4"] = 120
    book.save(path)
    with pytest.raises(InputError, match="choose with --sheet"):
        load_system(path, 50)
    assert load_system(path, 50, sheet="2025").units[0].pmax == 120


@settings(max_examples=150, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.integers(0, 380), st.integers(0, 60), st.text(',;"\n\t -.e019#', max_size=4))
def test_a_damaged_table_loads_or_is_refused(load, start, length, inserted):
    text = (SYSTEMS.folder / "gaing6" / "units.csv").read_text()
    try:
        units = load(text[:start] + inserted + text[start + length :]).units
    except InputError:
        return
    assert all(unit.pmin <= unit.pmax and math.isfinite(unit.cost(unit.pmax)) for unit in units)
