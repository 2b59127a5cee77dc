"""Reads fuzzylite's `.fll` into the same syntax as FCL, so both are checked by the same code."""

import re
from dataclasses import replace

from fuzzyctl.fuzzy.operators import S_NORMS, T_NORMS, Operator
from fuzzyctl.language.diagnostics import Report, quote
from fuzzyctl.language.formats.fll.rules import RuleReader
from fuzzyctl.language.formats.fll.sections import (
    ENGINE,
    INPUT,
    OUTPUT,
    RULE_BLOCK,
    Section,
    read_sections,
)
from fuzzyctl.language.formats.lines import (
    add_variable,
    choice,
    formula_term,
    numbers_in,
    part,
    setting,
)
from fuzzyctl.language.spellings import FLL_METHODS, FLL_OPERATORS
from fuzzyctl.language.syntax import tree
from fuzzyctl.language.syntax.keywords import FUNCTION_BLOCK
from fuzzyctl.language.syntax.tokens import LINE_START, NAME, NUMBER, Token

_HEADING = re.compile(rf"{LINE_START}(?:{ENGINE}|{INPUT}|{OUTPUT})[ \t]*+:")
_TERM = re.compile(r"(\S++)\s++(\S++)\s*+(.*)")
_WORDS = re.compile(r"(\S++)\s*+(.*)")
_SUGENO_TERMS = ("CONSTANT", "LINEAR", "FUNCTION")
_WEIGHINGS = ("Automatic", "TakagiSugeno", "Tsukamoto")


def is_fll(text: str) -> bool:
    return bool(_HEADING.search(text))


def parse_fll(report: Report) -> tree.Document:
    sections = read_sections(report)
    if not sections:
        if not report.errors:
            report.error("empty", (0, 0), "there is no Engine here", "an .fll file starts so")
        return tree.Document([], [], [])
    name = next((s.name for s in sections if s.heading == ENGINE and s.name.text), None)
    function = tree.Block(FUNCTION_BLOCK, name, opening=sections[0].word.span)
    function.damaged = report.errors > 0
    disabled = set()
    for section in (section for section in sections if section.heading in (INPUT, OUTPUT)):
        if not section.name.text:
            report.error("syntax", section.word.span, "this variable has no name", "write one")
            function.damaged = True
            continue
        is_enabled = _is_enabled(section, report)
        add_variable(function, _variable(section, is_enabled, report))
        disabled |= set() if is_enabled else {section.name.text}
    shaped = {s.name.text for s in sections if s.heading == OUTPUT and not _is_weighted(s)}
    for section in sections:
        if section.heading == RULE_BLOCK and _is_enabled(section, report):
            # One for each block, so that each has its conclusions parsed for `_operators`.
            reader = RuleReader(disabled, report)
            rules = [rule for text in section.items if (rule := reader.rule(text))]
            block = tree.Block("RULEBLOCK", section.name, opening=section.word.span)
            block.statements += [*_operators(section, rules, shaped, report), *rules]
            function.statements.append(block)
    return tree.Document([function], [], [])


def _is_enabled(section: Section, report: Report) -> bool:
    if section.flag("enabled", True, report):
        return True
    effect = {INPUT: "it is in none of its terms", OUTPUT: "it has no value"}
    what = "this rule block" if section.heading == RULE_BLOCK else section.name.text
    suggestion = f"as in fuzzylite, {effect.get(section.heading, 'its rules are left out')}"
    report.warn("disabled", section.entries["enabled"].span, f"{what} is disabled", suggestion)
    return False


def _variable(section: Section, is_enabled: bool, report: Report) -> tree.Block:
    keyword = "FUZZIFY" if section.heading == INPUT else "DEFUZZIFY"
    block = tree.Block(keyword, section.name, opening=section.word.span, damaged=section.damaged)
    terms = [term for text in section.items if (term := _term(text, section, report))]
    block.damaged |= len(terms) < len(section.items)
    block.statements += terms
    if limits := _numbers(section, "range", 2, report):
        block.statements.append(tree.Range(*limits, span=section.entries["range"].span))
    locks = [word for word in ("range", "previous") if section.flag(f"lock-{word}", False, report)]
    if locks:
        words = [Token(NAME, word, *section.word.span) for word in locks]
        block.statements.append(tree.Setting("LOCK", words))
    if section.heading == OUTPUT:
        block.statements += _defuzzifying(section, terms, report)
        if is_enabled and (default := _numbers(section, "default", 1, report)):
            block.statements.append(tree.Default(default[0], False, span=default[0].span))
    return block


def _numbers(section: Section, key: str, count: int, report: Report) -> list[Token] | None:
    value = section.given(key)
    found = numbers_in(value, report) if value else None
    if value and found is not None and len(found) != count:
        example = f"write {key}: {'0 10' if count == 2 else 'nan'}"
        report.error("syntax", value.span, f"{key} cannot be {quote(value.text)}", example)
        return None
    return found


