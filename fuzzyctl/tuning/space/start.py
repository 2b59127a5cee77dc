"""The rule file that a study starts from, and versions of it that are read the same way."""

import re
from dataclasses import dataclass
from pathlib import Path

from fuzzyctl.bundled import RULES
from fuzzyctl.files import PathLike, Text, read_text
from fuzzyctl.language.diagnostics import LARGEST_FILE, Source
from fuzzyctl.language.formats.converting import convert
from fuzzyctl.language.formats.registry import FCL, format_of
from fuzzyctl.language.loading import RuleFile, as_fcl, load_rules

_STATES_DIALECT = re.compile(r"(?://|#|[/(]\*)\s*dialect\s*:\s*\w+\s*(?:\*[/)]|[\r\n]|\Z)", re.I)


@dataclass(frozen=True, eq=False)
class Start:
    rules: RuleFile
    saved_as: Text  # so that the result gets the same encoding
    notes: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return Path(self.rules.name).stem


def load_start(reference: PathLike | RuleFile) -> Start:
    rules = reference if isinstance(reference, RuleFile) else load_rules(reference)
    source = Source(rules.name, rules.text)
    if format_of(source) is not FCL:
        note = f"{rules.name}: {format_of(source).title} is tuned as FCL"
        return Start(as_fcl(rules), Text(""), (note, *convert(source).notes))
    if isinstance(reference, RuleFile):
        return Start(rules, Text(rules.text))
    return Start(rules, read_text(RULES.find(reference), LARGEST_FILE))


def stating_dialect(rules: RuleFile, text: str) -> str:
    """`text`, a version of the file, with a comment that names the file's dialect."""
    if _STATES_DIALECT.search(text):
        return text
    return f"// dialect: {rules.dialect}{Source(rules.name, text).line_break}{text}"
