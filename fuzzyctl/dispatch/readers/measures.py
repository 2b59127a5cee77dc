"""Measures such as $/MW²h or Btu/kWh, which show what a column holds and how it is scaled."""

import dataclasses
import re
from dataclasses import dataclass

GJ_PER_MMBTU = 1.05505585262
GJ_PER_MWH = 3.6

# By kind, each spelling's size in $, MW, MWh, GJ, tonnes or minutes. Currencies are not converted.
_SIZES: dict[str, dict[str, float]] = {
    "money": {
        "[$€£¥₹₦]|us[$]|r[$]|usd|eur|euros?|gbp|rs|inr|cny|rmb|yuan|aud|cad|chf|dkk|nok|sek|pln"
        "|zar|brl|rp|idr|tk|bdt|pkr|ngn|naira|baht|dollars?|rupees?|r|mu": 1,
        "¢|c|ct|cents?|p|paise": 0.01,
        "k[$€£]|keur|kusd": 1e3,
        "m[$€£]|meur|musd": 1e6,
    },
    "power": {"w": 1e-6, "kwe?": 1e-3, "mw(?:el?)?|megawatts?": 1, "gw": 1e3},
    "energy": {"wh": 1e-6, "kwh(?:el?|r)?": 1e-3, "mwh(?:el?|r)?": 1, "gwh": 1e3},
    "heat": {
        # Power engineers write MBtu for a million Btu.
        "mm?btu|millionbtu": GJ_PER_MMBTU,
        "btu": GJ_PER_MMBTU / 1e6,
        "gj": 1,
        "mj": 1e-3,
        "kj": 1e-6,
        "gcal|mkcal": 4.1868,
        "kcal": 4.1868e-6,
        "mwh ?(?:th(?:ermal)?|t|fuel)": GJ_PER_MWH,
        "kwh ?th": GJ_PER_MWH / 1e3,
    },
    "mass": {
        "(?:metric ?)?(?:t|tons?|tonnes?)": 1,
        "kg": 1e-3,
        "g": 1e-6,
        "lbs?": 0.45359237e-3,
    },
    "time": {
        "s|secs?|seconds?": 1 / 60,
        "mins?|minutes?": 1,
        "h|hrs?|hours?": 60,
    },
    "share": {"%|pct|percent(?:age)?": 0.01},
    "pu": {r"p\.?u\.?|perunit": 1},
    "angle": {"rad|radians?": 1},
    "degrees": {"deg|degrees?|°": 1},
    "other": {"y|yrs?|years?|a|days?|starts?|mvar?|kvar?|m3|l|litres?|liters?|gal|mwy(?:ea)?r": 1},
}
_UNITS = [(kind, text, size) for kind, sizes in _SIZES.items() for text, size in sizes.items()]
# These come first, since "MWh th" starts as "MWh" does, and "p.u." as "p".
_UNITS.sort(key=lambda unit: unit[0] not in ("heat", "pu"))
_GAS = r"(?: ?(?:co2(?:eq?)?|nox|so2|sox))?"
_TOKEN = re.compile(
    r"(?P<per>/|per(?!cent|unit))|(?P<count>\d+ ?)?(?:"
    + "|".join(f"(?P<unit{index}>{text})" for index, (_, text, _) in enumerate(_UNITS))
    + rf"){_GAS}(?:(?<=[$€£¥₹%])|(?![a-z]))(?:\)? ?(?:\^|\*\*)?(?P<power>[23])(?!\d))?"
)
_FILLER = re.compile(
    r"(?:[\s()\[\]{}.,·*×-]|in\b|of (?:pmax|p ?nom|capacity|demand|load)\b|1(?=/)|el\b)*"
)


@dataclass(frozen=True)
class Measure:
    """What is measured, and what it is measured per. $/kWh has size 1, per_mw 1, per_size 0.001."""

    kind: str = ""  # a key of _SIZES; none for "per MWh"
    size: float = 1.0
    per_mw: int = 0  # the power of MW or MWh that it is divided by
    per: str = ""  # "heat", "mass" or "other", if it is divided by such a thing
    per_size: float = 1.0
    per_minutes: float | None = None

    @property
    def factor(self) -> float:
        """What turns a number into $, MW, GJ or tonnes, for MW and an hour."""
        return self.size / self.per_size * 60 / (self.per_minutes or 60)


def parse_measure(text: str) -> Measure | None:
    """None unless all of the lower-case `text` is a measure. "eur mwh" is read as EUR/MWh."""
    text = re.sub(r"\bper(?=[kmg]w)", "per ", text.replace("per unit", "perunit"))
    measure, is_below, position = None, False, _skip_filler(text, 0)
    while position < len(text):
        token = _TOKEN.match(text, position)
        if not token:
            return None
        position = _skip_filler(text, token.end())
        if token["per"]:
            is_below = True
            continue
        kind, _, size = next(unit for i, unit in enumerate(_UNITS) if token[f"unit{i}"])
        if token["power"] and kind not in ("power", "energy", "pu"):
            return None
        if token["count"] and kind == "time":  # otherwise a year, as in 2019$
            size *= int(token["count"]) or 1
        if measure is None and not is_below:
            measure = Measure(kind, size)
        elif measure and measure.kind in ("share", "pu") and kind == "power":
            continue  # "% of MW"
        else:
            measure = _divided(measure or Measure(), kind, size, int(token["power"] or 1))
    return measure


def _divided(measure: Measure, kind: str, size: float, power: int) -> Measure:
    if kind in ("power", "energy"):
        per_size = measure.per_size * size**power
        return dataclasses.replace(measure, per_mw=measure.per_mw + power, per_size=per_size)
    if kind == "time":
        return dataclasses.replace(measure, per_minutes=size)
    per = kind if kind in ("heat", "mass", "pu") else "other"
    return dataclasses.replace(measure, per=per, per_size=measure.per_size * size)


def _skip_filler(text: str, position: int) -> int:
    filler = _FILLER.match(text, position)
    return filler.end() if filler else position
