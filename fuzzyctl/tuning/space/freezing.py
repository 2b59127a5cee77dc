"""Which parts of a rule file a study leaves alone.

A part is named in words, from the whole to the particular: "terms", "terms PD", "terms PD VL",
"ranges", "ranges F", "rules", "rules F", "rules F PD=VL GP=H", "rule 7".
"""

from collections.abc import Collection, Iterable
from typing import Any

from fuzzyctl.errors import InputError, did_you_mean, listing
from fuzzyctl.fuzzy.controller import Variable
from fuzzyctl.language.analysis.reading import Function
from fuzzyctl.language.syntax import tree

_MOST_WORDS = {"rules": 100, "terms": 2, "ranges": 1, "rule": 1}

Clause = tuple[str, str]  # a variable and one of its terms


class Frozen:
    def __init__(self, parts: Iterable[Any], function: Function):
        controller, statements = function.controller, function.block.walk()
        self._outputs = {output.name: output for output in controller.outputs}
        self._variables = {v.name: v for v in (*controller.inputs, *controller.outputs)}
        self._labels = [
            s.label.text for s in statements if isinstance(s, tree.RuleStatement) and s.label
        ]
        self._parts: set[tuple[str, ...]] = set()
        self._rules: list[tuple[str | None, set[Clause]]] = []
        for part in parts:
            try:
                self._read(str(part).split() or [""])
            except InputError as error:
                raise InputError(f'cannot freeze "{part}": {error}') from None

    def holds_term(self, variable: str, term: str) -> bool:
        part = ("terms", variable, term)
        return any(part[:length] in self._parts for length in (1, 2, 3))

    def holds_range(self, output: Variable) -> bool:
        """Terms move with their range, so a frozen term holds it too."""
        named = {("ranges",), ("ranges", output.name)} & self._parts
        return bool(named) or any(self.holds_term(output.name, t.name) for t in output.terms)

    def holds_rule(self, output: str, clauses: Collection[Clause], label: str | None) -> bool:
        return ("rule", label) in self._parts or any(
            name in (None, output) and needed <= set(clauses) for name, needed in self._rules
        )

    def _read(self, words: list[str]) -> None:
        kind, rest = _known(words[0], _MOST_WORDS, "part"), words[1:]
        if len(rest) > _MOST_WORDS[kind] or (kind == "rule" and not rest):
            raise InputError('write it like "terms PD VL", "ranges F", "rules F PD=VL" or "rule 7"')
        if kind == "rule":
            self._parts.add((kind, _known(rest[0], self._labels, "rule")))
        elif kind == "ranges":
            self._parts.add((kind, *(_known(word, self._outputs, "output") for word in rest)))
        elif kind == "terms" and len(rest) == 2:
            self._parts.add((kind, *self._clause(*rest)))
        elif kind == "terms":
            self._parts.add((kind, *(_known(word, self._variables, "variable") for word in rest)))
        else:
            names_output = bool(rest) and "=" not in rest[0]
            output = _known(rest.pop(0), self._outputs, "output") if names_output else None
            self._rules.append((output, {self._clause(*word.partition("=")[::2]) for word in rest}))

    def _clause(self, variable: str, term: str) -> Clause:
        variable = _known(variable, self._variables, "variable")
        return variable, _known(term, [t.name for t in self._variables[variable].terms], "term")


def _known(word: str, names: Collection[str], noun: str) -> str:
    alike = [name for name in names if name.casefold() == word.casefold()]
    if word in alike or len(alike) == 1:
        return word if word in alike else alike[0]
    hint = did_you_mean(word, names) or (f"; there are {listing(names, 'and')}" if names else "")
    raise InputError(f'there is no {noun} "{word}"{hint}')
