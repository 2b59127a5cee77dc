import _thread
import json
import re
import shlex
import time
from pathlib import Path

import pytest

import fuzzyctl
from fuzzyctl.dispatch.solver.problem import PenaltyProblem
from fuzzyctl.search.vocabulary import CONTROLS, SIGNALS
from tests.comparisons import AWKWARD_NAMES
from tests.pages import Page
from tests.rule_files import FORMS
from tests.steering_rules import constant_text

QUICK = ("--preset", "paper", "--generations", 30)


@pytest.fixture
def report(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0):
        result = cli(*arguments, "--report", "page.html", "--json")
        assert result.exit_code == status, result.stderr
        return Page(Path("page.html").read_text("utf-8")), json.loads(result.stdout)

    return run


def write_units(names, file="units.csv"):
    rows = [f"{name},10,100,0.01,{2 + k / 100},10,20,0.1" for k, name in enumerate(names)]
    Path(file).write_text("\n".join(["unit,pmin,pmax,a,b,c,e,f", *rows]), "utf-8")


def test_a_solve_in_full(cli, report):
    page, result = report("solve", "paper13", *QUICK, "--runs", 3)
    assert page.facts["Cost"] == f"{result['cost']:.4f} $/h"
    assert page.texts("*[@class='units']/figure/div[1]/span") == [
        f"{mw:.2f} MW" for mw in result["dispatch"]
    ]
    assert "fitness in $/h" in page.chart("The best fitness so far: the mean of 3 runs")
    assert {"PD", "unit", "13"} <= {*page.chart("Population diversity")}
    assert "F" in page.chart("Mutation factor")
    assert len(page.find("*[@class='rules']//small")) == 20
    assert re.match(r"fuzzyctl \S+, Python \S+, numpy \S+, numba", page.facts["Versions"])

    command, rule_file = page.texts("pre")[-2:]
    assert rule_file == cli("show", "paper").stdout
    again = json.loads(cli(*shlex.split(command)[1:], "--json").stdout)
    assert again["dispatch"] == result["dispatch"]


def outputs(page):
    """Only a table that is not folded away."""
    assert not page.find("details//table[@class='outputs']")
    return [
        ["".join(cell.itertext()) for cell in row]
        for row in page.find("table[@class='outputs']//tr")
    ]


def test_the_answer_comes_first_and_the_dispatch_is_in_view(cli, report):
    page, result = report("solve", "valve13", "--seed", 1)
    cost, share = re.fullmatch(
        r"Found a feasible dispatch that costs (\S+) \$/h. The optimum is at most (\S+)% lower.",
        page.answer,
    ).groups()
    gap = 100 * (1 - result["lower_bound"] / result["cost"])
    assert cost == f"{result['cost']:,.2f}"
    assert gap <= float(share) < 1.1 * gap
    assert [row[1] for row in outputs(page)[1:-1]] == [f"{mw:.4f}" for mw in result["dispatch"]]
    assert cli("solve", "valve13", "--seed", 1).stdout.splitlines()[0] == page.answer


def test_a_day_has_every_output_in_its_table_and_no_chart_of_zeros(report):
    page, result = report("solve", "solar-day", "--reserve", "10%")
    header, *rows = outputs(page)
    assert header[4:18] == result["units"]
    assert [row[4:18] for row in rows] == [[f"{mw:z.2f}" for mw in p] for p in result["dispatch"]]
    assert max(result["curtailment"]) < 1e-6
    assert not any("Curtailment" in chart for chart in page.charts)
    assert {"06:00", "time on 2025-06-02"} <= {*page.chart("The spinning reserve")}


def test_the_preset_says_that_its_imbalance_is_expected(cli, report):
    page, result = report("solve", "paper13", *QUICK)
    side = "over" if result["imbalance"] > 0 else "under"
    assert (
        f"{abs(result['imbalance']):.4g} MW {side} demand. An imbalance is expected" in page.answer
    )
    assert not page.find("*[@class='warning']")
    assert "imbalance is expected" in cli("solve", "paper13", *QUICK).stdout
    assert "imbalance is expected" in cli("solve", "paper13", *QUICK, "--json").stderr
    assert "imbalance is expected" in cli("compare", "paper13", *QUICK, "--runs", 1).stdout


def test_a_search_with_nothing_to_find_has_no_charts(report):
    Path("units.csv").write_text("pmin,pmax,a,b,c\n10,100,0.01,2,5\n10,100,0.02,3,5")
    page, _ = report("solve", "units.csv", "--demand", 120, "--rules", "paper")
    assert page.charts == []


