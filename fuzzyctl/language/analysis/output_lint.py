"""Warnings about an output's terms that explain an unexpected value."""

from itertools import pairwise

from fuzzyctl.fuzzy.controller import Defuzzifier, Output, Term
from fuzzyctl.fuzzy.shapes import Kind, Shape
from fuzzyctl.language.diagnostics import Report
from fuzzyctl.language.dialects import Dialect
from fuzzyctl.language.spellings import FUZZYLITE, MATLAB
from fuzzyctl.language.wording import shape_noun

MATLAB_SAMPLES = 101
_INVERTED_WRONGLY = (Kind.S_SHAPE, Kind.Z_SHAPE, Kind.CONCAVE)


def lint_terms(output: Output, dialect: Dialect, report: Report) -> None:
    if output.is_tsukamoto:
        _inverses(output, report)
    elif dialect.name == FUZZYLITE and output.method == Defuzzifier.MEAN_MAXIMUM:
        message = f"fuzzylite 6.0 gives {output.name} another value where it has several maxima"
        cause = "it takes the middle of the first, and we the mean of all"
        report.warn("fuzzylite-differs", output.span, message, cause)
    for term in () if output.is_discrete else output.terms:
        _area(output, term, dialect.name == MATLAB, report)


def _inverses(output: Output, report: Report) -> None:
    for term in output.terms:
        if isinstance(term.shape, Shape) and term.shape.kind in _INVERTED_WRONGLY:
            message = f"fuzzylite 6.0 gives {output.name} other values"
            cause = f"it has a fault in the inverse of a {shape_noun(term.shape)}; ours is exact"
            report.warn("fuzzylite-differs", term.span, message, cause)
            return


def _area(output: Output, term: Term, is_matlab: bool, report: Report) -> None:
    shape = term.shape
    assert isinstance(shape, Shape)
    bends = (x + side * scale for x, scale in shape.bends() for side in (-1, 0, 1))
    inside = sorted({x for x in bends if output.low < x < output.high})
    pieces = list(pairwise([output.low, *inside, output.high]))
    degrees = shape.degrees([(left + right) / 2 for left, right in pieces])
    top = max(degrees + shape.degrees(inside * shape.is_curve))
    if output.samples:
        if not any(shape.degrees(output.grid)):
            message = f"the term {term.name} is 0 at all {output.samples} samples of {output.name}"
            suggestion = "rules for it have no effect; take more samples, or widen the term"
            report.warn("narrow-term" if top else "no-area", term.span, message, suggestion)
    elif not top:
        message = f"the term {term.name} has no area in the range of {output.name}"
        suggestion = "rules for it have no effect; widen the term or the range"
        if is_matlab and shape.has_no_width:
            counting = f"--samples {MATLAB_SAMPLES} counts it if it lies on MATLAB's grid"
            suggestion = f"rules for it have no effect; {counting}"
        report.warn("no-area", term.span, message, suggestion)
    elif is_matlab:
        step = (output.high - output.low) / (MATLAB_SAMPLES - 1)
        high = (piece for piece, degree in zip(pieces, degrees, strict=True) if degree >= top / 4)
        if sum(right - left for left, right in high) < step * (1 - 1e-9):
            message = f"the term {term.name} is narrower than MATLAB's step of {step:g}"
            suggestion = f"MATLAB may miss it; --samples {MATLAB_SAMPLES} gives MATLAB's numbers"
            report.warn("narrow-term", term.span, message, suggestion)
