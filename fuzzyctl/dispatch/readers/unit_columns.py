"""Which column of a unit table holds what. Letters mean different things in different papers."""

import re
from dataclasses import dataclass

from fuzzyctl.dispatch.readers.columns import LETTERS, Choices, parse_header, rivals
from fuzzyctl.errors import InputError
from fuzzyctl.tables.grid import Row, quoted
from fuzzyctl.tables.numbers import is_number, states_factor
from fuzzyctl.tables.records import Records

COSTS = ("quadratic", "linear", "constant")
RIPPLE = ("amplitude", "frequency")
RAMPS = ("ramp_up", "ramp_down", "ramp")
NUMBERS = ("pmin", "pmax", *COSTS, *RIPPLE, "p0", *RAMPS)

_LETTER = re.compile(r"(?:cost|coeff?|coefficient|valve)?([a-f])[ij]?(?:cost|coeff?)?")
_SCALED_LETTER = re.compile(r"[a-f]_?[i\d]? ?[x×*·]", re.IGNORECASE)
_GREEK = {"alpha": "a", "beta": "b", "gamma": "c", "α": "a", "β": "b", "γ": "c"}
_NUMBERED_ZONE = re.compile(r"(?:poz|(?:prohibited)?zone)\d*")
_TWO_NUMBERS = re.compile(r"\d[^\d.]+\d")
_OTHER_MEASURE = re.compile(r"[kg]w|^pu|%|btu|gj|kcal|deg|[km][$€£]|^(h|hrs?|hours)$|w/s(ec)?$")


@dataclass(frozen=True)
class Layout:
    columns: dict[str, int]  # by meaning
    zones: tuple[int, ...]


def is_unit_header(row: Row, choices: Choices) -> bool:
    """Not "pmax, 680, 360", which is a row of a table whose headers run down its side."""
    words = sum(not is_number(row[column]) for column in row.filled())
    return "pmax" in choices.meanings_in(row) and words > 1


def find_layout(records: Records, choices: Choices) -> Layout:
    choices.check_used(records, (*NUMBERS, "zones", "fuel"))
    columns = choices.assign(records, ("name", "fuel", *NUMBERS))
    letters = _letters(records, choices)
    _assign_letters(records, columns, letters)
    _check_measures(records, columns, choices)
    _check_ripple(records, columns, letters)
    _check_costs(records, columns, letters, choices)
    zones = [i for i in range(len(records.headers)) if _holds_zones(records, i, choices)]
    return Layout(columns, tuple(zones))


def _letters(records: Records, choices: Choices) -> dict[str, int]:
    """The columns headed by a letter that the user has not explained."""
    latin: dict[str, int] = {}
    greek: dict[str, int] = {}
    for column, header in enumerate(records.headers):
        word = parse_header(header).word
        if choices.given(header):
            continue
        if match := _LETTER.fullmatch(word):
            if match[1] in latin:
                raise rivals(records, [latin[match[1]], column], match[1])
            latin[match[1]] = column
        elif word.removesuffix("i") in _GREEK:
            greek[_GREEK[word.removesuffix("i")]] = column
    # Beside other costs, Greek letters are emission coefficients.
    has_costs = set("abc") & set(latin) or "linear" in map(choices.meaning, records.headers)
    return latin if has_costs else greek | latin


def _assign_letters(records: Records, columns: dict[str, int], letters: dict[str, int]) -> None:
    words = {meaning: parse_header(records.headers[i]).word for meaning, i in columns.items()}
    if words.get("linear") == "cost" and "b" in letters:  # a result, beside its coefficients
        del columns["linear"]
    stated = {k: _term_of(records.headers[i]) for k, i in letters.items() if k in "abc"}
    constant_first = (
        stated.get("a") == "constant"
        or stated.get("c") == "quadratic"
        or words.get("constant") in ("a", "alpha")
        or words.get("quadratic") in ("c", "gamma")
    )
    meanings = LETTERS | ({"a": "constant", "c": "quadratic"} if constant_first else {})
    if words.get("amplitude") == "d":
        meanings = meanings | {"e": "frequency"}
    for letter, column in letters.items():
        meaning = stated.get(letter) or meanings.get(letter)
        if meaning in columns and meaning in COSTS:
            raise rivals(records, [columns[meaning], column], meaning)
        if meaning:
            columns.setdefault(meaning, column)


def _term_of(header: str) -> str | None:
    """The term of the cost that a measure such as $/MW²h belongs to."""
    measure = parse_header(header).measure
    if re.search(r"mwh?2", measure):
        return "quadratic"
    if "mw" in measure:
        return "linear"
    return "constant" if re.fullmatch(r"([$€£]|usd|eur|rs)(/h(r|our)?)?", measure) else None


