"""Generated controllers. Numbers lie on a coarse grid half of the time, so that ties occur."""

import random

import numpy as np
from hypothesis import strategies as st

from fuzzyctl.fuzzy.batches import run_columns
from fuzzyctl.fuzzy.controller import (
    And,
    Controller,
    Defuzzifier,
    Is,
    Not,
    Or,
    Output,
    Pooling,
    Rule,
    Term,
    Variable,
)
from fuzzyctl.fuzzy.operators import S_NORMS, T_NORMS, Arithmetic, Hedge, Operator
from fuzzyctl.fuzzy.program import lower
from fuzzyctl.fuzzy.shapes import Formula, Kind, Shape

LINES = [kind for kind in Kind if kind < Kind.SINGLETONS]
AREAS = [kind for kind in Kind if kind != Kind.SINGLETONS]
CURVES = [kind for kind in Kind if kind >= Kind.GAUSSIAN]
# The others jump, so the last bit of a degree can decide their result.
STEADY = [o for o in Operator if o.name not in ("DPROD", "NMIN", "DSUM", "NMAX")]
seeds = st.integers(0, 2**32).map(random.Random)


def places(draw, count, distinct=False):
    if draw.random() < 0.5:
        return sorted(draw.uniform(-1, 11) for _ in range(count))
    return sorted(map(float, (draw.sample if distinct else draw.choices)(range(11), k=count)))


def shape(draw, kind):
    a, b, c, d = places(draw, 4, distinct=kind >= Kind.RAMP)
    width, other, centre = draw.uniform(0.3, 3), draw.uniform(0.3, 3), draw.choice([a, b, c, d])
    gain = draw.choice([-1, 1]) * draw.uniform(0.3, 2.5)
    if kind == Kind.POINTS:
        xs = places(draw, draw.randint(1, 5))
        return Shape(
            kind, tuple(n for x in xs for n in (x, draw.choice([0.0, 1.0, draw.random()])))
        )
    parameters = {
        Kind.TRIANGLE: (a, b, d),
        **dict.fromkeys([Kind.TRAPEZOID, Kind.PI_SHAPE], (a, b, c, d)),
        **dict.fromkeys([Kind.RECTANGLE, Kind.S_SHAPE, Kind.Z_SHAPE], (a, d)),
        **dict.fromkeys([Kind.RAMP, Kind.CONCAVE], draw.choice([(a, c), (d, b)])),
        **dict.fromkeys([Kind.GAUSSIAN, Kind.COSINE, Kind.SPIKE], (centre, 2 * width)),
        Kind.GAUSSIAN_PRODUCT: (b, width, centre, other),
        Kind.BELL: (centre, width, other),
        Kind.SIGMOID: (centre, gain),
    }.get(kind, (a, gain, draw.choice([gain, other]), d))
    has_height = kind != Kind.SIGMOID_EXCESS and draw.random() < 0.1
    return Shape(kind, parameters, 0.75 if has_height else 1.0)


def crisp(draw, inputs):
    x, value = draw.choice(inputs).name, draw.choice([2.0, 5.0, draw.uniform(-9, 9)])
    return draw.choice(
        [
            *[Shape(Kind.SINGLETONS, (value, 1.0))] * 6,
            Formula((value, x, Arithmetic.MULTIPLY, 1.5, Arithmetic.ADD)),
            Formula((2.5, x, Arithmetic.SIN, x, Arithmetic.ABS, *[Arithmetic.SUBTRACT] * 2)),
        ]
    )


def clause(draw, variable, fancy):
    count = draw.choice([0, 0, 0, 1, 2]) if fancy else 0
    hedges = tuple(draw.choices([hedge for hedge in Hedge if hedge != Hedge.ANY], k=count))
    return Is(variable.name, draw.choice(variable.terms).name, hedges)


def condition(draw, variables, fancy, depth=2):
    kind = draw.choice([Is, And, And, Or, Not] if fancy else [Is, And, And, Or]) if depth else Is
    if kind is Is:
        return clause(draw, draw.choice(variables), fancy)
    if kind is Not:
        return Not(condition(draw, variables, fancy, depth - 1))
    if not fancy and len(variables) > 1:
        return kind(tuple(clause(draw, variable, fancy) for variable in variables))
    return kind(
        tuple(condition(draw, variables, fancy, depth - 1) for _ in range(draw.randint(2, 3)))
    )


def controller(draw, kinds=AREAS, methods=(Defuzzifier.CENTROID,), operators=STEADY, chained=False):
    """Half of them are plain, as most files are: flat rules, no hedges, and the usual operators."""
    fancy = draw.random() < 0.5
    usual = [o for o in operators if fancy or o.name in ("MIN", "PROD", "MAX", "SUM")]
    t_norms, s_norms = ([o for o in usual if o in family] for family in (T_NORMS, S_NORMS))

    def terms(make):
        return tuple(Term(f"t{at}", make()) for at in range(draw.randint(1, 4)))

    def area():
        return shape(draw, draw.choice(kinds))

    inputs = tuple(Variable(f"x{at}", 0.0, 10.0, terms(area)) for at in range(draw.randint(1, 3)))
    outputs, pooling = [], draw.choice(list(Pooling))
    accumulations = [o for o in s_norms if o != Operator.NSUM or pooling == Pooling.BY_TERM]
    for at in range(draw.randint(1, 2)):
        discrete = Defuzzifier.CENTROID in methods and draw.random() < 0.3
        outputs.append(
            Output(
                *(
                    f"y{at}",
                    0.0,
                    10.0,
                    terms(lambda: crisp(draw, inputs)) if discrete else terms(area),
                ),
                method=draw.choice(
                    [Defuzzifier.CENTROID, Defuzzifier.WEIGHTED_SUM] if discrete else methods
                ),
                accumulation=draw.choice(accumulations),
                pooling=pooling,
                default=draw.choice([None, -1.0]),
            )
        )
    bounded = [o for o in outputs if o.accumulation != Operator.SUM]
    readable, rules = [*inputs, *(bounded if chained else [])], []
    for _ in range(draw.randint(1, 2) if fancy else 1):
        disjunction = draw.choice([o for o in s_norms if o != Operator.SUM])
        chosen = draw.choice(t_norms), disjunction, draw.choice(t_norms)
        for _ in range(draw.randint(1, 5)):
            concluded = draw.sample(outputs, draw.randint(1, len(outputs)))
            conclusions = tuple(clause(draw, output, fancy) for output in concluded)
            weight = draw.choice([1.0, 1.0, draw.random()])
            rules.append(Rule(condition(draw, readable, fancy), conclusions, weight, *chosen))
    return Controller("generated", inputs, tuple(outputs), tuple(rules))


def points(draw, controller, count):
    """A row for each input."""
    return [[places(draw, 1)[0] for _ in range(count)] for _ in controller.inputs]


def run(controller, rows):
    return run_columns(lower(controller), np.array(rows), len(controller.outputs))


def weighing(shapes, levels, activation=Operator.MIN, low=0, **settings):
    """A controller that fires each shape at a level, whatever its input."""
    terms = tuple(Term(f"t{at}", shape) for at, shape in enumerate(shapes))
    always = Is("x", None, (Hedge.ANY,))
    rules = tuple(
        Rule(always, (Is("y", term.name),), level, activation=activation)
        for term, level in zip(terms, levels, strict=True)
    )
    return Controller(
        "", (Variable("x", 0, 1, ()),), (Output("y", low, 10, terms, **settings),), rules
    )
