"""What tuning changed in a rule file, in words."""

from collections.abc import Iterator
from textwrap import wrap

from fuzzyctl.errors import listing
from fuzzyctl.language.diagnostics import Source
from fuzzyctl.language.loading import Rules, syntax_of
from fuzzyctl.tuning.choices import choices
from fuzzyctl.tuning.holdout import Holdout
from fuzzyctl.tuning.study import Study

_SIGNATURE = "// Tuned by fuzzyctl"


def changes(study: Study, tuned: Rules) -> list[str]:
    """A line for each variable that is not as it was."""
    before, after = study.space.origin.controller, tuned.controller
    pairs = list(
        zip(choices(syntax_of(study.space.origin)), choices(syntax_of(tuned)), strict=True)
    )
    lines = []
    for old, new in zip(before.inputs + before.outputs, after.inputs + after.outputs, strict=True):
        parts = ["added"] * (old.name in study.added)
        if (old.low, old.high) != (new.low, new.high):
            parts.append(f"range {old.low:g} .. {old.high:g} is now {new.low:g} .. {new.high:g}")
        if moved := [a.name for a, b in zip(old.terms, new.terms, strict=True) if a != b]:
            parts.append(f"{listing(moved, 'and')} moved")
        own = [(a, b) for a, b in pairs if a.output == old.name]
        if count := sum(a.term != b.term for a, b in own):
            parts.append(f"{count} of {len(own)} conclusions changed")
        weights = [(a.weight, b.weight) for a, b in own if a.term and b.term]
        if count := sum(a.value != b.value for a, b in weights if a and b):
            parts.append(f"{count} of {len(own)} weights changed")
        if parts:
            lines.append(f"{old.name}: {'; '.join(parts)}")
    return lines


def signed(study: Study, seed: int, tuned: Rules, holdout: Holdout) -> str:
    """The tuned text with a closing comment on how it came about, in place of an earlier one."""
    source = Source(tuned.name, tuned.text)
    kept, _, rest = tuned.text.partition(source.line_break + _SIGNATURE)
    if not all(line.startswith("//   ") for line in rest.splitlines()[1:]):
        kept = tuned.text  # someone wrote below it
    lines = [f"{_SIGNATURE} in {study.trials} trials with seed {seed}."]
    for line in (*changes(study, tuned), *_results(holdout)):
        printable = "".join(letter if letter.isprintable() else "?" for letter in line)
        lines += wrap(printable, 100, initial_indent="//   ", subsequent_indent="//     ")
    return source.line_break.join([kept.rstrip(), "", *lines, ""])


def _results(holdout: Holdout) -> Iterator[str]:
    for case in holdout.cases:
        before, after = f"{case.start_mean:.8g}", f"{case.tuned_mean:.8g}"
        if before == after:
            after += f", in {case.tuned_evaluations:.0f} evaluations"
            before = f"{case.start_evaluations:.0f}"
        yield f"{case.name}, mean of {case.runs} unseen seeds: {after} (was {before})"
