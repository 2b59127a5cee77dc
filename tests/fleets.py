"""Seeded test systems of every kind of unit. Each is feasible, being built around a schedule."""

import dataclasses

import numpy as np

from fuzzyctl.dispatch.model.system import Emission, Fuel, Losses, System, Unit

UNIT_KINDS = ("smooth", "strong ripple", "faint ripple", "zones", "ramps", "fuels", "piecewise")
KINDS = (*UNIT_KINDS, "losses", "mixed")
FEATURES = ("step", "available", "reserve", "cap", "price")


def generate(kind, units, seed, load=0.6, hours=1):
    """A system whose demand is about `load` (0 to 1) of the way from least to most output."""
    return generate_with_schedule(kind, units, seed, load, hours)[0]


def generate_with_schedule(kind, units, seed, load=0.6, hours=1):
    """The same system, and a feasible (not a cheap) schedule for it."""
    rng = np.random.default_rng([seed, KINDS.index(kind), units])
    fleet = [_unit(rng, f"G{number + 1}", kind, hours) for number in range(units)]
    losses = _losses(rng, fleet) if kind in ("losses", "mixed") else None
    swing = min(load, 1 - load) * 0.7 * np.sin(2 * np.pi * np.arange(hours) / 24)
    schedule = np.array([_follow(rng, unit, load + swing) for unit in fleet]).T
    demand = schedule.sum(axis=1) - (losses.at(schedule) if losses else 0)
    name = f"{kind} {units} (seed {seed})"
    return System(name, tuple(fleet), tuple(demand.tolist()), losses), schedule


