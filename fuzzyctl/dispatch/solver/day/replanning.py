"""The local step: plan two units again over many hours at once, by dynamic programming.

Each hour has its options, ramps say which may follow which, and the cheapest path wins.
"""

import math

from fuzzyctl.dispatch.solver.day.horizon import Horizon
from fuzzyctl.dispatch.solver.day.options import BLOCK_HOURS, NO_UNIT, Move, Options, list_options
from fuzzyctl.dispatch.solver.day.working_schedule import WorkingSchedule, set_output
from fuzzyctl.dispatch.solver.ramps import can_ramp
from fuzzyctl.jit import inlined, kernel, subroutine
from fuzzyctl.search.randomness import below, uniform

PAIRS = 3  # replanned for each trial
_STEP_DECADES = 3.0


@kernel
def replan_pairs(
    horizon: Horizon, working: WorkingSchedule, options: Options, longest_step: float
) -> None:
    """Replan a few pairs of the neighbourhood. No cost rises. Steps are parts of a unit's range."""
    hours, stream = len(working.outputs), working.stream
    for _ in range(PAIRS if working.neighbourhood > 1 else 0):
        first = below(stream, working.neighbourhood)
        second = below(stream, working.neighbourhood - 1)
        one, other = working.movable[first], working.movable[second + (second >= first)]
        span = horizon.pmax[one] - horizon.pmin[one]
        step = span * longest_step * 10.0 ** (-_STEP_DECADES * uniform(stream))
        # The borders between blocks fall somewhere else each time.
        start = 0 if hours <= BLOCK_HOURS else -below(stream, BLOCK_HOURS)
        while start < hours:
            move = Move(one, other, max(start, 0), min(start + BLOCK_HOURS, hours), step)
            _replan(horizon, working, options, move)
            start += BLOCK_HOURS


@inlined
def _replan(horizon: Horizon, working: WorkingSchedule, options: Options, move: Move) -> None:
    # An option's cost becomes that of the cheapest path that ends with it.
    last = move.stop - move.start - 1
    for row in range(last + 1):
        list_options(horizon, working, options, move, move.start + row)
        for k in range(options.counts[row] if row else 0):
            least, _ = _cheapest_before(horizon, options, move, row, k)
            options.cost[row, k] += least
    chosen = 0
    for k in range(options.counts[last]):
        if options.cost[last, k] < options.cost[last, chosen]:
            chosen = k
    if not options.cost[last, chosen] < 0.0:
        return
    for row in range(last, -1, -1):
        hour, slack_unit = move.start + row, options.slack_unit[row, chosen]
        set_output(horizon, working, hour, move.one, options.one[row, chosen])
        set_output(horizon, working, hour, move.other, options.other[row, chosen])
        if slack_unit != NO_UNIT:
            set_output(horizon, working, hour, slack_unit, options.slack_mw[row, chosen])
        if row:
            _, chosen = _cheapest_before(horizon, options, move, row, chosen)


@subroutine
def _cheapest_before(
    horizon: Horizon, options: Options, move: Move, row: int, k: int
) -> tuple[float, int]:
    """The least cost among the options in the hour before that option k may follow, and which."""
    one, other = options.one[row, k], options.other[row, k]
    slack_unit, slack_mw = options.slack_unit[row, k], options.slack_mw[row, k]
    least, cheapest = math.inf, 0
    for j in range(options.counts[row - 1]):
        if (
            options.cost[row - 1, j] < least
            and can_ramp(horizon.ramps, move.one, options.one[row - 1, j], one)
            and can_ramp(horizon.ramps, move.other, options.other[row - 1, j], other)
            and (
                slack_unit == NO_UNIT
                or slack_unit != options.slack_unit[row - 1, j]
                or can_ramp(horizon.ramps, slack_unit, options.slack_mw[row - 1, j], slack_mw)
            )
        ):
            least, cheapest = options.cost[row - 1, j], j
    return least, cheapest
