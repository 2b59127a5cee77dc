"""Reads text in any format."""

import contextlib

from fuzzyctl.errors import InputError, did_you_mean
from fuzzyctl.files import MEGABYTE
from fuzzyctl.garbage_collection import collector_paused
from fuzzyctl.language.analysis.reading import Function, Reading, read_function
from fuzzyctl.language.diagnostics import (
    LARGEST_FILE,
    ReadingAborted,
    Report,
    Source,
    quote,
    raise_errors,
    some,
)
from fuzzyctl.language.dialects import Interpreter, detect, named
from fuzzyctl.language.formats.registry import format_of


def read(source: Source, dialect: str | None = None) -> Reading:
    """Read as much as can be read. Mistakes go to the report."""
    stated = None if dialect is None else named(dialect)
    reading = Reading(report := Report(source))
    with contextlib.suppress(ReadingAborted), collector_paused():
        if len(source.text) > LARGEST_FILE:
            message = f"larger than the limit of {LARGEST_FILE // MEGABYTE} MB"
            report.abort("too-large", (0, 0), message, "split the file")
        file_format = format_of(source)
        assert file_format.parser is not None
        reading.document = document = file_format.parser.parse(report)
        known = file_format.dialect or stated
        interpreter = Interpreter(known, report) if known else detect(document, report)
        reading.dialect = interpreter.dialect
        for block in document.functions:
            reading.functions.append(read_function(block, interpreter))
    return reading


def read_soundly(source: Source, dialect: str | None) -> Reading:
    """Read a file, or raise all of its errors as one `InputError`."""
    reading = read(source, dialect)
    raise_errors(reading.report.diagnostics())
    return reading


def choose(reading: Reading, block: str | None) -> Function:
    for function in reading.functions:
        if block in (None, function.controller.name):
            return function
    names = [function.controller.name for function in reading.functions if function.block.name]
    hint = did_you_mean(str(block), names) or (f"; it has {some(names, 'and')}" if names else "")
    raise InputError(f"{reading.report.source.name}: no function block {quote(str(block))}{hint}")
