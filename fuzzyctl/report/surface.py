"""An output over one or two inputs, with the places where no rule fires."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from fuzzyctl.arrays import Floats
from fuzzyctl.errors import InputError, did_you_mean
from fuzzyctl.fuzzy.batches import run_columns
from fuzzyctl.fuzzy.controller import Controller, Output, Variable, atoms, formula_names
from fuzzyctl.fuzzy.program import Program, lower, lower_strengths
from fuzzyctl.fuzzy.shapes import Shape
from fuzzyctl.language.analysis.names import variable_named
from fuzzyctl.language.loading import RuleFile
from fuzzyctl.report.outlines import peak, span
from fuzzyctl.report.rule_grids import RuleGrid

Flags = NDArray[np.bool_]

_CURVE_STEPS, _MAP_STEPS = 600, 160  # along each input
_COARSE_MAP_STEPS = 80  # where outputs have curved terms, which are far slower to defuzzify
_CHUNK = 4_000_000  # rule strengths at a time
_MOST_CORNERS = 100
_FAINT = 1e-3  # a degree


@dataclass(frozen=True, eq=False)
class Surface:
    """Samples alternate between the edges and the middles of cells, the last input fastest.

    The corners of terms are edges, so a line or a point where no rule fires is met too.
    """

    output: Output
    inputs: tuple[Variable, ...]
    held: dict[str, float]  # the other inputs that the output depends on
    samples: list[Floats]
    values: Floats  # at every sample of a curve, and in the middle of each cell of a map
    uncovered: Flags  # at every sample


def held_inputs(rules: RuleFile, assignments: Iterable[str]) -> dict[str, float]:
    """The values that `--at NAME=VALUE` gives to some of the inputs."""
    inputs, held = [variable.name for variable in rules.controller.inputs], {}
    for text in assignments:
        given, _, value = text.rpartition("=")
        try:
            number = float(value)
        except ValueError:
            number = math.nan
        if not (given and math.isfinite(number)):
            raise InputError(
                f"--at {text}: write NAME=VALUE with a number, such as {inputs[0]}=0.5"
            )
        if (name := variable_named(given, inputs)) is None:
            raise InputError(f'{rules.name}: has no input "{given}"{did_you_mean(given, inputs)}')
        held[name] = number
    return held


def views(controller: Controller, output: Output, grids: list[RuleGrid]) -> list[tuple[str, ...]]:
    """Inputs to vary together: those of each two-way table, and then the others in pairs."""
    names = inputs_read(controller, output) or [controller.inputs[0].name]
    tables = (grid.down + grid.across for grid in grids if grid.output.name == output.name)
    pairs = [pair for pair in tables if len(pair) == 2 and set(pair) <= set(names)]
    rest = [name for name in names if not any(name in pair for pair in pairs)]
    if len(rest) % 2 and len(names) > 1:
        rest.insert(-1, next(name for name in names if name != rest[-1]))
    return pairs + [tuple(rest[start : start + 2]) for start in range(0, len(rest), 2)]


def surface(
    controller: Controller, output: Output, varied: tuple[str, ...], at: Mapping[str, float]
) -> Surface:
    """The other inputs are held where `at` says, or else in the middle of their ranges."""
    by_name = {variable.name: variable for variable in controller.inputs}
    inputs = tuple(by_name[name] for name in varied)
    is_curved = any(shape.is_curve for each in controller.outputs for shape in _shapes(each))
    steps = _CURVE_STEPS if len(inputs) == 1 else _COARSE_MAP_STEPS if is_curved else _MAP_STEPS
    samples, points = zip(*(axis_samples(variable, steps) for variable in inputs), strict=True)
    held = {name: at.get(name, middle_value(variable)) for name, variable in by_name.items()}
    given = held | dict(zip(varied, np.meshgrid(*points, indexing="ij"), strict=True))
    columns = np.broadcast_arrays(*given.values())
    shown = columns if len(inputs) == 1 else [column[1::2, 1::2] for column in columns]
    values, uncovered = _values(controller, output, shown), _uncovered(controller, output, columns)
    matter = [name for name in inputs_read(controller, output) if name not in varied]
    return Surface(output, inputs, {n: held[n] for n in matter}, list(samples), values, uncovered)


def lower_without_default(controller: Controller, output: Output) -> Program:
    """NaN in place of the default, which a picture must not pass off as the rules' own value."""
    outputs = (replace(o, default=None) if o.name == output.name else o for o in controller.outputs)
    return lower(replace(controller, outputs=tuple(outputs)))


