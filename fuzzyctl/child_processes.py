"""Python processes that their parent talks to through a pair of pipes."""

import json
import os
import subprocess
import sys
from collections.abc import Callable
from typing import IO, Any


def start_child(serve: Callable[[], None], **options: Any) -> "subprocess.Popen[bytes]":
    """A process that only calls `serve`, with this one's import paths and arguments."""
    program = (
        "import json, sys; sys.path[:], sys.argv[:] = json.loads(sys.argv[1]); "
        "from fuzzyctl.garbage_collection import collect_rarely; collect_rarely(); "
        f"from {serve.__module__} import {serve.__name__} as serve; serve()"
    )
    inherited = json.dumps([list(map(str, sys.path)), sys.argv])
    return subprocess.Popen(
        [sys.executable, "-P", "-c", program, inherited],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        **options,
    )


def take_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """The child's ends. They move off the standard streams, which its work may use."""
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    return requests, answers
