"""`front` against pymoo's NSGA-II, which gets ten times as long and a repair of its own."""

import sys
import time
from collections.abc import Iterator

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.indicators.hv import HV

import fuzzyctl
from benchmarks.measuring import print_table
from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.model.fleet import fleet_of

POINTS = {"emission6": 100, "emission10": 100, "emission40": 100, "emission-day10": 30}
POPULATION = 100
TIME_FACTOR = 10
REFERENCE = (1.1, 1.1)  # where the best of both fronts is 0, and the worst of ours is 1
_BALANCING_ROUNDS = 8


class Dispatch(Problem):
    def __init__(self, system: fuzzyctl.System) -> None:
        self.system, self.fleet = system, fleet_of(system)
        self.shape = (-1, len(system.demand), len(system.units))
        low, high = (np.tile(end, len(system.demand)) for end in (self.fleet.pmin, self.fleet.pmax))
        super().__init__(n_var=len(low), n_obj=2, n_ieq_constr=1, xl=low, xu=high)

    def missing(self, outputs: Floats, demand: Floats | float) -> Floats:
        loss = self.system.losses.at(outputs) if self.system.losses else 0.0
        return demand + loss - outputs.sum(axis=-1)

    def _evaluate(self, x: Floats, out: dict[str, Floats], *_: object, **__: object) -> None:
        outputs = x.reshape(self.shape)
        totals = [f(outputs).sum(axis=(1, 2)) for f in (self.fleet.costs, self.fleet.emissions)]
        out["F"] = np.column_stack(totals)
        out["G"] = abs(self.missing(outputs, np.array(self.system.demand))).max(axis=1) - 1e-6


class Balance(Repair):
    """Hour by hour, units are held to their ramps and share what is missing by their room."""

    def _do(self, problem: Dispatch, x: Floats, **_: object) -> Floats:
        outputs, before = x.reshape(problem.shape).copy(), problem.fleet.p0
        for hour, demand in enumerate(problem.system.demand):
            low, high = problem.fleet.window(before)
            mw = np.clip(outputs[:, hour], low, high)
            for _round in range(_BALANCING_ROUNDS if problem.system.losses else 1):
                missing = problem.missing(mw, demand)[:, None]
                room = np.where(missing > 0, high - mw, mw - low)
                share = room / np.maximum(room.sum(axis=1, keepdims=True), 1e-9)
                mw = np.clip(mw + missing * share, low, high)
            outputs[:, hour] = before = mw
        return outputs.reshape(x.shape)


def nsga2(system: fuzzyctl.System, seconds: float) -> tuple[Floats, int]:
    """Its feasible front, and its generations."""
    algorithm, started = NSGA2(pop_size=POPULATION, repair=Balance()), time.process_time()
    algorithm.setup(Dispatch(system), termination=("n_gen", 10**9), seed=1)
    while time.process_time() - started < seconds:
        algorithm.next()
    front = algorithm.opt.get("F")[algorithm.opt.get("feas")]
    return front, algorithm.n_gen - 1


def rows(names: list[str]) -> Iterator[list[object]]:
    for name in names:
        system = fuzzyctl.load_system(name)
        fuzzyctl.front(system, points=3, generations=1, seed=1)  # compiles
        started = time.process_time()
        points = fuzzyctl.front(system, points=POINTS[name], seed=1, jobs=1).points
        seconds = time.process_time() - started
        ours = np.array([(point.cost, point.emission) for point in points])
        theirs, generations = nsga2(system, TIME_FACTOR * seconds)
        best, worst = np.vstack([ours, theirs]).min(axis=0), ours.max(axis=0)
        for method, front, spent in (
            ("fuzzyctl", ours, seconds),
            (f"NSGA-II, {generations:,} generations", theirs, TIME_FACTOR * seconds),
        ):
            volume = HV(ref_point=np.array(REFERENCE))((front - best) / (worst - best))
            cost, emission = front.min(axis=0, initial=np.inf)
            figures = f"{volume:.4f}", f"{cost:,.2f}", f"{emission:,.7g}", f"{spent:.1f}"
            yield [f"`{name}`", method, len(front), *figures]


def main() -> None:
    header = ["system", "method", "points", "hypervolume", "least cost", "least emission", "CPU s"]
    print_table("Fronts", header, rows(sys.argv[1:] or list(POINTS)))


if __name__ == "__main__":
    main()