def test_each_of_many_controls_gets_a_chart_or_a_line(report):
    page, _ = report("solve", "paper13", *QUICK, "--rules", "general", "--seed", 1)
    controller = fuzzyctl.load_rules("general").controller
    meanings = SIGNALS | {name: control.meaning for name, control in CONTROLS.items()}
    shown = page.charts + page.texts("td")
    for variable in (*controller.inputs, *controller.outputs):
        assert shown.count(meanings[variable.name]) == 1
    assert meanings["DIM"] not in page.charts
    assert meanings["SF"] in page.charts


def test_only_the_height_above_the_lower_bound_is_called_a_gap(report):
    page, _ = report("compare", "valve13", "--with", "de", "--with", "pso", "--runs", 2)
    words = [*page.texts("body"), *(word for chart in page.charts for word in page.chart(chart))]
    assert "$/h above the best known" in words
    assert not any("gap" in word for word in words)


def test_a_warning_about_the_data_stands_beside_the_answer(report):
    Path("units.csv").write_text("pmin,pmax,a,b,c,start-up cost\n10,100,0.01,2,5,900")
    page, _ = report("solve", "units.csv", "--demand", 50)
    assert "start-up cost" in page.texts("body/*[@class='warning']")[0]


def test_a_baseline_has_no_controller_and_zones_are_marked(report):
    page, _ = report("solve", "gaing6", "--method", "de")
    assert page.texts("h2") == [
        "Cost curves",
        "How it was solved",
        "The data",
        "How to repeat this",
    ]
    assert len(page.find("rect[@class='zone']")) == 12


def test_a_controller_of_several_tables(report):
    Path("many.fcl").write_text(FORMS["several outputs"])
    page, _ = report("solve", "paper13", *QUICK, "--rules", "many.fcl")
    assert page.texts("caption") == ["Rules for F", "Rules for CR"]
    assert "SR" in page.chart("Success rate")
    assert any("THEN PULL IS L" in text for text in page.texts("td"))


def test_names_stay_text_in_a_schedule(report):
    system, rules = "<img src=x onerror=f()> $x^$ 电.csv", "<b>[bold].fcl"
    write_units(AWKWARD_NAMES, system)
    Path(rules).write_text(constant_text(F=0.5) + "// </pre><script>f()</script>\n")
    Path("day.csv").write_text("hour,demand\n1,250\n2,300\n")
    page, _ = report("solve", system, "--demand", "day.csv", "--rules", rules, *QUICK)
    assert page.texts("h1") == [f"Schedule of {system.removesuffix('.csv')}"]
    assert page.texts("*[@class='units']//b") == AWKWARD_NAMES
    assert {"demand", *AWKWARD_NAMES[1:]} <= {*page.chart("The output of the units")}
    assert page.facts["Rules"] == rules


def test_a_large_fleet_is_folded_away(report):
    write_units(f"G{k}" for k in range(300))
    page, _ = report("solve", "units.csv", "--demand", 16_000, *QUICK)
    assert len(page.find("details/*[@class='units']/figure")) == 300
    assert "100%" in page.chart("Every unit's output")
    assert any("150 of its 300 dimensions" in text for text in page.texts("p"))
    assert any('"a" as quadratic' in text for text in page.texts("p"))


def test_an_infeasible_schedule_says_why(report):
    page, _ = report("solve", "day5", "--preset", "paper", "--generations", 1, status=1)
    assert page.answer.startswith("No feasible schedule was found.")
    assert page.find("tr[@class='faulty']")
    assert page.texts("li")[0].startswith("hour ")


def test_an_interrupted_solve_still_gets_its_page(report, monkeypatch):
    run = PenaltyProblem.run

    def interrupted(self, method, seed, monitor):
        time.sleep(0.2)  # until the main thread has handed out the run
        _thread.interrupt_main()
        assert monitor.stop.wait(30)
        return run(self, method, seed, monitor)

    monkeypatch.setattr(PenaltyProblem, "run", interrupted)
    page, _ = report("solve", "paper13", *QUICK, status=130)
    assert page.texts("*[@class='warning']")[0].startswith("Interrupted")
    assert any("before the rules could steer it" in text for text in page.texts("p"))
    assert "What the rules did" not in page.texts("h2")


def test_a_comparison(report):
    page, result = report("compare", "paper13", "--preset", "paper", "--runs", 2)
    methods = {"flc-de", "de", "pso", "rga"}
    assert {f"{row['mean']:.4f}" for row in result["rows"]} | {"17981.1201"} <= {*page.texts("td")}
    assert methods <= {*page.chart("Convergence")}
    assert methods <= {*page.chart("Where the runs ended")}
    assert page.facts["Seed"] == str(result["seed"])
