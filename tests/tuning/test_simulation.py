"""`tune(objective=...)`: the caller's own cost."""

import math
import random
import runpy
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import fuzzyctl
from fuzzyctl import InputError, Rules, parse_rules
from fuzzyctl.tuning.objectives.simulation_scores import holdout_scores, ranking_scores
from fuzzyctl.tuning.study.holdout import compare
from tests.fitting.plants import first_guess
from tests.fitting.readability import check_readable
from tests.rule_files import APART, rule_file
from tests.tuning.studies import stored_trials

EXAMPLE = Path(__file__).parents[2] / "examples" / "servo"
_RULES = ["IF x IS L THEN z IS L", "IF x IS H THEN z IS H"]
_OVERLAPPING = APART.replace("0.3", "0.8")
START = parse_rules(rule_file({"x": _OVERLAPPING}, {"z": "TERM L := 0.2; TERM H := 0.4;"}, _RULES))


def output(rules):
    return rules.evaluate(x=0.9)["z"]


def miss(rules, seed):
    return abs(output(rules) - random.Random(seed).uniform(0.85, 0.95))


def tuned_on(objective, start=START, **options):
    usual = {"trials": 48, "batch": 8, "runs": 2, "seed": 1, "jobs": 1}
    return fuzzyctl.tune(start, objective=objective, **usual | options)


@pytest.fixture(scope="module")
def plain():
    return tuned_on(miss)


def test_the_example_at_least_halves_its_cost_on_unseen_seeds():
    start, cost = fuzzyctl.load_rules(EXAMPLE / "servo.fcl"), f"{EXAMPLE / 'plant.py'}:cost"
    tuned = fuzzyctl.tune(start, objective=cost, trials=100, runs=1, seed=1, jobs=1).rules
    cost = runpy.run_path(str(EXAMPLE / "plant.py"))["cost"]
    before, after = (sum(cost(rules, seed) for seed in range(20)) for rules in (start, tuned))
    assert after <= before / 2
    check_readable(tuned, start)


@pytest.mark.parametrize(("factor", "offset"), [(1e-200, 0), (1e200, 0), (1, -1e6)])
def test_the_costs_sign_and_scale_change_nothing(plain, factor, offset):
    other = tuned_on(lambda *given: factor * miss(*given) + offset)
    assert other.improved
    assert output(other.rules) == output(plain.rules) == pytest.approx(0.9, abs=0.15)
    assert other.holdout.tuned_mean == pytest.approx(factor * plain.holdout.tuned_mean + offset)


def test_it_is_given_public_rules_and_small_seeds_that_test_only_once():
    calls = []

    def recording(rules, seed):
        calls.append((type(rules), seed))
        np.random.seed(seed)
        return np.array([miss(rules, seed)])

    tuned = tuned_on(partial(recording))
    assert {kind for kind, _ in calls} == {Rules}
    seeds, unseen = [seed for _, seed in calls], 2 * tuned.holdout.runs
    assert not set(seeds[-unseen:]) & set(seeds[:-unseen])
    assert tuned.holdout.cases[0].name == "recording"
    expected = np.mean([miss(tuned.rules, seed) for seed in set(seeds[-unseen:])])
    assert tuned.holdout.tuned_mean == pytest.approx(expected)


def test_global_generators_are_seeded_for_a_run_and_then_put_back():
    def noisy(rules, seed):
        return miss(rules, 0) + 0.1 * (random.random() + np.random.random())

    state = random.getstate()
    first = tuned_on(noisy, trials=8)
    assert random.getstate() == state
    random.random()
    assert tuned_on(noisy, trials=8).holdout == first.holdout


def test_a_cost_that_ignores_its_seed_runs_once_a_trial():
    seeds = []
    tuned = tuned_on(lambda rules, seed: seeds.append(seed) or miss(rules, 0), runs=None)
    assert tuned.improved
    assert len(set(seeds[4:13])) == 1  # after four calls that identify it, the first batch


def test_a_cost_of_pure_noise_keeps_the_start_file():
    tuned = tuned_on(lambda rules, seed: random.Random(f"{rules.text}{seed}").random())
    assert (tuned.improved, tuned.rules.text) == (False, START.text)


