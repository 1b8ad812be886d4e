"""Numbering the nodes, finding each variable's binder, and naming binders and functions."""

from __future__ import annotations

from collections import Counter
from typing import Final

from chukji.frontends.fun.reading import Misread
from chukji.frontends.fun.syntax import Binder, Case, Function, Let, Node, Program, Source, Variable

#: What closures capture grows with the square of this.
MAX_FUNCTION_NESTING: Final = 500


def resolve(source: Source, root: Node) -> Program:
    program = Program(source, _in_order(root), {})
    _bind(program)
    _name(program)
    return program


def _in_order(root: Node) -> list[Node]:
    nodes: list[Node] = []
    depths: dict[Function | None, int] = {None: 0}
    waiting = [root]
    while waiting:
        node = waiting.pop()
        node.number = len(nodes)
        nodes.append(node)
        around = node.function
        if isinstance(node, Function):
            depths[node] = depths[around] + 1
            if depths[node] > MAX_FUNCTION_NESTING:
                raise Misread(node.start, f"functions nest at most {MAX_FUNCTION_NESTING} deep")
            around = node
        for part in reversed(node.parts()):
            part.function = around
            waiting.append(part)
    return nodes


def _bind(program: Program) -> None:
    visible: dict[str, list[Binder]] = {}
    # A binder on this stack comes into scope, and a name goes out of it.
    waiting: list[Node | str] = [program.root]
    while waiting:
        item = waiting.pop()
        if isinstance(item, str):
            visible[item].pop()
        elif isinstance(item, Binder):
            visible.setdefault(item.name, []).append(item)
        elif isinstance(item, Variable):
            binders = visible.get(item.name)
            item.binder = binders[-1] if binders else _input(program, item)
            _capture(item)
        else:
            waiting.extend(reversed(_scoped_parts(item)))


def _scoped_parts(node: Node) -> list[Node | str]:
    if isinstance(node, Let):
        opening = [node.binder, node.bound] if node.recursive else [node.bound, node.binder]
        return [*opening, node.body, node.binder.name]
    if isinstance(node, Function):
        return [node.parameter, node.body, node.parameter.name]
    if isinstance(node, Case):
        parts: list[Node | str] = [node.subject]
        for arm in node.arms:
            binders = [binder for _, binder in arm.binders]
            parts += [*binders, arm.body, *(binder.name for binder in binders)]
        return parts
    return list(node.parts())


def _input(program: Program, use: Variable) -> Binder:
    if use.name not in program.inputs:
        binder = program.inputs[use.name] = Binder(use.start, use.name)
        binder.number = len(program.nodes)
        program.nodes.append(binder)
    return program.inputs[use.name]


def _capture(use: Variable) -> None:
    binder = use.binder
    function = use.function if binder.function is not None else None
    while function is not None and function is not binder.function and binder.number not in function.captured:
        function.captured[binder.number] = binder
        function = function.function


def _name(program: Program) -> None:
    def placed(name: str, node: Node) -> str:
        line, column = program.source.place(node.start)
        return f"{name}@{line}:{column}"

    binders = [node for node in program.nodes if isinstance(node, Binder)]
    counts = Counter(binder.name for binder in binders)
    for binder in binders:
        if counts[binder.name] > 1 and program.inputs.get(binder.name) is not binder:
            binder.label = placed(binder.name, binder)
    for node in program.nodes:
        if isinstance(node, Let) and isinstance(node.bound, Function) and node.binder.name != "_":
            node.bound.name = node.binder.label
        elif isinstance(node, Function) and not node.name:
            node.name = node.function.name if node.partial and node.function else placed("fun", node)
