"""Which unit a label in another table means."""

import re
from collections.abc import Sequence

from fuzzyctl.dispatch.model.system import Unit
from fuzzyctl.dispatch.readers.columns import plain_name, same_letters
from fuzzyctl.dispatch.readers.headers import parse_header
from fuzzyctl.tables.numbers import is_number

_NUMBERED = re.compile(r"(?:p|pg|g|u|gen|unit|generator)?0*(\d{1,5})")
_MEASURE = re.compile(r" ?[(\[](?:[kmg]wh?|p\.?u\.?|%)[)\]]$|[ _](?:[kmg]wh?|pu)$")


class UnitNames:
    """Finds a unit by its name, in any letter case, or as papers do: P3 is unit 3."""

    def __init__(self, units: Sequence[Unit], by_position: bool = True) -> None:
        self.exact = {unit.name: index for index, unit in enumerate(units)}
        self.folded = {same_letters(name): index for name, index in self.exact.items()}
        # Where names hold numbers, those count and not the position.
        numbers = [_number_in(name) for name in self.exact]
        if by_position and not any(numbers):
            numbers = list(range(1, len(numbers) + 1))
        unique = len(set(numbers)) == len(numbers)
        self.numbered = {n: i for i, n in enumerate(numbers) if unique and n is not None}

    def index(self, text: str) -> int | None:
        name = plain_name(text)
        if name in self.exact:
            return self.exact[name]
        for each in (same_letters(name), _MEASURE.sub("", same_letters(name))):
            if each in self.folded:
                return self.folded[each]
        return self.numbered.get(_number_in(name) or -1)


def _number_in(name: str) -> int | None:
    match = (
        None
        if is_number(name) and not name.isdigit()
        else _NUMBERED.fullmatch(parse_header(name).word)
    )
    return int(match[1]) if match else None
