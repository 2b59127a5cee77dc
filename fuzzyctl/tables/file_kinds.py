"""Files that are no tables, named as what they are."""

import re

from fuzzyctl.errors import InputError

_EXPORT = "save its table as CSV or xlsx"
_UNPACK = "unpack it first"
_BY_START = {
    b"\xd0\xcf\x11\xe0": "an xls or password-protected workbook; save it as plain xlsx",
    b"%PDF-": f"a PDF document; {_EXPORT}",
    b"\x89PNG": "a picture, not a table",
    b"\xff\xd8\xff": "a picture, not a table",
    b"\x1f\x8b": f"a gzip archive; {_UNPACK}",
    b"7z\xbc\xaf": f"a 7-Zip archive; {_UNPACK}",
    b"Rar!\x1a": f"a RAR archive; {_UNPACK}",
    b"MATLAB 5.0 MAT": f"a MATLAB .mat file; {_EXPORT}, or a case as .m with savecase",
    b"MATLAB 7.3 MAT": f"a MATLAB .mat file; {_EXPORT}, or a case as .m with savecase",
    b"\x89HDF": f"an HDF5 or netCDF file; {_EXPORT}",
    b"CDF\x01": f"a netCDF file; {_EXPORT}",
    b"CDF\x02": f"a netCDF file; {_EXPORT}",
    b"PAR1\x15": f"a Parquet file; {_EXPORT}",
    b"SQLite format 3": f"an SQLite database; {_EXPORT}",
    b"\x93NUMPY": f"a NumPy array; {_EXPORT}",
    b"\x80\x04\x95": f"a Python pickle; {_EXPORT}",
    b"\x80\x05\x95": f"a Python pickle; {_EXPORT}",
}
_INDENT = r"[^\S\n]*"  # with line breaks too, many blank lines would take quadratic time
_BY_TEXT = {
    r"\A\s*(\[\s*)?\{\s*\"|\A\s*\[\s*(\[|\n\s*[-\d\"])": f"JSON, not a table; {_EXPORT}",
    r"(?i)\A\s*<(!doctype html|html|table)": f"a web page; {_EXPORT}",
    r"\A\s*<\?xml": f"XML, not a table; {_EXPORT}",
    rf"(?i)^{_INDENT}FUNCTION_BLOCK\b|^\[System\]\s*$|^InputVariable:": (
        "a rule file, not a table"
    ),
    rf"^{_INDENT}mpc\.\w+\s*=": (
        "a MATPOWER case, which is read as SYSTEM, under a name that ends in .m"
    ),
    r"^(format_version|units) *= *\S": "a TOML file, which is read under a name that ends in .toml",
    r"^(import \w+|from [\w.]+ import .*|def \w+\(.*:)\s*$": f"a Python program; {_EXPORT}",
    r"(?i)END OF BUS DATA": "a PSS/E case; convert it to a MATPOWER case, and add the costs",
    r"^BUS DATA FOLLOWS": "an IEEE power flow case; convert it to a MATPOWER case, with costs",
    rf"^{_INDENT}(param\b.*:=|set \w+ *:=)": f"AMPL or Pyomo data; {_EXPORT}",
    rf"(?i)^{_INDENT}solve \w+ (using|us|min\w*|max\w*) ": f"a GAMS model; {_EXPORT}",
    r"\\begin\{tabular": f"a LaTeX table; {_EXPORT}",
    r"\Aversion \S+git-lfs": "a Git LFS pointer; fetch the file itself with git lfs pull",
}
_BY_MEMBER = {
    "content.xml": "an OpenDocument file; save it as xlsx or CSV",
    "word/document.xml": f"a Word document; {_EXPORT}",
    "xl/workbook.bin": "an xlsb workbook; save it as xlsx",
    "Index/Document.iwa": "a Numbers document; export it as xlsx or CSV",
}
_SAMPLE_CHARACTERS = 30_000


def check_start(data: bytes, name: str) -> None:
    for start, kind in _BY_START.items():
        if data.startswith(start):
            raise InputError(f"{name}: is {kind}")


def check_text(text: str, name: str) -> None:
    for pattern, kind in _BY_TEXT.items():
        if re.search(pattern, text[:_SAMPLE_CHARACTERS], re.MULTILINE):
            raise InputError(f"{name}: is {kind}")


def check_archive(members: list[str], name: str) -> None:
    for member, kind in _BY_MEMBER.items():
        if member in members:
            raise InputError(f"{name}: is {kind}")
    if "[Content_Types].xml" not in members:
        raise InputError(f"{name}: is a zip archive; {_UNPACK}")
