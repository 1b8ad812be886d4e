"""Conversions and operators on values, each with its checks. Constants are folded."""

from __future__ import annotations

from fractions import Fraction
from typing import Final

from chukji.frontends.c import folding, kinds
from chukji.frontends.c.builder import Builder
from chukji.frontends.c.c_types import CType
from chukji.frontends.c.tree import Node
from chukji.ir import checks
from chukji.ir.checks import Check
from chukji.ir.expressions import (
    Address,
    Binary,
    Cast,
    Compare,
    Constant,
    Distance,
    Expression,
    FloatConstant,
    FunctionAddress,
    Offset,
)
from chukji.ir.instructions import (
    CheckAccess,
    CheckFinite,
    CheckOverflow,
    CheckRange,
    CheckSameObject,
    CheckTrue,
)
from chukji.ir.types import INTEGER, ArrayType, FloatType, IntType, PointerType, Type

_OPPOSITES: Final = {"==": "!=", "!=": "==", "<": ">=", "<=": ">", ">": "<=", ">=": "<"}
#: Stands for no bound, and limits shifts, in the arithmetic of annotations.
_FAR: Final = 1 << 1024
_LONGEST_SHIFT: Final = 1023


def bounds(value: Expression) -> tuple[int, int]:
    """What the types alone say about an integer."""
    if isinstance(value, Constant):
        return value.value, value.value
    type = value.type
    assert isinstance(type, IntType)
    if type.is_bool or isinstance(value, Compare):
        return 0, 1
    if isinstance(value, Cast) and isinstance(value.operand.type, IntType):
        low, high = bounds(value.operand)
        if not type.bits or (type.low <= low and high <= type.high):
            return low, high
    return (type.low, type.high) if type.bits else (-_FAR, _FAR)


def require(b: Builder, value: Expression, low: int, high: int, kind: str, node: Node) -> None:
    """Checks an integer's range, unless its type or its being constant settles that."""
    least, most = bounds(value)
    if (least < low or most > high) and not b.is_static:
        b.emit(CheckRange(value, low, high, b.check(kind, node)))


def zero(type: Type) -> Expression:
    return FloatConstant(0.0, type) if isinstance(type, FloatType) else Constant(0, type)


def convert(b: Builder, value: Expression, type: Type, node: Node, is_implicit: bool = False) -> Expression:
    """From one scalar type to another."""
    source = value.type
    if source is type:
        return value
    if isinstance(type, IntType):
        if type.is_bool:
            return compare("!=", value, zero(source), type)
        if isinstance(source, FloatType):
            return _truncate(b, value, type, node)
        if isinstance(source, IntType):
            if is_implicit and type.bits < source.bits and checks.NARROWING in b.enabled:
                require(b, value, type.low, type.high, checks.NARROWING, node)
            return wrap(value, type)
        return Constant(type.wrap(value.value), type) if isinstance(value, Constant) else Cast(value, type)
    if isinstance(type, FloatType):
        if isinstance(value, Constant):
            return _finite(b, FloatConstant(folding.rounded(Fraction(value.value), type), type), node)
        if isinstance(value, FloatConstant):
            result = FloatConstant(folding.converted(value.value, type), type)
            return _finite(b, result, node) if folding.is_finite(value.value) else result
        is_exact = isinstance(source, FloatType) and source.precision <= type.precision
        return Cast(value, type) if is_exact else _finite(b, Cast(value, type), node)
    if isinstance(value, Constant):
        return Constant(value.value & (1 << 8 * type.size) - 1, type)
    if isinstance(source, PointerType) and isinstance(type, PointerType) and source.to_const <= type.to_const:
        return value
    return Cast(value, type)


def wrap(value: Expression, type: IntType) -> Expression:
    """An integer, in another integer type."""
    if isinstance(value, Constant):
        return Constant(type.wrap(value.value), type)
    if isinstance(value, Compare) and type.high >= 1:
        return Compare(value.operator, value.left, value.right, type)
    value = unwidened(value)
    return value if value.type is type else Cast(value, type)


def unwidened(value: Expression) -> Expression:
    """Without a conversion that keeps every value."""
    if isinstance(value, Cast):
        source, type = value.operand.type, value.type
        if isinstance(source, IntType) and isinstance(type, IntType) and source.bits:
            return value.operand if type.low <= source.low and source.high <= type.high else value
    return value


