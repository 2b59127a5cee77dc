"""However a system is written, it is read as that system or refused, and never as another."""

import dataclasses
from random import Random

import numpy as np
import pytest
from hypothesis import given, note, settings
from hypothesis import strategies as st

from fuzzyctl import InputError, load_system
from fuzzyctl.dispatch.model.system import Emission
from tests.layouts.fleets import written_fleet
from tests.layouts.loads import written_curve
from tests.layouts.sheets import save

SEEDS = st.integers(0, 2**32)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("layouts")


def read(table, random, folder, load):
    """None if it is refused, which an ordinary table must not be."""
    source, text = save(table, random, folder)
    note(text[:3000])
    try:
        return load(source)
    except InputError:
        if table.is_ordinary:
            raise
        return None


def check_fleet(units, plants):
    assert [unit.name for unit in units] == [plant.name for plant in plants]
    for unit, plant in zip(units, plants, strict=True):
        assert (unit.pmin, unit.pmax) == pytest.approx((plant.pmin, plant.pmax))
        assert (unit.ramp_up, unit.ramp_down) == pytest.approx(plant.ramps)
        assert dataclasses.astuple(unit.emission or Emission()) == pytest.approx(plant.emission)
        outputs = np.linspace(plant.pmin, plant.pmax, 7)
        assert [*map(unit.cost, outputs)] == pytest.approx([*map(plant.cost, outputs)])


@settings(max_examples=400)
@given(SEEDS)
def test_fleets(folder, seed):
    random = Random(seed)
    plants, table = written_fleet(random)
    if system := read(table, random, folder, lambda source: load_system(source, 100)):
        check_fleet(system.units, plants)


@settings(max_examples=150)
@given(SEEDS)
def test_load_curves(folder, seed):
    random = Random(seed)
    curve, table = written_curve(random)
    units = {"pmax": [2000], "b": [1]}
    if system := read(table, random, folder, lambda source: load_system(units, source)):
        assert curve.mw is not None
        assert (system.step, system.demand) == (curve.step, pytest.approx(curve.mw))


def test_most_layouts_may_not_be_refused():
    for write in (written_fleet, written_curve):
        assert 120 < sum(write(Random(seed))[1].is_ordinary for seed in range(200)) < 190
