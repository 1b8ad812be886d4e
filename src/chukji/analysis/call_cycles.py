"""The calls that name their callee, and the cycles that they form."""

from __future__ import annotations

from chukji.ir.expressions import FunctionAddress
from chukji.ir.instructions import Call
from chukji.ir.program import Function, Program
from chukji.solver.order import strongly_connected


def callees(function: Function) -> list[str]:
    return [
        instruction.callee.function
        for block in function.blocks
        for instruction in block.instructions
        if isinstance(instruction, Call) and isinstance(instruction.callee, FunctionAddress)
    ]


def with_callers(program: Program, keys: set[str]) -> set[str]:
    """These functions, and all that lead to one of them by calls that name their callee."""
    return leading_to(keys, {key: callees(function) for key, function in program.functions.items()})


def leading_to(keys: set[str], calls: dict[str, list[str]]) -> set[str]:
    """These functions and their callers at any distance, given the callees of each."""
    called_by: dict[str, list[str]] = {}
    for key, called in calls.items():
        for callee in called:
            called_by.setdefault(callee, []).append(key)
    found = set(keys)
    pending = list(keys)
    while pending:
        new = set(called_by.get(pending.pop(), [])) - found
        found |= new
        pending += new
    return found


def cycles(program: Program) -> dict[str, int]:
    """For each function that may call itself, a number that it shares with the others in its cycles."""
    keys = list(program.functions)
    nodes = list(range(len(keys)))
    position = dict(zip(keys, nodes, strict=True))
    graph = [[position[callee] for callee in callees(program.functions[key])] for key in keys]
    return {
        keys[member]: number
        for number, members in enumerate(strongly_connected(graph, nodes, set(nodes)))
        if len(members) > 1 or members[0] in graph[members[0]]
        for member in members
    }
