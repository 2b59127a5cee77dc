import _thread
import json
import re
import shlex
import time
from pathlib import Path

import pytest

from fuzzyctl.dispatch.solver.problem import PenaltyProblem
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


def test_a_baseline_has_no_controller_and_zones_are_marked(report):
    page, _ = report("solve", "gaing6", "--method", "de")
    assert page.texts("h2") == ["Units", "Convergence", "How to repeat this"]
    assert len(page.find("rect[@class='zone']")) == 12


def test_a_controller_of_several_tables(report):
    Path("many.fcl").write_text(FORMS["several outputs"])
    page, _ = report("solve", "paper13", *QUICK, "--rules", "many.fcl")
    assert page.texts("caption") == ["Rules for F", "Rules for CR"]
    assert {"GP", "SR", "ST"} <= {*page.chart("The same in every dimension: GP")}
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
    assert rules in page.facts["Method"]


def test_a_large_fleet_is_folded_away(report):
    write_units(f"G{k}" for k in range(300))
    page, _ = report("solve", "units.csv", "--demand", 16_000, *QUICK)
    assert len(page.find("details/*[@class='units']/figure")) == 300
    assert "100%" in page.chart("Every unit's output")
    assert any("150 of its 300 dimensions" in text for text in page.texts("p"))
    assert any('"a" as quadratic' in text for text in page.texts("p"))


def test_an_infeasible_schedule_says_why(report):
    page, _ = report("solve", "day5", "--preset", "paper", "--generations", 1, status=1)
    assert page.texts("*[@class='warning']")[0].startswith("Not feasible")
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
    assert "The search ended before it had consulted the rules." in page.texts("p")


def test_a_comparison(report):
    page, result = report("compare", "paper13", "--preset", "paper", "--runs", 2)
    methods = {"flc-de", "de", "pso", "rga"}
    assert {f"{row['mean']:.4f}" for row in result["rows"]} | {"17981.1201"} <= {*page.texts("td")}
    assert methods <= {*page.chart("Convergence")}
    assert methods <= {*page.chart("Where the runs ended")}
    assert page.facts["Seed"] == str(result["seed"])
