import pytest

from fuzzyctl import load_rules
from fuzzyctl.report.pages.controller import rule_tables
from fuzzyctl.report.rule_grids import rule_grids
from tests.pages import Page
from tests.rule_files import THREE, every_combination, loaded, table


def with_rules(*rules, inputs="xy"):
    return loaded(dict.fromkeys(inputs, THREE), {"F": THREE}, rules)


def test_the_papers_table_comes_back_as_printed():
    paper = load_rules("paper")
    lines = Page(rule_tables(paper, paper)).find("table")[0].findall("tr")
    assert [" ".join(line.itertext()) for line in lines] == [
        "GP",
        "PD VL L M H VH",
        "VL H – L VL VL",
        "L VH VH – L VL",
        "M VH VH VH – VL",
        "H VH VH VH – VL",
        "VH VH VH VH – L",
    ]


@pytest.mark.parametrize(("inputs", "shape"), [("x", (3, 1)), ("xyz", (9, 3)), ("wxyz", (9, 9))])
def test_rule_lines_become_a_table(inputs, shape):
    rules = with_rules(*every_combination(inputs), inputs=inputs)
    (grid,), listed = rule_grids(rules)
    assert ((len(grid.rows), len(grid.columns)), listed) == (shape, [])
    for (row, column), cell in grid.cells.items():
        (rule,) = cell.rules
        clauses = zip(grid.down + grid.across, row + column, strict=True)
        condition = " AND ".join(f"{name} IS {term}" for name, term in clauses)
        assert every_combination(inputs)[rule] == f"IF {condition} THEN F IS {cell.text}"


def test_what_no_cell_can_say_is_listed():
    grids, listed = rule_grids(
        with_rules(
            table("F", "x", "y", "L--", "---", "---"),
            "IF y IS L AND x IS L THEN F IS H WITH 0.5",
            "IF x IS L OR y IS L THEN F IS H",
            "IF x IS L AND x IS M THEN F IS H",
        )
    )
    assert [cell.text for cell in grids[0].cells.values()] == ["L, H ×0.5"]
    assert listed == [2, 3]


def test_changes_are_marked():
    either = "IF x IS L OR y IS L THEN F IS "
    before = with_rules(table("F", "x", "y", "LMH", "LMH", "LMH"), either + "L")
    after = with_rules(table("F", "x", "y", "LMH", "L-H", "HMH"), either + "M")
    page = Page(rule_tables(after, before))
    assert page.texts("td[@class='changed']") == ["–", "H"]
    assert page.texts("td[@class='words']") == [either + "L", "removed", either + "M", "added"]
