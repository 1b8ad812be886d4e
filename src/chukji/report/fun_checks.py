"""The verdicts on a Fun program as a report."""

from __future__ import annotations

from typing import Final

from chukji.frontends.fun import syntax
from chukji.frontends.fun.syntax import INVALID_CALL, INVALID_OPERAND, Node, Program
from chukji.ir.results import Bounds, CheckResult, Report, Status
from chukji.report.fun_grammar import Grammar
from chukji.sets.atoms import ABSENT, Data, Others
from chukji.sets.checks import verdicts
from chukji.sets.notation import show_construction
from chukji.sets.outline import Outline, function_around
from chukji.sets.solution import Content, Solution

_MOST_LISTED: Final = 6
_COMPLAINTS: Final = {INVALID_CALL: "not a function", INVALID_OPERAND: "not an integer"}


def check_result(program: Program, kind: str, status: Status, operation: Node, message: str) -> CheckResult:
    end = (
        operation.mark + len(operation.operator) if isinstance(operation, syntax.Operation) else operation.end
    )
    file, line, column, width = program.source.locate(operation.mark, end)
    return CheckResult(kind, status, file, line, column, function_around(operation), message, width)


def complaint(kind: str, operation: Node) -> str:
    if isinstance(operation, syntax.Selection):
        return f"not {operation.shape}"
    return _COMPLAINTS.get(kind, "which no branch matches")


def report(program: Program, outline: Outline, solution: Solution) -> Report:
    grammar = Grammar(outline, solution)
    checks = []
    for kind, operation, status, culprits in verdicts(program, solution):
        verb = "is" if status == "error" else "may be"
        message = "; ".join(
            f"{program.source.quote(operand)} {verb} {_listed(grammar, values)}, {complaint(kind, operation)}"
            for operand, values in culprits
        )
        checks.append(check_result(program, kind, status, operation, message))
    result = solution.of_node(program.root.number)
    hull = solution.integers.hull(result.number)
    ends = [None if result.atoms or isinstance(end, float) else int(end) for end in (hull.low, hull.high)]
    checks.sort(key=lambda check: (check.line, check.column))
    return Report(tuple(checks), None if result.is_empty else Bounds(*ends))


def _listed(grammar: Grammar, values: Content) -> str:
    """By their outermost constructors, which are all that decides a check."""
    if any(isinstance(atom, Others) and not atom.excluded for atom in values.atoms):
        return "any input value"
    heads = {
        show_construction(atom.name, ["_"] * len(atom.fields), atom.rest != ABSENT)
        if isinstance(atom, Data)
        else grammar.production(atom)
        for atom in values.atoms
    }
    parts = grammar.integers(values.number) + sorted(heads)
    more = f" or {len(parts) - _MOST_LISTED} more" if parts[_MOST_LISTED:] else ""
    return " | ".join(parts[:_MOST_LISTED]) + more
