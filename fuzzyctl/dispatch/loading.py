"""From a path or a bundled name to a System."""

import csv
import os
import tomllib
from typing import Any

import numpy as np

from fuzzyctl.bundled import SYSTEMS
from fuzzyctl.dispatch.system import Fuel, Losses, System, Unit


def load_system(system: str | os.PathLike[str], demand: Any = None, **options: Any) -> System:
    path = SYSTEMS.find(system)
    spec = tomllib.loads(path.read_text()) if path.suffix == ".toml" else {"units": path.name}
    grouped: dict[str, list[dict[str, str]]] = {}
    for row in csv.DictReader((path.parent / spec["units"]).read_text().splitlines()):
        grouped.setdefault(row["unit"], []).append(row)
    units = []
    for name, rows in grouped.items():
        keys = ("pmin", "pmax", *"abcef")
        fuels = tuple(Fuel(*(float(row.get(key, 0)) for key in keys), name="") for row in rows)
        zones = tuple(tuple(map(float, z.split("-"))) for z in rows[0].get("zones", "").split())
        ramps = {k: float(rows[0][k]) for k in ("p0", "ramp_up", "ramp_down") if k in rows[0]}
        units.append(Unit(name, fuels, zones, **ramps))
    losses = None
    if "losses" in spec:
        lines = (path.parent / spec["losses"]).read_text().split()
        *b, b0, (b00,) = [[float(x) for x in line.split(",")] for line in lines]
        losses = Losses((np.array(b) + np.array(b).T) / 2, np.array(b0), b00)
    if demand is None:
        demand = spec["demand"]
        if isinstance(demand, str):
            demand = np.loadtxt(path.parent / demand, delimiter=",", skiprows=1)[:, 1]
    hours = tuple(np.atleast_1d(demand).astype(float).tolist())
    costs = [b["cost"] for b in spec.get("best_known", []) if b.get("demand", hours[0]) == hours[0]]
    return System(
        path.stem,
        tuple(units),
        hours,
        losses,
        best_known=costs[0] if costs else None,
        paper_settings=spec.get("paper", {}),
        published={method: tuple(row) for method, row in spec.get("published", {}).items()},
    )
