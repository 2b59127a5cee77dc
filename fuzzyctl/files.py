"""Reading users' files however they were saved, and writing files whole or not at all."""

import codecs
import os
import shutil
import uuid
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from fuzzyctl.errors import InputError

PathLike = str | os.PathLike[str]

MEGABYTE = 1_000_000

# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}


@dataclass(frozen=True)
class Text:
    """A file's text, with what it takes to save it as it was."""

    content: str  # line ends as in the file
    encoding: str = "utf-8"
    mark: bytes = b""
    guessed: bool = False  # a legacy code page, so letters outside ASCII may be wrong

    def encode(self, content: str) -> bytes:
        return self.mark + content.encode(self.encoding)


def read_bytes(path: Path, limit: int | None = None) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(-1 if limit is None else limit + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {cause_of(error)}") from None
    if limit is not None and len(data) > limit:
        raise InputError(f"{path}: larger than the limit of {limit // MEGABYTE} MB")
    return data


def read_text(path: Path, limit: int | None = None) -> Text:
    return decode(read_bytes(path, limit), str(path))


def decode(data: bytes, name: str) -> Text:
    mark = next((mark for mark in _MARKS if data.startswith(mark)), b"")
    encoding = _MARKS.get(mark) or _unmarked_encoding(data)
    try:
        text = Text(data[len(mark) :].decode(encoding), encoding, mark)
    except UnicodeDecodeError as error:
        if mark or encoding != "utf-8":
            raise InputError(
                f"{name}: byte {error.start + len(mark) + 1} is not {encoding.upper()} text; "
                "the file is damaged or is no text file"
            ) from None
        text = _decode_legacy(data)
    if "\0" in text.content:
        raise InputError(f"{name}: holds NUL bytes, so it is no text file")
    return text


def _unmarked_encoding(data: bytes) -> str:
    """UTF-16 shows without its mark too: mostly ASCII, so every other byte is zero."""
    sample = data[:4096]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) // 4 >= 2 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def _decode_legacy(data: bytes) -> Text:
    try:
        return Text(data.decode("cp1252"), "cp1252", guessed=True)
    except UnicodeDecodeError:
        # Latin-1 gives every byte a letter, so the file is at least written back unharmed.
        return Text(data.decode("latin-1"), "latin-1", guessed=True)


def check_writable(path: Path, *inputs: str | None) -> None:
    """Refuse a hopeless output path, or one of the inputs, before any long work is done."""
    if path.is_file() and any(n and os.path.exists(n) and path.samefile(n) for n in inputs):
        raise InputError(f"{path}: cannot write it: it is one of the inputs")
    if path.is_dir():
        raise InputError(f"{path}: cannot write it: it is a folder")
    if not path.parent.is_dir():
        raise InputError(f"{path}: cannot write it: there is no folder {path.parent}")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError(f"{path}: cannot write it: permission denied")


def is_page(path: Path) -> bool:
    return path.suffix.lower() in (".html", ".htm")


def check_report_path(path: Path) -> None:
    """The suffix keeps a slip from replacing an input."""
    if not is_page(path):
        raise InputError(f"{path}: a report is a web page, so its name must end in .html")
    check_writable(path)


def write_whole(path: Path, content: str | bytes) -> None:
    """Write beside the target and then rename, so that a failure leaves the old file."""
    data = content.encode() if isinstance(content, str) else content
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(data)  # a pipe or a device cannot be replaced
        else:
            _replace(path.resolve(), data)
    except OSError as error:
        raise InputError(f"{path}: cannot write it: {cause_of(error)}") from None


def write_each(paths: Iterable[Path], write: Callable[[Path], object]) -> None:
    """Try every file even if another fails, and then raise all the failures as one."""
    failures, faults = [], []
    for path in paths:
        try:
            write(path)
        except InputError as error:
            failures.append(str(error))
        except OSError as error:  # a library's temporary files can fill a disk too
            failures.append(f"{path}: cannot write it: {cause_of(error)}")
        except Exception as error:
            faults.append(error)
    if faults:
        raise faults[0]
    if failures:
        raise InputError("\n".join(failures))


def _replace(target: Path, data: bytes) -> None:
    draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        draft.write_bytes(data)
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def cause_of(error: OSError) -> str:
    return (error.strerror or str(error)).lower()
