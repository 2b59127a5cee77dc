"""Fuzzy inference as textbooks state it: slow, and sharing no arithmetic with the engine."""

import functools
from collections import defaultdict

import numpy as np

from fuzzyctl.fuzzy.controller import And, Defuzzifier, Is, Not, Pooling
from fuzzyctl.fuzzy.operators import Arithmetic
from fuzzyctl.fuzzy.shapes import Formula


def ratio(a, b, otherwise):
    return np.where(b != 0, a / np.where(b != 0, b, 1), otherwise)


OPERATORS = {
    "MIN": np.minimum,
    "PROD": lambda a, b: a * b,
    "BDIF": lambda a, b: np.maximum(0, a + b - 1),
    "DPROD": lambda a, b: np.where(np.maximum(a, b) == 1, np.minimum(a, b), 0.0),
    "EPROD": lambda a, b: a * b / (2 - (a + b - a * b)),
    "HPROD": lambda a, b: ratio(a * b, a + b - a * b, 0.0),
    "NMIN": lambda a, b: np.where(a + b > 1, np.minimum(a, b), 0.0),
    "MAX": np.maximum,
    "ASUM": lambda a, b: a + b - a * b,
    "BSUM": lambda a, b: np.minimum(1, a + b),
    "DSUM": lambda a, b: np.where(np.minimum(a, b) == 0, np.maximum(a, b), 1.0),
    "ESUM": lambda a, b: (a + b) / (1 + a * b),
    "HSUM": lambda a, b: 1 - ratio((1 - a) * (1 - b), 1 - a * b, 0.0),
    "NMAX": lambda a, b: np.where(a + b < 1, np.maximum(a, b), 1.0),
    "SUM": lambda a, b: a + b,
    "NSUM": lambda a, b: (a + b) / np.maximum(1, a + b),
}
HEDGES = {
    "NOT": lambda m: max(0, 1 - m),
    "VERY": lambda m: m**2,
    "SOMEWHAT": lambda m: m**0.5,
    "EXTREMELY": lambda m: 2 * m**2 if m <= 0.5 else 1 - 2 * max(0, 1 - m) ** 2,
    "SELDOM": lambda m: (m / 2) ** 0.5 if m <= 0.5 else 1 - (max(0, 1 - m) / 2) ** 0.5,
    "ANY": lambda m: 1.0,
}


def gauss(x, mean, sd):
    return np.exp(-((x - mean) ** 2) / (2 * sd**2))


def sigmoid(x, centre, gain):
    return 1 / (1 + np.exp(-gain * (x - centre)))


def s_shape(x, a, b):
    t = np.clip((x - a) / (b - a), 0, 1)
    return np.where(t < 0.5, 2 * t**2, 1 - 2 * (1 - t) ** 2)


def polyline(x, xs, ys):
    degree = np.interp(x, xs, ys)
    for corner, y in zip(xs, ys, strict=True):
        degree = np.where(x == corner, np.maximum(degree, y), degree)
    return degree


SHAPES = {
    "POINTS": lambda x, *n: polyline(x, n[::2], n[1::2]),
    "TRIANGLE": lambda x, *n: polyline(x, n, [0, 1, 0]),
    "TRAPEZOID": lambda x, *n: polyline(x, n, [0, 1, 1, 0]),
    "RECTANGLE": lambda x, a, b: 1.0 * ((a <= x) & (x <= b)),
    "RAMP": lambda x, a, b: np.clip((x - a) / (b - a), 0, 1),
    "SINGLETONS": lambda x, *n: sum(y * (x == at) for at, y in zip(n[::2], n[1::2], strict=True)),
    "GAUSSIAN": gauss,
    "GAUSSIAN_PRODUCT": lambda x, a, b, c, d: (
        np.where(x < a, gauss(x, a, b), 1) * np.where(x > c, gauss(x, c, d), 1)
    ),
    "BELL": lambda x, a, b, c: 1 / (1 + np.abs((x - a) / b) ** (2 * c)),
    "SIGMOID": sigmoid,
    "SIGMOID_DIFFERENCE": lambda x, a, b, c, d: np.abs(sigmoid(x, a, b) - sigmoid(x, d, c)),
    "SIGMOID_EXCESS": lambda x, a, b, c, d: np.maximum(0, sigmoid(x, a, b) - sigmoid(x, d, c)),
    "SIGMOID_PRODUCT": lambda x, a, b, c, d: sigmoid(x, a, b) * sigmoid(x, d, c),
    "COSINE": lambda x, a, b: (abs(x - a) < b / 2) * (1 + np.cos(2 * np.pi * (x - a) / b)) / 2,
    "S_SHAPE": s_shape,
    "Z_SHAPE": lambda x, a, b: 1 - s_shape(x, a, b),
    "PI_SHAPE": lambda x, a, b, c, d: s_shape(x, a, b) * (1 - s_shape(x, c, d)),
    "SPIKE": lambda x, a, b: np.exp(-np.abs(10 / b * (x - a))),
    "CONCAVE": lambda x, a, b: np.where((x - b) * (b - a) < 0, ratio(b - a, 2 * b - a - x, 1), 1),
}
ARITHMETIC = {"ADD": np.add, "SUBTRACT": np.subtract, "MULTIPLY": np.multiply}
ARITHMETIC |= {"NEGATE": np.negative, "ABS": np.abs, "SIN": np.sin}


def degree(shape, x):
    plain = shape.height * SHAPES[shape.kind.name](np.asarray(x, float), *shape.parameters)
    return 1 - plain if shape.inverted else plain


