"""A system restated so that its units' cost curves are the whole objective.

The solver and the lower bound work on such systems, so neither knows of steps or of emission
prices. `verify` works on the system as it was given, and so checks the restatement too.
"""

from dataclasses import replace

from fuzzyctl.dispatch.model.system import Emission, Fuel, System, Unit


def restated(system: System, fuel: float = 1.0, emission: float | None = None) -> System:
    """The same schedules, costing `fuel` × their fuel cost plus `emission` × their emission.

    `emission` is the system's own price by default. The result counts each period as one hour,
    with costs, emissions and ramps scaled to match.
    """
    price = system.emission_price if emission is None else emission
    if (fuel, price, system.emission_price, system.step) == (1, 0, 0, 60):
        return system
    units = tuple(_unit(unit, system.period_hours, fuel, price) for unit in system.units)
    return replace(system, units=units, step=60.0, emission_price=0.0)


def emission_only(system: System) -> System:
    """The system whose least cost is the least emission."""
    return replace(restated(system, fuel=0.0, emission=1.0), emission_cap=None)


def _unit(unit: Unit, hours: float, weight: float, price: float) -> Unit:
    given = unit.emission or Emission()
    curve = Emission(
        hours * given.a, hours * given.b, hours * given.c, hours * given.eta, given.delta
    )
    return replace(
        unit,
        fuels=tuple(_fuel(fuel, hours * weight, curve, price) for fuel in unit.fuels),
        ramp_up=hours * unit.ramp_up,
        ramp_down=hours * unit.ramp_down,
        emission=curve if unit.emission else None,
        reserve_max=unit.most_reserve,
    )


def _fuel(fuel: Fuel, weight: float, emission: Emission, price: float) -> Fuel:
    """A fuel's own exponential comes from an earlier restatement, so it has the same delta."""
    eta = weight * fuel.eta + price * emission.eta
    return replace(
        fuel,
        a=weight * fuel.a + price * emission.a,
        b=weight * fuel.b + price * emission.b,
        c=weight * fuel.c + price * emission.c,
        e=weight * fuel.e,
        eta=eta,
        delta=emission.delta if eta else 0.0,
    )
