"""The report of `fuzzyctl tune`."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from fuzzyctl.language.loading import RuleFile
from fuzzyctl.report import tuning as wording
from fuzzyctl.report.figures.canvas import COLUMN
from fuzzyctl.report.figures.convergence import BOX, draw_spread, is_flat
from fuzzyctl.report.figures.history import draw_history
from fuzzyctl.report.pages import markup
from fuzzyctl.report.pages.controller import left_out, moved_terms, rule_tables
from fuzzyctl.report.pages.markup import Html, figure, section, tag
from fuzzyctl.report.pages.page import how_to_repeat, page
from fuzzyctl.tuning.space.adding import without_spare_terms
from fuzzyctl.tuning.study.changes import changes
from fuzzyctl.tuning.study.running import Finished

_MOST_CASES = 16
_SPREAD = COLUMN[0], 1.6
_SAMPLERS = {"cmaes": "CMA-ES", "tpe": "TPE"}
_SAME = 1e-8  # relative
_NOT_WRITTEN = "What follows is the study's winner. It was not written, as it did not prove better."


def tuning_page(finished: Finished, command: str) -> str:
    study, holdout = finished.study, finished.holdout
    before, after = (
        without_spare_terms(rules, study.added) for rules in (study.space.origin, finished.winner)
    )
    where = study.cases[0].name if len(study.cases) == 1 else f"{len(study.cases)} problems"
    added = 'Where your file lacked a variable, "before" shows rules that change nothing.'
    words = wording.WORDINGS[study.objective.kind]
    spreads = list(_spreads(finished))
    return page(
        f'Tuning "{study.start.name}" for {where}',
        markup.answer(wording.conclusion(holdout, finished.improved, study.objective.kind)),
        *map(markup.warning, wording.remarks(finished)),
        section(
            "On unseen seeds",
            markup.table(words.headers, map(words.row, holdout.cases), stacked=True),
            markup.note(wording.legend(finished)),
            markup.columns(*spreads),
            markup.note(BOX) if spreads else "",
            left_out(len(study.cases) - _MOST_CASES, "problems' charts"),
        ),
        section(
            "What changed",
            "" if finished.improved else markup.warning(_NOT_WRITTEN),
            markup.note(added) if study.added else "",
            *before_and_after(before, after, changes(study, finished.winner), finished.rules),
        ),
        section("The study", markup.columns(_history(finished), _settings(finished))),
        how_to_repeat(command, finished.seed, "optuna", "cmaes", "scipy"),
    )


def before_and_after(
    before: RuleFile, after: RuleFile, lines: list[str], written: RuleFile
) -> list[Html]:
    return [
        markup.bullets(lines or ["Nothing."]),
        moved_terms(after, before),
        tag("h3", "Rules"),
        rule_tables(after, before),
        markup.folded("The resulting file", markup.verbatim(written.text)),
    ]


def _spreads(finished: Finished) -> Iterator[Html]:
    """Where the runs all end alike, only their effort is worth a picture."""
    names = "start", "tuned" if finished.improved else "winner"
    cases = list(zip(finished.study.cases, finished.unseen, strict=True))[:_MOST_CASES]
    kind = finished.study.objective.kind
    quantity, counts_effort = wording.WORDINGS[kind].quantity, kind == "search"
    for case, scores in cases:
        differ = not np.allclose(scores.fitness, scores.fitness[0, 0], _SAME, 0.0)
        if differ and np.isfinite(scores.fitness).any():
            samples = dict(zip(names, scores.fitness, strict=True))
            draw = partial(draw_spread, samples=samples, quantity=quantity, if_empty="no result")
            yield figure(draw, f"{case.name}: where the runs ended.", _SPREAD)
        if counts_effort and (not differ or len(cases) == 1) and not is_flat(scores.effort):
            samples = dict(zip(names, scores.effort, strict=True))
            draw = partial(draw_spread, samples=samples, quantity="evaluations")
            caption = "evaluations until a run reached the median fitness, or ended."
            yield figure(draw, f"{case.name}: {caption}", _SPREAD)


def _history(finished: Finished) -> str:
    if not any(batch.any() for batch in finished.history):
        return ""
    return figure(
        partial(draw_history, batches=finished.history),
        "A trial is one candidate rule file. Its score is its difference from the start file on "
        "the same seeds, in standard deviations.",
    )


def _settings(finished: Finished) -> Html:
    study = finished.study
    runs = sum(study.runs_of(case, study.runs) for case in study.cases)
    facts = [
        ("Start file", study.start.name),
        *[("Added signals and controls", ", ".join(study.added))] * bool(study.added),
        ("Tuned parameters", str(len(study.space.names))),
        ("Sampler", _SAMPLERS.get(study.sampler, study.sampler)),
        ("Trials", f"{study.trials}, in batches of {study.batch} that share their seeds"),
        ("Runs for each trial", str(runs)),
    ]
    return tag("div", markup.facts(facts))
