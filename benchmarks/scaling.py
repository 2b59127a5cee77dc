"""How a whole `solve`, with its bound, grows with units, hours and cores."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from benchmarks.commands import run_fuzzyctl
from benchmarks.measuring import print_table

VALVE40_MW = 10_500


def repeated(table: str, times: int, folder: Path) -> Path:
    """A bundled table with its rows repeated, and numbered anew."""
    header, *rows = run_fuzzyctl("show", table).output.splitlines()
    lines = [f"{k},{row.split(',', 1)[1]}" for k, row in enumerate(rows * times, 1)]
    path = folder / "table.csv"
    path.write_text("\n".join([header, *lines]))
    return path


def solved(*arguments: object) -> tuple[float, list[str]]:
    finished = run_fuzzyctl("solve", *arguments, "--seed", 1, "--json")
    result = json.loads(finished.output)
    return result["cost"], [
        f"{1.0 - result['lower_bound'] / result['cost']:.4%}",
        f"{result['runs'][0]['seconds']:.2f}",
        f"{finished.seconds:.1f}",
        f"{finished.megabytes:.0f}",
    ]


def by_units(folder: Path) -> Iterator[list[str]]:
    for times in (1, 5, 25, 250):
        units = repeated("valve40/units.csv", times, folder)
        cost, figures = solved(units, "--demand", VALVE40_MW * times)
        yield [f"{40 * times:,}", f"{cost / times:,.2f}", *figures]


def days_by_units(folder: Path) -> Iterator[list[str]]:
    _, *rows = run_fuzzyctl("show", "day10/demand.csv").output.splitlines()
    for times in (1, 3, 10, 50):
        demand = folder / "demand.csv"
        demand.write_text(
            "\n".join(["demand", *(str(times * float(r.split(",")[1])) for r in rows)])
        )
        cost, figures = solved(repeated("day10/units.csv", times, folder), "--demand", demand)
        yield [f"{10 * times:,}", f"{cost / times:,.2f}", *figures]


def by_hours(folder: Path) -> Iterator[list[str]]:
    for days in (1, 7, 28):
        cost, figures = solved("day10", "--demand", repeated("day10/demand.csv", days, folder))
        yield [f"{24 * days:,}", f"{cost / days:,.2f}", *figures]


def by_cores() -> Iterator[list[str]]:
    for command in ("paper40 --preset paper --runs 1000", "valve40 --runs 500", "day10 --runs 2"):
        pairs = [
            [run_fuzzyctl("solve", *command.split(), "--seed", 1, "--jobs", n) for n in (1, 2)]
            for _ in range(3)
        ]
        one, two = (median(run.seconds for run in runs) for runs in zip(*pairs, strict=True))
        yield [f"`{command}`", f"{one:.1f}", f"{two:.1f}", f"{one / two:.2f}"]


def main() -> None:
    for system in ("valve40", "day10"):  # compiles
        solved(system, "--generations", 1)
    figures = ["gap to the bound", "search s", "command s", "peak MB"]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        print_table("valve40 repeated", ["units", "$/h for each 40", *figures], by_units(folder))
        print_table(
            "day10's units repeated", ["units", "$ for each 10", *figures], days_by_units(folder)
        )
        print_table("day10 repeated", ["hours", "$ a day", *figures], by_hours(folder))
    print_table("Cores", ["solve", "one, s", "two, s", "speed-up"], by_cores())


if __name__ == "__main__":
    main()
