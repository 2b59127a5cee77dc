"""An argument in the wrong place is named as what it is."""

import pytest


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("solve paper", "paper: is a bundled rule file, not a system; did you mean paper"),
        ("eval valve3", "valve3: is a bundled system, not a rule file"),
        ("tune valve3", "valve3: is a bundled system, not a study"),
        ("solve valve3 paper", "(paper); a rule file goes after --rules"),
        ("solve valve3 850", "a demand after --demand"),
        ("tune units.csv", "units.csv: is a table; give a rule file first"),
        ("tune study.toml", "did you mean units.csv?"),
    ],
)
def test_the_message(cli, tmp_path, monkeypatch, command, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "units.csv").write_text("unit,pmax,b\nNorth,100,2\n")
    (tmp_path / "study.toml").write_text('start = "paper"\nsystems = "unit.csv"\n')
    result = cli(*command.split())
    assert result.exit_code == 2
    assert message in result.stderr
