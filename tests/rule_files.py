"""Small rule files of many forms, for the tests of pictures and reports."""

import itertools

from fuzzyctl.language.loading import rules_from_text

THREE = "TERM L := (0, 1) (0.5, 0); TERM M := (0, 0) (0.5, 1) (1, 0); TERM H := (0.5, 0) (1, 1);"
APART = "TERM L := (0, 1) (0.3, 0); TERM H := (0.6, 0) (1, 1);"
SINGLETONS = "TERM L := 0.1; TERM M := 0.5; TERM H := 0.9;"


def rule_file(inputs, outputs, rules, default="NC"):
    """`inputs` and `outputs` map names to terms; `rules` holds "IF ..." texts or whole tables."""
    lines = ["FUNCTION_BLOCK sample"]
    for block, names in (("VAR_INPUT", inputs), ("VAR_OUTPUT", outputs)):
        lines += [block, *(f"{name} : REAL;" for name in names), "END_VAR"]
    for name, terms in inputs.items():
        lines.append(f"FUZZIFY {name} RANGE := (0 .. 1); {terms} END_FUZZIFY")
    for name, terms in outputs.items():
        settings = f"METHOD : {'COG' if '(0, ' in terms else 'COGS'}; DEFAULT := {default};"
        lines.append(f"DEFUZZIFY {name} RANGE := (0 .. 1); {terms} {settings} END_DEFUZZIFY")
    lines.append("RULEBLOCK main AND : MIN; ACT : MIN; ACCU : MAX;")
    for number, rule in enumerate(rules, 1):
        lines.append(rule if rule.startswith("TABLE") else f"RULE {number} : {rule};")
    return "\n".join([*lines, "END_RULEBLOCK", "END_FUNCTION_BLOCK", ""])


def loaded(*arguments, **options):
    return rules_from_text(rule_file(*arguments, **options), "sample.fcl")


def every_combination(names, output="F"):
    """A rule for each choice of terms, which concludes the term of their rounded mean."""
    return [
        "IF "
        + " AND ".join(f"{name} IS {'LMH'[term]}" for name, term in zip(names, terms, strict=True))
        + f" THEN {output} IS {'LMH'[round(sum(terms) / len(terms))]}"
        for terms in itertools.product(range(3), repeat=len(names))
    ]


def table(output, down, across, *rows):
    lines = [f"| {term} | {' | '.join(row)} |" for term, row in zip("LMH", rows, strict=True)]
    return "\n".join(
        [f"TABLE {output}", f"| {down} \\ {across} | L | M | H |", *lines, "END_TABLE"]
    )


FORMS = {
    "one input": rule_file(
        {"GP": APART}, {"F": THREE}, ["IF GP IS L THEN F IS H", "IF GP IS H THEN F IS L"], "0.5"
    ),
    "several outputs": rule_file(
        dict.fromkeys(["PD", "GP", "SR", "ST"], THREE),
        {"F": THREE, "CR": SINGLETONS, "PULL": THREE},
        [
            table("F", "PD", "GP", "HML", "HM-", "H--"),
            table("CR", "SR", "ST", "LLM", "LMH", "MHH"),
            "IF ST IS very H OR NOT (SR IS M) THEN PULL IS L WITH 0.5",
        ],
    ),
    "sugeno": rule_file(
        {"x": THREE, "y": THREE},
        {"z": "TERM flat := 0.2; TERM steep := FUNCTION 2 * x - y / 3;"},
        ["IF x IS L THEN z IS flat", "IF x IS NOT L AND y IS NOT H THEN z IS steep"],
    ),
    "729 rules": rule_file(
        dict.fromkeys("abcdef", THREE), {"F": THREE}, every_combination("abcdef")
    ),
}
