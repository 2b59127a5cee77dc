from pathlib import Path

import pytest

from fuzzyctl import InputError, load_system
from fuzzyctl.bundled import SYSTEMS
from fuzzyctl.dispatch.readers.dispatch_file import read_dispatch, write_dispatch
from fuzzyctl.dispatch.verification import verify

FORMATS = Path(__file__).parents[2] / "formats"


def test_the_stored_samples_still_open(tmp_path):
    system = load_system(FORMATS / "system_v1.toml")
    outputs, _ = read_dispatch(FORMATS / "dispatch_v1.csv", system)
    verdict = verify(system, outputs)
    assert verdict.feasible
    assert (verdict.cost, verdict.loss) == pytest.approx((3864, 3.28))
    assert (system.best_known, system.paper_settings["cr"]) == (3800, 0.5)
    write_dispatch(tmp_path / "again.csv", system, outputs)
    assert (tmp_path / "again.csv").read_text() == (FORMATS / "dispatch_v1.csv").read_text()


@pytest.mark.parametrize("name", SYSTEMS.names())
def test_a_bundled_system_has_its_source_caveats_and_cost(name):
    system = load_system(name)
    assert all([system.description, system.source, system.caveats])
    assert system.best_known or len(system.demand) > 1  # a day with ripple has no proven optimum
    assert system.notes == ()


def test_a_known_cost_holds_only_for_its_own_problem(saved):
    assert load_system("paper13", 2520).best_known == 24164.0508
    assert load_system("paper13", 2000).best_known is None
    assert load_system("paper13", 2520).published == {}
    assert load_system("day5", [500, 510]).best_known is None
    assert load_system("valve3", losses=saved("1e-5,0,0\n0,0,0\n0,0,0")).best_known is None


def test_tables_are_found_beside_the_file(saved):
    saved("unit,pmax,b\nA,90,2", "units.csv")
    saved("hour,demand\n1,40\n2,50", "load.csv")
    system = load_system(saved('units = "units.csv"\ndemand = "load.csv"', "mine.toml"))
    assert (system.name, system.units[0].pmax, system.demand) == ("mine", 90, (40, 50))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("units = ", "is not valid TOML"),
        ("format_version = 2", "has format_version 2"),
        ('unit = "u.csv"', "did you mean units"),
        ("demand = true", "demand must be a number"),
        ('demand = "17.5"', "is a number in quotes"),
        ('start = "paper"', "is a study, not a system"),
        ("demand = 5", "names no table of units"),
        ('units = "u.csv"', "u.csv: cannot read it"),
        ("units = '''\npmax,b\n9,1\n'''", "gives no demand; add --demand"),
        ("demand = 5\nunits = '''\npmax,b\n9,x\n'''", 'mine.toml: row 4, column "b"'),
    ],
)
def test_refusals(saved, text, words):
    with pytest.raises(InputError, match=words):
        load_system(saved(text, "mine.toml"))
