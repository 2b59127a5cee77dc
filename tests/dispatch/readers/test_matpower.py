import pytest

from fuzzyctl import InputError, load_system

CASE = """function mpc = tiny
mpc.baseMVA = 100;
mpc.bus = [  % id, type, load
    1 3 50.5;
    2 1 100;
    3 4 999;  % isolated
];
mpc.gen = [
    1 0 0 0 0 1 100 1 120 10;
    1 0 0 0 0 1 100 0 500 0;  % out of service
    2, 0, 0, 0, 0, 1, 100, ...
       1, 100, 20
    3 0 0 0 0 1 100 1 500 0;
];
mpc.gencost = [
    2 0 0 3 0.01 20 100 0 0 0;
    2 0 0 2 1 0 0 0 0 0;
    1 0 0 3 0 0 40 800 80 2000;
    2 0 0 2 1 0 0 0 0 0;
];
"""


def test_a_case_is_one_bus_with_the_units_in_service(saved):
    system = load_system(saved(CASE, "tiny.m"))
    first, second = system.units
    assert system.demand == (150.5,)
    assert (first.name, first.pmin, first.pmax, first.cost(100)) == ("1", 10, 120, 2200)
    assert (second.name, second.pmin, second.pmax) == ("3", 20, 100)
    assert [second.cost(mw) for mw in (20, 60, 100)] == [400, 1400, 2600]
    assert "the network is ignored" in system.notes[0]


def test_a_given_demand_replaces_the_loads(saved):
    assert load_system(saved(CASE, "tiny.m"), 90).demand == (90,)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("mpc.gencost", "mpc.other", "has no matrix mpc.gencost"),
        ("120 10", "120 130", "line 9, gen row 1: Pmin 130 is above Pmax 120"),
        ("120 10", "NaN 10", 'line 9, gen row 1, column 9: "NaN"'),
        ("3 0.01 20 100 0", "4 1e-5 0.01 20 100", "line 16, gencost row 1: a cost of degree 3"),
        ("40 800 80", "90 800 80", "rising order"),
        ("mpc.gencost", "mpc.gen(1, 9) = 5;\nmpc.gencost", "line 15: code changes gen"),
    ],
)
def test_refusals(saved, old, new, words):
    with pytest.raises(InputError, match=words):
        load_system(saved(CASE.replace(old, new), "tiny.m"))
