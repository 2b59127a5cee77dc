"""What each constraint is worth: the rise in the objective if it were tighter by one."""

from typing import NamedTuple

from fuzzyctl.arrays import Floats


class Multipliers(NamedTuple):
    """Those of a restated system. The solver finds them, and the lower bound holds for any."""

    balance: Floats  # for each period
    reserve: Floats  # for each period; never negative
    emission: float  # of the cap; never negative
    ramps: Floats  # for each step between periods and each unit; negative if it limits a fall
