"""Typed access to the bytes of objects, and the numbers that stand for pointers.

Nothing here checks an access. An integer that becomes a pointer takes the provenance of the object
that lies at that address (PNVI, Memarian et al., POPL 2019).
"""

from __future__ import annotations

import mmap
import struct
from bisect import bisect_right
from collections.abc import Callable, Sequence
from typing import Final, Literal, cast

from chukji.concrete import floats
from chukji.concrete.outcome import Stop
from chukji.concrete.values import NO_REGION, Pointer, Region, Value, read_aggregate, write_aggregate
from chukji.errors import InputError
from chukji.ir.types import FloatType, IntType, PointerType, Target, Type, bit_size

Loader = Callable[[Pointer], Value]
Storer = Callable[[Pointer, Value], None]

#: Addresses below this count as null: a field of a null pointer.
NULL_PAGE: Final = 4096

_INTEGER_CODES: Final = {8: "b", 16: "h", 32: "i", 64: "q"}
_FLOAT_CODES: Final = {24: "f", 53: "d"}


def significant_bits(type: Type) -> int:
    return 8 * floats.encoded_size(type.precision) if isinstance(type, FloatType) else bit_size(type)


def _pages(size: int) -> bytearray:
    """Zeros that take memory only where they are written."""
    try:
        return cast(bytearray, mmap.mmap(-1, size, mmap.MAP_PRIVATE))
    except (OSError, OverflowError):
        raise InputError(f"registers: a run cannot hold a range of {size} bytes") from None


