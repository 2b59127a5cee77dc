"""Rule files for the tests, and short ways to make more."""

from fuzzyctl.bundled import RULES
from fuzzyctl.language.analysis.lint import diagnose
from fuzzyctl.language.diagnostics import Source
from fuzzyctl.language.formats.reading import read
from fuzzyctl.language.loading import rules_from_text

PAPER = RULES.path("paper").read_text(encoding="utf-8")

FAN = """\
// Sets a fan from the air in a greenhouse.
FUNCTION_BLOCK greenhouse

VAR_INPUT
    heat : REAL;
    damp : REAL;
END_VAR

VAR_OUTPUT
    fan : REAL;
END_VAR

FUZZIFY heat
    RANGE := (0 .. 40);
    TERM cold := (10, 1) (20, 0);
    TERM mild := (10, 0) (20, 1) (30, 0);
    TERM warm := (20, 0) (30, 1);
END_FUZZIFY

FUZZIFY damp
    TERM dry := (0, 1) (100, 0);
    TERM wet := (0, 0) (100, 1);
END_FUZZIFY

DEFUZZIFY fan
    TERM slow := (0, 0) (2, 1) (6, 0);
    TERM fast := (4, 0) (8, 1) (10, 0);
    METHOD : COG;
    DEFAULT := 0;
END_DEFUZZIFY

RULEBLOCK airing
    AND : MIN;
    ACCU : MAX;
    RULE 1 : IF heat IS cold THEN fan IS slow;
    RULE 2 : IF heat IS mild AND damp IS dry THEN fan IS slow WITH 0.5;
    RULE 3 : IF heat IS warm OR (heat IS mild AND damp IS wet) THEN fan IS fast;
END_RULEBLOCK

END_FUNCTION_BLOCK
"""

# Every liberty that the reader allows, at once.
UNTIDY = """\
# größe (* not a comment's start *)
function_block   // unnamed
var_input größe, 2nd-stage : real; (* RANGE(-5 .. 5) *) range : int end_var
Var_Output y : Real z : REAL END_VAR
FUZZIFY größe TERM very := TRIAN -4 0 4 TERM 1 := (.5,0),(+2.,1) TERM 温度 := Gaussian 1 2e0
END_FUZZIFY
fuzzify 2nd-stage
  term or:=(-5,1) /* inside */ (5,0)
  term 18-25 := (0,0)  // broken
     (0,1)(3,1)(3,0)
end_fuzzify;
FUZZIFY range RANGE(0,3) TERM max := 2; END_FUZZIFY
DEFUZZIFY y TERM a := FUNCTION -größe^2+2nd-stage*2-sin(range)/ (1+1e+1); TERM b := 4
  ACCUM:max method:cogf default:=nan|nc
END_DEFUZZIFY
DEFUZZIFY z TERM up := Ramp 0 1 0.5 END_DEFUZZIFY
RULEBLOCK and:prod
rule first: if größe is very very or not(2nd-stage is or) then (y is a), z is up with .5
rule first: if größe is not 1
   /* two
      lines */
   and range is max then y is b and z is somewhat up
TABLE y
größe\\2nd-stage|**or**|18-25 // heads
:--|:-:|--:
温度|a|dc
not very|-|b
end_table END_RULEBLOCK END_FUNCTION_BLOCK"""

FIS = """\
% A boiler's valve.
[System]
Name='boiler'
Type='mamdani'
Version=2.0
NumInputs=2
NumOutputs=1
NumRules=3
AndMethod='prod'
OrMethod='probor'
ImpMethod='min'
AggMethod='max'
DefuzzMethod='centroid'

[Input1]
Name='water level'
Range=[0 10]
NumMFs=2
MF1='low':'trapmf',[-1 0 2 6]
MF2='high':'gaussmf',[2 10]

[Input2]
Name='flow'
Range=[-1 1]
NumMFs=1
MF1='rising':'smf',[-1 1]

[Output1]
Name='valve'
Range=[0 8]
NumMFs=2
MF1='shut':'trimf',[0 1 4]
MF2='open':'gbellmf',[1.5 2 6]

[Rules]
1 -1, 2 (1) : 1
2 1, 1 (0.5) : 2
0 1, 1 (0.25) : 1
"""


def block(
    rules="RULE 1 : IF a IS hi THEN y IS big; RULE 2 : IF b IS hi THEN y IS small;",
    output="TERM small := 0; TERM big := 10; METHOD : COGS;",
    a="",
):
    """Three inputs from 0 to 1, each with `hi` (its value) and `lo` (1 minus it), and an output."""
    terms = "TERM lo := (0, 1) (1, 0); TERM hi := (0, 0) (1, 1);"
    return f"""FUNCTION_BLOCK
VAR_INPUT a : REAL; b : REAL; c : REAL; END_VAR VAR_OUTPUT y : REAL; END_VAR
FUZZIFY a {terms} {a} END_FUZZIFY
FUZZIFY b {terms} END_FUZZIFY FUZZIFY c {terms} END_FUZZIFY
DEFUZZIFY y {output} END_DEFUZZIFY
RULEBLOCK
{rules}
END_RULEBLOCK
END_FUNCTION_BLOCK
"""


def load(text, dialect=None):
    return rules_from_text(text, "test", dialect)


def y(text, a=0.0, b=0.0, c=0.0, dialect=None):
    return load(text, dialect).evaluate(a=a, b=b, c=c)["y"]


def edited(text, *replacements):
    for old, new in zip(replacements[::2], replacements[1::2], strict=True):
        assert old in text
        text = text.replace(old, new, 1)
    return text


def found(text, severity=None, code=None, dialect=None):
    diagnostics = diagnose(read(Source("test", text), dialect))
    return [d for d in diagnostics if severity in (None, d.severity) and code in (None, d.code)]


def marked(text, diagnostic):
    return text[slice(*diagnostic.span)]


def fixed(text, diagnostic):
    fix = diagnostic.fixes[0]
    return text[: fix.span[0]] + fix.text + text[fix.span[1] :]
