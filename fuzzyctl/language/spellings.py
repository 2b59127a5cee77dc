"""What each tool calls shapes, operators, methods and functions. Readers and writers share this."""

from typing import NamedTuple

from fuzzyctl.fuzzy.controller import Defuzzifier
from fuzzyctl.fuzzy.operators import Arithmetic, Operator
from fuzzyctl.fuzzy.shapes import Kind

IEC, JFUZZYLOGIC, FUZZYLITE, MATLAB = "iec", "jfuzzylogic", "fuzzylite", "matlab"


class ShapeSpelling(NamedTuple):
    word: str
    tool: str
    kind: Kind
    labels: str  # its numbers, as the tool orders them
    order: tuple[int, ...] = ()  # where each of the kind's parameters is among them

    @property
    def size(self) -> int:
        return len(self.labels.split())

    @property
    def positions(self) -> tuple[int, ...]:
        return self.order or tuple(range(self.size))


_FOUR_CORNERS = "left top-left top-right right"
SHAPES = (
    ShapeSpelling("TRIAN", JFUZZYLOGIC, Kind.TRIANGLE, "left top right"),
    ShapeSpelling("TRAPE", JFUZZYLOGIC, Kind.TRAPEZOID, _FOUR_CORNERS),
    ShapeSpelling("GAUSS", JFUZZYLOGIC, Kind.GAUSSIAN, "mean sd"),
    ShapeSpelling("GAUSS2", JFUZZYLOGIC, Kind.GAUSSIAN_PRODUCT, "mean sd mean sd"),
    ShapeSpelling("GBELL", JFUZZYLOGIC, Kind.BELL, "width slope centre", (2, 0, 1)),
    ShapeSpelling("SIGM", JFUZZYLOGIC, Kind.SIGMOID, "gain centre", (1, 0)),
    ShapeSpelling("DSIGM", JFUZZYLOGIC, Kind.SIGMOID_EXCESS, "gain centre " * 2, (1, 0, 2, 3)),
    ShapeSpelling("COSINE", JFUZZYLOGIC, Kind.COSINE, "half-width centre", (1, 0)),
    ShapeSpelling("Triangle", FUZZYLITE, Kind.TRIANGLE, "left top right"),
    ShapeSpelling("Trapezoid", FUZZYLITE, Kind.TRAPEZOID, _FOUR_CORNERS),
    ShapeSpelling("Rectangle", FUZZYLITE, Kind.RECTANGLE, "left right"),
    ShapeSpelling("Ramp", FUZZYLITE, Kind.RAMP, "foot top"),
    ShapeSpelling("Gaussian", FUZZYLITE, Kind.GAUSSIAN, "mean sd"),
    ShapeSpelling("GaussianProduct", FUZZYLITE, Kind.GAUSSIAN_PRODUCT, "mean sd mean sd"),
    ShapeSpelling("Bell", FUZZYLITE, Kind.BELL, "centre width slope"),
    ShapeSpelling("Sigmoid", FUZZYLITE, Kind.SIGMOID, "centre gain"),
    ShapeSpelling(
        "SigmoidDifference", FUZZYLITE, Kind.SIGMOID_DIFFERENCE, "centre gain gain centre"
    ),
    ShapeSpelling("SigmoidProduct", FUZZYLITE, Kind.SIGMOID_PRODUCT, "centre gain gain centre"),
    ShapeSpelling("Cosine", FUZZYLITE, Kind.COSINE, "centre width"),
    ShapeSpelling("SShape", FUZZYLITE, Kind.S_SHAPE, "foot top"),
    ShapeSpelling("ZShape", FUZZYLITE, Kind.Z_SHAPE, "top foot"),
    ShapeSpelling("PiShape", FUZZYLITE, Kind.PI_SHAPE, _FOUR_CORNERS),
    ShapeSpelling("Spike", FUZZYLITE, Kind.SPIKE, "centre width"),
    ShapeSpelling("Concave", FUZZYLITE, Kind.CONCAVE, "inflection top"),
    ShapeSpelling("trimf", MATLAB, Kind.TRIANGLE, "left top right"),
    ShapeSpelling("trapmf", MATLAB, Kind.TRAPEZOID, _FOUR_CORNERS),
    ShapeSpelling("linsmf", MATLAB, Kind.RAMP, "foot top"),
    ShapeSpelling("linzmf", MATLAB, Kind.RAMP, "top foot", (1, 0)),
    ShapeSpelling("gaussmf", MATLAB, Kind.GAUSSIAN, "sd mean", (1, 0)),
    ShapeSpelling("gauss2mf", MATLAB, Kind.GAUSSIAN_PRODUCT, "sd mean sd mean", (1, 0, 3, 2)),
    ShapeSpelling("gbellmf", MATLAB, Kind.BELL, "width slope centre", (2, 0, 1)),
    ShapeSpelling("sigmf", MATLAB, Kind.SIGMOID, "gain centre", (1, 0)),
    ShapeSpelling("dsigmf", MATLAB, Kind.SIGMOID_DIFFERENCE, "gain centre " * 2, (1, 0, 2, 3)),
    ShapeSpelling("psigmf", MATLAB, Kind.SIGMOID_PRODUCT, "gain centre " * 2, (1, 0, 2, 3)),
    ShapeSpelling("smf", MATLAB, Kind.S_SHAPE, "foot top"),
    ShapeSpelling("zmf", MATLAB, Kind.Z_SHAPE, "top foot"),
    ShapeSpelling("pimf", MATLAB, Kind.PI_SHAPE, _FOUR_CORNERS),
)
# Terms that take any count of numbers, or a formula.
OTHER_TERMS = ("SINGLETONS", "FUNCTION", "Discrete", "Linear", "Constant")
# What fuzzylite calls, in a `.fis` file, the shapes that MATLAB lacks.
FUZZYLITE_IN_FIS = {
    "rampmf": "Ramp",
    "rectmf": "Rectangle",
    "cosinemf": "Cosine",
    "spikemf": "Spike",
    "concavemf": "Concave",
    "discretemf": "Discrete",
}

