"""The bundled files as people browse them: what each is for, and a copy that stands alone."""

import itertools
import re
import tomllib
from pathlib import Path

from fuzzyctl.bundled import RULES, STUDIES, SYSTEMS
from fuzzyctl.errors import InputError, did_you_mean
from fuzzyctl.files import read_text

KINDS = (SYSTEMS, RULES, STUDIES)

_COMMENT = re.compile(r"\s*(?://|#|\(\*|/\*)(.*?)(?:\*[)/])?\s*")
_TUNED = re.compile(r"// Tuned for (.*) by fuzzyctl.*\n(?://.*\n)*\s*(?:// dialect:.*\n)?")
_TABLE_KEY = re.compile(r'^(units|losses|demand|available|reserve) = "(.+\.csv)"$', re.MULTILINE)


def description(path: Path) -> str:
    """A TOML file's `description`, or else the first sentence of the opening comment."""
    text = read_text(path).content
    if path.suffix == ".toml" and (stated := tomllib.loads(text).get("description")):
        return str(stated)
    if tuned := _TUNED.match(text):
        return f"{_opening_sentence(text[tuned.end() :])}; tuned for {tuned[1]}"
    return _opening_sentence(text)


def _opening_sentence(text: str) -> str:
    comments = map(_COMMENT.fullmatch, text.splitlines())
    lines = itertools.takewhile(bool, (match[1].strip() if match else "" for match in comments))
    return re.split(r"\.(?:$| (?=[A-Z]))", " ".join(lines))[0]


def matches(name: str) -> list[Path]:
    """The bundled files that a name may mean, likeliest first, and at least one."""
    files = [kind.path(each) for kind in (RULES, SYSTEMS, STUDIES) for each in kind.all_names()]
    tables = sorted(SYSTEMS.folder.glob("*/*.csv"))
    wanted = name.replace("\\", "/")
    if found := [path for path in files + tables if wanted in _spellings(path)]:
        return found
    known = [path.stem for path in files] + [f"{path.parent.name}/{path.name}" for path in tables]
    hint = did_you_mean(name, known) or '; "fuzzyctl list" shows what is'
    raise InputError(f"{name}: nothing of that name is bundled{hint}")


def standalone_text(path: Path) -> str:
    """A file's text. A system's tables are written into it, so that a copy works anywhere."""
    text = read_text(path).content
    if path.parent != SYSTEMS.folder:
        return text
    text = _TABLE_KEY.sub(
        lambda key: f"{key[1]} = '''\n{read_text(path.parent / key[2]).content}'''", text
    )
    advice = "# The costs below hold for the data above. Delete them if you change it.\n"
    return text.replace("[[best_known]]", f"{advice}[[best_known]]", 1)


def _spellings(path: Path) -> list[str]:
    names = [path.name, path.stem]
    in_folder = [f"{path.parent.name}/{name}" for name in names]
    if path.suffix == ".csv":
        return in_folder + [f"{SYSTEMS.folder.name}/{name}" for name in in_folder]
    return names + in_folder
