"""Complex numbers, as records of two floats."""

from __future__ import annotations

from chukji.frontends.c import arithmetic
from chukji.frontends.c.builder import Builder
from chukji.frontends.c.c_types import CType
from chukji.frontends.c.tree import Node
from chukji.ir.checks import UNINITIALIZED
from chukji.ir.expressions import Binary, Compare, Expression, Load, Read
from chukji.ir.instructions import Assign, CheckInitialized, Input, Store
from chukji.ir.types import FloatType, IntType, RecordType, Type, is_scalar


def make(b: Builder, real: Expression, imaginary: Expression, type: CType, node: Node) -> Expression:
    if b.is_static:
        return b.decline("a complex number in a static initializer", node, type.ir)
    address = b.scratch(type.ir, node)
    b.emit(Store(address, real))
    b.emit(Store(arithmetic.displaced(b, address, real.type.size), imaginary))
    return b.saved(Load(address, type.ir))


def _part_type(type: Type) -> Type:
    return type.fields[0].type if isinstance(type, RecordType) else type


def _parts(b: Builder, value: Expression, part: Type, node: Node) -> tuple[Expression, Expression]:
    if is_scalar(value.type):
        return b.saved(arithmetic.convert(b, value, part, node)), arithmetic.zero(part)
    own = _part_type(value.type)
    address = b.scratch(value.type, node)
    b.emit(Store(address, value))
    halves: list[Expression] = []
    for start in (0, own.size):
        half = Load(arithmetic.displaced(b, address, start), own)
        b.emit(CheckInitialized(half, b.check(UNINITIALIZED, node)))
        halves.append(arithmetic.convert(b, half, part, node))
    return halves[0], halves[1]


def can_convert(value: Expression, type: CType) -> bool:
    source = value.type
    is_number = is_scalar(source) or (isinstance(source, RecordType) and len(source.fields) == 2)
    return is_number and (type.is_complex or is_scalar(type.ir))


def convert(b: Builder, value: Expression, type: CType, node: Node) -> Expression:
    if type.is_complex:
        real, imaginary = _parts(b, value, type.target().ir, node)
        return make(b, real, imaginary, type, node)
    ir = type.ir
    if isinstance(ir, IntType) and ir.is_bool:
        return arithmetic.convert(b, is_nonzero(b, value, node), ir, node)
    return arithmetic.convert(b, _parts(b, value, _part_type(value.type), node)[0], ir, node)


def wider(first: CType, second: CType) -> CType:
    """Of two types, one of them complex, the complex one to compute in."""
    if first.is_complex and second.is_complex:
        return first if first.ir.size >= second.ir.size else second
    return first if first.is_complex else second


def is_nonzero(b: Builder, value: Expression, node: Node) -> Expression:
    return operate(b, "!=", value, arithmetic.zero(_part_type(value.type)), b.type(node), node)


def negate(b: Builder, value: Expression, both_parts: bool, node: Node) -> Expression:
    type = b.type(node)
    part = type.target().ir
    real, imaginary = _parts(b, value, part, node)
    if both_parts:
        real = arithmetic.negate(b, real, part, node)
    return make(b, real, arithmetic.negate(b, imaginary, part, node), type, node)


def operate(
    b: Builder, operator: str, left: Expression, right: Expression, type: CType, node: Node
) -> Expression:
    is_comparison = operator == "==" or operator == "!="
    part = _part_type(left.type if is_comparison else type.ir)
    assert isinstance(part, FloatType)
    p, q = _parts(b, left, part, node)
    r, s = _parts(b, right, part, node)
    int_ = b.target.int_
    if is_comparison:
        both = "&" if operator == "==" else "|"
        return Binary(both, Compare(operator, p, r, int_), Compare(operator, q, s, int_), int_, True)
    if is_scalar(right.type):
        imaginary = q if operator in "+-" else Binary(operator, q, r, part)
        return make(b, Binary(operator, p, r, part), imaginary, type, node)
    if is_scalar(left.type) and operator != "/":
        if operator == "*":
            s = Binary("*", p, s, part)
        imaginary = arithmetic.negate(b, s, part, node) if operator == "-" else s
        return make(b, Binary(operator, p, r, part), imaginary, type, node)
    if operator in "+-":
        return make(b, Binary(operator, p, r, part), Binary(operator, q, s, part), type, node)
    return _product(b, operator, (p, q, r, s), type, node)


def _product(b: Builder, operator: str, parts: tuple[Expression, ...], type: CType, node: Node) -> Expression:
    """Run-time libraries differ in how they scale a quotient and recover from NaN: those are any value."""
    p, q, r, s = parts
    part = p.type
    result = b.temporary(type.ir)
    unknown, after = b.new_block(), b.new_block()
    if operator == "*":
        real = b.saved(Binary("-", Binary("*", p, r, part), Binary("*", q, s, part), part))
        imaginary = Binary("+", Binary("*", p, s, part), Binary("*", q, r, part), part)
        exact = b.new_block()
        b.branch(Compare("==", real, real, b.target.int_), exact, unknown)
        b.start(exact)
        b.emit(Assign(result, make(b, real, imaginary, type, node)))
        b.jump(after)
    else:
        b.jump(unknown)
    b.start(unknown)
    b.emit(Input(result, b.text(node), b.location(node)))
    b.fall_into(after)
    return Read(result)
