"""The built-in functions on the bits of an integer."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from chukji.analysis.library.call import LibraryCall
from chukji.ir.checks import LIBRARY_PRECONDITION
from chukji.memory import integers
from chukji.memory.integers import Int, between, constant

#: Up to so many values are taken one by one.
_FEW: Final = 64


def _unsigned(call: LibraryCall, position: int) -> Int:
    return integers.wrap(call.integer(position), 0, (1 << call.shape(position).bits) - 1)


def _each(values: Int, operation: Callable[[int], int], otherwise: Int) -> Int:
    if values.count() > _FEW:
        return otherwise
    found = constant(operation(values.low))
    for value in range(values.low, values.high + 1, values.step or 1):
        found = found.join(constant(operation(value)))
    return found


def count(call: LibraryCall) -> None:
    name = call.name.rstrip("l")
    width = call.shape(0).bits
    if name in ("clz", "ctz"):
        call.require_among(
            LIBRARY_PRECONDITION, 0, call.integer(0).without(0), "the result for 0 is undefined"
        )
    values = _unsigned(call, 0)
    top = values.high.bit_length()
    if name == "clz":
        result = between(width - top, width - max(values.low.bit_length(), 1))
    elif name == "ctz":
        result = _each(values, lambda value: max((value & -value).bit_length() - 1, 0), between(0, top - 1))
    elif name == "ffs":
        result = _each(values, lambda value: (value & -value).bit_length(), between(int(values.low > 0), top))
    elif name == "popcount":
        result = _each(values, lambda value: value.bit_count(), between(int(values.low > 0), top))
    elif name == "parity":
        result = _each(values, lambda value: value.bit_count() & 1, between(0, 1))
    else:
        ones = (1 << width) - 1
        result = _each(
            values, lambda value: width - 1 - min(value, ones - value).bit_length(), between(0, width - 1)
        )
    call.returns(result, True)


def _swapped(call: LibraryCall) -> Int:
    width = call.shape(0).bits
    every = between(0, (1 << width) - 1)
    return _each(
        _unsigned(call, 0), lambda value: int.from_bytes(value.to_bytes(width // 8, "big"), "little"), every
    )


def reverse(call: LibraryCall) -> None:
    width = call.shape(0).bits
    if call.name.startswith("bswap"):
        call.returns(_swapped(call))
    else:
        every = between(0, (1 << width) - 1)
        call.returns(_each(_unsigned(call, 0), lambda value: int(f"{value:b}".zfill(width)[::-1], 2), every))


def network_order(call: LibraryCall) -> None:
    call.returns(call.amount(0) if call.target.big_endian else _swapped(call))


def rotate(call: LibraryCall) -> None:
    width = call.shape(0).bits
    ones = (1 << width) - 1
    turns = call.integer(1)
    left = (turns.low if "left" in call.name else -turns.low) % width
    every = between(0, ones)
    rotated = _each(_unsigned(call, 0), lambda value: (value << left | value >> width - left) & ones, every)
    call.returns(every if turns.step else rotated)


def expect(call: LibraryCall) -> None:
    call.returns(call.amount(0))
