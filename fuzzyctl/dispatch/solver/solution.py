"""What a solve hands back. Every figure comes from `verify`, with the true sine."""

from dataclasses import dataclass

from fuzzyctl.dispatch.model.system import System
from fuzzyctl.dispatch.solver.emission import emission_per_mw
from fuzzyctl.dispatch.solver.penalty import Q
from fuzzyctl.dispatch.verification import verify
from fuzzyctl.search.running import Outcome


@dataclass(frozen=True)
class RunResult:
    """How one run ended.

    Attributes:
        cost: The fuel cost of its best dispatch.
        fitness: That cost plus any priced emission, and any penalty.
        feasible: Whether that dispatch keeps every constraint.
        evaluations: How many trial dispatches it scored.
        seconds: The time of its search alone.
    """

    cost: float
    fitness: float
    feasible: bool
    evaluations: int
    seconds: float


@dataclass(frozen=True)
class SolutionFields:
    """The keys of the JSON. `fuzzyctl.Solution` documents them, and adds its methods."""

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
    times: list[str] | None = None
    # As with `dispatch`, these three have a list for several periods.
    price: float | list[float] | None = None
    reserve: float | list[float] | None = None
    curtailment: float | list[float] | None = None
    emission: float | None = None


def run_result(system: System, outcome: Outcome) -> RunResult:
    check = verify(system, outcome.x)
    # As in the paper, a surplus is paid for by its fuel alone.
    missed = sum(
        violation.amount / (emission_per_mw(system) if violation.kind == "emission" else 1.0)
        for violation in check.violations
        if violation.kind != "balance" or check.hourly_imbalance[violation.hour - 1] < 0.0
    )
    fitness = check.objective + Q * missed
    return RunResult(check.cost, fitness, check.feasible, outcome.evaluations, outcome.seconds)
