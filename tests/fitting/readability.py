"""What a tuned file must still be, checked from its terms' degrees and its text alone."""

import re

import numpy as np

from fuzzyctl.fuzzy.shapes import Shape


def check_readable(tuned, start, digits=5):
    for old, new in zip(_variables(start), _variables(tuned), strict=True):
        assert [term.name for term in new.terms] == [term.name for term in old.terms]
        if len(new.terms) <= 9 and all(isinstance(term.shape, Shape) for term in new.terms):
            tops = [_top(variable) for variable in (old, new)]
            assert (np.diff(tops[1][np.argsort(tops[0])]) > 0).all(), new.name
    for variable in tuned.controller.inputs:
        assert _degrees(variable)[1].max(axis=0).min() > 0.0, variable.name
    assert not [found for found in tuned.warnings if found.code == "uncovered"]
    comments = re.findall(r"//.*", tuned.text)
    assert all(comment in comments for comment in re.findall(r"//.*", start.text))
    numbers = set(_numbers(tuned)) - set(_numbers(start))
    assert max((len(n.replace(".", "").strip("0")) for n in numbers), default=0) <= digits


def _variables(rules):
    return [*rules.controller.inputs, *rules.controller.outputs]


def _degrees(variable):
    xs = np.linspace(variable.low, variable.high, 2001)
    return xs, np.array([term.shape.degrees(xs.tolist()) for term in variable.terms])


def _top(variable):
    if all(term.shape.is_discrete for term in variable.terms):
        return np.array([term.shape.parameters[0] for term in variable.terms])
    xs, degrees = _degrees(variable)
    return np.array([xs[row >= row.max() - 1e-9].mean() for row in degrees])


def _numbers(rules):
    return re.findall(r"\d+\.?\d*", re.sub(r"//.*", "", rules.text))
