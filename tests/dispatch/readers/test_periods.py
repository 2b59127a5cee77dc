"""Each statement of docs/systems.md on what a row of a demand table is."""

import re

import pandas as pd
import pytest

from fuzzyctl import InputError, load_system

DAY = range(1, 25)


def table(header, rows):
    return " / ".join([header, *map(str, rows)])


def counted(header, count, prefix=""):
    return table(header, (f"{prefix}{i},7" for i in range(1, count + 1)))


@pytest.fixture
def load(saved):
    return lambda text, **given: load_system("valve3", saved(text.replace(" / ", "\n")), **given)


@pytest.mark.parametrize(
    ("text", "count", "step"),
    [
        ("time,load / 23:30,7 / 00:00,7", 2, 30),
        ("time,load / 0,7 / 0.5,7 / 1,7", 3, 30),
        ("time,load / 1704067200,7 / 1704068100,7", 2, 15),
        ("time (min),load / 0,7 / 5,7", 2, 5),
        ("date,hour,load / 45292,24,7 / 45293,1,7", 2, 60),
        ("date,time,load / 2024-01-01,23:30,7 / 2024-01-01,00:00,7 / 2024-01-02,00:30,7", 3, 30),
        ("date,hour,load / 11/5/2023,01,7 / 11/5/2023,02,7 / 11/5/2023,02X,7", 3, 60),
        ("time,load / 2024-10-06 01:00,7 / 2024-10-06 03:00,7", 2, 60),
        ("time,Energy (MWh) / 00:00,3.5 / 00:30,3.5", 2, 30),
        ("hour,load,min,holiday / 1,7,450,1 / 2,7,400,0", 2, 60),
        (counted("date,period,load", 96, "2024-01-01,"), 96, 15),
        (counted("date,settlement period,load", 46, "2024-03-31,") + " / 2024-04-01,1,7", 47, 30),
        (counted("hour,load", 48), 48, 60),
        (table("date,load", ["2024-01-01,7"] * 48), 48, 30),
        (table("hour,interval,load", (f"{h},{q},7" for h in DAY for q in (1, 2, 3, 4))), 96, 15),
        (table("weekday,hour,load", (f"{d},{h},7" for d in (7, 1) for h in DAY)), 48, 60),
        (
            table(f"date,{','.join(map(str, DAY))}", (f"2024-01-0{d}" + ",7" * 24 for d in "12")),
            48,
            60,
        ),
    ],
    ids=lambda value: str(value)[:40],
)
def test_steps(load, text, count, step):
    system = load(text)
    assert (system.demand, system.step) == ((7,) * count, step)


@pytest.mark.parametrize(
    ("text", "mw"),
    [
        ("load,MW / Factory,100 / Town,200", (300,)),
        ("Load,Node,Pd / 1,1,100 / 2,1,200", (300,)),
        (f"Bus,{','.join(map(str, DAY))} / Pd" + ",10" * 24, (240,)),
        ("bus,t1,t2 / 4,100,110 / 7,200,210", (300, 320)),
        ("hour,zone,load / 1,Süd,100 / 1,Nord,200 / 2,SÜD,110 / 2,Nord,210", (300, 320)),
        ("hour,Bus 1,Bus 2 / 1,100,200 / 2,110,210", (300, 320)),
        ("hour,Coast,East,Total / 1,100,200,300 / 2,110,210,320", (300, 320)),
        ("hour,area,load / 1,N,100 / 1,S,200 / 1,Total,300", (300,)),
        ("time,temp,PJME_MW,price / 00:00,3,300,20", (300,)),
    ],
)
def test_buses_and_areas(load, text, mw):
    assert load(text).demand == mw