@pytest.mark.parametrize("failure", [lambda: 1 / 0, sys.exit, lambda: -math.inf, lambda: None])
def test_failed_runs_lose_and_are_counted(failure, tmp_path, caplog):
    def fragile(rules, seed):
        return failure() if output(rules) > 0.7 else miss(rules, seed)

    tuned = tuned_on(fragile, storage=tmp_path / "a.journal")
    assert 0.5 < output(tuned.rules) <= 0.7
    assert tuned.failures > 0
    assert caplog.text.count("A run of fragile failed") == 1
    assert tuned_on(fragile, storage=tmp_path / "a.journal").failures == tuned.failures


def test_a_start_file_that_always_fails_can_be_mended():
    tuned = tuned_on(lambda rules, seed: miss(rules, seed) if output(rules) > 0.41 else math.nan)
    (case,) = tuned.holdout.cases
    assert (tuned.improved, case.start_failures, case.tuned_failures) == (True, case.runs, 0)
    assert "(was all failed)" in tuned.rules.text


def test_a_function_that_never_works_is_refused_with_its_line():
    def faulty(rules, seed):
        return rules.evaluate(x=0)["y"]

    line = faulty.__code__.co_firstlineno + 1
    with pytest.raises(
        InputError, match=f"test_simulation.py, line {line}: KeyError: 'y'"
    ) as error:
        tuned_on(faulty)
    assert isinstance(error.value.__cause__, KeyError)


def test_a_study_resumes_unless_the_function_has_changed(plain, tmp_path):
    calls = iter(range(60))

    def interrupted(rules, seed):
        if next(calls, None) is None:
            raise KeyboardInterrupt
        return miss(rules, seed)

    with pytest.raises(KeyboardInterrupt):
        tuned_on(interrupted, storage=tmp_path / "a.journal")
    assert tuned_on(miss, storage=tmp_path / "a.journal").rules.text == plain.rules.text
    with pytest.raises(InputError, match="has changed: the values of the objective"):
        tuned_on(lambda *given: 2 * miss(*given), storage=tmp_path / "a.journal")


def test_a_longer_study_goes_on_as_an_unbroken_one_through_every_stage(tmp_path):
    def bias(rules, seed):
        return abs(rules.evaluate(e=0.3, de=-0.2)["u"] - 0.5 - seed % 10 / 100)

    study = partial(tuned_on, bias, first_guess(3, kind="singletons"), batch=4, runs=1)
    for trials in (38, 78, 88):  # the first two end within a batch; details begin at 72
        study(trials=trials, storage=tmp_path / "a.journal")
    study(trials=88, storage=tmp_path / "b.journal")
    resumed, unbroken = (stored_trials(tmp_path / name) for name in ("a.journal", "b.journal"))
    assert [point for _, _, point, _ in resumed] == [point for _, _, point, _ in unbroken]


def test_formulas_are_tuned_and_no_rule_is_dropped():
    terms = "TERM L := FUNCTION 0.1 * x; TERM H := FUNCTION 0.2 * x + 0.1;"
    start = parse_rules(rule_file({"x": _OVERLAPPING}, {"z": terms}, _RULES))
    tuned = tuned_on(miss, start, trials=96)
    assert output(tuned.rules) == pytest.approx(0.9, abs=0.15)
    check_readable(tuned.rules, start)


def test_one_wild_run_does_not_hide_a_steady_gain():
    costs = np.random.default_rng(1).normal([[5.0], [4.0]], 0.3, (2, 30))
    costs[0, 0] = 1e15
    assert compare(["cost"], [holdout_scores(costs)])[1]
    costs[1, 1] = 1e16
    assert not compare(["cost"], [holdout_scores(costs)])[1]


def test_a_file_that_fails_more_often_loses_however_low_its_costs():
    costs = np.random.default_rng(1).normal([[5.0], [1.0]], 0.3, (2, 100))
    costs[1, :6] = np.nan
    assert ranking_scores(costs).total.mean(axis=1).argmin() == 0
    assert not compare(["cost"], [holdout_scores(costs)])[1]
    costs[0, 6:11] = np.nan
    assert compare(["cost"], [holdout_scores(costs)])[1]
