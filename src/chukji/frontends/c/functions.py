"""Lowering one function's definition."""

from __future__ import annotations

from chukji.frontends.c import (
    arithmetic,
    declarations,
    initialization,
    kinds,
    libclang,
    places,
    scopes,
    statements,
    variable_arrays,
)
from chukji.frontends.c.builder import Builder, Draft
from chukji.frontends.c.symbols import Definition, Linker, never_returns
from chukji.frontends.c.tree import Node, Tree
from chukji.ir.checks import INVALID_CALL, Check
from chukji.ir.expressions import Constant, Read, Variable
from chukji.ir.instructions import Declare, Store, Unsupported
from chukji.ir.program import Function
from chukji.ir.types import ArrayType, FloatType, IntType, Type


def lower(linker: Linker, definition: Definition, function: Function) -> Draft:
    tree = definition.tree()
    b = Builder(linker, definition.module, tree, function)
    root = tree.root
    if "ifunc" in definition.attributes or not root.children or root.children[-1].kind != kinds.COMPOUND:
        function.parameters = [
            Variable("", type, function.location) for type in function.type.parameters or []
        ]
        b.emit(Unsupported("a function that is chosen when the program is loaded (ifunc)", function.location))
        return b.draft
    if never_returns(definition.module, definition.name, definition.cursor):
        b.broken_promise = Check(
            INVALID_CALL, function.location, function.name, f"{function.name} does not return"
        )
    types = function.type.parameters or []
    nodes = {child.first: child for child in root.children if child.kind == kinds.PARAMETER}
    for cursor, type in zip(libclang.parameters(definition.cursor), types, strict=True):
        # One that is declared through a typedef of the function's type is not among the children.
        _parameter(b, nodes.get(cursor.first) or Tree(cursor).root, type)
    if function.type.variadic:
        function.variadic = Variable("...", ArrayType(b.types.byte, None), function.location, True)
    b.fall_into(b.new_block())
    statements.statement(b, root.children[-1])
    result = function.type.result
    is_main = function.name == "main" and function.is_external and isinstance(result, IntType)
    statements.leave_function(b, Constant(0, result) if is_main else None)
    statements.complete_computed_gotos(b)
    scopes.complete_jumps(b)
    initialization.check_registers(b)
    return b.draft


def _parameter(b: Builder, node: Node, passed: Type) -> None:
    cursor = node.cursor(b.file.handle)
    written = b.type(node)
    type = b.types.decayed(written)
    variable = declarations.new_local(b, node, cursor, libclang.spelling(cursor), type, False)
    if type.ir is passed or not isinstance(passed, IntType | FloatType):
        b.function.parameters.append(variable)
    else:
        _receive_promoted(b, variable, passed, node)
    variable_arrays.evaluate_lengths(b, written, node.children, True)


def _receive_promoted(b: Builder, variable: Variable, passed: Type, node: Node) -> None:
    """As an old-style definition does."""
    received = Variable(variable.name, passed, variable.location)
    b.function.parameters.append(received)
    value = arithmetic.convert(b, Read(received), variable.type, node)
    if variable.in_memory:
        b.emit(Declare(variable))
        b.emit(Store(b.linker.address_of(variable), value))
    else:
        places.assign(b, variable, value)
