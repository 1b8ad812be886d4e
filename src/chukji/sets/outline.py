"""The names and places that a report needs. A plan keeps them in place of the source."""

from __future__ import annotations

from typing import Final, NamedTuple

from chukji.frontends.fun import syntax
from chukji.frontends.fun.syntax import Node, Program

#: The caller of what is outside all functions.
PROGRAM: Final = "<program>"


class Call(NamedTuple):
    #: The node of the expression that gives the function.
    callee: int
    caller: str
    line: int
    column: int
    #: Which argument of `f a b c` it passes, counting from 1.
    argument: int


class Arm(NamedTuple):
    body: int
    pattern: str
    line: int
    column: int


class Outline(NamedTuple):
    file: str
    #: The node of each free variable, and of each binder.
    inputs: dict[str, int]
    binders: dict[str, int]
    #: The name of the function at each lambda's node.
    functions: dict[int, str]
    calls: list[Call]
    arms: list[Arm]


def function_around(node: Node) -> str:
    return PROGRAM if node.function is None else node.function.name


def outline_of(program: Program) -> Outline:
    inputs = {name: binder.number for name, binder in program.inputs.items()}
    outline = Outline(program.source.file, inputs, dict(inputs), {}, [], [])
    place = program.source.place
    for node in program.nodes:
        if isinstance(node, syntax.Binder) and node.name != "_":
            outline.binders[node.label] = node.number
        elif isinstance(node, syntax.Function):
            outline.functions[node.number] = node.name
        elif isinstance(node, syntax.Call):
            outline.calls.append(
                Call(node.callee.number, function_around(node), *place(node.start), node.ordinal)
            )
        elif isinstance(node, syntax.Case):
            for shape, _, body in node.arms:
                outline.arms.append(
                    Arm(body.number, "_" if shape is None else str(shape), *place(body.start))
                )
    outline.calls.sort(key=lambda call: call[2:])
    outline.arms.sort(key=lambda arm: arm[2:])
    return outline
