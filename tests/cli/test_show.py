import numpy as np
import pytest

from fuzzyctl import catalogue, load_system
from fuzzyctl.bundled import RULES, SYSTEMS, Resources


@pytest.mark.parametrize("name", SYSTEMS.names())
def test_a_shown_system_works_on_its_own(cli, tmp_path, name):
    (tmp_path / "mine.toml").write_text(cli("show", name).stdout, encoding="utf-8")
    copy, original = load_system(tmp_path / "mine.toml"), load_system(name)
    assert (copy.units, copy.demand) == (original.units, original.demand)
    assert copy.best_known == original.best_known
    if original.losses:
        outputs = np.arange(len(copy.units)) + 50.0
        assert copy.losses.at(outputs) == original.losses.at(outputs)


@pytest.mark.parametrize("name", ["paper", "paper.fcl", "rules/paper", "rules/paper.fcl"])
def test_a_rule_file_is_shown_as_it_is(cli, name):
    assert cli("show", name).stdout_bytes == RULES.path("paper").read_bytes()


def test_a_table_can_be_shown_alone(cli):
    assert cli("show", "day5/demand.csv").stdout.startswith("hour,demand\n1,410\n")


def test_a_rule_file_wins_a_shared_name(cli, tmp_path, monkeypatch):
    (tmp_path / "studies").mkdir()
    (tmp_path / "studies" / "paper.toml").write_text("trials = 5\n")
    monkeypatch.setattr(catalogue, "STUDIES", Resources("study", tmp_path / "studies", ".toml"))
    result = cli("show", "paper")
    assert "FUNCTION_BLOCK" in result.stdout
    assert "also studies/paper" in result.stderr
    assert cli("show", "studies/paper").stdout == cli("show", "paper.toml").stdout == "trials = 5\n"


@pytest.mark.parametrize(("name", "words"), [("valve30", "mean valve3"), ("../README.md", "list")])
def test_an_unknown_name(cli, name, words):
    result = cli("show", name)
    assert (result.exit_code, result.stdout) == (2, "")
    assert words in result.stderr
