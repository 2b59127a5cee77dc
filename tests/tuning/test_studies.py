"""Whole studies, through `fuzzyctl.tune`."""

import codecs
import re
from collections import defaultdict

import numpy as np
import pytest

import fuzzyctl
from fuzzyctl import InputError
from fuzzyctl.execution.local import Local
from fuzzyctl.language.loading import rules_from_text
from fuzzyctl.search.methods.registry import steered_by
from fuzzyctl.search.monitoring import Monitor
from fuzzyctl.tuning.settings import build_study
from fuzzyctl.tuning.study import pruning
from tests.tuning.studies import BUDGET, FIS, PAPER, STARTS, small_study

OPTIMA = {"paper13": 17960.3661, "paper40": 121451.2925}
SHORT = {"generations": 500, "population": 70}


def gap(rules, system="paper40", runs=20, **budget):
    solution = fuzzyctl.solve(system, rules=rules, runs=runs, seed=99, **{**BUDGET, **budget})
    return np.mean([run.fitness for run in solution.runs]) - OPTIMA[system]


def bowl(x, centre=0.3):
    return ((x - centre) ** 2).sum(axis=0)


@pytest.fixture
def calls(monkeypatch):
    """The runs of each call to the workers, and their outcomes."""
    seen, carry_out = [], Local.run

    def watched(self, runs, progress=None):
        seen.append((runs, carry_out(self, runs, progress)))
        return seen[-1][1]

    monkeypatch.setattr(Local, "run", watched)
    return seen


@pytest.mark.parametrize(
    ("start", "freeze"),
    [
        (re.sub(r"0\.(075|15|225|3)\b", lambda m: f"{float(m[0]) / 10:g}", PAPER), "rules"),
        (
            re.sub(r"(?m)^(    \| \w+ +\|)( \w+ +\|){5}$", r"\1 VL | L  | VL | H  | VH |", PAPER),
            "terms",
        ),
    ],
    ids=["terms misplaced", "table scrambled"],
)
def test_each_half_recovers_a_spoilt_file(start, freeze):
    spoilt = rules_from_text(start, "spoilt.fcl")
    tuned = small_study(spoilt, add=None, freeze=freeze, trials=180, batch=12, runs=2, **SHORT)
    good, bad = gap("paper", **SHORT), gap(spoilt, **SHORT)
    assert bad > 1.2 * good
    assert gap(tuned.rules, **SHORT) < (good + bad) / 2


def test_a_batch_shares_its_seeds_and_no_seed_serves_twice(calls):
    small_study()
    used = []
    for runs, _ in calls:
        seeds = defaultdict(list)
        for run in runs:
            seeds[run.method].append(run.seed)
        (shared,) = set(map(tuple, seeds.values()))
        used += shared
    assert len(used) == len(set(used)) > 20


def test_the_reported_means_are_those_of_the_written_file_and_the_start(calls, tmp_path):
    tuned = small_study("paper", out=tmp_path / "tuned.fcl")
    runs = calls[-1][0][: tuned.holdout.runs]
    holdout = tuned.holdout
    for name, mean in ((tmp_path / "tuned.fcl", holdout.tuned_mean), ("paper", holdout.start_mean)):
        method = steered_by(fuzzyctl.load_rules(name))
        fitness = [run.problem.run(method, run.seed, Monitor()).fitness for run in runs]
        assert np.mean(fitness) == pytest.approx(mean, rel=1e-12)
    assert tuned.improved
    assert f"12 unseen seeds: {holdout.tuned_mean:.8g} (was" in tuned.rules.text
    assert any(line.startswith("JUMP: added") for line in tuned.changes)


def test_the_number_of_jobs_changes_nothing():
    one, two = (small_study(jobs=jobs) for jobs in (1, 2))
    assert one.improved
    assert (one.rules.text, one.holdout) == (two.rules.text, two.holdout)
    assert small_study(seed=2).holdout != one.holdout


def test_rules_that_make_no_difference_come_back_unchanged(tmp_path):
    out = tmp_path / "tuned.fcl"
    flat = {"func": lambda x: 1.0, "bounds": [(0, 1)], "maxfev": 30}
    tuned = fuzzyctl.tune("paper", functions=flat, add="CR", trials=4, runs=1, out=out)
    assert (tuned.improved, tuned.changes, out.read_text()) == (False, [], PAPER)


def test_rules_that_never_fire_keep_their_conclusions():
    text = PAPER.replace("TERM VH := (0.75, 0) (1, 1);", "TERM VH := (2, 0) (3, 1);", 1)
    tuned = small_study(rules_from_text(text, "start.fcl"), freeze="terms PD")
    assert tuned.improved
    assert "| VH      | VH | VH | VH | DC | L  |" in tuned.rules.text


def test_terms_that_no_rule_uses_stay_where_they_are(monkeypatch):
    monkeypatch.setattr(pruning, "_simplest_as_good", lambda _, points, __: points[-1])
    frozen = ["rules DITHER", "terms DITHER VL", "ranges DITHER"]
    start = build_study({"start": "paper", "systems": "paper13", "add": "DITHER"}).space.origin
    tuned = small_study(start, freeze=frozen, trials=20)
    assert tuned.improved
    assert not any(line.startswith("DITHER") for line in tuned.changes)


