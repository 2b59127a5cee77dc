import _thread
import json
import threading

import pytest

import fuzzyctl
from fuzzyctl.search.running import Search
from tests.steering_rules import constant_text

UNITS = "unit,pmin,pmax,a,b,c\nold,10,100,0.02,2,10\n[new],10,100,0.01,2,10\n"


@pytest.fixture
def solved(cli):
    def run(*arguments):
        result = cli("solve", *arguments, "--json")
        assert result.exit_code == 0, result.stderr
        return json.loads(result.stdout)

    return run


def without_times(document):
    return {**document, "runs": [{**run, "seconds": 0} for run in document["runs"]]}


def test_a_table_of_ones_own(cli, tmp_path):
    (tmp_path / "units.csv").write_text(UNITS)
    flags = "--demand", 90, "--runs", 2, "--seed", 7, "--rules", "default"
    result = cli("solve", tmp_path / "units.csv", *flags)
    assert result.exit_code == 0
    lines = [line.split() for line in result.stdout.splitlines()]
    assert ["old", "30.0000", "10", "100", "88.0000"] in lines
    assert ["[new]", "60.0000", "10", "100", "166.0000"] in lines
    assert ["Cost", "254.0000", "$/h"] in lines
    assert "min 254.0000, mean 254.0000, max 254.0000" in result.stdout
    assert "Lower bound" in result.stdout
    assert ["Seed", "7"] in lines
    assert "\x1b" not in result.stdout + result.stderr


def test_json_and_python_agree(solved):
    document = solved("gaing6", "--runs", 2, "--seed", 3)
    solution = fuzzyctl.solve("gaing6", runs=2, seed=3)
    for key in ("cost", "dispatch", "feasible", "imbalance", "loss", "lower_bound", "seed"):
        assert document[key] == getattr(solution, key)
    assert sum(document["dispatch"]) == pytest.approx(1263 + document["loss"])
    assert set(document["runs"][0]) == {"cost", "fitness", "feasible", "evaluations", "seconds"}


@pytest.mark.parametrize(
    "arguments",
    [("valve13",), ("paper13", "--preset", "paper"), ("day5", "--generations", 3)],
)
def test_a_drawn_seed_repeats_for_any_number_of_jobs(solved, arguments):
    first = solved(*arguments, "--runs", 4, "--jobs", 1)
    again = solved(*arguments, "--runs", 4, "--jobs", 3, "--seed", first["seed"])
    assert without_times(again) == without_times(first)


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx", "out.json"])
@pytest.mark.parametrize("system", ["gaing6", "day5"])
def test_what_it_writes_verifies(cli, solved, tmp_path, system, name):
    cost = solved(system, "--generations", 3, "--out", tmp_path / name)["cost"]
    verdict = cli("verify", system, tmp_path / name, "--json")
    assert (verdict.exit_code, json.loads(verdict.stdout)["cost"]) == (0, cost)


def test_out_json_holds_the_whole_result(solved, tmp_path):
    printed = solved("valve3", "--out", tmp_path / "result.json")
    assert json.loads((tmp_path / "result.json").read_text()) == printed


@pytest.mark.parametrize("command", ["solve", "compare"])
def test_out_never_replaces_a_table_that_a_system_file_names(cli, tmp_path, command):
    (tmp_path / "units.csv").write_text(UNITS)
    (tmp_path / "mine.toml").write_text('units = "units.csv"\ndemand = 90')
    result = cli(command, tmp_path / "mine.toml", "--out", tmp_path / "units.csv")
    assert (result.exit_code, (tmp_path / "units.csv").read_text()) == (2, UNITS)
    assert "one of the inputs" in result.stderr


def test_rules_in_percent_get_a_warning_and_a_large_f_none(cli, tmp_path):
    (tmp_path / "mine.fcl").write_text(constant_text(F=5, CR=90))
    result = cli("solve", "valve3", "--rules", tmp_path / "mine.fcl")
    assert (result.exit_code, result.stderr.count("warning")) == (0, 1)
    assert "CR reaches to 90, but the search takes it as a share" in result.stderr


def test_under_the_preset_an_imbalance_is_no_failure(solved):
    document = solved("paper13", "--preset", "paper", "--generations", 5)
    assert (document["feasible"], document["rules"]) == (False, "paper")


def test_under_the_preset_other_violations_are(cli):
    result = cli("solve", "day5", "--preset", "paper", "--generations", 1)
    assert result.exit_code == 1
    assert "No run found a feasible dispatch" in result.stderr


def test_ctrl_c_gives_the_best_schedule_so_far(cli, monkeypatch):
    spend, once = Search.spend, threading.Lock()

    def interrupting(search, count):
        if search.status.evaluations > 20 and once.acquire(blocking=False):
            _thread.interrupt_main()
        return spend(search, count)

    monkeypatch.setattr(Search, "spend", interrupting)
    result = cli("solve", "day5", "--runs", 5, "--jobs", 1, "--generations", 10**6, "--json")
    document = json.loads(result.stdout)
    assert result.exit_code == 130
    assert (document["interrupted"], document["feasible"], len(document["runs"])) == (True, True, 1)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("missing.csv", "missing.csv: no such file"),
        ("paper13 --rules missing.fcl", "missing.fcl: no such file"),
        ("paper13 --rules broken.fcl", "broken.fcl:2:"),
        ("paper13 --rules tip.fcl", 'no output "tip"'),
        ("paper13 --demand 5000", "2960"),
        ("paper13 --demand 5000 --preset paper", "2960"),
        ("paper13 --population 3", "population of 3 is too small"),
        ("paper13 --population 0", "population of 0 is too small"),
        ("paper40 --population 100000000000", "memory"),
        ("paper13 --runs 0", "runs must be a whole number"),
        ("paper13 --jobs 0", "jobs must be a whole number"),
        ("paper13 --generations 0", "generations must be a whole number"),
        ("paper13 --time-limit nan", "number of seconds above 0"),
        ("paper13 --method pso --rules paper", "reads no rules"),
        ("paper13 --out nowhere/out.csv", "there is no folder nowhere"),
    ],
)
def test_unusable_input(cli, tmp_path, monkeypatch, arguments, words):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "broken.fcl").write_text(constant_text(F=1).replace("VAR_INPUT", "VAR_INPUT ?"))
    (tmp_path / "tip.fcl").write_text(constant_text(tip=1))
    result = cli("solve", *arguments.split())
    assert (result.exit_code, result.stdout) == (2, "")
    assert words in result.stderr
