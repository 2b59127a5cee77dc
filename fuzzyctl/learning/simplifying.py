"""Makes a fit easier to read, at almost no loss: fewer terms, and round numbers."""

import dataclasses
import math
from collections.abc import Callable, Iterable

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.learning.fitting import Fit, improve, losses, start_fit
from fuzzyctl.learning.model import Clause, Model, infer

NAMED_CONCLUSIONS = 9
# How far the loss may grow, as a ratio: in each kind of step, and to get few enough conclusions.
_HARMLESS, _ACCEPTABLE = 1.005, 1.05
_PER_CONCLUSION = 1.0  # rows' worth of loss that dropping a useless parameter costs
_HOPELESS = 3.0  # a ratio of losses that refitting will not make up
_TRIAL_STEPS = 6
_MOST_DIGITS = 16
_NARROW = 0.15  # a plateau under this share of both its ramps may become a peak


def simplified(fit: Fit) -> Fit:
    fit = _merge_terms(_drop_negations(fit))
    if not fit.problem.target.classes:
        fit = _share_conclusions(fit)
    return _round_corners(fit)


def _drop_negations(fit: Fit) -> Fit:
    """A rule for "NOT medium" may really mean "low", where a second one undoes it for "high"."""
    for rule in range(len(fit.model)):
        for clause in (clause for clause in fit.model.premises[rule] if clause.negated):
            starts = [start_fit(fit.problem, model) for model in _affirmed(fit, rule, clause)]
            if starts:
                trial = improve(min(starts, key=lambda start: start.cost), _TRIAL_STEPS)
                fit = min(fit, trial, key=lambda either: either.cost)
    return fit


def _affirmed(fit: Fit, rule: int, negated: Clause) -> Iterable[Model]:
    """The model with each other term of the input in place of a negated clause."""
    model, scales = fit.model, fit.problem.scales
    for term in range(model.terms(negated.input, scales)):
        premise = tuple(Clause(c.input, term) if c == negated else c for c in model.premises[rule])
        premises = (*model.premises[:rule], premise, *model.premises[rule + 1 :])
        changed = dataclasses.replace(model, premises=premises)
        if term != negated.term and premise not in model.premises and changed.covers(scales):
            yield changed


def _merge_terms(fit: Fit) -> Fit:
    """Undo the splits that later rules have made needless."""
    scales = fit.problem.scales
    for input in (input for input in fit.model.inputs if scales[input].groups is None):
        for term in reversed(range(fit.model.terms(input, scales) - 1)):
            if fit.model.terms(input, scales) == 2:
                break
            if not (merged := fit.model.with_merge(input, term, scales)).covers(scales):
                continue
            trial = start_fit(fit.problem, merged)
            if (
                trial.noise < _HOPELESS * fit.noise
                and (trial := improve(trial, _TRIAL_STEPS)).cost < fit.cost
            ):
                fit = trial
    return fit


def _share_conclusions(fit: Fit) -> Fit:
    """Merge the two neighbouring conclusions that the rows tell apart least, again and again."""
    fit = start_fit(fit.problem, fit.model, shared=True)
    first_noise, first_count = fit.noise, len(fit.model)
    while (count := len(np.unique(fit.model.conclusions))) > 2:
        merged = improve(_merge_closest(fit))
        by_chance = math.exp(_PER_CONCLUSION * (first_count - count + 1) / len(fit.problem))
        allowed = max(by_chance, _ACCEPTABLE if count > NAMED_CONCLUSIONS else _HARMLESS)
        if merged.noise > first_noise * allowed:
            break
        fit = start_fit(merged.problem, merged.model, shared=True)
    return fit


def _merge_closest(fit: Fit) -> Fit:
    assert fit.parameters.conclusion_of is not None
    places = np.unique(fit.parameters.conclusion_of)
    lower, upper = places[:-1], places[1:]
    covariance = np.linalg.inv(fit.hessian)
    # How all parameters follow when the gap between two conclusions changes.
    responses = covariance[upper] - covariance[lower]
    pairs = np.arange(len(lower))
    gaps = fit.vector[upper] - fit.vector[lower]
    variances = responses[pairs, upper] - responses[pairs, lower]
    pair = int((np.square(gaps) / variances).argmin())
    low, high = fit.vector[[lower[pair], upper[pair]]]
    value = np.clip(low - responses[pair, lower[pair]] * gaps[pair] / variances[pair], low, high)
    conclusions = np.where(
        np.isin(fit.model.conclusions, [low, high]), value, fit.model.conclusions
    )
    return start_fit(fit.problem, dataclasses.replace(fit.model, conclusions=conclusions), True)


