"""`tune --data` and `tune --objective`."""

import json
import shlex
import sys
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import fuzzyctl
from tests.fitting.controllers import design, error, samples, spoilt
from tests.pages import Page

MADE = design(1, terms=3, kind="singletons")
PLANT = """
import os
from setpoints import setpoint

def cost(rules, seed):
    print("chatter")
    open(f"{os.getpid()}.pid", "w").close()
    return abs(rules.evaluate(e=0.3, de=0.1)["u"] - setpoint(seed))

not_callable = 3
if __name__ == "__main__":
    raise SystemExit("run as a script")
"""
SHORT = ["--trials", 20, "--runs", 1, "--seed", 1]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("start.fcl").write_text(spoilt(MADE, 1).text())
    pd.DataFrame(samples(MADE.rules(), 150, 1, 0.02)).to_csv("<b>rows.csv", index=False)
    Path("my plant").mkdir()
    Path("my plant/plant.py").write_text(PLANT)
    Path("my plant/setpoints.py").write_text("def setpoint(seed): return 1.5 + seed % 7 / 100")


def test_a_fit_writes_every_file_and_its_report_says_how_to_repeat_it(cli):
    outs = ["--out", "a.json", "--out", "a.fcl", "--out", "b.fcl", "--report", "a.html"]
    done = cli("tune", "start.fcl", "--data", "<b>rows.csv", "--no-weights", *outs)
    result, page = json.loads(Path("a.json").read_text()), Path("a.html").read_text()
    assert (result["kind"], result["out"], result["storage"]) == ("data", "a.fcl", None)
    assert result["rows"] == {"training": 90, "validation": 30, "test": 30, "incomplete": 0}
    (errors,) = result["errors"]
    assert f"{errors['start']['rmse']:.4g} → {errors['tuned']['rmse']:.4g}" in done.stdout
    assert Path("a.fcl").read_text() == Path("b.fcl").read_text()
    assert "<b>rows" not in page
    assert all(words in page for words in ("predicted against actual", "residuals", "Terms of de"))
    again = cli(*shlex.split(Page(page).command)[1:], "--json")
    assert json.loads(again.stdout) == result | {"out": "start-tuned.fcl"}


def test_a_fis_file_can_come_back_as_one(cli):
    made = replace(MADE, operators="AND : MIN; ACCU : SUM;")
    spoilt(made, 1).rules().save("start.fis")
    pd.DataFrame(samples(made.rules(), 150, 1, 0.02)).to_excel("rows.xlsx", index=False)
    cli("tune", "start.fis", "--data", "rows.xlsx", "--seed", 1, "--out", "tuned.fis")
    assert Path("tuned.fis").read_text().startswith("[System]")
    assert error(fuzzyctl.load_rules("tuned.fis"), made.rules()) < 0.05


def test_a_study_file_names_data_beside_itself(cli):
    Path("my plant/fit.toml").write_text(
        'start = "../start.fcl"\ndata = "../<b>rows.csv"\nseed = 1'
    )
    assert "The tuned file is better" in cli("tune", "my plant/fit.toml", "--split", "time").stdout
    assert Path("fit-tuned.fcl").exists()


def test_processes_give_the_same_result_and_prints_stay_out_of_the_json(cli):
    results, path = [], list(sys.path)
    for jobs in (1, 2):
        flags = ["--jobs", jobs, "--out", f"{jobs}.fcl", "--json", "--report", "a.html"]
        done = cli("tune", "start.fcl", "--objective", "my plant/plant.py:cost", *SHORT, *flags)
        results.append(json.loads(done.stdout)["holdout"])
    assert results[0] == results[1]
    assert results[0]["tuned_mean"] < results[0]["start_mean"]
    assert Path("1.fcl").read_text() == Path("2.fcl").read_text()
    assert len(list(Path().glob("*.pid"))) == 3
    assert "evaluations" not in Path("a.html").read_text()
    assert (sys.path, {"plant", "setpoints"} & set(sys.modules)) == (path, set())


def test_only_the_command_line_can_name_code(cli):
    Path("study.toml").write_text('start = "start.fcl"\nobjective = "my plant/plant.py:cost"')
    refused = cli("tune", "study.toml")
    assert (refused.exit_code, list(Path().glob("*.pid"))) == (2, [])
    assert "never names code" in refused.stderr
    Path("study.toml").write_text('start = "start.fcl"\ntrials = 4\nbatch = 4')
    done = cli("tune", "study.toml", "--objective", "my plant/plant.py:cost", "--jobs", 1)
    assert "4 trials with seed" in done.stdout


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--objective", "my plant/plant.py"], "is written FILE.py:NAME"),
        (["--objective", "missing.py:cost"], "missing.py: cannot read it"),
        (["--objective", "start.fcl:cost"], "ends in .py"),
        (["--objective", "my plant/plant.py:cots"], "did you mean cost?"),
        (["--objective", "my plant/plant.py:not_callable"], "is no function"),
        (["--objective", "broken.py:cost"], "broken.py, line 2: SyntaxError"),
        (["--objective", "my plant/plant.py:setpoint", "--jobs", 1], "takes 1 positional argument"),
        (
            ["--objective", "my plant/plant.py:cost", "--add", "CR"],
            "only for rule files that steer",
        ),
        (["--data", "<b>rows.csv", "--out", "<b>rows.csv"], "one of the inputs"),
        (["--data", "<b>rows.csv", "--out", "other.csv"], "must end in .fcl"),
        (["--data", "<b>rows.csv", "--test", "missing.csv"], "missing.csv"),
        ([], "--data TABLE or --objective"),
    ],
)
def test_unusable_input_is_refused(cli, flags, message):
    Path("broken.py").write_text("\ndef cost(:")
    done = cli("tune", "start.fcl", *flags)
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr
    assert not Path("start-tuned.fcl").exists()


def test_an_output_that_has_outgrown_its_range_is_pointed_out(cli):
    Path("more.py").write_text("def cost(rules, seed): return -rules.evaluate(e=0.3, de=0.1)['u']")
    command = ["tune", "start.fcl", "--objective", "more.py:cost", "--jobs", 1, "--seed", 1]
    assert "u can now go beyond its old range" in cli(*command, "--trials", 100).stdout
    frozen = cli(*command, "--trials", 40, "--freeze", "ranges", "--out", "frozen.fcl").stdout
    assert "is better" in frozen
    assert "beyond" not in frozen
