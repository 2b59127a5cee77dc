import json
import pickle

import pytest

import fuzzyctl
from fuzzyctl import InputError
from fuzzyctl.api.rules import Rules
from fuzzyctl.cli.tune import command

QUICK = {"trials": 2, "runs": 1, "holdout": 2, "seed": 1}


@pytest.fixture(scope="module")
def tuned():
    function = {"func": lambda x: x[0], "bounds": [(0, 1)], "maxfev": 20, "name": "<b>mine"}
    return fuzzyctl.tune("paper", functions=function, **QUICK)


def test_it_shows_briefly_and_as_a_table(tuned):
    assert repr(tuned) == "<Tuned 'paper': not improved in 2 trials, seed 1>"
    assert "<td>&lt;b&gt;mine</td>" in tuned._repr_html_()
    assert type(tuned.rules) is Rules


def test_it_saves_by_suffix(tuned, tmp_path):
    for suffix in ("fcl", "json", "html"):
        tuned.save(tmp_path / f"a.{suffix}")
    assert (tmp_path / "a.fcl").read_text("utf-8") == tuned.rules.text
    assert json.loads((tmp_path / "a.json").read_text())["holdout"]["runs"] == 2
    page = (tmp_path / "a.html").read_text("utf-8")
    assert "fuzzyctl.tune(rules=" in page
    assert "<b>mine" not in page
    with pytest.raises(InputError, match=r"a\.csv"):
        tuned.save(tmp_path / "a.csv")


def test_it_pickles_without_the_callers_function(tuned):
    assert pickle.loads(pickle.dumps(tuned)).rules.text == tuned.rules.text


def test_every_flag_is_a_keyword():
    flags = {parameter.name for parameter in command.params} - {"first", "more", "as_json"}
    assert flags <= fuzzyctl.tune.__signature__.parameters.keys()


def test_a_table_of_units_is_one_system():
    units = {"pmax": [200, 200], "quadratic": [0.01, 0.02], "linear": [10, 13]}
    tuned = fuzzyctl.tune("paper", units, demand=240, generations=2, **QUICK)
    assert tuned.holdout.start_mean == pytest.approx(2952)
