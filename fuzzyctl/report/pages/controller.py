"""A controller on a page: its terms and its rules, beside what they were before."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from fuzzyctl.fuzzy.controller import Variable
from fuzzyctl.language.loading import RuleFile
from fuzzyctl.language.wording import rule_text
from fuzzyctl.report.figures.canvas import ink_on
from fuzzyctl.report.figures.rule_table import NO_RULE, runs, term_shades
from fuzzyctl.report.figures.terms import TERMS, draw_terms
from fuzzyctl.report.pages.markup import (
    Html,
    columns,
    figure,
    join,
    note,
    packed,
    scrolling,
    table,
    tag,
)
from fuzzyctl.report.rule_grids import Place, RuleGrid, rule_grids

_MOST_LISTED = 100
_MOST_VARIABLES = 24


def term_figures(variables: Sequence[Variable], before: RuleFile | None = None) -> Html:
    """A chart for each variable. Terms that `before` had otherwise are dashed."""
    old = _variables(before) if before else {}
    figures = [
        figure(
            partial(draw_terms, variable=variable, before=old.get(variable.name)),
            f"Terms of {variable.name}",
            TERMS,
            captioned=False,
        )
        for variable in variables[:_MOST_VARIABLES]
    ]
    return join([columns(*figures), left_out(len(variables) - len(figures), "variables")])


def moved_terms(rules: RuleFile, before: RuleFile) -> Html:
    """Only the variables that changed are drawn."""
    variables, old = _variables(rules), _variables(before)
    same = [name for name, v in variables.items() if name in old and _looks_alike(v, old[name])]
    if not (moved := [v for name, v in variables.items() if name not in same]):
        return Html()
    unchanged = note(f"Unchanged: {', '.join(same)}.") if same else ""
    return join([tag("h3", "Membership functions"), term_figures(moved, before), unchanged])


def rule_tables(rules: RuleFile, before: RuleFile) -> Html:
    """Each table that changed beside its old self, then those that did not, then other rules."""
    grids, listed = rule_grids(rules)
    old_grids, old_listed = rule_grids(before)
    old, new = ({grid.key: grid for grid in found} for found in (old_grids, grids))
    pairs, kept = [], []
    for key, grid in (old | new).items():
        was, now = (side.get(key, replace(grid, cells={})) for side in (old, new))
        if all(_text(was, place) == _text(now, place) for place in was.cells | now.cells):
            kept.append(_shaded(now, ", unchanged"))
        else:
            pairs.append(packed(_shaded(was, ", before"), _shaded(now, ", after", was)))
    others = rule_list(["rule", ""], _changes(before, old_listed, rules, listed), 2)
    key_note = note("An orange frame marks a rule that changed.") if pairs else ""
    return join([key_note, *pairs, packed(*kept), others])


def grid_table(grid: RuleGrid, title: str, cell: Callable[[Place], Html]) -> Html:
    """A table with the grid's headings, and a `td` from `cell` at each place."""
    depth, names = len(grid.down), [tag("th", tag("b", name)) for name in grid.down]
    across = tag("th", tag("b", " / ".join(grid.across)), colspan=len(grid.columns))
    lines = [[across]] + [
        [tag("th", term, colspan=end - start) for start, end, term in runs(grid.columns, level)]
        for level in range(len(grid.across))
    ]
    lines = [[tag("th", colspan=depth), *line] for line in lines[:-1]] + [names + lines[-1]]
    body: list[list[Html]] = [[] for _ in grid.rows]
    for level in range(depth):
        for start, end, term in runs(grid.rows, level):
            body[start].append(tag("th", term, rowspan=end - start))
    for line, row in zip(body, grid.rows, strict=True):
        line += [cell((row, column)) for column in grid.columns]
    rows = (tag("tr", *line) for line in lines + body)
    whole = scrolling(tag("table", tag("caption", title), *rows, class_="rules"))
    return tag("figure", whole)


def shaded_cell(shade: str, *parts: str, class_: str | None = None) -> Html:
    return tag("td", *parts, style=f"background:{shade};color:{ink_on(shade)}", class_=class_)


def rule_list(headers: Sequence[str], rows: Sequence[Sequence[str]], left: int = 1) -> Html:
    shown = table(headers, rows[:_MOST_LISTED], left) if rows else ""
    return join([shown, left_out(len(rows) - _MOST_LISTED, "rules")])


def left_out(count: int, noun: str) -> str:
    return note(f"{count:,} more {noun} are not shown.") if count > 0 else ""


def _variables(rules: RuleFile) -> dict[str, Variable]:
    return {v.name: v for v in (*rules.controller.inputs, *rules.controller.outputs)}


def _looks_alike(one: Variable, other: Variable) -> bool:
    return (one.terms, one.low, one.high) == (other.terms, other.low, other.high)


def _shaded(grid: RuleGrid, when: str, before: RuleGrid | None = None) -> Html:
    shades = term_shades(grid.output)

    def cell(place: Place) -> Html:
        found, text = grid.cells.get(place), _text(grid, place)
        changed = before is not None and _text(before, place) != text
        shade = shades[found.term if found else None]
        return shaded_cell(shade, text, class_="changed" if changed else None)

    return grid_table(grid, f"Rules for {grid.output.name}{when}", cell)


def _text(grid: RuleGrid, place: Place) -> str:
    return grid.cells[place].text if place in grid.cells else NO_RULE


def _changes(before: RuleFile, was: list[int], after: RuleFile, now: list[int]) -> list[list[str]]:
    """The listed rules of both controllers, those that changed first."""
    old, new = ([rule_text(rule) for rule in side.controller.rules] for side in (before, after))

    def marked(
        texts: list[str], listed: list[int], other: set[str], word: str
    ) -> Iterator[list[str]]:
        return ([texts[index], "kept" if texts[index] in other else word] for index in listed)

    gone = [row for row in marked(old, was, set(new), "removed") if row[1] != "kept"]
    return sorted([*gone, *marked(new, now, set(old), "added")], key=lambda row: row[1] == "kept")
