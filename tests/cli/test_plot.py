from pathlib import Path

import pytest

from tests.pages import svg_words
from tests.rule_files import FORMS, THREE, rule_file
from tests.steering_rules import constant_text

GAP = "no rule fires: no change"


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def plotted(cli):
    def run(text, *flags, name="rules.fcl"):
        Path(name).write_text(text, "utf-8")
        result = cli("plot", name, "--out", "out.svg", *flags)
        assert result.exit_code == 0, result.stderr
        return set(svg_words(Path("out.svg").read_bytes())), result.stderr

    return run


@pytest.mark.parametrize(("name", "start"), [("a.PNG", b"\x89PNG"), ("a.pdf", b"%PDF")])
def test_formats(cli, name, start):
    result = cli("plot", "paper", "--out", name)
    assert (result.exit_code, result.output) == (0, "")
    assert Path(name).read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("form", "words"),
    [
        ("one input", {"GP", "Rules for F", "F by GP", "no rule fires: the default, 0.5"}),
        ("several outputs", {"Rules for CR", "PULL by SR and ST", "Other rules", GAP}),
        ("sugeno", {"flat = 0.2", "z by x and y"}),
        ("729 rules", {"d / e / f", "F by e and f", "at a=0.5, b=0.5, c=0.5, d=0.5"}),
    ],
)
def test_controllers_of_every_form(plotted, form, words):
    assert words <= plotted(FORMS[form])[0]


@pytest.mark.parametrize("only", ["terms", "rules", "surfaces"])
def test_one_part(plotted, only):
    marks = {"terms": "membership", "rules": "Rules for F", "surfaces": "F by GP"}
    assert plotted(FORMS["one input"], "--only", only)[0] & {*marks.values()} == {marks[only]}


def test_a_gap_off_the_slices_is_named_and_can_be_looked_at(plotted):
    rules = [
        "IF x IS L OR y IS L OR z IS L THEN F IS L",
        "IF x IS M OR y IS M OR z IS M THEN F IS H",
    ]
    text = rule_file(dict.fromkeys("xyz", THREE), {"F": THREE}, rules)
    words, notes = plotted(text, "--only", "surfaces")
    assert (GAP in words, "No rule sets F at x=1 y=1 z=1" in notes) == (False, True)
    words, notes = plotted(text, "--only", "surfaces", "--at", "z=1")
    assert (GAP in words, notes) == (True, "")


def test_names_stay_text(cli, plotted):
    names = ["<script>", "$x^$", "=1+1", "_温度"]
    terms = [f"MF{k}='{name}':'trimf',[{k - 2} {k - 1} {k}]" for k, name in enumerate(names, 1)]
    variable = "\n".join(["Range=[0 3]", "NumMFs=4", *terms])
    text = (
        "[System]\nName='a'\nType='mamdani'\nNumInputs=1\nNumOutputs=1\nNumRules=2\n"
        "AndMethod='min'\nOrMethod='max'\nImpMethod='min'\nAggMethod='max'\n"
        f"DefuzzMethod='centroid'\n[Input1]\nName='$in^$'\n{variable}\n"
        f"[Output1]\nName='[bold]'\n{variable}\n[Rules]\n1, 2 (1) : 1\n3, 4 (1) : 1\n"
    )
    assert {*names, "Rules for [bold]", "[bold] by $in^$"} <= plotted(text, name="a.fis")[0]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("paper --out a.jpg", "a.jpg: the name must end in .pdf, .png or .svg"),
        ("paper --out missing/a.png", "there is no folder missing"),
        ("papre --out a.png", "did you mean paper"),
        ("paper --out a.png --at GP", "write NAME=VALUE with a number"),
        ("paper --out a.png --at GP=nan", "write NAME=VALUE with a number"),
        ("paper --out a.png --at GPP=1", 'has no input "GPP"; did you mean GP?'),
    ],
)
def test_unusable_input(cli, flags, message):
    result = cli("plot", *flags.split())
    assert (result.exit_code, list(Path().iterdir())) == (2, [])
    assert message in result.stderr


def test_constant_outputs_are_listed_and_not_drawn(cli, tmp_path):
    (tmp_path / "steady.fcl").write_text(constant_text(F=0.5, CR=0.25))
    assert cli("plot", tmp_path / "steady.fcl", "--out", tmp_path / "a.svg").exit_code == 0
    words = svg_words((tmp_path / "a.svg").read_bytes())
    assert "F = 0.5, CR = 0.25" in words
    assert not {"F", "CR", "F by GP"} & {*words}
