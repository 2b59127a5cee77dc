"""What a dispatch problem is: units, their cost curves, demand and losses. Power is in MW."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from fuzzyctl.dispatch.model.costs import total_cost
from fuzzyctl.dispatch.model.ramps import ramp_range

TOLERANCE_MW = 1e-6
MAX_UNITS = 20_000
MAX_HOURS = 8_784  # a leap year
LARGEST_NUMBER = 1e12  # in any table; costs of such numbers stay far from overflow

_ZERO_SECONDS = re.compile(r"(?<=\d:\d\d):00(?![\d.,])")

Interval = tuple[float, float]


@dataclass(frozen=True)
class Fuel:
    """A part of a unit's range on which it costs a P² + b P + c + |e sin(f (pmin − P))|.

    A piecewise-linear cost is one such part for each of its lines.
    """

    pmin: float
    pmax: float
    a: float = 0.0
    b: float = 0.0
    c: float = 0.0
    e: float = 0.0
    f: float = 0.0
    name: str = ""
    # Only `objective.restated` adds eta exp(delta P), which is part of a priced emission.
    eta: float = 0.0
    delta: float = 0.0

    def cost(self, mw: float) -> float:
        return float(total_cost(self, mw))


@dataclass(frozen=True)
class Emission:
    """A unit emits a P² + b P + c + eta exp(delta P) an hour, whichever fuel it burns."""

    a: float = 0.0
    b: float = 0.0
    c: float = 0.0
    eta: float = 0.0
    delta: float = 0.0


@dataclass(frozen=True)
class Unit:
    name: str
    fuels: tuple[Fuel, ...]  # by pmin; where they meet or overlap, the cheaper counts
    zones: tuple[Interval, ...] = ()  # open intervals that the unit may not run in
    p0: float | None = None  # output in the period before the first
    ramp_up: float = math.inf  # MW an hour, whatever the step
    ramp_down: float = math.inf
    emission: Emission | None = None  # None emits nothing
    reserve_max: float | None = None  # the most reserve that it can hold; None for its ramp_up

    @property
    def pmin(self) -> float:
        return min(fuel.pmin for fuel in self.fuels)

    @property
    def pmax(self) -> float:
        return max(fuel.pmax for fuel in self.fuels)

    @property
    def most_reserve(self) -> float:
        return self.ramp_up if self.reserve_max is None else self.reserve_max

    def cost(self, mw: float) -> float:
        """The cost in $/h with the true sine. Outside every fuel's range, the nearest one's."""
        distances = [max(fuel.pmin - mw, mw - fuel.pmax, 0.0) for fuel in self.fuels]
        reach = max(min(distances), TOLERANCE_MW)
        pairs = zip(self.fuels, distances, strict=True)
        return min(fuel.cost(mw) for fuel, distance in pairs if distance <= reach)

    def window(self, hour: int = 0, hours: float = 1.0) -> Interval:
        """The limits in a period (0 is the first) of this length, as ramps from p0 narrow them."""
        if self.p0 is None:
            return self.pmin, self.pmax
        low, high = ramp_range(self.p0, self.ramp_up, self.ramp_down, (hour + 1) * hours)
        return max(self.pmin, low), min(self.pmax, high)

    def allowed(self, low: float = -math.inf, high: float = math.inf) -> list[Interval]:
        """The closed intervals within [low, high] that a fuel covers and no zone bars, in order."""
        intervals: list[Interval] = []
        for fuel in self.fuels:
            if intervals and fuel.pmin <= intervals[-1][1]:
                intervals[-1] = (intervals[-1][0], max(intervals[-1][1], fuel.pmax))
            else:
                intervals.append((fuel.pmin, fuel.pmax))
        for start, end in (*self.zones, (-math.inf, low), (high, math.inf)):
            halves = [half for a, b in intervals for half in ((a, min(b, start)), (max(a, end), b))]
            intervals = [(a, b) for a, b in halves if a <= b]
        return intervals


@dataclass(frozen=True, eq=False)
class Losses:
    """Kron's formula, PᵀBP + B0·P + B00, in MW."""

    b: NDArray[np.float64]  # symmetric
    b0: NDArray[np.float64]
    b00: float = 0.0

    def at(self, outputs: NDArray[np.float64]) -> NDArray[np.float64]:
        """The loss of one dispatch, or of each row of a schedule."""
        variable: NDArray[np.float64] = ((outputs @ self.b + self.b0) * outputs).sum(axis=-1)
        return variable + self.b00

    def delivered_share(self, outputs: NDArray[np.float64]) -> NDArray[np.float64]:
        """The inverse penalty factors: how much of one more MW from each unit reaches the load."""
        return 1.0 - self.b0 - 2.0 * outputs @ self.b


