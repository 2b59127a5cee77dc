"""Steps, availability, reserve and emission: what `verify` finds, and what `solve` refuses."""

import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fuzzyctl import InputError, load_system, solve, verify
from fuzzyctl.dispatch.feasibility.reach import feasible_schedule
from fuzzyctl.dispatch.model.objective import restated
from fuzzyctl.dispatch.model.system import Emission, Fuel, System, Unit
from fuzzyctl.dispatch.verification import verify as check
from tests.dispatch.oracles import Oracle
from tests.fleets import FEATURES, KINDS, generate_limited

COAL = Unit("coal", (Fuel(20, 100, b=10),), ramp_up=40, ramp_down=40, emission=Emission(b=1))
GAS = Unit("gas", (Fuel(0, 100, b=30),), reserve_max=25, emission=Emission(b=0.4))
WIND = Unit("wind", (Fuel(0, 80),), reserve_max=0)
DAY = System("day", (COAL, GAS, WIND), (100.0, 150.0), step=30, available={"wind": (70.0, 10.0)})
SCHEDULE = [[50, 0, 50], [70, 70, 10]]

limited = st.builds(
    generate_limited,
    st.sampled_from(KINDS),
    st.integers(1, 8),
    st.integers(0, 999),
    st.sampled_from([1, 2, 9]),
    st.sets(st.sampled_from(FEATURES)),
)


def refusal(system):
    with pytest.raises(InputError) as caught:
        solve(system, seed=1)
    return str(caught.value)


def test_the_figures_of_a_schedule():
    found = verify(replace(DAY, reserve=(65.0, 55.0)), SCHEDULE)
    assert found.feasible
    assert (found.cost, found.emission) == ((500 + 700 + 2100) / 2, (50 + 70 + 28) / 2)
    assert (found.reserve, found.curtailment) == ([40 + 25, 30 + 25], [20, 0])


def test_figures_that_do_not_apply_are_none():
    found = verify("valve3", [300, 400, 150])
    assert (found.emission, found.reserve, found.curtailment) == (None, None, None)


@pytest.mark.parametrize(
    ("changes", "expected", "message"),
    [
        (
            {"step": 15},
            ("ramp_up", 2, "coal", 10),
            "period 2: unit coal at 70 MW rises 10 MW more than its ramp limit of 10",
        ),
        (
            {"available": {"wind": (45.0, 10.0)}},
            ("available", 1, "wind", 5),
            "period 1: unit wind at 50 MW is 5 MW above the 45 available",
        ),
        (
            {"reserve": (60.0, 60.0)},
            ("reserve", 2, None, 5),
            "period 2: the reserve is 5 MW short of the 60 MW needed",
        ),
        ({"emission_cap": 70}, ("emission", 2, None, 4), "the emission is 4 over its cap of 70"),
    ],
)
def test_each_violation(changes, expected, message):
    (found,) = verify(replace(DAY, **changes), SCHEDULE).violations
    assert (found.kind, found.hour, found.unit, found.amount) == expected
    assert found.message == message


def test_a_tolerance_for_rounded_outputs_covers_what_they_emit():
    system = replace(DAY, emission_cap=73.995)
    assert not verify(system, SCHEDULE).feasible
    assert verify(system, SCHEDULE, tolerance=0.01).feasible


@given(limited, st.integers(0, 99))
def test_verify_agrees_with_an_oracle_and_with_the_restated_system(case, seed):
    system, schedule = case
    oracle, rng = Oracle(system), np.random.default_rng(seed)
    shift = rng.normal(0, 3, schedule.shape) * (rng.random() < 0.7)
    outputs = schedule + shift - shift.mean(axis=1, keepdims=True)
    found, again = check(system, outputs), check(restated(system), outputs)
    assert found.feasible == again.feasible == oracle.is_feasible(outputs)
    assert found.emission == pytest.approx(oracle.emission(outputs))
    if found.feasible:
        assert found.objective == pytest.approx(oracle.objective(outputs))
        assert again.cost == pytest.approx(found.objective)


@given(limited)
def test_a_start_is_found_wherever_there_is_one(case):
    system = replace(case[0], emission_cap=None)
    assert Oracle(system).is_feasible(feasible_schedule(system))


def test_a_unit_starts_down_before_its_availability_falls():
    system = replace(DAY, available={"coal": (100.0, 20.0), "wind": (0.0, 80.0)})
    assert solve(system).dispatch[0] == pytest.approx([40, 60, 0])


def test_an_impossible_reserve_is_refused_with_the_most_that_is_possible():
    assert refusal(replace(DAY, reserve=(10.0, 61.0))) == (
        "day: period 2: a reserve of 61 MW cannot be held: at a demand of 150 MW the units can "
        "hold 60 MW at most"
    )
    assert solve(replace(DAY, reserve=(10.0, 60.0))).feasible


def test_a_reserve_that_only_the_ramps_forbid():
    slow = replace(COAL, ramp_up=10, ramp_down=10, reserve_max=80)
    system = System("slow", (slow, GAS), (190.0, 120.0), reserve=(0.0, 50.0))
    assert refusal(system).endswith("45 MW at most, given their ramp limits from the hours before")


def test_a_reserve_that_only_a_zone_forbids():
    units = replace(COAL, zones=((40, 90),), reserve_max=40), GAS
    assert "can hold 50 MW at most" in refusal(System("zone", units, (130.0,), reserve=(55.0,)))


def test_less_available_than_a_unit_must_give():
    assert refusal(replace(DAY, available={"coal": (50.0, 15.0)})) == (
        "day: period 2: unit coal has 15 MW available, less than the 20 MW that it must give"
    )


def test_a_demand_beyond_what_is_available():
    message = refusal(replace(DAY, demand=(100.0, 215.0)))
    assert message.endswith("the units can supply 20 to 210 MW, with what is available")


def test_an_impossible_cap_is_refused_with_the_least_emission_and_the_period():
    assert refusal(replace(DAY, emission_cap=40)) == (
        "day: an emission cap of 40 cannot be met: the least that the units can emit is 52; the "
        "cleanest schedule passes the cap in period 2"
    )


@pytest.mark.parametrize(
    "system",
    [
        load_system("emission6"),
        load_system("solar-day", reserve="10%"),
        generate_limited("zones", 6, 3, features=())[0],
    ],
    ids=["losses", "day", "zones"],
)
def test_the_least_emission_of_a_refusal_can_be_given_as_the_cap(system):
    least = float(re.search(r"can emit is ([\d.]+)", refusal(replace(system, emission_cap=0)))[1])
    solution = solve(replace(system, emission_cap=least), seed=1)
    assert solution.feasible
    assert solution.emission == pytest.approx(least, rel=1e-7)
    assert "cannot be met" in refusal(replace(system, emission_cap=least * (1 - 1e-5)))
