"""The operations of a Fun program that may fail, judged by a solution."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from chukji.frontends.fun import syntax
from chukji.frontends.fun.syntax import INVALID_CALL, INVALID_OPERAND, MATCH_FAILURE, Node, Program
from chukji.ir.results import Status
from chukji.sets.atoms import Closure, Patterns
from chukji.sets.integers import NONE
from chukji.sets.solution import Content, Solution


class Verdict(NamedTuple):
    kind: str
    operation: Node
    status: Status
    #: Each operand that may be at fault, with the values that are.
    culprits: list[tuple[Node, Content]]


def verdicts(program: Program, solution: Solution) -> Iterator[Verdict]:
    for node in program.nodes:
        if isinstance(node, syntax.Call):
            kind, operands = INVALID_CALL, [node.callee]
        elif isinstance(node, syntax.Operation):
            kind, operands = INVALID_OPERAND, node.operands
        elif isinstance(node, syntax.Case | syntax.Selection):
            kind, operands = MATCH_FAILURE, [node.subject]
        else:
            continue
        contents = [solution.of_node(operand.number) for operand in operands]
        judged = [_judge(node, content) for content in contents]
        culprits = [
            (operand, bad) for operand, (_, bad) in zip(operands, judged, strict=True) if not bad.is_empty
        ]
        # An operation is checked once all its operands have values, and a call's argument is one.
        if isinstance(node, syntax.Call):
            contents.append(solution.of_node(node.argument.number))
        if any(content.is_empty for content in contents):
            yield Verdict(kind, node, "unreachable", [])
        elif not culprits:
            yield Verdict(kind, node, "proved", [])
        else:
            yield Verdict(kind, node, "alarm" if all(passes for passes, _ in judged) else "error", culprits)


def _judge(operation: Node, operand: Content) -> tuple[bool, Content]:
    """Whether some value of the operand passes, and those that fail."""
    atoms, number = operand
    if isinstance(operation, syntax.Operation):
        return number != NONE, Content(atoms, NONE)
    if isinstance(operation, syntax.Call):
        data = [atom for atom in atoms if not isinstance(atom, Closure)]
        return len(data) < len(atoms), Content(data, number)
    if isinstance(operation, syntax.Case):
        patterns = Patterns(tuple(arm.shape for arm in operation.arms))
    else:
        assert isinstance(operation, syntax.Selection)
        patterns = Patterns((operation.shape,))
    failure = len(patterns.shapes)
    if patterns.default != failure:
        return True, Content((), NONE)
    taken = [(atom, patterns.taken_by(atom)) for atom in atoms]
    unmatched = [atom for atom, arms in taken if failure in arms]
    return any(arms != [failure] for _, arms in taken), Content(unmatched, number)
