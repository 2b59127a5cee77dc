import _thread
import json
import shlex
import statistics
from pathlib import Path

import pytest

import fuzzyctl
from fuzzyctl.bundled import RULES
from fuzzyctl.dispatch.solver.problem import PenaltyProblem
from tests.comparisons import FAILED, comparison
from tests.pages import Page
from tests.steering_rules import constant_text

QUICK = ("--preset", "paper", "--generations", 20, "--seed", 5, "--runs", 3, "--jobs", 1)
UNITS = "unit,pmin,pmax,a,b,c\nold,10,100,0.02,2,10\nnew,10,100,0.01,2,10\n"


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.fcl").write_text(constant_text(F=0.5))
    Path("units.csv").write_text(UNITS)


@pytest.fixture
def rows(cli):
    def run(*arguments):
        result = cli("compare", *arguments, "--json")
        assert result.exit_code == 0, result.stderr
        return json.loads(result.stdout)["rows"]

    return run


def fitnesses(rows):
    return [[run["fitness"] for run in row["results"]] for row in rows]


def test_each_row_is_what_solve_gives_on_the_same_seeds_and_budget(rows):
    found = rows("paper13", "valve3", *QUICK, "--with", "lshade", "--with", "mine.fcl", "--jobs", 2)
    assert [row["system"] for row in found] == ["paper13"] * 2 + ["valve3"] * 2
    for row, own in zip(found, fitnesses(found), strict=True):
        method = {"rules": "mine.fcl"} if row["rules"] else {"method": row["method"]}
        alone = fuzzyctl.solve(
            row["system"], preset="paper", generations=20, seed=5, runs=3, jobs=1, **method
        )
        assert own == [run.fitness for run in alone.runs]
        assert (row["min"], row["max"]) == (min(own), max(own))
        assert row["mean"] == pytest.approx(statistics.fmean(own))
        assert {run["evaluations"] for run in row["results"]} == {70 * 21} == {row["budget"]}


@pytest.mark.parametrize(
    ("flags", "methods"),
    [
        ("", "flc-de de lshade pso rga"),
        ("--preset paper", "flc-de de pso rga"),
        ("--preset paper --rules mine.fcl", "mine.fcl flc-de de pso rga"),
        ("--preset paper --rules paper", "paper de pso rga"),
        ("--preset paper --method pso", "pso flc-de de rga"),
        ("--with PSO --with mine.fcl --with pso", "pso mine.fcl"),
        ("--rules mine.fcl --with paper", "mine.fcl paper"),
    ],
)
def test_who_takes_part(rows, flags, methods):
    found = rows("valve3", "--runs", 1, "--generations", 5, *flags.split())
    assert [row["method"] for row in found] == methods.split()


def test_the_papers_figures_stand_beside_ours(cli, rows):
    text = cli("compare", "paper13", "paper40", "--preset", "paper", "--runs", 1).stdout
    published = [line.split()[1:] for line in text.splitlines() if line.startswith("  published")]
    assert len(published) == 8
    assert published[0] == ["17981.0084", "17981.1201", "17981.2023"]
    assert published[5] == ["121603.61", "121614.54", "121621.73"]


@pytest.mark.parametrize(
    ("flags", "published"),
    [
        ("--preset paper --with copy.fcl", 17981.1201),
        ("--preset paper --with mine.fcl", None),
        ("--preset paper --with de --generations 20", None),
        ("--preset paper --with de --demand 2520", None),
        ("--with de", None),
    ],
)
def test_but_only_beside_the_papers_own_experiment(rows, flags, published):
    Path("copy.fcl").write_text(RULES.path("paper").read_text("utf-8"), "utf-8")
    assert rows("paper13", "--runs", 1, *flags.split())[0]["published_mean"] == published


def test_schedules(rows):
    Path("day.csv").write_text("hour,demand\n1,90\n2,120\n")
    for row in rows("units.csv", "--demand", "day.csv", "--generations", 5, "--with", "de"):
        assert (row["runs"], row["feasible"], row["hit_rate"]) == (5, 5, 1)
        assert row["mean"] == pytest.approx(254 + 356)  # at equal marginal costs


