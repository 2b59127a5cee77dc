"""check, eval, fmt and convert."""

import json

import pytest

from fuzzyctl import load_rules
from tests.language.samples import FAN, FIS, PAPER, block, edited, load


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(name, text, encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return write


def test_check_passes_the_paper_with_a_note_of_its_gap(cli):
    result = cli("check", "paper")
    assert result.exit_code == 0
    assert "note: no rule sets F at PD=0 GP=0.25" in result.stdout


def test_check_reports_every_file_as_json(cli, write):
    write("bad.fcl", edited(FAN, "IS cold", "IS colt"))
    write("good.fis", FIS)
    result = cli("check", "good.fis", "bad.fcl", "--json")
    assert result.exit_code == 1
    assert json.loads(result.stdout)["diagnostics"] == [
        {
            "file": "bad.fcl",
            "line": 35,
            "column": 25,
            "severity": "error",
            "code": "unknown-term",
            "message": 'heat has no term "colt"',
            "suggestion": "did you mean cold?",
        }
    ]


def test_check_goes_on_after_a_missing_file(cli, write):
    result = cli("check", "gone.fcl", write("good.fcl", FAN).name)
    assert (result.exit_code, result.stdout) == (2, "good.fcl: ok\n")
    assert "gone.fcl: no such file" in result.stderr


def test_names_read_in_a_guessed_code_page_are_shown(cli, write):
    write("comment.fcl", FAN.replace("Sets", "Lüftet"), "cp1252")
    assert cli("check", "comment.fcl").stdout == "comment.fcl: ok\n"
    write("names.fcl", FAN.replace("damp", "nässe"), "cp1252")
    assert 'read as cp1252: "nässe"' in cli("check", "names.fcl").stdout
    assert 'read as cp1252: "nässe"' in cli("convert", "names.fcl", "new.fcl").stderr


def test_eval_explains(cli, write):
    result = cli("eval", write("fan.fcl", FAN), "heat=12", "damp=90", "--explain")
    lines = [" ".join(line.split()) for line in result.stdout.splitlines()]
    assert "heat = 12 cold 0.8" in lines
    assert "IF heat IS mild AND damp IS dry THEN fan IS slow WITH 0.5 36 0.05" in lines
    assert lines[-1] == f"fan = {load(FAN).evaluate(heat=12, damp=90)['fan']:.12g}"


def test_eval_gives_null_and_says_why(cli):
    result = cli("eval", "paper", "PD=0", "GP=0.25", "--json", "--explain")
    answer = json.loads(result.stdout)
    assert (answer["outputs"], answer["fired"]) == ({"F": None}, [])
    assert answer["memberships"]["GP"]["L"] == 1
    assert "No rule sets F here. Its DEFAULT is no number" in result.stderr


def test_eval_warns_only_of_a_guessed_dialect(cli, write):
    path = write("a.fcl", block("RULE : IF a IS hi OR b IS hi AND c IS hi THEN y IS big;"))
    assert "--dialect jfuzzylogic" in cli("eval", path, "a=1", "b=1", "c=1").stderr
    assert cli("eval", path, "a=1", "b=1", "c=1", "--dialect", "iec").stderr == ""


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["PD=0.1"], "no value is given for the input GP"),
        (["PD=0.1", "GP=nan"], "the input GP is NaN"),
        (["PD=0.1", "GP=0,5"], "decimals with a point"),
        (["PD=0.1", "PD=0.2", "GP=1"], "PD is given twice"),
        (["PD", "=", "0.1"], "NAME=VALUE"),
        (["--csv", "points.csv", "--explain"], "--csv cannot be combined"),
    ],
)
def test_eval_refuses(cli, arguments, message):
    result = cli("eval", "paper", *arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_eval_adds_outputs_to_a_table(cli, write):
    write("points.csv", "Trials\n\ncase;gp;PD\n=1+1;0,75;0,25\nb;0,25;0\n", "utf-16")
    header, first, second = cli("eval", "paper", "--csv", "points.csv").stdout.splitlines()
    assert (header, second) == ("case,gp,PD,F", "b,0.25,0.0,nan")
    assert first.startswith("'=1+1,0.75,0.25,0.07")
    answer = json.loads(cli("eval", "paper", "--csv", "points.csv", "--json").stdout)
    assert answer["outputs"] == {"F": [pytest.approx(0.075), None]}


def test_eval_counts_the_rows_that_are_out_of_range(cli, write):
    result = cli("eval", "paper", "--csv", write("points.csv", "PD,GP\n0.1,30\n0.1,0.3\n"))
    assert result.stderr == "GP is outside its range, 0 to 1, in 1 of 2 rows and is used as it is\n"


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("PD,GP\n0.1,0.2\n0.3,\n", 'row 3, column "GP": is blank'),
        ("PD,GP\n0.1,NaN\n", 'row 2, column "GP"'),
        ("PD,GQ\n0.1,0.2\n", "no column for the input GP; did you mean GQ?"),
        ("Pd,GP,pd\n0,0,0\n", "both the input PD"),
        ("0.1,0.2\n", "no header"),
        ("PD,GP\n", "no rows"),
    ],
)
def test_eval_refuses_a_table(cli, write, table, message):
    result = cli("eval", "paper", "--csv", write("points.csv", table))
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_fmt_keeps_how_a_file_was_saved(cli, write, encoding):
    tidy = FAN.replace("greenhouse", "Gewächshaus").replace("\n", "\r\n")
    path = write("fan.fcl", untidy := tidy.replace("    ", "\t"), encoding)
    assert cli("fmt", path, "--check").exit_code == 1
    assert path.read_bytes() == untidy.encode(encoding)
    assert cli("fmt", path).exit_code == 0
    assert path.read_bytes() == tidy.encode(encoding)
    assert cli("fmt", path, "--check").exit_code == 0


