"""From a syntax tree to controllers, with the places that editors and the tuner need."""

from dataclasses import dataclass, field
from graphlib import CycleError

from fuzzyctl.fuzzy.controller import Controller, Span
from fuzzyctl.language.analysis.declarations import declare
from fuzzyctl.language.analysis.names import Names
from fuzzyctl.language.analysis.rule_blocks import RuleBlock
from fuzzyctl.language.analysis.variables import read_output, read_variable
from fuzzyctl.language.diagnostics import NOTE, Report, quote
from fuzzyctl.language.dialects import FIS, Dialect, Interpreter
from fuzzyctl.language.syntax import tree


@dataclass(frozen=True, eq=False)
class Function:
    """A function block. If the file has errors, the controller holds only what could be read."""

    block: tree.Block
    names: Names
    controller: Controller
    cells: dict[Span, tuple[tree.Table, int, int]]  # by a rule's span: table, row and column
    dialect: Dialect


@dataclass(eq=False)
class Reading:
    report: Report
    dialect: Dialect = FIS
    document: tree.Document = field(default_factory=lambda: tree.Document([], [], []))
    functions: list[Function] = field(default_factory=list)


def read_function(block: tree.Block, interpreter: Interpreter) -> Function:
    report = interpreter.report
    names = declare(block, report)
    symbols = names.variables.values()
    variables = {symbol: read_variable(symbol, names, interpreter) for symbol in symbols}
    rule_blocks = [RuleBlock(inner, names, interpreter) for inner in block.blocks("RULEBLOCK")]
    names.report_unknown()
    rules = [rule for rule_block in rule_blocks for rule in rule_block.rules]
    outputs = []
    for symbol in (symbol for symbol in symbols if symbol.is_output):
        accumulations = [
            rule_block.settings["ACCU"]
            for rule_block in rule_blocks
            if "ACCU" in rule_block.settings
            and any(c.variable == symbol.name for r in rule_block.rules for c in r.conclusions)
        ]
        outputs.append(read_output(symbol, variables[symbol], rules, accumulations, interpreter))
    inputs = tuple(variables[symbol] for symbol in symbols if not symbol.is_output)
    name = block.name.text if block.name else ""
    controller = Controller(name, inputs, tuple(outputs), tuple(rules))
    _check_whole(controller, block, names)
    _note_code_page(names)
    cells = {span: cell for rule_block in rule_blocks for span, cell in rule_block.cells.items()}
    return Function(block, names, controller, cells, interpreter.dialect)


def _note_code_page(names: Names) -> None:
    source = names.report.source
    for span in names.definitions if source.code_page else ():
        if not (name := source.text[slice(*span)]).isascii():
            message = f"the file is not UTF-8, so it is read as {source.code_page}: {quote(name)}"
            suggestion = (
                "if these are the wrong letters, give --encoding, or save the file as UTF-8"
            )
            names.report.add(NOTE, "guessed-encoding", span, message, suggestion)
            return


def _check_whole(controller: Controller, block: tree.Block, names: Names) -> None:
    report = names.report
    if not (controller.inputs and controller.outputs) and not report.errors:
        missing = "output" if controller.inputs else "input"
        message = f"this controller has no {missing}"
        report.error("empty", block.opening, message, f"declare one in VAR_{missing.upper()}")
    try:
        controller.outputs_in_order()
    except CycleError as error:
        circle = error.args[1][::-1]
        message = f"formulas go round in a circle: {' needs '.join(circle)}"
        report.error("bad-formula", names.variables[circle[0]].span, message, "break the circle")
