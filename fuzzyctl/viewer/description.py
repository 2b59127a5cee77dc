"""All of a scene that does not depend on the inputs: files, variables, terms and rules."""

from typing import Any

from fuzzyctl.arrays import Floats
from fuzzyctl.fuzzy.controller import Defuzzifier, Output, Term, Variable
from fuzzyctl.fuzzy.shapes import Formula
from fuzzyctl.language.dialects import DIALECTS
from fuzzyctl.language.formats.targets import Destination
from fuzzyctl.language.formats.terms import formula_text
from fuzzyctl.language.spellings import IEC
from fuzzyctl.report.outlines import is_discrete, outline, peak, span
from fuzzyctl.report.surface import inputs_read, only_values, views
from fuzzyctl.samples.categories import Codes
from fuzzyctl.search.vocabulary import CONTROLS, SIGNALS
from fuzzyctl.viewer.rule_tables import describe_rules
from fuzzyctl.viewer.saves import FileState
from fuzzyctl.viewer.scene import Matched, Scene
from fuzzyctl.viewer.steering import describe_search

_METHODS = {
    Defuzzifier.CENTROID: "centroid",
    Defuzzifier.WEIGHTED_SUM: "weighted sum",
    Defuzzifier.BISECTOR: "bisector",
    Defuzzifier.LEFT_MAXIMUM: "leftmost maximum",
    Defuzzifier.RIGHT_MAXIMUM: "rightmost maximum",
    Defuzzifier.MEAN_MAXIMUM: "mean of maxima",
    Defuzzifier.SMALLEST_MAXIMUM: "smallest maximum",
    Defuzzifier.LARGEST_MAXIMUM: "largest maximum",
}


def describe(scene: Scene) -> dict[str, Any]:
    """A list called `versions` has an entry for each of `shown`, which is null if it lacks one."""
    search, data = describe_search(scene), scene.data
    inputs = [_input(scene, matched) for matched in scene.inputs]
    outputs = [_output(scene, at) for at in range(len(scene.outputs))]
    if search:
        for described in inputs:
            described["meaning"] = SIGNALS.get(described["name"].upper())
        for described in outputs:
            control = CONTROLS.get(described["name"].upper())
            described["meaning"] = control and control.meaning
    return {
        "version": scene.version,
        "files": [_file(file, scene.label(file)) for file in scene.files],
        "shown": [
            {"name": scene.label(file), **describe_rules(scene, side)}
            for side, file in enumerate(scene.shown)
        ],
        "inputs": inputs,
        "outputs": outputs,
        "search": search,
        "data": data
        and {
            "name": data.name,
            "failure": data.failure,
            "notes": data.samples.notes if data.samples else [],
        },
    }


def _file(file: FileState, label: str) -> dict[str, Any]:
    return {
        "name": label,
        "path": file.name,
        "readAt": file.good and file.good.read_at,
        "block": file.good and file.good.controller.name,
        "blocks": file.blocks,
        "failure": file.failure,
        "diagnostics": [{"severity": d.severity, "text": str(d)} for d in file.diagnostics],
    }


def _input(scene: Scene, matched: Matched[Variable]) -> dict[str, Any]:
    return {
        **_axis(scene, matched),
        "start": matched.start,
        "onlyValues": only_values(matched.merged),
        "versions": [
            version and {"terms": _terms(version), "clamped": version.clamped}
            for version in matched.versions
        ],
    }


def _output(scene: Scene, at: int) -> dict[str, Any]:
    matched = scene.outputs[at]
    pairs: list[tuple[int, ...]] = []
    read: set[int] = set()
    for side, output in enumerate(matched.versions):
        if output:
            save, positions = scene.saves[side], scene.positions(side)
            found = views(save.controller, output, save.grids)
            pairs += [tuple(positions[name] for name in names) for names in found]
            read.update(positions[name] for name in inputs_read(save.controller, output))
    versions = zip(matched.versions, scene.aggregate_xs[at], strict=True)
    return {
        **_axis(scene, matched),
        "reads": sorted(read),
        "axes": pairs[0],
        "versions": [output and _output_version(output, xs) for output, xs in versions],
    }


def _axis(scene: Scene, matched: Matched[Any]) -> dict[str, Any]:
    codes: Codes = {}
    for save, version in zip(scene.saves, matched.versions, strict=True):
        codes = codes or (save.codes.get(version.name, {}) if version else {})
    return {
        "name": matched.name,
        "range": [matched.merged.low, matched.merged.high],
        "codes": [{"value": value, "text": text} for text, value in codes.items()],
    }


def _output_version(output: Output, xs: Floats | None) -> dict[str, Any]:
    method = _METHODS[output.method]
    if output.is_discrete and output.method == Defuzzifier.CENTROID:
        method = "weighted average"
    return {
        "terms": _terms(output),
        "method": f"{method} of {output.samples:,} samples" if output.samples else method,
        "keepsValue": output.keeps_value,
        "aggregateXs": xs,
    }


def _terms(variable: Variable) -> list[dict[str, Any]]:
    return [{"name": term.name, **_shape(term, *span(variable))} for term in variable.terms]


def _shape(term: Term, low: float, high: float) -> dict[str, Any]:
    if isinstance(term.shape, Formula):
        text, _ = formula_text(term.shape, Destination(DIALECTS[IEC], strict=False))
        return {"formula": text}
    xs, ys = outline(term, low, high)
    return {"xs": xs, "ys": ys.round(4), "peak": peak(term, low, high), "stems": is_discrete(term)}
