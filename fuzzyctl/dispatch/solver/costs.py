"""The solver's cost formula, with its derivatives. No other part of the solver reads a coefficient.

    cost(P) = a P² + b P + c + e |sin(π rate (P − origin))| + eta exp(delta P)

The sine's argument is counted in half turns, so valve points lie at whole numbers. Arch n of the
ripple runs from valve point n to n + 1. The functions take a `Segment` or a `SEGMENT` record,
and those without a branch also a record array. The last term comes from a price on emission, and
an emission curve is itself a segment without ripple.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.dispatch.model.system import Emission, Fuel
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
    eta: float
    delta: float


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
    return Segment(low, high, fuel.a, fuel.b, fuel.c, e, rate, fuel.pmin, fuel.eta, fuel.delta)


def emission_segment(curve: Emission) -> Segment:
    delta = curve.delta if curve.eta else 0.0
    return Segment(0.0, 0.0, curve.a, curve.b, curve.c, 0.0, 0.0, 0.0, curve.eta, delta)


def with_emission(segments: Any, emission: Any, price: float) -> Any:
    """Segments that also cost `price` times these emission curves, one for each of them."""
    priced = segments.copy()
    for name in ("a", "b", "c", "eta"):
        priced[name] += price * emission[name]
    priced["delta"] = emission["delta"]  # any exponential of their own has the same
    return priced


def with_surcharge(segment: Segment, threshold: float, price: float) -> Segment:
    """A segment that also costs `price` for each MW above the threshold."""
    return segment._replace(b=segment.b + price, c=segment.c - price * threshold)


def has_columns(segments: Any) -> bool:
    """`SegmentColumns` leave out the exponential, which would not vectorise."""
    return not segments["eta"].any()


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
_fuel_cost = _cost_formula(inlined)
_reordered_cost = _cost_formula(reordered)


@inlined
def _exponential(segment: Any, mw: Any) -> Any:
    return segment.eta * np.exp(segment.delta * mw)


@inlined
def segment_cost(segment: Any, mw: float) -> float:
    cost = _fuel_cost(segment, mw)
    return cost if segment.eta == 0.0 else cost + _exponential(segment, mw)


def segment_costs(segments: Any, mw: Any) -> Floats:
    return _fuel_cost(segments, mw) + _exponential(segments, mw)


@reordered
def variable_cost(columns: SegmentColumns, k: int, mw: float) -> float:
    """The cost on segment k, without its part of `fixed_cost`."""
    a, b, e = columns.a[k], columns.b[k], columns.e[k]
    rate, origin = columns.rate[k], columns.origin[k]
    return _reordered_cost(Segment(mw, mw, a, b, 0.0, e, rate, origin, 0.0, 0.0), mw)


@inlined
def marginal_cost(segment: Any, mw: Any, arch: Any) -> Any:
    """The first derivative on one arch: at a valve point two differ."""
    angle = math.pi * (half_turns(segment, mw) - arch)
    fuel = 2.0 * segment.a * mw + segment.b + segment.e * segment.rate * math.pi * np.cos(angle)
    return fuel + segment.delta * _exponential(segment, mw)


@inlined
def curvature(segment: Any, mw: Any) -> Any:
    """The second derivative."""
    ripple_part = _ripple_curvature(segment) * ripple(half_turns(segment, mw))
    return _smooth_curvature(segment, mw) - ripple_part


@inlined
def _smooth_curvature(segment: Any, mw: Any) -> Any:
    """Without the ripple. It is monotonic, so on any range it is least at an end."""
    return 2.0 * segment.a + segment.delta * segment.delta * _exponential(segment, mw)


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
    if not has_ripple(segment) and segment.eta == 0.0:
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
def half_turns(segment: Any, mw: Any) -> Any:
    return (mw - segment.origin) * segment.rate


@inlined
def output_at_half_turns(segment: Any, count: Any) -> Any:
    return segment.origin + count / segment.rate


def is_convex(segment: Segment) -> bool:
    """And smooth."""
    return not has_ripple(segment) and _least_curvature(segment, segment.low, segment.high) >= 0.0


def is_convex_throughout(segments: Any) -> Any:
    """Also where the ripple is too faint to bend a curve downward."""
    ends = _smooth_curvature(segments, segments.low), _smooth_curvature(segments, segments.high)
    return np.minimum(*ends) >= _ripple_curvature(segments)


def _least_curvature(segment: Segment, low: float, high: float) -> float:
    if not segment.eta:
        return 2.0 * segment.a
    return min(_smooth_curvature(segment, low), _smooth_curvature(segment, high))


def convex_half_turns(segment: Segment, valve: int) -> float:
    """How far to each side of a valve point the curvature stays positive."""
    middle, half = output_at_half_turns(segment, valve), 0.5 / segment.rate
    low, high = max(middle - half, segment.low), min(middle + half, segment.high)
    ratio = _least_curvature(segment, low, max(low, high)) / _ripple_curvature(segment)
    return math.asin(min(max(ratio, 0.0), 1.0)) / math.pi


def marginal_cost_limits(segments: Any) -> tuple[Floats, Floats]:
    """For each segment, a size that its marginal cost stays within: without ripple, and with."""
    furthest = np.maximum(abs(segments["low"]), abs(segments["high"]))
    smooth = abs(segments["b"]) + 2.0 * abs(segments["a"]) * furthest
    own = segments.view(np.recarray)
    ends = abs(_exponential(own, own.low)), abs(_exponential(own, own.high))
    smooth += abs(own.delta) * np.maximum(*ends)
    return smooth, smooth + np.pi * segments["e"] * segments["rate"]
