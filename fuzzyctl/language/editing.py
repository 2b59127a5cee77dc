"""Copies of a rule file with one term or rule changed. The rest of its text stays as it was."""

import re
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple, TypeVar

from fuzzyctl.errors import InputError, did_you_mean
from fuzzyctl.fuzzy.controller import And, Condition, Is, Rule, Span, atoms, normalised
from fuzzyctl.fuzzy.operators import Hedge
from fuzzyctl.language.analysis.names import Symbol, variable_named
from fuzzyctl.language.analysis.tables import axes
from fuzzyctl.language.diagnostics import Source, quote, some
from fuzzyctl.language.edits import Edit, edited, line_after, removal
from fuzzyctl.language.loading import RuleFile, as_fcl, syntax_of
from fuzzyctl.language.syntax import tree
from fuzzyctl.language.syntax.keywords import NO_RULE
from fuzzyctl.language.syntax.tokens import Token, is_name
from fuzzyctl.language.wording import number

Loaded = TypeVar("Loaded", bound=RuleFile)
Definition = str | float | Iterable[Iterable[float]]


class _Written(NamedTuple):
    """A RULE line or a table's cell. A line with several weights is several rules."""

    span: Span
    rules: list[Rule]
    statement: tree.Statement

    @property
    def condition(self) -> str:
        return _key(self.rules[0].condition)

    @property
    def conclusions(self) -> set[Is]:
        return {conclusion for rule in self.rules for conclusion in rule.conclusions}

    @property
    def outputs(self) -> set[str]:
        return {conclusion.variable for conclusion in self.conclusions}


def with_term(rules: Loaded, variable: str, term: str, definition: Definition) -> Loaded:
    rules = as_fcl(rules)
    symbol, shape = _variable(rules, variable), _shape_text(rules, definition)
    if name := variable_named(str(term), list(symbol.terms)):
        old = symbol.terms[name]
        _, _, _, first, *_ = old.tokens  # after TERM, the name and ":="
        return _changed(rules, [Edit((first.start, old.tokens[-1].end), shape)])
    if not is_name(str(term)):
        hint = "use letters, digits, _ and -"
        raise InputError(f"{rules.name}: {quote(str(term))} cannot be a term's name; {hint}")
    line = f"TERM {term} := {shape};"
    if symbol.block is None:
        keyword, block = "DEFUZZIFY" if symbol.is_output else "FUZZIFY", syntax_of(rules).block
        lines = f"{keyword} {symbol.name}\n    {line}\nEND_{keyword}"
        declarations = block.blocks("VAR_INPUT", "VAR_OUTPUT")
        return _changed(rules, [line_after(rules.text, declarations[-1].span, lines)])
    terms = symbol.block.all(tree.TermDefinition)
    last = terms[-1].span if terms else symbol.block.opening
    return _changed(rules, [line_after(rules.text, last, line)])


def without_term(rules: Loaded, variable: str, term: str) -> Loaded:
    rules = as_fcl(rules)
    symbol = _variable(rules, variable)
    name = _known(rules, term, symbol.terms, f"{symbol.name} has no term")
    mentions = syntax_of(rules).names.mentions.values()
    uses = [
        m.span for m in mentions if (m.variable, m.term, m.defines) == (symbol.name, name, False)
    ]
    if uses:
        source = Source(rules.name, rules.text)
        lines = some(map(str, sorted({source.line(span) for span in uses})), "and")
        hint = "remove or replace those rules first"
        raise InputError(f"{rules.name}: {name} of {symbol.name} is used on line {lines}; {hint}")
    return _changed(rules, [removal(rules.text, symbol.terms[name].span)])


def with_rule(rules: Loaded, rule: str, replacing: str | None = None) -> Loaded:
    rules = as_fcl(rules)
    text = _rule_text(rules, rule)
    new = _meaning(rules, text)
    if replacing is None:
        old = [
            w for w in _written(rules) if (w.condition, w.outputs) == (new.condition, new.outputs)
        ]
    else:
        old = _matching(rules, replacing)
    if old and isinstance(line := old[0].statement, tree.RuleStatement):
        start = next(token.start for token in line.tokens if token.key == "IF")
        edit = Edit((start, line.tokens[-1].end), text)
    else:
        edit = _filled_cell(rules, new, old) or _added_rule(rules, text, new.outputs, old)
    others = (w for w in old if not w.span[0] <= edit.span[0] < w.span[1])
    return _changed(rules, [edit, *(_removed_rule(rules, w) for w in others)])


def without_rule(rules: Loaded, rule: str) -> Loaded:
    rules = as_fcl(rules)
    return _changed(rules, [_removed_rule(rules, old) for old in _matching(rules, rule)])


def _changed(rules: Loaded, edits: list[Edit]) -> Loaded:
    return rules.with_text(edited(rules.text, edits, [table.span for table in _tables(rules)]))


def _tables(rules: RuleFile) -> list[tree.Table]:
    return [found for found in syntax_of(rules).block.walk() if isinstance(found, tree.Table)]


def _known(rules: RuleFile, given: str, names: Collection[str], lack: str) -> str:
    if (name := variable_named(str(given), list(names))) is None:
        hint = (
            did_you_mean(str(given), names) or f"; it has {some(names, 'and') if names else 'none'}"
        )
        raise InputError(f"{rules.name}: {lack} {quote(str(given))}{hint}")
    return name


