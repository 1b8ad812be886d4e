"""The part of a program that some of its entries refer to."""

from __future__ import annotations

from typing import Any

from chukji.ir.expressions import Address, Expression, FunctionAddress, Variable
from chukji.ir.program import Program


def restricted(program: Program, entries: list[str]) -> Program:
    """It shares its functions and variables with the whole."""
    if entries == program.entries:
        return program
    functions: set[str] = set()
    variables: set[Variable] = set()
    pending: list[Any] = []

    def add_function(key: str) -> None:
        if key not in functions:
            functions.add(key)
            for block in program.functions[key].blocks:
                pending.extend((*block.instructions, block.terminator))

    for key in (*entries, *program.constructors, *program.destructors):
        add_function(key)
    while pending:
        node = pending.pop()
        if isinstance(node, FunctionAddress):
            add_function(node.function)
        elif not isinstance(node, Address):
            # Going by attributes, so that no kind of node can be overlooked.
            for part in (node.__getstate__() or {}).values():
                if isinstance(part, Expression):
                    pending.append(part)
                elif isinstance(part, list):
                    pending += (item for item in part if isinstance(item, Expression))
        elif node.variable not in variables:
            variables.add(node.variable)
            pending += (value for _, value in node.variable.initializer or ())
    part = Program(program.target)
    part.functions = {key: function for key, function in program.functions.items() if key in functions}
    part.statics = [variable for variable in program.statics if variable in variables]
    part.entries, part.enabled = entries, program.enabled
    part.constructors, part.destructors = program.constructors, program.destructors
    return part
