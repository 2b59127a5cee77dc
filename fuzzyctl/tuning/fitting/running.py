"""A fit from start to end: search on the training rows, choose on the validation rows, and test."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

import numpy as np

from fuzzyctl.fuzzy.controller import Defuzzifier, Output
from fuzzyctl.fuzzy.coverage import Coverage
from fuzzyctl.fuzzy.shapes import Kind, Shape
from fuzzyctl.language.loading import RuleFile
from fuzzyctl.samples.reading import Samples
from fuzzyctl.seeds import child_seed
from fuzzyctl.tuning.fitting.choosing import Option, best, explained, simplest_as_good
from fuzzyctl.tuning.fitting.definition import Fit
from fuzzyctl.tuning.fitting.descent import least_squares
from fuzzyctl.tuning.fitting.loss import Loss
from fuzzyctl.tuning.fitting.measuring import Measured, RowCounts, measure
from fuzzyctl.tuning.fitting.model import Model
from fuzzyctl.tuning.fitting.rescaling import rescaled
from fuzzyctl.tuning.fitting.searching import Search
from fuzzyctl.tuning.fitting.simplifying import rounded
from fuzzyctl.tuning.fitting.source import Source
from fuzzyctl.tuning.study.changes import differences, headed
from fuzzyctl.tuning.study.running import Bar, no_bar

# The search sees a random part of a long table. The numbers are then fitted again on more of it.
_LEAST_ROWS, _ROWS_A_PART, _MOST_ROWS = 3000, 20, 50_000
_GRID = 151  # points
_MOST_CELLS = 20_000_000  # rows times rules, or times numbers: what the largest arrays hold


@dataclass(frozen=True, eq=False)
class Fitted:
    fit: Fit
    rules: RuleFile  # the start file, if no fit proved better
    improved: bool
    changes: list[str]
    unexplained: list[str]  # outputs that no fit predicts better than their mean does
    measured: list[Measured]  # on the test rows, by the rules as they are written
    evaluations: int
    interrupted: bool

    @property
    def rows(self) -> RowCounts:
        training, validation, test = map(len, self.fit.split)
        return RowCounts(training, validation, test, self.fit.samples.gaps)


def run_fit(fit: Fit, bar: Bar = no_bar) -> Fitted:
    """After Ctrl-C it ends with the best fit so far."""
    start, fitting = fit.start.rules, _Fitting(fit, bar)
    rules = fitting.rules(fit.samples.codes)
    if _has_new_hole(rules, start):  # possible only under NOT, or an AND that can vanish
        rules = fitting.rules([*fit.samples.codes, *fit.samples.inputs])
    measured = measure(start, rules, fit.split)
    changes = differences(start, rules)
    if improved := rules.text != start.text:
        rows = len(fit.split.training) + len(fit.split.validation)
        how = f"a fit to {rows} rows with seed {fit.seed}"
        lines = [*changes, *(output.summary for output in measured)]
        rules = headed(start, rules, fit.table, how, lines)
    unexplained = [name for name in fit.samples.outputs if name not in fitting.outputs]
    return Fitted(
        fit,
        rules,
        improved,
        changes,
        unexplained,
        measured,
        fitting.evaluations,
        fitting.interrupted,
    )


class _Fitting:
    def __init__(self, fit: Fit, bar: Bar) -> None:
        self._fit, self._bar = fit, bar
        self.outputs = list(fit.samples.outputs)
        self.evaluations, self.interrupted = 0, False

    def rules(self, fixed: Collection[str]) -> RuleFile:
        """An output that is not explained is left as it is, and the others are fitted again."""
        fit = self._fit
        while self.outputs:
            options = list(self._options(fixed))
            means = np.array([fit.split.training.outputs[name].mean() for name in self.outputs])
            found = explained(best(options), means)
            if found == self.outputs:
                return self._finished(simplest_as_good(options))
            self.outputs = found
            if self.interrupted:
                break
        return fit.start.rules

    def _options(self, fixed: Collection[str]) -> Iterator[Option]:
        fit = self._fit
        source = Source(fit.start.rules, fit.frozen, fit.weights, self.outputs, fixed)
        yield from self._searched(source, f"Fitting {fit.name}", 0)
        if moved := rescaled(source, self._part(fit.split.training, _MOST_ROWS)):
            count = sum(
                a != b for a, b in zip(moved.text.split(), source.rules.text.split(), strict=False)
            )
            source = Source(moved, fit.frozen, fit.weights, self.outputs, fixed)
            yield from self._searched(source, "Fitting it with the ranges of the samples", count)

    def _searched(self, source: Source, label: str, earlier_changes: int) -> list[Option]:
        model, split = source.model, self._fit.split
        loss = Loss(_quicker(model), self._part(split.training, _search_rows(model)))
        search = Search(loss)
        try:
            if not self.interrupted:
                with self._bar(label, 1, "") as progress:
                    search.run(progress)
        except KeyboardInterrupt:
            self.interrupted = True
        self.evaluations += loss.evaluations
        validation = Loss(model, self._part(split.validation, _most_rows(model)))
        return [
            Option(source, candidate, validation, earlier_changes + loss.changes(candidate))
            for candidate in (model.start, *search.fits)
        ]

    def _finished(self, option: Option) -> RuleFile:
        """The changes that were chosen, with their numbers fitted on the validation rows too."""
        source, candidate, split = option.source, option.candidate, self._fit.split
        model = source.model
        is_seen = np.isin(self._fit.samples.rows, [*split.training.rows, *split.validation.rows])
        seen = self._fit.samples.take(np.flatnonzero(is_seen))
        try:
            if not self.interrupted:
                with self._bar("Rounding its numbers", 1, ""):
                    loss = Loss(model, self._part(seen, _most_rows(model)), _search_rows(model))
                    candidate = least_squares(
                        loss, candidate, model.changed_groups(candidate.numbers)
                    )
                    return source.rules.with_text(source.text(rounded(loss, candidate)))
        except KeyboardInterrupt:
            self.interrupted = True
        loss = Loss(model, self._part(seen, _search_rows(model)))
        return source.rules.with_text(source.text(rounded(loss, candidate)))

    def _part(self, samples: Samples, most: int) -> Samples:
        """With the outputs that are being fitted, and no more than so many rows."""
        samples = replace(samples, outputs={name: samples.outputs[name] for name in self.outputs})
        if len(samples) <= most:
            return samples
        rng = np.random.default_rng(child_seed(self._fit.seed, 1))
        return samples.take(np.sort(rng.choice(len(samples), most, replace=False)))


def _quicker(model: Model) -> Model:
    """For the search. Curves other than Gaussians need quadrature, which is 50 times as slow."""

    def on_grid(output: Output) -> Output:
        shapes = [term.shape for term in output.terms if isinstance(term.shape, Shape)]
        is_slow = any(shape.kind > Kind.GAUSSIAN for shape in shapes) and not output.is_discrete
        is_smooth = output.method == Defuzzifier.CENTROID and output.samples is None
        return replace(output, samples=_GRID) if is_slow and is_smooth else output

    controller = replace(model.controller, outputs=tuple(map(on_grid, model.controller.outputs)))
    return Model(controller, model.conclusions, model.formulas, model.freedom)


def _search_rows(model: Model) -> int:
    return min(max(_LEAST_ROWS, _ROWS_A_PART * len(model.numbers)), _most_rows(model))


def _most_rows(model: Model) -> int:
    return min(_MOST_ROWS, _MOST_CELLS // (len(model.numbers) * len(model.controller.outputs)))


def _has_new_hole(rules: RuleFile, start: RuleFile) -> bool:
    before, after = Coverage(start.controller), Coverage(rules.controller)
    names = (output.name for output in start.controller.outputs)
    return any(after.uncovered_point(n) and not before.uncovered_point(n) for n in names)