class ShareOfDemand(tuple[float, ...]):
    """A reserve in MW that was given as a percentage, and so follows the demand when it changes."""

    percent: float

    @classmethod
    def of(cls, demand: tuple[float, ...], percent: float) -> "ShareOfDemand":
        reserve = cls(mw * percent / 100 for mw in demand)
        reserve.percent = percent
        return reserve


@dataclass(frozen=True, eq=False)
class System:
    name: str
    units: tuple[Unit, ...]
    demand: tuple[float, ...]  # one value a period
    losses: Losses | None = None
    hours: tuple[str, ...] = ()  # a demand table's labels, one an hour
    description: str = ""
    source: str = ""
    best_known: float | None = None  # at this demand; shown to people, never to a search
    # What the paper used and found, where this is one of its systems: `generations` and `cr`,
    # and each method's published (min, mean, max).
    paper_settings: Mapping[str, float] = field(default_factory=dict)
    published: Mapping[str, tuple[float, float, float]] = field(default_factory=dict)
    notes: tuple[str, ...] = ()  # how the files were read, for the user to check
    caveats: str = ""  # how far the data can be trusted
    files: tuple[str, ...] = ()  # that it was read from, and that no result may replace
    step: float = 60.0  # the minutes in a period
    # By the name of each unit that varies, the MW that it has in each period, if below its pmax.
    available: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    reserve: tuple[float, ...] | None = None  # the spinning reserve needed in each period, in MW
    emission_cap: float | None = None  # on the total over all periods
    emission_price: float = 0.0  # $ for each unit of emission

    @property
    def period_hours(self) -> float:
        return self.step / 60

    @property
    def period_noun(self) -> str:
        return "hour" if self.step == 60 else "period"

    @property
    def span(self) -> str:
        """Such as "24 hours", or "48 periods of 30 minutes"."""
        count = len(self.demand)
        length = f" of {self.step:g} minutes" * (self.step != 60)
        return f"{count:,} {self.period_noun}{'s' * (count > 1)}{length}"

    @property
    def is_one_hour(self) -> bool:
        """Whether its totals are also rates: $ and $/h, or MWh and MW."""
        return len(self.demand) == 1 and self.step == 60

    @property
    def reserve_share(self) -> float:
        """The MW of reserve that one more MW of demand brings with it."""
        return self.reserve.percent / 100 if isinstance(self.reserve, ShareOfDemand) else 0.0

    @property
    def emits(self) -> bool:
        return any(unit.emission for unit in self.units)

    def __repr__(self) -> str:
        low, high = min(self.demand), max(self.demand)
        demand = f"{low:.10g} MW" if low == high else f"{low:.10g} to {high:.10g} MW"
        hours = f" over {self.span}" * (not self.is_one_hour)
        units = f"{len(self.units):,} unit{'s' * (len(self.units) > 1)}"
        return f"<System {self.name!r}: {units}, {demand}{hours}>"

    def hour_label(self, hour: int) -> str:
        """What the demand table calls an hour (0 is the first), or else its number from 1."""
        return _ZERO_SECONDS.sub("", self.hours[hour]) if self.hours else str(hour + 1)

    def hour_name(self, hour: int) -> str:
        """A period as a message names it: "hour 7", or "period 7 (03:00)"."""
        label, noun = self.hour_label(hour), self.period_noun
        return f"{noun} {label}" if label.isdigit() else f"{noun} {hour + 1} ({label})"

    def when(self, hour: int) -> str:
        """The start of a message about one period, if there are several."""
        return f"{self.hour_name(hour)}: " if len(self.demand) > 1 else ""
