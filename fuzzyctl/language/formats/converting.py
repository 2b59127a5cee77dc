"""From one dialect or format to another: the same outputs, or a refusal that says why not."""

from typing import NamedTuple

from fuzzyctl.errors import InputError
from fuzzyctl.language.diagnostics import Source, some
from fuzzyctl.language.dialects import DIALECTS, FIS, named
from fuzzyctl.language.formats.fcl.writer import write_fcl
from fuzzyctl.language.formats.fis.writer import write_fis
from fuzzyctl.language.formats.targets import Target
from fuzzyctl.language.loading import choose, read_soundly
from fuzzyctl.language.spellings import FUZZYLITE, MATLAB


class Conversion(NamedTuple):
    text: str
    notes: list[str]


def convert(
    source: Source, dialect: str | None = None, to: str | None = None, block: str | None = None
) -> Conversion:
    """`to` is a dialect, or MATLAB for `.fis`. None keeps the dialect, with all of our syntax."""
    reading = read_soundly(source, dialect)
    functions = reading.functions if block is None else [choose(reading, block)]
    controllers = [function.controller for function in functions]
    if to is None:
        target = Target(DIALECTS[FUZZYLITE] if reading.dialect is FIS else reading.dialect, False)
    else:
        target = Target(FIS if to == MATLAB else named(to), strict=True)
    title = "a .fis file" if to == MATLAB else f"the {target.dialect.name} dialect"
    if controllers[1:] and target.is_for(MATLAB, FUZZYLITE):
        names = some(controller.name or "(unnamed)" for controller in controllers)
        raise InputError(f"{source.name}: {title} holds one function block; give --block {names}")
    text = write_fis(controllers[0], target) if to == MATLAB else write_fcl(controllers, target)
    if target.refusals:
        places = sorted((source.place(span[0]), what) for what, span in target.refusals.items())
        lines = (f"{source.name}:{at[0]}:{at[1]}: {title} cannot express {w}" for at, w in places)
        raise InputError("\n".join(lines))
    guesses = [str(d) for d in reading.report.diagnostics() if d.code.startswith("guessed-")]
    return Conversion(text, guesses + [f"{source.name}: {n}" for n in dict.fromkeys(target.notes)])
