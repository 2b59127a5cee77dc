import csv
import json
from dataclasses import replace

import numpy as np
import pytest

from fuzzyctl import FrontPoint, InputError, front, load_system, solve, verify
from fuzzyctl.dispatch.front import tracing
from fuzzyctl.dispatch.front.points import are_supported, best_compromise, non_dominated
from fuzzyctl.dispatch.model.system import Emission, Fuel, System, Unit
from tests.dispatch.oracles import Oracle, fuel_cost
from tests.fleets import emission, generate_limited
from tests.pages import Page

RIPPLED = System(
    "rippled",
    (
        Unit("dirty", (Fuel(0, 200, b=10, e=100, f=0.05),), emission=Emission(b=1)),
        Unit("clean", (Fuel(0, 200, b=20),), emission=Emission(b=0.2)),
    ),
    (200.0,),
)


def points(*pairs):
    return [FrontPoint(cost, emitted, []) for cost, emitted in pairs]


@pytest.mark.parametrize(
    ("name", "cost", "emitted"),
    [
        ("emission6", 605.9984, 0.194179),
        ("emission10", 111497.6308, 3932.2433),
        ("emission40", 121412.5355, 176682.2647),
    ],
)
def test_it_reaches_both_known_ends(name, cost, emitted):
    found = front(name, points=3, seed=1).points
    assert len(found) == 3
    assert found[0].cost == pytest.approx(cost, abs=1e-4)
    assert found[-1].emission == pytest.approx(emitted, abs=min(1e-4, 3e-6 * emitted))
    for point in found:
        check = verify(name, point.dispatch)
        assert (check.feasible, check.cost, check.emission) == (True, point.cost, point.emission)


def test_it_finds_the_parts_that_no_weighted_sum_reaches():
    found = front(RIPPLED, points=12, seed=1, generations=10).points
    outputs = np.linspace(0, 200, 200_001), np.linspace(200, 0, 200_001)
    costs, emissions = (sum(map(f, RIPPLED.units, outputs)) for f in (fuel_cost, emission))
    assert len(found) == 12
    for point in found:
        assert point.cost == pytest.approx(
            costs[emissions <= point.emission + 1e-6].min(), abs=0.02
        )
    assert are_supported(found).count(False) >= 6


def test_a_day_with_every_limit():
    system, _ = generate_limited("zones", 3, 1, hours=3, features=("step", "available", "reserve"))
    found = front(system, points=4, seed=1, generations=3).points
    assert len(found) == 4
    assert all(Oracle(system).is_feasible(point.dispatch) for point in found)


@pytest.mark.parametrize("option", [{"emission_cap": 0.2}, {"emission_price": 1000}])
def test_a_cap_or_a_price_moves_the_cheap_end_to_that_of_solve(option):
    first = front("emission6", points=3, **option).points[0]
    assert first.cost == pytest.approx(solve("emission6", **option).cost)


def test_ties_at_the_ends_go_to_the_other_objective():
    rows = [(10, 1.0), (10, 0.8), (30, 0.0), (25, 0.0)]
    units = [Unit(f"G{b, r}", (Fuel(0, 100, b=b),), emission=Emission(b=r)) for b, r in rows]
    ends = front(System("ties", tuple(units), (100.0,)), points=2).points
    figures = [figure for point in ends for figure in (point.cost, point.emission)]
    assert figures == pytest.approx([1000, 80, 2500, 0], abs=0.05)


def test_with_nothing_to_trade_there_is_one_point():
    one = replace(RIPPLED, units=RIPPLED.units[1:])
    assert [(p.cost, p.emission) for p in front(one).points] == [(4000, 40)]


def test_the_result_does_not_depend_on_the_jobs():
    settings = {"points": 5, "seed": 2, "runs": 2, "generations": 3}
    one, two = (front(RIPPLED, jobs=jobs, **settings).points for jobs in (1, 2))
    assert one == two


def test_dominance_support_and_the_compromise():
    kept = non_dominated(points((9, 2), (0, 10), (3, 4), (4, 4), (3, 5), (10, 0)))
    assert kept == points((0, 10), (3, 4), (9, 2), (10, 0))
    assert are_supported(kept) == [True, True, False, True]
    assert best_compromise(kept) == 1


@pytest.mark.parametrize(
    ("system", "options", "words"),
    [
        ("valve3", {}, "no unit has an emission curve"),
        ("emission6", {"points": 1}, "points"),
        ("emission6", {"emission_cap": 0.1}, "the least that the units can emit is 0.194178"),
    ],
)
def test_refusals(system, options, words):
    with pytest.raises(InputError, match=words):
        front(system, **options)


def test_the_command_prints_and_writes_it(cli, tmp_path):
    files = [tmp_path / f"front.{suffix}" for suffix in ("csv", "json", "svg", "html")]
    flags = [word for path in files for word in ("--out", path)]
    result = cli("front", "emission6", "--points", 5, "--seed", 1, *flags)
    table, document, chart, page = (path.read_text("utf-8") for path in files)
    rows, document = list(csv.DictReader(table.splitlines())), json.loads(document)
    assert result.exit_code == 0
    assert document == json.loads(
        cli("front", "emission6", "--points=5", "--seed=1", "--json").stdout
    )
    assert [row["compromise"] for row in rows].index("1") == document["compromise"]
    for row, point in zip(rows, document["points"], strict=True):
        assert [float(row[unit]) for unit in document["units"]] == point["dispatch"]
        assert (float(row["cost"]), float(row["emission"])) == (point["cost"], point["emission"])
    (marked,) = (line for line in result.stdout.splitlines() if line.endswith("best compromise"))
    assert int(marked.split()[0]) == document["compromise"] + 1
    assert "best compromise" in chart
    assert Page(page).command == "fuzzyctl front emission6 --points 5 --seed 1"
    cheapest, best = document["points"][0], document["points"][document["compromise"]]
    cut = 100 * (1 - best["emission"] / cheapest["emission"])
    assert f"costs {best['cost']:.2f} $/h" in Page(page).answer
    assert f"{cut:.3g}% less emission" in Page(page).answer == result.stdout.splitlines()[0]


def test_a_day_is_written_with_a_row_for_each_period(tmp_path):
    front("solar-day", points=2, out=tmp_path / "front.csv")
    rows = list(csv.DictReader((tmp_path / "front.csv").read_text().splitlines()))
    assert [row["time"] for row in rows] == 2 * list(load_system("solar-day").hours)


def test_ctrl_c_gives_the_points_so_far(cli, monkeypatch):
    def interrupt(self, room):
        raise KeyboardInterrupt

    monkeypatch.setattr(tracing._Tracer, "next_goals", interrupt)
    result = cli("front", "emission6", "--json")
    document = json.loads(result.stdout)
    assert (result.exit_code, len(document["points"]), document["interrupted"]) == (130, 2, True)
