"""Declarations inside functions."""

from __future__ import annotations

from chukji.frontends.c import arithmetic, attributes, initializers, kinds, libclang, scopes, variable_arrays
from chukji.frontends.c.builder import Builder, Local
from chukji.frontends.c.c_types import CType
from chukji.frontends.c.libclang import Cursor
from chukji.frontends.c.tree import Node
from chukji.ir.expressions import Expression, Variable
from chukji.ir.instructions import Call, Declare, Input
from chukji.ir.types import ArrayType, is_scalar


def declare(b: Builder, node: Node) -> None:
    type = b.type(node)
    if node.kind == kinds.TYPEDEF:
        variable_arrays.evaluate_lengths(b, type, node.children)
        return
    cursor = node.cursor(b.file.handle)
    storage: int = libclang.storage_class(cursor)
    if storage == kinds.EXTERN_STORAGE:
        return
    initializer = node.initializer()
    if type.is_variable:
        variable_arrays.evaluate_lengths(
            b, type, [child for child in node.children if child is not initializer]
        )
    own = attributes.read(cursor)
    name = libclang.spelling(cursor)
    if storage == kinds.STATIC_STORAGE:
        variable = b.variables[node.first] = b.linker.add_static(
            name, type, b.file.name_location(cursor, name)
        )
        initializers.static(b, variable, type, initializer)
        b.linker.apply_attributes(variable, own)
        scopes.show(b, variable)
        return
    variable = new_local(b, node, cursor, name, type, "cleanup" in own)
    variable.align = max(variable.align, attributes.number(own.get("aligned", ""), 1))
    is_vla = type.is_variable and isinstance(type.ir, ArrayType)
    local = Local(variable, is_vla)
    b.scope.locals.append(local)
    if variable.in_memory or initializer is None or _mentions(initializer, node.first):
        b.emit(Declare(variable, arithmetic.size_of(b, type, node) if is_vla else None))
    if initializer is not None:
        initializers.local(b, variable, type, initializer)
    elif "asm" in own and not variable.in_memory:
        b.emit(Input(variable, name, variable.location))  # It has what is in the machine's register.
    if "cleanup" in own:
        b.has_cleanups = True
        local.cleanup = _cleanup(b, own["cleanup"], variable)


def new_local(b: Builder, node: Node, cursor: Cursor, name: str, type: CType, is_addressed: bool) -> Variable:
    in_memory = is_addressed or node.first in b.addressed or type.is_volatile or not is_scalar(type.ir)
    variable = b.variables[node.first] = Variable(
        name, type.ir, b.file.name_location(cursor, name), in_memory
    )
    variable.is_constant = type.is_const and in_memory
    if name:
        scopes.show(b, variable)
    return variable


def _mentions(node: Node, declaration: int) -> bool:
    if node.kind == kinds.NAME:
        return node.detail == declaration
    return any(_mentions(child, declaration) for child in node.children)


def _cleanup(b: Builder, name: str, variable: Variable) -> Call:
    b.linker.escaped.add(variable)
    callee = b.linker.function_named(b.module, name, variable.location)
    arguments: list[Expression] = [b.linker.address_of(variable)]
    type = b.linker.program.functions[callee.function].type
    return Call(None, callee, arguments, type, variable.location, None, (f"&{variable.name}",))
