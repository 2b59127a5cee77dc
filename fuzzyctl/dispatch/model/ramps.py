"""The ramp rule, for `verify`, the feasibility check and the lower bound."""

from typing import Any, TypeVar

from fuzzyctl.arrays import Floats

Power = TypeVar("Power", float, Floats)


def ramp_range(before: Power, up: Power, down: Power, hours: Any = 1) -> tuple[Power, Power]:
    """The least and the most output some steps after `before`, whatever the unit's limits."""
    return before - hours * down, before + hours * up
