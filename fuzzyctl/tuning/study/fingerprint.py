"""What a study's trials depend on, so that resuming with anything else can be refused by name."""

from collections.abc import Iterator
from typing import Any

from fuzzyctl.fuzzy.controller import Controller, Output, Variable
from fuzzyctl.fuzzy.shapes import Shape
from fuzzyctl.language.wording import rule_text
from fuzzyctl.tuning.objectives.interface import digest
from fuzzyctl.tuning.space.search_space import Kind, Space
from fuzzyctl.tuning.study.definition import Study

Facts = dict[str, Any]


def fingerprint(study: Study) -> Facts:
    """Of meanings, so comments, layout and file names are no part of it."""
    facts: Facts = dict(_rule_facts(study.start.rules.controller))
    facts |= {
        "the added outputs": " ".join(study.added) or None,
        "what is frozen or weighed": digest(_without_trends(study.space)),
        "the sampler": study.sampler,
        "the batch size": study.batch,
        f"the number of {study.objective.case_kinds}": len(study.cases),
    }
    for number, case in enumerate(study.cases, 1):
        which = f"{case.kind} {number}" if len(study.cases) > 1 else f"the {case.kind}"
        own = {**case.facts, "runs": study.runs_of(case, study.runs)}
        facts |= {f"the {key} of {which}": value for key, value in own.items()}
    return facts


def _without_trends(space: Space) -> list[str]:
    """Trends follow from the other parameters, and studies of fuzzyctl 1.0 have none."""
    return [n for n, kind in zip(space.names, space.kinds, strict=True) if kind is not Kind.TREND]


def differences(stored: Facts, now: Facts) -> list[str]:
    found = {}
    for key in {**stored, **now}:
        before, after = stored.get(key), now.get(key)
        if before != after:
            is_shown = not any(str(value).startswith("#") for value in (before, after))
            found[key] = f"{key} (was {_shown(before)}, now {_shown(after)})" if is_shown else key
    if any(key.startswith("the number of ") for key in found):  # then the cases' facts differ too
        found = {key: text for key, text in found.items() if key in stored and key in now}
    if any("start file" in key or "added" in key for key in found):  # which change the parameters
        found.pop("what is frozen or weighed", None)
    return list(found.values())


def _shown(value: Any) -> str:
    return "none" if value is None else f"{value:.15g}" if isinstance(value, float) else str(value)


def _rule_facts(controller: Controller) -> Iterator[tuple[str, str]]:
    for variable in (*controller.inputs, *controller.outputs):
        yield f"the start file's variable {variable.name}", digest(_variable(variable))
    rules = [
        [rule_text(rule), rule.conjunction.name, rule.disjunction.name, rule.activation.name]
        for rule in controller.rules
    ]
    yield "the start file's rules", digest(rules)


def _variable(variable: Variable) -> list[Any]:
    facts: list[Any] = [variable.low, variable.high, variable.clamped]
    for term in variable.terms:
        if isinstance(shape := term.shape, Shape):
            facts.append([term.name, shape.kind.name, shape.parameters, shape.signed_height])
        else:
            facts.append([term.name, *(getattr(item, "name", item) for item in shape.postfix)])
    if isinstance(variable, Output):
        methods = variable.method, variable.accumulation, variable.pooling
        facts += [*(method.name for method in methods), variable.default, variable.keeps_value]
        if variable.is_tsukamoto or variable.samples:  # other studies keep their fingerprints
            facts += [variable.is_tsukamoto, variable.samples]
    return facts
