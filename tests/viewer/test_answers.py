"""The numbers that the page is sent."""

import base64
import threading
from pathlib import Path

import numpy as np
import pytest

import fuzzyctl
from fuzzyctl.search.monitoring import Snapshot, Trace
from fuzzyctl.viewer.description import describe
from fuzzyctl.viewer.points import point_answer
from fuzzyctl.viewer.runs import run_answer
from fuzzyctl.viewer.saves import ReadOptions
from fuzzyctl.viewer.session import Session
from fuzzyctl.viewer.signal_paths import signal_path
from fuzzyctl.viewer.steering import RunRequest
from fuzzyctl.viewer.surfaces import MOST_DOTS, surface_answer
from tests.language.samples import FAN, PAPER, edited
from tests.rule_files import FORMS, THREE, every_combination, rule_file

FILES = Path(__file__).parents[1] / "language" / "files"


@pytest.fixture
def scene_of(tmp_path):
    def make(*texts, data=None, **options):
        paths = [tmp_path / f"{at}.fcl" for at in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text)
        if data:
            (tmp_path / "data.csv").write_text(data)
        table = tmp_path / "data.csv" if data else None
        return Session(list(map(str, paths)), ReadOptions(**options), table).scene

    return make


def values_of(layer, surface):
    shape = [len(axis["values"]) for axis in surface["axes"]]
    return np.frombuffer(base64.b64decode(layer["values"]), "<f8").reshape(shape)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("small.fll", {}),
        ("negated-curve.fis", {}),
        ("gbk-names.fis", {"encoding": "gbk"}),
        ("grid-101.fis", {"samples": 101}),
        ("som-negative.fis", {}),
        ("step-terms.fis", {}),
    ],
)
def test_every_format_gives_what_evaluate_gives(name, options):
    scene = Session([str(FILES / name)], ReadOptions(**options), None).scene
    rules = fuzzyctl.load_rules(FILES / name, **options)
    point = {each["name"]: each["start"] for each in describe(scene)["inputs"]}
    outputs = point_answer(scene, list(point.values()))["outputs"]
    found = [output["versions"][0]["value"] for output in outputs]
    np.testing.assert_array_equal(found, list(rules.evaluate(point).values()))


def test_the_drawn_aggregate_has_the_output_as_its_centroid(scene_of):
    scene = scene_of(FAN)
    xs = describe(scene)["outputs"][0]["versions"][0]["aggregateXs"]
    (state,) = point_answer(scene, [23.0, 30.0])["outputs"][0]["versions"]
    ys = state["aggregate"]
    assert np.trapezoid(xs * ys, xs) / np.trapezoid(ys, xs) == pytest.approx(
        state["value"], abs=1e-3
    )


def test_a_surface_holds_the_other_inputs_and_is_empty_where_only_the_default_applies(scene_of):
    text = FORMS["several outputs"].replace(":= NC", ":= 0.123")
    scene, rules = scene_of(text), fuzzyctl.parse_rules(text)
    surface = surface_answer(scene, [0.0, 0.7, 0.2, 0.0], output=0, axes=[3, 0])
    st, pd = np.meshgrid(*(axis["values"] for axis in surface["axes"]), indexing="ij")
    expected = rules.evaluate(PD=pd, GP=0.7, SR=0.2, ST=st)["F"]
    assert 0 < (expected == 0.123).sum() < expected.size
    expected[expected == 0.123] = np.nan
    np.testing.assert_array_equal(values_of(surface["layers"][0], surface), expected)


def test_two_files_are_matched_by_name_whatever_their_order_and_case(scene_of):
    first = rule_file({"a": THREE, "b": THREE}, {"F": THREE}, every_combination("ab"))
    rules = ["IF A IS NOT L THEN f IS H", "IF c IS L THEN f IS L", "IF c IS any THEN G IS M"]
    second = rule_file(dict.fromkeys("cA", THREE), dict.fromkeys("Gf", THREE), rules)
    scene = scene_of(first, second)
    assert [each["name"] for each in describe(scene)["inputs"]] == ["a", "b", "c"]
    before = fuzzyctl.parse_rules(first).evaluate(a=0.3, b=0.9)["F"]
    after = fuzzyctl.parse_rules(second).evaluate(A=0.3, c=0.1)["f"]
    shared, added = point_answer(scene, [0.3, 0.9, 0.1])["outputs"]
    assert shared["difference"] == after - before
    assert (added["versions"][0], added["difference"]) == (None, None)
    surface = surface_answer(scene, [0.3, 0.9, 0.1], output=0, axes=[0])
    one, other = (values_of(layer, surface) for layer in surface["layers"])
    np.testing.assert_array_equal(values_of(surface["difference"], surface), other - one)


