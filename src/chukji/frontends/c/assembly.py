"""Inline assembly, taken to do no more than it declares."""

from __future__ import annotations

from chukji.frontends.c import expressions, libclang, places
from chukji.frontends.c.builder import Builder
from chukji.frontends.c.tree import Node, unconverted
from chukji.ir.expressions import Expression, Read
from chukji.ir.instructions import Assumption, Call, Input
from chukji.ir.types import VOID, ArrayType, FunctionType, PointerType, Type


def statement(b: Builder, node: Node) -> None:
    cursor = node.cursor(b.file.handle)
    if libclang.assembly_jumps(cursor):
        b.decline("inline assembly that jumps (asm goto)", node)
        return
    count: int = libclang.assembly_output_count(cursor)
    location = b.location(node)
    outputs = [places.place(b, child) for child in node.children[:count]]
    inputs = [b.saved(expressions.value(b, child)) for child in node.children[count:]]
    if libclang.assembly_template(cursor).strip():
        b.emit(
            Assumption(
                f"the inline assembly at {location.file}:{location.line} writes only its outputs, "
                "and what its operands point to if it clobbers memory"
            )
        )
        if "memory" in libclang.assembly_clobbers(cursor):
            held = [Read(found.register) for found in outputs if found.register is not None]
            _clobber(b, [value for value in [*inputs, *held] if isinstance(value.type, PointerType)], node)
    for found in outputs:
        if isinstance(found.type.ir, ArrayType) and not found.type.ir.size:
            _clobber(b, [places.address(b, found)], node)
            continue
        output = b.temporary(found.type.ir)
        b.emit(Input(output, b.text(unconverted(found.node)), location))
        places.store(b, found, Read(output))


def _clobber(b: Builder, pointers: list[Expression], node: Node) -> None:
    """Just what a function without a body may do."""
    for pointer in pointers:
        parameters: list[Type] = [b.target.void_pointer]
        type = FunctionType(VOID, parameters, False)
        callee = b.linker.add_function("asm()", "inline assembly", type, b.location(node))
        b.emit(Call(None, callee, [pointer], type, b.location(node), None, ("",)))
