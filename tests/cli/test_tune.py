import json
import re
import shlex
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tests.pages import Page
from tests.steering_rules import constant_text
from tests.tuning.studies import FLAGS, PAPER, stored_trials

LONG = [*FLAGS, "--trials", "80"]
JOURNAL = Path("paper-tuned.seed1.journal")


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def signalled(number, lines):
    """Runs a tuner until its journal has that many lines. Gives its status and messages."""
    command = [sys.executable, "-m", "fuzzyctl", "tune", *LONG]
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(
            signal.SIGINT, signal.SIG_DFL
        ),  # a background job's is off
    ) as tuner:
        while not (JOURNAL.exists() and JOURNAL.read_bytes().count(b"\n") >= lines):
            assert tuner.poll() is None
            time.sleep(0.005)
        tuner.send_signal(number)
        return tuner.wait(), tuner.stderr.read()


def test_a_killed_and_interrupted_study_ends_as_an_unbroken_one(cli):
    assert signalled(signal.SIGKILL, 10)[0] == -signal.SIGKILL
    status, message = signalled(signal.SIGINT, 30)
    assert status == 130
    assert re.search(rf"\d+ of 80 trials are kept in {JOURNAL}. Run the same command", message)
    assert not Path("paper-tuned.fcl").exists()

    resumed = cli("tune", *LONG)
    assert "Resuming" in resumed.stderr
    assert "The tuned file is better than the start file" in resumed.stdout
    cli("tune", *LONG, "--out", "unbroken.fcl", "--jobs", 1)
    assert Path("paper-tuned.fcl").read_text() == Path("unbroken.fcl").read_text()
    assert stored_trials(JOURNAL) == stored_trials("unbroken.seed1.journal")


def test_json_and_a_result_that_solve_runs(cli):
    result = json.loads(cli("tune", *FLAGS, "--trials", 20, "--json").stdout)
    assert (result["trials"], result["improved"], result["out"]) == (20, True, "paper-tuned.fcl")
    holdout = result["holdout"]
    assert holdout["runs"] == 20
    assert holdout["interval"][0] < holdout["tuned_mean"] - holdout["start_mean"] < 0
    assert holdout["p_value"] < 0.05
    assert cli("solve", "valve3", "--rules", result["out"]).exit_code == 0


def test_a_winner_that_is_no_better_is_not_written(cli):
    result = cli("tune", "paper", "--system", "gaing6", "--trials", 2, "--report", "page.html")
    assert result.exit_code == 0
    assert "the start file is kept" in result.stdout
    assert Path("paper-tuned.fcl").read_text() == PAPER
    assert "It was not written" in Path("page.html").read_text()


def test_the_report_keeps_names_as_text_and_says_how_to_repeat_it(cli):
    Path("<b>.fcl").write_text(f"// <script>alert(1)</script>\n{PAPER}")
    flags = ["--preset", "paper", "--generations", 10, "--trials", 4, "--runs", 1, "--json"]
    first = cli("tune", "<b>.fcl", "--system", "valve3", "paper40", *flags, "--report", "page.html")
    page = Path("page.html").read_text()
    assert "<script" not in page
    assert "&quot;&lt;b&gt;&quot; for 2 problems" in page
    assert all(f">{title}<" in page for title in ("On unseen seeds", "The study", "Rules"))
    command = shlex.split(Page(page).command)
    again = cli(*command[1:], "--json")
    assert "Resuming" not in again.stderr
    assert json.loads(again.stdout)["holdout"] == json.loads(first.stdout)["holdout"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["paper"], "say what to tune it on: --system"),
        (["paper", "paper13"], "put --system before it"),
        (["paper40-tund"], "paper40-tuned"),
        (["study.toml", "--system", "valve3"], "a study names its own systems"),
        (["mine.fcl", "--system", "valve3", "--out", "mine.fcl"], "one of the inputs"),
        ([*FLAGS, "--out", "tuned.fis"], "fuzzyctl convert"),
        ([*FLAGS, "--out", "missing/tuned.fcl"], "no folder missing"),
        ([*FLAGS, "--out", "a.fcl", "--storage", "a.fcl"], "both the result and the storage"),
        ([*FLAGS, "--storage", "mine.fcl"], "is no Optuna journal"),
        ([*FLAGS, "--freeze", "rules", "--freeze", "terms"], "nothing to tune"),
        ([*FLAGS, "--jobs", "0"], "jobs"),
    ],
)
def test_unusable_input_is_refused_before_any_file_is_written(cli, arguments, message):
    Path("mine.fcl").write_text(PAPER)
    result = cli("tune", *arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("mine.fcl", PAPER)]


def test_an_edited_result_under_the_usual_name_is_kept(cli):
    result, spare = Path("paper-tuned.fcl"), Path("paper-tuned.old1.fcl")
    for _ in range(2):
        cli("tune", *LONG)
    assert not spare.exists()
    assert cli("fmt", "--check", result).exit_code == 0
    tuned = result.read_text()
    result.write_text(tuned + "// my note\n")
    assert str(spare) in cli("tune", *LONG).stderr
    assert (result.read_text(), spare.read_text()) == (tuned, tuned + "// my note\n")


def test_the_evaluations_shown_stay_within_the_budget_or_say_why_not(cli):
    small = ["--system", "valve13", "--trials", 2, "--runs", 1, "--seed", 1, "--generations"]
    done = cli("tune", "paper", *small, 10, "--preset", "paper", "--out", "a.json")
    (case,) = json.loads(Path("a.json").read_text())["holdout"]["cases"]
    assert 70 * 5 < case["start_evaluations"] <= 70 * 11
    assert case["tuned_evaluations"] <= 70 * 11
    assert "polish" not in done.stdout
    assert "last polish" in cli("tune", "paper", *small, 1, "--out", "b.fcl").stdout


def test_the_report_draws_only_the_added_terms_that_the_file_keeps(cli):
    Path("one.fcl").write_text(constant_text(F=0.3))
    flags = ["--preset", "paper", "--generations", 30, "--trials", 60, "--runs", 4, "--seed", 1]
    cli("tune", "one.fcl", "--system", "paper40", "--add", "CR", *flags, "--report", "page.html")
    kept = re.findall(r"TERM (V?[LMH]) ", Path("one-tuned.fcl").read_text())
    drawn = Page(Path("page.html").read_text()).chart("Terms of CR")
    assert len(kept) == 1
    assert [word for word in drawn if word in ("VL", "L", "M", "H", "VH")] == kept
