"""From one dialect or format to another: the same outputs, or a refusal that says why not."""

from pathlib import Path
from typing import NamedTuple

from fuzzyctl.errors import InputError, listing
from fuzzyctl.files import check_writable, write_whole
from fuzzyctl.language.diagnostics import DOUBTS, Source, some
from fuzzyctl.language.dialects import DIALECTS, named
from fuzzyctl.language.formats.reading import choose, read_soundly
from fuzzyctl.language.formats.registry import FCL, FORMATS, Format, format_named
from fuzzyctl.language.formats.targets import Destination
from fuzzyctl.language.spellings import FUZZYLITE

# A negated conclusion is written as it was, so its reader will be warned too.
_CONVERSION_DOUBTS = {*DOUBTS, "guessed-encoding"} - {"negated-conclusion"}


class Conversion(NamedTuple):
    text: str
    notes: list[str]
    companions: dict[str, str]  # the texts of files that go beside it, by suffix

    def save(self, path: Path) -> None:
        files = {path.with_suffix(suffix): text for suffix, text in self.companions.items()}
        files[path] = self.text
        for file in files:
            check_writable(file)
        for file, text in files.items():
            write_whole(file, text)


def output_format(path: Path, to: str | None) -> Format:
    """The format that a file's name asks for. With a dialect in `to`, any other name is FCL."""
    row = format_named(path) or (FCL if to else None)
    if row is None or row.write is None:
        suffixes = listing(known.suffix for known in FORMATS if known.write)
        raise InputError(f"{path}: cannot tell the format; end the name in {suffixes}")
    if to and row is not FCL:
        clash = f"so the name cannot end in {row.suffix}"
        raise InputError(f"{path}: --to {to} is a dialect of FCL, {clash}")
    return row


def convert(
    source: Source,
    dialect: str | None = None,
    to: str | Format | None = None,
    block: str | None = None,
    stem: str = "",
    samples: int | None = None,
) -> Conversion:
    """`to` is a format, or a dialect by name. None is FCL in the same dialect, with our syntax."""
    reading = read_soundly(source, dialect)
    functions = reading.functions if block is None else [choose(reading, block)]
    controllers = [function.controller.sampled(samples) for function in functions]
    if isinstance(to, str):
        row = (
            FCL
            if to in DIALECTS
            else next((r for r in FORMATS if r.dialect and r.dialect.name == to), FCL)
        )
        target = Destination(row.dialect or named(to), strict=True, stem=stem)
    else:
        row = to or FCL
        kept = DIALECTS.get(reading.dialect.name, DIALECTS[FUZZYLITE])
        target = Destination(row.dialect or kept, strict=row.dialect is not None, stem=stem)
    title = f"the {target.dialect.name} dialect" if row is FCL else row.title
    if controllers[1:] and (row is not FCL or target.is_for(FUZZYLITE)):
        names = some(controller.name or "(unnamed)" for controller in controllers)
        raise InputError(f"{source.name}: {title} holds one function block; give --block {names}")
    assert row.write is not None
    text = row.write(controllers, target)
    if target.refusals:
        places = sorted((source.place(span[0]), what) for what, span in target.refusals.items())
        lines = (f"{source.name}:{at[0]}:{at[1]}: {title} cannot express {w}" for at, w in places)
        raise InputError("\n".join(lines))
    if samples and not row.keeps_samples:
        target.notes.append(f"{row.title} does not store the number of samples")
    guesses = [str(d) for d in reading.report.diagnostics() if d.code in _CONVERSION_DOUBTS]
    notes = [f"{source.name}: {note}" for note in dict.fromkeys(target.notes)]
    return Conversion(text, guesses + notes, target.companions)
