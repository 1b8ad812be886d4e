"""Expressions as closures over a frame."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any, Final

from chukji.concrete import floats
from chukji.concrete.machine import Frame, Machine
from chukji.concrete.values import NULL, Aggregate, Pointer, Value
from chukji.ir.expressions import (
    Address,
    Binary,
    Bytes,
    Cast,
    Compare,
    Constant,
    Distance,
    Expression,
    FloatConstant,
    FunctionAddress,
    Load,
    Offset,
    Read,
)
from chukji.ir.types import FloatType, IntType, PointerType, Type

Evaluate = Callable[[Frame], Value]


def quotient(left: int, right: int) -> int:
    return left // right if (left < 0) == (right < 0) else -(-left // right)


_ARITHMETIC: Final[dict[str, Callable[[int, int], int]]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": quotient,
    "%": lambda left, right: left - right * quotient(left, right),
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    "<<": operator.lshift,
    ">>": operator.rshift,
}
_COMPARISONS: Final[dict[str, Callable[[Any, Any], bool]]] = {
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
    "!=": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}


class Evaluator:
    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._memory = machine.memory
        self._compiled: dict[Expression, Evaluate] = {}

    def value(self, expression: Expression) -> Evaluate:
        if expression not in self._compiled:
            self._compiled[expression] = self._compile(expression)
        return self._compiled[expression]

    def truth(self, expression: Expression) -> Evaluate:
        """Something that Python takes as true unless the scalar is zero."""
        if isinstance(expression, Compare):
            return self._comparison(expression)
        value = self.value(expression)
        return (lambda frame: value(frame) != NULL) if isinstance(expression.type, PointerType) else value

    def exact(self, binary: Binary) -> Evaluate:
        """The result on integers before it is wrapped."""
        return self._apply(_ARITHMETIC[binary.operator], binary.left, binary.right)

    def _compile(self, expression: Expression) -> Evaluate:
        if isinstance(expression, Read):
            return operator.itemgetter(expression.variable)
        if isinstance(expression, Address) and not expression.variable.is_static:
            return operator.itemgetter(expression.variable)
        if isinstance(expression, Load):
            load, address = (
                self._memory.loader(expression.type, expression.bit),
                self.value(expression.address),
            )
            return lambda frame: load(address(frame))
        if isinstance(expression, Offset):
            return self._offset(expression)
        if isinstance(expression, Distance):
            scale = expression.scale or 1
            distance = self._apply(
                lambda a, b: quotient(a[1] - b[1], scale), expression.left, expression.right
            )
            return _wrapping(distance, expression.type)
        if isinstance(expression, Binary):
            if isinstance(expression.type, FloatType):
                operation = floats.operation(expression.operator, expression.type.precision)
                return self._apply(operation, expression.left, expression.right)
            exact = self.exact(expression)
            return exact if expression.fits else _wrapping(exact, expression.type)
        if isinstance(expression, Compare):
            holds = self._comparison(expression)
            return lambda frame: 1 if holds(frame) else 0
        if isinstance(expression, Cast):
            return self._cast(expression.operand, expression.type)
        constant = self._constant(expression)
        return lambda frame: constant

    def _constant(self, expression: Expression) -> Value:
        type = expression.type
        if isinstance(expression, Constant | FloatConstant):
            if isinstance(type, FloatType):
                return floats.rounded(expression.value, type.precision)
            number = int(expression.value)
            return self._memory.absolute(number) if isinstance(type, PointerType) else number
        if isinstance(expression, Address):
            return self._machine.statics[expression.variable], 0
        if isinstance(expression, FunctionAddress):
            return self._machine.code[expression.function], 0
        assert isinstance(expression, Bytes)
        return Aggregate(expression.data[: type.size].ljust(type.size, b"\0"), bytes(type.size), {})

    def _apply(self, operation: Callable[[Any, Any], Value], left: Expression, right: Expression) -> Evaluate:
        first, second = self.value(left), self.value(right)
        if isinstance(right, Constant):
            constant = self._constant(right)
            return lambda frame: operation(first(frame), constant)
        return lambda frame: operation(first(frame), second(frame))

    def _offset(self, expression: Offset) -> Evaluate:
        pointer, index, scale = self.value(expression.pointer), self.value(expression.index), expression.scale

        def offset(frame: Frame) -> Pointer:
            region, start = pointer(frame)
            return region, start + index(frame) * scale

        return offset

    def _comparison(self, expression: Compare) -> Evaluate:
        holds = _COMPARISONS[expression.operator]
        if not isinstance(expression.left.type, PointerType) or expression.operator in ("==", "!="):
            return self._apply(holds, expression.left, expression.right)
        address_of = self._memory.address_of

        def in_order(left: Pointer, right: Pointer) -> bool:
            return (
                holds(left[1], right[1])
                if left[0] is right[0]
                else holds(address_of(left), address_of(right))
            )

        return self._apply(in_order, expression.left, expression.right)

    def _cast(self, operand: Expression, type: Type) -> Evaluate:
        value, source, memory = self.value(operand), operand.type, self._memory
        if isinstance(type, FloatType):
            return lambda frame: floats.rounded(value(frame), type.precision)
        if isinstance(type, PointerType):
            return value if isinstance(source, PointerType) else lambda frame: memory.pointer_at(value(frame))
        if isinstance(source, PointerType):
            return _wrapping(lambda frame: memory.address_of(value(frame)), type)
        if isinstance(source, FloatType):
            return _wrapping(lambda frame: int(value(frame)), type)
        assert isinstance(source, IntType) and isinstance(type, IntType)
        if source.bits and type.bits and type.low <= source.low and source.high <= type.high:
            return value
        return _wrapping(value, type)


def _wrapping(value: Evaluate, type: Type) -> Evaluate:
    assert isinstance(type, IntType)
    low, mask = type.low, type.high - type.low
    if not type.bits:
        return value
    return (lambda frame: (value(frame) - low & mask) + low) if low else lambda frame: value(frame) & mask
