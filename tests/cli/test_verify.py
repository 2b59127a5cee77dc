import json

import pytest

from fuzzyctl import load_system
from fuzzyctl.bundled import SYSTEMS
from fuzzyctl.dispatch.feasibility.reach import feasible_schedule
from fuzzyctl.dispatch.readers.dispatch_file import write_dispatch


def published(name):
    return SYSTEMS.folder / name / "published.csv"


@pytest.mark.parametrize(
    ("name", "cost", "over"), [("paper13", 17981.0084, 0.0168), ("paper40", 121523.3405, 0.0025)]
)
def test_the_published_dispatches_are_slightly_over(cli, name, cost, over):
    result = cli("verify", name, published(name), "--json")
    answer = json.loads(result.stdout)
    assert (result.exit_code, answer["feasible"]) == (1, False)
    assert answer["cost"] == pytest.approx(cost, abs=5e-5)
    assert answer["imbalance"] == pytest.approx(over, abs=1e-9)
    assert [violation["kind"] for violation in answer["violations"]] == ["balance"]
    text = cli("verify", name, published(name)).stdout
    assert f"{cost} $/h" in text
    assert f"output is {over} MW over demand" in text


def test_a_tolerance_forgives_rounding(cli):
    assert cli("verify", "paper13", published("paper13"), "--tolerance", 0.02).exit_code == 0
    assert cli("verify", "paper13", published("paper13"), "--tolerance", "nan").exit_code == 2


def test_a_schedule_is_checked_by_hour(cli, tmp_path):
    system, path = load_system("day5"), tmp_path / "day.csv"
    schedule = feasible_schedule(system)
    write_dispatch(path, system, schedule)
    assert cli("verify", "day5", path).exit_code == 0
    schedule[6, 0] = 80
    write_dispatch(path, system, schedule)
    result = cli("verify", "day5", path)
    assert result.exit_code == 1
    assert "hour 7: unit 1 at 80 MW is 5 MW above its maximum of 75" in result.stdout


def test_notes_go_to_standard_error_and_names_stay_text(cli, tmp_path):
    (tmp_path / "units.csv").write_text("name,size,cost\n[red]A[/red],90,2\n")
    (tmp_path / "out.csv").write_text("name,GA,DE\n[red]A[/red],1,50\n")
    options = ("--demand", 50, "--columns", "size=pmax,DE=mw")
    result = cli("verify", tmp_path / "units.csv", tmp_path / "out.csv", *options)
    assert result.exit_code == 0
    assert "[red]A[/red]" in result.stdout
    assert '"size" as pmax' in result.stderr


def test_a_missing_file_is_one_message(cli):
    result = cli("verify", "paper13", "absent.csv", "--json")
    assert (result.exit_code, result.stdout) == (2, "")
    assert result.stderr == "absent.csv: cannot read it: no such file or directory\n"