def _truncate(b: Builder, value: Expression, type: IntType, node: Node) -> Expression:
    if isinstance(value, FloatConstant) and folding.is_finite(value.value):
        whole = int(value.value)
        if type.low <= whole <= type.high:
            return Constant(whole, type)
    b.emit(CheckRange(value, type.low, type.high, b.check(checks.FLOAT_TO_INT, node)))
    return Cast(value, type)


def _finite(b: Builder, value: Expression, node: Node) -> Expression:
    is_settled = isinstance(value, FloatConstant) and folding.is_finite(value.value)
    if checks.FLOAT_NON_FINITE in b.enabled and not is_settled and not b.is_static:
        b.emit(CheckFinite(value, b.check(checks.FLOAT_NON_FINITE, node)))
    return value


def compare(operator: str, left: Expression, right: Expression, type: IntType) -> Expression:
    if isinstance(right, Constant):
        if isinstance(left, Constant):
            return Constant(int(folding.compare(operator, left.value, right.value)), type)
        if right.value == 0 and (operator == "==" or operator == "!="):
            if isinstance(left, Address | FunctionAddress):
                return Constant(int(operator == "!="), type)
            if isinstance(left, Compare):
                if operator == "!=":
                    return Compare(left.operator, left.left, left.right, type)
                if not isinstance(left.left.type, FloatType):  # With NaN, neither `<` nor `>=` holds.
                    return Compare(_OPPOSITES[left.operator], left.left, left.right, type)
    elif isinstance(left, FloatConstant) and isinstance(right, FloatConstant):
        return Constant(int(folding.compare(operator, left.value, right.value)), type)
    return Compare(operator, unwidened(left), unwidened(right), type)


def comparison(b: Builder, operator: str, left: Expression, right: Expression, node: Node) -> Expression:
    is_ordering = operator != "==" and operator != "!="
    if is_ordering and isinstance(left.type, PointerType):
        _require_same_object(b, left, right, node)
    return compare(operator, left, right, b.target.int_)


def _require_same_object(b: Builder, left: Expression, right: Expression, node: Node) -> None:
    if not b.is_static and not (isinstance(left, Constant) and isinstance(right, Constant)):
        b.emit(CheckSameObject(left, right, b.check(checks.POINTER_DIFFERENCE, node)))


def operate(
    b: Builder, operator: str, left: Expression, right: Expression, type: Type, node: Node
) -> Expression:
    """On two numbers that have the type already, but for the count of a shift."""
    if isinstance(type, FloatType):
        if isinstance(left, FloatConstant) and isinstance(right, FloatConstant):
            return _finite(
                b, FloatConstant(folding.floats(operator, left.value, right.value, type), type), node
            )
        return _finite(b, Binary(operator, left, right, type), node)
    assert isinstance(type, IntType)
    if b.is_mathematical:
        type = INTEGER
    if operator == "/" or operator == "%":
        if not isinstance(right, Constant) or right.value == 0:
            b.emit(CheckTrue(right, b.check(checks.DIVISION_BY_ZERO, node.children[-1])))
    elif operator == "<<" or operator == ">>":
        require(b, right, 0, type.bits - 1 if type.bits else _LONGEST_SHIFT, checks.SHIFT, node.children[-1])
        if operator == "<<" and type.bits and type.signed and not b.file.wraps:
            require(b, left, 0, type.high, checks.SHIFT, node.children[0])
    kind = _overflow_kind(b, operator, type)
    fits = not type.bits or _always_fits(operator, left, right, type)
    if not fits and kind:
        checked = Binary("/" if operator == "%" else operator, left, right, type, True)
        b.emit(CheckOverflow(checked, _operation_check(b, kind, node)))
        return Binary(operator, left, right, type, True) if operator == "%" else checked
    if isinstance(left, Constant) and isinstance(right, Constant):
        exact = folding.integers(operator, left.value, right.value)
        if exact is not None:
            return Constant(type.wrap(exact), type)
    return Binary(operator, left, right, type, fits)


def _overflow_kind(b: Builder, operator: str, type: IntType) -> str:
    if b.is_static:
        return ""
    if type.signed:
        # Dividing the least integer by -1 traps even with -fwrapv.
        return checks.SIGNED_OVERFLOW if not b.file.wraps or operator == "/" or operator == "%" else ""
    return checks.UNSIGNED_OVERFLOW if operator != "<<" and checks.UNSIGNED_OVERFLOW in b.enabled else ""


