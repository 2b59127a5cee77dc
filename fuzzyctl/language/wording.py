"""Numbers, rules and formulas as FCL text, with every digit and every parenthesis that counts."""

from collections.abc import Callable

from fuzzyctl.fuzzy.controller import And, Condition, Is, Not, Output, Rule
from fuzzyctl.fuzzy.shapes import Formula, Kind, Shape
from fuzzyctl.language.spellings import FCL_METHODS

_NOUNS = {
    Kind.POINTS: "point list",
    Kind.GAUSSIAN: "Gaussian",
    Kind.GAUSSIAN_PRODUCT: "two-sided Gaussian",
    Kind.SIGMOID_EXCESS: "floored sigmoid difference",
    Kind.S_SHAPE: "S shape",
    Kind.Z_SHAPE: "Z shape",
    Kind.CONCAVE: "concave curve",
}


def number(value: float) -> str:
    """The shortest text that reads back as exactly this value."""
    return repr(value).removesuffix(".0")


def rule_text(rule: Rule, case: Callable[[str], str] = str.upper, joiner: str = ", ") -> str:
    conclusions = joiner.join(condition_text(part, case) for part in rule.conclusions)
    weight = "" if rule.weight == 1 else f" {case('WITH')} {number(rule.weight)}"
    condition = condition_text(rule.condition, case)
    return f"{case('IF')} {condition} {case('THEN')} {conclusions}{weight}"


def condition_text(condition: Condition, case: Callable[[str], str] = str.upper) -> str:
    if isinstance(condition, Is):
        hedges = [case(h.name) if h.name == "NOT" else h.name.lower() for h in condition.hedges]
        term = [] if condition.term is None else [condition.term]
        return " ".join([condition.variable, case("IS"), *hedges, *term])
    if isinstance(condition, Not):
        return f"{case('NOT')} ({condition_text(condition.operand, case)})"
    parts = []
    for part in condition.operands:
        text = condition_text(part, case)
        parts.append(text if isinstance(part, Is | Not) else f"({text})")
    return f" {case('AND' if isinstance(condition, And) else 'OR')} ".join(parts)


def point_text(point: dict[str, float]) -> str:
    """As `fuzzyctl eval` takes it."""
    return " ".join(f"{name}={number(value)}" for name, value in point.items())


def method_word(output: Output) -> str:
    return next(word for word, method in FCL_METHODS.items() if method == output.method)


def method_noun(output: Output) -> str:
    return (
        f"METHOD : {method_word(output)}{' on singletons' * output.is_discrete} for {output.name}"
    )


def shape_noun(shape: Shape | Formula) -> str:
    if isinstance(shape, Formula):
        return "formula"
    noun = _NOUNS.get(shape.kind, shape.kind.name.lower().replace("_", " "))
    if shape.is_discrete and shape.parameters[1:] == (1.0,):
        noun = "singleton"
    return f"{'inverted ' * shape.inverted}{'lowered ' * (shape.height != 1)}{noun}"