_STANDARD_OPERATORS = {
    name: Operator[name] for name in ("MIN", "PROD", "BDIF", "MAX", "ASUM", "BSUM", "NSUM")
}
OPERATORS: dict[str, dict[str, Operator]] = {
    IEC: _STANDARD_OPERATORS,
    JFUZZYLOGIC: {
        **_STANDARD_OPERATORS,
        "DMIN": Operator.DPROD,
        "HAMACHER": Operator.HPROD,
        "NIPMIN": Operator.NMIN,
        "DMAX": Operator.DSUM,
        "EINSTEIN": Operator.ESUM,
        "NIPMAX": Operator.NMAX,
        "PROBOR": Operator.ASUM,
        "SUM": Operator.SUM,
    },
    FUZZYLITE: {
        **{operator.name: operator for operator in Operator if operator != Operator.SUM},
        "UnboundedSum": Operator.SUM,
    },
    # The first five are MATLAB's own, and the rest Octave's and fuzzylite's.
    MATLAB: {
        "min": Operator.MIN,
        "prod": Operator.PROD,
        "max": Operator.MAX,
        "probor": Operator.ASUM,
        "sum": Operator.SUM,
        "algebraic_product": Operator.PROD,
        "algebraic_sum": Operator.ASUM,
        "bounded_difference": Operator.BDIF,
        "bounded_sum": Operator.BSUM,
        "drastic_product": Operator.DPROD,
        "drastic_sum": Operator.DSUM,
        "einstein_product": Operator.EPROD,
        "einstein_sum": Operator.ESUM,
        "hamacher_product": Operator.HPROD,
        "hamacher_sum": Operator.HSUM,
        "nilpotent_minimum": Operator.NMIN,
        "nilpotent_maximum": Operator.NMAX,
    },
}
FCL_OPERATORS = {
    word.upper(): operator
    for tool in (FUZZYLITE, JFUZZYLOGIC)
    for word, operator in OPERATORS[tool].items()
}

FCL_METHODS = {
    **dict.fromkeys(("COG", "COGS", "COGF"), Defuzzifier.CENTROID),
    "COGSS": Defuzzifier.WEIGHTED_SUM,
    "COA": Defuzzifier.BISECTOR,
    "LM": Defuzzifier.LEFT_MAXIMUM,
    "RM": Defuzzifier.RIGHT_MAXIMUM,
    **dict.fromkeys(("MM", "MOM"), Defuzzifier.MEAN_MAXIMUM),
    "SOM": Defuzzifier.SMALLEST_MAXIMUM,  # these two are ours, for what MATLAB means
    "LOM": Defuzzifier.LARGEST_MAXIMUM,
}
MATLAB_METHODS = {
    "centroid": "COG",
    "bisector": "COA",
    "som": "SOM",
    "lom": "LOM",
    "mom": "MM",
    "wtaver": "COGS",
    "wtsum": "COGSS",
}

FLL_OPERATORS = {
    "Minimum": Operator.MIN,
    "AlgebraicProduct": Operator.PROD,
    "BoundedDifference": Operator.BDIF,
    "DrasticProduct": Operator.DPROD,
    "EinsteinProduct": Operator.EPROD,
    "HamacherProduct": Operator.HPROD,
    "NilpotentMinimum": Operator.NMIN,
    "Maximum": Operator.MAX,
    "AlgebraicSum": Operator.ASUM,
    "BoundedSum": Operator.BSUM,
    "DrasticSum": Operator.DSUM,
    "EinsteinSum": Operator.ESUM,
    "HamacherSum": Operator.HSUM,
    "NilpotentMaximum": Operator.NMAX,
    "UnboundedSum": Operator.SUM,
    "NormalizedSum": Operator.NSUM,
}
FLL_METHODS = {
    "Centroid": "COG",
    "Bisector": "COA",
    "SmallestOfMaximum": "LM",
    "LargestOfMaximum": "RM",
    "MeanOfMaximum": "MM",
    "WeightedAverage": "COGS",
    "WeightedSum": "COGSS",
}

INFIX = {
    "+": Arithmetic.ADD,
    "-": Arithmetic.SUBTRACT,
    "*": Arithmetic.MULTIPLY,
    "/": Arithmetic.DIVIDE,
    "%": Arithmetic.FMOD,
    "^": Arithmetic.POW,
}
FUNCTIONS = {
    **{step.name.lower(): step for step in Arithmetic if step > Arithmetic.DIVIDE},
    "fabs": Arithmetic.ABS,
    "log": Arithmetic.LN,
}
del FUNCTIONS["negate"]