def test_only_the_cells_that_differ_are_marked(scene_of):
    scene = scene_of(PAPER, edited(PAPER, "| H  | DC | L  |", "| H  | M  | VL |"))
    for file in describe(scene)["shown"]:
        cells = file["tables"][0]["cells"]
        assert np.argwhere([[c["differs"] for c in row] for row in cells]).tolist() == [
            [0, 1],
            [0, 2],
        ]


def test_inputs_start_at_and_move_to_numbers_without_rounding_noise(scene_of):
    terms = "TERM L := GAUSS 0.1 0.07; TERM M := TRIAN 0.1 0.3333 0.7; TERM H := TRAPE 0 0.4 0.8 1;"
    text = rule_file({"a": terms}, {"F": THREE}, every_combination("a"))
    described = describe(scene_of(text.replace("(0 .. 1)", "(0.02 .. 0.92)", 1)))
    assert described["inputs"][0]["start"] == 0.47
    (table,) = described["shown"][0]["tables"]
    assert [row["peaks"][0]["value"] for row in table["rows"]] == [0.1, 0.3333, 0.6]


def test_the_axis_of_formulas_reaches_their_values(scene_of):
    text = FORMS["sugeno"].replace("2 * x", "200 * x").replace("(0 .. 1)", "(-inf .. inf)")
    (output,) = point_answer(scene_of(text), [1.0, 0.0])["outputs"]
    assert output["versions"][0]["weighted"] == [{"term": 1, "weight": 1.0, "value": 200.0}]
    assert output["range"][1] == 200


def test_samples_fade_with_their_distance_from_the_slice_and_all_count_in_the_error(scene_of):
    rows = ["35,50,7", "35,60,7", "35,100,7"] * 1000
    scene = scene_of(FAN, data="\n".join(["heat,damp,fan", *rows]))
    dots = surface_answer(scene, [0.0, 50.0], output=0, axes=[0])["samples"]
    assert (dots["count"], len(dots["values"])) == (3000, MOST_DOTS)
    nearness = {
        (row - 2) % 3: near for row, near in zip(dots["rows"], dots["nearness"], strict=True)
    }
    assert nearness == {0: 1, 1: 0.6, 2: 0}
    assert dots["errors"] == [{"side": 0, "rmse": pytest.approx(1 / 3), "missing": 0}]


def test_a_signal_lies_in_a_table_between_the_terms_that_hold(scene_of):
    scene = scene_of(rule_file(dict.fromkeys("abc", THREE), {"F": THREE}, every_combination("abc")))
    by_dimension = np.array([[0.9, 0.9, 0.9], [0.0, 0.25, 1.0], [0.75, 0.75, 0.75]])
    path = signal_path(scene, 0, Trace([Snapshot(10, by_dimension, np.empty(0))]))
    (table,) = path["tables"]
    assert (table["rows"].tolist(), table["columns"].tolist()) == ([6.5], [1.5])


def test_the_search_is_offered_to_rules_that_steer_and_a_slip_in_a_name_is_explained(scene_of):
    assert describe(scene_of(FAN))["search"] is None
    assert describe(scene_of(PAPER))["search"]["canRun"]
    search = describe(scene_of(PAPER.replace("GP", "GPP")))["search"]
    assert not search["canRun"]
    assert 'no input "GPP"; did you mean GP' in search["notes"][0]


def test_runs_are_those_of_solve_and_a_stopped_one_is_not_kept(scene_of):
    scene, request, stop = scene_of(PAPER), RunRequest("valve13", None, 3), threading.Event()
    assert run_answer(scene, request, stop, lambda share: stop.set()) is None
    shares = []
    (entry,) = run_answer(scene, request, threading.Event(), shares.append)["entries"]
    runs = fuzzyctl.solve("valve13", rules="paper", runs=3, seed=1, jobs=1).runs
    assert entry["evaluations"] == np.median([run.evaluations for run in runs])
    assert entry["best"] == pytest.approx(min(run.cost for run in runs))
    assert shares == sorted(shares)
    assert 2 / 3 < shares[-1] <= 1
