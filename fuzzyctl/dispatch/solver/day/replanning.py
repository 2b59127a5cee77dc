"""The local step: plan two units again over many hours at once, by dynamic programming.

Each hour has its options, ramps say which may follow which, and the cheapest path wins.
"""

import math

from fuzzyctl.dispatch.solver.day.draft import Draft, set_output
from fuzzyctl.dispatch.solver.day.horizon import Horizon, can_ramp
from fuzzyctl.dispatch.solver.day.options import BLOCK_HOURS, NOBODY, Move, Options, list_options
from fuzzyctl.jit import inlined, kernel, subroutine
from fuzzyctl.search.randomness import below, uniform

PAIRS = 3  # replanned for each trial
_STEP_DECADES = 3.0


@kernel
def replan_team(horizon: Horizon, draft: Draft, options: Options, longest_step: float) -> None:
    """Replan a few pairs from the team. No cost rises. Steps are shares of a mover's range."""
    hours, stream = len(draft.outputs), draft.stream
    for _ in range(PAIRS if draft.team > 1 else 0):
        first, second = below(stream, draft.team), below(stream, draft.team - 1)
        one, other = draft.movable[first], draft.movable[second + (second >= first)]
        span = horizon.pmax[one] - horizon.pmin[one]
        step = span * longest_step * 10.0 ** (-_STEP_DECADES * uniform(stream))
        # The seams between blocks fall somewhere else each time.
        start = 0 if hours <= BLOCK_HOURS else -below(stream, BLOCK_HOURS)
        while start < hours:
            move = Move(one, other, max(start, 0), min(start + BLOCK_HOURS, hours), step)
            _replan(horizon, draft, options, move)
            start += BLOCK_HOURS


@inlined
def _replan(horizon: Horizon, draft: Draft, options: Options, move: Move) -> None:
    # An option's cost becomes that of the cheapest path that ends with it.
    last = move.stop - move.start - 1
    for row in range(last + 1):
        list_options(horizon, draft, options, move, move.start + row)
        for k in range(options.counts[row] if row else 0):
            options.cost[row, k] += _cheapest_before(horizon, options, move, row, k)[0]
    chosen = 0
    for k in range(options.counts[last]):
        if options.cost[last, k] < options.cost[last, chosen]:
            chosen = k
    if not options.cost[last, chosen] < 0.0:
        return
    for row in range(last, -1, -1):
        hour, taker = move.start + row, options.taker[row, chosen]
        set_output(horizon, draft, hour, move.one, options.one[row, chosen])
        set_output(horizon, draft, hour, move.other, options.other[row, chosen])
        if taker != NOBODY:
            set_output(horizon, draft, hour, taker, options.taken[row, chosen])
        if row:
            chosen = _cheapest_before(horizon, options, move, row, chosen)[1]


@subroutine
def _cheapest_before(
    horizon: Horizon, options: Options, move: Move, row: int, k: int
) -> tuple[float, int]:
    """The least cost among the options in the hour before that option k may follow, and which."""
    one, other = options.one[row, k], options.other[row, k]
    taker, taken = options.taker[row, k], options.taken[row, k]
    least, cheapest = math.inf, 0
    for j in range(options.counts[row - 1]):
        if (
            options.cost[row - 1, j] < least
            and can_ramp(horizon, move.one, options.one[row - 1, j], one)
            and can_ramp(horizon, move.other, options.other[row - 1, j], other)
            and (
                taker == NOBODY
                or taker != options.taker[row - 1, j]
                or can_ramp(horizon, taker, options.taken[row - 1, j], taken)
            )
        ):
            least, cheapest = options.cost[row - 1, j], j
    return least, cheapest
