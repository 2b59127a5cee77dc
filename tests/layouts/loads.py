"""Random load curves, each written as an operator, a tool or a person would write it."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from tests.layouts.sheets import Column, Table

# Ordinary days, the ends of a month and a year, and the eves of changes of clocks.
STARTS = [(2031, 2, 3), (2024, 1, 31), (2023, 12, 31), (2024, 3, 30), (2024, 10, 26), (2024, 11, 2)]
ZONES = [UTC, ZoneInfo("Europe/Berlin"), ZoneInfo("America/New_York")]
STAMPS = ["%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M:%S%z", "%d.%m.%Y %H:%M", "%m/%d/%Y %I:%M:%S %p"]
STAMPS += ["%d-%b-%y %H:%M", "%Y/%m/%d %H:%M:%S", "%Y%m%d%H%M"]


@dataclass
class Curve:
    mw: list[float] | None  # None where the table is no curve that can be dispatched
    step: int


def written_curve(random):
    step = random.choice([60, 60, 60, 30, 30, 15, 5, 120, 1440])
    zone, days = random.choice(ZONES), random.choice([1, 2]) if step > 5 else 1
    start = datetime(*random.choice(STARTS), tzinfo=zone)
    end = start + timedelta(days=days if step < 1440 else 7)
    count = (end.astimezone(UTC) - start.astimezone(UTC)) // timedelta(minutes=step)
    times = [
        (start.astimezone(UTC) + timedelta(minutes=step * i)).astimezone(zone) for i in range(count)
    ]
    table = Table(is_upright=True)
    when = _time_columns(times, step, random, table)
    places = random.choice([1, 1, 2, 3, 5])
    loads = [[random.randint(400, 3000) / 10 for _ in times] for _ in range(places)]
    curve = Curve([sum(parts) for parts in zip(*loads, strict=True)], step)
    measure, scale = random.choice(
        [("", 1), ("", 1), ("MW", 1), ("kW", 1000), ("GW", 0.001), ("MWh", step / 60)]
    )
    loads = [[round(mw * scale, 9) for mw in each] for each in loads]
    write = _one_load if places == 1 else random.choice([_by_row, _by_column])
    table.columns = write(when, loads, measure, random, table)
    if random.random() < 0.3:
        noise = random.choice([("Temperature", "°C"), ("Price", "$/MWh"), ("Wind", "MW")])
        cells = [random.randint(1, 90) for _ in table.columns[0].cells]
        table.columns.append(Column(noise[0], cells, noise[1]))
    # A lost row may pass for a change of clocks only on the night of one.
    is_damaged = zone is UTC and start.month < 3 and random.random() < 0.4
    if is_damaged:
        row, repeats = random.randrange(1, len(times) - 1), random.choice([0, 2])
        for column in table.columns:
            column.cells[row : row + 1] = column.cells[row : row + 1] * repeats
    if is_damaged or step > 60:
        curve.mw, table.is_ordinary = None, False
    return curve, table


def _time_columns(times, step, random, table):
    dates = [f"{time:%Y-%m-%d}" for time in times]
    periods = [dates[:i].count(date) + 1 for i, date in enumerate(dates)]
    forms = ["stamp", "stamp", "date and clock", "unix", "serial"]
    forms += ["date and period", "parts", "hour and minute"] * (step <= 60)
    forms += ["hour", "clock"] * (step == 60 and len(times) % 24 == 0)
    forms += ["day"] * 5 * (step == 1440)
    match random.choice(forms):
        case "stamp":
            header = random.choice(["time", "Timestamp", "SETTLEMENTDATE", "Interval start"])
            pattern = random.choice(STAMPS)
            return [Column(header, [f"{time:{pattern}}" for time in times])]
        case "date and clock":
            return [Column("Date", dates), Column("Time", [f"{time:%H:%M}" for time in times])]
        case "unix":
            return [Column("timestamp", [int(time.timestamp()) for time in times])]
        case "serial":
            days = (time.replace(tzinfo=None) - datetime(1899, 12, 30) for time in times)
            return [Column("Date", [round(day / timedelta(days=1), 6) for day in days])]
        case "date and period":
            name = random.choice(["period", "Interval", "Hour" if step == 60 else "Time block"])
            return [Column("date", dates), Column(name, periods)]
        case "parts":
            parts = [
                Column(n.title(), [getattr(t, n) for t in times]) for n in ("year", "month", "day")
            ]
            return [*parts, Column("Period", periods)]
        case "hour and minute":
            parts = [Column(n, [getattr(time, n) for time in times]) for n in ("hour", "minute")]
            return [Column("date", dates), *parts]
        case "hour":
            first, wrap = random.choice([0, 1]), random.choice([24, 9999])
            return [Column("Hour", [i % wrap + first for i in range(len(times))])]
        case "clock":
            return [
                Column("time", [f"{i % 24:02}:00-{i % 24 + 1:02}:00" for i in range(len(times))])
            ]
    return [random.choice([Column("date", dates), Column("day", [*range(1, len(times) + 1)])])]


def _one_load(when, loads, measure, random, table):
    name = random.choice(["demand", "Load", "Pd", "System load", "Actual load", "PJME"])
    return [*when, Column(name, loads[0], measure)]


def _by_column(when, loads, measure, random, table):
    pattern = random.choice(["Bus {}", "area_{}", "Load {}", "Plain {}"])
    columns = [Column(pattern.format(i), each, measure) for i, each in enumerate(loads, 1)]
    if random.random() < 0.3:
        columns.append(Column("Total", [sum(parts) for parts in zip(*loads, strict=True)], measure))
    else:
        table.is_ordinary &= pattern != "Plain {}"
    return [*when, *columns]


def _by_row(when, loads, measure, random, table):
    header = random.choice(["bus", "Zone", "load_area", "Name", "Teilnetz"])
    table.is_ordinary &= header != "Teilnetz"
    names = random.choice([[4, 7, 9, 11, 101], ["North", "South", "N.Y.C.", "Coast", "Hills"]])
    names = names[: len(loads)]
    if isinstance(names[0], str) and random.random() < 0.3:
        names, loads = [*names, "Total"], [*loads, [sum(p) for p in zip(*loads, strict=True)]]
    cells = [(period, place) for period in range(len(loads[0])) for place in range(len(names))]
    if random.random() < 0.5:
        cells.sort(key=lambda cell: cell[1])
    return [
        *(Column(column.name, [column.cells[period] for period, _ in cells]) for column in when),
        Column(header, [names[place] for _, place in cells]),
        Column("demand", [loads[place][period] for period, place in cells], measure),
    ]
