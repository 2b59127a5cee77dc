"""A fit: which rule file, to which samples, and what may change."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import PureWindowsPath
from typing import Any

import numpy as np

from fuzzyctl.arguments import optional_number
from fuzzyctl.errors import InputError, listing
from fuzzyctl.language.loading import RuleFile, syntax_of
from fuzzyctl.samples.reading import Samples, read_samples
from fuzzyctl.samples.splitting import Split, split_samples
from fuzzyctl.seeds import draw_seed
from fuzzyctl.tables.grid import Style
from fuzzyctl.tables.notes import first_few, warning
from fuzzyctl.tuning.entries import several
from fuzzyctl.tuning.fitting.source import Source
from fuzzyctl.tuning.space.freezing import Frozen
from fuzzyctl.tuning.space.search_space import MOST_RULES
from fuzzyctl.tuning.space.start import Start

DATA_KEYS = ("data", "test", "split")
STYLE_KEYS = ("decimal", "encoding", "sheet")
FIT_KEYS = (*DATA_KEYS, *STYLE_KEYS, "freeze", "weights", "seed")
_LARGEST = 1e90  # leaves room below the largest number that a rule file may hold
_FAR = 5.0  # times the span of the middle nine tenths of a column
_MOST_NUMBERS = 2000  # other than weights; the time of a fit grows as their cube or faster


@dataclass(frozen=True, eq=False)
class Fit:
    name: str
    start: Start
    samples: Samples
    split: Split
    order: str  # of the split
    seed: int
    frozen: Frozen
    weights: bool
    notes: tuple[str, ...]
    files: tuple[object, ...]  # that it reads

    @property
    def table(self) -> str:
        """What a heading calls the samples: their file without its folder."""
        return PureWindowsPath(self.samples.name).name  # which knows both kinds of slash


def define_fit(name: str, start: Start, given: Mapping[str, Any]) -> Fit:
    """Checks those of `FIT_KEYS` that are `given`, and reads the tables."""
    rules, seed = start.rules, optional_number(given.get("seed"), "seed", least=0)
    if len(rules.controller.rules) > MOST_RULES:
        raise InputError(f"{rules.name}: has more than the {MOST_RULES:,} rules that a fit takes")
    if not isinstance(weights := given.get("weights", True), bool):
        raise InputError(f"weights must be true or false, not {weights!r:.60}")
    frozen = Frozen(several(given.get("freeze")), syntax_of(rules))
    style = Style(**{key: given.get(key) for key in STYLE_KEYS})
    samples, test = read_samples(given["data"], rules, "data", style), None
    if "test" in given:
        test = read_samples(given["test"], rules, "test", style, list(samples.outputs))
    _check_sizes(samples)
    _check_freedom(Source(rules, frozen, weights, samples.outputs, samples.codes))
    order, seed = given.get("split", "random"), draw_seed() if seed is None else seed
    return Fit(
        name=name,
        start=start,
        samples=samples,
        split=split_samples(samples, order, seed, test),
        order=order,
        seed=seed,
        frozen=frozen,
        weights=weights,
        files=(rules.name, given["data"], given.get("test")),
        notes=(
            *start.notes,
            *samples.notes,
            *(test.notes if test else ()),
            *_notes(rules, samples, test),
        ),
    )


def _check_sizes(samples: Samples) -> None:
    for name, column in {**samples.inputs, **samples.outputs}.items():
        if abs(column).max() > _LARGEST:
            place = f"{samples.name}: row {samples.rows[abs(column).argmax()]}"
            raise InputError(f"{place}: {name} is beyond the limit of ±{_LARGEST:g}")


def _check_freedom(source: Source) -> None:
    model, name = source.model, source.rules.name
    if not (any(n.is_free for n in model.numbers) or any(c.is_free for c in model.conclusions)):
        raise InputError(f"{name}: everything is frozen, so there is nothing to tune")
    count = sum(number.is_free for number in model.numbers[: model.of_weights.start])
    if count > _MOST_NUMBERS:
        cause = f"its terms have {count:,} numbers, and a fit takes {_MOST_NUMBERS:,}"
        raise InputError(f"{name}: {cause}; freeze some of them")


def _notes(rules: RuleFile, samples: Samples, test: Samples | None) -> Iterator[str]:
    controller, values = rules.controller, {**samples.inputs, **samples.outputs}
    for variable in (*controller.inputs, *(o for o in controller.outputs if not o.is_discrete)):
        column = values.get(variable.name, np.empty(0))
        outside = int(((column < variable.low) | (column > variable.high)).sum())
        if outside > len(samples) / 20:
            where = f"outside its range, {variable.low:g} to {variable.high:g}"
            rows = f"{outside:,} of {len(samples):,} rows"
            yield f"{samples.name}: {rows} have {variable.name} {where}"
    for name, column in samples.outputs.items():
        low, high = np.quantile(column, [0.05, 0.95])
        far = samples.rows[abs(column - (low + high) / 2) > _FAR * (high - low)].tolist()
        if far and high > low:
            rows = f"row{'s' * (len(far) > 1)} {first_few(list(map(str, far)))}"
            advice = "a few such values can decide a fit, so empty the cells if they are faults"
            yield warning(samples.name, f"{name} is far from its other values in {rows}; {advice}")
    if unseen := [o.name for o in controller.outputs if o.name not in samples.outputs]:
        yield f"{rules.name}: moving the inputs' terms also changes {listing(unseen, 'and')}"
    for name in (name for name in samples.outputs if len(samples.codes.get(name, ())) > 2):
        yield warning(samples.name, f"{name} is text, and errors are distances between its codes")
    if test and (shared := len(_rows(test) & _rows(samples))) > len(test) / 2:
        cause = f"{shared:,} of its rows are also in {samples.name}, so they test little"
        yield warning(test.name, cause)


def _rows(samples: Samples) -> set[tuple[float, ...]]:
    columns = (*samples.inputs.values(), *samples.outputs.values())
    return set(zip(*(column.tolist() for column in columns), strict=True))
