import csv
import json
import re

import openpyxl
import pytest
from markdown_it import MarkdownIt

from fuzzyctl.report.comparison import print_comparison, text_table
from fuzzyctl.report.comparison_files import latex_text, write_comparison
from tests.comparisons import AWKWARD_NAMES, FAILED, comparison
from tests.pages import Page

AWKWARD = dict.fromkeys(AWKWARD_NAMES, (1.0, 2.0))


def table_of(costs):
    made = comparison(costs)
    return text_table(made.systems[0], made)


@pytest.fixture
def written(tmp_path):
    def write(suffix, costs, **options):
        path = tmp_path / f"tables{suffix}"
        write_comparison(path, comparison(costs, **options), "fuzzyctl compare 'a\nb'")
        return path

    return write


@pytest.mark.parametrize(
    ("costs", "best"),
    [
        ({"a": [10.0, 10.0], "b": [9.0, 9.0], "c": [8.0, 10.0]}, [False, True, True]),
        ({"a": [1.0, 1.0], "b": [1.0, 1.00001]}, [False, False]),
        ({"a": [5.0, 5.0], "b": [1.0, FAILED]}, [True, False]),
    ],
    ids=["lowest", "equal as printed", "a method that fails cannot lead"],
)
def test_which_mean_is_bold(costs, best):
    assert [line.is_best for line in table_of(costs).lines] == best


def test_columns_and_notes_appear_where_they_apply():
    alone, failing = table_of({"a": [1.0] * 9}), table_of({"a": [1.0] * 2, "b": [1.0, FAILED]})
    assert set(failing.headers) - set(alone.headers) == {"feasible", "p", "verdict"}
    assert failing.lines[1].cells[failing.headers.index("feasible")] == "1/2"
    for words in ("Infeasible runs", "Holm", "too few"):
        assert words in " ".join(failing.notes)
        assert words not in " ".join(alone.notes)


@pytest.mark.parametrize("width", [40, 80, 200])
def test_a_terminal_cuts_no_number(width, capsys, monkeypatch):
    costs = {"a/long/way/to/one/rule/file/of/many.fcl": [7118000.5, FAILED], "b": [7118001.0] * 2}
    for name, value in {"TTY_COMPATIBLE": "1", "COLUMNS": str(width), "TERM": "xterm"}.items():
        monkeypatch.setenv(name, value)
    print_comparison(comparison(costs))
    text = re.sub(r"\x1b\[\d+m", "", capsys.readouterr().out)
    assert max(map(len, text.splitlines())) <= width
    assert {cell for line in table_of(costs).lines for cell in line.cells[1:] if cell} <= {
        *text.split()
    }


def test_names_stay_text_in_the_terminal(capsys):
    print_comparison(comparison({**AWKWARD, "\x1b[2Jx": (1.0, 2.0)}))
    text = capsys.readouterr().out
    assert {*AWKWARD_NAMES} <= {*text.split()}
    assert "\x1b" not in text


def test_markdown_renders_as_a_table_of_the_names(written):
    text = written(".md", AWKWARD, name="<b>$").read_text("utf-8")
    page = Page(MarkdownIt("commonmark").enable("table").render(text))
    assert page.texts("td")[:: len(page.texts("th"))] == AWKWARD_NAMES
    assert page.texts("h3")[0].startswith("<b>$: cost in $/h")
    assert not page.find("script") + page.find("b") + page.find("a") + page.find("em")


def test_spreadsheets_hold_text_and_every_digit(written):
    costs = {"=1+1": [1 / 3, 1 / 3], "电厂": [FAILED, FAILED], "\udcff.fcl": [2.0, 2.0]}
    with written(".csv", costs).open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert [row["method"] for row in rows] == ["'=1+1", "电厂", "?.fcl"]
    assert (float(rows[0]["mean"]), rows[1]["mean"], rows[0]["seed"]) == (1 / 3, "", "7")
    cell = openpyxl.load_workbook(written(".xlsx", costs)).active["B2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_json_has_null_for_what_is_missing(written):
    text = written(".json", {"=1+1": [FAILED]}).read_text()
    (row,) = json.loads(text, parse_constant=pytest.fail)["rows"]
    assert (row["method"], row["mean"], row["target"]) == ("=1+1", None, None)


@pytest.mark.parametrize(
    ("name", "latex"),
    [
        ("$x^$", r"\$x\textasciicircum{}\$"),
        ("[bold]", "{[}bold{]}"),
        ("a_b & 5%", r"a\_b \& 5\%"),
        (r"\input{x}", r"\textbackslash{}input\{x\}"),
        ("<a>--\nb", r"\textless{}a\textgreater{}-{}- b"),
    ],
)
def test_latex_escapes(name, latex):
    assert latex_text(name) == latex


def test_latex_has_as_many_cells_in_each_row_as_columns(written):
    text = written(".tex", {**AWKWARD, "low": (-5.0, -4.0)}).read_text("utf-8")
    (columns,) = re.findall(r"\\begin\{tabular\}\{(\w+)\}", text)
    rows = [line for line in text.splitlines() if line.endswith("\\\\")]
    assert [row.count(" & ") + 1 for row in rows] == [len(columns)] * (len(AWKWARD) + 2)
    assert r"\textbf{$-$4.5000}" in rows[-1]
    assert all(line.startswith("%") for line in text.split("\n\n")[0].splitlines())
