"""Where rules fire: finds rules that never do, and inputs at which none does.

Between two corners of an input's terms, each clause is either 0 throughout or nowhere, so a few
sample values stand for its whole range. A condition then holds in a union of boxes, each a set of
samples for every input. Boxes may overstate where a rule fires but never understate it, so
whatever is reported is true. All this is plain Python: checking a file needs no compiler.
"""

import random
from functools import reduce
from itertools import pairwise

from fuzzyctl.fuzzy.controller import And, Condition, Controller, Is, Not, Rule, Variable
from fuzzyctl.fuzzy.operators import Hedge, Operator, combine, hedged
from fuzzyctl.fuzzy.shapes import Shape

Box = dict[str, int]  # a bit for each of an input's samples; an input that is absent is free
_EVERYWHERE: list[Box] = [{}]
_MOST_BOXES = 256  # for one condition
_MOST_STEPS = 200_000  # of the search for a gap, which is NP-hard
_RANDOM_CLAUSES = 20_000
_VANISHING = (Operator.BDIF, Operator.DPROD, Operator.NMIN)  # can be 0 though neither side is


class Coverage:
    def __init__(self, controller: Controller) -> None:
        self.controller = controller
        self.samples: dict[str, list[float]] = {}
        self.between: dict[str, int] = {}  # how many of the samples, the first, are no corners
        self.degrees: dict[tuple[str, str | None], list[float]] = {}
        for variable in controller.inputs:
            middles, corners = _samples(variable)
            xs = self.samples[variable.name] = middles + corners
            self.between[variable.name] = len(middles) or len(corners)
            self.degrees[variable.name, None] = [0.0] * len(xs)
            for term in variable.terms:
                assert isinstance(term.shape, Shape)
                self.degrees[variable.name, term.name] = term.shape.degrees(xs)
        self._masks: dict[tuple[Is, bool], int] = {}
        self._reached: dict[tuple[str, str | None], list[Box]] = {}
        self.boxes: list[list[Box]] = []
        for rule in controller.rules:
            self.boxes.append(self._boxes(rule.condition, False) if rule.weight else [])
            for part in rule.conclusions:
                self._reached.setdefault((part.variable, part.term), []).extend(self.boxes[-1])

    def never_firing(self) -> list[int]:
        return [index for index, boxes in enumerate(self.boxes) if not boxes]

    def uncovered_point(self, output: str) -> dict[str, float] | None:
        """Inputs at which no rule sets the output: inside a whole region if there is one."""
        reached = [boxes for (name, _), boxes in self._reached.items() if name == output]
        if not reached:
            return None
        boxes = [box for boxes in reached for box in boxes]
        every = {name: len(xs) for name, xs in self.samples.items()}
        found = _gap(boxes, self.between) or _gap(boxes, every) or self._random_gap(output)
        return {name: self.samples[name][at] for name, at in found.items()} if found else None

    def _boxes(self, condition: Condition, negated: bool) -> list[Box]:
        if isinstance(condition, Is):
            return self._clause_boxes(condition, negated)
        if isinstance(condition, Not):
            return self._boxes(condition.operand, not negated)
        parts = [self._boxes(operand, negated) for operand in condition.operands]
        if isinstance(condition, And) == negated:
            return [box for part in parts for box in part]
        return reduce(_intersection, parts)

    def _clause_boxes(self, clause: Is, negated: bool) -> list[Box]:
        if clause.variable not in self.samples:  # an output, as far as earlier rules have set it
            so_far = self._reached.get((clause.variable, clause.term), [])
            plain = not (negated or {Hedge.NOT, Hedge.ANY} & set(clause.hedges))
            return list(so_far) if plain and len(so_far) <= _MOST_BOXES else _EVERYWHERE
        if (clause, negated) not in self._masks:
            degrees = (clause.hedge(d) for d in self.degrees[clause.variable, clause.term])
            holds = (degree < 1 if negated else degree > 0 for degree in degrees)
            self._masks[clause, negated] = sum(bit << at for at, bit in enumerate(holds))
        mask = self._masks[clause, negated]
        return [{clause.variable: mask}] if mask else []

    def _random_gap(self, output: str) -> dict[str, int] | None:
        """Boxes miss the gaps that a vanishing AND leaves, so there points are tried."""
        rules = [r for r in self.controller.rules if output in [c.variable for c in r.conclusions]]
        if not any(rule.conjunction in _VANISHING for rule in rules):
            return None
        if self.controller.chained_outputs():
            return None
        draw = random.Random(0)
        for _ in range(_RANDOM_CLAUSES // (len(rules) * len(self.samples))):
            point = {name: draw.randrange(len(xs)) for name, xs in self.samples.items()}
            if not any(rule.weight and self._truth(rule.condition, rule, point) for rule in rules):
                return point
        return None

    def _truth(self, condition: Condition, rule: Rule, point: dict[str, int]) -> float:
        if isinstance(condition, Is):
            degrees = self.degrees[condition.variable, condition.term]
            return condition.hedge(degrees[point[condition.variable]])
        if isinstance(condition, Not):
            return hedged(Hedge.NOT, self._truth(condition.operand, rule, point))
        operator = rule.conjunction if isinstance(condition, And) else rule.disjunction
        truths = [self._truth(operand, rule, point) for operand in condition.operands]
        return reduce(lambda a, b: combine(operator, a, b), truths)


def _samples(variable: Variable) -> tuple[list[float], list[float]]:
    """Values between the corners, and the corners themselves."""
    shapes = [term.shape for term in variable.terms if isinstance(term.shape, Shape)]
    bends = {x for shape in shapes for x, _ in shape.bends() if variable.low < x < variable.high}
    corners = sorted({variable.low, variable.high, *bends})
    if shapes and all(shape.has_no_width for shape in shapes):  # it takes those values alone
        return [], [x for x in corners if any(shape.degree(x) for shape in shapes)] or corners
    return [_tidy_middle(left, right) for left, right in pairwise(corners)], corners


def _tidy_middle(left: float, right: float) -> float:
    middle = left / 2 + right / 2
    rounded = (float(f"{middle:.{digits}g}") for digits in range(1, 18))
    return next(x for x in rounded if abs(x - middle) <= (right - left) / 5)


def _intersection(left: list[Box], right: list[Box]) -> list[Box]:
    if len(left) * len(right) > _MOST_BOXES:
        return min(left, right, key=len)
    boxes = (
        a | {name: mask & a.get(name, mask) for name, mask in b.items()}
        for a in left
        for b in right
    )
    return [box for box in boxes if all(box.values())]


def _gap(boxes: list[Box], counts: dict[str, int]) -> dict[str, int] | None:
    """A sample of each input, among its first `counts`, that lies in no box.

    A depth-first search, in which a set of boxes is an integer with a bit for each.
    """
    names = list(counts)
    choices: list[list[tuple[int, int]]] = []
    settled = [(1 << len(boxes)) - 1]
    for name in reversed(names):
        by_mask: dict[int, int] = {}
        for index, box in enumerate(boxes):
            mask = box.get(name, -1)
            by_mask[mask] = by_mask.get(mask, 0) | 1 << index
        holding = {
            sum(members for mask, members in by_mask.items() if mask >> at & 1): at
            for at in reversed(range(counts[name]))
        }
        # A sample that lies in all the boxes of another, and more, cannot be the only way out.
        least = [s for s in holding if not any(o != s and o & s == o for o in holding)]
        choices.insert(0, [(members, holding[members]) for members in least])
        settled.insert(0, settled[0] & by_mask.get(-1, 0))  # boxes that no later input can leave
    stack: list[tuple[int, tuple[int, ...]]] = [(settled[-1], ())]
    seen: set[tuple[int, int]] = set()
    while stack and len(seen) < _MOST_STEPS:
        alive, point = stack.pop()
        depth = len(point)
        if not alive:
            return dict(zip(names, point + (0,) * (len(names) - depth), strict=True))
        if not alive & settled[depth] and (depth, alive) not in seen:
            seen.add((depth, alive))
            stack += [(alive & members, (*point, at)) for members, at in choices[depth]]
    return None
