"""Formats that are recognised only to say, in one message, that they are not read."""

import re
from typing import NoReturn

from fuzzyctl.language.diagnostics import Report
from fuzzyctl.language.formats.fis.parser import is_fis
from fuzzyctl.language.syntax.tokens import LINE_START

# MATLAB's key; upper and lower terms on lines of their own or on one; other toolboxes' shapes.
_TYPE_2 = re.compile(
    rf"{LINE_START}((?:TypeRed\w*+|Reduction\w*+)[ \t]*+=[ \t]*+'\w|MF[0-9]++[UL][ \t]*+="
    r"|MF[0-9]++[ \t]*+=[^\r\n\]]*?(?:type2'[ \t]*+,|\][ \t,]*+\[)"
    r"|Type[ \t]*+=[^\r\n]*?type[- ]?2)",
    re.IGNORECASE,
)
_XML = re.compile(r"[\s\ufeff]*+<")
_FML = re.compile(r"<(?:\w++:)?(fuzzySystem|fuzzyController)\b", re.IGNORECASE)


def is_type_2(text: str) -> bool:
    return is_fis(text) and bool(_TYPE_2.search(text))


def refuse_type_2(report: Report) -> NoReturn:
    found = _TYPE_2.search(report.source.text)
    message = "this is a type-2 fuzzy system, and only type 1 is read"
    suggestion = "in MATLAB, convertToType1 makes a type-1 system of it"
    report.abort("unread-format", found.span(1) if found else (0, 0), message, suggestion)


def is_fml(text: str) -> bool:
    return bool(_XML.match(text) and _FML.search(text))


def refuse_fml(report: Report) -> NoReturn:
    found = _FML.search(report.source.text)
    message = "this is the Fuzzy Markup Language (FML, IEEE 1855), which is not read"
    suggestion = "export it as FCL or as .fis, for example with JFML"
    report.abort("unread-format", found.span(1) if found else (0, 0), message, suggestion)
