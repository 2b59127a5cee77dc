"""The step, availability, reserve and limits on emission, in each way that they can be given."""

import pickle
from pathlib import Path

import pandas as pd
import pytest

from fuzzyctl import InputError, load_system
from fuzzyctl.dispatch.model.system import Emission
from fuzzyctl.dispatch.readers.dispatch_file import read_dispatch, write_dispatch
from fuzzyctl.tuning import study_file

UNITS = {"unit": ["Coal", "Solar", "Wind"], "pmax": [300, 80, 50], "b": [20, 0, 0]}
EMITTING = {**UNITS, "em_b": [0.9, 0, 0]}
STAMPS = pd.date_range("2025-06-02 11:30", periods=3, freq="30min")
DEMAND = pd.Series([100.0, 120.0, 140.0], STAMPS)
SOLAR = {"Solar": (40, 60, 20)}


def timed(header, *cells, stamps=STAMPS):
    return f"time,{header}\n" + "".join(f"{t},{c}\n" for t, c in zip(stamps, cells, strict=True))


def test_the_stored_sample_opens_whole():
    system = load_system(Path(__file__).parents[2] / "formats" / "system_v1_day.toml")
    assert (system.step, system.available, system.reserve) == (30, {"Solar": (40, 60)}, (10, 12))
    assert (system.emission_cap, system.emission_price) == (500, 8)
    assert [unit.emission for unit in system.units] == [Emission(0.001, 0.9, 4, 0.5, 0.01), None]
    assert [unit.reserve_max for unit in system.units] == [30, 0]


@pytest.mark.parametrize(
    "table",
    [
        timed("Solar", 40, 60, 20),
        timed("solar (kW)", 40e3, 60e3, 20e3),
        timed("Solar (MWh)", 20, 30, 10),
        timed("Solar_pu", 0.5, 0.75, 0.25),
        timed("Solar (%)", 50, 75, 25),
        timed("demand,Solar,sky", "100,40,clear", "120,60,clear", "140,20,rain"),
        timed("Solar", 20, 40, 60, stamps=STAMPS[[2, 0, 1]]),
        timed(
            "Solar",
            9,
            40,
            60,
            20,
            9,
            stamps=pd.date_range("2025-06-02 11:00", periods=5, freq="30min"),
        ),
        timed("Solar", 40, 60, 20, stamps=STAMPS.strftime("%d/%m/%Y %H:%M")),
        timed("Solar", 40, 60, 20, stamps=STAMPS.strftime("%H:%M")),
        timed("unit,available", "Solar,40", "Solar,60", "Solar,20"),
        "Solar\n40\n60\n20",
        "period;Solar\n1;40,0\n2;60\n3;20",
        ",Solar\n0,40\n1,60\n2,20",
        "period,1,2,3\nSolar,40,60,20",
        {"Solar": [40, 60, 20]},
        pd.Series([40, 60, 20], STAMPS, name="Solar"),
        pd.DataFrame(SOLAR, STAMPS),
    ],
)
def test_ways_to_write_availability(saved, table):
    table = saved(table) if isinstance(table, str) else table
    assert load_system(UNITS, DEMAND, available=table).available == SOLAR


@pytest.mark.parametrize("table", [{"Wind": 30}, pd.Series({"Wind": 30})])
def test_a_single_value_holds_in_every_period(table):
    assert load_system(UNITS, DEMAND, available=table).available == {"Wind": (30, 30, 30)}