def _values(controller: Controller, output: Output, columns: Sequence[Floats]) -> Floats:
    found = run_columns(lower_without_default(controller, output), columns, len(controller.outputs))
    return np.reshape(found[controller.outputs.index(output)], columns[0].shape)


def _uncovered(controller: Controller, output: Output, columns: Sequence[Floats]) -> Flags:
    rules, program = controller.rules, lower_strengths(controller)
    own = [k for k, r in enumerate(rules) if any(c.variable == output.name for c in r.conclusions)]
    fired, length = np.zeros(columns[0].size, bool), _CHUNK // max(1, len(rules))
    for start in range(0, fired.size, length):
        chunk = [column.flat[start : start + length] for column in columns]
        fired[start : start + length] = (run_columns(program, chunk, len(rules))[own] > 0).any(0)
    return ~fired.reshape(columns[0].shape)


def inputs_read(controller: Controller, output: Output) -> list[str]:
    """The inputs that an output depends on, through other outputs too."""
    outputs = {variable.name: variable for variable in controller.outputs}
    reached, waiting = set(), {output.name}
    while waiting:
        reached |= waiting
        found = {name for n in waiting if n in outputs for name in formula_names(outputs[n])}
        for rule in controller.rules:
            if any(part.variable in waiting for part in rule.conclusions):
                found |= {atom.variable for atom in atoms(rule.condition)}
        waiting = found - reached
    return [variable.name for variable in controller.inputs if variable.name in reached]


def _shapes(variable: Variable) -> list[Shape]:
    return [term.shape for term in variable.terms if isinstance(term.shape, Shape)]


def only_values(variable: Variable) -> list[float]:
    """The values of an input whose terms are all single points; any other has none."""
    shapes = _shapes(variable)
    if not all(shape.has_no_width for shape in shapes):
        return []
    return sorted({x for shape in shapes for x, _ in shape.corners()})


def middle_value(variable: Variable) -> float:
    """The middle of the range or, if no term holds there, the nearest top of one."""
    if values := only_values(variable):
        return values[len(values) // 2]
    middle = sum(span(variable)) / 2
    if any(shape.degree(middle) > _FAINT for shape in _shapes(variable)):
        return middle
    tops = (peak(term, *span(variable)) for term in reversed(variable.terms))
    return min(tops, key=lambda top: abs(top - middle), default=middle)


def axis_samples(variable: Variable, steps: int) -> tuple[Floats, Floats]:
    """Where the samples are drawn, and where they are taken."""
    low, high = span(variable)
    if values := only_values(variable):  # each value fills the cell around it
        margin = (high - low) / max(2, 2 * len(values) - 2)
        drawn = _halved(np.array(values))
        drawn = np.concatenate([[drawn[0] - margin], drawn, [drawn[-1] + margin]])
        return drawn, np.append(np.repeat(values, 2), values[-1])
    corners = np.unique([x for shape in _shapes(variable) for x, _ in shape.bends()])
    corners = corners[(low < corners) & (corners < high)]
    corners = np.append(corners[:: len(corners) // _MOST_CORNERS + 1], [low, high])
    even = np.linspace(low, high, steps + 1)
    apart = np.abs(even[:, None] - corners).min(axis=1) > (high - low) / steps / 4
    drawn = _halved(np.union1d(corners, even[apart]))
    return drawn, drawn


def _halved(xs: Floats) -> Floats:
    return np.insert(xs, range(1, len(xs)), (xs[:-1] + xs[1:]) / 2)
