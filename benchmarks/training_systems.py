"""Writes the generated systems on which the default rules are tuned, into `studies/systems/`.

Their seeds are used nowhere else, so no benchmark or test judges the rules on them.
"""

import math
from collections.abc import Iterator

from fuzzyctl.bundled import STUDIES
from fuzzyctl.dispatch.model.system import System
from tests.fleets import generate

FOLDER = STUDIES.folder / "systems"
_COLUMNS = "unit fuel pmin pmax a b c e f p0 ramp_up ramp_down zones"


def systems() -> dict[str, System]:
    return {
        "ripple30": generate("strong ripple", 30, 101),
        "ripple70": generate("strong ripple", 70, 102),
        "ripple200": generate("strong ripple", 200, 103),
        "fuels40": generate("fuels", 40, 104),
        "mixed24": generate("mixed", 24, 105),
        "ripple10-24h": generate("strong ripple", 10, 201, hours=24),
        "mixed11-12h": generate("mixed", 11, 108, hours=12),
    }


def system_file(system: System) -> str:
    tables = {"units": _unit_rows(system)}
    lines = ["# Written by benchmarks/training_systems.py.", "format_version = 1"]
    if len(system.demand) > 1:
        tables["demand"] = [["hour", "demand"], *map(list, enumerate(system.demand, 1))]
    else:
        lines.append(f"demand = {_text(system.demand[0])}")
    if losses := system.losses:
        tables["losses"] = [*losses.b.tolist(), losses.b0.tolist(), [losses.b00]]
    for key, rows in tables.items():
        lines += [f"{key} = '''", *(",".join(map(_text, row)) for row in rows), "'''"]
    return "\n".join([*lines, ""])


def _unit_rows(system: System) -> list[list[object]]:
    def rows() -> Iterator[list[object]]:
        for unit in system.units:
            zones = " ".join(f"{low:g}-{high:g}" for low, high in unit.zones)
            own = [unit.p0, unit.ramp_up, unit.ramp_down, zones]
            for number, f in enumerate(unit.fuels, 1):
                yield [unit.name, number, f.pmin, f.pmax, f.a, f.b, f.c, f.e, f.f, *own]

    columns = zip(_COLUMNS.split(), *rows(), strict=True)
    return [*map(list, zip(*(c for c in columns if any(map(_text, c[1:]))), strict=True))]


def _text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.5g}" if math.isfinite(value) else ""
    return "" if value is None else str(value)


def main() -> None:
    FOLDER.mkdir(exist_ok=True)
    for name, system in systems().items():
        (FOLDER / f"{name}.toml").write_text(system_file(system), "utf-8")


if __name__ == "__main__":
    main()
