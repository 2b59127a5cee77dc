import dataclasses
import re
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fuzzyctl import InputError, load_system
from fuzzyctl.bundled import SYSTEMS
from fuzzyctl.dispatch.feasibility.reach import feasible_schedule
from fuzzyctl.dispatch.model.system import Fuel, Losses, System, Unit
from fuzzyctl.dispatch.verification import verify
from tests import fleets


def unit(pmin, pmax, ramp=np.inf, **fields):
    return Unit("G", (Fuel(pmin, pmax, b=1),), ramp_up=ramp, ramp_down=ramp, **fields)


def system_of(units, *demand, losses=None):
    return System("fleet", tuple(units), demand, losses)


def assert_met(system):
    schedule = feasible_schedule(system)
    assert schedule is not None
    assert schedule.shape == (len(system.demand), len(system.units))
    assert verify(system, schedule).violations == ()


def refusal(system):
    with pytest.raises(InputError) as caught:
        feasible_schedule(system)
    return str(caught.value)


@pytest.mark.parametrize("name", SYSTEMS.names())
def test_bundled_systems_are_met(name):
    assert_met(load_system(name))


@given(
    st.sampled_from(fleets.KINDS),
    st.integers(1, 30),
    st.integers(0, 999),
    st.sampled_from([0, 0.02, 0.5, 0.98, 1]),
    st.sampled_from([1, 24]),
)
def test_generated_fleets_are_met(kind, units, seed, load, hours):
    assert_met(fleets.generate(kind, units, seed, load, hours))


@pytest.mark.parametrize(
    "system",
    [
        system_of([unit(10, 50)], 50),
        system_of([unit(10, 50)], 10),
        system_of([unit(30, 30), unit(0, 0)], 30, 30),
        system_of([unit(0, 0.1)] * 3, 0.3),
        system_of([unit(-50, 0), unit(0, 80)], -20),
        system_of([unit(0, 100, zones=((0, 100),)), unit(0, 70, zones=((0, 70),))] * 2, 140),
        system_of([unit(0, 100, 10, p0=95, zones=((90, 120),))], 88),
    ],
)
def test_edges_are_met(system):
    assert_met(system)


@pytest.mark.parametrize(
    ("system", "words"),
    [
        (system_of([unit(10, 50), unit(5, 20)], 71), "71 MW cannot be met: .* 15 to 70 MW$"),
        (system_of([unit(10, 50)], 20, 9), "hour 2: a demand of 9 MW .* 10 to 50 MW$"),
        (system_of([unit(0, 90, 10, p0=50)], 70), "40 to 60 MW, given their ramp limits from p0"),
        (system_of([unit(0, 90, zones=((70, 99),))], 80), "0 to 70 MW$"),
        (system_of([unit(0, 90, zones=((20, 60),)), unit(0, 5)], 40), "between 25 and 60 MW"),
        (
            system_of([Unit("G", (Fuel(0, 10), Fuel(20, 30)))], 15),
            "ranges leave nothing between 10",
        ),
        (system_of([unit(50, 90, 10, p0=0)], 60), "unit G must run at 50 to 90 MW.* p0 of 0 MW"),
        (system_of([unit(0, 90, 5, p0=40, zones=((20, 60),))], 60), "0 to 20 or 60 to 90 MW"),
        (system_of([unit(0, 90, 10)], 20, 30, 45, 500), "hour 3: .* rise to 40 MW at most"),
        (system_of([unit(0, 90, 10)], 50, 30), "hour 2: .* at 40 MW or more"),
        (
            system_of([unit(0, 90, 10, zones=((20, 60),)), unit(0, 30, 30)], 15, 45, 65),
            "hour 3: .* ramp limits and prohibited zones",
        ),
    ],
)
def test_refusals_name_the_cause(system, words):
    assert re.search(words, refusal(system))


def test_the_range_counts_losses_and_its_ends_can_be_met():
    losses = Losses(np.diag([1e-3, 1e-3]), np.zeros(2), 1.0)
    units = [unit(10, 100), unit(10, 100)]
    assert "18.8 to 179 MW after losses" in refusal(system_of(units, 190, losses=losses))
    assert_met(system_of(units, 18.8, 179, losses=losses))


def test_a_slow_unit_starts_early_for_a_peak():
    units = [unit(0, 100, 10), unit(0, 100, 100)]
    assert_met(system_of(units, 80, 80, 80, 190))
    # No single step is too steep, but the slow unit is at 50 MW or less in hour 1.
    assert re.search("hour 4: .* 180 MW at most", refusal(system_of(units, 50, 80, 80, 190)))


