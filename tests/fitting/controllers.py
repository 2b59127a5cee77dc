"""Generated controllers, spoilt copies of them, and noisy samples of what they do."""

import itertools
from dataclasses import dataclass, field, replace

import numpy as np

from fuzzyctl import parse_rules

NAMES = {2: "L H", 3: "L M H", 4: "NB NS PS PB", 5: "NB NS Z PS PB", 7: "NB NM NS Z PS PM PB"}
SHAPES = ("points", "triangles", "trapezoids", "gaussians", "bells", "splines")


@dataclass
class Design:
    """Every variable runs from `low` to `low + width`. Tops and values are shares of that."""

    tops: dict  # by variable
    cells: dict  # by output: the index of a term for each combination of the inputs' terms
    shape: str = "points"
    kind: str = "mamdani"
    as_table: bool = True
    low: float = -1.0
    width: float = 2.0
    method: str = "COG"
    operators: str = "AND : MIN; ACT : MIN; ACCU : MAX;"
    formulas: dict = field(default_factory=dict)  # by output: a row of coefficients for each term
    weights: dict = field(default_factory=dict)  # by the rule's index
    jitter: float = 0.0  # of each corner on its own

    @property
    def inputs(self):
        return [name for name in self.tops if name not in self.cells]

    def rules(self):
        return parse_rules(self.text(), name="generated.fcl")

    def text(self):
        lines = ["// Written by its user.", "FUNCTION_BLOCK generated"]
        for block, names in (("VAR_INPUT", self.inputs), ("VAR_OUTPUT", self.cells)):
            lines += [block, *(f"    {name} : REAL;" for name in names), "END_VAR"]
        for name in self.tops:
            block = "DEFUZZIFY" if name in self.cells else "FUZZIFY"
            lines += [f"{block} {name}  // about {name}"]
            lines += [f"    RANGE := ({self.low:g} .. {self.low + self.width:g});"]
            terms = zip(self.terms(name), self._definitions(name), strict=True)
            lines += [f"    TERM {term} := {text};" for term, text in terms]
            if name in self.cells:
                method = self.method if self.kind == "mamdani" else "COGS"
                lines += [f"    METHOD : {method};", "    DEFAULT := NC;"]
            lines.append(f"END_{block}")
        lines += ["RULEBLOCK main", f"    {self.operators}", *self._rule_lines(), "END_RULEBLOCK"]
        return "\n".join([*lines, "END_FUNCTION_BLOCK", ""])

    def terms(self, name):
        if name in self.formulas:
            return [f"mf{number}" for number, _ in enumerate(self.formulas[name], 1)]
        return NAMES[len(self.tops[name])].split()

    def _rule_lines(self):
        if self.as_table:
            down, across = self.inputs
            for name, cells in self.cells.items():
                rows = [[f"{down} \\ {across}", *self.terms(across)]]
                for term, row in zip(self.terms(down), cells, strict=True):
                    rows.append([term, *(self.terms(name)[cell] for cell in row)])
                texts = ("    | " + " | ".join(f"{cell:7}" for cell in row) + " |" for row in rows)
                yield from (f"    TABLE {name}", *texts, "    END_TABLE")
            return
        for number, place in enumerate(np.ndindex(*(len(self.tops[n]) for n in self.inputs))):
            clauses = (
                f"{n} IS {self.terms(n)[k]}" for n, k in zip(self.inputs, place, strict=True)
            )
            parts = (f"{n} IS {self.terms(n)[cells[place]]}" for n, cells in self.cells.items())
            weight = f" WITH {self.weights[number]}" if number in self.weights else ""
            rule = f"IF {' AND '.join(clauses)} THEN {', '.join(parts)}{weight}"
            yield f"    RULE {number + 1} : {rule};"

    def _definitions(self, name):
        tops, rng = self.low + self.width * self.tops[name], np.random.default_rng(len(name))
        if name in self.formulas:
            for *slopes, constant in self.formulas[name]:
                parts = [f"{self.low + self.width * constant:.4g}"]
                pairs = zip(slopes, self.inputs, strict=False)
                parts += [f"{'-+'[int(a >= 0)]} {abs(a):.3f} * {n}" for a, n in pairs]
                yield f"FUNCTION {' '.join(parts)}" if slopes else parts[0]
        elif name in self.cells and self.kind == "singletons":
            yield from (f"{top:.4g}" for top in tops)
        else:
            edge = self.width / (len(tops) - 1)
            feet = [self.low - edge, *tops, self.low + self.width + edge]
            for at, top in enumerate(tops):
                left, right = feet[at], feet[at + 2]
                left += self.jitter * (top - left) * rng.uniform(-1, 1)
                right += self.jitter * (right - top) * rng.uniform(-1, 1)
                yield self._shape(left, top, right, at == 0, at == len(tops) - 1)

    def _shape(self, left, top, right, is_first, is_last):
        gap = (right - left) / 2
        near = (top - (top - left) / 5, top + (right - top) / 5)
        words = {
            "points": ["" if is_first else "({}, 0) ", "({}, 1)", "" if is_last else " ({}, 0)"],
            "triangles": ("TRIAN", left, top, right),
            "trapezoids": ("TRAPE", left, *near, right),
            "gaussians": ("GAUSS", top, 0.42 * gap),
            "bells": ("GBELL", gap / 2, 2, top),
            "splines": ("PiShape", left, *near, right),
        }[self.shape]
        if self.shape == "points":
            return "".join(
                w.format(f"{x:.4g}") for w, x in zip(words, (left, top, right), strict=True)
            )
        return " ".join([words[0], *(f"{number:.4g}" for number in words[1:])])


