"""Shapes: how the bits of a cell are to be read. Equal shapes are one object."""

from __future__ import annotations

from typing import Final, final

from chukji.ir.types import FloatType, IntType, PointerType, Type
from chukji.memory import pointers
from chukji.memory.floats import ANY_FLOAT
from chukji.memory.integers import BOOLEAN, between
from chukji.memory.values import Value

INTEGER: Final = 0
FLOAT: Final = 1
POINTER: Final = 2
AGGREGATE: Final = 3

#: Stands in for the bounds of the mathematical integers, which only assertions use and nothing wraps.
_UNBOUNDED: Final = 1 << 4096


@final
class Shape:
    def __init__(self, kind: int, bits: int, signed: bool, precision: int, big_endian: bool) -> None:
        self.kind = kind
        self.bits = bits
        self.signed = signed
        self.precision = precision
        self.big_endian = big_endian
        self.low = 0
        self.high = 1
        #: Any value of a scalar shape.
        self.top: Value = BOOLEAN
        if kind == AGGREGATE:
            return
        self.low = -_UNBOUNDED if bits == 0 else -(1 << bits - 1) if signed else 0
        self.high = _UNBOUNDED if bits == 0 else self.low + (1 << bits) - 1
        numbers = between(self.low, self.high)
        self.top = (
            numbers if kind == INTEGER else ANY_FLOAT if kind == FLOAT else pointers.from_address(numbers)
        )


#: The shape of memory without a type: all zero, any bits, or uninitialized.
BIT: Final = Shape(INTEGER, 1, False, 0, False)
_SHAPES: Final[dict[int, Shape]] = {}


def _shape(kind: int, bits: int, signed: bool, precision: int, big_endian: bool) -> Shape:
    key = (((bits * 128 + precision) * 4 + kind) * 2 + int(signed)) * 2 + int(big_endian)
    found = _SHAPES.get(key)
    if found is None:
        found = _SHAPES[key] = Shape(kind, bits, signed, precision, big_endian)
    return found


def unsigned(bits: int, big_endian: bool) -> Shape:
    return _shape(INTEGER, bits, False, 0, big_endian)


def aggregate(bits: int) -> Shape:
    return _shape(AGGREGATE, bits, False, 0, False)


def shape_of(type: Type, big_endian: bool) -> Shape:
    if isinstance(type, IntType):
        return _shape(INTEGER, type.bits, type.signed, 0, big_endian)
    if isinstance(type, FloatType):
        return _shape(FLOAT, 8 * type.size, False, type.precision, big_endian)
    if isinstance(type, PointerType):
        return _shape(POINTER, 8 * type.size, False, 0, big_endian)
    return aggregate(8 * type.size)
