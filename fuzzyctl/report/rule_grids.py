"""A controller's rules laid out as tables, whether or not its file wrote them so."""

import itertools
import math
from collections import defaultdict
from dataclasses import dataclass

from fuzzyctl.fuzzy.controller import And, Controller, Is, Output, Rule, normalised
from fuzzyctl.fuzzy.operators import Hedge
from fuzzyctl.language.loading import RuleFile, origins

Heading = tuple[str, ...]  # a term for each variable along one side
Place = tuple[Heading, Heading]

_MOST_CELLS, _LONGEST_SIDE = 2_500, 100
_LEAST_FILLED = 0.25  # of its cells; sparser RULE lines read better as a list


@dataclass(frozen=True)
class GridCell:
    text: str
    term: str | None  # the first that it concludes
    rules: tuple[int, ...]  # positions in the controller


@dataclass(frozen=True)
class RuleGrid:
    """The rules that set one output from one set of variables, several to a side if need be."""

    output: Output
    down: tuple[str, ...]
    across: tuple[str, ...]
    rows: list[Heading]
    columns: list[Heading]
    cells: dict[Place, GridCell]  # a place without a rule is absent

    @property
    def key(self) -> tuple[str, Heading, Heading]:
        return self.output.name, self.down, self.across


def rule_grids(rules: RuleFile) -> tuple[list[RuleGrid], list[int]]:
    """The tables, and the positions of the rules that they do not show in full."""
    controller = rules.controller
    groups: dict[tuple[str, frozenset[str]], list[int]] = defaultdict(list)
    for index, rule in enumerate(controller.rules):
        names = frozenset(_clauses(rule))
        for name in dict.fromkeys(part.variable for part in rule.conclusions):
            groups[name, names].append(index)
    tabled = [origin.table is not None for origin in origins(rules)]
    grids, listed = [], set()
    for output in controller.outputs:
        for (name, names), members in groups.items():
            if name != output.name:
                continue
            least = 0.0 if any(tabled[index] for index in members) else _LEAST_FILLED
            if names and (grid := _grid(controller, output, members, least)):
                grids.append(grid)
            else:
                listed.update(members)
    return grids, sorted(listed)


def _clauses(rule: Rule) -> dict[str, str]:
    """Each variable's term, if the condition is a chain of ANDs over different variables."""
    condition = rule.condition
    parts = condition.operands if isinstance(condition, And) else (condition,)
    plain = [part for _, part in map(normalised, parts) if isinstance(part, Is)]
    found = {part.variable: _words(part) for part in plain}
    return found if len(found) == len(parts) else {}


def _words(clause: Is) -> str:
    hedges = [hedge.name.lower() for hedge in clause.hedges]
    return "any" if clause.hedges == (Hedge.ANY,) else " ".join([*hedges, clause.term or ""])


def _grid(
    controller: Controller, output: Output, members: list[int], least: float
) -> RuleGrid | None:
    clauses = {index: _clauses(controller.rules[index]) for index in members}
    variables = {variable.name: variable for variable in (*controller.inputs, *controller.outputs)}
    names = tuple(clauses[members[0]])
    headings = {}
    for name in names:
        declared = [term.name for term in variables[name].terms]
        headings[name] = list(dict.fromkeys([*declared, *(c[name] for c in clauses.values())]))
    size = math.prod(map(len, headings.values()))
    if size > _MOST_CELLS or len(members) < least * size or (least and len(members) == 1):
        return None
    half = (len(names) + 1) // 2
    down, across = names[:half], names[half:]
    places: dict[Place, list[int]] = defaultdict(list)
    for index, terms in clauses.items():
        places[tuple(terms[n] for n in down), tuple(terms[n] for n in across)].append(index)
    rows = list(itertools.product(*(headings[name] for name in down)))
    columns = list(itertools.product(*(headings[name] for name in across)))
    if max(len(rows), len(columns)) > _LONGEST_SIDE:
        return None
    cells = {place: _cell(controller, output, found) for place, found in places.items()}
    return RuleGrid(output, down, across, rows, columns, cells)


def _cell(controller: Controller, output: Output, members: list[int]) -> GridCell:
    concluded = [
        (part, rule.weight)
        for rule in (controller.rules[index] for index in members)
        for part in rule.conclusions
        if part.variable == output.name
    ]
    texts = (_words(part) + (f" ×{weight:g}" if weight != 1 else "") for part, weight in concluded)
    return GridCell(", ".join(dict.fromkeys(texts)), concluded[0][0].term, tuple(members))
