"""What a name or a table's cell means."""

from lsprotocol import types

from fuzzyctl.fuzzy.controller import Output, Span, Variable
from fuzzyctl.fuzzy.shapes import Formula, Shape
from fuzzyctl.language.analysis.names import Symbol
from fuzzyctl.language.analysis.reading import Function
from fuzzyctl.language.analysis.tables import axes, is_no_rule
from fuzzyctl.language.analysis.terms import spelling_of
from fuzzyctl.language.syntax import tree
from fuzzyctl.language.wording import number, rule_text, shape_noun
from fuzzyctl.lsp.document import OpenFile, holds
from fuzzyctl.search.vocabulary import CONTROLS, SIGNALS

_BARS = "·▁▂▃▄▅▆▇█"
_SKETCH_WIDTH = 33
_MOST_SKETCHES = 12


def hover(document: OpenFile, offset: int, as_markdown: bool) -> types.Hover | None:
    function, span, code, prose = document.function_at(offset), None, [], None
    if function and (cell := _cell_at(function, offset, document.text)):
        span, code = cell[0], [cell[1]]
    if found := document.mention_at(offset):
        function, mention = found
        symbol, span = function.names.variables[mention.variable], span or mention.span
        variable = variable_of(symbol, function)
        if mention.term is None:
            code += _variable(variable)
            prose = meaning(symbol.name, symbol.is_output)
        else:
            code += [""] * bool(code) + _term(symbol, mention.term, variable, document)
    if span is None:
        return None
    block, kind = "\n".join(code), types.MarkupKind.PlainText
    if as_markdown:  # users' text goes into one block of code, where no Markdown in it counts
        block, kind = "```text\n" + block.replace("```", "") + "\n```", types.MarkupKind.Markdown
    text = f"{block}\n\n{prose}" if prose else block
    return types.Hover(types.MarkupContent(kind, text), document.range(span))


def meaning(name: str, is_output: bool) -> str | None:
    """What the search takes a variable of this name for."""
    if is_output:
        return CONTROLS[name.upper()].meaning if name.upper() in CONTROLS else None
    return SIGNALS.get(name.upper())


def variable_of(symbol: Symbol, function: Function) -> Variable:
    every = (*function.controller.inputs, *function.controller.outputs)
    return next(variable for variable in every if variable.name == symbol.name)


def _cell_at(function: Function, offset: int, text: str) -> tuple[Span, str] | None:
    for rule in function.controller.rules:
        if rule.span in function.cells and holds(rule.span, offset):
            return rule.span, rule_text(rule)
    for table in (s for s in function.block.walk() if isinstance(s, tree.Table)):
        if not (variables := axes(table)):
            continue
        for row in table.rows[1:]:
            for heading, cell in zip(table.rows[0][1:], row[1:], strict=False):
                if holds(cell.span, offset) and is_no_rule(cell):
                    pairs = zip(variables, (row[0], heading), strict=True)
                    clauses = (f"{v.text} IS {text[slice(*c.span)]}" for v, c in pairs)
                    return cell.span, f"No rule for {' AND '.join(clauses)}"
    return None


def _variable(variable: Variable) -> list[str]:
    role = "output" if isinstance(variable, Output) else "input"
    lines = [f"{role} {variable.name}, from {variable.low:.6g} to {variable.high:.6g}"]
    for term in variable.terms[:_MOST_SKETCHES]:
        sketch = _sketch(term.shape, variable) if isinstance(term.shape, Shape) else "(formula)"
        lines.append(f"{sketch}  {term.name}")
    return lines + ["…"] * (len(variable.terms) > _MOST_SKETCHES)


def _term(symbol: Symbol, name: str, variable: Variable, document: OpenFile) -> list[str]:
    written, shape = symbol.terms[name], symbol.shapes.get(name)
    lines = [" ".join(document.text[slice(*written.span)].split())]
    if shape is None:
        return lines
    description = f"{shape_noun(shape)} of {symbol.name}"
    if isinstance(shape, Formula):
        return [*lines, description]
    if written.shape and (spelling := spelling_of(written.shape, document.reading.dialect)):
        pairs = zip([*spelling.labels.split(), "height"], written.numbers, strict=False)
        description += ": " + ", ".join(f"{label} {number(n.value)}" for label, n in pairs)
    return [
        *lines,
        description,
        f"{variable.low:.6g} {_sketch(shape, variable)} {variable.high:.6g}",
    ]


def _sketch(shape: Shape, variable: Variable) -> str:
    """The degrees across the range. Corners count for their column, so narrow terms show."""
    low, step = variable.low, (variable.high - variable.low) / (_SKETCH_WIDTH - 1)
    degrees = shape.degrees(low + at * step for at in range(_SKETCH_WIDTH))
    bends = [x for x, _ in shape.bends() if low <= x <= variable.high]
    for x, degree in zip(bends, shape.degrees(bends), strict=True):
        column = min(round((x - low) / step), _SKETCH_WIDTH - 1) if step else 0
        degrees[column] = max(degrees[column], degree)
    return "".join(_BARS[round(degree * (len(_BARS) - 1))] for degree in degrees)
