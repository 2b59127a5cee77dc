import pytest

from tests.comparisons import FAILED, on_system


def test_the_figures_of_a_row():
    (row,) = on_system({"a": [100.0, 104.0, 100.005, 108.0]}, best_known=100.0).rows
    assert (row.min, row.max, row.runs, row.feasible) == (100, 108, 4, 4)
    assert (row.mean, row.std) == pytest.approx((103.00125, 3.8284), abs=1e-4)
    assert (row.hit_rate, row.target, row.target_is) == (0.5, 100, "best known")
    assert row.evaluations_per_hit == (100 + 1000 + 300 + 1000) / 2
    assert (row.evaluations, row.seconds, row.p_value, row.verdict) == (1000, 0.5, None, None)


@pytest.mark.parametrize(
    ("best_known", "target", "hit_rates"),
    [
        (None, (100, "best found"), [0.5, 0]),
        (90.0, (90, "best known"), [0, 0]),
        (100.004, (100.004, "best known"), [0.5, 0]),
        (150.0, (100, "best found"), [0.5, 0]),
    ],
)
def test_hits_aim_at_the_record_unless_it_is_beaten(best_known, target, hit_rates):
    found = on_system({"a": [100.0, 101.0], "b": [102.0, 103.0]}, best_known)
    assert found.target == target
    assert [row.hit_rate for row in found.rows] == hit_rates
    assert found.rows[1].evaluations_per_hit is None


def test_a_cheap_infeasible_run_is_no_result():
    _, some, none = on_system(
        {"a": [100.0] * 6, "b": [101.0] + [FAILED] * 5, "c": [FAILED] * 6}
    ).rows
    assert (some.feasible, some.min, some.mean, some.std) == (1, 101, 101, None)
    assert (none.feasible, none.min, none.mean, none.hit_rate) == (0, None, None, 0)
    assert (some.verdict, none.verdict) == ("worse", "worse")


def test_without_any_feasible_run_there_is_no_target():
    (row,) = on_system({"a": [FAILED, FAILED]}).rows
    assert (row.target, row.hit_rate, row.evaluations_per_hit) == (None, 0, None)
