import pytest
from hypothesis import given
from hypothesis import strategies as st

from fuzzyctl.tables.numbers import COMMA, POINT, is_missing, parse_number, states_factor


@pytest.mark.parametrize(
    ("text", "mark", "value"),
    [
        ("1,234.5", POINT, 1234.5),
        ("1.234,5", COMMA, 1234.5),
        ("1\u00a0234,5", COMMA, 1234.5),
        ("1'234.5", POINT, 1234.5),
        ("−0.5", POINT, -0.5),
        ("(12)", POINT, -12),
        (".5", POINT, 0.5),
        ("2,8E-4", COMMA, 2.8e-4),
        ("2.8D-4", POINT, 2.8e-4),
        ("2.8×10⁻⁴", POINT, 2.8e-4),
        ("$20", POINT, 20),
        ("680 MW", POINT, 680),
        *((text, POINT, None) for text in ("", "nan", "inf", "1e999", "1_0", "0,5", "1-2", "5%")),
    ],
)
def test_spellings(text, mark, value):
    assert parse_number(text, mark) == value


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_every_float_reads_back_with_either_mark(value):
    assert parse_number(repr(value)) == value
    assert parse_number(repr(value).replace(".", ","), COMMA) == value


def test_stand_ins_for_numbers_are_known():
    assert all(map(is_missing, ["NaN", "n/a", "#DIV/0!", "#N/A", "#NAME?", "-inf"]))
    assert not any(map(is_missing, ["Nantes", "#1", "# note", "$/h"]))


def test_factors_in_labels_are_seen():
    assert all(map(states_factor, ["a (x10^-3)", "a×10⁻³", "B = 1E-5 *", "load x1000", "b (10-3)"]))
    assert not any(map(states_factor, ["P10", "1e-5", "a ($/MW^2)", "10-unit", "Pmax 100"]))
