"""Why a controller gave its outputs at one point: memberships, and the rules that fired."""

from dataclasses import dataclass

from fuzzyctl.fuzzy.batches import membership, rule_strengths
from fuzzyctl.language.loading import RuleFile, origins


@dataclass(frozen=True)
class Firing:
    line: int
    strength: float
    rule: str


@dataclass(frozen=True)
class Explanation:
    memberships: dict[str, dict[str, float]]
    fired: list[Firing]
    defaulted: list[str]  # the outputs that no rule set


def explain(rules: RuleFile, point: dict[str, float]) -> Explanation:
    controller, memberships = rules.controller, {}
    for variable in controller.inputs:
        x = point[variable.name]
        x = min(max(x, variable.low), variable.high) if variable.clamped else x
        memberships[variable.name] = {t.name: float(membership(t, x)) for t in variable.terms}
    strengths = rule_strengths(controller, [[point[v.name]] for v in controller.inputs])[:, 0]
    fired, reached = [], set[str]()
    for rule, origin, strength in zip(controller.rules, origins(rules), strengths, strict=True):
        if strength > 0:
            fired.append(Firing(origin.line, float(strength), origin.text))
            reached.update(part.variable for part in rule.conclusions if part.hedge(strength) > 0)
    defaulted = [output.name for output in controller.outputs if output.name not in reached]
    return Explanation(memberships, fired, defaulted)
