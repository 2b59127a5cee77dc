"""How two units, the movers, could run in one hour, with a third taking up the rest."""

import math
from typing import Any, NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.dispatch.solver.balance import coupling, gain, shift_for
from fuzzyctl.dispatch.solver.curves import unit_cost
from fuzzyctl.dispatch.solver.day.draft import MOST_TAKERS, Draft
from fuzzyctl.dispatch.solver.day.horizon import RAMP_SLACK_MW, Horizon, nearest_stop, window
from fuzzyctl.jit import inlined, subroutine

BLOCK_HOURS = 48  # planned at once, which keeps the tables small
NOBODY = -1
_STOPS_AROUND = 4  # on each side of a mover's output
_MOST_POINTS = 2 * _STOPS_AROUND + 8
_MOST_OPTIONS = _MOST_POINTS * (_MOST_POINTS + 2)

# An output that a mover tries, and how much more it costs there.
_POINT = np.dtype([("mw", "f8"), ("extra", "f8")])


class Move(NamedTuple):
    one: int
    other: int
    start: int  # the hours before `start`, and from `stop` on, stay as they are
    stop: int
    step: float  # MW; a mover also tries this much more and less


class Options(NamedTuple):
    """A row for each hour of a block. The first option in each is to change nothing."""

    counts: Ints
    one: Floats  # the movers' outputs
    other: Floats
    taker: Ints
    taken: Floats  # the taker's output
    cost: Floats  # above the draft's
    # Work space.
    points: Any
    low: Floats
    high: Floats


def new_options() -> Options:
    shape = (BLOCK_HOURS, _MOST_OPTIONS)
    return Options(
        counts=np.empty(BLOCK_HOURS, np.int64),
        one=np.empty(shape),
        other=np.empty(shape),
        taker=np.empty(shape, np.int64),
        taken=np.empty(shape),
        cost=np.empty(shape),
        points=np.empty((2, _MOST_POINTS), _POINT),
        low=np.empty(MOST_TAKERS),
        high=np.empty(MOST_TAKERS),
    )


@subroutine
def list_options(horizon: Horizon, draft: Draft, options: Options, move: Move, hour: int) -> None:
    network, row, u, v = horizon.network, hour - move.start, move.one, move.other
    outputs, shares = draft.outputs[hour], draft.shares[hour]
    ones = _list_points(horizon, draft, move, hour, u, options.points[0])
    others = _list_points(horizon, draft, move, hour, v, options.points[1])
    _find_room(horizon, draft, options, move, hour)
    options.counts[row] = 0
    _add(options, row, outputs[u], outputs[v], NOBODY, 0.0, 0.0)
    for pair in range(1, ones * others):
        one, other = options.points[0, pair // others], options.points[1, pair % others]
        du, dv = one.mw - outputs[u], other.mw - outputs[v]
        wanted = draft.missing[hour] - gain(network, u, shares[u], du)
        wanted -= gain(network, v, shares[v] - 2.0 * coupling(network, u, v) * du, dv)
        taker, taken, least = NOBODY, 0.0, math.inf
        for k in range(draft.taker_counts[hour]):
            w = draft.takers[hour, k]
            share = shares[w] - 2.0 * (coupling(network, u, w) * du + coupling(network, v, w) * dv)
            mw = outputs[w] + shift_for(network, w, share, wanted)
            if not options.low[k] <= mw <= options.high[k] or (w == u and du) or (w == v and dv):
                continue
            cost = one.extra + other.extra + unit_cost(horizon.curves, w, mw) - draft.costs[hour, w]
            if w == u:  # a mover that was going to stay takes up the other's change
                _add(options, row, mw, other.mw, NOBODY, 0.0, cost)
            elif w == v:
                _add(options, row, one.mw, mw, NOBODY, 0.0, cost)
            elif cost < least:
                taker, taken, least = w, mw, cost
        _add(options, row, one.mw, other.mw, taker, taken, least)


@inlined
def _add(
    options: Options, row: int, one: float, other: float, taker: int, taken: float, cost: float
) -> None:
    k = options.counts[row]
    options.one[row, k], options.other[row, k] = one, other
    options.taker[row, k], options.taken[row, k], options.cost[row, k] = taker, taken, cost
    options.counts[row] += cost < math.inf


@subroutine
def _find_room(horizon: Horizon, draft: Draft, options: Options, move: Move, hour: int) -> None:
    """Note how far each taker may go. All but the movers stay put in the other hours."""
    for k in range(draft.taker_counts[hour]):
        unit = draft.takers[hour, k]
        held = unit != move.one and unit != move.other
        before, after = held or hour == move.start, held or hour == move.stop - 1
        options.low[k], options.high[k] = window(horizon, draft.outputs, hour, unit, before, after)


@subroutine
def _list_points(
    horizon: Horizon, draft: Draft, move: Move, hour: int, unit: int, points: Any
) -> int:
    """A mover's present output, the stops near it, a step each way, and its ramps' ends."""
    schedule, stops, now = draft.outputs, horizon.stops, draft.outputs[hour, unit]
    nearest = nearest_stop(stops, unit, now)
    first = max(stops.first[unit], nearest - _STOPS_AROUND)
    stop = min(stops.first[unit + 1], nearest + _STOPS_AROUND + 1)
    low, high = window(horizon, schedule, hour, unit, hour == move.start, hour == move.stop - 1)
    low = max(low - RAMP_SLACK_MW, stops.outputs[first])
    high = min(high + RAMP_SLACK_MW, stops.outputs[stop - 1])
    from_before = window(horizon, schedule, hour, unit, True, False)
    to_after = window(horizon, schedule, hour, unit, False, True)
    extras = (now - move.step, now + move.step, *from_before, *to_after)

    points[0].mw, points[0].extra, count = now, 0.0, 1
    for k in range(first, stop + len(extras)):
        mw = stops.outputs[k] if k < stop else extras[k - stop]
        new = low <= mw <= high
        for known in range(count):
            new &= abs(points[known].mw - mw) > RAMP_SLACK_MW
        if new:
            points[count].mw = mw
            points[count].extra = unit_cost(horizon.curves, unit, mw) - draft.costs[hour, unit]
            count += points[count].extra < math.inf
    return count