def test_a_peak_may_need_days_of_preparation():
    units = [unit(0, 100, 1), unit(0, 100, 100)]
    assert_met(system_of(units, 10, *[95] * 79, 190))
    assert "hour 81: " in refusal(system_of(units, 10, *[95] * 79, 190.5))


@pytest.mark.parametrize("kind", ["smooth", "zones", "losses", "mixed"])
@pytest.mark.parametrize("seed", range(3))
def test_curves_made_at_nearly_full_ramp_are_met(kind, seed):
    system, rng = fleets.generate(kind, 5, seed, hours=2), np.random.default_rng(seed)
    speeds = zip(system.units, [0.2, 4, 0.2, 4, 1], strict=True)
    units = [
        dataclasses.replace(u, p0=None, ramp_up=k * u.ramp_up, ramp_down=k * u.ramp_down)
        for u, k in speeds
    ]
    system = dataclasses.replace(system, units=tuple(units))
    rows = [[u.pmin for u in units]]
    for sign in np.repeat(rng.choice([-1, 1], 6), 3):
        reach = [
            u.allowed(mw - 0.98 * u.ramp_down, mw + 0.98 * u.ramp_up)
            for u, mw in zip(system.units, rows[-1], strict=True)
        ]
        rows.append([pieces[-1][1] if sign > 0 else pieces[0][0] for pieces in reach])
    schedule = np.array(rows)
    demand = schedule.sum(axis=1) - (system.losses.at(schedule) if system.losses else 0)
    assert_met(dataclasses.replace(system, demand=tuple(demand)))


@given(
    st.lists(
        st.tuples(st.integers(1, 4), st.integers(0, 5), st.integers(0, 5)), min_size=2, max_size=2
    ),
    st.lists(st.integers(0, 16), min_size=1, max_size=5),
)
def test_the_first_impossible_hour_is_that_of_a_search_over_whole_megawatts(shapes, demand):
    # With two units and whole numbers throughout, whole outputs do whatever any outputs can.
    units = [
        unit(0, 8, ramp, zones=((start, start + width),) if width else ())
        for ramp, start, width in shapes
    ]
    allowed = [[p for p in range(9) if not any(a < p < b for a, b in u.zones)] for u in units]
    states = None
    for hour, mw in enumerate(demand, 1):
        states = [
            (p, mw - p)
            for p in allowed[0]
            if mw - p in allowed[1]
            and (
                states is None
                or any(
                    abs(p - a) <= units[0].ramp_up and abs(mw - p - b) <= units[1].ramp_up
                    for a, b in states
                )
            )
        ]
        if not states:
            assert f"hour {hour}: " * (len(demand) > 1) in refusal(system_of(units, *demand))
            return
    assert_met(system_of(units, *demand))


def test_a_jump_in_a_day_with_losses_is_named():
    demand = list(load_system("day5").demand)
    demand[17] = demand[16] + 210
    assert "day5: hour 18: " in refusal(load_system("day5", demand))


def test_a_step_too_close_to_call_is_named_too(caplog):
    losses = Losses(np.diag([1e-3, 1e-3]), np.zeros(2))
    # The best step is from 50 MW each, and delivers 112.8 MW.
    assert feasible_schedule(system_of([unit(0, 100, 10)] * 2, 95, 113, losses=losses)) is None
    assert "hour 2 is at the edge" in caplog.text


@pytest.mark.parametrize("kind", ["losses", "mixed"])
def test_looking_ahead_settles_losses_and_zones(kind):
    system = fleets.generate(kind, 4, seed=2, hours=2)
    ramps = zip(system.units, [15, 999, 15, 999], strict=True)
    units = [dataclasses.replace(u, p0=None, ramp_up=ramp, zones=()) for u, ramp in ramps]
    units[1] = dataclasses.replace(units[1], zones=((units[1].pmin + 5, units[1].pmin + 45),))
    full = np.array([u.pmax for u in units])
    peak = full.sum() - system.losses.at(full)
    dip = 0.9 * (full - [u.pmin for u in units])[1::2].sum()
    assert_met(system_of(units, peak - dip, peak - dip, peak, losses=system.losses))


def test_ordinary_systems_need_neither_scipy_nor_numba():
    code = (
        "import sys, fuzzyctl; from fuzzyctl.dispatch.feasibility import reach\n"
        "find = reach.feasible_schedule\n"
        "for name in ('day5', 'day10', 'gaing15', 'korea140'): find(fuzzyctl.load_system(name))\n"
        "sys.exit('scipy' in sys.modules or 'numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
