"""Files that version 1.1 wrote. Those of 1.0 are opened by the tests of their readers."""

import json
import shutil
from pathlib import Path

import pytest

import fuzzyctl
from tests.interface import keys
from tests.tuning.studies import stored_trials

FORMATS = Path(__file__).parent / "formats"
SIMULATION = "paper --objective objective_v1.py:cost --runs 1 --seed 1 --jobs 1 --freeze rules"


@pytest.fixture(autouse=True)
def _in_a_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(FORMATS, tmp_path / "formats"))


@pytest.mark.parametrize("sample", ["result_v1_day.json", "dispatch_v1_day.csv"])
def test_a_stored_day_still_verifies(sample):
    stored = json.loads(Path("result_v1_day.json").read_text())
    check = fuzzyctl.verify("system_v1_day.toml", sample)
    assert check.feasible
    assert (check.cost, check.emission) == pytest.approx((stored["cost"], stored["emission"]))


@pytest.mark.parametrize(
    ("sample", "command"),
    [
        ("result_v1_day.json", "solve system_v1_day.toml"),
        ("front_v1.json", "front emission6 --points 3"),
        ("fit_v1.json", "tune study_v1_data.toml"),
        ("tuned_v1_simulation.json", f"tune {SIMULATION} --trials 2"),
    ],
)
def test_a_result_still_has_the_keys_of_its_sample(cli, sample, command):
    stored = json.loads(Path(sample).read_text())
    today = json.loads(cli(*command.split(), "--json").stdout)
    assert stored["format_version"] == 1
    assert set(keys(stored, "")) <= set(keys(today, ""))


def test_a_front_still_has_the_columns_of_its_sample(cli):
    cli("front", "emission6", "--points", 3, "--out", "today.csv")
    stored, today = (Path(name).read_text().splitlines() for name in ("front_v1.csv", "today.csv"))
    assert (today[0], len(today)) == (stored[0], len(stored))


def test_the_study_of_a_simulation_resumes(cli):
    kept = stored_trials(journal := "study_v1_simulation.journal")
    assert cli("tune", *SIMULATION.split(), "--trials", 4, "--storage", journal).exit_code == 0
    assert (len(kept), len(stored_trials(journal))) == (2, 4)
    assert stored_trials(journal)[:2] == kept
