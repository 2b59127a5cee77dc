"""Opens an Optuna storage for one tuner at a time: a journal file, or a database by its URL.

Locks belong to the operating system or to the database, so they end with the process that holds
them, however it ends. None can be stale.
"""

import json
import os
import re
import sys
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from optuna.storages import BaseStorage, InMemoryStorage, JournalStorage, RDBStorage
from optuna.storages.journal import JournalFileBackend

from fuzzyctl.errors import InputError
from fuzzyctl.files import cause_of, check_writable
from fuzzyctl.tuning.study.urls import scrubbed, without_secrets

if TYPE_CHECKING:
    from sqlalchemy import Engine

_URL = re.compile(r"[A-Za-z][\w+]+://")
_LOCK_SECONDS = 600
_LINE_START = b'{"op_code"'

Place = str | os.PathLike[str] | None


def is_url(place: Place) -> bool:
    return isinstance(place, str) and bool(_URL.match(place))


def shown(place: Place) -> str:
    """A storage's name for messages and reports, without a password."""
    return without_secrets(str(place)) if is_url(place) else os.fspath(place or "")


@contextmanager
def open_storage(place: Place, study_name: str) -> Iterator[BaseStorage]:
    if place is None:
        yield InMemoryStorage()
    elif is_url(place):
        with _database(str(place), study_name) as database:
            yield database
    else:
        with _journal(Path(place)) as journal:
            yield journal


class _AlreadyLocked:
    """In place of Optuna's lock file, which outlives a killed process."""

    def acquire(self) -> bool:
        return True

    def release(self) -> None:
        pass


@contextmanager
def _journal(path: Path) -> Iterator[BaseStorage]:
    check_writable(path)
    if path.exists() and not path.is_file():
        raise InputError(f"{path}: is no ordinary file, so it cannot hold a study")
    if path.exists():  # before a lock file is made beside it
        _check_is_journal(path)
    with _file_lock(Path(f"{path.resolve()}.tuner"), str(path)) as is_held:
        if not is_held:
            raise busy(str(path))
        with _opened(path, str(path)) as file:
            _cut_torn_line(file, path)
        lock: Any = _AlreadyLocked()
        try:
            storage = JournalStorage(JournalFileBackend(str(path.resolve()), lock))
        except Exception as error:  # a line that was edited or damaged can fail in any way
            raise InputError(f"{path}: the journal is damaged: {error!r:.200}") from None
        yield storage


@contextmanager
def _file_lock(path: Path, name: str, wait: bool = False) -> Iterator[bool]:
    """Gives whether it got the lock. `path` holds no data, since on SMB a lock bars all others."""
    with _opened(path, name) as file:
        is_held = True
        if sys.platform != "win32":  # there, the count of trials is the only guard
            import fcntl

            try:
                fcntl.flock(file, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
            except BlockingIOError:
                is_held = False
            except OSError as error:
                raise InputError(f"{name}: cannot lock it: {cause_of(error)}") from None
        yield is_held


def _opened(path: Path, name: str) -> IO[bytes]:
    try:
        return path.open("a+b")
    except OSError as error:
        raise InputError(f"{name}: cannot open it: {cause_of(error)}") from None


@contextmanager
def _database_lock(engine: "Engine", key: str, name: str, wait: bool) -> Iterator[bool]:
    """Gives whether it got the lock on `key`. Databases of other kinds have none."""
    from sqlalchemy import func, select

    number, database = zlib.crc32(key.encode()), engine.url.database
    if engine.name == "sqlite" and database not in (None, "", ":memory:"):
        with _file_lock(
            Path(f"{Path(str(database)).resolve()}.{number:08x}.tuner"), name, wait
        ) as is_held:
            yield is_held
    elif engine.name in ("postgresql", "mysql", "mariadb"):
        with engine.execution_options(isolation_level="AUTOCOMMIT").connect() as session:
            if engine.name == "postgresql":
                attempt = (func.pg_advisory_lock if wait else func.pg_try_advisory_lock)(number)
            else:  # its locks are the whole server's, and their names are short
                lock = f"fuzzyctl {zlib.crc32(str(database).encode())} {number}"
                attempt = func.get_lock(lock, _LOCK_SECONDS if wait else 0)
            try:
                yield bool(session.scalar(select(attempt))) or wait
            finally:
                session.invalidate()  # a pooled connection would keep the lock
    else:
        yield True


def busy(name: str) -> InputError:
    return InputError(
        f"{name}: another tuner is working on this study; wait for it, or give another --storage"
    )


def _check_is_journal(path: Path) -> None:
    with _opened(path, str(path)) as file:
        file.seek(0)
        opening = file.read(len(_LINE_START))
    if not _LINE_START.startswith(opening):
        hint = f"; for a database, give sqlite:///{path}" if opening.startswith(b"SQLite") else ""
        raise InputError(f"{path}: is no Optuna journal, so it was left as it is{hint}")


def _cut_torn_line(file: IO[bytes], path: Path) -> None:
    """A crash can leave half a line at the end. Anything else that is wrong is left untouched."""
    file.seek(0)
    sound = 0
    for number, line in enumerate(file, 1):
        if not (line.endswith(b"\n") and _is_json(line)):
            if file.read().strip():
                raise InputError(f"{path}: line {number} of the journal is damaged")
            file.truncate(sound)
            return
        sound += len(line)


def _is_json(line: bytes) -> bool:
    try:
        return isinstance(json.loads(line), dict)
    except (ValueError, RecursionError):
        return False


@contextmanager
def _database(url: str, study_name: str) -> Iterator[BaseStorage]:
    import sqlalchemy
    from optuna.exceptions import StorageInternalError

    with ExitStack() as stack:
        try:
            engine = sqlalchemy.create_engine(_with_driver(url))
            stack.callback(engine.dispose)
            if not stack.enter_context(_database_lock(engine, study_name, shown(url), wait=False)):
                raise busy(shown(url))
            # Two processes cannot make Optuna's tables at once. No study has an empty name.
            with _database_lock(engine, "", shown(url), wait=True):
                storage = RDBStorage(_with_driver(url))
            stack.callback(storage.engine.dispose)
            stack.callback(storage.remove_session)
        except InputError:
            raise
        except ImportError as error:
            raise InputError(f"{shown(url)}: its driver is not installed: {error}") from None
        except (sqlalchemy.exc.SQLAlchemyError, RuntimeError, TypeError, ValueError) as error:
            raise InputError(f"{shown(url)}: cannot open it: {_first_line(error, url)}") from None
        try:
            yield storage
        except (sqlalchemy.exc.SQLAlchemyError, StorageInternalError) as error:
            raise InputError(
                f"{shown(url)}: the database failed: {_first_line(error, url)}"
            ) from None


def _with_driver(url: str) -> str:
    """SQLAlchemy's versions differ in which of PostgreSQL's two drivers they look for."""
    driver = next((name for name in ("psycopg", "psycopg2") if find_spec(name)), None)
    return re.sub(r"^postgres(ql)?://", f"postgresql+{driver}://", url) if driver else url


def _first_line(error: Exception, url: str) -> str:
    text = scrubbed(str(getattr(error, "orig", None) or error), url)
    return text.partition("\n")[0]
