"""The default search on the two whole-day systems, beside their published records."""

from collections.abc import Iterator
from statistics import fmean

import fuzzyctl
from benchmarks.measuring import print_table

RUNS = 10


def rows() -> Iterator[list[object]]:
    for name in ("day5", "day10"):
        system = fuzzyctl.load_system(name)
        runs = fuzzyctl.solve(system, runs=RUNS, seed=1).runs
        costs = [run.cost for run in runs]
        figures = (system.best_known, min(costs), fmean(costs), max(costs))
        yield [
            *(f"`{name}`", *(f"{figure:,.2f}" for figure in figures)),
            *(sum(run.feasible for run in runs), f"{max(run.seconds for run in runs):.1f}"),
        ]


def main() -> None:
    header = ["system", "record, $", "min", "mean", "max", "feasible", "slowest s"]
    print_table(f"{RUNS} runs of a whole day", header, rows())


if __name__ == "__main__":
    main()
