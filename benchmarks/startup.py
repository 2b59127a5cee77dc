"""How long whole commands take, beside the import of SciPy's optimisers."""

import tempfile
from collections.abc import Iterator
from functools import partial

from benchmarks.commands import run_fuzzyctl, run_python
from benchmarks.measuring import median_seconds, print_table

COMMANDS = (
    "--help",
    "fmt --check rules/paper.fcl",
    "check rules/paper.fcl",
    "eval paper PD=0.1 GP=0.2",
    "solve paper13",
    "solve paper40",
)


def rows() -> Iterator[list[str]]:
    peer = median_seconds(lambda: run_python("-c", "import scipy.optimize"))

    def row(name: str, seconds: float, megabytes: float) -> list[str]:
        return [name, f"{seconds:.2f}", f"{seconds / peer:.2f}", f"{megabytes:.0f}"]

    for command in COMMANDS:
        run = partial(run_fuzzyctl, *command.split())
        yield row(f"`{command}`", median_seconds(run), run().megabytes)
    for command in ("solve paper40", "solve day10 --generations 1"):
        with tempfile.TemporaryDirectory() as empty:
            first = run_fuzzyctl(*command.split(), NUMBA_CACHE_DIR=empty)
        yield row(f"`{command}`, the first ever", first.seconds, first.megabytes)


def main() -> None:
    header = ["command", "seconds", "`import scipy.optimize` = 1", "peak MB"]
    print_table("Whole commands", header, rows())


if __name__ == "__main__":
    main()
