"""Runs the command as a user would, and notes what that took."""

import os
import subprocess
import sys
import time
from dataclasses import dataclass


@dataclass(frozen=True)
class Finished:
    output: str
    seconds: float
    megabytes: float  # at the peak


def run_python(*arguments: object, **environment: str) -> Finished:
    started = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, *map(str, arguments)],
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
        # With bytecode kept, as in any installed package.
        env={**os.environ, "PYTHONDONTWRITEBYTECODE": "", **environment},
    ) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise subprocess.CalledProcessError(os.waitstatus_to_exitcode(status), process.args)
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Finished(output, time.perf_counter() - started, peak_bytes / 1e6)


def run_fuzzyctl(*arguments: object, **environment: str) -> Finished:
    return run_python("-m", "fuzzyctl", *arguments, **environment)