def test_systems_of_one_name_are_told_apart(rows):
    Path("other").mkdir()
    Path("other/units.csv").write_text(UNITS)
    found = rows("units.csv", "other/units.csv", "--demand", 90, "--with", "de", *QUICK)
    assert [row["system"] for row in found] == ["units.csv", "other/units.csv"]


def interrupt_in_run(number, monkeypatch):
    run, count = PenaltyProblem.run, iter(range(1, 1000))

    def interrupted(self, method, seed, monitor):
        if next(count) == number:
            _thread.interrupt_main()
            assert monitor.stop.wait(30)
        return run(self, method, seed, monitor)

    monkeypatch.setattr(PenaltyProblem, "run", interrupted)


def test_ctrl_c_keeps_only_the_seeds_that_all_have_finished(cli, rows, monkeypatch):
    arguments = ("paper13", "valve3", *QUICK, "--with", "de", "--with", "pso")
    whole = fitnesses(rows(*arguments))
    interrupt_in_run(6 + 4, monkeypatch)
    result = cli("compare", *arguments, "--out", "kept.json", "--report", "kept.html")
    document = json.loads(Path("kept.json").read_text())
    assert (result.exit_code, document["interrupted"]) == (130, True)
    assert fitnesses(document["rows"]) == [whole[0], whole[1], whole[2][:1], whole[3][:1]]
    assert "Interrupted" in Page(Path("kept.html").read_text("utf-8")).texts("div")[0]


def test_ctrl_c_in_the_first_round_leaves_nothing(cli, monkeypatch):
    interrupt_in_run(2, monkeypatch)
    result = cli("compare", "paper13", *QUICK, "--out", "none.csv")
    assert (result.exit_code, result.stdout, Path("none.csv").exists()) == (130, "", False)


def test_the_printed_command_repeats_a_drawn_seed(cli, rows):
    Path("-my units.csv").write_text(UNITS)
    flags = ("--demand", 90, "--preset", "paper", "--generations", 5, "--with", "mine.fcl")
    result = cli("compare", *flags, "--json", "--out", "t.tex", "--", "-my units.csv")
    command = shlex.split(Path("t.tex").read_text().splitlines()[0].partition("with: ")[2])
    assert fitnesses(rows(*command[2:])) == fitnesses(json.loads(result.stdout)["rows"])


def test_the_stored_format_is_still_written(cli):
    stored = json.loads((Path(__file__).parents[1] / "formats/comparison_v1.json").read_text())
    flags = ("--preset", "paper", "--runs", 2, "--with", "flc-de", "--with", "de", "--seed", 1)
    fresh = json.loads(cli("compare", "paper13", *flags, "--json").stdout)

    def kinds(value, path=()):
        parts = value.items() if isinstance(value, dict) else None
        parts = enumerate(value) if isinstance(value, list) else parts
        if parts is None:
            return {(path, type(value))}
        return {found for key, part in parts for found in kinds(part, (*path, key))}

    assert fresh["format_version"] == stored["format_version"]
    assert kinds(stored) <= kinds(fresh)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("valve3 --with lshad", "lshad: no such method, file or bundled rule file; did you mean"),
        ("valve3 --with units.csv", "units.csv:1:"),
        ("valve3 nowhere.csv", "nowhere.csv: no such file"),
        ("valve3 --runs 0", "runs must be"),
        ("valve3 --population 3", "too small"),
        ("valve3 --method de --rules mine.fcl", "reads no rules"),
        ("valve3 --demand 1e6", "demand"),
        ("valve3 --out tables.docx", "must end in .json, .csv, .tsv, .xlsx, .md or .tex"),
        ("valve3 --out missing/tables.md", "there is no folder missing"),
        ("valve3 --report units.csv", "must end in .html"),
        ("units.csv --demand 90 --out ./units.csv", "one of the inputs"),
    ],
)
def test_unusable_input_is_refused_before_any_run(cli, flags, message):
    result = cli("compare", *flags.split())
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
    assert Path("units.csv").read_text() == UNITS


def test_no_feasible_run_is_a_no(cli, monkeypatch):
    failed = comparison({"a": [FAILED], "b": [FAILED]})
    monkeypatch.setattr("fuzzyctl.comparison.running.compare", lambda *_: failed)
    result = cli("compare", "valve3")
    assert (result.exit_code, result.stderr) == (1, "No run found a feasible dispatch of plant.\n")
