"""Where a variable and its terms lie, as far as a picture needs to know."""

import math

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.fuzzy.controller import Term, Variable
from fuzzyctl.fuzzy.shapes import Shape


def span(variable: Variable) -> tuple[float, float]:
    """The variable's range, made to hold its singletons and to be wider than a point."""
    shapes = [term.shape for term in variable.terms if isinstance(term.shape, Shape)]
    ends = [variable.low, variable.high, *(x for s in shapes if s.is_discrete for x in s.extent())]
    finite = [end for end in ends if math.isfinite(end)] or [0.0]
    low, high = min(finite), max(finite)
    margin = 0.0 if high > low else max(0.5, abs(low) / 2)
    return low - margin, high + margin


def outline(term: Term, low: float, high: float) -> tuple[Floats, Floats]:
    """Points along a term within the range; of singletons, just those."""
    shape = term.shape
    assert isinstance(shape, Shape)
    if shape.is_discrete:
        xs, ys = np.array(shape.corners()).T
        return xs, ys
    bends = np.array([x for x, _ in shape.bends()])
    # The values next to a bend keep a vertical edge vertical.
    parts = [
        np.array([low, high]),
        bends,
        np.nextafter(bends, -np.inf),
        np.nextafter(bends, np.inf),
    ]
    if shape.is_curve:
        parts.append(np.linspace(low, high, 201))
        parts += [x + scale * np.linspace(-5, 5, 41) for x, scale in shape.bends()]
    xs = np.unique(np.clip(np.concatenate(parts), low, high))
    return xs, np.array(shape.degrees(xs.tolist()))


def peak(term: Term, low: float, high: float) -> float:
    """The middle of the first stretch on which a term is at its highest."""
    xs, ys = outline(term, low, high)
    top = ys >= ys.max() * 0.999
    first = int(top.argmax())
    length = 1 if is_discrete(term) else int(np.append(top[first:], False).argmin())
    return float(xs[first] + xs[first + length - 1]) / 2


def is_discrete(term: Term) -> bool:
    return isinstance(term.shape, Shape) and term.shape.is_discrete
