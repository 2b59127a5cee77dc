"""Independent runs of a search: how many, on which seeds, for how long and where."""

from dataclasses import dataclass

from fuzzyctl.arguments import optional_number, optional_seconds, whole_number
from fuzzyctl.search.methods.registry import Method
from fuzzyctl.search.runs import Problem, Run
from fuzzyctl.seeds import child_seed, given_or_drawn

MOST_RUNS = 1_000_000


@dataclass(frozen=True)
class Repeats:
    runs: int
    seed: int
    time_limit: float | None  # seconds for each run
    jobs: int | None
    scheduler: str | None

    def of(self, problem: Problem, method: Method, traced: bool = False) -> list[Run]:
        """Run k has the same seed for every problem and method. Only the first is ever traced."""
        return [
            Run(problem, method, child_seed(self.seed, k), self.time_limit, traced and k == 0)
            for k in range(self.runs)
        ]


def repeats(
    runs: int = 1,
    seed: int | None = None,
    time_limit: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Repeats:
    """Check a caller's values, and draw a seed if there is none."""
    return Repeats(
        runs=whole_number(runs, "runs", most=MOST_RUNS),
        seed=given_or_drawn(seed),
        time_limit=optional_seconds(time_limit, "the time limit"),
        jobs=optional_number(jobs, "jobs"),
        scheduler=scheduler,
    )