def _round_corners(fit: Fit) -> Fit:
    """Input by input, as coarsely as is harmless. The other numbers then make up for it."""
    for input in fit.model.inputs:
        corners = fit.model.corners(input, fit.problem.scales)
        if fit.problem.scales[input].is_fixed(fit.model.widths_of(input, fit.problem.scales)):
            continue
        allowed = fit.noise * _HARMLESS ** (2 / len(fit.model.inputs))
        for rounded in _roundings(corners):
            scales = list(fit.problem.scales)
            scales[input] = dataclasses.replace(scales[input], frozen=rounded)
            problem = dataclasses.replace(fit.problem, scales=scales)
            if (trial := start_fit(problem, fit.model, shared=True)).noise <= allowed:
                fit = trial
                break
    return improve(fit)


def _roundings(corners: Floats) -> Iterable[Floats]:
    """Ever finer. Each corner is rounded on the scale of its ramp."""
    lengths = corners[1::2] - corners[::2]
    peaked, peak_lengths = corners.copy(), np.repeat(lengths, 2)
    for ramp in range(1, len(lengths)):
        plateau, shorter = slice(2 * ramp - 1, 2 * ramp + 1), min(lengths[ramp - 1 : ramp + 1])
        if np.ptp(corners[plateau]) < _NARROW * shorter:
            peaked[plateau], peak_lengths[plateau] = corners[plateau].mean(), shorter
    for digits in range(1, _MOST_DIGITS):
        for values, sizes in ((peaked, peak_lengths), (corners, np.repeat(lengths, 2))):
            rounded = np.array(
                [round_to(x, size, digits) for x, size in zip(values, sizes, strict=True)]
            )
            if (np.diff(rounded) >= 0).all() and (rounded[1::2] > rounded[::2]).all():
                yield rounded


def round_to(value: float, size: float, digits: int) -> float:
    """At the decimal place where `size` would keep about this many digits."""
    if size <= 0:
        return float(value)
    return round(float(value), digits - math.ceil(math.log10(size / 3))) + 0.0  # no minus zero


def rounded_numbers(fit: Fit) -> tuple[Floats, Floats]:
    """Each rule's weight, of at most 1, and its conclusion: a value of the output, or a class."""
    model, target = fit.model, fit.problem.target
    weights = np.exp(model.log_weights - model.log_weights.max())

    allowed_each = _HARMLESS ** (2 / len(model))

    def noise(changed: Model) -> float:
        return float(losses(infer(fit.problem, changed).residuals).mean()) + target.least_noise

    def coarsest(
        values: Floats, rounding: Callable[[float, int], float], change: Callable[[Floats], Model]
    ) -> Floats:
        """One value after another. Equal ones stay equal."""
        reached = noise(change(values))
        for value in np.unique(values).tolist():
            allowed = reached * allowed_each
            for digits in range(1, _MOST_DIGITS):
                rounded = np.where(values == value, rounding(value, digits), values)
                if (reached := noise(change(rounded))) <= allowed:
                    break
            values = rounded
        return values

    weights = coarsest(
        weights,
        lambda weight, digits: float(f"{weight:.{digits}g}"),
        lambda rounded: dataclasses.replace(model, log_weights=np.log(rounded)),
    )
    if target.classes:
        return weights, np.array([target.nearest_class(c) for c in model.conclusions], float)
    model = dataclasses.replace(model, log_weights=np.log(weights))
    return weights, coarsest(
        target.centre + target.spread * model.conclusions.ravel(),
        lambda value, digits: round_to(value, target.spread, digits),
        lambda rounded: dataclasses.replace(model, conclusions=target.encode(rounded).T),
    )