def design(seed, inputs=2, terms=5, outputs=1, **options):
    """A controller whose conclusions follow a smooth surface, with terms that are nearly even."""
    rng = np.random.default_rng([seed, 1])
    names = ["e", "de", "load", "heat", "wind", "age"][:inputs]
    tops = {name: _tops(rng, terms, 0.2) for name in [*names, *["u", "valve"][:outputs]]}
    grid = np.array(list(itertools.product(np.linspace(-1, 1, terms), repeat=inputs)))
    made = Design(tops, {}, as_table=inputs == 2)
    for name in list(tops)[inputs:]:
        slopes = rng.uniform(0.5, 1, (2, inputs)) * rng.choice([-1, 1], (2, inputs))
        surface = grid @ slopes[0] + rng.uniform(0, 1) * np.sin(2 * grid @ slopes[1])
        surface = np.clip(0.5 + 0.6 * (surface - surface.mean()) / abs(surface).max(), 0, 1)
        cells = np.round(surface * (terms - 1)).astype(int)
        if options.get("kind") in ("constants", "linear"):
            tilts = rng.normal(0, 0.3, (len(grid), inputs * (options["kind"] == "linear")))
            made.formulas[name], cells = np.column_stack([tilts, surface]), np.arange(len(grid))
        made.cells[name] = cells.reshape((terms,) * inputs)
    return replace(made, **options)


def spoilt(truth, seed, wrong=1 / 3, misplaced=0.45, **options):
    """A copy with its terms moved by up to that share of their spacing, and wrong conclusions."""
    rng = np.random.default_rng([seed, 2])
    tops = {name: _tops(rng, len(own), misplaced) for name, own in truth.tops.items()}
    cells = {name: own.copy() for name, own in truth.cells.items()}
    for name, own in cells.items():
        count = len(truth.terms(name))
        places = rng.choice(own.size, round(wrong * own.size), replace=False)
        own.flat[places] = (own.flat[places] + rng.integers(1, count, len(places))) % count
    return replace(truth, tops=tops if misplaced else truth.tops, cells=cells, **options)


def _tops(rng, count, unevenness):
    tops = np.linspace(0, 1, count)
    tops[1:-1] += rng.uniform(-unevenness, unevenness, count - 2) / (count - 1)
    return tops.round(3)


def samples(rules, rows, seed, noise=0.0):
    """`noise` is its standard deviation, as a share of each output's range."""
    rng = np.random.default_rng([seed, 3])
    table = {v.name: rng.uniform(v.low, v.high, rows) for v in rules.controller.inputs}
    exact = rules.evaluate(table)
    for output in rules.controller.outputs:
        width = output.high - output.low
        table[output.name] = exact[output.name] + rng.normal(0, noise * width, rows)
    return table


def error(rules, truth):
    """The RMSE against the true controller on fresh points, of the output that is furthest off."""
    table = samples(truth, 4000, seed=999)
    found = rules.evaluate({v.name: table[v.name] for v in rules.controller.inputs})
    return max(np.sqrt(np.mean((found[name] - table[name]) ** 2)) for name in found)
