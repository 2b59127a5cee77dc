"""Writes what turns each output's levels into a number."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from fuzzyctl.fuzzy.controller import Defuzzifier, Output, area_accumulation
from fuzzyctl.fuzzy.intervals import bends_lines, cut_range
from fuzzyctl.fuzzy.operators import Operator
from fuzzyctl.fuzzy.shapes import Formula, Shape
from fuzzyctl.language.formats.c.expressions import combined, formula_code
from fuzzyctl.language.formats.c.levels import Level, Levels
from fuzzyctl.language.formats.c.terms import Terms, inverse
from fuzzyctl.language.formats.c.text import (
    INDENT,
    comment,
    commented_rows,
    constant,
    filled,
    function,
    literal,
    statement,
)
from fuzzyctl.language.formats.c.unit import HELPERS, OUTPUTS, TERMS

STRAIGHT, CURVED, SAMPLED = "straight", "curved", "sampled"

_ON_LINES = {
    Operator.MIN: "clipped_line(piece, level[i], side)",
    Operator.PROD: "scaled_line(level[i], side)",
    Operator.BDIF: "lowered_line(piece, level[i], side)",
    Operator.DPROD: "drastic_product_line(level[i], side)",
    Operator.NMIN: "nilpotent_minimum_line(piece, level[i], side)",
    Operator.MAX: "higher_line(piece, total, activated)",
    Operator.SUM: "sum_line(total, activated)",
    Operator.BSUM: "clipped_line(piece, 1, sum_line(total, activated))",
    Operator.DSUM: "drastic_sum_line(total, activated)",
    Operator.NMAX: "nilpotent_maximum_line(piece, total, activated)",
}
# What changes sign where an operator has a kink or, for HPROD at a faint level, a narrow bend.
_COMPARED, _BOUNDED = "gap_between({}, {})", "gap_between({} + {}, 1)"
_GAPS = {
    **dict.fromkeys((Operator.MIN, Operator.MAX), (_COMPARED,)),
    **dict.fromkeys((Operator.BDIF, Operator.BSUM), (_BOUNDED,)),
    **dict.fromkeys((Operator.NMIN, Operator.NMAX), (_BOUNDED, _COMPARED)),
    Operator.HPROD: ("gap_between(R(1e4) * {}, {})",),
}
# Whether the maximum at x is taken rather than the one `chosen`.
_IS_PREFERRED = {
    Defuzzifier.LEFT_MAXIMUM: "x < chosen",
    Defuzzifier.RIGHT_MAXIMUM: "x > chosen",
    Defuzzifier.SMALLEST_MAXIMUM: "MATH(fabs)(x) < MATH(fabs)(chosen)",
    Defuzzifier.LARGEST_MAXIMUM: "MATH(fabs)(x) > MATH(fabs)(chosen)",
}
_WEIGHINGS = {
    Defuzzifier.CENTROID: "weighted_average",
    Defuzzifier.WEIGHTED_SUM: "weighted_sum",
    Defuzzifier.BISECTOR: "weighted_median",
}


class _Variant(NamedTuple):
    """Outputs with the same one share their functions."""

    kind: str
    activations: tuple[tuple[Operator, int], ...]  # each with the first level that has it
    accumulation: Operator


def kind_of(levels: Levels) -> str:
    """Of an output with areas."""
    if levels.output.samples:
        return SAMPLED
    activations = (level.activation for level in levels.items)
    is_bent = bends_lines(activations, levels.output.accumulation)
    return CURVED if is_bent or any(shape.is_curve for shape in _shapes(levels)) else STRAIGHT


class OutputWriter:
    def __init__(self, terms: Terms, every: list[Levels]) -> None:
        self.terms, self.unit = terms, terms.unit
        self.outputs = {levels.output.name for levels in every}
        areas = (levels for levels in every if levels.items and not levels.output.is_discrete)
        variants = dict.fromkeys(map(_variant, areas))
        self.suffixes = {v: f"_{n}" * (len(variants) > 1) for n, v in enumerate(variants, 1)}

    def defuzzified(self, levels: Levels, inputs: str, otherwise: str) -> str:
        """Add what an output needs, and return the expression of its value."""
        if not levels.items:
            return otherwise
        if levels.output.is_discrete:
            return self._weighted(levels, inputs, otherwise)
        variant, method = _variant(levels), levels.output.method
        self._add_functions(variant, method)
        name = f"{method.name.lower()}{self.suffixes[variant]}"
        return f"{name}(&{self._description(levels, variant.kind)}, {levels.array}, {otherwise})"

    def _add_functions(self, variant: _Variant, method: Defuzzifier) -> None:
        kind, activations, accumulation = variant
        suffix = self.suffixes[variant]
        scalars = [
            (combined(operator, "level[i]", "degree"), first) for operator, first in activations
        ]
        values: dict[str, object] = {
            "v": suffix,
            "kind": kind,
            "term": STRAIGHT if kind == STRAIGHT else CURVED,
            "activated": _by_level(scalars),
            "accumulated": combined(accumulation, "total", "activated"),
        }
        self.unit.add_library(HELPERS, "areas", **values)
        if kind == SAMPLED:
            maximum = method if method in _IS_PREFERRED else Defuzzifier.LEFT_MAXIMUM
            values |= {"maximum": maximum.name.lower(), "is_preferred": _IS_PREFERRED[maximum]}
            self.unit.add_library(HELPERS, SAMPLED, **values)
            return
        if kind == STRAIGHT:
            values |= {
                "activated_line": _by_level([(_ON_LINES[op], first) for op, first in activations]),
                "accumulated_line": _ON_LINES[accumulation],
                "begin": f"begin_pieces{suffix}(&output, &piece)",
                "split": "split_straight(&piece, lacking)",
                "same_place": "1e-11",
            }
        else:
            gaps = list(_gaps(variant)) or ["0"]
            values |= {
                "gap_count": len(gaps),
                "gaps": "\n".join(f"{INDENT}partial->gap[{k}] = {g};" for k, g in enumerate(gaps)),
                "begin": f"begin_pieces{suffix}(&output, level, &piece)",
                "split": f"split_curved{suffix}(&output, level, &piece, lacking)",
                "same_place": "1e-7",  # a smooth peak cannot be placed much more closely
            }
        values["may_peak_inside"] = kind == CURVED and accumulation != Operator.MAX
        self.unit.add_library(HELPERS, kind, **values)
        self.unit.add_library(HELPERS, "pieces", **values)

    def _description(self, levels: Levels, kind: str) -> str:
        """Add the tables that describe an output with areas, and return the name of the last."""
        output = levels.output
        table, name = (self.terms.identifier(output, word) for word in ("terms", "description"))
        used = {level.term.name: level.term for level in levels.items}
        if kind == STRAIGHT:
            entries = {key: self.terms.points(output, term) for key, term in used.items()}
        else:
            entries = {}
            for key, term in used.items():
                own = self.terms.identifier(output, self.terms.label(output, term), "degree")
                body = statement(f"return {self.terms.degree(output, term, 'x')};")
                code = function(own, {"x": "real "}, body, "static real")
                self.unit.add(TERMS, *comment(f"{output.name} IS {term.name}"), code)
                entries[key] = f"&{own}"
        rows = commented_rows((f"{{{entries[i.term.name]}}}", i.meaning) for i in levels.items)
        term_kind = STRAIGHT if kind == STRAIGHT else CURVED
        self.unit.add(
            OUTPUTS, f"static const struct {term_kind}_term {table}[] ROM = {{", *rows, "};"
        )
        fields = [table, levels.count, literal(output.low), literal(output.high)]
        if kind == SAMPLED:
            fields.append(str(output.samples))
        elif kind == CURVED:
            fields.append(self.terms.identifier(output, "cuts"))
            cuts = map(literal, cut_range(output, _shapes(levels))[1:])
            self.unit.add(
                OUTPUTS, f"static const real {fields[-1]}[] ROM = {{", *filled(cuts), "};"
            )
        head = f"static const struct {kind}_output {name} ROM = {{"
        self.unit.add(OUTPUTS, head, *filled(fields), "};")
        return name

    def _weighted(self, levels: Levels, inputs: str, otherwise: str) -> str:
        output = levels.output
        parameters = self._formula_parameters(levels)
        value = self._values(levels, parameters)
        name = self.terms.name[output.name]
        is_mean = output.method not in _IS_PREFERRED
        preference = _IS_PREFERRED.get(output.method, "")
        if output.method > Defuzzifier.MEAN_MAXIMUM:
            preference += " || (x < 0 && x == -chosen)"
        maximum = "mean_maximum" if is_mean else output.method.name.lower()
        self.unit.add_library(
            OUTPUTS,
            "weighted",
            output=name,
            parameters="".join(f"{kind}{parameter}, " for parameter, kind in parameters.items()),
            count=levels.count,
            value_i=value.format(at="i"),
            value_k=value.format(at="k"),
            sum="sum / greater(top, 1)" if output.accumulation == Operator.NSUM else "sum",
            maximum=maximum,
            choose="chosen += x"
            if is_mean
            else f"chosen = count == 0 || {preference} ? x : chosen",
            chosen="chosen / count" if is_mean else "chosen",
        )
        arguments = [levels.array, *(inputs if p == "inputs" else p for p in parameters), otherwise]
        return f"{_WEIGHINGS.get(output.method, maximum)}_{name}({', '.join(arguments)})"

    def _formula_parameters(self, levels: Levels) -> dict[str, str]:
        formulas = (level.value for level in levels.items if isinstance(level.value, Formula))
        read = dict.fromkeys(name for formula in formulas for name in formula.names)
        outputs = {self.terms.name[name]: "real " for name in read if name in self.outputs}
        return ({"inputs": "const real *"} if len(read) > len(outputs) else {}) | outputs

    def _values(self, levels: Levels, parameters: dict[str, str]) -> str:
        """Add the values that the levels weigh. Returns the expression for the one `{at}`."""
        output = levels.output
        numbers = [level.value for level in levels.items if isinstance(level.value, float | int)]
        if len(numbers) == len(levels.items):
            table = self.terms.identifier(output, "values")
            rows = zip(
                map(literal, numbers), (level.meaning for level in levels.items), strict=True
            )
            self.unit.add(
                OUTPUTS, f"static const real {table}[] ROM = {{", *commented_rows(rows), "};"
            )
            return f"load_number(&{table}[{{at}}])"
        name, body = self.terms.identifier(output, "value"), [f"{INDENT}switch (level) {{"]
        for code, group in groupby(levels.items, lambda level: self._value(output, level)):
            body += [f"{INDENT}case {level.name}:" for level in group]
            body += statement(f"return {code};", 2)
        body += [f"{INDENT}default:", f"{INDENT * 2}return NAN;", f"{INDENT}}}"]
        own = {"strength": "real "} if output.is_tsukamoto else parameters
        self.unit.add(OUTPUTS, function(name, {"level": "unsigned ", **own}, body, "static real"))
        return f"{name}({', '.join(['{at}', *(['level[{at}]'] if output.is_tsukamoto else own)])})"

    def _value(self, output: Output, level: Level) -> str:
        if level.value is None:
            assert isinstance(level.term.shape, Shape)
            return inverse(output, level.term.shape, "strength")
        if not isinstance(level.value, Formula):
            return constant(level.value)
        variables = {
            name: self.terms.name[name]
            if name in self.outputs
            else f"inputs[{self.terms.index[name]}]"
            for name in level.value.names
        }
        return formula_code(level.value, variables)


def _shapes(levels: Levels) -> list[Shape]:
    return [level.term.shape for level in levels.items if isinstance(level.term.shape, Shape)]


def _variant(levels: Levels) -> _Variant:
    operators = [level.activation for level in levels.items]
    activations = tuple((operator, operators.index(operator)) for operator in sorted({*operators}))
    return _Variant(kind_of(levels), activations, area_accumulation(levels.output))


def _by_level(expressions: list[tuple[str, int]]) -> str:
    """One expression from several, each of which holds from some level on."""
    (code, _), *others = expressions
    for other, first in others:
        code = f"i >= {first} ? {other} : {code}"
    return code


def _gaps(variant: _Variant) -> Iterator[str]:
    forms = (form for operator, _ in variant.activations for form in _GAPS.get(operator, ()))
    yield from (form.format("level[i]", "degree") for form in dict.fromkeys(forms))
    yield from (form.format("total", "activated") for form in _GAPS.get(variant.accumulation, ()))
