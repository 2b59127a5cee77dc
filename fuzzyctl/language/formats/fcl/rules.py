"""Writes rules as FCL, in as few rule blocks as their operators allow."""

from dataclasses import replace
from itertools import pairwise

from fuzzyctl.fuzzy.controller import And, Controller, Or, Rule, atoms, connectives
from fuzzyctl.fuzzy.operators import DUALS, Hedge, Operator
from fuzzyctl.language.formats.rewriting import without_prefix_not
from fuzzyctl.language.formats.targets import Destination, needs_activation
from fuzzyctl.language.spellings import FUZZYLITE, IEC, JFUZZYLOGIC
from fuzzyctl.language.wording import rule_text

Settings = dict[str, Operator]


def group_rules(
    controller: Controller, target: Destination, accumulations: Settings
) -> list[tuple[Settings, list[Rule]]]:
    """`accumulations` has, by output, those ACCU that must stand in a rule block."""
    blocks: list[tuple[Settings, list[Rule]]] = []
    for whole in controller.rules:
        for rule in _split(_sayable(whole, target), target, accumulations):
            needs = _needs(rule, controller, target, accumulations)
            if not blocks or any(blocks[-1][0].get(k, v) != v for k, v in needs.items()):
                blocks.append(({}, []))
            blocks[-1][0].update(needs)
            blocks[-1][1].append(rule)
    return blocks


def rule_blocks(controller: Controller, target: Destination, accumulations: Settings) -> list[str]:
    lines, blocks = [], group_rules(controller, target, accumulations)
    for count, (settings, rules) in enumerate(blocks, 1):
        settings = {"AND": Operator.MIN, **settings}
        lines.append(f"RULEBLOCK rules{count if blocks[1:] else ''}")
        for key in (key for key in ("AND", "OR", "ACT", "ACCU") if key in settings):
            lines.append(f"{key} : {_word(key, settings[key], target)};")
        for label, rule in enumerate(rules, 1):
            if target.dialect.name == FUZZYLITE:
                lines.append(f"RULE {label} : {rule_text(rule, str.lower, ' and ')}")
            else:
                lines.append(f"RULE {label} : {rule_text(rule)};")
        lines.append("END_RULEBLOCK")
    return lines


def _word(key: str, operator: Operator, target: Destination) -> str | None:
    if target.is_for(JFUZZYLOGIC) and (key, operator) == ("ACCU", Operator.ASUM):
        return "PROBOR"
    return target.word_for(operator)


def _sayable(rule: Rule, target: Destination) -> Rule:
    if target.is_for(FUZZYLITE):
        if plain := without_prefix_not(rule):
            return plain
        target.refuse("NOT before a group, where AND and OR are no dual pair", rule.span)
    elif target.strict:
        for atom in atoms(rule.condition):
            for hedge in atom.hedges[atom.hedges[:1] == (Hedge.NOT,) :]:
                target.refuse(f"the hedge {hedge.name.lower()}", rule.span)
        if any(conclusion.hedges for conclusion in rule.conclusions):
            target.refuse("a hedge or NOT in a conclusion", rule.span)
    return rule


def _split(rule: Rule, target: Destination, accumulations: Settings) -> list[Rule]:
    """One rule for each conclusion, where they cannot stand together."""
    parts = list(rule.conclusions)
    together = len({accumulations.get(part.variable) for part in parts}) == 1
    if target.dialect.carries_hedges:
        for at, (before, part) in enumerate(pairwise(rule.conclusions), 1):
            own = part.hedges[: len(part.hedges) - len(before.hedges)]
            parts[at] = replace(part, hedges=own)
            together &= own + before.hedges == part.hedges
    if together:
        return [replace(rule, conclusions=tuple(parts))]
    read = {(atom.variable, atom.term) for atom in atoms(rule.condition)}
    if any((part.variable, part.term) in read for part in parts[:-1]):
        target.refuse("a rule that reads one of its own conclusions", rule.span)
    return [replace(rule, conclusions=(part,)) for part in rule.conclusions]


def _needs(
    rule: Rule, controller: Controller, target: Destination, accumulations: Settings
) -> Settings:
    used, needs = connectives(rule.condition), {}
    if And in used:
        needs["AND"] = rule.conjunction
    if Or in used:
        needs["OR"] = rule.disjunction
    if needs_activation(rule, controller.outputs):
        needs["ACT"] = rule.activation
    if (output := rule.conclusions[0].variable) in accumulations:
        needs["ACCU"] = accumulations[output]
    for key, operator in needs.items():
        odd_act = key == "ACT" and operator > Operator.PROD and target.is_for(IEC, JFUZZYLOGIC)
        odd_or = key == "OR" and operator not in DUALS and target.is_for(IEC, JFUZZYLOGIC)
        if odd_act or odd_or or target.word_for(operator) is None:
            target.refuse(f"{key} : {operator.name}", rule.span)
    if Or in used and target.dialect.pairs_operators:
        paired = DUALS.get(rule.disjunction, Operator.MIN)
        if needs.setdefault("AND", paired) != paired:
            pair = f"AND : {rule.conjunction.name} with OR : {rule.disjunction.name}"
            target.refuse(f"{pair}, which are no dual pair", rule.span)
    return needs
