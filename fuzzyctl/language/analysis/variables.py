"""Builds inputs and outputs from their FUZZIFY and DEFUZZIFY blocks."""

import contextlib
import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from fuzzyctl.fuzzy.controller import (
    Defuzzifier,
    Output,
    Pooling,
    Rule,
    Term,
    Variable,
    variables_read,
)
from fuzzyctl.fuzzy.operators import Operator
from fuzzyctl.fuzzy.shapes import MONOTONIC, Formula, Kind, Shape
from fuzzyctl.language.analysis.declarations import repeated
from fuzzyctl.language.analysis.formulas import is_formula, read_formula
from fuzzyctl.language.analysis.names import Names, Symbol
from fuzzyctl.language.analysis.settings import operator_of, read_settings
from fuzzyctl.language.analysis.terms import LARGEST, Unreadable, finite, read_shape
from fuzzyctl.language.diagnostics import Report, change
from fuzzyctl.language.dialects import Dialect, Interpreter
from fuzzyctl.language.spellings import FCL_METHODS, JFUZZYLOGIC
from fuzzyctl.language.syntax import tree
from fuzzyctl.language.syntax.tokens import Token

_NO_BLOCK = tree.Block("", None)
_FOR_SINGLETONS = ("COGS", "COGSS", "COGF")


def read_variable(symbol: Symbol, names: Names, interpreter: Interpreter) -> Variable:
    report, block = names.report, symbol.block or _NO_BLOCK
    for name, term in symbol.terms.items():
        with contextlib.suppress(Unreadable):
            if term.inverted and (is_formula(term) or not symbol.is_output):
                message = "only an output's term with an area can be inverted"
                if not report.errors:
                    report.error("bad-shape", term.span, message, "write IS NOT in the rules")
            elif not is_formula(term):
                symbol.shapes[name] = read_shape(term, interpreter)
            elif symbol.is_output:
                symbol.shapes[name] = read_formula(term, names, interpreter)
            else:
                message = f"{symbol.name} is an input, so its term {name} cannot be a formula"
                report.error("bad-formula", term.span, message, "give points or a shape")
    terms = tuple(Term(n, shape, symbol.terms[n].name.span) for n, shape in symbol.shapes.items())
    clamped = "RANGE" in _locks(read_settings(block, report))
    return Variable(symbol.name, *_range(symbol, report), terms, clamped, symbol.span)


def read_output(
    symbol: Symbol,
    variable: Variable,
    rules: list[Rule],
    accumulations: list[tree.Setting],
    interpreter: Interpreter,
) -> Output:
    """`accumulations` are the ACCU lines of the rule blocks that conclude on this output."""
    report, block = interpreter.report, symbol.block or _NO_BLOCK
    settings = read_settings(block, report)
    method = settings["METHOD"].values[0] if "METHOD" in settings else None
    terms = variable.terms
    is_weighted = method is not None and method.key in _FOR_SINGLETONS
    if is_weighted:
        terms = tuple(map(_point_as_singleton, terms))
    may_invert = is_weighted and interpreter.dialect.name != JFUZZYLOGIC
    default, no_change = _default(block, report)
    output = Output(
        variable.name,
        variable.low,
        variable.high,
        terms,
        variable.clamped,
        variable.span,
        method=FCL_METHODS[method.key] if method else Defuzzifier.CENTROID,
        default=default,
        keeps_value=no_change or "PREVIOUS" in _locks(settings),
        is_tsukamoto=may_invert and bool(terms) and all(map(_is_monotonic, terms)),
        title=block.title,
    )
    shaped = (t for t in terms if isinstance(t.shape, Shape) and not t.shape.is_discrete)
    areas = [] if output.is_tsukamoto else list(shaped)
    if areas and len(areas) < len(terms):
        odd = areas[0] if 2 * len(areas) <= len(terms) else next(t for t in terms if t not in areas)
        message = f"{output.name} mixes terms that have an area with singletons or formulas"
        report.error("mixed-terms", odd.span, message, f"make {odd.name} like the others")
    elif areas and method and is_weighted:
        _refuse_weighing(output.name, method, may_invert, report)
    elif areas and output.low == output.high:
        message = f"the range of {output.name} has no width"
        report.error("bad-range", block.opening, message, "give a range such as RANGE := (0 .. 1);")
    if areas and interpreter.dialect.name == JFUZZYLOGIC and not block.all(tree.Range):
        _warn_of_declared_range(symbol, output, report)
    own = [settings["ACCU"]] if "ACCU" in settings else []
    return _accumulating(output, block, own + accumulations, rules, interpreter)


def _warn_of_declared_range(symbol: Symbol, output: Output, report: Report) -> None:
    low, high = _span_of_terms(symbol)
    if symbol.range and (low, high) != (output.low, output.high):
        message = (
            f"jFuzzyLogic passes this range over, and takes the span of the terms of {output.name}"
        )
        suggestion = f"it is used here; for both to agree, move it into DEFUZZIFY {output.name}"
        report.warn("declared-range", symbol.range.span, message, suggestion)


def _is_monotonic(term: Term) -> bool:
    shape = term.shape
    return isinstance(shape, Shape) and shape.kind in MONOTONIC and shape.signed_height > 0


def _refuse_weighing(output: str, method: Token, may_invert: bool, report: Report) -> None:
    """In the words of the file, which need not be FCL."""
    written = report.source.text[slice(*method.span)]
    centroid = "COG" if written == method.text else "Centroid" if written[0] == "W" else "centroid"
    kinds = "singletons, formulas or monotonic terms" if may_invert else "singletons or formulas"
    message = f"{written} is for {kinds}, but {output} has others"
    fix = change(method.span, centroid)
    report.error("wrong-method", method.span, message, f"use {centroid}", fix)