def test_an_added_output_keeps_only_the_terms_that_its_rules_use():
    tuned = small_study()
    rules = tuned.rules.controller.rules
    used = [c.term for rule in rules for c in rule.conclusions if c.variable == "JUMP"]
    assert {term.name for term in tuned.rules.controller.outputs[-1].terms} == set(used)
    assert len(set(used)) < 5
    assert f"JUMP: added, with {len(used)} rules" in tuned.changes


@pytest.mark.parametrize("form", ["bells", "sugeno", "one line"])
def test_any_rule_file_is_a_start(form, tmp_path):
    start = rules_from_text(STARTS[form], "start.fcl")
    tuned = small_study(start, out=tmp_path / "tuned.fcl")
    assert tuned.improved
    assert gap(tmp_path / "tuned.fcl") < gap(start)


def test_a_fis_file_comes_back_as_fcl(tmp_path):
    (tmp_path / "mine.fis").write_text(FIS)
    tuned = small_study(tmp_path / "mine.fis", out=tmp_path / "tuned.fcl", weights=True)
    assert tuned.improved
    written = fuzzyctl.load_rules(tmp_path / "tuned.fcl")
    assert written.evaluate(GP=0.4) == tuned.rules.evaluate(GP=0.4)


def test_encoding_line_ends_and_comments_survive_two_studies(tmp_path):
    text = STARTS["windows"].replace("// Every", "// Größe. Every")
    first, second, third = (tmp_path / f"{name}.fcl" for name in "abc")
    first.write_bytes(codecs.BOM_UTF16_LE + text.encode("utf-16-le"))
    assert small_study(first, out=second).improved
    assert small_study(second, out=third, add="CR", trials=60, runs=4, holdout=60).improved
    result = third.read_bytes().decode("utf-16")
    assert result.count("\n") == result.count("\r\n")
    assert result.startswith("// Tuned for paper40 by fuzzyctl, in 60 trials with seed 1.")
    assert result.count("Tuned for") == result.count("unseen") == result.count("dialect") == 1
    assert all(comment in result for comment in re.findall("//.*", text))


def test_the_result_states_a_dialect_that_only_the_caller_gave(tmp_path):
    text = small_study().rules.text.replace("// dialect: iec\n", "")
    start = rules_from_text(text, "start.fcl", "fuzzylite")
    assert small_study(start, add=None, out=tmp_path / "tuned.fcl", trials=24, holdout=30).improved
    assert fuzzyctl.load_rules(tmp_path / "tuned.fcl").dialect == "fuzzylite"


def test_tpe_is_repeatable(tmp_path):
    options = {"sampler": "tpe", "freeze": "rules", "trials": 8}
    small_study(**{**options, "trials": 6}, storage=tmp_path / "study.journal")
    resumed = small_study(**options, storage=tmp_path / "study.journal")
    assert resumed.holdout == small_study(**options).holdout


def test_the_callers_functions_and_test_functions_in_one_study():
    box = [(-5, 5)] * 4
    functions = [
        {"func": bowl, "bounds": box, "args": (1.0,), "vectorized": True, "maxfev": 300},
        {"func": lambda x: np.nan if x[0] > 4 else bowl(x), "bounds": box, "maxfev": 200},
        {"name": "tablet", "dimensions": 3, "maxfev": 300},
    ]
    tuned = fuzzyctl.tune("paper", functions=functions, trials=32, batch=8, runs=1, seed=1)
    assert [case.name for case in tuned.holdout.cases] == ["bowl", "<lambda>", "tablet-3"]
    assert tuned.improved
    assert tuned.out is tuned.storage is None

    def median(rules):
        runs = (fuzzyctl.minimize(bowl, box, rules=rules, maxfev=300, seed=k) for k in range(15))
        return np.median([run.fun for run in runs])

    assert median(tuned.rules) < median("paper")


def test_the_callers_exceptions_pass_through():
    with pytest.raises(ZeroDivisionError):
        fuzzyctl.tune("paper", functions=(lambda x: 1 // 0, [(0, 1)]))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"trials": 0}, "trials"),
        ({"batch": 2}, "batch"),
        ({"sampler": "grid"}, "cmaes"),
        ({"seed": -1}, "seed"),
        ({"systems": []}, "this study has none"),
        ({"functions": [bowl]}, r"must be \(func, bounds\)"),
        ({"functions": [{"func": bowl}]}, 'needs the key "bounds"'),
        ({"out": "units.csv"}, r"must end in \.fcl"),
        ({"storage": 3}, "must be a path"),
    ],
)
def test_unusable_settings(options, message):
    with pytest.raises(InputError, match=message):
        small_study(**options)


def test_a_long_study_says_so_once(monkeypatch, caplog):
    monkeypatch.setattr("fuzzyctl.tuning.study.running._LONG_SECONDS", 0)
    with caplog.at_level("INFO", "fuzzyctl"):
        small_study()
    assert caplog.text.count("hours of one core") == 1
