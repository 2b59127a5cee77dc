import csv
import json
from pathlib import Path

import numpy as np
import pytest

import fuzzyctl
from fuzzyctl.learning import growing
from tests.pages import Page

FORMATS = Path(__file__).parents[1] / "formats"
LEARN = ("learn", "t.csv", "--max-rules", 4, "--seed", 1, "--out", "t.fcl", "--output")


@pytest.fixture(autouse=True)
def _table(_in_scratch_folder):
    chance = np.random.default_rng(1)
    with open("t.csv", "w", newline="", encoding="utf-8") as file:
        table = csv.writer(file)
        table.writerow(["Heat (°C)", "<b>room", "fan", "mode", "dice"])
        for heat, dice in chance.uniform(0, 40, (100, 2)).round(1):
            room = chance.choice(["<i>hall", "cellar"])
            table.writerow(
                [heat, room, heat * (room != "cellar"), "on" if heat > 25 else "off", dice]
            )


def test_the_command_prints_and_writes_what_the_function_gives(cli):
    inputs = ("--inputs", "heat, <b>room")
    result = cli(*LEARN, "fan", *inputs, "--out", "t.json", "--report", "t.html")
    learned = fuzzyctl.learn("t.csv", "fan", inputs=["heat", "<b>room"], max_rules=4, seed=1)
    assert (result.exit_code, Path("t.fcl").read_text("utf-8")) == (0, learned.rules.text)
    assert f"On 20 test rows, the RMSE is {learned.rmse:.4g}." in result.stdout
    document = json.loads(Path("t.json").read_text("utf-8"))
    count = len(learned.rules.controller.rules)
    assert (document["rules"], document["out"], document["rmse"]) == (count, "t.fcl", learned.rmse)
    assert json.loads((FORMATS / "learned_v1.json").read_text("utf-8")).keys() <= document.keys()
    assert (cli("check", "t.fcl").stdout, learned.rmse < 1) == ("t.fcl: ok\n", True)

    page = Page(Path("t.html").read_text("utf-8"))
    assert "predicted fan" in page.chart("Predicted against actual")
    assert "actual − predicted" in page.chart("Residuals")
    assert "validation rows" in page.chart("Error against the number of rules")
    assert "high" in page.chart("Terms of Heat_deg_C")
    assert any("<i>hall" in text for text in page.texts("p"))
    assert "--seed 1" in page.texts("pre")[0]
    assert "<caption>Learned" in learned._repr_html_()


def test_a_classifier_reads_its_table_again_in_eval(cli):
    document = json.loads(cli(*LEARN, "mode", "--json", "--report", "t.html").stdout)
    assert document["accuracy"] >= 0.95
    rows = list(csv.DictReader(cli("eval", "t.fcl", "--csv", "t.csv").stdout.splitlines()))
    assert np.mean([row["mode"] == row["mode (given)"] for row in rows]) >= 0.97
    assert "actual \\ predicted" in Page(Path("t.html").read_text("utf-8")).texts("th")


@pytest.mark.parametrize(
    "target", [["u.fis"], ["u.fcl", "--to", "iec"], ["u.fcl", "--to", "fuzzylite"]]
)
def test_other_tools_can_have_the_rules(cli, target):
    cli(*LEARN, "fan", "--inputs", "heat,<b>room")
    assert cli("convert", "t.fcl", *target).exit_code == 0
    ours, theirs = fuzzyctl.load_rules("t.fcl"), fuzzyctl.load_rules(target[0])
    grid = np.meshgrid(np.linspace(-5, 45, 11), [1, 2])
    points = {v.name: values for v, values in zip(ours.controller.inputs, grid, strict=True)}
    assert theirs.evaluate(points)["fan"] == pytest.approx(ours.evaluate(points)["fan"])


def test_tune_reads_the_table_that_the_rules_were_learned_from(cli):
    cli(*LEARN, "fan", "--inputs", "heat,<b>room")
    result = cli("tune", "t.fcl", "--data", "t.csv", "--seed", 1, "--out", "u.fcl")
    tuned = fuzzyctl.load_rules("u.fcl").evaluate(
        {"heat_deg_c": 20, "under_b_over_room": "<i>hall"}
    )
    assert (result.exit_code, tuned["fan"]) == (0, pytest.approx(20, abs=1))


def test_a_stored_rule_file_still_reads_its_headers_and_texts(cli):
    stored = FORMATS / "learned_v1.fcl"
    assert cli("eval", stored, "heat_deg_c=35", "room=Hall").stdout == "mode = 2 (on)\n"
    Path("u.csv").write_text("room,Heat (°C)\ncellar,35\nhall,35\n", "utf-8")
    assert cli("eval", stored, "--csv", "u.csv").stdout.split()[-2:] == [
        "cellar,35.0,off",
        "hall,35.0,on",
    ]


def test_finding_nothing_is_an_answer_and_keeps_the_old_file(cli):
    Path("t.fcl").write_text("mine")
    result = cli(*LEARN, "dice", "--report", "t.html")
    assert (result.exit_code, Path("t.fcl").read_text()) == (1, "mine")
    assert "Found nothing" in result.stdout
    assert "Found nothing" in Page(Path("t.html").read_text("utf-8")).texts("p")[0]
    assert json.loads(cli(*LEARN, "dice", "--json").stdout)["rules"] == 0


@pytest.mark.parametrize("rounds", [1, 5])
def test_an_interrupt_writes_the_best_rules_so_far(cli, monkeypatch, rounds):
    allowed, real = iter(range(rounds)), growing.ranked_candidates

    def interrupting(fit):
        if next(allowed, None) is None:
            raise KeyboardInterrupt
        return real(fit)

    monkeypatch.setattr(growing, "ranked_candidates", interrupting)
    result = cli(*LEARN, "fan", "--json")
    document = json.loads(result.stdout)
    assert (result.exit_code, document["interrupted"], document["r2"] > 0.5) == (130, True, True)
    assert fuzzyctl.load_rules("t.fcl").warnings == []
    with pytest.raises(KeyboardInterrupt):
        fuzzyctl.learn("t.csv", "fan", seed=1, out="u.fcl")
    assert len(fuzzyctl.load_rules("u.fcl").controller.rules) == 2
