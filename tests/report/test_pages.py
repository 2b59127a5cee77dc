from dataclasses import replace

import numpy as np
import pytest

from fuzzyctl import load_system
from fuzzyctl.dispatch.model.system import Fuel, System, Unit
from fuzzyctl.dispatch.solver.repairable import INFEASIBLE
from fuzzyctl.dispatch.verification import verify
from fuzzyctl.report.comparison import verdict
from fuzzyctl.report.figures.canvas import PAGE, label
from fuzzyctl.report.figures.dispatch import draw_schedule, layers
from fuzzyctl.report.histories import best_so_far, moments
from fuzzyctl.report.pages.comparison import comparison_page
from fuzzyctl.report.pages.markup import figure, join, tag
from fuzzyctl.report.pages.outputs import outputs_table
from fuzzyctl.report.pages.steering import firing_shares
from fuzzyctl.report.pages.units import unit_curves
from fuzzyctl.search.monitoring import Snapshot, Trace
from tests import fleets
from tests.comparisons import AWKWARD_NAMES, FAILED, comparison, on_system
from tests.pages import Page
from tests.rule_files import THREE, loaded


def card(unit, *outputs):
    system = System("one", (unit,), demand=outputs)
    return Page(join(unit_curves(system, np.array(outputs)[:, None])))


def test_text_and_attributes_are_escaped_once():
    inner = tag("b", "<&>", title='"><script>')
    assert tag("p", inner) == '<p><b title="&quot;&gt;&lt;script&gt;">&lt;&amp;&gt;</b></p>'


def test_a_long_name_keeps_both_ends():
    assert label("studies/tuned-again-2.fcl", 13) == "studie…-2.fcl"


def test_a_unit_is_drawn_to_scale():
    unit = Unit("u", (Fuel(100, 260, b=2),), zones=((120, 150),), p0=200, ramp_up=40)
    page = card(unit, 180.0)
    bands = [[band.get(key) for key in ("class", "x", "width")] for band in page.find("rect")]
    assert bands == [["ramp", "140.0", "20.0"], ["zone", "20.0", "30.0"]]
    assert page.find("path")[0].get("d") == "M0,67 160,5"
    assert [(dot.get("cx"), dot.get("cy")) for dot in page.find("circle")] == [("80.0", "36.0")]


def test_fuels_differ_in_colour_but_pieces_of_one_cost_do_not():
    pieces = Fuel(0, 50, b=1), Fuel(50, 100, b=3, c=-100)
    fuels = tuple(replace(piece, name=name) for piece, name in zip(pieces, "ab", strict=True))
    assert len(card(Unit("u", pieces), 70.0).find("path")) == 1
    assert len({path.get("class") for path in card(Unit("u", fuels), 70.0).find("path")}) == 2


def test_a_fixed_unit_is_one_dot():
    assert len(card(Unit("u", (Fuel(50, 50, a=1, e=1, f=1),)), 50.0, 50.0).find("circle")) == 1


def test_the_stack_of_a_day_loses_no_output():
    schedule = np.random.default_rng(0).uniform(0, 100, (24, 40))
    stack = layers(load_system("valve40"), schedule)
    assert stack[-1][0] == "30 others"
    assert sum(mw for _, mw in stack) == pytest.approx(schedule.sum(axis=1))


@pytest.mark.parametrize(
    ("hours", "words"), [(168, {"2026-03-01", "2026-03-03", "00:00"}), (8784, {"day"})]
)
def test_long_schedules_have_a_readable_axis(hours, words):
    stamps = tuple(f"2026-03-{1 + hour // 24:02} {hour % 24:02}:00" for hour in range(hours))
    system = replace(load_system("valve3"), demand=(3.0,) * hours, hours=stamps)
    chart = figure(lambda axes: draw_schedule(axes, system, np.ones((hours, 3))), "stack", PAGE)
    assert words <= {*Page(chart).chart("stack")}


