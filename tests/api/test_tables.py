"""Tables in memory read as their files do."""

import io
from collections import namedtuple
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from fuzzyctl import InputError, load_system, solve, verify

TEXT = "unit,pmin,pmax,a,b,c\nAsh,10,200,0.01,10,100\nBirch,10,200,0.02,12,80\n"
UNITS = pd.read_csv(io.StringIO(TEXT))
STAMPS = pd.date_range("2024-03-01 22:00", periods=3, freq="h")
LOADS = [300.0, 310.0, 290.0]
B = [[1e-4, 2e-5], [2e-5, 3e-4]]
Record = namedtuple("Record", UNITS.columns)


@pytest.mark.parametrize(
    "table",
    [
        UNITS,
        UNITS.set_index("unit"),
        UNITS.set_index("unit", drop=False),
        UNITS.set_index("unit").rename_axis(None),
        UNITS.set_index("unit").T,
        UNITS.set_axis([7, 3]),
        UNITS.set_axis(["x", "y"]),
        UNITS.convert_dtypes(),
        UNITS.astype(str),
        UNITS.assign(ramp=np.nan, p0=pd.NA),
        UNITS.reindex([0, 5, 1]),
        pd.read_csv(io.StringIO(TEXT), header=None),
        UNITS.to_dict(),
        UNITS.to_dict("list"),
        UNITS.to_dict("series"),
        UNITS.to_dict("records"),
        UNITS.set_index("unit").to_dict(),
        UNITS.set_index("unit").to_dict("index"),
        UNITS.to_records(index=False),
        {**UNITS.to_dict("list"), "pmin": 10},
        [Record(*row) for row in UNITS.to_numpy()],
        [list(UNITS.columns), *UNITS.to_numpy().tolist()],
    ],
)
def test_units_in_any_form(table):
    Path("units.csv").write_text(TEXT)
    assert load_system(table, 300).units == load_system("units.csv", 300).units


def test_numbers_keep_every_digit_and_zones_may_be_lists():
    table = {"pmax": [1.234, 300], "b": [0.1 + 0.2, 1], "zones": [[], [(20, 30), (50.5, 60)]]}
    first, second = load_system(table, 100).units
    assert (first.pmax, first.fuels[0].b, first.zones) == (1.234, 0.1 + 0.2, ())
    assert second.zones == ((20, 30), (50.5, 60))


@pytest.mark.parametrize(
    "demand",
    [
        np.array(LOADS),
        np.array(LOADS)[:, None],
        pd.Series(LOADS),
        pd.Series(LOADS, index=[4, 8, 6], name="north"),
        pd.Series(LOADS, STAMPS),
        pd.Series(LOADS, STAMPS)[::-1],
        pd.Series(LOADS, STAMPS.tz_localize("Europe/Berlin")),
        pd.Series(LOADS, STAMPS.to_period("h")),
        pd.Series(LOADS, name="load_kW") * 1000,
        pd.DataFrame({"load": LOADS}, STAMPS),
        pd.DataFrame({"load": LOADS}, STAMPS.rename("snapshot")),
        {"time": STAMPS.to_numpy(), "demand": LOADS},
        {"demand": pd.Series(LOADS, STAMPS)},
        dict(zip(STAMPS, LOADS, strict=True)),
        dict(enumerate(LOADS, 1)),
        [{"hour": hour, "MW": mw} for hour, mw in enumerate(LOADS)],
    ],
)
def test_demand_in_any_form(demand):
    assert load_system(UNITS, demand).demand == pytest.approx(LOADS)


@pytest.mark.parametrize(
    "losses",
    [
        B,
        np.array(B),
        pd.DataFrame(B),
        [*B, [0, 0], 0],
        pd.DataFrame(B, UNITS.unit, UNITS.unit).iloc[::-1, ::-1],
    ],
)
def test_losses_in_any_form(losses):
    assert load_system(UNITS, 300, losses).losses.b.tolist() == B


@pytest.mark.parametrize(
    "dispatch",
    [
        [200, 100],
        np.array([[200, 100]]),
        {"Birch": 100, "Ash": 200},
        pd.Series([200, 100], name="GA"),
        pd.Series({"Birch": 100, "Ash": 200}),
        pd.Series({2: 100, 1: 200}),
        {2: 100, 1: 200},
        pd.DataFrame({"unit": ["Birch", "Ash"], "mw": [100, 200]}),
        pd.DataFrame({"Birch": [100], "Ash": [200]}),
    ],
)
def test_a_dispatch_in_any_form(dispatch):
    assert verify(UNITS, dispatch, demand=300).cost == pytest.approx(3980)


def test_outputs_are_never_taken_for_units_numbers():
    assert verify({"pmax": [9, 9], "b": [1, 10]}, [[2, 1], [1, 2]], demand=[3, 3]).cost == 33


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"system": UNITS.assign(pmax=[200, np.nan])}, 'units: row 2, column "pmax": is blank'),
        ({"system": UNITS.drop(columns="pmax")}, "no header row has a pmax column"),
        ({"system": UNITS[:0]}, "units: is empty"),
        ({"system": {"pmax": [1, 2], "b": [1]}}, 'column "b" has 1 values, but another has 2'),
        ({"system": [{"pmax": 1}, 2]}, "row 2 is no mapping"),
        ({"system": 3}, "system must be a path or a table, not 3"),
        ({"sheet": "one"}, "is no workbook"),
        ({"demand": None}, "add demand=MW"),
        ({"demand": pd.Series([300, np.nan, 290])}, "demand: row 2"),
        ({"demand": {"load": [None, 300, 290]}}, "demand: row 1"),
        ({"demand": {"north": 100, "south": 200}}, "could be hours or loads of one hour"),
        ({"demand": [300, None]}, "demand must be a number"),
        ({"demand": pd.Series(LOADS, STAMPS[[0, 1, 1]])}, "demand: row 3"),
        ({"losses": [[1e-4, np.nan], [0, 1e-4]]}, "losses: row 1, column 2"),
        ({"dispatch": [200, np.nan]}, "dispatch: row 2"),
        ({"dispatch": [200, 50, 50]}, "has 3 outputs, but units has 2 units"),
        ({"dispatch": pd.Series({"Ash": 300})}, "lacks the output of unit Birch"),
    ],
)
def test_refusals_name_the_table_and_the_place(arguments, words):
    with pytest.raises(InputError, match=words):
        verify(**{"system": UNITS, "dispatch": [200, 100], "demand": 300, **arguments})


def test_a_loaded_system_at_another_demand_loses_what_held_for_the_old_one():
    paper = load_system("paper13")
    assert load_system(paper, paper.demand).published == paper.published != {}
    other = load_system(paper, 2000)
    assert (other.demand, other.best_known, other.published) == ((2000,), None, {})

    day = load_system(UNITS, pd.Series(LOADS, STAMPS), B)
    hour = load_system(day, 300)
    assert (len(day.hours), hour.hours, hour.losses) == (3, (), day.losses)
    assert [note.split(":")[0] for note in hour.notes] == ["units", "losses"]
    assert solve(load_system(UNITS, 100), demand=300).cost == pytest.approx(3980)
    with pytest.raises(InputError, match="units are read already"):
        solve(day, columns="a=constant")
