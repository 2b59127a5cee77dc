"""What the page shows at one time: one or two files, with their variables matched by name."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Generic, TypeVar

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.fuzzy.controller import Output, Variable
from fuzzyctl.fuzzy.shapes import Formula, Shape
from fuzzyctl.language.analysis.names import variable_named
from fuzzyctl.report.outlines import outline, span
from fuzzyctl.report.surface import middle_value
from fuzzyctl.viewer.data import DataState
from fuzzyctl.viewer.saves import FileState, Save

_Kind = TypeVar("_Kind", bound=Variable)
_AGGREGATE_POINTS = 241
_MOST_SAMPLES_DRAWN = 1001
_SURVEY_POINTS = 256
_NEAR = 0.002  # of the range


@dataclass(frozen=True, eq=False)
class Matched(Generic[_Kind]):
    """An input or an output, as each file has it."""

    name: str
    versions: list[_Kind | None]  # None for a file that lacks it

    @cached_property
    def merged(self) -> Variable:
        """A variable with the range and the terms of all versions, for their common axis."""
        present = [version for version in self.versions if version]
        lows, highs = zip(*map(span, present), strict=True)
        terms = tuple(term for version in present for term in version.terms)
        return Variable(self.name, min(lows), max(highs), terms)

    @cached_property
    def start(self) -> float:
        variable = next(filter(None, self.versions))
        return tidied(middle_value(variable), variable)

    @property
    def has_formulas(self) -> bool:
        return any(isinstance(term.shape, Formula) for term in self.merged.terms)


class Scene:
    """It never changes, so threads may share it. A *point* has a number for each of `inputs`."""

    def __init__(self, version: int, files: Sequence[FileState], data: DataState | None) -> None:
        self.version, self.files, self.data = version, list(files), data
        self.shown = [file for file in files if file.good]
        self.saves = [file.good for file in files if file.good]
        controllers = [save.controller for save in self.saves]
        self.inputs = _match([c.inputs for c in controllers], lambda variable: variable.name)
        self.outputs = _match([c.outputs for c in controllers], lambda output: output.result_name)

    def label(self, file: FileState) -> str:
        """Its name without the folder, unless that is all that tells the files apart."""
        names = {Path(other.name).name for other in self.files}
        return Path(file.name).name if len(names) == len(self.files) else file.name

    def positions(self, side: int) -> dict[str, int]:
        """Where each input of one of `saves` is among `inputs`, in that file's order."""
        versions = (matched.versions[side] for matched in self.inputs)
        found = {version.name: at for at, version in enumerate(versions) if version}
        return {v.name: found[v.name] for v in self.saves[side].controller.inputs}

    @cached_property
    def aggregate_xs(self) -> list[list[Floats | None]]:
        """Where the aggregate is drawn, for each output and each file."""
        return [[_aggregate_xs(version) for version in each.versions] for each in self.outputs]

    @cached_property
    def output_ranges(self) -> list[tuple[float, float]]:
        """Formulas may go anywhere, whatever range is declared, so their values are surveyed."""
        ranges = []
        for matched in self.outputs:
            ends = [matched.merged.low, matched.merged.high]
            for save, output in zip(self.saves, matched.versions, strict=True):
                if output and matched.has_formulas:
                    ends += _surveyed(save, output)
            ranges.append((min(ends), max(ends)))
        return ranges


def tidied(x: float, variable: Variable) -> float:
    """For a number field: a corner or centre of a term if one is near, or x without its noise."""
    shapes = [term.shape for term in variable.terms if isinstance(term.shape, Shape)]
    low, high = span(variable)
    bends = (bend for shape in shapes for bend, _ in shape.bends() if low <= bend <= high)
    nearest = min(bends, key=lambda bend: abs(bend - x), default=math.inf)
    return nearest if abs(nearest - x) <= _NEAR * (high - low) else float(f"{x:.14g}")


def _match(files: list[tuple[_Kind, ...]], name_of: Callable[[_Kind], str]) -> list[Matched[_Kind]]:
    found: dict[str, list[_Kind | None]] = {}
    for side, variables in enumerate(files):
        own = [name_of(variable) for variable in variables]
        for variable, name in zip(variables, own, strict=True):
            free = [n for n, versions in found.items() if not versions[side] and n not in own]
            key = name if name in found else variable_named(name, free) or name
            found.setdefault(key, [None] * len(files))[side] = variable
    return [Matched(name, versions) for name, versions in found.items()]


def _aggregate_xs(output: Output | None) -> Floats | None:
    if output is None or output.is_discrete:
        return None
    if output.samples and output.samples <= _MOST_SAMPLES_DRAWN:
        return np.array(output.grid)
    parts = [np.linspace(output.low, output.high, _AGGREGATE_POINTS)]
    for term in output.terms:
        assert isinstance(term.shape, Shape)
        if term.shape.is_curve:  # so that a narrow one is not missed
            parts += [x + scale * np.linspace(-3, 3, 13) for x, scale in term.shape.bends()]
        else:
            xs, _ = outline(term, output.low, output.high)
            parts.append(xs)
    return np.unique(np.clip(np.concatenate(parts), output.low, output.high))


def _surveyed(save: Save, output: Output) -> list[float]:
    draw = np.random.default_rng(0)
    inputs = {v.name: draw.uniform(*span(v), _SURVEY_POINTS) for v in save.controller.inputs}
    values = save.rules.evaluate(inputs)[output.result_name]
    return [float(value) for value in values[np.isfinite(values)]]
