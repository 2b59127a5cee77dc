"""Scores a rule file by the caller's own `cost(rules, seed)`, such as a closed-loop simulation."""

import logging
import math
import random
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.errors import InputError
from fuzzyctl.execution.tasks import Flag, Progress, Task
from fuzzyctl.language.loading import RuleFile
from fuzzyctl.tables.notes import warning
from fuzzyctl.tuning.objectives.interface import Case, Objective, Scores, Seeds, digest
from fuzzyctl.tuning.objectives.simulation_scores import holdout_scores, ranking_scores
from fuzzyctl.tuning.objectives.user_code import cause_of
from fuzzyctl.tuning.space.search_space import Draft

_SEEDS = 2**31  # so that any generator takes one, `np.random.seed` and C's `int` included
_PROBES = (0, 1, 2)  # seeds
_USUAL_RUNS = 4

_log = logging.getLogger("fuzzyctl")
_one_at_a_time = threading.RLock()  # a Dask worker's threads share the global generators


class Outcome(NamedTuple):
    cost: float  # NaN if it failed
    failure: str | None
    seconds: float


class Simulator:
    """The caller's function. Rules come as text, so that workers share the reading of it too."""

    def __init__(self, function: Callable[..., Any], start: RuleFile) -> None:
        self._function, self._start, self._latest = function, start, start

    def run(self, text: str, seed: int) -> Outcome:
        started = time.perf_counter()
        try:
            cost, failure = self.cost(text, seed), None
        except _NoCost as error:
            cost, failure = math.nan, str(error)
        return Outcome(cost, failure, time.perf_counter() - started)

    def cost(self, text: str, seed: int) -> float:
        with _one_at_a_time, _seeded_globally(seed):
            if self._latest.text != text:
                self._latest = Draft(self._start, text).read()
            try:
                value = self._function(self._latest, seed)
            except (Exception, SystemExit) as error:
                raise _NoCost(cause_of(error)) from error
        return _as_cost(value)


class _NoCost(Exception):
    """A run has failed. The text says why."""


@dataclass(frozen=True, eq=False)
class Simulation(Task[Outcome]):
    problem: Simulator
    text: str
    seed: int
    sends_code: ClassVar[bool] = True

    def run(self, stop: Flag, progress: Progress | None = None) -> Outcome:
        return self.problem.run(self.text, self.seed)

    def lost(self, cause: str) -> Outcome:
        return Outcome(math.nan, cause, 0.0)


class SimulationObjective(Objective[Outcome]):
    is_simulation = True
    case_kinds = "objectives"
    length_flags = ()

    def __init__(self, start: RuleFile, function: Callable[..., Any]) -> None:
        """Code cannot be compared, so a study knows the function by the start file's costs."""
        if not callable(function):
            forms = 'a function cost(rules, seed), or "FILE.py:NAME"'
            raise InputError(f"objective must be {forms}, not {function!r:.60}")
        self.output_limits = {}
        self._simulator, self._name = Simulator(function, start), _name_of(function)
        self._exception: BaseException | None = None
        self._has_warned = False
        *costs, again = (self._probe(start, seed) for seed in (*_PROBES, _PROBES[0]))
        self._has_worked = not np.isnan(costs).all()
        self.usual_runs = 1 if len({*costs, again}) == 1 and self._has_worked else _USUAL_RUNS
        texts = [f"{cost:.9g}" for cost in costs]
        is_repeatable = texts[0] == f"{again:.9g}"
        facts = {"values": digest(texts) if is_repeatable else "noisy"}
        note = (
            "it gave two costs for the same rules and seed, so this study cannot be repeated; "
            "draw its random numbers from the seed that it is given"
        )
        notes = () if is_repeatable else (warning(self._name, note),)
        self.cases = [Case(name=self._name, kind="objective", facts=facts, runs=None, notes=notes)]

    def tasks(self, draft: Draft, seeds: Seeds) -> list[Simulation]:
        return [Simulation(self._simulator, draft.text, s % _SEEDS) for own in seeds for s in own]

    def score(self, results: Sequence[Sequence[Outcome]]) -> Scores:
        return ranking_scores(self._costs(results))

    def score_unseen(self, results: Sequence[Sequence[Outcome]]) -> Scores:
        return holdout_scores(self._costs(results))

    def summary(self, scores: Scores) -> str:
        before, after = map(_mean_in_words, scores.fitness)
        return f"{after} (was {before})"

    def _probe(self, start: RuleFile, seed: int) -> float:
        try:
            return self._simulator.cost(start.text, seed)
        except _NoCost as error:
            self._exception = self._exception or error.__cause__
            return math.nan

    def _costs(self, results: Sequence[Sequence[Outcome]]) -> Floats:
        """A function that fails even on a whole batch of other files has a fault of its own."""
        costs = np.array([[outcome.cost for outcome in row] for row in results])
        failures = [outcome.failure for row in results for outcome in row if outcome.failure]
        self._has_worked |= len(failures) < costs.size
        if not self._has_worked:
            cause = f"failed in all of its first {costs.size} runs: {failures[0]}"
            raise InputError(f"{self._name}(rules, seed) {cause}") from self._exception
        if failures and not self._has_warned:
            _log.warning(f"A run of {self._name} failed: {failures[0]}. Such runs lose.")
            self._has_warned = True
        return costs


def _name_of(function: Any) -> str:
    while not hasattr(function, "__name__") and hasattr(function, "func"):  # as a partial has
        function = function.func
    name = str(getattr(function, "__name__", type(function).__name__))
    return "cost" if name == "<lambda>" else name


def _as_cost(value: Any) -> float:
    try:
        if isinstance(value, str | bytes) or np.iscomplexobj(value):
            raise TypeError
        cost = float(value.item() if hasattr(value, "item") else value)
    except (TypeError, ValueError, OverflowError, RuntimeError):
        shown = " ".join(repr(value).split())
        raise _NoCost(f"it returned {shown:.60}, which is not one number") from None
    if not math.isfinite(cost):
        raise _NoCost(f"it returned {cost}")
    return cost


def _mean_in_words(costs: Floats) -> str:
    finished = costs[~np.isnan(costs)]
    if not finished.size:
        return "all failed"
    failed = costs.size - finished.size
    return f"{(finished / finished.size).sum():.6g}" + (f", {failed} failed" if failed else "")


@contextmanager
def _seeded_globally(seed: int) -> Iterator[None]:
    """A function that draws from `random` or `np.random` then repeats too, in any process."""
    states = random.getstate(), np.random.get_state(legacy=False)
    random.seed(seed)
    np.random.seed(seed)
    try:
        yield
    finally:
        random.setstate(states[0])
        np.random.set_state(states[1])