class Memory:
    def __init__(self, target: Target, registers: Sequence[tuple[int, int]]) -> None:
        self.order: Literal["big", "little"] = "big" if target.big_endian else "little"
        bits = 8 * target.void_pointer.size
        self._mask = (1 << bits) - 1
        #: No object lies this near another, so a pointer that strays a little keeps its provenance.
        self._margin = 1 << 16 if bits > 32 else 256 if bits > 16 else 2
        self._lowest = max(1 << 3 * bits // 4 - 2, NULL_PAGE) + self._margin
        self._devices = [(Region("the registers", 0), max(low, 1), high) for low, high in registers if high]
        self._starts: list[int] = []
        self._placed: list[tuple[Region, int]] = []
        self._cursor = self._lowest
        self.keep_placement()

    def keep_placement(self) -> None:
        """Makes the present addresses those that `reset` returns to."""
        self._kept = (list(self._starts), list(self._placed), self._cursor)

    def reset(self) -> None:
        for region, low, high in self._devices:
            region.address, region.data, region.unset = low, _pages(high + 1 - low), _pages(high + 1 - low)
        for region, _ in self._placed:
            region.address = 0
        self._starts, self._placed, self._cursor = list(self._kept[0]), list(self._kept[1]), self._kept[2]
        for start, (region, _) in zip(self._starts, self._placed, strict=True):
            region.address = start

    def address_of(self, pointer: Pointer) -> int:
        region, offset = pointer
        if not region.address and region is not NO_REGION:
            self._place(region)
        return region.address + offset & self._mask

    def absolute(self, address: int) -> Pointer:
        """An address that the program spells out: a register's, or that of no object."""
        for region, low, high in self._devices:
            if low <= address <= high:
                return region, address - low
        return NO_REGION, address

    def pointer_at(self, address: int) -> Pointer:
        address &= self._mask
        index = bisect_right(self._starts, address + self._margin) - 1
        if index >= 0:
            region, end = self._placed[index]
            if address < end + self._margin:
                return region, address - region.address
        return self.absolute(address)

    def _place(self, region: Region) -> None:
        if not self._place_after_cursor(region):
            self._placed = [entry for entry in self._placed if entry[0].alive]
            self._starts = [placed.address for placed, _ in self._placed]
            self._cursor = self._lowest
            if not self._place_after_cursor(region):
                raise Stop("limit", "the target's address space is full")

    def _place_after_cursor(self, region: Region) -> bool:
        align = max(16, region.align)
        index = bisect_right(self._starts, self._cursor - 1)
        while True:
            start = -(-self._cursor // align) * align
            end = start + len(region.data)
            self._cursor = end + 2 * self._margin
            if index == len(self._starts) or self._cursor <= self._starts[index]:
                break
            self._cursor = self._placed[index][1] + 2 * self._margin
            index += 1
        if self._cursor > self._mask:
            return False
        region.address = start
        self._starts.insert(index, start)
        self._placed.insert(index, (region, end))
        return True

    def _codec(self, type: Type, bit: int) -> struct.Struct | None:
        """The quick way to a scalar of a usual size."""
        code = None
        if isinstance(type, FloatType):
            code = _FLOAT_CODES.get(type.precision)
        elif isinstance(type, IntType) and type.bits in _INTEGER_CODES:
            code = _INTEGER_CODES[type.bits] if type.signed else _INTEGER_CODES[type.bits].upper()
        return None if code is None or bit % 8 else struct.Struct("<>"[self.order == "big"] + code)

    def _window(self, type: Type, bit: int) -> tuple[int, int, int, int]:
        """The first and the end of the bytes that hold a scalar, and its shift and mask within them."""
        width = significant_bits(type)
        first, end = bit // 8, -(-(bit + width) // 8)
        shift = 8 * end - bit - width if self.order == "big" else bit % 8
        return first, end, shift, (1 << width) - 1

    def is_initialized(self, type: Type, bit: int = 0) -> Callable[[Pointer], bool]:
        first, end, shift, mask = self._window(type, bit)
        order, from_bytes, mask = self.order, int.from_bytes, mask << shift
        return lambda at: not from_bytes(at[0].unset[at[1] + first : at[1] + end], order) & mask

    def loader(self, type: Type, bit: int = 0) -> Loader:
        if not isinstance(type, IntType | FloatType | PointerType):
            return lambda at: read_aggregate((at[0], at[1] + bit // 8), type.size)
        first, end, shift, mask = self._window(type, bit)
        if codec := self._codec(type, bit):
            unpack = codec.unpack_from
            return lambda at: unpack(at[0].data, at[1] + first)[0]
        order = self.order

        def load_bits(at: Pointer) -> int:
            return int.from_bytes(at[0].data[at[1] + first : at[1] + end], order) >> shift & mask

        if isinstance(type, IntType):
            return lambda at: type.wrap(load_bits(at))
        if isinstance(type, FloatType):
            return lambda at: floats.decode(load_bits(at), type.precision)

        def load_pointer(at: Pointer) -> Pointer:
            address = load_bits(at)
            stored = at[0].pointers.get(at[1] + first)
            if stored is not None and stored[0].address + stored[1] & mask == address:
                return stored
            return self.pointer_at(address)

        return load_pointer

    def storer(self, type: Type, bit: int = 0) -> Storer:
        if not isinstance(type, IntType | FloatType | PointerType):
            return lambda at, value: write_aggregate((at[0], at[1] + bit // 8), value)
        first, end, shift, mask = self._window(type, bit)
        size, order = end - first, self.order
        if codec := self._codec(type, bit):
            pack, written = codec.pack_into, bytes(size)

            def store_whole(at: Pointer, value: Value) -> None:
                region, offset = at
                pack(region.data, offset + first, value)
                region.unset[offset + first : offset + end] = written

            return store_whole
        others = ~(mask << shift)

        def store_bits(at: Pointer, value: int) -> None:
            region, offset = at
            span = slice(offset + first, offset + end)
            merged = int.from_bytes(region.data[span], order) & others | (value & mask) << shift
            region.data[span] = merged.to_bytes(size, order)
            region.unset[span] = (int.from_bytes(region.unset[span], order) & others).to_bytes(size, order)

        if isinstance(type, IntType):
            return store_bits
        if isinstance(type, FloatType):
            return lambda at, value: store_bits(at, floats.encode(value, type.precision))

        def store_pointer(at: Pointer, value: Pointer) -> None:
            store_bits(at, self.address_of(value))
            at[0].pointers[at[1] + first] = value

        return store_pointer
