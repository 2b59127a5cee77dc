"""Why a controller gave its outputs at one point: memberships, and the rules that fired."""

from dataclasses import dataclass
from typing import TypedDict

from fuzzyctl.language.loading import RuleFile, origin_of


class Firing(TypedDict):
    line: int
    strength: float
    rule: str


@dataclass(frozen=True)
class Explanation:
    """Why rules give their outputs at one point, as in the JSON of `fuzzyctl eval --explain`.

    Attributes:
        outputs: The value of each output.
        memberships: For each input, its degree in each of its terms.
        fired: The `line`, `strength` and text (`rule`) of each rule whose strength is above 0.
        defaulted: The outputs that no rule set.
    """

    outputs: dict[str, float]
    memberships: dict[str, dict[str, float]]
    fired: list[Firing]
    defaulted: list[str]

    def __repr__(self) -> str:
        values = ", ".join(f"{name} = {value:.6g}" for name, value in self.outputs.items())
        return f"<Explanation: {values}; rules fired: {len(self.fired)}>"


def explain(rules: RuleFile, point: dict[str, float]) -> Explanation:
    from fuzzyctl.fuzzy.batches import membership, rule_strengths  # numba is slow to import

    controller, memberships = rules.controller, {}
    for variable in controller.inputs:
        x = point[variable.name]
        x = min(max(x, variable.low), variable.high) if variable.clamped else x
        memberships[variable.name] = {t.name: float(membership(t, x)) for t in variable.terms}
    strengths = rule_strengths(controller, [[point[v.name]] for v in controller.inputs])[:, 0]
    fired, reached = [], set[str]()
    for rule, strength in zip(controller.rules, strengths, strict=True):
        if strength > 0:
            origin = origin_of(rules, rule)
            fired.append(Firing(line=origin.line, strength=float(strength), rule=origin.text))
            reached.update(part.variable for part in rule.conclusions if part.hedge(strength) > 0)
    defaulted = [o.result_name for o in controller.outputs if o.name not in reached]
    return Explanation(rules.evaluate(point), memberships, fired, defaulted)
