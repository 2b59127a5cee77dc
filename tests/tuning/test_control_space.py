"""The search space of a control loop."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fuzzyctl import parse_rules
from fuzzyctl.tuning.space.search_space import Kind, Space
from tests.fitting.controllers import SHAPES, design
from tests.fitting.plants import first_guess
from tests.fitting.readability import check_readable
from tests.rule_files import SINGLETONS, loaded

EDGES = first_guess(3, shape="triangles").text.replace("-2 -1 0", "-1 -1 0").replace("1 2;", "1 1;")
STARTS = [
    *(first_guess(shape=shape) for shape in SHAPES),
    parse_rules(EDGES),
    first_guess(3, kind="linear"),
    design(1, low=20, width=60, as_table=False, kind="singletons").rules(),
]


@pytest.mark.parametrize("start", STARTS, ids=[*SHAPES, "edges", "linear", "unsigned"])
@settings(max_examples=2)
@given(seed=st.integers(0, 10**6))
def test_no_point_opens_a_hole_or_swaps_terms(start, seed):
    space = Space(start, is_control=True)
    assert space.text([0.0] * len(space.names)) == start.text
    point = np.random.default_rng(seed).uniform(-0.2, 0.2, len(space.names))
    point[[name.endswith(("end", "ends")) for name in space.names]] *= 3
    check_readable(space.rules(point.tolist()), start)


def test_an_input_whose_corners_must_all_stay_has_no_parameter():
    start = loaded({"x": "TERM L := TRAPE 0 0 1 1;"}, {"z": SINGLETONS}, ["IF x IS L THEN z IS M"])
    assert not [name for name in Space(start, is_control=True).names if name.startswith("x ")]


def test_without_details_a_symmetric_controller_stays_so():
    space, rng = Space(first_guess(), is_control=True), np.random.default_rng(1)
    point = rng.uniform(0.1, 0.3, len(space.names))
    point[[kind in (Kind.DETAIL, Kind.CELL) for kind in space.kinds]] = 0.0
    rules, (e, de) = space.rules(point.tolist()), rng.uniform(-1, 1, (2, 50))
    assert rules.evaluate(e=e, de=de)["u"] == pytest.approx(-rules.evaluate(e=-e, de=-de)["u"])
    assert rules.controller.outputs[0].high > 1.3


def test_moving_an_inputs_ends_in_raises_its_gain_alone():
    start = first_guess(3, kind="singletons")
    space = Space(start, is_control=True)
    rules = space.rules([np.log(2) / 3 * (name == "e ends") for name in space.names])
    assert rules.evaluate(e=0.1, de=0.3) == pytest.approx(start.evaluate(e=0.2, de=0.3))