@pytest.mark.parametrize(
    ("text", "flag", "mw"),
    [
        ("hour,N,S / 1,100,200", "N=demand,S=demand", (300,)),
        ("hour,a,b,c,d,e,f,g / 1,1,1,1,1,1,1,1", "*=demand", (7,)),
        ("hour,Netz,load / 1,a,100 / 1,b,200", "Netz=bus", (300,)),
        ("id,load / 1,100 / 2,200", "id=bus", (300,)),
        ("id,load / 1,100 / 2,200", "id=ignore", (100, 200)),
    ],
)
def test_a_refusal_offers_the_flag_that_gives_the_right_demand(load, text, flag, mw):
    with pytest.raises(InputError, match=f'--columns "{re.escape(flag)}"'):
        load(text)
    assert load(text, columns=flag).demand == mw


@pytest.mark.parametrize(
    ("text", "step"),
    [
        (counted("period,load", 48), 30),
        (counted("date,hour,load", 96, "2024-01-01,"), 15),
        ("time,load / 0,7 / 15,7 / 30,7", 15),
    ],
    ids=lambda value: str(value)[:20],
)
def test_periods_of_unknown_length_need_a_step(load, text, step):
    with pytest.raises(InputError, match=f"--step {step}"):
        load(text)
    assert load(text, step=step).step == step


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Month,load / Jan,7 / Feb,7", "its rows are days or longer"),
        ("date,load / 45292,7 / 45293,7", "its rows are days or longer"),
        ("week,load / 1,7 / 2,7", "does not show that its rows are hours"),
        ("block,duration,load / 1,6,7 / 2,18,7", "their own lengths"),
        ("Period,load / Peak,7 / Off-peak,7", '"Peak" is no hour'),
        ("Hours,load / 1-4,7 / 2-8,7", '"1-4" is no hour'),
        ("time,load / 00:00,7 / 00:01,7", "must last 5 to 60 minutes"),
        ("time,load / 00:00,7 / 02:00,7", "must last 5 to 60 minutes"),
        (table("time,load", (f"2024-03-24 0{h}:00,7" for h in "013")), "is not one hour after"),
        (table("time (UTC),load", (f"2024-03-31 0{h}:00,7" for h in "013")), "is not one hour"),
        (table("time,load", (f"2024-03-31 0{h}:00,7" for h in "0122")), "comes twice"),
        ("hour,bus,load / 1,4,7 / 1,5,7 / 2,4,7", 'lacks the row of "5"'),
        ("hour,area,load / 1,N,100 / 1,S,200 / 1,Total,900", "may be a total of others"),
        ("hour,name,load / 1,Forecast,100 / 1,Actual,110", "may be versions of one load"),
        ("time,forecast,actual / 00:00,5,6", "name the one with --columns HEADER=demand$"),
        ("hour,load (kW averaged) / 1,7", "is not in MW"),
        ("time,price / 00:00,30 / 01:00,40", "has no demand column"),
        ("unit,pmax,b / A,9,1", "looks like a table of units"),
    ],
    ids=lambda value: value[:40],
)
def test_refusals(load, text, words):
    with pytest.raises(InputError, match=words):
        load(text)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (table("load", [7] * 96), "if they are one day, give --step 15"),
        (counted("Tunti,load", 24), 'took column "Tunti" for hours'),
        ("hour,load,Load 2 / 1,7,5", 'did not read column "Load 2"'),
        ("hour,load / 1,0.6 / 2,0.7", "shares of a peak"),
    ],
    ids=lambda value: value[:20],
)
def test_warnings(load, text, words):
    assert re.search(f"warning: .*{words}", load(text).notes[-1])


def test_series_are_read_as_their_files_are():
    by_bus = pd.Series([100, 200], pd.Index([4, 7], name="bus"))
    assert load_system("valve3", by_bus).demand == (300,)
    for index in (pd.date_range("2024-01-01", periods=2), ["north", "south"]):
        with pytest.raises(InputError, match="its rows are"):
            load_system("valve3", pd.Series([100, 200], index))


@pytest.mark.parametrize("zone", ["Europe/London", "US/Pacific", "Australia/Sydney", "NZ"])
def test_a_year_of_local_hours(zone):
    times = pd.date_range("2023-01-01", periods=8760, freq="h", tz=zone).tz_localize(None)
    assert load_system("valve3", pd.Series(range(8760), times)).demand == tuple(range(8760))