def _always_fits(operator: str, left: Expression, right: Expression, type: IntType) -> bool:
    if operator == "&" or operator == "|" or operator == "^" or operator == ">>":
        return True
    a, b = bounds(left)
    c, d = bounds(right)
    if operator == "+":
        return type.low <= a + c and b + d <= type.high
    if operator == "-":
        return type.low <= a - d and b - c <= type.high
    if operator == "*":
        return type.low <= min(a * d, b * c) and max(a * c, b * d) <= type.high
    if operator == "<<":
        count = max(0, min(d, type.bits - 1))
        return type.low <= a << count and b << count <= type.high
    return not (type.signed and a <= type.low and c <= -1 <= d)


def _operation_check(b: Builder, kind: str, node: Node) -> Check:
    """An operation that spans lines is placed at its operator, where compilers place it."""
    check = b.check(kind, node)
    if node.kind == kinds.BINARY:
        source = b.file.source_of(node)
        if source.parsed.find(b"\n", node.start, node.end) >= 0:
            left = node.children[0]
            if b.file.source_of(left) is source and node.start < left.end < node.end:
                check.location = source.location(source.operator_after(left.end), node.end)
    return check


def negate(b: Builder, value: Expression, type: Type, node: Node) -> Expression:
    if isinstance(type, FloatType):
        if isinstance(value, FloatConstant):
            return FloatConstant(-value.value, type)
        return Binary("-", FloatConstant(-0.0, type), value, type)
    return operate(b, "-", Constant(0, type), value, type, node)


def complement(value: Expression, type: IntType) -> Expression:
    ones = type.wrap(-1)
    if isinstance(value, Constant):
        return Constant(ones - value.value, type)
    return Binary("-", Constant(ones, type), value, type, True)


def offset(b: Builder, pointer: Expression, index: Expression, scale: int) -> Expression:
    if not isinstance(index, Constant):
        return Offset(pointer, unwidened(index), scale, pointer.type)
    return displaced(b, pointer, index.value * scale)


def displaced(b: Builder, pointer: Expression, distance: int) -> Expression:
    if isinstance(pointer, Constant) and (pointer.value or b.is_static):
        return Constant(pointer.value + distance & (1 << 8 * pointer.type.size) - 1, pointer.type)
    if isinstance(pointer, Offset) and isinstance(pointer.index, Constant):
        distance += pointer.index.value * pointer.scale
        pointer = pointer.pointer
    if distance == 0:
        return pointer
    type = b.types.ptrdiff_t
    return Offset(
        pointer, Constant(distance, type if type.low <= distance <= type.high else INTEGER), 1, pointer.type
    )


def element(
    b: Builder, pointer: Expression, index: Expression, type: CType, sign: int, node: Node
) -> Expression:
    """The address of the element `sign * index` of an array of the type."""
    if not type.is_variable:
        # In GNU C, `void` has size 1 here.
        return offset(
            b, pointer, index, sign * (type.ir.size or int(type.record is None and type.inner is None))
        )
    return offset(b, pointer, Binary("*", index, size_of(b, type, node), INTEGER, True), sign)


def require_within_object(b: Builder, pointer: Expression, node: Node) -> Expression:
    if checks.POINTER_ARITHMETIC in b.enabled and not b.is_static:
        b.emit(CheckAccess(pointer, 0, None, None, b.check(checks.POINTER_ARITHMETIC, node)))
    return pointer


def distance(b: Builder, left: Expression, right: Expression, type: CType, node: Node) -> Expression:
    result = b.types.ptrdiff_t
    _require_same_object(b, left, right, node)
    size = size_of(b, type, node)
    if not isinstance(size, Constant):
        return Binary("/", Distance(left, right, 1, result), wrap(size, result), result, True)
    scale = max(size.value, 1)
    if isinstance(left, Constant) and isinstance(right, Constant):
        return Constant(result.wrap(left.value - right.value) // scale, result)
    return Distance(left, right, scale, result)


def size_of(b: Builder, type: CType, node: Node) -> Expression:
    size_t = b.target.size_t
    array = type.ir
    if not type.is_variable or not isinstance(array, ArrayType):
        return Constant(array.size, size_t)
    length = b.lengths.get(type.length) if type.length else Constant(array.length or 0, size_t)
    if length is None:
        return b.decline("an array whose length is not evaluated in this function", node, size_t)
    each = size_of(b, type.target(), node)
    if isinstance(each, Constant) and isinstance(length, Constant):
        return Constant(each.value * length.value, size_t)
    return length if isinstance(each, Constant) and each.value == 1 else Binary("*", length, each, size_t)
