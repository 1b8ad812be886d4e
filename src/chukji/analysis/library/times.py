"""`time.h`."""

from __future__ import annotations

from typing import Final

from chukji.analysis import hidden
from chukji.analysis.library import blocks, texts
from chukji.analysis.library.amounts import SINGLE, Place, exactly, ranging
from chukji.analysis.library.call import LibraryCall
from chukji.ir.types import IntType, PointerType, RecordType, Type
from chukji.memory import floats, integers, pointers
from chukji.memory.integers import ZERO, between, constant
from chukji.memory.pointers import NULL_POINTER
from chukji.memory.shapes import INTEGER

_RANGES: Final = {
    "tm_sec": (0, 60),
    "tm_min": (0, 59),
    "tm_hour": (0, 23),
    "tm_mday": (1, 31),
    "tm_mon": (0, 11),
    "tm_wday": (0, 6),
    "tm_yday": (0, 365),
    "tv_nsec": (0, 999_999_999),
    "tv_usec": (0, 999_999),
}


def _fill_record(call: LibraryCall, place: Place, record: Type) -> Place:
    size = exactly(record.size)
    place = call.access(place, size, True)
    blocks.fill_with_anything(call, place, size)
    for field in record.fields if isinstance(record, RecordType) else []:
        if field.name in _RANGES and isinstance(field.type, IntType) and blocks.is_one_place(place.pointer):
            low, high = _RANGES[field.name]
            call.state.store(place.pointer, field.bit, call.image.shape(field.type), between(low, high))
    return place


def time(call: LibraryCall) -> None:
    shape = call.result_shape
    now = between(max(-1, shape.low), shape.high) if shape.kind == INTEGER else shape.top
    if call.is_given(0, now):
        call.store(call.place(0), shape if shape.bits else call.image.shape(call.target.long), now)
        call.returns(now)


def clock(call: LibraryCall) -> None:
    call.returns(call.result_shape.top)


def difftime(call: LibraryCall) -> None:
    precision = call.result_shape.precision
    call.returns(floats.from_integer(integers.subtract(call.integer(0), call.integer(1)), precision))


def _read_clock(call: LibraryCall, position: int, failure: int, success: integers.Int) -> None:
    call.branch().returns(constant(failure))
    _fill_record(call, call.place(position), call.pointee(position))
    call.returns(success)


def clock_gettime(call: LibraryCall) -> None:
    _read_clock(call, 1, -1, ZERO)


def timespec_get(call: LibraryCall) -> None:
    _read_clock(call, 0, 0, call.integer(1))


def gettimeofday(call: LibraryCall) -> None:
    """It fails only for a bad pointer."""
    _fill_record(call, call.place(0), call.pointee(0))
    if call.is_given(1, ZERO):
        size = exactly(2 * call.target.int_.size)
        blocks.fill_with_anything(call, call.writable(1, size), size)
        call.returns(ZERO)


def _look_at(call: LibraryCall, position: int) -> None:
    call.readable(position, exactly(call.pointee(position).size))


def localtime(call: LibraryCall) -> None:
    size = exactly(call.pointee(0).size)
    blocks.holds_values(call, call.readable(0, size), size)
    call.branch().returns(NULL_POINTER)
    result = call.function.type.result
    place = call.place(1) if call.count > 1 else None
    if place is None and hidden.CALENDAR in call.image.hidden:
        place = Place(pointers.to(call.image.hidden[hidden.CALENDAR]), None, 1)
    if place is not None:
        call.returns(_fill_record(call, place, result.target if isinstance(result, PointerType) else result))


def mktime(call: LibraryCall) -> None:
    _look_at(call, 0)
    call.branch().returns(constant(-1))
    _fill_record(call, call.place(0), call.pointee(0))
    call.returns(call.result_shape.top)


def asctime(call: LibraryCall) -> None:
    _look_at(call, 0)
    call.branch().returns(NULL_POINTER)
    call.returns(texts.lend(call, f"the text that {call.name} gives", ranging(1, 64)))


def strftime(call: LibraryCall) -> None:
    """If the text does not fit, the result is 0, and the buffer holds no string."""
    texts.read(call, 2)
    _look_at(call, 3)
    size = call.size(1)
    written = call.some(0, size)
    blocks.fill_with_anything(call, call.writable(0, written), written)
    call.branch().returns(ZERO)
    if size.high > 1:
        length = call.some(1, size.minus(SINGLE))
        texts.write_checked(call, call.place(0), texts.unknown(length, call.unit), call.unit)
        call.returns(length)
