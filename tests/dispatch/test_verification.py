import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fuzzyctl.dispatch.model.system import Fuel, System, Unit
from fuzzyctl.dispatch.verification import verify
from tests import brute_force, fleets

UNIT = Unit("G", (Fuel(10, 40, b=2), Fuel(40, 60, b=1), Fuel(70, 90, b=3)), ((20, 30),))
RAMPED = Unit("G", (Fuel(0, 90, b=1),), p0=50, ramp_up=5, ramp_down=10)


def faults(unit, *outputs):
    verdict = verify(System("one", (unit,), outputs), outputs)
    return [(fault.kind, fault.hour, round(fault.amount, 9)) for fault in verdict.violations]


@pytest.mark.parametrize(
    ("mw", "expected"),
    [
        (7, [("pmin", 1, 3)]),
        (94, [("pmax", 1, 4)]),
        (28, [("zone", 1, 2)]),
        (61, [("fuel", 1, 1)]),
        (20, []),
        (90 + 5e-7, []),
        (90 + 2e-6, [("pmax", 1, 2e-6)]),
    ],
)
def test_each_limit(mw, expected):
    assert faults(UNIT, mw) == expected


@pytest.mark.parametrize("block", [1, 1_000_000])
def test_ramps_start_from_p0_and_do_not_wrap_around(monkeypatch, block):
    monkeypatch.setattr("fuzzyctl.dispatch.model.schedule._BLOCK_CELLS", block)
    assert faults(RAMPED, 56, 61, 49, 39, 29) == [("ramp_up", 1, 1), ("ramp_down", 3, 2)]


def test_the_cheaper_fuel_counts_at_a_shared_end():
    assert verify(System("one", (UNIT,), (40,)), [40]).cost == 40


def test_a_missing_output_is_not_feasible():
    assert not verify(System("one", (UNIT,), (40,)), [np.nan]).feasible


@given(st.sampled_from(fleets.KINDS), st.integers(1, 12), st.integers(0, 999))
def test_costs_agree_with_the_oracle(kind, units, seed):
    system, schedule = fleets.generate_with_schedule(kind, units, seed)
    verdict = verify(system, schedule)
    costs = map(brute_force.unit_cost, system.units, schedule.T)
    assert verdict.feasible
    assert verdict.cost == pytest.approx(sum(costs).item(), rel=1e-12)
