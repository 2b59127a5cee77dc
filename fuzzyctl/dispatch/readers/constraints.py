"""Adds availability, reserve and limits on emission to a system that has units and a demand."""

import dataclasses
from collections.abc import Collection, Iterable
from typing import Any

from fuzzyctl.dispatch.model.system import ShareOfDemand, System
from fuzzyctl.dispatch.readers.columns import Choices
from fuzzyctl.dispatch.readers.options import SystemOptions
from fuzzyctl.dispatch.readers.series.arguments import (
    at_least_zero,
    read_reserve_argument,
)
from fuzzyctl.dispatch.readers.series.available import read_available
from fuzzyctl.dispatch.readers.sources import available_grids
from fuzzyctl.dispatch.readers.units.emission_curve import EmissionNote
from fuzzyctl.errors import InputError
from fuzzyctl.tables.grid import Style


class TopicNote(str):
    """A note on how one option was read, which goes when that option is replaced."""

    topic: str


def with_notes(system: System, topic: str, notes: Iterable[str], **fields: Any) -> System:
    """A copy with these fields, whose notes on the topic are these."""
    new = [TopicNote(note) for note in notes]
    for note in new:
        note.topic = topic
    kept = (note for note in system.notes if getattr(note, "topic", None) != topic)
    return dataclasses.replace(system, notes=(*kept, *new), **fields)


def with_constraints(
    system: System,
    options: SystemOptions,
    style: Style,
    choices: Choices,
    names: Collection[str] = (),
) -> System:
    """`names` are those of all the table's units, also of those out of service."""
    if (table := options.get("available")) is not None:
        left_out = set(names) - {unit.name for unit in system.units}
        grids = available_grids(table, system, style)
        available, notes = read_available(grids, system, choices, left_out)
        system = with_notes(system, "available", notes, available=available)
    if (needed := options.get("reserve")) is not None:
        reserve, notes = read_reserve_argument(needed, system, style, choices)
        system = with_notes(system, "reserve", notes, reserve=reserve)
    if (cap := options.get("emission_cap")) is not None:
        check_emits(system, "a cap on emission")
        system = dataclasses.replace(system, emission_cap=at_least_zero(cap, "emission_cap"))
    if (price := options.get("emission_price")) is not None:
        system = dataclasses.replace(system, emission_price=at_least_zero(price, "emission_price"))
        if price:
            check_emits(system, "a price on emission")
    return system


def check_emits(system: System, purpose: str) -> None:
    if system.emits:
        return
    doubts = [note for note in system.notes if isinstance(note, EmissionNote)]
    advice = "add the columns em_a, em_b and em_c, or a rate such as CO2 (t/MWh)"
    cause = f"{system.name}: {purpose} needs units that emit"
    raise InputError(f"{cause}\n{doubts[0]}" if doubts else f"{cause}; {advice}")


def carried_over(old: System, new: System, options: SystemOptions) -> System:
    """Fit to a new demand the reserve and the availability that `options` does not replace."""
    are_same = len(old.demand) == len(new.demand) and old.step == new.step
    are_same = are_same and (old.hours == new.hours or not (old.hours and new.hours))
    stale = ["available"] * bool(old.available and options.get("available") is None)
    if old.reserve is not None and options.get("reserve") is None:
        if isinstance(old.reserve, ShareOfDemand):
            new = dataclasses.replace(
                new, reserve=ShareOfDemand.of(new.demand, old.reserve.percent)
            )
        elif len(set(old.reserve)) == 1:
            new = dataclasses.replace(new, reserve=old.reserve[:1] * len(new.demand))
        else:
            stale.append("reserve")
    if stale and not are_same:
        cause = f"has other periods than those that {stale[0]} was given for"
        raise InputError(f"{old.name}: the new demand {cause}; give {stale[0]} again")
    return new
