"""A rule whose parts have all occurred before is not parsed at first. Nothing may show that."""

import gc
import random

import pytest

from fuzzyctl.language.analysis.lint import diagnose
from fuzzyctl.language.diagnostics import Source
from fuzzyctl.language.formats.converting import convert
from fuzzyctl.language.formats.fcl.formatter import format_text
from fuzzyctl.language.formats.reading import read
from fuzzyctl.language.formats.registry import format_named
from fuzzyctl.language.syntax import parser, tree
from fuzzyctl.language.syntax.outlines import Deferrer
from tests.language.samples import block

ODD_RULES = [
    "RULE 1 : IF a IS hi AND b IS lo OR c IS hi THEN y IS big;",
    "RULE 1 : IF a IS hi THEN y IS big WITH 1.5;",
    "RULE 1 : IF A IS hi AND b IS lo THEN y IS big;",
    "RULE 1 : IF a IS hi AND b IS lo\n AND c IS hi THEN y IS NOT big;",
    "RULE 1 : IF a IS hi THEN y IS NOT big;",
    "RULE 1 : IF a IS range AND a IS very AND a IS NOT AND a IS 1 THEN y IS big;",
    "RULE 1 : IF a IS any OR a IS NOT very THEN y IS big\n WITH 0.5;",
    "/*\nRULE 1 : IF a IS hi THEN y IS small;\n*/",
    "TABLE y\n| a \\ b | hi |\n| lo | big |\nEND_TABLE",
    "END_RULEBLOCK RULEBLOCK AND : PROD; OR : MAX;",
]
MISTAKES = [
    "RULE 1 : IF a IS hih THEN y IS big;",
    "RULE 1 : IF a IS hi THEN b IS lo;",
    "RULE 1 : IF a IS hi+ THEN y IS big;",
    "RULE 1 : IF a IS hi AND",
    "TABLE y\n| a \\ b | hi |",
]


def large_file(draw, odd=()):
    def clause(name):
        text = f"{name} {draw.choice(['IS', 'is', 'IS NOT'])} {draw.choice(['hi', 'lo'])}"
        return draw.choice([text, text, f"({text})"])

    def rule(label):
        names = draw.sample("abc", draw.randint(1, 3))
        condition = draw.choice([" AND ", " or "]).join(map(clause, names))
        end = draw.choice(["", " WITH 0.25"]) + draw.choice([";", ";", "", "; // why"])
        return f"  RULE {label} : IF {condition} THEN y IS {draw.choice(['big', 'small'])}{end}"

    rules = [rule(label) for label in range(260)]
    for text in odd:
        rules.insert(draw.randrange(len(rules)), text)
    terms = "TERM range := 0; TERM very := 1; TERM NOT := 2; TERM 1 := 3;" if odd else ""
    return block("\n".join(rules), "TERM small := (0, 1) (9, 0); TERM big := (0, 0) (9, 1);", terms)


def all_about(text):
    reading = read(Source("test", text))
    (function,) = reading.functions
    rules = [s for s in function.block.walk() if isinstance(s, tree.RuleStatement)]
    deferred = sum(isinstance(rule, tree.DeferredRule) for rule in rules)
    spans = [rule.span for rule in function.controller.rules]
    facts = [function.controller, spans, diagnose(reading), function.names.mentions]
    facts.append([(r.span, r.label, r.condition, r.conclusions, r.tokens) for r in rules])
    return deferred, facts


def same_without_deferring(monkeypatch, describe):
    quickly = describe()
    monkeypatch.setattr(parser, "_MOST_LINES_PARSED_AT_ONCE", 10**9)
    monkeypatch.setattr(Deferrer, "remember", lambda *_: None)
    return quickly, describe()


@pytest.mark.parametrize("odd", [ODD_RULES * 2, MISTAKES * 2], ids=["odd rules", "mistakes"])
@pytest.mark.parametrize("seed", range(3))
def test_fcl_reads_as_if_every_rule_were_parsed(monkeypatch, odd, seed):
    text = large_file(random.Random(seed), odd)
    (deferred, facts), slowly = same_without_deferring(monkeypatch, lambda: all_about(text))
    assert deferred > 100
    assert slowly == (0, facts)


@pytest.mark.parametrize("suffix", [".fis", ".fll"])
def test_other_formats_read_as_if_every_rule_were_parsed(monkeypatch, suffix):
    text = convert(Source("test", large_file(random.Random(1))), to=format_named(suffix)).text
    (deferred, facts), slowly = same_without_deferring(monkeypatch, lambda: all_about(text))
    assert deferred > 100
    assert slowly == (0, facts)


def test_fmt_lays_out_every_rule(monkeypatch):
    text = large_file(random.Random(1), ODD_RULES)
    quickly, slowly = same_without_deferring(monkeypatch, lambda: format_text(text))
    assert quickly == slowly


def test_reading_leaves_the_garbage_collector_on():
    read(Source("test", "no rule file"))
    assert gc.isenabled()