def test_shares_of_pmax_need_a_word(saved):
    path = saved(timed("Solar,Wind", "0.5,1", "0.75,0", "0.25,0.1"))
    with pytest.raises(InputError, match=r'may hold shares of pmax; give --columns "\*=share"'):
        load_system(UNITS, DEMAND, available=path)
    available = load_system(UNITS, DEMAND, available=path, columns="*=share").available
    assert available == {**SOLAR, "Wind": (50, 0, 5)}
    assert load_system(UNITS, DEMAND, available=path, columns="*=mw").available["Wind"][0] == 1


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (timed("Solar,Wnid", "4,4", "6,6", "2,2"), '"Wnid" names no unit; did you mean Wind'),
        (timed("PV", 40, 60, 20), '"PV" names no unit'),
        (timed("unit,mw", "Sun,40", "Sun,60", "Sun,20"), 'there is no unit "Sun"'),
        (timed("Solar,solar", "4,4", "6,6", "2,2"), "more than one column for unit Solar"),
        (timed("Solar", 40, "", 20), 'row 3, column "Solar": is blank'),
        (timed("Solar", 40, -1, 20), "-1 is below 0"),
        (timed("Solar", 40, 60, stamps=STAMPS[:2]), "has 2 periods, but the demand has 3"),
        (timed("Solar", 4, 6, 2, stamps=STAMPS.shift(1, "D")), "but the demand starts at"),
        (timed("Solar", 4, 6, 2, stamps=["11:30", "12:30", "13:30"]), "periods of 60 minutes"),
        ("Solar\n40", "has 1 period, but the demand has 3"),
        ("40\n60\n20", "head each column with its unit's name"),
    ],
)
def test_unusable_availability(saved, text, words):
    with pytest.raises(InputError, match=words):
        load_system(UNITS, DEMAND, available=saved(text))


def test_availability_may_cover_a_unit_out_of_service_but_not_raise_pmax():
    table = {"Solar": [40, 60, 90], "Wind": [1, 2, 3]}
    system = load_system({**UNITS, "status": [1, 1, 0]}, DEMAND, available=table)
    assert list(system.available) == ["Solar"]
    assert "warning: Solar would have more than pmax" in system.notes[-1]


@pytest.mark.parametrize(
    "reserve",
    [
        "10%",
        "10,0 %",
        [10, 12, 14],
        DEMAND / 10,
        timed("reserve", 10, 12, 14),
        timed("demand,Spinning reserve (MW)", "100,10", "120,12", "140,14"),
        timed("reserve (%)", 10, 10, 10),
        timed("needed", "10%", 12, "10%"),
        "10\n12\n14",
    ],
)
def test_ways_to_write_reserve(saved, reserve):
    reserve = saved(reserve) if isinstance(reserve, str) and "\n" in reserve else reserve
    assert load_system(UNITS, DEMAND, reserve=reserve).reserve == (10, 12, 14)


def test_a_reserve_in_megawatts():
    assert load_system(UNITS, DEMAND, reserve="25").reserve == (25, 25, 25)
    assert 'write "5%"' in load_system(UNITS, DEMAND, reserve=0.05).notes[-1]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"reserve": [1, 2]}, "has 2 periods, but the demand has 3"),
        ({"reserve": "-5%"}, "reserve must be a number of 0 or more"),
        ({"reserve": -5}, "reserve must be a number of 0 or more"),
        ({"reserve": True}, "reserve must be a number of MW"),
        ({"reserve": "lots"}, "neither a number of MW nor a file"),
        ({"reserve": {"time": STAMPS, "demand": [1, 2, 3]}}, "has no reserve column"),
        ({"step": 60}, "is 60 minutes, but the demand's times are 30 minutes apart"),
        *(({"step": step}, "minutes from 5 to 60") for step in (4, 61, "30", float("nan"))),
        ({"emission_cap": float("nan")}, "emission_cap must be a number"),
        ({"emission_price": -1}, "emission_price must be a number of 0 or more"),
        ({"system": UNITS, "emission_cap": 5}, "needs units that emit; add the columns"),
        ({"system": {**UNITS, "CO2": 3}, "emission_price": 5}, '--columns "CO2=em_b"'),
    ],
)
def test_unusable_options(options, words):
    with pytest.raises(InputError, match=words):
        load_system(**{"system": EMITTING, "demand": DEMAND, **options})