def test_fmt_leaves_a_broken_file_alone_and_does_the_rest(cli, write):
    broken, other = write("a.fcl", FAN[:300]), write("b.fcl", f"\n{FAN}")
    assert cli("fmt", broken, other).exit_code == 2
    assert (broken.read_text(), other.read_text()) == (FAN[:300], FAN)


def test_convert_there_and_back(cli, write):
    write("two.fcl", FAN + PAPER)
    assert cli("convert", "two.fcl", "paper.fis", "--block", "paper").exit_code == 0
    assert cli("convert", "paper.fis", "back.fcl", "--to", "jfuzzylogic").exit_code == 0
    assert load_rules("back.fcl").evaluate(PD=0.1, GP=0.3) == load(PAPER).evaluate(PD=0.1, GP=0.3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["old.fcl", "--to", "iec"], "cannot express the Gaussian"),
        (["new.txt"], "cannot tell the format"),
        (["new.fis", "--to", "iec"], "cannot end in .fis"),
        (["in.fis"], "is the file to convert"),
        (["gone/new.fcl"], "no folder"),
    ],
)
def test_a_refused_conversion_writes_nothing(cli, write, arguments, message):
    source, old = write("in.fis", FIS), write("old.fcl", FAN)
    result = cli("convert", source, *arguments)
    assert result.exit_code == 2
    assert message in result.stderr
    assert {path: path.read_text() for path in old.parent.iterdir()} == {source: FIS, old: FAN}


@pytest.mark.parametrize("slip", ["frist.fcl", "first", "first.flc"])
def test_a_slip_in_a_file_name_is_pointed_out(cli, write, slip):
    write("first.fcl", FAN)
    write("other.fcl", FAN)
    assert cli("eval", slip).stderr.endswith("; did you mean first.fcl?\n")


def test_convert_names_the_header_that_it_also_writes(cli, write):
    assert cli("convert", "paper", "steer.c").stderr == "Wrote steer.c and steer.h.\n"
