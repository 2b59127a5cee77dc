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
    from fuzzyctl.fuzzy.inspection import Inspector  # numba is slow to import

    controller = rules.controller
    found = Inspector(controller).at([point[variable.name] for variable in controller.inputs])
    memberships = {
        variable.name: {t.name: degree for t, degree in zip(variable.terms, degrees, strict=True)}
        for variable, degrees in zip(controller.inputs, found.memberships, strict=True)
    }
    fired = []
    for rule, strength in zip(controller.rules, found.strengths, strict=True):
        if strength > 0:
            origin = origin_of(rules, rule)
            fired.append(Firing(line=origin.line, strength=strength, rule=origin.text))
    outputs = zip(controller.outputs, found.outputs, strict=True)
    defaulted = [output.result_name for output, state in outputs if not state.is_set]
    return Explanation(rules.evaluate(point), memberships, fired, defaulted)
