"""Small rule files that steer the search in known ways."""

import re

from fuzzyctl.language.loading import rules_from_text


def constant_text(reads=("GP",), **controls):
    """Rules that read the given signals, and set each control to one value whatever they are."""
    lines = ["FUNCTION_BLOCK constant", "VAR_INPUT", *(f"{name} : REAL;" for name in reads)]
    lines += ["END_VAR", "VAR_OUTPUT", *(f"{name} : REAL;" for name in controls), "END_VAR"]
    for name in reads:
        lines += [f"FUZZIFY {name}", "TERM all := (0, 1) (1, 1);", "END_FUZZIFY"]
    for name, value in controls.items():
        lines += [f"DEFUZZIFY {name}", f"TERM it := {value};", "METHOD : COGS;", "END_DEFUZZIFY"]
    condition = " AND ".join(f"{name} IS all" for name in reads)
    conclusions = ", ".join(f"{name} IS it" for name in controls)
    lines += ["RULEBLOCK r", f"RULE 1 : IF {condition} THEN {conclusions};", "END_RULEBLOCK"]
    return "\n".join([*lines, "END_FUNCTION_BLOCK", ""])


def constant_rules(reads=("GP",), **controls):
    return rules_from_text(constant_text(reads, **controls), "constant.fcl")


def formula_rules(**controls):
    """Rules that set each control to a formula of signals, or to a number."""
    words = set(re.findall(r"[A-Z]+", " ".join(map(str, controls.values()))))
    lines = constant_text(sorted(words) or ("GP",), **controls).replace("COGS", "COGF")
    text = re.sub(r"TERM it := ", "RANGE := (0 .. 10);\nTERM it := FUNCTION ", lines)
    return rules_from_text(text, "formulas.fcl")
