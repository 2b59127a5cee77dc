"""How often and how fast the default search reaches the optimum of one hour."""

from collections.abc import Iterator
from itertools import product
from statistics import median

import fuzzyctl
from benchmarks.measuring import print_table
from tests.fleets import KINDS, generate

RUNS = 30
CENT = 0.01
BUNDLED = [
    *[("valve3", None), ("gaing6", None), ("multifuel10", None), ("paper13", None)],
    *[("paper13", 2520), ("valve13", None), ("valve13", 2520), ("gaing15", None)],
    *[("paper40", None), ("valve40", None), ("korea140", None)],
    *[("emission6", None), ("emission10", None), ("emission40", None)],
]
SIZES, LOADS = (15, 40, 80), (0.2, 0.85)


def bundled_rows() -> Iterator[list[object]]:
    for name, demand in BUNDLED:
        system = fuzzyctl.load_system(name, demand)
        solution = fuzzyctl.solve(system, runs=RUNS, seed=1, jobs=1)
        hits = sum(run.feasible and run.cost <= system.best_known + CENT for run in solution.runs)
        seconds = [run.seconds for run in solution.runs]
        yield [
            f"`{name}`",
            f"{system.demand[0]:g}",
            hits,
            f"{median(run.evaluations for run in solution.runs):,.0f}",
            f"{median(seconds):.3f}",
            f"{max(seconds):.3f}",
        ]


def generated_rows() -> Iterator[list[object]]:
    """No optimum is on record for these, so L-SHADE's runs and the bound stand in for it."""
    for kind in KINDS:
        matched, gaps, seconds = 0, [], []
        for seed, (units, load) in enumerate(product(SIZES, LOADS), 100):
            system = generate(kind, units, seed, load)
            solution = fuzzyctl.solve(system, runs=5, seed=1, jobs=1)
            rival = fuzzyctl.solve(system, method="lshade", runs=10, seed=2)
            matched += solution.feasible and solution.cost <= rival.cost + CENT
            gaps.append(1.0 - solution.lower_bound / solution.cost)
            seconds += [run.seconds for run in solution.runs]
        yield [kind, f"{matched} of {len(gaps)}", f"{max(gaps):.4%}", f"{max(seconds):.3f}"]


def main() -> None:
    header = ["system", "MW", "at the optimum", "evaluations", "median s", "slowest s"]
    print_table(f"{RUNS} runs of each bundled system", header, bundled_rows())
    header = ["units", "as cheap as the rival", "widest gap to the bound", "slowest s"]
    print_table("The best of 5 runs on generated fleets", header, generated_rows())


if __name__ == "__main__":
    main()
