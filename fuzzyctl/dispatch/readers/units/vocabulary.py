"""What a single header of a unit table means, by its words and its measure."""

import re
from typing import NamedTuple

from fuzzyctl.dispatch.readers.headers import Header
from fuzzyctl.dispatch.readers.spellings import spelled_meaning
from fuzzyctl.dispatch.readers.units.layout import COSTS, RAMPS, SEVERAL, SINGLE

EMISSION_WORDS = r"\b(em|emis\w*|co2|nox|so2|sox|carbon|ghg|pollut\w*)\b"
# Costs and ramps of what a dispatch does not decide: starts and stops, investment, reserves.
OUTSIDE_DISPATCH = (
    r"start|shut|\b(su|sd|hot|cold|warm|fom|lcoe|voll)\b|capital|capex|invest|\binv\b|annu|build"
    r"|overnight|leveli[sz]|reserve|regulat|\breg\b|spin|curtail|shed"
)
_TERMS = ("constant", "linear", "quadratic")  # by the power of MW in a measure
_COST_WORDS = r"cost|price|bid|offer|tariff|\bvom\b|\bo m\b"
_NOT_A_RUNNING_COST = r"\b(up|down|total|average|avg|result)\b|ramp|penalt|subsid|revenue|profit"
_OPERATING = r"\bv ?om\b|\bo (and )?m\b|\bom\b|mainten|non ?fuel"
_FILLER = r"(c|costs?|coef\w*|term|factor|gen|generation|generator|unit)"
_WORDED_TERMS = {
    "quadratic": r"(fuel )?quad(ratic)?( fuel)?",
    "linear": r"lin(ear)?( fuel)?|(marginal|variable|production|operating|running|energy) cost"
    r"|(generation|gen|unit) cost|((bid|offer|energy) )?price|bid|offer",
    "constant": r"const(ant)?( fuel)?|fix(ed)?",
}
_RAMP_WORDS = (
    r"((ramp(ing)?|gradient|rates?|limits?|max(imum)?|up(ward)?|down(ward)?|dn|hourly|speed|p) ?)+"
)
_LIMIT_WORDS = (
    r"p|pg|power|output|gen|generation|generating|capacity|cap|limit|real|active|level|stable"
)
_RATING = (
    r"((net|gross|rated|nominal|nameplate|installed|existing|registered|unit|plant|generation) )+"
    r"(capacity|cap|power)|rating|nameplate"
)


class Guess(NamedTuple):
    meaning: str
    is_spelled: bool  # a known header, which wins over one that only fits a pattern


def guess(header: Header) -> Guess | None:
    """Letters and emissions are left to their families."""
    if header.has(EMISSION_WORDS) and header.measure.kind != "money":
        return None
    if spelled := _spelled(header):
        return Guess(spelled, is_spelled=True)
    meaning = _limit(header) or _ramp(header) or _heat(header) or _cost(header)
    return Guess(meaning, is_spelled=False) if meaning else None


def term_of(header: Header) -> str | None:
    """The term of a polynomial that a measure such as $/MW²h belongs to."""
    measure = header.measure
    if measure.per or measure.per_mw > 2 or measure.kind not in ("", "money", "heat", "mass"):
        return None
    return _TERMS[measure.per_mw] if measure.per_mw or measure.kind else None


def _spelled(header: Header) -> str | None:
    meaning, measure = spelled_meaning(header.word), header.measure
    if meaning not in (*SINGLE, *SEVERAL):
        return None
    if meaning in COSTS and (measure.kind == "mass" or measure.per not in ("", "pu")):
        return None
    if meaning in COSTS and (measure.per_mw or measure.per_minutes) and term_of(header) != meaning:
        # "c1" and "cost" say less than their measure; "fixed cost ($/MW)" is an investment.
        return term_of(header) if re.fullmatch(r"\w+\d|cost", header.word) else None
    if meaning in ("name", "fuel", "status", "outage") and measure.kind:
        return None
    if meaning in ("pmin", *RAMPS) and measure.kind == "share":
        return f"{meaning}_pu"
    return meaning


def _limit(header: Header) -> str | None:
    if header.measure.kind not in ("", "power") or header.measure.per_mw:
        return None
    words = " ".join(header.words)
    for meaning, extreme in (("pmin", "min(imum)?|lower"), ("pmax", "max(imum)?|upper")):
        if re.fullmatch(rf"(({_LIMIT_WORDS}) )*({extreme})( ({_LIMIT_WORDS}))*", words):
            return meaning
    return "pmax" if re.fullmatch(_RATING, words) else None


def _ramp(header: Header) -> str | None:
    measure, words = header.measure, " ".join(header.words)
    is_rate = measure.kind in ("power", "share") and measure.per_minutes and not measure.per_mw
    is_named = header.has("ramp|gradient") and re.fullmatch(_RAMP_WORDS, words)
    is_shown = is_rate and (measure.per_minutes != 60 or header.has(r"ramp|\b(up|down|rate)\b"))
    if not (is_named or is_shown) or header.has(OUTSIDE_DISPATCH) or measure.kind == "money":
        return None
    up, down = header.has(r"up|increas|rais"), header.has(r"down|dn\b|decreas|lower")
    meaning = "ramp" if up == down else "ramp_up" if up else "ramp_down"
    return f"{meaning}_pu" if measure.kind == "share" else meaning


def _heat(header: Header) -> str | None:
    measure = header.measure
    if header.has(OUTSIDE_DISPATCH) or header.has(EMISSION_WORDS):
        return None
    if measure.kind in ("money", "") and measure.per in ("heat", "mass"):
        return "fuel_price"
    if (measure.kind == "heat" and measure.per_mw == 1) or header.word == "hr":
        return "heat_rate"
    if measure.kind == "heat" and not measure.per_mw and header.has(r"no ?load|base"):
        return "constant"
    is_efficiency = re.fullmatch(r"(thermal|net|electrical)?eff(iciency)?", header.word)
    return "efficiency" if is_efficiency else None


def _cost(header: Header) -> str | None:
    measure, term = header.measure, term_of(header)
    if header.has(OUTSIDE_DISPATCH) or header.has(_NOT_A_RUNNING_COST) or measure.per:
        return None
    if header.has(EMISSION_WORDS):
        return None
    for meaning, words in _WORDED_TERMS.items():
        is_worded = re.fullmatch(f"({_FILLER} )*({words})( {_FILLER})*", " ".join(header.words))
        if is_worded and term in (None, meaning) and measure.kind in ("", "money"):
            return meaning
    if header.has(r"no ?load") and header.has("cost") and term in (None, "constant"):
        return "constant"
    if not (measure.kind == "money" or (not measure.kind and header.has(_COST_WORDS))):
        return None
    if term == "constant":
        return term if measure.per_minutes or header.has(r"const|\b0$") else None
    if header.has(r"fix"):
        return None
    if term == "linear" and header.has(_OPERATING):
        return "vom"
    return "fuel_price" if term == "linear" and header.has("fuel") else term
