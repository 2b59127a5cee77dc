"""The ramp rule, for `verify`, the feasibility check and the lower bound."""

from typing import TypeVar

from fuzzyctl.arrays import Floats

Power = TypeVar("Power", float, Floats)


def ramp_range(before: Power, up: Power, down: Power, hours: int = 1) -> tuple[Power, Power]:
    """The least and the most output some hours after `before`, whatever the unit's limits."""
    return before - hours * down, before + hours * up
