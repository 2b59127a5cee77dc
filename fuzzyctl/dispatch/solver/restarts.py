"""The default run: short searches, each polished, until more of them are pointless."""

import math
import time
from dataclasses import replace

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.solver.repairable import (
    INFEASIBLE,
    Polished,
    RepairableProblem,
    RestartBudget,
)
from fuzzyctl.search.methods.registry import Method
from fuzzyctl.search.monitoring import Monitor
from fuzzyctl.search.population import BEST
from fuzzyctl.search.running import Outcome, Search, gains_only
from fuzzyctl.seeds import child_seed

_SAME_COST = 1e-9  # relative
# The polish is deterministic, so when it does most of the work, agreement between
# restarts says little about what else there is to find.
_WEAK_CONFIRMATION = 0.25


def run_restarts(
    repairable: RepairableProblem,
    method: Method,
    restart_budget: RestartBudget,
    seed: int,
    monitor: Monitor,
    feasible_start: Floats,
) -> Outcome:
    """`feasible_start` is polished if a search finds no feasible dispatch. It may be empty."""
    started = time.perf_counter()
    best: Polished | None = None
    histories: list[Floats] = []
    spent, confirmed = 0, 0.0
    while best is None or not (
        confirmed >= restart_budget.confirmations or spent >= restart_budget.budget
    ):
        if best is not None and monitor.expired():
            break
        plan = replace(
            restart_budget.restart,
            budget=min(restart_budget.restart.budget, restart_budget.budget - spent),
        )
        restart_seed = child_seed(seed, len(histories))
        search = Search(repairable.objective(restart_seed), method, plan, restart_seed)
        found = search.run(monitor if best is None else replace(monitor, trace=None), spent)
        polished = _polish(repairable, found, feasible_start, monitor)
        rows = np.vstack([found.history, (found.evaluations + polished.evaluations, polished.cost)])
        # Under a cap, a search of many periods scores estimates, which may be too low.
        rows[:, BEST] = np.maximum(rows[:, BEST], polished.cost)
        histories.append(rows + np.array([spent, 0.0]))
        spent += found.evaluations + polished.evaluations

        same = best is not None and math.isclose(polished.cost, best.cost, rel_tol=_SAME_COST)
        if best is None or polished.cost < best.cost:
            best, confirmed = polished, confirmed if same else 0.0
        if (same or best is polished) and polished.cost < INFEASIBLE:
            confirmed += 1.0 if polished.changes <= restart_budget.near else _WEAK_CONFIRMATION
    history = gains_only(np.vstack(histories))
    seconds = time.perf_counter() - started
    return Outcome(best.outputs, best.cost, spent, history, seconds, monitor.trace)


def _polish(
    repairable: RepairableProblem, found: Outcome, feasible_start: Floats, monitor: Monitor
) -> Polished:
    if found.fitness < INFEASIBLE:
        return repairable.polish(found.x, monitor)
    if feasible_start.size:
        return repairable.polish(feasible_start.ravel(), monitor)
    return Polished(found.x, found.fitness, 0, 0)
