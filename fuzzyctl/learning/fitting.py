"""Fits the numbers of given rules by the Levenberg-Marquardt method.

The *cost* of a fit is n log(mean loss) plus penalties: twice a negative log posterior whose noise
is unknown. So the penalties steady a fit to noisy rows, and fade where the rules fit closely.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fuzzyctl.arrays import Floats, Ints
from fuzzyctl.learning.model import Inference, Model, Premise, Wiring
from fuzzyctl.learning.partitions import even_widths, least_widths, term_count
from fuzzyctl.learning.problem import Problem

# What each part of a rule set must gain to be worth reading. A term counts from an input's second.
_CLAUSE_COST, _NOT_COST, INPUT_COST, TERM_COST = 3.0, 2.0, 4.0, 4.0
# The standard deviations of the priors.
_LOG_WEIGHT_SD, _CONCLUSION_SD, _WIDTH_SD = 1.0, 1.2, 0.15
_LOG_WEIGHT_LIMIT = 3.45  # so weights are at most 1,000 times apart
# A conclusion's prior is centred on this multiple of the mean of its rule's rows, so that it reads
# true. The multiple is above 1 because averaging with other rules draws it back.
_EXAGGERATION = 2.0
OUTLIER = 1.5  # a residual, in spreads of the output
_FIRST_DAMPING, _RETRIES = 0.003, 4


def losses(residuals: Floats) -> Floats:
    """Huber's loss of each row: the squared error, but growing only linearly for an outlier."""
    sizes = np.abs(residuals)
    capped = np.minimum(sizes, OUTLIER)
    loss: Floats = (capped * (2 * sizes - capped)).sum(axis=0)
    return loss


def premise_cost(premise: Premise) -> float:
    return sum(_CLAUSE_COST + _NOT_COST * clause.negated for clause in premise)


def _local_means(wiring: Wiring, model: Model, owners: Ints) -> Floats:
    """The mean target where the rules of each owner fire."""
    strengths = Inference(wiring, model).strengths
    sums = strengths @ wiring.problem.targets[0]
    return np.bincount(owners, sums) / np.maximum(np.bincount(owners, strengths.sum(axis=1)), 1e-9)


class _Block(NamedTuple):
    """Parameters of one kind."""

    start: Floats
    usual: Floats | float
    sd: Floats | float
    low: Floats | float
    high: float


class Parameters:
    """The free numbers of a model as one vector: log weights, conclusions, and then widths.

    With `shared`, rules that have the same conclusion keep one between them.
    """

    def __init__(self, wiring: Wiring, model: Model, shared: bool = False) -> None:
        problem = wiring.problem
        self.wiring, self.model, self.scales = wiring, model, problem.scales
        limit = _LOG_WEIGHT_LIMIT
        blocks = [_Block(model.log_weights, 0.0, _LOG_WEIGHT_SD, -limit, limit)]
        self.conclusion_of: Ints | None = None  # each rule's place in the vector
        if not problem.target.classes:
            values, owners = model.conclusions.ravel(), np.arange(len(model))
            if shared:
                values, owners = np.unique(values, return_inverse=True)
            self.conclusion_of = len(model) + owners
            means = _local_means(wiring, model, owners)
            sds = _CONCLUSION_SD * np.maximum(np.abs(means), 1.0)
            blocks.append(_Block(values, _EXAGGERATION * means, sds, *problem.target.bounds))
        self.widths_of: dict[int, slice] = {}
        for input in model.inputs:
            widths = model.widths_of(input, self.scales)
            if not self.scales[input].is_fixed(widths):
                first, terms = sum(len(block.start) for block in blocks), term_count(widths)
                self.widths_of[input] = slice(first, first + len(widths))
                even = even_widths(terms, self.scales[input].steep)
                blocks.append(_Block(widths, even, _WIDTH_SD, least_widths(terms), 2))
        columns = np.empty((len(_Block._fields), sum(len(block.start) for block in blocks)))
        end = 0
        for block in blocks:
            place = slice(end, end := end + len(block.start))
            for column, part in zip(columns, block, strict=True):
                column[place] = part
        self.start, self.usual, sd, self.low, self.high = columns
        self.precision = sd**-2.0

    def of_rule(self, rule: int) -> list[int]:
        return [rule] if self.conclusion_of is None else [rule, self.conclusion_of[rule]]

    def model_at(self, vector: Floats) -> Model:
        model, places = self.model, self.conclusion_of
        conclusions = model.conclusions if places is None else vector[places, None]
        widths = {input: vector[place] for input, place in self.widths_of.items()}
        return Model(model.premises, conclusions, vector[: len(model)], {**model.widths, **widths})

    def jacobian(self, inference: Inference) -> Floats:
        """The derivatives of the prediction: by parameter, component and row."""
        jacobian = np.zeros((len(self.start), *inference.predictions.shape))
        by_component, by_strengths = jacobian.transpose(1, 0, 2), inference.by_strengths()
        by_component[:, : len(self.model)] = by_strengths * inference.strengths
        if self.conclusion_of is not None:
            shares = inference.strengths / inference.total
            for place, share in zip(self.conclusion_of, shares, strict=True):
                jacobian[place] += share
        by_corners = inference.by_corners(by_strengths)
        for input, place in self.widths_of.items():
            slopes = self.scales[input].corner_slopes(inference.model.widths[input])
            first = 2 * inference.wiring.first_ramp[input]
            by_component[:, place] = slopes.T @ by_corners[:, first : first + len(slopes)]
        return jacobian