def _variable(rules: RuleFile, given: str) -> Symbol:
    variables = syntax_of(rules).names.variables
    return variables[_known(rules, given, variables, "has no variable")]


def _statement_text(rules: RuleFile, text: str) -> str:
    text = " ".join(text.split()).removesuffix(";").rstrip()
    if re.search(r";|//|#|[/(]\*", text):
        raise InputError(f"{rules.name}: {quote(text)} must be one statement, with no comment")
    return text


def _shape_text(rules: RuleFile, definition: Definition) -> str:
    if isinstance(definition, str):
        return _statement_text(rules, definition)
    try:
        if not isinstance(definition, Iterable):
            return number(float(definition))
        return " ".join(f"({number(float(x))}, {number(float(y))})" for x, y in definition)
    except (TypeError, ValueError):
        kinds = 'a number, a list of (x, degree) points, or FCL such as "TRIAN 0 1 2"'
        raise InputError(f"{rules.name}: a term is defined by {kinds}") from None


def _rule_text(rules: RuleFile, rule: str) -> str:
    if not (isinstance(rule, str) and re.match(r"\s*IF\b", rule, re.IGNORECASE)):
        form = '"IF ... THEN ..."'
        raise InputError(f"{rules.name}: write a rule as {form}, not {quote(str(rule))}")
    return _statement_text(rules, rule)


def _key(condition: Condition) -> str:
    return normalised(condition)[0]


def _written(rules: RuleFile) -> list[_Written]:
    function, found = syntax_of(rules), dict[Span, _Written]()
    lines = {
        line.span: line for line in function.block.walk() if isinstance(line, tree.RuleStatement)
    }
    for rule in rules.controller.rules:
        statement = lines.get(rule.span) or function.cells[rule.span][0]
        found.setdefault(rule.span, _Written(rule.span, [], statement)).rules.append(rule)
    return list(found.values())


def _meaning(rules: RuleFile, text: str) -> _Written:
    """What a rule means in this file, found by reading the file with the rule added."""
    edit = _added_rule(rules, text, set(), [])
    longer = rules.with_text(edited(rules.text, [edit]))
    return next(written for written in _written(longer) if written.span[0] >= edit.span[0])


def _matching(rules: RuleFile, rule: str) -> list[_Written]:
    wanted = _meaning(rules, _rule_text(rules, rule))
    alike = (written for written in _written(rules) if written.condition == wanted.condition)
    if not (found := [written for written in alike if written.conclusions == wanted.conclusions]):
        raise InputError(f"{rules.name}: has no rule {quote(rule)}")
    return found


def _removed_rule(rules: RuleFile, old: _Written) -> Edit:
    is_cell = isinstance(old.statement, tree.Table)
    return Edit(old.span, NO_RULE) if is_cell else removal(rules.text, old.span)


def _added_rule(rules: RuleFile, text: str, outputs: set[str], old: list[_Written]) -> Edit:
    """A rule block sets the operators, so a rule joins the old rule's, or its outputs' last."""
    function = syntax_of(rules).block
    labels = (
        s.label.text for s in function.walk() if isinstance(s, tree.RuleStatement) and s.label
    )
    line = f"RULE {max((int(n) for n in labels if n.isdecimal()), default=0) + 1} : {text};"
    if not (blocks := function.blocks("RULEBLOCK")):
        lines = f"RULEBLOCK rules\n    {line}\nEND_RULEBLOCK"
        return line_after(rules.text, function.statements[-1].span, lines)
    peers = old or [written for written in _written(rules) if written.outputs & outputs]
    shared = [b for b in blocks if any(b.span[0] <= w.span[0] < b.span[1] for w in peers)]
    block = (shared or blocks)[-1]
    last = block.statements[-1].span if block.statements else block.opening
    return line_after(rules.text, last, line)


def _filled_cell(rules: RuleFile, new: _Written, old: list[_Written]) -> Edit | None:
    """The rule in a table, if it has a cell there that is empty or being replaced."""
    conclusion, *more = new.conclusions
    if more or new.rules[0].weight != 1 or len(list(atoms(new.rules[0].condition))) != 2:
        return None
    taken = syntax_of(rules).cells.keys() - {written.span for written in old}
    for cell, condition in _cells(rules, conclusion.variable):
        if cell.span not in taken and _key(condition) == new.condition:
            words = [hedge.name.lower() for hedge in conclusion.hedges]
            return Edit(cell.span, " ".join([*words, str(conclusion.term)]))
    return None


def _cells(rules: RuleFile, output: str) -> Iterator[tuple[tree.Cell, Condition]]:
    mentions = syntax_of(rules).names.mentions

    def heading(variable: Token, cell: tree.Cell) -> Is:
        term = mentions.get(cell.words[-1].span)  # ANY is a hedge that stands with no term
        hedges = tuple(Hedge[word.key] for word in (cell.words[:-1] if term else cell.words))
        return Is(mentions[variable.span].variable, term.term if term else None, hedges)

    for table in _tables(rules):
        if mentions[table.output.span].variable == output and (variables := axes(table)):
            (down, across), (header, *rows) = variables, table.rows
            for first, *cells in rows:
                for column, cell in zip(header[1:], cells, strict=True):
                    yield cell, And((heading(down, first), heading(across, column)))
