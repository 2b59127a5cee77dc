"""Runs a bundled system under the rules on view, beside their previous save."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from fuzzyctl.bundled import SYSTEMS
from fuzzyctl.dispatch.readers.loading import load_system
from fuzzyctl.dispatch.solver.problem import DispatchProblem, dispatch_problem
from fuzzyctl.dispatch.solver.solution import run_result
from fuzzyctl.execution.tasks import Flag, Progress
from fuzzyctl.report.dispatch_tables import money
from fuzzyctl.report.histories import best_so_far, moments
from fuzzyctl.report.quantities import quantity
from fuzzyctl.search.methods.registry import steered_by
from fuzzyctl.search.repeats import repeats
from fuzzyctl.search.running import Outcome
from fuzzyctl.viewer.saves import Save
from fuzzyctl.viewer.scene import Scene
from fuzzyctl.viewer.signal_paths import signal_path
from fuzzyctl.viewer.steering import SEED, RunRequest, steers

_SMALLEST_GAP = 0.01  # a cent; the scale is logarithmic, so it needs a floor

# A save's outcomes last as long as it does, so the previous save is not run again.
_OUTCOMES: WeakKeyDictionary[Save, dict[RunRequest, list[Outcome]]] = WeakKeyDictionary()


@dataclass(frozen=True)
class _Entry:
    save: Save
    side: int
    is_previous: bool = False


def run_answer(
    scene: Scene, request: RunRequest, stop: Flag, progress: Progress
) -> dict[str, Any] | None:
    """Every save gets the seeds of `solve --seed 1`. None if it was stopped."""
    entries = [_Entry(save, side) for side, save in enumerate(scene.saves)]
    entries += [_Entry(f.previous, side, True) for side, f in enumerate(scene.shown) if f.previous]
    entries = [entry for entry in entries if steers(entry.save)]
    problem, results = _problem(request.system, request.preset), []
    for done, entry in enumerate(entries):
        known = _OUTCOMES.setdefault(entry.save, {})
        if request not in known:
            own = _within(progress, done, len(entries))
            outcomes = _outcomes(entry.save, problem, request.runs, stop, own)
            if stop.is_set():
                return None
            known[request] = outcomes
        results.append(known[request])
    return {
        "saves": [save.key for save in scene.saves],
        "seed": SEED,
        "quantity": quantity(problem),
        "unit": money(problem.system),
        **_convergence(results),
        "entries": [
            _summary(scene, entry, problem, outcomes)
            for entry, outcomes in zip(entries, results, strict=True)
        ],
    }


@lru_cache(maxsize=2)
def _problem(system: str, preset: str | None) -> DispatchProblem:
    return dispatch_problem(load_system(SYSTEMS.path(system)), preset)


def _outcomes(
    save: Save, problem: DispatchProblem, count: int, stop: Flag, progress: Progress
) -> list[Outcome]:
    runs = repeats(count, SEED).of(problem, steered_by(save.rules), traced=True)
    waiting = ((done, run) for done, run in enumerate(runs) if not stop.is_set())
    return list(
        filter(None, (run.run(stop, _within(progress, done, count)) for done, run in waiting))
    )


def _within(progress: Progress, done: int, total: int) -> Progress:
    return lambda share: progress((done + share) / total)


def _convergence(results: list[list[Outcome]]) -> dict[str, Any]:
    """How far each save's runs are above the best end of all: the least, median and most."""
    every = [outcome for outcomes in results for outcome in outcomes]
    at = moments([o.history for o in every], max(o.evaluations for o in every))
    best, curves = min(outcome.fitness for outcome in every), []
    for outcomes in results:
        gaps = np.maximum(best_so_far([o.history for o in outcomes], at) - best, _SMALLEST_GAP)
        curves.append({"low": gaps.min(0), "median": np.median(gaps, 0), "high": gaps.max(0)})
    return {"best": best, "evaluations": at, "curves": curves}


def _summary(
    scene: Scene, entry: _Entry, problem: DispatchProblem, outcomes: list[Outcome]
) -> dict[str, Any]:
    runs = [run_result(problem.system, outcome) for outcome in outcomes]
    ends, trace = [outcome.fitness for outcome in outcomes], outcomes[0].trace
    is_traced = trace and trace.snapshots and not entry.is_previous
    return {
        "side": entry.side,
        "name": scene.label(scene.shown[entry.side]),
        "isPrevious": entry.is_previous,
        "readAt": entry.save.read_at,
        "best": min(ends),
        "median": np.median(ends),
        "evaluations": np.median([run.evaluations for run in runs]),
        "infeasible": 0 if problem.preset else sum(not run.feasible for run in runs),
        "path": signal_path(scene, entry.side, trace) if trace and is_traced else None,
    }
