"""Losing no result: files are written before anything is printed, and printing never raises."""

import io
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import Any

from fuzzyctl.cli.statuses import UNUSABLE_INPUT
from fuzzyctl.files import cause_of, write_each


@contextmanager
def files_first(paths: Iterable[Path], write: Callable[[Path], object]) -> Iterator[None]:
    """Write every file, and then run the block that prints. A failure is raised only after it."""
    try:
        write_each(paths, write)
    finally:
        yield


@contextmanager
def printing_to_stderr() -> Iterator[None]:
    """What a user's code prints, or a program that it starts, stays out of the result."""
    sys.stdout.flush()
    kept = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        os.dup2(kept, 1)
        os.close(kept)


class _GuardedFile(io.FileIO):
    """Keeps its first error, and drops whatever is written after it."""

    error: OSError | None = None

    def write(self, data: Any, /) -> int:
        if self.error is None:
            try:
                return super().write(data)
            except OSError as error:
                self.error = error
        return len(data)


@contextmanager
def guarded_streams() -> Iterator[None]:
    """Let a command finish whatever becomes of its output.

    A reader that closes the pipe, as `head` does, has what it wants, so the exit status stays the
    command's own. Any other failure, such as a full disk, has lost output and gives status 2.
    """
    stdout, stderr = sys.stdout, sys.stderr
    output = _guard("stdout")
    _guard("stderr")
    try:
        yield
    finally:
        if output:
            sys.stdout.flush()
        error = output.error if output else None
        if is_lost := error is not None and not isinstance(error, BrokenPipeError):
            print(f"standard output: cannot write it: {cause_of(error)}", file=sys.stderr)
        sys.stdout, sys.stderr = stdout, stderr
        if is_lost:
            sys.exit(UNUSABLE_INPUT)


def _guard(name: str) -> _GuardedFile | None:
    """Only a file or a pipe: a terminal does not fill up, and a caller's own stream is theirs."""
    stream = getattr(sys, name)
    if stream is None or stream is not getattr(sys, f"__{name}__") or stream.isatty():
        return None
    stream.flush()
    file = _GuardedFile(stream.fileno(), "w", closefd=False)
    buffer = io.BufferedWriter(file)
    setattr(
        sys, name, io.TextIOWrapper(buffer, stream.encoding, stream.errors, line_buffering=True)
    )
    return file
