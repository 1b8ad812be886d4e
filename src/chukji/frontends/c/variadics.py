"""`stdarg.h`. The first bytes of a `va_list` point to the next slot of `Function.variadic`."""

from __future__ import annotations

from chukji.frontends.c import arithmetic, expressions, places
from chukji.frontends.c.builder import NOTHING, Builder
from chukji.frontends.c.c_types import CType
from chukji.frontends.c.tree import Node, unconverted
from chukji.ir.checks import DANGLING_POINTER, LIBRARY_PRECONDITION
from chukji.ir.expressions import Compare, Constant, Expression, Load
from chukji.ir.instructions import CheckAccess, CheckTrue
from chukji.ir.program import VARIADIC_SLOT, variadic_stride
from chukji.ir.types import PointerType, representation


def _cursor(b: Builder, node: Node) -> places.Place:
    """A `va_list` is an array of one record, a record or a pointer, as the target has it."""
    type = b.type(node)
    pointer = CType(b.target.void_pointer)
    inner = unconverted(node)
    if (
        isinstance(type.ir, PointerType)
        and type.target().record is not None
        and isinstance(b.type(inner).ir, PointerType)
    ):
        return places.through(node, expressions.value(b, node), pointer, node)
    found = places.place(b, inner)
    found.type = pointer
    return found


def position(b: Builder, node: Node) -> Expression:
    return places.load(b, _cursor(b, node))


def start(b: Builder, arguments: list[Node]) -> Expression:
    variadic = b.function.variadic
    assert variadic is not None
    places.store(b, _cursor(b, arguments[0]), b.linker.address_of(variadic))
    return NOTHING


def copy(b: Builder, arguments: list[Node]) -> Expression:
    source = b.saved(position(b, arguments[1]))
    places.store(b, _cursor(b, arguments[0]), source)
    return NOTHING


def next_argument(b: Builder, node: Node) -> Expression:
    type = b.type(node).ir
    cursor = _cursor(b, node.children[-1])
    slot = expressions.old_value(b, cursor)
    stride = variadic_stride(type)
    int_ = b.target.int_
    check = b.check(LIBRARY_PRECONDITION, node)
    b.emit(CheckAccess(slot, VARIADIC_SLOT, None, b.check(DANGLING_POINTER, node.children[-1]), check))
    b.emit(CheckTrue(Compare("==", Load(slot, int_), Constant(representation(type), int_), int_), check))
    value = b.saved(Load(arithmetic.displaced(b, slot, VARIADIC_SLOT), type))
    places.store_checked(b, cursor, arithmetic.displaced(b, slot, stride))
    return value
