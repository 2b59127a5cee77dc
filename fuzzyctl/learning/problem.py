"""The rows that rules are fitted to, in the form that the fit works on."""

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.learning.main_effects import MainEffects
from fuzzyctl.learning.partitions import Scale, numeric_scale, text_scale

MOST_INPUTS = 32  # that one search considers
_TAIL = 0.03  # of the output's values at each end, which do not count towards its spread
# An average of several rules reaches an extreme value only if some conclude beyond it.
_MARGIN = 0.25
FARTHEST = 5.0  # spreads from the centre, beyond which a value is likely an outlier
_LEAST_BRIER, _LEAST_SQUARED_ERROR = 0.03, 1e-5


@dataclass(frozen=True, eq=False)
class Dataset:
    """Samples as arrays. Categories and classes are numbered from 0."""

    inputs: Floats  # a row for each input
    output: Floats
    categories: Sequence[int]  # how many each input has; 0 for a numeric one
    classes: int = 0  # 0 for a numeric output

    def __len__(self) -> int:
        return len(self.output)

    def take(self, rows: Ints) -> "Dataset":
        return dataclasses.replace(self, inputs=self.inputs[:, rows], output=self.output[rows])


@dataclass(frozen=True, eq=False)
class Target:
    """What the rules' weighted average should equal.

    For a numeric output, that is its standardised value. For classes it has a *component* for each,
    1 for the right class and 0 for the others, so the average is each class's share of the votes.
    """

    classes: int
    conclusions: Floats  # a row for each that a new rule is tried with
    least_noise: float  # a mean squared error below which a closer fit is worth little
    centre: float = 0.0
    spread: float = 1.0
    bounds: tuple[float, float] = (0.0, 1.0)  # of a conclusion

    def encode(self, output: Floats) -> Floats:
        """A row for each component."""
        if self.classes:
            return np.ascontiguousarray(self.conclusions[output.astype(int)].T)
        return (output[None] - self.centre) / self.spread

    def as_error(self, loss: float) -> float:
        """A mean loss in the unit of the output, or for classes as a Brier score."""
        return loss if self.classes else self.spread * math.sqrt(loss)

    def nearest_class(self, conclusion: Floats) -> int:
        return int(np.square(self.conclusions - conclusion).sum(axis=1).argmin())


def usual_values(output: Floats) -> Floats:
    """With the extremes pulled in: at least one at each end, unless there are very few rows."""
    ordered, tail = np.sort(output), round(_TAIL * len(output)) or int(len(output) >= 8)
    return np.clip(output, ordered[tail], ordered[-1 - tail])


def target_of(data: Dataset) -> Target:
    if data.classes:
        indicators = np.eye(data.classes)  # of two classes, one component says it all
        return Target(
            data.classes, indicators[:, 1:] if data.classes == 2 else indicators, _LEAST_BRIER
        )
    usual = usual_values(data.output)
    usual = usual if np.ptp(usual) else data.output
    size = float(np.ptp(usual)) or 1.0
    centre, spread = float(usual.mean()), size * float(np.std(usual / size)) or 1.0
    least, most = data.output.min(), data.output.max()
    # A quantity that never changes sign gets no conclusion of the other sign.
    low = max(least - _MARGIN * size, 0 if least >= 0 else -np.inf)
    high = min(most + _MARGIN * size, 0 if most <= 0 else np.inf)
    inner = np.linspace(usual.min(), usual.max(), 5)[1:-1]
    values = (np.array([low, *inner, high]) - centre) / spread
    trials = values.clip(-FARTHEST, FARTHEST)[:, None]
    return Target(0, trials, _LEAST_SQUARED_ERROR, centre, spread, bounds=(values[0], values[-1]))


@dataclass(frozen=True, eq=False)
class Problem:
    values: Floats  # a row for each input
    targets: Floats  # a row for each component
    scales: Sequence[Scale]
    target: Target

    def __len__(self) -> int:
        return int(self.targets.shape[1])

    def on(self, data: Dataset) -> "Problem":
        """Other rows, on the same scales."""
        values = [scale.values(row) for scale, row in zip(self.scales, data.inputs, strict=True)]
        return Problem(np.array(values), self.target.encode(data.output), self.scales, self.target)


def problem_of(data: Dataset, target: Target) -> Problem:
    """Only with many inputs or categories does the output have a say in the scales."""
    targets, count = target.encode(data.output), len(data.inputs)
    effects = MainEffects(data.inputs, data.categories, targets.clip(-FARTHEST, FARTHEST))
    kept = effects.choose(MOST_INPUTS) if count > MOST_INPUTS else range(count)
    if any(data.categories):
        effects.backfit(kept)
    scales = [Scale()] * count
    for input in kept:
        column, categories = data.inputs[input], data.categories[input]
        if categories:
            scales[input] = text_scale(column, categories, effects.partial_residuals(input))
        else:
            scales[input] = numeric_scale(column, steep=bool(data.classes))
    return Problem(data.inputs, targets, scales, target).on(data)
