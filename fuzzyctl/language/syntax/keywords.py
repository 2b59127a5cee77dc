"""The keywords that give FCL its structure."""

from fuzzyctl.fuzzy.operators import Hedge

FUNCTION_BLOCK = "FUNCTION_BLOCK"
DECLARING = ("VAR_INPUT", "VAR_OUTPUT", "VAR")
DEFINING = ("FUZZIFY", "DEFUZZIFY")
# Each block's opening word, and its closing one.
BLOCKS = {
    **dict.fromkeys(DECLARING, "END_VAR"),
    **{word: f"END_{word}" for word in (*DEFINING, "RULEBLOCK", FUNCTION_BLOCK)},
}
# The statements that each inner block holds, beside declarations.
CONTENTS = {
    **dict.fromkeys(DECLARING, ("RANGE",)),
    "FUZZIFY": ("TERM", "RANGE", "LOCK", "ENABLED"),
    "DEFUZZIFY": ("TERM", "RANGE", "METHOD", "DEFAULT", "ACCU", "LOCK", "ENABLED"),
    "RULEBLOCK": ("RULE", "TABLE", "AND", "OR", "ACT", "ACCU", "ENABLED"),
}
SETTINGS = ("AND", "OR", "ACT", "ACCU", "ACCUM", "METHOD", "LOCK", "ENABLED")
# The words that begin a statement, and the terminal that each is in the grammar.
STARTERS = {
    **dict.fromkeys(BLOCKS, "OPENER"),
    **dict.fromkeys(BLOCKS.values(), "CLOSER"),
    **dict.fromkeys(SETTINGS, "SETTING"),
    **{word: f"_{word}" for word in ("TERM", "RANGE", "DEFAULT", "RULE", "TABLE")},
}
CONNECTIVES = ("AND", "OR", "THEN", "WITH")
HEDGES = {hedge.name: hedge for hedge in Hedge}
TYPES = ("REAL", "LREAL", "INT", "SINT", "DINT", "LINT", "UINT", "USINT", "UDINT", "ULINT", "BOOL")
NO_RULE = "DC"
