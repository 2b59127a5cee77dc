"""The names of a controller's variables in C, and the degrees of their terms."""

from fuzzyctl.fuzzy.controller import Controller, Output, Term, Variable, sigmoid_top
from fuzzyctl.fuzzy.shapes import Kind, Point, Shape
from fuzzyctl.language.analysis.terms import LARGEST
from fuzzyctl.language.formats.c.text import WIDTH, comment, constant, filled, literal, word
from fuzzyctl.language.formats.c.unit import TERMS, Unit


class Terms:
    def __init__(self, controller: Controller, unit: Unit) -> None:
        self.unit = unit
        self.index: dict[str, str] = {}  # each variable's public constant
        self.name: dict[str, str] = {}  # and the start of its private names
        self._tables: dict[tuple[str, str], str] = {}
        for role, variables in (("in", controller.inputs), ("out", controller.outputs)):
            for number, variable in enumerate(variables, 1):
                own = variable.name if word(variable.name) else str(number)
                self.index[variable.name] = unit.identifiers.new(
                    f"{unit.prefix}_{role}", own
                ).upper()
                self.name[variable.name] = unit.identifiers.new(role, own).lower()

    def identifier(self, variable: Variable, *words: str) -> str:
        """A new one, for something of a variable's."""
        return self.unit.identifiers.new(self.name[variable.name], *words).lower()

    def label(self, variable: Variable, term: Term) -> str:
        """What stands for a term in identifiers."""
        return term.name if word(term.name) else str(variable.terms.index(term) + 1)

    def points(self, variable: Variable, term: Term) -> str:
        """The table of a term's corners and their number, as two arguments."""
        if (variable.name, term.name) not in self._tables:
            assert isinstance(term.shape, Shape)
            name = self.identifier(variable, self.label(variable, term), "points")
            self._tables[variable.name, term.name] = f"POINTS({name})"
            pairs = [f"{{{literal(x)}, {literal(y)}}}" for x, y in _corners(term.shape)]
            head = f"static const struct point {name}[] ROM = {{"
            line = f"{head}{', '.join(pairs)}}};"
            lines = [line] if len(line) <= WIDTH else [head, *filled(pairs), "};"]
            self.unit.add(TERMS, *comment(f"{variable.name} IS {term.name}"), *lines)
        return self._tables[variable.name, term.name]

    def degree(self, variable: Variable, term: Term, x: str) -> str:
        shape = term.shape
        assert isinstance(shape, Shape)
        if not shape.is_curve:
            function = "singletons" if shape.is_discrete else "polyline"
            return f"{function}({self.points(variable, term)}, {x})"
        code = f"{shape.kind.name.lower()}({', '.join([x, *map(constant, shape.parameters)])})"
        code = code if shape.height == 1 else f"{constant(shape.height)} * {code}"
        return f"1 - {code}" if shape.inverted else code


def inverse(output: Output, shape: Shape, degree: str) -> str:
    """Where a Tsukamoto term has a degree."""
    degree = degree if shape.height == 1 else f"{degree} / {constant(shape.height)}"
    ends = [sigmoid_top(output, shape)] if shape.kind == Kind.SIGMOID else []
    numbers = ", ".join(map(constant, [*shape.parameters, *ends]))
    return f"inverse_{shape.kind.name.lower()}({degree}, {numbers})"


def _corners(shape: Shape) -> list[Point]:
    """Without the far end of an open shoulder, which a `.fis` file has and a float cannot hold."""
    corners = shape.corners()
    inside = [at for at, (x, _) in enumerate(corners) if abs(x) < LARGEST]
    if shape.is_discrete or not inside:
        return corners
    first, last = inside[0], inside[-1]
    start = first if corners[max(first - 1, 0)][1] == corners[first][1] else 0
    is_open = corners[min(last + 1, len(corners) - 1)][1] == corners[last][1]
    return corners[start : last + 1 if is_open else None]