def _locks(settings: dict[str, tree.Setting]) -> list[str]:
    return [word.key for word in settings["LOCK"].values] if "LOCK" in settings else []


def _point_as_singleton(term: Term) -> Term:
    shape = term.shape
    if isinstance(shape, Shape) and shape.kind == Kind.POINTS and len(shape.parameters) == 2:
        return replace(term, shape=replace(shape, kind=Kind.SINGLETONS))
    return term


def _span_of_terms(symbol: Symbol) -> tuple[float, float]:
    extents = [shape.extent() for shape in symbol.shapes.values() if isinstance(shape, Shape)]
    low = max(min((extent[0] for extent in extents), default=0.0), -LARGEST)
    return low, min(max((extent[1] for extent in extents), default=1.0), LARGEST)


def _range(symbol: Symbol, report: Report) -> tuple[float, float]:
    """An end that is not given, or is infinite, is where the terms end."""
    low, high = _span_of_terms(symbol)
    given = (symbol.block or _NO_BLOCK).all(tree.Range)
    if not (first := given[0] if given else symbol.range):
        return low, high
    for other in given[1:]:
        if (other.low.value, other.high.value) != (first.low.value, first.high.value):
            repeated(report, other.span, "another RANGE", first.span)
    with contextlib.suppress(Unreadable):
        start = None if first.low.value == -math.inf else finite(first.low, report)
        end = None if first.high.value == math.inf else finite(first.high, report)
        if start is None or end is None or start <= end:
            start = min(low, high if end is None else end) if start is None else start
            return start, max(high, start) if end is None else end
        message = f"this range runs backwards, from {first.low.text} to {first.high.text}"
        report.error("bad-range", first.span, message, "put the lower end first")
    return low, high


def _default(block: tree.Block, report: Report) -> tuple[float | None, bool]:
    defaults = block.all(tree.Default)
    for other in defaults[1:]:
        if [token.key for token in other.tokens] != [token.key for token in defaults[0].tokens]:
            repeated(report, other.span, "another DEFAULT", defaults[0].span)
    if defaults and (value := defaults[0].value) and not math.isnan(value.value):
        with contextlib.suppress(Unreadable):
            return finite(value, report), defaults[0].no_change
    return None, bool(defaults) and defaults[0].no_change


def _accumulating(
    output: Output,
    block: tree.Block,
    settings: list[tree.Setting],
    rules: list[Rule],
    interpreter: Interpreter,
) -> Output:
    for other in settings[1:]:
        if operator_of(other) != operator_of(settings[0]):
            line = interpreter.report.source.line(settings[0].span)
            message = f"{output.name} is accumulated in another way on line {line}"
            interpreter.report.error("conflict", other.span, message, "give an output one ACCU")
    reached = terms_reached(output, rules)
    is_read = output.name in variables_read(rules)

    def under(dialect: Dialect) -> Output:
        operator = operator_of(settings[0]) if settings else dialect.accumulation
        if output.is_tsukamoto:  # each rule has a value of its own, so none can be pooled
            operator = Operator.BSUM if operator == Operator.NSUM else operator
            return replace(output, accumulation=operator, pooling=Pooling.NONE)
        operator = dialect.normalised_sum if operator == Operator.NSUM else operator
        return replace(output, accumulation=operator, pooling=dialect.pooling)

    span = settings[0].span if settings else block.opening
    topic = f"several rules for {output.name}"
    interpreter.decide(
        topic, span, lambda dialect: accumulation_in_words(under(dialect), reached, is_read)
    )
    return under(interpreter.dialect)


def terms_reached(output: Output, rules: Iterable[Rule]) -> Counter[str | None]:
    return Counter(c.term for r in rules for c in r.conclusions if c.variable == output.name)


def accumulation_in_words(output: Output, reached: Counter[str | None], is_read: bool) -> str:
    """How rules combine, given how many reach each term. The same words mean the same answers."""
    operator = output.accumulation
    if is_read and max(reached.values(), default=0) > 1:
        seen = Operator.BSUM if operator == Operator.NSUM else operator
        return f"{accumulation_in_words(output, reached, False)} (in conditions by {seen.name})"
    if output.is_tsukamoto:
        return "each counts separately"
    scale_matters = output.method == Defuzzifier.WEIGHTED_SUM
    if operator == Operator.NSUM and not scale_matters:
        operator = Operator.SUM
    if not output.is_discrete:
        return f"they accumulate by {operator.name}" if reached.total() > 1 else ""
    values = Counter(v for term in output.terms if reached[term.name] for v in _values(term))
    if operator == Operator.NSUM:
        return "they accumulate by NSUM"
    adds_up = operator == Operator.SUM or output.pooling == Pooling.NONE
    shares_values = output.pooling == Pooling.BY_VALUE and max(values.values(), default=0) > 1
    if shares_values and not (adds_up and output.method <= Defuzzifier.BISECTOR):
        return f"those for one value accumulate by {operator.name}"
    if not adds_up and max(reached.values(), default=0) > 1:
        return f"those for one term accumulate by {operator.name}"
    return "each counts separately"


def _values(term: Term) -> tuple[object, ...]:
    return (term.shape,) if isinstance(term.shape, Formula) else term.shape.parameters[::2]