def test_the_best_so_far_starts_once_feasible_and_then_stays():
    history = np.array([[10, INFEASIBLE + 5], [20, 9], [40, 7]])
    found = best_so_far([history], np.array([5, 10, 20, 39, 40, 99]))
    np.testing.assert_array_equal(found, [[np.nan, np.nan, 9, 9, 7, 7]])


def test_curves_end_soon_after_the_last_gain():
    histories = [np.array([[10, 9.0], [40, 7]]), np.array([[20, 9.0], [300, 8]])]
    assert moments(histories, 10_000)[[0, -1]].tolist() == [10, 600]
    assert moments(histories, 400)[[0, -1]].tolist() == [10, 400]


def test_how_often_rules_fired():
    rules = loaded({"PD": THREE}, {"F": THREE}, [f"IF PD IS {t} THEN F IS {t}" for t in "LMH"])
    seen = ([0.0, 0.2], [0.3, 0.4])
    trace = Trace([Snapshot(1, np.array([values]), np.empty(0)) for values in seen])
    assert firing_shares(rules.controller, trace).tolist() == [1, 0.75, 0]


def test_names_stay_text_in_a_comparison():
    costs = {name: [100.0 + k, 101.0 + k] for k, name in enumerate(AWKWARD_NAMES)}
    page = Page(comparison_page(comparison(costs, name="</title><i>"), "fuzzyctl"))
    assert page.texts("title") == ["Comparison on </title><i>"]
    assert page.texts("td[1]") == AWKWARD_NAMES
    for caption in ("Convergence", "Where the runs ended"):
        assert {*AWKWARD_NAMES[1:]} <= {*page.chart(caption)}


def test_a_comparison_with_infeasible_runs():
    page = Page(
        comparison_page(comparison({"a": [5.0, 5.0, 9.0, FAILED], "b": [FAILED] * 4}), "fuzzyctl")
    )
    assert "no feasible run" in page.chart("Where the runs ended")
    assert not Page(comparison_page(comparison({"a": [FAILED]}), "fuzzyctl")).find("img")


LOW, HIGH = [1.0, 2, 3, 4, 5, 6], [11.0, 12, 13, 14, 15, 16]


@pytest.mark.parametrize(
    ("costs", "words"),
    [
        (
            {"a": HIGH, "b": LOW, "c": HIGH},
            "b has the lowest mean cost, 3.5000 $/h. Better than a: b. No clear difference from a: "
            "c.",
        ),
        (
            {"a": LOW, "b": HIGH, "c": HIGH},
            "a has the lowest mean cost, 3.5000 $/h. Worse than a: b and c.",
        ),
        (
            {"a": LOW, "b": LOW},
            "every method has a mean cost of 3.5000 $/h. No method differs significantly from a.",
        ),
        (
            {"a": [1.0, FAILED], "b": [5.0, 7.0]},
            "b has the lowest mean cost of the methods that were always feasible, 6.0000 $/h. The "
            "runs are too few to show any difference.",
        ),
        ({"a": LOW}, "a has a mean cost of 3.5000 $/h."),
        ({"a": [FAILED], "b": [FAILED]}, "no method found a feasible dispatch."),
    ],
)
def test_the_verdict_of_a_comparison(costs, words):
    assert verdict(on_system(costs)) == f"On plant, {words}"


def test_runs_that_all_end_alike_are_not_drawn():
    page = Page(comparison_page(comparison({"a": [5.0, 5.0], "b": [5.0, 5.0]}), "fuzzyctl"))
    assert not any(chart.startswith("Where the runs ended") for chart in page.charts)


def test_a_table_too_large_for_a_page_says_what_it_leaves_out():
    system, schedule = fleets.generate_with_schedule("smooth", 20, seed=1, hours=1001)
    page = Page(outputs_table(system, schedule, verify(system, schedule)))
    assert len(page.find("tbody/tr")) == 24 + 1 + 20
    assert page.texts("p")[0].startswith("977 of 1,001 hours not shown")
