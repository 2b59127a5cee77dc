"""Collects the definitions of a C file, and leaves out those that nothing uses."""

import functools
import re
from collections.abc import Iterator
from pathlib import Path
from string import Template

from fuzzyctl.language.formats.c.text import WIDTH, Identifiers, statement, without_comments

HELPERS, TERMS, RULES, OUTPUTS = "Helpers", "Terms", "Rules", "Outputs"

_DEFINED = re.compile(
    r"^(?:#define (?P<macro>\w+)|(?P<type>struct \w+) \{"
    r"|static [^=(]*?(?:(?P<function>\w+)\(|(?P<table>\w+)(?:\[\])? ROM))",
    re.MULTILINE,
)
_USED = re.compile(r"struct \w+|&?\w+\(?")
_OPTIONAL = re.compile(r"#if (True|False)\n(.*?)#endif\n", re.DOTALL)
_SIGNATURE = re.compile(r"^(static [^(\n]*\()([^)]*\))\n\{", re.MULTILINE)


class Unit:
    def __init__(self, prefix: str) -> None:
        self.prefix, self.macro = prefix, prefix.upper()
        self.identifiers = Identifiers()
        for ours in ("real", "evaluate", "h", "float", "inputs", "outputs"):
            self.identifiers.new(prefix, ours)
        self._sections: dict[str, dict[str, None]] = {
            s: {} for s in (HELPERS, TERMS, RULES, OUTPUTS)
        }

    def add(self, section: str, *lines: str) -> None:
        """One definition. One that is no function, table, struct or macro is always kept."""
        self._sections[section]["\n".join(lines)] = None

    def add_library(self, section: str, name: str, **values: object) -> None:
        """`$name` in a template is a value. `#if $name` keeps its lines if that value is true."""
        for template in _library(name):
            code = _OPTIONAL.sub(lambda m: m[2] * (m[1] == "True"), template.substitute(values))
            self.add(section, *_laid_out(code))

    def lines(self, main: str) -> Iterator[str]:
        """All that the function `main` needs, by sections, and then `main`."""
        needed = self._needed(main)
        for title, definitions in self._sections.items():
            if kept := [code for code in definitions if code in needed]:
                yield from (f"/* ---- {title} {'-' * (WIDTH - len(title) - 12)} */", "")
                yield from (line for code in kept for line in (code, ""))
        yield main

    def _needed(self, main: str) -> set[str]:
        defining, waiting = dict[str, str](), [main]
        for code in (code for section in self._sections.values() for code in section):
            matches = list(_DEFINED.finditer(without_comments(code)))
            waiting += [] if matches else [code]
            for match in matches:
                # A variable may have the name of a function, so only a call or a pointer counts.
                name = match[match.lastgroup or 0]
                is_call_only = match["function"] is not None
                defining |= dict.fromkeys(
                    [f"{name}(", f"&{name}", *[name] * (not is_call_only)], code
                )
        needed: set[str] = set()
        while waiting:
            if (code := waiting.pop()) not in needed:
                needed.add(code)
                used = set(_USED.findall(without_comments(code)))
                waiting += [defining[name] for name in used if name in defining]
        return needed


@functools.cache
def _library(name: str) -> list[Template]:
    """Two blank lines part the definitions of a file."""
    text = (Path(__file__).with_name("library") / f"{name}.c.in").read_text("utf-8")
    return [Template(code.strip()) for code in text.split("\n\n\n")]


def _laid_out(code: str) -> Iterator[str]:
    """Filling in a template moves its signatures, and can make its lines too long."""
    for line in _SIGNATURE.sub(_aligned, code).split("\n"):
        if len(line) <= WIDTH or "/*" in line:
            yield line
        else:
            yield from statement(line.strip(), (len(line) - len(line.lstrip())) // 4)


def _aligned(signature: re.Match[str]) -> str:
    head, (first, *others) = signature[1], re.split(r",\s*", signature[2])
    lines = [head + first]
    for parameter in others:
        if len(lines[-1]) + len(parameter) + 3 <= WIDTH:
            lines[-1] += f", {parameter}"
        else:
            lines[-1:] = [f"{lines[-1]},", " " * len(head) + parameter]
    return "\n".join([*lines, "{"])
