"""What tuning changed in a rule file, in words."""

import re
from collections.abc import Collection, Sequence
from textwrap import wrap

from fuzzyctl.errors import listing
from fuzzyctl.language.diagnostics import Source
from fuzzyctl.language.formats.fcl.formatter import format_text
from fuzzyctl.language.formats.reading import read
from fuzzyctl.language.loading import RuleFile, syntax_of
from fuzzyctl.tuning.objectives.interface import Scores
from fuzzyctl.tuning.space.adding import without_spare_terms
from fuzzyctl.tuning.space.conclusions import choices
from fuzzyctl.tuning.space.start import stating_dialect
from fuzzyctl.tuning.study.definition import Study

_MOST_NAMED = 10  # terms in one line
_HEADING = re.compile(
    r"\A// Tuned for [^\r\n]* by fuzzyctl, in [^\r\n]*(?:(?:\r\n?|\n)//   [^\r\n]*)*[\r\n]+"
)


def changes(study: Study, tuned: RuleFile) -> list[str]:
    return differences(study.space.origin, tuned, study.added)


def differences(start: RuleFile, tuned: RuleFile, added: Collection[str] = ()) -> list[str]:
    """A line for each variable that is not as it was."""
    before, after = start.controller, tuned.controller
    pairs = list(zip(choices(syntax_of(start)), choices(syntax_of(tuned)), strict=True))
    lines = []
    for old, new in zip(before.inputs + before.outputs, after.inputs + after.outputs, strict=True):
        own = [(a, b) for a, b in pairs if a.output == old.name]
        if old.name in added:
            count = sum(b.term is not None for _, b in own)
            rules = f", with {count or 'no'} rule{'s' * (count != 1)}" if own else ""
            lines.append(f"{old.name}: added{rules}")
            continue
        parts = []
        if (old.low, old.high) != (new.low, new.high):
            parts.append(f"range {old.low:g} .. {old.high:g} is now {new.low:g} .. {new.high:g}")
        if moved := [a.name for a, b in zip(old.terms, new.terms, strict=True) if a != b]:
            every = len(moved) == len(old.terms) > 1
            counted = f"{len(moved)} of {len(old.terms)} terms"
            which = counted if len(moved) > _MOST_NAMED else listing(moved, "and")
            parts.append(f"{'all terms' if every else which} moved")
        if count := sum(a.term != b.term for a, b in own):
            parts.append(f"{count} of {len(own)} conclusions changed")
        weights = [(a.weight, b.weight) for a, b in own if a.term and b.term]
        if count := sum(a.value != b.value for a, b in weights if a and b):
            parts.append(f"{count} of {len(own)} weights changed")
        if parts:
            lines.append(f"{old.name}: {'; '.join(parts)}")
    return lines


def with_heading(study: Study, seed: int, tuned: RuleFile, unseen: Sequence[Scores]) -> RuleFile:
    cases = study.cases
    where = cases[0].name if len(cases) == 1 else f"{len(cases)} problems"
    results = [
        f"{case.name}, mean of {scores.fitness.shape[1]} unseen seeds: "
        f"{study.objective.summary(scores)}"
        for case, scores in zip(cases, unseen, strict=True)
    ]
    how = f"{study.trials} trials with seed {seed}"
    facts = changes(study, tuned) + results
    return headed(study.start.rules, without_spare_terms(tuned, study.added), where, how, facts)


def headed(start: RuleFile, tuned: RuleFile, where: str, how: str, facts: list[str]) -> RuleFile:
    """The tuned file under a comment on how it came about, in place of an earlier one."""
    lines = [f"// Tuned for {where} by fuzzyctl, in {how}."]
    for line in facts:
        lines += wrap(line, 100, initial_indent="//   ", subsequent_indent="//     ")
    lines = ["".join(c if c.isprintable() else "?" for c in line) for line in lines]
    heading = Source(tuned.name, tuned.text).line_break.join([*lines, "", ""])
    body = _HEADING.sub("", tuned.text)
    if format_text(start.text) == start.text:  # so it stays formatted
        body = format_text(body)
    # A first comment can tell the dialect, and so can a caller; neither holds for the new file.
    guess = read(Source(tuned.name, heading + body), None).dialect.name
    return tuned.with_text(
        heading + (body if guess == tuned.dialect else stating_dialect(tuned, body))
    )
