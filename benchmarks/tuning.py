"""What tuning gains on seeds that no study saw, and how long a study takes.

The excess is the mean fitness above the optimum, under the paper's preset. Name any of the parts
`bundled`, `short`, `halves` and `longer` to run only those.
"""

import random
import re
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from statistics import fmean

import fuzzyctl
from benchmarks.measuring import print_table
from fuzzyctl.bundled import RULES

SEEDS, FIRST_SEED = 200, 2011
SHORT = {"paper40": 500, "paper13": 1000}  # generations
HALF_TRIALS = 300

PAPER = RULES.path("paper").read_text("utf-8")
_ROW = re.compile(r"^( +\| \w+ +\|)((?: \w+ +\|){5})$", re.M)


@cache
def excess(rules: str, system: str, generations: int | None = None) -> float:
    options = {"preset": "paper", "generations": generations, "runs": SEEDS, "seed": FIRST_SEED}
    runs = fuzzyctl.solve(system, rules=rules, **options).runs
    return fmean(run.fitness for run in runs) - fuzzyctl.load_system(system).best_known


def bundled() -> Iterator[list[str]]:
    for system in ("paper13", "paper40"):
        before, after = excess("paper", system), excess(f"{system}-tuned", system)
        yield [f"{system}-tuned", f"{before:.1f}", f"{after:.1f}", f"{1 - after / before:.0%}"]


def short_budget(folder: Path) -> Iterator[list[str]]:
    before = excess("paper", "paper40", 500)
    for seed in (1, 2, 3):
        out, started = folder / f"seed{seed}.fcl", time.perf_counter()
        fuzzyctl.tune(
            "paper", "paper40", preset="paper", generations=500, add="CR", seed=seed, out=out
        )
        seconds, after = time.perf_counter() - started, excess(str(out), "paper40", 500)
        cut = f"{1 - after / before:.0%}"
        yield [str(seed), f"{before:.0f}", f"{after:.0f}", cut, f"{seconds:.0f}"]


def with_corners(move: Callable[[float], float], *variables: str) -> str:
    """The paper's file with each corner moved, as a share of its variable's range."""

    def moved(block: re.Match[str]) -> str:
        width = 0.3 if block[1] == "F" else 1.0
        corner = r"(?<=\()[\d.]+(?=,)|(?<=\.\. )[\d.]+"
        return re.sub(corner, lambda x: f"{width * move(float(x[0]) / width):.4g}", block[0])

    return re.sub(rf"FUZZIFY ({'|'.join(variables)})\n.*?END_", moved, PAPER, flags=re.S)


def with_cells(change: Callable[[list[str]], list[str]]) -> str:
    """The paper's file with other conclusions, which are given and taken row by row."""
    cells = iter(
        change([cell for _, row in _ROW.findall(PAPER) for cell in re.findall(r"\w+", row)])
    )
    return _ROW.sub(lambda row: row[1] + "".join(f" {next(cells):2} |" for _ in range(5)), PAPER)


SPOILT = {
    "corners at x⁴": ("rules", with_corners(lambda x: x**4, "PD", "GP", "F")),
    "corners at ∜x": ("rules", with_corners(lambda x: x**0.25, "PD", "GP", "F")),
    "F five times too large": ("rules", with_corners(lambda x: 5 * x, "F")),
    "table upside down": ("terms", with_cells(lambda cells: cells[::-1])),
    "cells shuffled": ("terms", with_cells(lambda cells: random.Random(1).sample(cells, 25))),
    "cells at random": (
        "terms",
        with_cells(lambda cells: random.Random(1).choices(sorted(set(cells)), k=25)),
    ),
}


def halves(folder: Path) -> Iterator[list[str]]:
    for number, (fault, (freeze, text)) in enumerate(SPOILT.items()):
        (start := folder / f"spoilt{number}.fcl").write_text(text, "utf-8")
        for system, generations in SHORT.items():
            out = folder / f"mended{number}-{system}.fcl"
            options = {"preset": "paper", "generations": generations, "trials": HALF_TRIALS}
            fuzzyctl.tune(start, system, freeze=freeze, seed=1, out=out, **options)
            good, bad, mended = (excess(str(r), system, generations) for r in ("paper", start, out))
            share = f"{(bad - mended) / (bad - good):.0%}" if bad > good else "no loss"
            yield [fault, freeze, system, *(f"{g:.0f}" for g in (good, bad, mended)), share]


def longer(folder: Path) -> Iterator[list[str]]:
    """The fault with the smallest loss, given the default number of trials."""
    freeze, text = SPOILT["cells shuffled"]
    (start := folder / "shuffled.fcl").write_text(text, "utf-8")
    for seed in (1, 2, 3):
        out = folder / f"longer{seed}.fcl"
        fuzzyctl.tune(start, "paper13", preset="paper", freeze=freeze, seed=seed, out=out)
        yield [str(seed), *(f"{excess(str(rules), 'paper13'):.0f}" for rules in (start, out))]


def main() -> None:
    parts = sys.argv[1:] or ["bundled", "short", "halves", "longer"]
    with tempfile.TemporaryDirectory() as name:
        if "bundled" in parts:
            header = ["rules", "paper's excess, $/h", "tuned excess, $/h", "cut"]
            print_table("Bundled tuned rules, at the paper's budget", header, bundled())
        if "short" in parts:
            header = ["study seed", "excess before, $/h", "excess after, $/h", "cut", "seconds"]
            title = "1,000 trials on paper40 at 500 generations, with CR added"
            print_table(title, header, short_budget(Path(name)))
        if "halves" in parts:
            header = ["fault", "frozen", "system", "paper", "spoilt", "tuned", "loss recovered"]
            title = (
                f"Excess in $/h of spoilt copies of the paper's rules, after {HALF_TRIALS} trials"
            )
            print_table(title, header, halves(Path(name)))
        if "longer" in parts:
            title = "Excess in $/h of the shuffled table on paper13, after 1,000 trials"
            print_table(title, ["study seed", "spoilt", "tuned"], longer(Path(name)))


if __name__ == "__main__":
    main()
