"""Invented files, each of which stands for a kind that was once misread or refused."""

import json
import shlex
from pathlib import Path

import openpyxl
import pytest

from fuzzyctl import load_system

INPUTS = Path(__file__).parent / "inputs"


@pytest.fixture
def run(cli, monkeypatch):
    monkeypatch.chdir(INPUTS)

    def run(line):
        words = shlex.split(line if line.startswith("verify") else f"solve {line} --seed 1")
        has_demand = "--demand" in words or words[1].endswith((".m", ".toml"))
        return cli(*words, "--json", *([] if has_demand else ["--demand", 300]))

    return run


@pytest.mark.parametrize(
    ("line", "cost", "note"),
    [
        ("units.csv", 3980, 'read pmin, pmax, "unit" as name'),
        ("cost-columns-dropped.csv", 3980, '($/MW^2h)" as quadratic'),
        ("lone-c.csv --columns C=linear,Q=quadratic", 3800, '"Q" as quadratic'),
        ("lone-c.csv --columns C=linear", 3200, 'warning: did not read column "Q"'),
        ("alfa-dropped.csv", 3980, '"Alfa" as quadratic'),
        ("pypsa-columns.csv", 3800, '"ramp_limit_up" as ramp_up_pu'),
        ("status.csv", 0.0016 * 300**2 + 7.92 * 300 + 561, 'left out "South"'),
        ("commented-unit.csv", 3315.2214, 'left out row 4 ("# Port")'),
        ("shunt.m", 3980, "40 MW of shunts"),
        ("units.csv --demand loads-by-bus.csv", 3980, "3 places into one period"),
        ("units.csv --demand hours-by-bus.csv", 77520, "2 places in each period"),
        ("units.csv --demand half-hours.csv", 95520, '"period" as time'),
        ("heat-rate.csv", 10600, "heat times fuel_price plus vom"),
        ("emission-def.csv --columns d=ignore,e=ignore,f=ignore", 3980, 'ignored "d", "e" and "f"'),
        ("emission-def.csv --columns d=em_a,e=em_b,f=em_c", 3980, '"d" as em_a'),
        ("units.csv --demand area-columns.csv", 7960, 'summed columns "1" and "2"'),
        ("units.csv --demand area-columns.csv --columns 1=demand,2=demand", 7960, "summed"),
        ("twin-names.csv", 3200, '"Quay (2)"'),
        ("two-tables.csv", 3200, 'skipped another table from row 6 ("LOADS")'),
        ("no-header.txt --columns pmin,pmax,a,b,c", 3980, '"a" as quadratic'),
        ("no-header.txt --columns 1=pmin,2=pmax,3=a,4=b,5=c", 3980, "column 3 as quadratic"),
    ],
)
def test_costs(run, line, cost, note):
    done = run(line)
    assert done.exit_code == 0, done.stderr
    assert json.loads(done.stdout)["cost"] == pytest.approx(cost, abs=1e-3)
    assert note in done.stderr


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("lone-c.csv", 'no cost depends on output; name each part of the cost among columns "C"'),
        ("percent.xlsx", 'row 2, column "pmin": "40%" is a percentage'),
        ("uncomputed-formula.xlsx", 'row 2, column "b": holds a formula without its value'),
        ("units.csv --demand days.csv", "its rows are days"),
        ("units.csv --demand utc-gap.csv", 'row 4, column "timestamp"'),
        ("emission-def.csv", '--columns "d=ignore,e=ignore,f=ignore"'),
        ("emission-def.csv --columns d=ignore", "do not have the sizes of valve points"),
        ("no-header.txt", "has no header; say what its 5 columns hold"),
        ("commas-taken-for-spaces.csv", '"fuel curve formula" holds formulas, which are not read'),
        ("system.json", "is JSON, not a table"),
        ("../../../../rules/paper.fcl", "is a rule file"),
        ("quoted-version.toml", "write it without quotes"),
        ("verify idle-units.csv idle-unit-left-out.csv --demand idle-demand.csv", "unit Birch"),
    ],
)
def test_refusals(run, line, words):
    done = run(line)
    assert (done.exit_code, done.stdout) == (2, "")
    assert words in done.stderr


def test_a_hidden_row_runs_with_a_warning(run, tmp_path):
    book = openpyxl.load_workbook(INPUTS / "percent.xlsx")
    book.active["B4"].value, book.active["B4"].number_format = 0.25, "0%"
    book.save(tmp_path / "shares.xlsx")
    done = run(f"{tmp_path / 'shares.xlsx'} --demand 410 --columns pmin=pmin_pu")
    assert json.loads(done.stdout)["dispatch"] == pytest.approx([240, 120, 50])
    assert "warning: read row 4, though hidden" in done.stderr


@pytest.mark.parametrize(
    ("file", "matrix"),
    [
        ("losses-size-first.txt", [[1e-4, 2e-5], [2e-5, 1.5e-4]]),
        ("losses-with-notes.csv", [[1.7e-5, 1.2e-5], [1.2e-5, 1.4e-5]]),
    ],
)
def test_losses_beside_a_size_or_notes(file, matrix):
    losses = load_system(INPUTS / "units.csv", 300, INPUTS / file).losses
    assert (losses.b.tolist(), losses.b0.tolist(), losses.b00) == (matrix, [0, 0], 0)


@pytest.mark.parametrize("measures", [",-", "-,-", "h,MW", ",(MW)", "[-],[MW]"])
def test_a_row_of_measures_is_passed_over(run, saved, measures):
    demand = saved(f"hour,demand\n{measures}\n1,300\n2,300", "demand.csv")
    dispatch = saved(f"hour,unit,mw\n,{measures}\n1,Ash,200\n1,Birch,100\n2,Ash,200\n2,Birch,100")
    done = run(f"verify units.csv {dispatch} --demand {demand}")
    assert json.loads(done.stdout)["cost"] == pytest.approx(7960)


def test_identical_units_keep_their_outputs_under_flat_demand(run):
    first, *others = json.loads(run("twins.csv --demand flat-demand.csv").stdout)["dispatch"]
    assert others == [pytest.approx(first)] * 2
