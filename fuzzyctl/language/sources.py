"""The text of a rule file, in the encoding that it shows or that the user names."""

import codecs
import contextlib
import os
from collections.abc import Iterable

from fuzzyctl import bundled
from fuzzyctl.errors import InputError
from fuzzyctl.files import Text, decode, read_bytes
from fuzzyctl.language.diagnostics import LARGEST_FILE, Source, quote

Reference = str | os.PathLike[str]

_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE)
# MATLAB before 2020 saved files in the code page of Windows.
_CODE_PAGES = ("gbk", "big5", "cp932", "cp949", "cp874", *(f"cp{n}" for n in range(1250, 1259)))


def load_source(reference: Reference, encoding: str | None = None) -> Source:
    text = load_text(reference, encoding)
    return Source(os.fspath(reference), text.content, text.encoding if text.guessed else None)


def load_text(reference: Reference, encoding: str | None = None) -> Text:
    """A byte-order mark overrules `encoding`."""
    if not isinstance(reference, str | os.PathLike):
        raise InputError(f"rules must be a path or a bundled name, not {type(reference).__name__}")
    path = bundled.RULES.find(reference)
    data = read_bytes(path, LARGEST_FILE)
    if encoding is None or data.startswith(_MARKS):
        return decode(data, str(path))
    try:
        content = data.decode(encoding)
        content.encode()  # some codecs let through what is no character
    except UnicodeError as error:
        place = f"byte {error.start + 1}" if isinstance(error, UnicodeDecodeError) else "the file"
        raise InputError(f"{path}: {place} is not {encoding} text; try another encoding") from None
    except (LookupError, TypeError, ValueError):
        examples = "try gbk, shift_jis or cp1251"
        raise InputError(f"there is no encoding {quote(str(encoding))}; {examples}") from None
    if "\0" in content:
        raise InputError(f"{path}: is not {encoding} text; try another encoding")
    return Text(content, encoding)


def encoding_hint(given: str, names: Iterable[str]) -> str:
    """The end of a message, if `given` is one of the names but was read in a wrong encoding."""
    for name in names:
        for read_as in ("utf-8", "cp1252", "latin-1"):
            for meant in _CODE_PAGES:
                with contextlib.suppress(UnicodeError):
                    if name != given and name.encode(read_as).decode(meant) == given:
                        return f"; the file seems to be in {meant}, so give --encoding {meant}"
    return ""