class Fit:
    """A model with its cost, and the linear problem for a step from it."""

    def __init__(self, parameters: Parameters, vector: Floats) -> None:
        wiring = parameters.wiring
        self.problem, self.parameters = wiring.problem, parameters
        self.vector = vector.clip(parameters.low, parameters.high)
        self.model = parameters.model_at(self.vector)
        self.inference = Inference(wiring, self.model)
        self.loss = float(losses(self.inference.residuals).mean())
        self.noise = self.loss + self.problem.target.least_noise
        self.cost = (
            len(self.problem) * math.log(self.noise)
            + float(parameters.precision @ np.square(self.vector - parameters.usual))
            + sum(map(premise_cost, self.model.premises))
            + INPUT_COST * len(wiring.inputs)
            + TERM_COST * len(wiring.values)
        )

    @cached_property
    def row_scales(self) -> Floats:
        """Make squared residuals stand for the cost: Huber's weights, over the noise."""
        sizes = np.maximum(np.abs(self.inference.residuals), OUTLIER)
        scales: Floats = np.sqrt(OUTLIER / sizes / self.noise)
        return scales

    @cached_property
    def jacobian(self) -> Floats:
        """A row for each parameter, and a column for each scaled residual."""
        scaled = self.parameters.jacobian(self.inference)
        scaled *= self.row_scales
        return scaled.reshape(len(self.vector), -1)

    @cached_property
    def hessian(self) -> Floats:
        hessian: Floats = self.jacobian @ self.jacobian.T + np.diag(self.parameters.precision)
        return hessian

    @cached_property
    def prior_descent(self) -> Floats:
        descent: Floats = self.parameters.precision * (self.parameters.usual - self.vector)
        return descent

    @cached_property
    def descent(self) -> Floats:
        """Half the negative gradient of the cost."""
        residuals = (self.inference.residuals * self.row_scales).ravel()
        descent: Floats = self.jacobian @ residuals + self.prior_descent
        return descent

    @cached_property
    def free(self) -> Ints:
        """The parameters that no bound holds."""
        limits = np.where(self.descent < 0, self.parameters.low, self.parameters.high)
        return np.flatnonzero(self.vector != limits)

    def stepped(self, damping: float) -> "Fit":
        hessian = self.hessian[self.free][:, self.free]
        hessian += np.diag(damping * hessian.diagonal())
        vector = self.vector.copy()
        vector[self.free] += np.linalg.solve(hessian, self.descent[self.free])
        return Fit(self.parameters, vector)


def start_fit(problem: Problem, model: Model, shared: bool = False) -> Fit:
    parameters = Parameters(Wiring(problem, model), model, shared)
    return Fit(parameters, parameters.start)


def improve(fit: Fit, steps: int = 10) -> Fit:
    """Stops early once a step gains little: half a unit of cost, or a thousandth of the loss."""
    damping, negligible = _FIRST_DAMPING, max(0.5, 1e-3 * len(fit.problem))
    for _ in range(steps):
        for _ in range(_RETRIES):
            if (trial := fit.stepped(damping)).cost < fit.cost:
                break
            damping *= 10
        else:
            return fit
        gain, fit, damping = fit.cost - trial.cost, trial, damping / 5
        if gain < negligible:
            break
    return fit
