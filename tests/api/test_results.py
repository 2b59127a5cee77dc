import dataclasses
import json
import pickle
from pathlib import Path

import pandas as pd
import pytest

import fuzzyctl
from fuzzyctl import InputError, compare, solve, verify

UNITS = {"unit": ["<b>", "Birch"], "pmax": [200, 200], "a": [0.01, 0.02], "b": [10, 12]}
BRIEF = {"preset": "paper", "generations": 20, "seed": 1}


def test_a_solution_is_still_a_plain_dataclass():
    solution = solve("valve3", seed=1, out="result.json")
    document = json.loads(Path("result.json").read_text())
    assert {"format_version": 1, **dataclasses.asdict(solution)} == document
    assert list(vars(solution)) == list(document)[1:]
    copied = pickle.loads(pickle.dumps(solution))
    assert copied == solution == dataclasses.replace(solution)
    assert dataclasses.replace(solution, cost=0) != solution
    with pytest.raises(dataclasses.FrozenInstanceError):
        solution.cost = 0
    copied.save("copy.xlsx")
    assert verify("valve3", "copy.xlsx") == verify("valve3", solution)
    with pytest.raises(InputError, match="changed copy"):
        dataclasses.replace(solution, cost=0).save("changed.csv")


def test_a_report_saved_later_is_the_one_asked_for_at_once():
    solve("valve3", report="asked.html", **BRIEF)
    later = solve("valve3", **BRIEF)
    later.save("later.html")
    asked, saved = (Path(name).read_text("utf-8") for name in ("asked.html", "later.html"))
    start = "How often each rule fired"
    assert saved[saved.index(start) :] == asked[asked.index(start) :]
    assert "fuzzyctl.solve(system=&#x27;valve3&#x27;" in saved


def test_results_are_short_as_text_and_tables_in_a_notebook():
    day = fuzzyctl.load_system(UNITS, [300] * 3)
    solution = solve(day, generations=2)
    comparison = compare(UNITS, demand=300, with_="de", runs=2)
    verification = verify(day, [[250, 50]] * 3)
    for result in (day, solution, comparison, comparison.rows[0], verification):
        assert len(repr(result)) < 80
    assert "<th>&lt;b&gt;</th>" in solution._repr_html_()
    assert "<td>&lt;b&gt;</td>" in verification._repr_html_()
    assert "<td>3800.0000</td>" in comparison._repr_html_()


def test_verify_and_compare_give_what_their_commands_print(cli):
    Path("short.csv").write_text("300\n400\n100\n")
    verify("valve3", [300, 400, 100]).save("verified.json")
    assert (
        Path("verified.json").read_text() == cli("verify", "valve3", "short.csv", "--json").stdout
    )

    line = "compare valve3 paper13 --runs 2 --preset paper --generations 20 --seed 1 --json"
    printed = pd.DataFrame(json.loads(cli(*line.split()).stdout)["rows"])
    rows = pd.DataFrame(compare(["valve3", "paper13"], runs=2, **BRIEF).rows)
    timed = ["seconds", "results"]
    assert rows.drop(columns=timed).equals(printed.drop(columns=timed))


def test_compare_tells_apart_tables_and_rules_of_one_name():
    rules = [fuzzyctl.load_rules("paper"), fuzzyctl.load_rules("paper")]
    systems = [pd.DataFrame(UNITS), UNITS]
    rows = compare(systems, with_=rules, demand=300, runs=1, **BRIEF).rows
    assert [row.system for row in rows] == ["units", "units", "units (2)", "units (2)"]
    assert rows[1].method == f"{rows[0].method} (2)"
    records = pd.DataFrame(UNITS).to_dict("records")
    assert len(compare(records, with_="de", demand=300, runs=1).rows) == 1


def test_save_replaces_no_input_and_guesses_no_format():
    pd.DataFrame(UNITS).to_csv("units.csv", index=False)
    comparison = compare("units.csv", demand=300, with_="de", runs=1)
    for result in (solve("units.csv", demand=300), comparison):
        with pytest.raises(InputError, match="one of the inputs"):
            result.save("units.csv")
    with pytest.raises(InputError, match="must end in"):
        comparison.save("table.doc")
