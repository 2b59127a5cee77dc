"""What `fuzzyctl eval` prints."""

import math
import sys

from fuzzyctl.fuzzy.controller import Variable
from fuzzyctl.language.explaining import Explanation, explain
from fuzzyctl.language.loading import RuleFile
from fuzzyctl.language.wording import number
from fuzzyctl.report.console import console, print_notes, table
from fuzzyctl.report.json_output import to_json
from fuzzyctl.samples.categories import read_codes, text_of
from fuzzyctl.samples.points import PointTable
from fuzzyctl.tables.writing import csv_text


def print_point(rules: RuleFile, point: dict[str, float], explained: bool, as_json: bool) -> None:
    why = explain(rules, point)
    outputs = why.outputs
    print_notes(
        _outside(v) for v in rules.controller.inputs if not v.low <= point[v.name] <= v.high
    )
    print_notes(_unset(name, outputs[name]) for name in why.defaulted)
    if as_json:
        details = {"memberships": why.memberships, "fired": why.fired}
        print(to_json({"outputs": outputs, **(details if explained else {})}))
        return
    if explained:
        _print_explanation(why, point)
    codes = read_codes(rules.text)
    for name, value in outputs.items():
        text = text_of(value, codes.get(name, {}))
        print(f"{name} = {value:.12g}" + (f" ({text})" if text else ""))


def print_table(rules: RuleFile, points: PointTable, as_json: bool) -> None:
    outputs = {name: values.tolist() for name, values in rules.evaluate(points.inputs).items()}
    print_notes(points.notes)
    for variable in rules.controller.inputs:
        values = points.inputs[variable.name]
        if outside := sum(not variable.low <= x <= variable.high for x in values):
            print_notes([_outside(variable, f" in {outside} of {len(values)} rows")])
    for name, values in outputs.items():
        if missing := sum(map(math.isnan, values)):
            print_notes([f"{name} has no value in {missing} of {len(values)} rows"])
    if as_json:
        print(to_json({"outputs": outputs}))
        return
    for name, codes in read_codes(rules.text).items():
        if name in outputs:
            outputs[name] = [text_of(value, codes) or value for value in outputs[name]]
    headers = [f"{name} (given)" if name in outputs else name for name, _ in points.columns]
    rows = zip(*(cells for _, cells in points.columns), *outputs.values(), strict=True)
    sys.stdout.write(csv_text([[*headers, *outputs], *rows]))


def _outside(variable: Variable, where: str = "") -> str:
    limits = f"{variable.low:g} to {variable.high:g}"
    treated = "counts as the nearer end" if variable.clamped else "is used as it is"
    return f"{variable.name} is outside its range, {limits},{where} and {treated}"


def _unset(name: str, value: float) -> str:
    if math.isnan(value):
        cause = "Its DEFAULT is no number, and eval has no earlier value to keep."
        return f"No rule sets {name} here. {cause}"
    return f"No rule sets {name} here, so it has its default."


def _print_explanation(why: Explanation, point: dict[str, float]) -> None:
    screen, memberships = console(), table("input", "term", "degree", left=2)
    for name, degrees in why.memberships.items():
        for at, (term, degree) in enumerate(degrees.items()):
            heading = "" if at else f"{name} = {number(point[name])}"
            memberships.add_row(heading, term, f"{degree:.4g}", style=None if degree else "dim")
    screen.print(memberships, "")
    fired = table("rule", "line", "strength")
    for firing in why.fired:
        fired.add_row(firing["rule"], str(firing["line"]), f"{firing['strength']:.4g}")
    screen.print(fired if why.fired else "No rule fired.", "")
