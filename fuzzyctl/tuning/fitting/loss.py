"""How badly a candidate fits the samples, and how that changes with its numbers.

The loss is a deviance: the number of rows times the logarithm of the mean squared error, summed
over the outputs. So no output's unit matters, and a number that is fitted to noise gains about 1.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.fuzzy.controller import Defuzzifier, Output
from fuzzyctl.fuzzy.shapes import Kind, Shape
from fuzzyctl.samples.reading import Samples
from fuzzyctl.tuning.fitting.constraints import Constraints, constraints, span_of
from fuzzyctl.tuning.fitting.model import Candidate, Group, Model, Number
from fuzzyctl.tuning.fitting.outlines import Role
from fuzzyctl.tuning.fitting.predicting import StagedPredictor, predictor_for
from fuzzyctl.tuning.fitting.quadratic import Quadratic

# Errors are measured in standard deviations of the output.
_EXACT = 1e-4  # an error below this is as good as none
_UNCOVERED = 2.0  # added to the error of the mean, where no rule fires and the output is NaN
_FARTHEST = 1e100
# The prior: how far a number is expected to lie from its start, as a share of its scale.
_USUAL_CHANGE = 0.5
_USUAL_DIFFERENCE = 1.0  # between the changes to two formulas, in standard deviations
_STEP, _STEP_ACROSS_JUMPS = 1e-4, 0.03  # of finite differences, as shares of a number's scale
_CONCLUSION = 1.5  # a changed one counts as so many numbers, as it is the best of several terms


class Loss:
    def __init__(self, model: Model, samples: Samples, most_rows: int | None = None) -> None:
        """Rows beyond `most_rows` make numbers more exact, but no smaller gain worth having."""
        self.model, self.samples, self.outputs = model, samples, list(samples.outputs)
        self.predict = predictor_for(model, samples.inputs, self.outputs)
        self.rows = min(len(samples), most_rows or len(samples))
        self.actual = np.array(list(samples.outputs.values()))
        self.means = self.actual.mean(axis=1, keepdims=True)
        largest = abs(self.actual).max(axis=1, keepdims=True) + np.finfo(float).tiny
        spreads = (self.actual / largest).std(axis=1, keepdims=True) * largest
        self.spreads = np.where(spreads, spreads, 1.0)
        self.evaluations = 0

    def __call__(self, candidate: Candidate) -> float:
        change = candidate.numbers - self.model.start.numbers
        own = (change[part] @ block @ change[part] for part, block in self._prior)
        return float(self.rows * np.log(self.variances(self.residuals(candidate))).sum() + sum(own))

    def penalised(self, candidate: Candidate, price: float) -> float:
        return self(candidate) + price * self.changes(candidate)

    def changes(self, candidate: Candidate) -> float:
        """How much a reader would have to take in. Corners that have parted count as one more."""
        model, numbers = self.model, candidate.numbers
        parted = sum(np.ptp(numbers[group]) > 0 for group in self._ties)
        conclusions = _CONCLUSION * model.changed_conclusions(candidate)
        return len(model.changed_groups(numbers)) + int(parted) + conclusions

    def residuals(self, candidate: Candidate) -> Floats:
        """Actual less predicted, with a row for each output."""
        self.evaluations += 1
        return self._residuals(self.predict(candidate))

    def variances(self, residuals: Floats) -> Floats:
        variances: Floats = np.mean(residuals**2, axis=1) + _EXACT**2
        return variances

    def quadratic(self, candidate: Candidate, groups: Sequence[Group]) -> Quadratic:
        """The Gauss-Newton model of the loss, over the numbers of these groups."""
        predicted = self.predict(candidate)
        residuals = self._residuals(predicted)
        weights = np.sqrt(self.rows / len(self.samples) / self.variances(residuals))[:, None]
        slopes = np.zeros((len(groups), residuals.size))
        for row, found in zip(slopes, self._slopes(candidate, predicted, groups), strict=True):
            row[:] = (np.where(np.isfinite(found), found, 0.0) / self.spreads * weights).ravel()
        members = np.zeros((len(groups), len(self.model.numbers)))
        for row, group in zip(members, groups, strict=True):
            row[group] = 1.0
        hessian, gradient = slopes @ slopes.T, -slopes @ (residuals * weights).ravel()
        change = candidate.numbers - self.model.start.numbers
        for part, block in self._prior:
            if (own := np.flatnonzero(members[:, part].any(axis=1))).size:
                pulled = members[own, part] @ block
                hessian[np.ix_(own, own)] += pulled @ members[own, part].T
                gradient[own] += pulled @ change[part]
        return Quadratic(candidate.numbers, groups, hessian, gradient, self.constraints)

    def is_linear(self, number: Number) -> bool:
        return number.role is Role.COEFFICIENT and self._factor(number) is not None

    @cached_property
    def constraints(self) -> Constraints:
        return constraints(self.model)

    @cached_property
    def scales(self) -> Floats:
        """For each number, the size of a large change."""
        return np.array([self._scale(number) for number in self.model.numbers])

    def _scale(self, number: Number) -> float:
        if number.role is Role.PLACE:
            return span_of(self.model, self.model.variables[number.variable])
        is_relative = number.role is not Role.WEIGHT and number.start
        return abs(number.start) if is_relative else 1.0

    def _residuals(self, predicted: Floats) -> Floats:
        with np.errstate(over="ignore"):
            residuals = (self.actual - predicted) / self.spreads
        if not (is_covered := np.isfinite(predicted)).all():
            instead = abs(self.actual - self.means) / self.spreads + _UNCOVERED
            residuals = np.where(is_covered, residuals, instead)
        clipped: Floats = np.clip(residuals, -_FARTHEST, _FARTHEST)
        return clipped

    def _slopes(
        self, candidate: Candidate, predicted: Floats, groups: Sequence[Group]
    ) -> Iterator[Floats]:
        """Exact for the constants and factors of a weighted average; else finite differences."""
        shares: dict[str, dict[str, Floats] | None] = {}
        for group in groups:
            number = self.model.numbers[group[0]]
            name, factor = number.variable, self._factor(number)
            if factor is not None and name not in shares:
                staged = self.predict if isinstance(self.predict, StagedPredictor) else None
                shares[name] = staged.shares(candidate, name) if staged else None
            if factor is not None and (own := shares[name]):
                slopes = np.zeros_like(predicted)
                share = sum(own[self.model.numbers[at].term] for at in group)
                slopes[self.outputs.index(name)] = np.where(
                    self._is_held(name, predicted), 0, share * factor
                )
                yield slopes
            else:
                yield self._difference(candidate, predicted, group)

    def _is_held(self, name: str, predicted: Floats) -> Floats:
        """Where an output that is locked to its range has reached an end of it."""
        output, row = self.model.variables[name], predicted[self.outputs.index(name)]
        is_held: Floats = output.clamped & ((row <= output.low) | (row >= output.high))
        return is_held

    def _factor(self, number: Number) -> Floats | float | None:
        """What the number is multiplied by in its term's value, if it is linear in that."""
        if number.variable not in self.outputs:
            return None
        formula = self.model.formulas.get((number.variable, number.term))
        if formula is None:
            output = self.model.variables[number.variable]
            return 1.0 if isinstance(output, Output) and output.is_crisp else None
        if formula.inputs is None:
            return None
        names = formula.inputs[number.place :]
        return self._input(names[0]) if names else 1.0

    def _input(self, name: str) -> Floats:
        variable, values = self.model.variables[name], self.samples.inputs[name]
        return np.clip(values, variable.low, variable.high) if variable.clamped else values

    def _difference(self, candidate: Candidate, predicted: Floats, group: Group) -> Floats:
        """A wide, central one where the output moves in jumps, which a narrow one would miss."""
        step = self.scales[group[0]] * (_STEP_ACROSS_JUMPS if self.has_jumps else _STEP)

        def moved(by: float) -> Floats:
            numbers = candidate.numbers.copy()
            numbers[group] += by
            self.evaluations += 1
            return self.predict(candidate.at(numbers))

        if self.model.numbers[group[0]].role is Role.WEIGHT:  # most start at their upper limit
            step = -step
        elif self.has_jumps:
            across: Floats = (moved(step / 2) - moved(-step / 2)) / step
            return across
        difference = moved(step) - predicted
        is_jump = abs(difference) > self.spreads * (np.inf if self.has_jumps else 0.1)
        slopes: Floats = np.where(is_jump, 0.0, difference / step)
        return slopes

    @cached_property
    def has_jumps(self) -> bool:
        start = self.model.controller
        shapes = [term.shape for variable in start.inputs for term in variable.terms]
        return any(isinstance(s, Shape) and s.kind == Kind.RECTANGLE for s in shapes) or any(
            output.method > Defuzzifier.BISECTOR
            or (output.method == Defuzzifier.BISECTOR and output.is_discrete)
            for output in start.outputs
            if output.name in self.outputs
        )

    @cached_property
    def _ties(self) -> list[Group]:
        return [group for group in self.model.groups(self.model.start.numbers) if group[1:]]

    @cached_property
    def _prior(self) -> list[tuple[slice, Floats]]:
        """A weak pull toward the start, which holds the numbers that the samples say nothing of."""
        model, blocks = self.model, []
        for name, part in model.of_variable.items():
            if name in model.freedom.unordered and name in self.outputs:
                blocks.append((part, self._prior_of_values(name)))
            else:
                blocks.append((part, np.diag((_USUAL_CHANGE * self.scales[part]) ** -2.0)))
        for first in range(model.of_weights.start, len(model.numbers), 100):
            part = slice(first, first + 100)
            blocks.append((part, np.diag((_USUAL_CHANGE * self.scales[part]) ** -2.0)))
        return blocks

    def _prior_of_values(self, name: str) -> Floats:
        """Formulas may change freely together, but each only so far from the others.

        A formula's change is measured over all samples, so a rule that fires on few of them cannot
        fit those with a steep slope.
        """
        model, row = self.model, self.outputs.index(name)
        part, terms = model.of_variable[name], model.variables[name].terms
        numbers, factors = model.numbers[part], list(map(self._factor, model.numbers[part]))
        ones = np.ones(len(self.samples))
        columns = np.array([ones * (0.0 if factor is None else factor) for factor in factors])
        columns = columns.reshape(len(numbers), len(ones)) / (_USUAL_DIFFERENCE * self.spreads[row])
        products = columns @ columns.T / len(ones)
        owners = np.array([number.term for number in numbers])
        start_error = self.variances(self._residuals(self.predict(model.start)))[row]
        together = len(terms) + _USUAL_DIFFERENCE**2 / (1.0 + 4.0 * start_error)
        block = products * ((owners[:, None] == owners) - 1.0 / together)
        # Inputs that are constant or copies of others would leave it singular.
        alone = np.where(products.diagonal(), 1e-9 * products.diagonal(), self.scales[part] ** -2.0)
        prior: Floats = block + np.diag(alone)
        return prior
