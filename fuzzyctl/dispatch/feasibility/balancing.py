"""Meeting one hour's demand at any cost, or showing that it cannot be met."""

import math
from dataclasses import dataclass

import numpy as np

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.dispatch.model.fleet import fleet_of
from fuzzyctl.dispatch.model.system import TOLERANCE_MW, System

Box = tuple[Floats, Floats]  # each unit's least and most output

SLACK_MW = 0.9 * TOLERANCE_MW  # what `verify` allows, less room for rounding
_SEARCH_WORK = 1_000_000  # units looked at, before the search around zones gives up
_WORK_PER_BOX = 300


@dataclass(frozen=True)
class Unreachable:
    """Proof that a demand cannot be met: the nearest that can, infinite where there is none."""

    below: float
    above: float


class Balancer:
    def __init__(self, system: System) -> None:
        self.fleet = fleet = fleet_of(system)
        self.losses = losses = system.losses
        # A unit must start down in time for a fall in its availability.
        self._highest, fall = fleet.available.copy(), fleet.ramp_down[fleet.varying]
        for hour in range(len(self._highest) - 2, -1, -1) if np.isfinite(fall).any() else ():
            self._highest[hour] = np.minimum(self._highest[hour], self._highest[hour + 1] + fall)
        # The most that one more MW from a unit can take away; 0 in any real network.
        self.negative_delivery = np.zeros(len(fleet.pmin))
        if losses:
            middle, radius = (fleet.pmin + fleet.pmax) / 2, (fleet.pmax - fleet.pmin) / 2
            swing = np.array([2 * np.abs(row) @ radius for row in losses.b])
            self.negative_delivery = np.maximum(swing - losses.delivered_share(middle), 0)

    def delivered(self, outputs: Floats) -> float:
        return float(outputs.sum() - (self.losses.at(outputs) if self.losses else 0))

    def reach(self, low: Floats, high: Floats) -> tuple[float, float]:
        """Limits on what outputs within a box deliver."""
        margin = float(self.negative_delivery @ (high - low))
        return self.delivered(low) - margin, self.delivered(high) + margin

    def window(self, before: Floats, hour: int, steps: int = 1) -> Box:
        """The limits in an hour, so many steps after these outputs, with no end in a gap."""
        low, high = self.fleet.window(before, steps)
        varying = self.fleet.varying
        high[varying] = np.minimum(high[varying], self._highest[hour])
        return self.out_of_gaps(low, high)

    def most_reserve_box(self, demand: float, hour: int, box: Box) -> Box:
        """The part of a box where no unit gives up reserve while another could rise without."""
        low, high = box
        threshold = np.clip(self.fleet.ceilings(hour) - self.fleet.reserve_max, low, high)
        if demand <= self.delivered(threshold):
            return self.out_of_gaps(low.copy(), threshold)
        return self.out_of_gaps(threshold, high.copy())

    def out_of_gaps(self, low: Floats, high: Floats) -> Box:
        """Changes both in place."""
        gaps = self.fleet.gaps
        if len(gaps.unit):
            at_low, at_high = self._gaps_holding(low), self._gaps_holding(high)
            low[gaps.unit[at_low]] = gaps.high[at_low]
            high[gaps.unit[at_high]] = gaps.low[at_high]
        return low, high

    def meet(self, demand: float, box: Box, target: Floats) -> Floats | Unreachable | None:
        """Outputs near `target` that meet demand, by branching on gaps. None if it stays open."""
        gaps, boxes = self.fleet.gaps, [box]
        below, above, is_proof = -math.inf, math.inf, True
        for _ in range(_SEARCH_WORK // (len(target) + _WORK_PER_BOX)):
            if not boxes:
                return Unreachable(below, above) if is_proof else None
            low, high = boxes.pop()
            outputs = self._line_search(demand, (low, high), target)
            if outputs is None:
                least, most = self.reach(low, high)
                below = max(below, most) if most < demand else below
                above = min(above, least) if least > demand else above
                is_proof = is_proof and not least <= demand <= most
                continue
            barred = self._gaps_holding(outputs)
            if not len(barred):
                return outputs
            pieces = self._pieces_beside(outputs, barred, (low, high))
            if (rounded := self._line_search(demand, pieces, outputs)) is not None:
                return rounded
            gap = barred[np.argmax(gaps.high[barred] - gaps.low[barred])]
            is_split = np.arange(len(target)) == gaps.unit[gap]
            boxes.append((low, np.where(is_split, gaps.low[gap], high)))
            boxes.append((np.where(is_split, gaps.high[gap], low), high))
        return None

    def _line_search(self, demand: float, box: Box, target: Floats) -> Floats | None:
        """Go straight from `target` toward a corner of the box, until demand is met."""
        low, high = box
        start = np.minimum(np.maximum(target, low), high)
        short = demand - self.delivered(start)
        corner = high if short > 0 else low
        way = corner - start
        gain = float(way.sum())
        if self.losses:
            gain = float(self.losses.delivered_share(start) @ way)
            bend = float(way @ self.losses.b @ way)
            root = math.sqrt(max(gain**2 - 4 * short * bend, 0))
            gain = (gain + math.copysign(root, gain)) / 2
        share = max(short / gain, 0) if abs(short) < abs(gain) else 1
        outputs = start + share * way if share < 1 else corner
        return outputs if abs(self.delivered(outputs) - demand) <= SLACK_MW else None

    def _gaps_holding(self, outputs: Floats) -> Ints:
        gaps = self.fleet.gaps
        return np.flatnonzero(gaps.distance(outputs) < -SLACK_MW) if len(gaps.unit) else gaps.unit

    def _pieces_beside(self, outputs: Floats, barred: Ints, box: Box) -> Box:
        """A box free of gaps. Barred units step up or down, so as to keep the total."""
        gaps = self.fleet.gaps
        is_above = outputs[gaps.unit] > (gaps.low + gaps.high) / 2
        surplus = 0.0
        for gap in barred.tolist():
            mw = outputs[gaps.unit[gap]]
            down, up = surplus + gaps.low[gap] - mw, surplus + gaps.high[gap] - mw
            is_above[gap] = abs(up) < abs(down)
            surplus = up if is_above[gap] else down
        low, high = (limit.copy() for limit in box)
        np.maximum.at(low, gaps.unit[is_above], gaps.high[is_above])
        np.minimum.at(high, gaps.unit[~is_above], gaps.low[~is_above])
        return low, high