def test_a_loaded_system_keeps_what_still_fits_another_demand():
    day = load_system(UNITS, DEMAND, reserve="10%", available=SOLAR)
    more = load_system(pickle.loads(pickle.dumps(day)), [200, 220, 240])
    assert (more.step, more.reserve, more.available) == (30, (20, 22, 24), SOLAR)
    with pytest.raises(InputError, match="give available again"):
        load_system(day, [200, 220])
    with pytest.raises(InputError, match="30 minutes apart"):
        load_system(day, step=15)
    assert load_system(load_system(UNITS, DEMAND, reserve=9), [1, 2]).reserve == (9, 9)
    with pytest.raises(InputError, match="give reserve again"):
        load_system(load_system(UNITS, DEMAND, reserve=[1, 2, 3]), [1, 2])


@pytest.mark.parametrize("options", [{"step": 30}, {"reserve": 50}, {"available": {"1": 500}}])
def test_a_known_cost_does_not_hold_under_another_constraint(options):
    assert load_system("valve3", **options).best_known is None
    assert load_system(load_system("valve3"), **options).best_known is None


def test_flags_override_a_system_file(saved):
    sun = saved(timed("Solar", 40, 60, 20), "sun.csv")
    text = "units = '''\nunit,pmax,b,em_b\nSolar,900,1,1\n'''\ndemand = [1, 2, 3]\nstep = 30\n"
    path = saved(f'{text}available = "sun.csv"\nreserve = 1\nemission_price = 4', "day.toml")
    assert str(sun) in load_system(path).files
    system = load_system(path, reserve="100%", emission_price=0)
    assert (system.available, system.reserve, system.emission_price) == (SOLAR, (1, 2, 3), 0)
    hourly = pd.Series([1, 2], pd.date_range("2025-01-01", periods=2, freq="h"))
    assert load_system(path, hourly, available={"Solar": 9}).step == 60


def test_a_study_finds_these_tables_beside_it(saved, monkeypatch):
    entry = '{ system = "valve3", step = 30, available = "sun.csv", reserve = "5%" }'
    path = saved(f'start = "paper"\nreserve = "held.csv"\nsystems = [{entry}]', "study.toml")
    monkeypatch.setattr(study_file, "build_study", lambda settings, name: settings)
    settings = study_file.load_study(path, {})
    (system,) = settings["systems"]
    assert (system["step"], system["reserve"]) == (30, "5%")
    assert [system["available"], settings["reserve"]] == [
        path.parent / "sun.csv",
        path.parent / "held.csv",
    ]


AUTUMN = "time,load\n" + "".join(
    f"2024-10-27 {time},9\n" for time in ("01:30", "02:00", "02:30", "02:00", "02:30", "03:00")
)
SETTLEMENT = "date,settlement period,load\n2024-01-01,48,9\n2024-01-02,1,9\n2024-01-02,2,9"


@pytest.mark.parametrize("demand", [timed("load", 1, 2, 3), AUTUMN, SETTLEMENT, "1\n2\n3"])
def test_a_dispatch_of_short_periods_reads_back(saved, tmp_path, demand):
    system = load_system(UNITS, saved(demand), step=30)
    outputs = [[period, period + 0.25, period + 0.5] for period in range(len(system.demand))]
    write_dispatch(tmp_path / "out.csv", system, outputs)
    assert (tmp_path / "out.csv").read_text().startswith("period,unit,mw")
    assert read_dispatch(tmp_path / "out.csv", system)[0].tolist() == outputs


def test_a_dispatch_goes_by_its_times(saved):
    path = saved(timed("Coal,Solar,Wind", "3,0,0", "1,0,0", "2,0,0", stamps=STAMPS[[2, 0, 1]]))
    assert read_dispatch(path, load_system(UNITS, DEMAND))[0][:, 0].tolist() == [1, 2, 3]
    with pytest.raises(InputError, match="has periods of 30 minutes, but the demand's last 60"):
        read_dispatch(path, load_system(UNITS, [1, 2, 3]))


def test_one_file_holds_demand_availability_and_reserve(saved):
    path = saved(timed("demand,reserve,Solar", "100,10,40", "120,12,60", "140,14,20"))
    system = load_system(UNITS, path, available=path, reserve=path)
    assert (system.demand, system.reserve) == ((100, 120, 140), (10, 12, 14))
    assert system.available == SOLAR
