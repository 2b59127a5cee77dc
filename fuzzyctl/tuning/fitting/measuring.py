"""The errors of two rule files on the test rows, as `evaluate` gives their outputs."""

from dataclasses import dataclass

import numpy as np

from fuzzyctl.arrays import Floats
from fuzzyctl.language.loading import RuleFile
from fuzzyctl.samples.metrics import Errors, errors
from fuzzyctl.samples.splitting import Split
from fuzzyctl.tuning.objectives.interface import Scores
from fuzzyctl.tuning.study.holdout import Holdout, compare


@dataclass(frozen=True)
class RowCounts:
    """Of a table of samples. The incomplete ones were left out."""

    training: int
    validation: int
    test: int
    incomplete: int


@dataclass(frozen=True)
class OutputErrors:
    """Of one output on the test rows, before and after.

    A row is uncovered if no rule fires and there is no default. It counts as if the mean of the
    training rows had been predicted.
    """

    name: str
    start: Errors
    tuned: Errors
    start_uncovered: int
    tuned_uncovered: int


@dataclass(frozen=True, eq=False)
class Measured:
    errors: OutputErrors
    actual: Floats
    start: Floats
    tuned: Floats

    @property
    def summary(self) -> str:
        found = self.errors
        change = f"{found.tuned.rmse:.4g} (was {found.start.rmse:.4g})"
        return f"{found.name}, RMSE on {len(self.actual)} unseen rows: {change}"


def measure(start: RuleFile, tuned: RuleFile, split: Split) -> list[Measured]:
    outputs, measured = [rules.evaluate(split.test.inputs) for rules in (start, tuned)], []
    for name, actual in split.test.outputs.items():
        predicted = np.array([found[name] for found in outputs])
        is_covered = np.isfinite(predicted)
        before, after = np.where(is_covered, predicted, split.training.outputs[name].mean())
        uncovered = (~is_covered).sum(axis=1).tolist()
        found = OutputErrors(name, errors(actual, before), errors(actual, after), *uncovered)
        measured.append(Measured(found, actual, before, after))
    return measured


def holdout_of(measured: list[Measured]) -> Holdout:
    """Each output is a case, each row a run, and its squared error the fitness."""
    scores = []
    for output in measured:
        misses = np.array([output.start, output.tuned]) - output.actual
        relative = (misses / (max(output.errors.start.rmse, output.errors.tuned.rmse) or 1.0)) ** 2
        with np.errstate(over="ignore"):
            scores.append(Scores(misses**2, np.ones_like(misses), relative, relative))
    return compare([output.errors.name for output in measured], scores)[0]