def joined(operator, values):
    return functools.reduce(OPERATORS[operator.name], values) if values else 0.0


def hedged(clause, value):
    return functools.reduce(lambda m, hedge: HEDGES[hedge.name](m), clause.hedges[::-1], value)


def firings(controller, point):
    """For each output: (term, level, activation) of every conclusion, in the file's order."""
    variables = {v.name: v for v in (*controller.inputs, *controller.outputs)}
    fired = defaultdict(list)

    def term_of(clause):
        return next(t for t in variables[clause.variable].terms if t.name == clause.term)

    def truth(condition, rule):
        if isinstance(condition, Not):
            return max(0, 1 - truth(condition.operand, rule))
        if not isinstance(condition, Is):
            operator = rule.conjunction if isinstance(condition, And) else rule.disjunction
            return joined(operator, [truth(part, rule) for part in condition.operands])
        name = condition.variable
        if condition.term is None:
            return hedged(condition, 0.0)
        if name in point:
            return hedged(condition, float(degree(term_of(condition).shape, point[name])))
        so_far = [level for term, level, _ in fired[name] if term.name == condition.term]
        return hedged(condition, float(joined(variables[name].accumulation, so_far)))

    for rule in controller.rules:
        strength = rule.weight * float(truth(rule.condition, rule))
        for part in rule.conclusions if strength > 0 else ():
            fired[part.variable].append((term_of(part), hedged(part, strength), rule.activation))
    return fired


def aggregate(output, fired, x):
    cut = [OPERATORS[act.name](level, degree(t.shape, x)) for t, level, act in fired]
    operator = output.accumulation
    return x * 0 + (sum(cut) if operator.name == "NSUM" else joined(operator, cut))


def outline(output, fired):
    """The aggregate as a polyline, refined wherever it is not straight."""
    height = functools.partial(aggregate, output, fired)
    corners = [n for term in output.terms for n in term.shape.parameters]
    xs = np.linspace(output.low, output.high, 2003)
    xs = np.unique(np.clip([*xs, *corners], output.low, output.high))
    ys = height(xs)
    found, left, right, at_left, at_right = [(xs, ys)], xs[:-1], xs[1:], ys[:-1], ys[1:]
    for _ in range(34):
        middle = left + (right - left) * 0.4375
        y = height(middle)
        bent = abs(y - at_left - (at_right - at_left) * 0.4375) > 1e-8 * ys.max()
        found.append((middle, y))
        left, right = np.r_[left[bent], middle[bent]], np.r_[middle[bent], right[bent]]
        at_left, at_right = np.r_[at_left[bent], y[bent]], np.r_[y[bent], at_right[bent]]
        if len(left) > 200_000:  # rounding noise, in an aggregate that is next to nothing
            break
    xs, ys = map(np.concatenate, zip(*found, strict=True))
    xs, first = np.unique(xs, return_index=True)
    return xs, ys[first]


def maxima(output, fired):
    """A row of two ends for each stretch where rounding alone parts the aggregate from its top."""
    height = functools.partial(aggregate, output, fired)
    xs, ys = outline(output, fired)
    near = xs[max(ys.argmax() - 1, 0) : ys.argmax() + 2]
    xs = np.unique(np.r_[xs, np.linspace(near[0], near[-1], 10_001)])
    line = height(xs).max() * (1 - 1e-13)
    above = height(xs) >= line
    edges = np.flatnonzero(above[1:] != above[:-1])
    left, right = xs[edges], xs[edges + 1]
    for _ in range(40):
        middle = (left + right) / 2
        same = (height(middle) >= line) == above[edges]
        left, right = np.where(same, middle, left), np.where(same, right, middle)
    return np.r_[xs[:1][above[:1]], left, xs[-1:][above[-1:]]].reshape(-1, 2)


def areas(xs, ys):
    """The area to the left of each x."""
    return np.r_[0, np.cumsum(np.diff(xs) * (ys[1:] + ys[:-1]) / 2)]


def centroid(xs, ys):
    moments = np.diff(xs) * (ys[:-1] * (2 * xs[:-1] + xs[1:]) + ys[1:] * (xs[:-1] + 2 * xs[1:]))
    return moments.sum() / 6 / areas(xs, ys)[-1]


def value_of(formula, point):
    stack = []
    for item in formula.postfix:
        if isinstance(item, Arithmetic):
            stack[-item.arity :] = [ARITHMETIC[item.name](*stack[-item.arity :])]
        else:
            stack.append(point.get(item, item))
    return stack[0]


def weighted(output, fired, point):
    """The weighted average or sum of singletons and formulas, and their total weight."""
    pools = defaultdict(list)
    for index, (term, level, activation) in enumerate(fired):
        shape = term.shape
        numbers = (value_of(shape, point), 1) if isinstance(shape, Formula) else shape.parameters
        for value, height in zip(numbers[::2], numbers[1::2], strict=True):
            same = shape if isinstance(shape, Formula) else None
            key = {Pooling.NONE: index, Pooling.BY_TERM: term.name, Pooling.BY_VALUE: same}
            weight = level if height == 1 else OPERATORS[activation.name](level, height)
            pools[value, key[output.pooling]].append(weight)
    normalised = output.accumulation.name == "NSUM"
    weights = [sum(p) if normalised else joined(output.accumulation, p) for p in pools.values()]
    moment, total = np.dot(weights, [value for value, _ in pools]), sum(weights)
    if output.method == Defuzzifier.WEIGHTED_SUM:
        return moment / (max([1, *weights]) if normalised else 1), total
    return moment / (total or 1), total
