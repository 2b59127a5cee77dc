"""Whole days: against their published records, under limits, and where they are easy."""

import time
from collections.abc import Iterator
from dataclasses import replace
from statistics import fmean

import numpy as np

import fuzzyctl
from benchmarks.measuring import print_table
from tests.fleets import generate, generate_limited

RUNS = 10
RECORDS = {"day5": 43_098, "day10": 1_016_276}  # Van Hoorebeeck's thesis, with 5% in reserve
LIMITED_SYSTEMS = 10


def against_records() -> Iterator[list[object]]:
    for name, record in RECORDS.items():
        for reserve in ("5%", None):
            runs = fuzzyctl.solve(name, reserve=reserve, runs=RUNS, seed=1).runs
            costs = [run.cost for run in runs]
            yield [
                f"`{name}`",
                reserve or "none",
                f"{record:,}" if reserve else "",
                *(f"{figure:,.2f}" for figure in (min(costs), fmean(costs), max(costs))),
                sum(run.feasible for run in runs),
                f"{max(run.seconds for run in runs):.1f}",
            ]


def limited_hours() -> Iterator[list[object]]:
    """The bound is close enough here to judge the runs by."""
    for features in (("reserve",), ("cap",), ("reserve", "cap", "price", "available")):
        gaps, seconds = [], []
        for seed in range(LIMITED_SYSTEMS):
            system, _ = generate_limited("strong ripple", 16, seed, features=features)
            solution = fuzzyctl.solve(system, runs=3, seed=1)
            gaps += [1 - solution.lower_bound / run.fitness for run in solution.runs]
            seconds += [run.seconds for run in solution.runs]
        hits = f"{sum(gap < 1e-5 for gap in gaps)} of {len(gaps)}"
        yield [
            ", ".join(features),
            hits,
            f"{max(gaps):.4%}",
            f"{fmean(seconds):.1f}",
            f"{max(seconds):.1f}",
        ]


def easy_problems() -> Iterator[list[object]]:
    year = generate("smooth", 100, 1, hours=8760)
    unramped = tuple(replace(unit, ramp_up=np.inf, ramp_down=np.inf) for unit in year.units)
    daily = 10_500 * np.array(fuzzyctl.load_system("day10").demand) / 2220
    systems = {
        "`day10`, for scale": fuzzyctl.load_system("day10"),
        "10 smooth units, a day with ramps": generate("smooth", 10, 1, hours=24),
        "`solar-day` with reserve and a cap": fuzzyctl.load_system(
            "solar-day", reserve="10%", emission_cap=37_006
        ),
        "100 smooth units, a year with ramps": year,
        "100 smooth units, a year without": replace(year, units=unramped),
        "`valve40`, a day without ramps": fuzzyctl.load_system("valve40", demand=daily),
    }
    for name, system in systems.items():
        started = time.process_time()
        solution = fuzzyctl.solve(system, seed=1)
        seconds, gap = time.process_time() - started, 1 - solution.lower_bound / solution.cost
        yield [name, solution.method, f"{gap:.4%}", f"{seconds:.2f}"]


def main() -> None:
    header = ["system", "reserve", "record, $", "min", "mean", "max", "feasible", "slowest s"]
    print_table(f"{RUNS} runs of a whole day", header, against_records())
    header = ["limits", "runs within 0.001% of the bound", "widest gap", "mean s", "slowest s"]
    print_table("An hour of 16 valve-point units", header, limited_hours())
    print_table("Easy problems", ["system", "method", "gap to the bound", "CPU s"], easy_problems())


if __name__ == "__main__":
    main()
