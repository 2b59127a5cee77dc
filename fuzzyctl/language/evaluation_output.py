"""What `fuzzyctl eval` prints."""

import math
import sys
from dataclasses import asdict
from pathlib import Path

from fuzzyctl.errors import InputError
from fuzzyctl.fuzzy.controller import Variable
from fuzzyctl.language.diagnostics import quote
from fuzzyctl.language.evaluating import by_input
from fuzzyctl.language.explaining import Explanation, explain
from fuzzyctl.language.loading import Rules
from fuzzyctl.language.point_tables import read_points
from fuzzyctl.language.wording import number
from fuzzyctl.report.console import console, print_notes, table
from fuzzyctl.report.json_output import to_json
from fuzzyctl.tables.writing import csv_text


def print_point(rules: Rules, assignments: tuple[str, ...], explained: bool, as_json: bool) -> None:
    inputs = [variable.name for variable in rules.controller.inputs]
    point = by_input(map(_assignment, assignments), inputs, rules.name)
    outputs, why = rules.evaluate(point), explain(rules, point)
    outside = [v for v in rules.controller.inputs if not v.low <= point[v.name] <= v.high]
    print_notes(map(_outside, outside))
    print_notes(f"No rule sets {name} here, so it has its default." for name in why.defaulted)
    if as_json:
        details = {"memberships": why.memberships, "fired": [asdict(rule) for rule in why.fired]}
        print(to_json({"outputs": outputs, **(details if explained else {})}))
        return
    if explained:
        _print_explanation(why, point)
    for name, value in outputs.items():
        print(f"{name} = {value:.12g}")


def _outside(variable: Variable) -> str:
    return f"{variable.name} is outside its range, {variable.low:g} to {variable.high:g}"


def _assignment(text: str) -> tuple[str, float]:
    name, equals, value = text.rpartition("=")
    if not (name and equals):
        raise InputError(f"{quote(text)}: give each input as NAME=VALUE, with no spaces")
    try:
        return name, float(value.replace("−", "-"))
    except ValueError:
        hint = "; write decimals with a point" * ("," in value)
        raise InputError(f"{name}: {quote(value)} is not a number{hint}") from None


def _print_explanation(why: Explanation, point: dict[str, float]) -> None:
    screen, memberships = console(), table("input", "term", "degree", left=2)
    for name, degrees in why.memberships.items():
        for at, (term, degree) in enumerate(degrees.items()):
            heading = "" if at else f"{name} = {number(point[name])}"
            memberships.add_row(heading, term, f"{degree:.4g}", style=None if degree else "dim")
    screen.print(memberships, "")
    fired = table("rule", "line", "strength")
    for firing in why.fired:
        fired.add_row(firing.rule, str(firing.line), f"{firing.strength:.4g}")
    screen.print(fired if why.fired else "No rule fired.", "")


def print_table(rules: Rules, path: Path, as_json: bool) -> None:
    records, columns = read_points(path, [variable.name for variable in rules.controller.inputs])
    numbers = {at: [records.number(row, at) for row in records.rows] for at in columns.values()}
    outputs = rules.evaluate({name: numbers[at] for name, at in columns.items()})
    print_notes(records.notes)
    for variable in rules.controller.inputs:
        low, high = variable.low, variable.high
        if outside := sum(not low <= x <= high for x in numbers[columns[variable.name]]):
            print_notes([f"{_outside(variable)}, in {outside} of {len(records.rows)} rows"])
    results = {name: values.tolist() for name, values in outputs.items()}
    for name, values in results.items():
        if missing := sum(map(math.isnan, values)):
            print_notes([f"{name} has no value in {missing} of {len(values)} rows"])
    if as_json:
        print(to_json({"outputs": results}))
        return
    kept = [at for at, header in enumerate(records.headers) if header]
    headers = [f"{h} (given)" if h in results else h for h in records.headers if h]
    cells = [numbers[at] if at in numbers else [row[at] for row in records.rows] for at in kept]
    sys.stdout.write(csv_text([[*headers, *results], *zip(*cells, *results.values(), strict=True)]))
