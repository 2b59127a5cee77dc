"""What a solve hands back. Every figure comes from `verify`, with the true sine."""

from dataclasses import dataclass

from fuzzyctl.dispatch.model.system import System
from fuzzyctl.dispatch.solver.penalty import Q
from fuzzyctl.dispatch.verification import verify
from fuzzyctl.search.running import Outcome


@dataclass(frozen=True)
class RunResult:
    cost: float
    fitness: float  # cost plus any penalty
    feasible: bool
    evaluations: int
    seconds: float


@dataclass(frozen=True)
class Solution:
    """The best run's dispatch, and a summary of every run. The fields are those of the JSON."""

    system: str
    method: str
    rules: str | None
    preset: str | None
    seed: int
    cost: float
    lower_bound: float | None
    feasible: bool
    imbalance: float
    loss: float
    units: list[str]
    dispatch: list[float] | list[list[float]]  # MW by unit; for several hours, a list for each
    runs: list[RunResult]
    interrupted: bool


def judge(system: System, outcome: Outcome) -> RunResult:
    verdict = verify(system, outcome.x)
    # As in the paper, a surplus is paid for by its fuel alone.
    missed = sum(
        violation.amount
        for violation in verdict.violations
        if violation.unit is not None or verdict.hourly_imbalance[violation.hour - 1] < 0.0
    )
    fitness = verdict.cost + Q * missed
    return RunResult(verdict.cost, fitness, verdict.feasible, outcome.evaluations, outcome.seconds)
