"""The calls that name their callee, and the cycles that they form."""

from __future__ import annotations

from chukji.ir.expressions import FunctionAddress
from chukji.ir.instructions import Call
from chukji.ir.program import Function, Program


def callees(function: Function) -> list[str]:
    return [
        instruction.callee.function
        for block in function.blocks
        for instruction in block.instructions
        if isinstance(instruction, Call) and isinstance(instruction.callee, FunctionAddress)
    ]


def cycles(program: Program) -> dict[str, int]:
    """For each function that may call itself, a number that it shares with the others in its cycles."""
    called = {key: callees(function) for key, function in program.functions.items()}
    reached: dict[str, set[str]] = {}
    for key in called:
        found = reached[key] = set()
        pending = list(called[key])
        while pending:
            callee = pending.pop()
            if callee not in found:
                found.add(callee)
                pending += called[callee]
    numbers: dict[str, int] = {}
    for number, key in enumerate(called):
        if key in reached[key] and key not in numbers:
            numbers.update({other: number for other in reached[key] if key in reached[other]})
    return numbers
