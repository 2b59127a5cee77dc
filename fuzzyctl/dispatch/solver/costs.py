"""The solver's cost formula, with its derivatives. No other part of the solver reads a coefficient.

    cost(P) = a P² + b P + c + e |sin(π rate (P − origin))|

The sine's argument is counted in half turns, so valve points lie at whole numbers. Arch n of the
ripple runs from valve point n to n + 1. The functions take a `Segment` or a `SEGMENT` record.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.model.system import Fuel
from fuzzyctl.dispatch.solver.sine import ripple
from fuzzyctl.jit import inlined, record, reordered
from fuzzyctl.jit.vectors import aligned

_BISECTIONS = 40


class Segment(NamedTuple):
    """A range of outputs on which one set of coefficients holds."""

    low: float
    high: float
    a: float
    b: float
    c: float
    e: float
    rate: float  # valve points in a MW
    origin: float


SEGMENT = record(**dict.fromkeys(Segment._fields, float))


class SegmentColumns(NamedTuple):
    """Segments as one array for each coefficient, so that a loop over them vectorises."""

    a: Floats
    b: Floats
    e: Floats
    rate: Floats
    origin: Floats
    fixed_cost: float  # of them all


def new_segment(fuel: Fuel, low: float, high: float) -> Segment:
    e, rate = (abs(fuel.e), abs(fuel.f) / math.pi) if fuel.e and fuel.f else (0.0, 0.0)
    return Segment(low, high, fuel.a, fuel.b, fuel.c, e, rate, fuel.pmin)


def as_columns(segments: Any) -> SegmentColumns:
    return SegmentColumns(
        a=aligned(segments["a"]),
        b=aligned(segments["b"]),
        e=aligned(segments["e"]),
        rate=aligned(segments["rate"]),
        origin=aligned(segments["origin"]),
        fixed_cost=float(segments["c"].sum()),
    )


def _cost_formula(decorator: Callable[[Any], Any]) -> Callable[[Any, float], float]:
    def cost(segment: Any, mw: float) -> float:
        smooth = (segment.a * mw + segment.b) * mw + segment.c
        return smooth + segment.e * ripple((mw - segment.origin) * segment.rate)

    return decorator(cost)


# Compiled twice: exactly as written, and with the freedom that a vectorised sum needs.
segment_cost = _cost_formula(inlined)
_reordered_cost = _cost_formula(reordered)


@reordered
def variable_cost(columns: SegmentColumns, k: int, mw: float) -> float:
    """The cost on segment k, without its part of `fixed_cost`."""
    a, b, e = columns.a[k], columns.b[k], columns.e[k]
    return _reordered_cost(Segment(mw, mw, a, b, 0.0, e, columns.rate[k], columns.origin[k]), mw)


@inlined
def marginal_cost(segment: Any, mw: float, arch: float) -> float:
    """The first derivative on one arch: at a valve point two differ."""
    angle = math.pi * (half_turns(segment, mw) - arch)
    return 2.0 * segment.a * mw + segment.b + segment.e * segment.rate * math.pi * math.cos(angle)


@inlined
def curvature(segment: Any, mw: float) -> float:
    """The second derivative."""
    return 2.0 * segment.a - _ripple_curvature(segment) * ripple(half_turns(segment, mw))


@inlined
def _ripple_curvature(segment: Any) -> float:
    return segment.e * (math.pi * segment.rate) ** 2


@inlined
def output_at_price(segment: Any, arch: float, slope: float, price: float) -> float:
    """Where marginal cost + slope × output = price, on a convex segment within one arch."""
    low, high = segment.low, segment.high
    if low == high or marginal_cost(segment, high, arch) + slope * high <= price:
        return high
    if marginal_cost(segment, low, arch) + slope * low >= price:
        return low
    if not has_ripple(segment):
        return min(max((price - segment.b) / (2.0 * segment.a + slope), low), high)
    for _ in range(_BISECTIONS):
        middle = 0.5 * (low + high)
        if marginal_cost(segment, middle, arch) + slope * middle < price:
            low = middle
        else:
            high = middle
    return low


@inlined
def has_ripple(segment: Any) -> bool:
    return segment.e > 0.0


@inlined
def half_turns(segment: Any, mw: float) -> float:
    return (mw - segment.origin) * segment.rate


@inlined
def output_at_half_turns(segment: Any, count: float) -> float:
    return segment.origin + count / segment.rate


def is_convex(segment: Segment) -> bool:
    return not has_ripple(segment) and segment.a >= 0.0


def convex_half_turns(segment: Segment) -> float:
    """How far to each side of a valve point the curvature stays positive."""
    ratio = 2.0 * segment.a / _ripple_curvature(segment)
    return math.asin(min(max(ratio, 0.0), 1.0)) / math.pi


def marginal_cost_limits(segments: Any) -> tuple[Floats, Floats]:
    """For each segment, a size that its marginal cost stays within: without ripple, and with."""
    furthest = np.maximum(abs(segments["low"]), abs(segments["high"]))
    smooth = abs(segments["b"]) + 2.0 * abs(segments["a"]) * furthest
    return smooth, smooth + np.pi * segments["e"] * segments["rate"]
