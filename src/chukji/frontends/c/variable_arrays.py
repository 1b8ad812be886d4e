"""The lengths of variable-length arrays."""

from __future__ import annotations

from chukji.frontends.c import arithmetic, expressions, internals, places
from chukji.frontends.c.builder import Builder
from chukji.frontends.c.c_types import CType
from chukji.frontends.c.tree import Node
from chukji.ir.checks import ARRAY_SIZE
from chukji.ir.expressions import Binary, Constant, Expression
from chukji.ir.instructions import CheckRange
from chukji.ir.types import INTEGER, ArrayType


def evaluate_lengths(b: Builder, type: CType, written: list[Node], is_parameter: bool = False) -> None:
    """Those of the type's lengths that are among the expressions written here, and not in a typedef.

    The outermost length of a parameter is no length, as the parameter is a pointer.
    """
    if not type.is_variable:
        return
    evaluate_lengths(b, type.target(), written)
    nodes = [node for node in written if internals.without_conversions(node.second) == type.length]
    if not isinstance(type.ir, ArrayType):
        return
    if is_parameter:
        for node in nodes[:1]:
            expressions.effects(b, node)
        return
    if not nodes:
        return
    node = nodes[0]
    length = expressions.value(b, node)
    each = arithmetic.size_of(b, type.target(), node)
    largest = b.types.ptrdiff_t.high
    check = b.check(ARRAY_SIZE, node)
    b.emit(
        CheckRange(length, 1, largest // max(each.value, 1) if isinstance(each, Constant) else largest, check)
    )
    if not isinstance(each, Constant):
        b.emit(CheckRange(Binary("*", length, each, INTEGER, True), 0, largest, check))
    b.lengths[type.length] = b.saved(arithmetic.wrap(length, b.target.size_t))


def size(b: Builder, node: Node) -> Expression:
    """A `sizeof` that is no constant."""
    written = internals.sizeof_type(node.second)
    if written:
        type = b.types.of(written)
        evaluate_lengths(b, type, node.children)
    else:
        type = places.place(b, node.children[-1], True).type
    if not type.is_variable:
        return b.decline("the size of this type", node, b.target.size_t)
    return arithmetic.size_of(b, type, node)
