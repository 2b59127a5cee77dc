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


@pytest.mark.parametrize(
    "code",
    [
        "mpc = scale_load(2, mpc);",
        "mpc.gen = mpc.gen(1:2,:);",
        "mpc.gen(mpc.gen(:, 9) >= 100, 9) = 50;",
        "for i = 1:2, mpc.bus(i, 3) = 0; end",
        "mpc.bus(:, 3) *= 2;",
        "mpc.('gen') = [];",
        "x = 1, mpc.gen(1, :) = [];",
        "mpc.note = evalc('mpc.gen(1, 9) = 5');",
        "[mpc.gen, n] = size(1);",
        "if false\nmpc.bus = [1 3 5];\nend",
        "mpc.note = '50%'; change_case",
        "mpc.bus = [1 3 5] * 2;",
        "mpc.bus = [1; 3; 5]';",
        "mpc.bus = [1 3 5 - 2];",
        "mpc.bus = [1 3 5",
    ],
)
def test_code_that_could_change_the_case_is_refused(saved, code):
    with pytest.raises(InputError, match="line 21: "):
        load_system(saved(CASE + code, "tiny.m"))


@pytest.mark.parametrize(
    "code",
    [
        "mpc.bus_name = {'A; 50%', 'it''s ]'};",
        "define_constants;\nVbase = mpc.bus(1, BASE_KV) * 1e3;\nmpc.branch(:, 3) = 1 / Vbase^2;",
        "%{\nmpc.gen(1, 9) = 5;\n%{\n%}\nmpc = 1;\n%}\nend",
        "other.bus = [1 3 5];",
        "return;\nmpc.gen(1, 9) = 5;",
    ],
)
def test_code_that_cannot_change_it_passes(saved, code):
    plain, system = (load_system(saved(text, "tiny.m")) for text in (CASE, CASE + code))
    assert (system.units, system.demand) == (plain.units, plain.demand)


def test_what_is_not_read_is_named(saved):
    text = "mpc.bus = [1 3 5];\nmpc.gencost = [2 0 0 2 1 0];\nmpc.reserves.req = 9;\n"
    system = load_system(saved(f"{text}mpc.gen = [1 0 0 0 0 1 9 1 9 0 0 0 0 0 0 0 2];", "tiny.m"))
    assert system.notes[0].endswith("its ramp columns are not read")
    assert "warning: did not read mpc.reserves" in system.notes[1]


def test_a_script_is_named_as_no_case(saved):
    with pytest.raises(InputError, match="is MATLAB code, but no MATPOWER case"):
        load_system(saved("data = [10 200 0.01];", "eld.m"))
