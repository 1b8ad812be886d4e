"""What a concrete run computes with.

An integer is an `int`. A float is a `float`, or a `Fraction` where a `float` cannot hold it.
"""

from __future__ import annotations

from fractions import Fraction
from typing import Any, Final, NamedTuple, TypeAlias

from chukji.ir.expressions import Variable

Real: TypeAlias = float | Fraction

#: An `int`, a `Real`, a `Pointer` or an `Aggregate`: the type in the IR says which.
Value: TypeAlias = Any


class Region:
    """One lifetime of one object."""

    __slots__ = (
        "address",
        "align",
        "alive",
        "data",
        "function",
        "name",
        "on_heap",
        "pointers",
        "unset",
        "variable",
        "writable",
    )

    def __init__(self, name: str, size: int, zeroed: bool = False, variable: Variable | None = None) -> None:
        self.name = name
        self.variable = variable
        self.align = variable.align if variable else 1
        self.data = bytearray(size)
        #: A 1 for each bit of `data` that was never written.
        self.unset = bytearray(size) if zeroed else bytearray(b"\xff" * size)
        #: The pointers stored here, by offset. One counts only while the bytes still spell its address.
        self.pointers: dict[int, Pointer] = {}
        self.alive = True
        self.writable = True
        self.on_heap = False
        #: The key in `Program.functions`, if this is the code of a function.
        self.function: str | None = None
        #: 0 until the program first needs a number for it.
        self.address = 0

    def end(self) -> None:
        self.alive = False
        self.data = self.unset = bytearray()
        self.pointers = {}


#: An object, and an offset in bytes that may lie outside it.
Pointer: TypeAlias = tuple[Region, int]

#: What null and absolute addresses point into.
NO_REGION: Final = Region("", 0)
NULL: Final[Pointer] = (NO_REGION, 0)


class Aggregate(NamedTuple):
    """A copy of some memory, with the fields of `Region`."""

    data: bytes
    unset: bytes
    pointers: dict[int, Pointer]


def read_aggregate(pointer: Pointer, size: int) -> Aggregate:
    region, start = pointer
    end = start + size
    stored = region.pointers
    offsets = stored if len(stored) < size else range(start, end)
    pointers = {at - start: stored[at] for at in offsets if start <= at < end and at in stored}
    return Aggregate(bytes(region.data[start:end]), bytes(region.unset[start:end]), pointers)


def write_aggregate(pointer: Pointer, value: Aggregate) -> None:
    region, start = pointer
    end = start + len(value.data)
    region.data[start:end] = value.data
    region.unset[start:end] = value.unset
    for offset, stored in value.pointers.items():
        region.pointers[start + offset] = stored


def write_bytes(pointer: Pointer, data: bytes) -> None:
    write_aggregate(pointer, Aggregate(data, bytes(len(data)), {}))


def advance(pointer: Pointer, distance: int) -> Pointer:
    return pointer[0], pointer[1] + distance
