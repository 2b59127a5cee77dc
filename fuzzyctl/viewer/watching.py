"""Notices that a file was saved, whether in place or by renaming another file over it."""

import stat
import time
from pathlib import Path
from typing import NamedTuple

POLL_SECONDS = 0.04

# While it saves, an editor may leave the file missing or empty for a moment.
_PATIENCE_SECONDS = 0.6
# FAT keeps times to 2 s, so a second save within them may not show in the file's status.
_COARSEST_CLOCK_SECONDS = 2.1


class _Status(NamedTuple):
    size: int
    inode: int
    modified: int
    changed: int


class Watcher:
    """It polls by path, which works alike for links, renames and network drives."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._is_pipe = path.exists() and not path.is_file()  # it can be read only once
        self._reported = self._seen = self._status()
        self._seen_at = time.monotonic()
        self._second_look: float | None = None

    def may_have_changed(self) -> bool:
        """True once a change has held still from one call to the next."""
        if self._is_pipe:
            return False
        status, now = self._status(), time.monotonic()
        if status != self._seen:
            self._seen, self._seen_at = status, now
            return False
        if not (status and status.size) and now < self._seen_at + _PATIENCE_SECONDS:
            return False
        if status != self._reported:
            self._reported, self._second_look = status, now + _COARSEST_CLOCK_SECONDS
            return True
        if self._second_look is not None and now >= self._second_look:
            self._second_look = None
            return True
        return False

    def _status(self) -> _Status | None:
        try:
            found = self._path.stat()
        except OSError:
            return None
        if not stat.S_ISREG(found.st_mode):
            return None
        return _Status(found.st_size, found.st_ino, found.st_mtime_ns, found.st_ctime_ns)
