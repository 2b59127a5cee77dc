"""The default run: short searches, each polished, until more of them are pointless."""

import math
import time
from dataclasses import replace

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.solver.landscape import INFEASIBLE, Campaign, Landscape, Polished
from fuzzyctl.search.methods.registry import Method
from fuzzyctl.search.monitoring import Monitor
from fuzzyctl.search.running import Outcome, Search, gains_only
from fuzzyctl.seeds import child_seed

_SAME_COST = 1e-9  # relative
# The polish always takes the same road, so when it does most of the work, agreement between
# episodes says little about what else there is to find.
_FAINT_CONFIRMATION = 0.25


def run_episodes(
    landscape: Landscape,
    method: Method,
    campaign: Campaign,
    seed: int,
    monitor: Monitor,
    spare: Floats,
) -> Outcome:
    """`spare` is a feasible dispatch to polish if a search finds none; it may be empty."""
    started = time.perf_counter()
    best: Polished | None = None
    histories: list[Floats] = []
    spent, confirmed = 0, 0.0
    while best is None or not (confirmed >= campaign.confirmations or spent >= campaign.budget):
        if best is not None and monitor.expired():
            break
        plan = replace(
            campaign.episode, budget=min(campaign.episode.budget, campaign.budget - spent)
        )
        episode_seed = child_seed(seed, len(histories))
        search = Search(landscape.objective(episode_seed), method, plan, episode_seed)
        found = search.run(monitor if best is None else replace(monitor, trace=None), spent)
        polished = _polish(landscape, found, spare, monitor)
        rows = np.vstack([found.history, (found.evaluations + polished.evaluations, polished.cost)])
        histories.append(rows + np.array([spent, 0.0]))
        spent += found.evaluations + polished.evaluations

        same = best is not None and math.isclose(polished.cost, best.cost, rel_tol=_SAME_COST)
        if best is None or polished.cost < best.cost:
            best, confirmed = polished, confirmed if same else 0.0
        if (same or best is polished) and polished.cost < INFEASIBLE:
            confirmed += 1.0 if polished.changes <= campaign.near else _FAINT_CONFIRMATION
    history = gains_only(np.vstack(histories))
    seconds = time.perf_counter() - started
    return Outcome(best.outputs, best.cost, spent, history, seconds, monitor.trace)


def _polish(landscape: Landscape, found: Outcome, spare: Floats, monitor: Monitor) -> Polished:
    if found.fitness < INFEASIBLE:
        return landscape.polish(found.x, monitor)
    if spare.size:
        return landscape.polish(spare.ravel(), monitor)
    return Polished(found.x, found.fitness, 0, 0)
