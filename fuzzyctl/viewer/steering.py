"""Whether a file can steer the search, and what the page may ask to have run."""

from dataclasses import dataclass
from functools import cache
from typing import Any

from fuzzyctl.bundled import SYSTEMS
from fuzzyctl.catalogue import description
from fuzzyctl.search.vocabulary import SIGNALS
from fuzzyctl.search.wiring import misread_scales, naming_faults
from fuzzyctl.viewer.saves import Save
from fuzzyctl.viewer.scene import Scene

SEED = 1
MOST_RUNS = 30


@dataclass(frozen=True)
class RunRequest:
    system: str  # a bundled name, never a path
    preset: str | None
    runs: int


def steers(save: Save) -> bool:
    return not naming_faults(save.controller, save.rules.name)


def describe_search(scene: Scene) -> dict[str, Any] | None:
    """None for controllers that have nothing to do with the search."""
    notes: list[str] = []
    for save in scene.saves:
        controller, name = save.controller, save.rules.name
        signals = [variable.name.upper() in SIGNALS for variable in controller.inputs]
        if steers(save):
            notes += misread_scales(controller, name)
        elif 2 * sum(signals) >= len(signals):  # it is likely meant to
            notes += naming_faults(controller, name)
    can_run = any(map(steers, scene.saves))
    if not (can_run or notes):
        return None
    return {
        "canRun": can_run,
        "notes": notes,
        "systems": _systems(),
        "suitsPaper": _sets_only_f_and_cr(scene),
        "mostRuns": MOST_RUNS,
    }


def _sets_only_f_and_cr(scene: Scene) -> bool:
    """Such rules were most likely written for the paper's long search, which has no polish."""
    return {output.name.upper() for output in scene.outputs} <= {"F", "CR"}


@cache
def _systems() -> list[dict[str, str]]:
    return [{"name": n, "description": description(SYSTEMS.path(n))} for n in SYSTEMS.names()]
