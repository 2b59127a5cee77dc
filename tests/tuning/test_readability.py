"""Studies whose right answer is known, since a run only compares a table with a wanted one."""

from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
import pytest

from fuzzyctl.execution.tasks import Task
from fuzzyctl.language.loading import rules_from_text, syntax_of
from fuzzyctl.tuning.objectives.interface import Case, Objective, Scores
from fuzzyctl.tuning.space.conclusions import choices
from fuzzyctl.tuning.space.search_space import Space
from fuzzyctl.tuning.space.start import load_start
from fuzzyctl.tuning.study.definition import define_study
from fuzzyctl.tuning.study.running import run_study
from tests.rule_files import THREE, rule_file, table

LEVELS = "TERM L := 0; TERM M := 0.5; TERM H := 1;"
FLAT = rule_file(
    {"x": THREE, "y": THREE},
    {"used": LEVELS, "unused": LEVELS},
    [table(output, "x", "y", "MMM", "MMM", "MMM") for output in ("used", "unused")],
)
PEAKS = (0.0, 0.5, 1.0)


def rows_of(rules, output):
    letters = "".join(c.term or "-" for c in choices(syntax_of(rules)) if c.output == output)
    return [letters[:3], letters[3:6], letters[6:]]


@dataclass(frozen=True, eq=False)
class Misfit(Task):
    seed: int
    wanted: np.ndarray  # NaN where the inputs never go

    def run(self, stop, progress=None):
        x, y = np.meshgrid(PEAKS, PEAKS, indexing="ij")
        found = self.problem.evaluate(x=x, y=y)
        # As in a search, any change to a rule that fires gives other random numbers.
        fired = np.append(found["used"][~np.isnan(self.wanted)], found["unused"])
        noise = np.random.default_rng([self.seed, *np.float32(fired).view(np.uint32)]).normal(
            0, 0.05
        )
        error = np.nansum((np.nan_to_num(found["used"], nan=0.5) - self.wanted) ** 2)
        return SimpleNamespace(error=error + noise, seconds=0.0)


class WantedTable(Objective):
    def __init__(self, wanted):
        self.wanted = np.array(wanted, float)
        self.cases = [Case(name="table", kind="table", facts={}, runs=None)]
        self.case_kinds, self.length_flags, self.output_limits = "tables", (), {}

    def tasks(self, draft, seeds):
        return [Misfit(draft.read(), seed, self.wanted) for own in seeds for seed in own]

    def score(self, results):
        errors = np.array([[result.error for result in row] for row in results])
        return Scores(errors, np.ones_like(errors), errors, errors)

    def summary(self, scores):
        return "nearer"


def tuned_toward(wanted, seed):
    start = load_start(rules_from_text(FLAT, "flat.fcl"))
    settings = {"trials": 240, "batch": 12, "runs": 1, "seed": seed, "freeze": "terms"}
    return run_study(define_study("flat", start, WantedTable(wanted), settings), jobs=1).rules


@pytest.mark.parametrize(
    ("trends", "rows"),
    [
        ({"used level": 0.4}, ["HHH", "HHH", "HHH"]),
        ({"used slope with x": 0.4}, ["LLL", "MMM", "HHH"]),
        ({"used slope with y": -0.4}, ["HML", "HML", "HML"]),
        ({"used slope with x": 0.15, "used slope with y": 0.15}, ["LMM", "MMM", "MMH"]),
    ],
)
def test_a_trend_moves_a_whole_table(trends, rows):
    space = Space(rules_from_text(FLAT, "flat.fcl"))
    assert trends.keys() <= set(space.names)
    rules = space.rules([trends.get(name, 0.0) for name in space.names])
    assert rows_of(rules, "used") == rows
    assert rows_of(rules, "unused") == ["MMM"] * 3


@pytest.mark.parametrize("seed", [1, 2])
def test_a_slope_is_found_and_a_table_that_does_not_matter_stays(seed):
    rules = tuned_toward([[0] * 3, [0.5] * 3, [1] * 3], seed)
    assert rows_of(rules, "used") == ["LLL", "MMM", "HHH"]
    assert rows_of(rules, "unused") == ["MMM"] * 3


def test_a_single_cell_changes_where_it_pays():
    rules = tuned_toward([[0.5] * 3, [0.5, 1, 0.5], [0.5] * 3], seed=1)
    assert rows_of(rules, "used") == ["MMM", "MHM", "MMM"]


def test_a_trend_stops_at_a_row_that_never_fires():
    rules = tuned_toward([[1] * 3, [1] * 3, [np.nan] * 3], seed=1)
    assert rows_of(rules, "used") == ["HHH", "HHH", "MMM"]
