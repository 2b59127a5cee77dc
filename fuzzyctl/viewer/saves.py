"""A rule file over time: its last good save, the one before, and what is wrong with it now."""

import time
import uuid
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from fuzzyctl.bundled import RULES
from fuzzyctl.errors import InputError
from fuzzyctl.fuzzy.controller import Output
from fuzzyctl.fuzzy.inspection import Inspector
from fuzzyctl.fuzzy.program import Program
from fuzzyctl.language.analysis.lint import diagnose
from fuzzyctl.language.analysis.reading import Reading
from fuzzyctl.language.diagnostics import Diagnostic, Source
from fuzzyctl.language.formats.reading import read
from fuzzyctl.language.loading import Choices, RuleFile
from fuzzyctl.language.sources import load_source
from fuzzyctl.report.rule_grids import RuleGrid, rule_grids
from fuzzyctl.report.surface import lower_without_default
from fuzzyctl.samples.categories import Codes, read_codes
from fuzzyctl.viewer.watching import Watcher


@dataclass(frozen=True)
class ReadOptions:
    dialect: str | None = None
    block: str | None = None
    samples: int | None = None
    encoding: str | None = None


class Save:
    """One version of a file that has no errors, with what is worked out once for it."""

    def __init__(self, rules: RuleFile) -> None:
        self.rules, self.controller = rules, rules.controller
        self.key = uuid.uuid4().hex  # tells the page which save a run was made with
        self.read_at = time.strftime("%H:%M:%S")
        self._programs: dict[str, Program] = {}

    @cached_property
    def inspector(self) -> Inspector:
        return Inspector(self.controller)

    @cached_property
    def _layout(self) -> tuple[list[RuleGrid], list[int]]:
        return rule_grids(self.rules)

    @property
    def grids(self) -> list[RuleGrid]:
        grids, _ = self._layout
        return grids

    @property
    def untabled(self) -> list[int]:
        """The positions of the rules that no table shows in full."""
        _, listed = self._layout
        return listed

    @cached_property
    def codes(self) -> dict[str, Codes]:
        return read_codes(self.rules.text)

    def program_without_default(self, output: Output) -> Program:
        """It gives NaN where no rule sets this output."""
        if output.name not in self._programs:
            self._programs[output.name] = lower_without_default(self.controller, output)
        return self._programs[output.name]


@dataclass(frozen=True, eq=False)
class FileState:
    name: str
    good: Save | None = None
    previous: Save | None = None  # the last good one that had another controller
    diagnostics: tuple[Diagnostic, ...] = ()
    failure: str | None = None  # a fault that has no place in the text, such as a missing file
    blocks: tuple[str, ...] = ()

    def after(self, save: Save) -> Self:
        good = self.good
        if good is None or good.controller == save.controller:
            return replace(self, good=save)
        return replace(self, good=save, previous=good)


class WatchedRules:
    """Raises `InputError` if at first the file cannot be read. Mistakes in it are no such fault."""

    def __init__(self, reference: str, options: ReadOptions, is_second: bool = False) -> None:
        self._path = RULES.find(reference)  # once, so that a deleted file is not the bundled one
        self._options, self._is_second = options, is_second
        self._watcher = Watcher(self._path)
        self.state = FileState(reference)
        self._reading = read(self._source(), options.dialect)
        self._is_readable = True
        self._update()
        if self.state.failure:
            raise InputError(self.state.failure)

    def refresh(self) -> bool:
        """Read the file if it was saved, and say whether `state` has changed."""
        if not self._watcher.may_have_changed():
            return False
        try:
            if not self._path.is_file():
                raise InputError(f"{self.state.name}: the file is gone; waiting for its return")
            source = self._source()
        except InputError as error:
            before, self._is_readable = self.state.failure, False
            self.state = replace(self.state, diagnostics=(), failure=str(error))
            return before != self.state.failure
        if self._is_readable and source == self._reading.report.source:
            return False
        self._reading, self._is_readable = read(source, self._options.dialect), True
        self._update()
        return True

    def choose_block(self, block: str) -> None:
        self._options = replace(self._options, block=block)
        if self._is_readable and not self._reading.report.errors:
            self.state = FileState(self.state.name)
            self._update()

    def _source(self) -> Source:
        return replace(load_source(self._path, self._options.encoding), name=self.state.name)

    def _update(self) -> None:
        reading = self._reading
        self.state = replace(self.state, diagnostics=diagnose(reading), failure=None)
        if reading.report.errors:
            return
        self.state = replace(self.state, blocks=_block_names(reading))
        options = self._options
        # A tuned or converted copy may hold only the one block, under any name.
        block = None if self._is_second and len(reading.functions) == 1 else options.block
        try:
            rules = RuleFile(reading, Choices(options.dialect, block, samples=options.samples))
        except InputError as error:
            self.state = replace(self.state, failure=str(error))
        else:
            self.state = self.state.after(Save(rules))


def _block_names(reading: Reading) -> tuple[str, ...]:
    return tuple(function.controller.name for function in reading.functions)