def _check_measures(records: Records, columns: dict[str, int], choices: Choices) -> None:
    meanings = {column: meaning for meaning, column in columns.items() if meaning in NUMBERS}
    for column, header in enumerate(records.headers):
        meaning = meanings.get(column)
        if states_factor(header) and (meaning or _SCALED_LETTER.match(header)):
            cause = "is scaled by a power of ten; multiply it out"
        elif meaning and _OTHER_MEASURE.search(parse_header(header).measure):
            cause = "is not in MW, money an hour or radians; convert it"
        else:
            continue
        if not choices.given(header):
            flag = f'--columns "{header}={meaning or "MEANING"}"'
            advice = f"or give {flag} to take its numbers as they are"
            raise _refusal(records, f"column {quoted(header)} {cause}, {advice}")


def _check_ripple(records: Records, columns: dict[str, int], letters: dict[str, int]) -> None:
    if "d" in letters and columns.get("amplitude") in (None, letters.get("e")):
        d = records.headers[letters["d"]]
        if "e" not in letters:
            cause = f"column {quoted(d)} may be a cubic term, which is not supported"
            raise _refusal(records, f'{cause}; leave it out with --columns "{d}=ignore"')
        e = records.headers[letters["e"]]
        raise _refusal(
            records,
            f"columns {quoted(d)} and {quoted(e)} could be the valve-point pair; if they are, give "
            f'--columns "{d}=amplitude,{e}=frequency", and if not, --columns "{d}=ignore"',
        )
    present = [meaning for meaning in RIPPLE if meaning in columns]
    if len(present) == 1:
        header = records.headers[columns[present[0]]]
        (missing,) = set(RIPPLE) - set(present)
        raise _refusal(
            records,
            f"column {quoted(header)} is the valve-point {present[0]}, but none is the {missing}; "
            f'name it with --columns HEADER={missing}, or give --columns "{header}=ignore"',
        )
    if present and "e" in letters and "f" in letters:
        pairs = [_sizes(records, row, columns, RIPPLE) for row in _voters(records)]
        if _most([e < 1 and f > 30 for e, f in pairs if e and f]):
            e, f = (records.headers[letters[letter]] for letter in "ef")
            raise _refusal(
                records,
                f"column {quoted(e)} looks like the valve-point frequency; if it is, give "
                f'--columns "{e}=frequency,{f}=amplitude", and if not, '
                f'--columns "{e}=amplitude"',
            )


def _check_costs(
    records: Records, columns: dict[str, int], letters: dict[str, int], choices: Choices
) -> None:
    if not any(meaning in columns for meaning in COSTS):
        cause = "has no cost column (a, b or c)"
        raise _refusal(records, f"{cause}; name one with --columns HEADER=linear")
    for header in records.headers:
        if parse_header(header).word in ("c3", "a3") and not choices.given(header):
            raise _refusal(
                records,
                f"column {quoted(header)} is a cubic term, which is not supported, or the terms "
                "are counted from 1; give each with --columns HEADER=quadratic, linear, constant "
                "or ignore",
            )
    if "a" not in letters or columns.get("quadratic") != letters["a"]:
        return
    a = records.headers[letters["a"]]
    if _term_of(a) or ("constant" in columns and columns["constant"] != letters.get("c")):
        return
    rows = [_sizes(records, row, columns, (*COSTS, "pmax")) for row in _voters(records)]
    if _most([_looks_constant_first(*row) for row in rows if row[0] or row[2]]):
        swap = f",{records.headers[letters['c']]}=quadratic" if "c" in letters else ""
        raise _refusal(
            records,
            f"column {quoted(a)} looks like the constant term, not the quadratic one; if it is, "
            f'give --columns "{a}=constant{swap}", and if not, --columns "{a}=quadratic"',
        )


def _looks_constant_first(a: float, b: float, c: float, pmax: float) -> bool:
    """Real quadratic terms are far below 1, and real constants are 0 or above it."""
    return (0 < c < 1 and (a == 0 or a > c)) or (a >= 1 and a > c and a * pmax > 5 * b)


def _sizes(
    records: Records, row: Row, columns: dict[str, int], meanings: tuple[str, ...]
) -> list[float]:
    """Absolute values, with 0 for what cannot be read: that is refused later, by row."""
    sizes = []
    for meaning in meanings:
        try:
            sizes.append(abs(records.number(row, columns[meaning])))
        except (InputError, KeyError):
            sizes.append(0.0)
    return sizes


def _voters(records: Records) -> tuple[Row, ...]:
    """Enough rows, from all over the table, to tell what a column holds."""
    return records.rows[:: 1 + len(records.rows) // 500]


def _most(votes: list[bool]) -> bool:
    return any(votes) and 2 * sum(votes) >= len(votes)


def _holds_zones(records: Records, column: int, choices: Choices) -> bool:
    header = records.headers[column]
    if meaning := choices.meaning(header):
        return meaning == "zones"
    # "Zone" heads a region as often as a prohibited range.
    return bool(_NUMBERED_ZONE.fullmatch(parse_header(header).word)) and any(
        _TWO_NUMBERS.search(row[column]) for row in records.rows
    )


def _refusal(records: Records, cause: str) -> InputError:
    return InputError(f"{records.grid.name}: {cause}")