def generate_limited(kind, units, seed, hours=1, features=FEATURES):
    """A system with any of `FEATURES`, and a schedule that just keeps its reserve and its cap.

    Cheap units emit most, so that a cap usually binds.
    """
    system, schedule = generate_with_schedule(kind, units, seed, hours=hours)
    rng = np.random.default_rng([seed, units, hours])
    step = float(rng.choice([5, 15, 30])) if "step" in features else 60.0
    fleet = [_with_emission_and_reserve(rng, unit, step) for unit in system.units]
    ceilings, available = np.array([[unit.pmax for unit in fleet]] * hours), {}
    if "available" in features:
        for k in rng.choice(units, (units + 2) // 3, replace=False):
            ceilings[:, k] = np.minimum(schedule[:, k] + rng.uniform(0, 60, hours), fleet[k].pmax)
            available[fleet[k].name] = tuple(ceilings[:, k].tolist())
    most = [u.ramp_up if u.reserve_max is None else u.reserve_max for u in fleet]
    held = np.minimum(ceilings - schedule, most).sum(axis=1)
    emitted = step / 60 * sum(map(emission, fleet, schedule.T)).sum()
    limited = dataclasses.replace(
        system,
        units=tuple(fleet),
        step=step,
        available=available,
        reserve=tuple((held * rng.uniform(0.9, 1)).tolist()) if "reserve" in features else None,
        emission_cap=float(emitted * rng.uniform(1, 1.01)) if "cap" in features else None,
        emission_price=rng.uniform(0.1, 1) if "price" in features else 0.0,
    )
    return limited, schedule


def emission(unit, mw):
    curve = unit.emission or Emission()
    return curve.a * mw**2 + curve.b * mw + curve.c + curve.eta * np.exp(curve.delta * mw)


def _with_emission_and_reserve(rng, unit, step):
    rate = 0.15 * (13 - unit.fuels[0].b) + rng.uniform(0.1, 0.3)
    curve = Emission(
        rng.uniform(0.1, 0.5) / unit.pmax, rate, 10, rng.uniform(0.2, 1), 3 / unit.pmax
    )
    return dataclasses.replace(
        unit,
        emission=curve,
        reserve_max=round(rng.uniform(0.1, 0.4) * unit.pmax) if rng.random() < 0.85 else None,
        ramp_up=unit.ramp_up * 60 / step,
        ramp_down=unit.ramp_down * 60 / step,
    )


def _unit(rng, name, kind, hours):
    if kind == "mixed":
        curve = rng.choice(["smooth", "strong ripple", "faint ripple", "fuels", "piecewise"])
    elif kind in ("zones", "ramps", "losses"):
        curve = rng.choice(["smooth", "smooth", "strong ripple"])
    else:
        curve = kind
    pmin = float(rng.integers(10, 150))
    span = float(rng.integers(60, 400))
    unit = Unit(name, _fuels(rng, curve, pmin, pmin + span))
    if kind == "zones" or (kind == "mixed" and rng.random() < 0.3):
        starts = pmin + span * np.array([0.2, 0.6]) + rng.uniform(0, 0.15 * span, 2)
        zones = [
            (round(s, 1), round(s + rng.uniform(0.04, 0.15) * span, 1)) for s in starts.tolist()
        ]
        unit = dataclasses.replace(unit, zones=tuple(zones[: rng.integers(1, 3)]))
    has_p0 = kind == "ramps" or (kind == "mixed" and rng.random() < 0.4)
    if has_p0 or hours > 1:
        up, down = (span * rng.uniform(0.16, 0.4, 2)).round(1).tolist()
        p0 = round(pmin + span * rng.random(), 1) if has_p0 else None
        unit = dataclasses.replace(unit, p0=p0, ramp_up=up, ramp_down=down)
    return unit


def _fuels(rng, curve, pmin, pmax):
    a, b, c = rng.uniform(0.0005, 0.008), rng.uniform(7, 12), rng.uniform(100, 600)
    shares = (np.arange(1, 3) + rng.uniform(-0.3, 0.3, 2)) / 3
    ends = [pmin, *(pmin + (pmax - pmin) * shares).round().tolist(), pmax]
    fuels = []
    if curve == "piecewise":
        slopes = b + rng.uniform(-1, 3, 3)
        cost = c + b * pmin
        for index, slope in enumerate((np.sort(slopes) if rng.random() < 0.7 else slopes).tolist()):
            low, high = ends[index : index + 2]
            fuels.append(Fuel(low, high, b=slope, c=cost - slope * low))
            cost += slope * (high - low)
    elif curve == "fuels":
        for index in range(3):
            scaled = (np.array([a, b, c]) * rng.uniform(0.93, 1.07, 3)).tolist()
            e, f = rng.choice([0.0, rng.uniform(1, 40)]).item(), rng.uniform(0.04, 0.3)
            fuels.append(Fuel(*ends[index : index + 2], *scaled, e, f, name=str(index + 1)))
    else:
        e = {"strong ripple": rng.uniform(100, 300), "faint ripple": rng.uniform(0.05, 4)}
        f = rng.uniform(0.035, 0.098) if curve in e else 0.0
        fuels.append(Fuel(pmin, pmax, a, b, c, e.get(curve, 0.0), f))
    return tuple(fuels)


def _losses(rng, fleet):
    """A positive definite B that loses a few percent at full output."""
    pmax = np.array([unit.pmax for unit in fleet])
    factors = rng.normal(0.3, 1, (len(fleet), 3))
    b = factors @ factors.T + np.diag(rng.uniform(1, 4, len(fleet)))
    b *= rng.uniform(0.01, 0.04) * pmax.sum() / (pmax @ b @ pmax)
    return Losses(b, rng.uniform(-1e-3, 1e-3, len(fleet)), rng.uniform(0, 0.5))


def _follow(rng, unit, loads):
    """Outputs near these shares of the unit's range, as far as its ramps and zones let it."""
    outputs, before = [], unit.p0
    offset = rng.uniform(-0.1, 0.1)
    for load in loads.tolist():
        share = load + offset * 4 * load * (1 - load)
        wanted = unit.pmin + share * (unit.pmax - unit.pmin)
        reach = () if before is None else (before - unit.ramp_down, before + unit.ramp_up)
        options = [min(max(wanted, low), high) for low, high in unit.allowed(*reach)]
        before = min(options, key=lambda mw: abs(mw - wanted))
        outputs.append(before)
    return outputs
