"""Scalars seen through another shape, cut into bits, joined and met.

An integer as wide as a pointer may hold a `Pointer`. Whatever else is done to a pointer's bits exposes it.
"""

from __future__ import annotations

import struct
from typing import Final

from chukji.memory import floats, integers, pointers
from chukji.memory.floats import ANY_FLOAT, DOUBLE, INFINITY, SINGLE, Float
from chukji.memory.integers import ZERO, Int, between, constant
from chukji.memory.objects import NO_MARKS, Landmarks
from chukji.memory.pointers import NULL_POINTER, Pointer
from chukji.memory.shapes import FLOAT, INTEGER, POINTER, Shape
from chukji.memory.values import UNINITIALIZED, Undefined, Value

#: How two values are merged. Each level ends sooner than the one before.
JOIN: Final = 0
WIDEN: Final = 1
WIDEN_FULLY: Final = 2
SMASH: Final = 3
BLUR: Final = 4

FLOAT_ZERO: Final = Float(0.0, 0.0, False)


def as_integer(value: Value, shape: Shape) -> Int:
    if isinstance(value, Int):
        return value
    if isinstance(value, Pointer):
        return integers.wrap(pointers.to_address(value, shape.bits), shape.low, shape.high)
    _lose(value)
    return between(shape.low, shape.high)


def as_float(value: Value) -> Float:
    return value if isinstance(value, Float) else ANY_FLOAT


def as_pointer(value: Value, shape: Shape) -> Pointer:
    if isinstance(value, Pointer):
        return value
    largest = (1 << shape.bits) - 1
    if isinstance(value, Int):
        return pointers.from_address(integers.wrap(value, 0, largest))
    known = value.value if isinstance(value, Undefined) else None
    return pointers.from_address(between(0, largest)).join(known if isinstance(known, Pointer) else None)


def _lose(value: Value) -> None:
    if isinstance(value, Undefined) and isinstance(value.value, Pointer):
        value.value.expose()


def given_a_value(value: Value, shape: Shape) -> Value:
    """What an object holds once it has been read, initialized or not."""
    if not isinstance(value, Undefined):
        return value
    if shape.kind == POINTER:
        return as_pointer(value, shape)
    _lose(value)
    return shape.top


def zero_of(shape: Shape) -> Value:
    return ZERO if shape.kind == INTEGER else NULL_POINTER if shape.kind == POINTER else FLOAT_ZERO


def bits_of(value: Value, shape: Shape) -> Int:
    """The unsigned numbers with the same bits."""
    largest = (1 << shape.bits) - 1
    if not isinstance(value, Float):
        return integers.wrap(as_integer(value, shape), 0, largest)
    if value.nan or not _is_interchange(shape):
        return between(0, largest)
    sign = 1 << shape.bits - 1
    found: Int | None = None
    if value.high >= 0.0:
        found = between(_encode(max(value.low, 0.0), shape), _encode(value.high, shape))
    if value.low <= 0.0:
        negative = between(sign + _encode(min(value.high, 0.0), shape), sign + _encode(value.low, shape))
        found = integers.join_either(found, negative)
    return found or between(0, largest)


def from_bits(bits: Int, shape: Shape) -> Value:
    if shape.kind == INTEGER:
        return integers.wrap(bits, shape.low, shape.high)
    if shape.kind == POINTER:
        return pointers.from_address(bits)
    if bits.high == 0:
        return FLOAT_ZERO
    if not _is_interchange(shape):
        return ANY_FLOAT
    sign = 1 << shape.bits - 1
    infinity = _encode(INFINITY, shape)
    found = (
        floats.NAN if bits.clip(infinity + 1, sign - 1) is not None or bits.high > sign + infinity else None
    )
    positive = bits.clip(0, infinity)
    if positive is not None:
        part = Float(_decode(positive.low, shape), _decode(positive.high, shape), False)
        found = part if found is None else found.join(part)
    negative = bits.clip(sign, sign + infinity)
    if negative is not None:
        part = Float(_decode(negative.high, shape), _decode(negative.low, shape), False)
        found = part if found is None else found.join(part)
    return found or ANY_FLOAT


def _is_interchange(shape: Shape) -> bool:
    return (shape.bits == 32 and shape.precision == SINGLE) or (
        shape.bits == 64 and shape.precision == DOUBLE
    )


def _encode(value: float, shape: Shape) -> int:
    """The bits of the magnitude."""
    return int.from_bytes(struct.pack("<f" if shape.bits == 32 else "<d", abs(value)), "little")


def _decode(bits: int, shape: Shape) -> float:
    value: float = struct.unpack(
        "<f" if shape.bits == 32 else "<d", bits.to_bytes(shape.bits // 8, "little")
    )[0]
    return value


def part_of(value: Value, cell: Shape, start: int, shape: Shape) -> Value:
    """What is read with `shape`, `start` bits into a cell that holds the value."""
    if isinstance(value, Undefined):
        return UNINITIALIZED if value.value is None else Undefined(part_of(value.value, cell, start, shape))
    if shape.bits == cell.bits and isinstance(value, Pointer) and shape.kind != FLOAT:
        return value
    if shape is cell:
        return value
    shift = cell.bits - start - shape.bits if cell.big_endian else start
    bits = value if isinstance(value, Int) else bits_of(value, cell)
    if shift:
        bits = integers.shift_right(bits, constant(shift))
    if shape.kind == INTEGER:
        return integers.wrap(bits, shape.low, shape.high)
    return from_bits(integers.wrap(bits, 0, (1 << shape.bits) - 1), shape)


def merge_scalars(older: Value, newer: Value, shape: Shape, level: int, marks: Landmarks) -> Value:
    """Gives `older` itself if that includes `newer`. A single value is joined, not widened."""
    if isinstance(older, Int) and isinstance(newer, Int):
        if level == JOIN or (older.step == 0 and level == WIDEN):
            return older.join(newer)
        return older.widen(newer, shape.low, shape.high, (marks if level == WIDEN else NO_MARKS).marks)
    if isinstance(older, Float) and isinstance(newer, Float):
        if level == JOIN or (older.low == older.high and level == WIDEN):
            return older.join(newer)
        return older.widen(newer, shape.precision, (marks if level == WIDEN else NO_MARKS).marks)
    return as_pointer(older, shape).join(as_pointer(newer, shape), min(level, WIDEN_FULLY))


def meet(known: Value, other: Value) -> Value | None:
    """Of two descriptions of one scalar. Where they cannot be compared, the first stands."""
    if isinstance(known, Int) and isinstance(other, Int):
        return known.meet(other)
    if isinstance(known, Pointer) and isinstance(other, Pointer):
        return known.meet(other)
    if isinstance(known, Float) and isinstance(other, Float):
        return known.meet(other)
    return known
