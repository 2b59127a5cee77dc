"""The types of what describes a system, for every function that takes one."""

from collections.abc import Mapping
from typing import TypedDict

from fuzzyctl.dispatch.model.system import System
from fuzzyctl.files import PathLike
from fuzzyctl.tables.memory import Table

TableLike = PathLike | Table
SystemLike = System | TableLike
DemandLike = float | TableLike


class SystemOptions(TypedDict, total=False):
    """The keywords of `load_system`. A key here is a keyword of `solve`, `verify` and `compare`."""

    demand: DemandLike | None
    losses: TableLike | None
    columns: str | Mapping[str, str] | None
    loss_base: float | None
    sheet: str | None
    decimal: str | None
    encoding: str | None
    step: float | None
    available: TableLike | None
    reserve: DemandLike | None
    emission_cap: float | None
    emission_price: float | None