def _term(text: Token, section: Section, report: Report) -> tree.TermDefinition | None:
    match = _TERM.fullmatch(text.text)
    if not (match and match[3]):
        message = "expected a term's name, its shape and its numbers"
        report.error("syntax", text.span, message, "write it like this: term: low Triangle 0 1 2")
        return None
    name, word, rest = (part(text, match, group) for group in (1, 2, 3))
    if word.key == "FUNCTION":
        return formula_term(name, word, rest, report)
    numbers = numbers_in(rest, report) or []

    def number(digits: str) -> Token:
        return Token(NUMBER, digits, *rest.span)

    if word.key == "CONSTANT" and section.heading == INPUT and len(numbers) == 1:  # a degree
        word, numbers = replace(word, text="Discrete"), [number("0"), *numbers]
    elif word.key == "BINARY" and len(numbers) > 1:  # 1 from its start on, towards its direction
        start, direction, *height = numbers
        ends = [start, number("inf")] if direction.value > start.value else [number("-inf"), start]
        word, numbers = replace(word, text="Rectangle"), [*ends, *height]
    return tree.TermDefinition(name, word, numbers, span=text.span)


def _is_weighted(output: Section) -> bool:
    word = output.given("defuzzifier")
    return word is not None and word.key.startswith("WEIGHTED")


def _defuzzifying(
    section: Section, terms: list[tree.TermDefinition], report: Report
) -> list[tree.Setting]:
    """An integral's resolution is passed over, since ours is exact."""
    shapes = [term.shape for term in terms if term.shape]
    has_values = any(shape.key in _SUGENO_TERMS for shape in shapes)
    # Where rules are not aggregated, a condition that reads the output sees their sum.
    unstated = Operator.SUM if _is_weighted(section) or has_values else Operator.MAX
    is_needed = unstated == Operator.MAX and bool(terms)
    settings = [_operator(section, "aggregation", "ACCU", unstated, is_needed, report)]
    value = section.given("defuzzifier")
    if not (value and (match := _WORDS.fullmatch(value.text))):
        if terms:
            _warn_of_none(
                section, "defuzzifier", "WeightedAverage" if has_values else "Centroid", report
            )
        return settings
    word, option = part(value, match, 1), part(value, match, 2)
    if not (method := choice(word, "defuzzifier", FLL_METHODS, report)):
        return settings
    if not _is_weighted(section) and has_values:
        message = f"{method} needs terms with an area, but {section.name.text} has others"
        report.error("wrong-method", word.span, message, "use WeightedAverage")
    elif _is_weighted(section) and option.text:
        is_sugeno = choice(option, method, _WEIGHINGS, report) == "TakagiSugeno"
        if is_sugeno and shapes and not has_values:
            message = (
                f"TakagiSugeno needs Constant, Linear or Function terms of {section.name.text}"
            )
            report.error("wrong-method", option.span, message, "use Tsukamoto, or Centroid")
            return settings
    return [*settings, setting("METHOD", FLL_METHODS[method], word.span)]


def _operators(
    section: Section, rules: list[tree.RuleStatement], shaped: set[str], report: Report
) -> list[tree.Setting]:
    activation = section.given("activation")
    if activation and activation.text in FLL_OPERATORS:  # before version 6, the implication
        section.entries.setdefault("implication", activation)
    elif activation and activation.key != "GENERAL":
        message = f"the activation {quote(activation.text)} is not read"
        report.error("unknown-value", activation.span, message, "use General: every rule counts")
    words = {word for text in section.items for word in text.text.partition(" then ")[0].split()}
    parsed = (rule for rule in rules if not isinstance(rule, tree.DeferredRule))
    cuts_terms = any(c.clause.variable.text in shaped for rule in parsed for c in rule.conclusions)
    return [
        _operator(section, "conjunction", "AND", Operator.MIN, "and" in words, report),
        _operator(section, "disjunction", "OR", Operator.MAX, "or" in words, report),
        _operator(section, "implication", "ACT", Operator.MIN, cuts_terms, report),
    ]


def _operator(
    section: Section, key: str, keyword: str, otherwise: Operator, is_needed: bool, report: Report
) -> tree.Setting:
    family = T_NORMS if otherwise in T_NORMS else S_NORMS
    known = {name: operator for name, operator in FLL_OPERATORS.items() if operator in family}
    word = section.given(key)
    if word is None and is_needed:
        _warn_of_none(section, key, next(n for n in known if known[n] == otherwise), report)
    chosen = choice(word, key, known, report) if word else None
    operator = known[chosen] if chosen else otherwise
    return setting(keyword, operator.name, (word or section.word).span)


def _warn_of_none(section: Section, key: str, taken: str, report: Report) -> None:
    if not section.damaged:
        message = f"no {key} is set, and fuzzylite would not run without one"
        span = section.entries.get(key, section.word).span
        report.warn("missing-operator", span, message, f"it is taken to be {taken}")
