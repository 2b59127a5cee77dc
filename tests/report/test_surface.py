import numpy as np
import pytest

from fuzzyctl import load_rules
from fuzzyctl.language.loading import rules_from_text
from fuzzyctl.report.rule_grids import rule_grids
from fuzzyctl.report.surface import surface, views
from tests.rule_files import FORMS, THREE, loaded


def first_surface(rules, *varied, **at):
    found = surface(rules.controller, rules.controller.outputs[0], varied, at)
    return found, np.meshgrid(*found.samples, indexing="ij")


def test_the_papers_gaps_are_two_points_and_a_line():
    found, (pd, gp) = first_surface(load_rules("paper"), "PD", "GP")
    points = ((pd == 0) & (gp == 0.25)) | ((pd == 0.25) & (gp == 0.5))
    assert points.sum() == 2
    np.testing.assert_array_equal(found.uncovered, points | ((pd >= 0.5) & (gp == 0.75)))


def test_a_map_holds_what_the_rules_give():
    rules = rules_from_text(FORMS["sugeno"], "sugeno.fcl")
    found, (y, x) = first_surface(rules, "y", "x")
    middles = rules.evaluate(x=x[1::2, 1::2], y=y[1::2, 1::2])["z"]
    np.testing.assert_allclose(found.values, middles)


def test_the_default_does_not_hide_a_gap():
    found, (gp,) = first_surface(rules_from_text(FORMS["one input"], "gap.fcl"), "GP")
    np.testing.assert_array_equal(found.uncovered, (gp >= 0.3) & (gp <= 0.6))
    np.testing.assert_array_equal(np.isnan(found.values), found.uncovered)


def test_a_formula_without_a_value_is_no_gap():
    rules = loaded(
        {"x": "TERM all := (0, 1) (1, 1);"},
        {"z": "TERM root := FUNCTION sqrt(x - 0.5);"},
        ["IF x IS all THEN z IS root"],
    )
    found, (x,) = first_surface(rules, "x")
    np.testing.assert_array_equal(np.isnan(found.values), x < 0.5)
    assert not found.uncovered.any()


@pytest.mark.parametrize(("at", "held", "gap"), [({}, 0.5, True), ({"y": 0.9}, 0.9, False)])
def test_other_inputs_are_held(at, held, gap):
    rules = loaded(dict.fromkeys("wxy", THREE), {"F": THREE}, ["IF x IS L OR y IS H THEN F IS L"])
    found, _ = first_surface(rules, "x", **at)
    assert (found.held, found.uncovered.any()) == ({"y": held}, gap)


@pytest.mark.parametrize(
    ("form", "expected"),
    [
        ("several outputs", [[("PD", "GP")], [("SR", "ST")], [("SR", "ST")]]),
        ("729 rules", [[("a", "b"), ("c", "d"), ("e", "f")]]),
        ("one input", [[("GP",)]]),
    ],
)
def test_each_output_is_seen_over_the_inputs_that_it_reads(form, expected):
    rules = rules_from_text(FORMS[form], form)
    controller, (grids, _) = rules.controller, rule_grids(rules)
    assert [views(controller, output, grids) for output in controller.outputs] == expected
