"""The functions of `string.h` and `wchar.h` that are given a number of elements."""

from __future__ import annotations

from typing import final

from chukji.analysis.library import blocks, texts
from chukji.analysis.library.amounts import SINGLE, Amount, Place
from chukji.analysis.library.call import LibraryCall
from chukji.analysis.library.texts import Text, in_bytes
from chukji.memory import integers
from chukji.memory.integers import ZERO, Int, between
from chukji.memory.pointers import NULL_POINTER


def memcpy(call: LibraryCall) -> None:
    size = in_bytes(call.size(2), call.unit)
    to = call.writable(0, size)
    source = call.readable(1, size)
    if not call.name.endswith("move"):
        blocks.require_apart(call, to, size, source, size)
    string = _String(call, source, size)
    ends_block = string.is_just_copied and blocks.is_rest_of_block(call, to, size)
    blocks.copy(call, to, source, size, string.covers_copy)
    if ends_block:
        texts.end_block(call, to, between(max(size.low, 1) - 1, max(size.high, 1) - 1))
    elif string.length is not None and blocks.is_one_place(to.pointer):
        call.state.terminate(to.pointer.moved(string.length), to.pointer.offset.low)
    call.returns(to.moved(size) if call.name == "mempcpy" else to)


@final
class _String:
    """How the bytes of a copy lie to a string at its source."""

    def __init__(self, call: LibraryCall, source: Place, size: Amount) -> None:
        #: How far on a terminator lies, if one is among the bytes and all before it have values.
        self.length = _noted_length(call, source, size)
        #: None of the bytes lies past the terminator.
        self.covers_copy = False
        related = call.related
        form = None if related is None else related.length_at(source)
        is_copied = False
        if related is not None and form is not None:
            self.covers_copy = related.is_at_most(size.symbolic(), form + 1)
            is_copied = related.is_at_most(form + 1, size.symbolic())
        #: The bytes are the string and its terminator.
        self.is_just_copied = (is_copied and self.covers_copy) or _is_known_string(call, source, size)
        if self.length is None and (is_copied or self.is_just_copied):
            self.length = between(0, max(size.high, 1) - 1)


def _noted_length(call: LibraryCall, source: Place, size: Amount) -> Int | None:
    contents = call.state.get(source.pointer.target) if blocks.is_one_place(source.pointer) else None
    known = None if contents is None else contents.terminator
    offset = source.pointer.offset.low
    if known is None or not known.start <= offset <= known.low or known.high >= offset + size.low:
        return None
    return between(known.low - offset, known.high - offset)


def _is_known_string(call: LibraryCall, source: Place, size: Amount) -> bool:
    """Whether the source is a constant whose first 0 is the last of the bytes."""
    contents = source.pointer.target.fixed if blocks.is_one_place(source.pointer) else None
    offset = source.pointer.offset.low
    known = None if contents is None or size.value.step else contents.terminator_from(offset)
    return known is not None and known.start <= offset and known.low == known.high == offset + size.low - 1


def memset(call: LibraryCall) -> None:
    size = in_bytes(call.size(2), call.unit)
    to = call.writable(0, size)
    blocks.fill(call, to, size, call.unit, as_element(call, 1))
    call.returns(to)


def as_element(call: LibraryCall, position: int) -> Int:
    return integers.wrap(call.integer(position), call.unit.low, call.unit.high)


def bzero(call: LibraryCall) -> None:
    blocks.fill(call, call.writable(0, call.size(1)), call.size(1), call.unit, ZERO)
    call.returns()


def make_unknown(call: LibraryCall) -> None:
    blocks.fill_with_anything(call, call.writable(0, call.size(1)), call.size(1))
    call.returns()


def memcmp(call: LibraryCall) -> None:
    count = call.size(2)
    size = in_bytes(count, call.unit)
    sides = []
    for position in (0, 1):
        place = call.readable(position, size)
        blocks.holds_values(call, place, size)
        sides.append(
            None if count.value.step else texts.spelt(call.state, place.pointer, count.low, call.unit)
        )
    call.returns(order(call, sides[0], sides[1]))


def order(call: LibraryCall, left: str | None, right: str | None) -> Int:
    """Only the sign of a comparison is specified."""
    if left is None or right is None:
        return between(call.int_.low, call.int_.high)
    return (
        ZERO if left == right else between(call.int_.low, -1) if left < right else between(1, call.int_.high)
    )


def _search(call: LibraryCall, source: int, stop: int, limit: Amount) -> tuple[Place, Text]:
    return texts.search(call, call.place(source), call.unit, as_element(call, stop), limit)


def memchr(call: LibraryCall) -> None:
    limit = call.size(2)
    place, text = _search(call, 0, 1, limit)
    if text.length.high >= limit.low:
        call.branch().returns(NULL_POINTER)
    if text.length.low < limit.high:
        index = call.least(text.length, call.some(text.length.low, limit.minus(SINGLE)))
        call.returns(place.moved(in_bytes(index, call.unit)))


def memccpy(call: LibraryCall) -> None:
    limit = call.size(3)
    source, text = _search(call, 1, 2, limit)
    size = call.least(text.length.plus(SINGLE), limit)
    to = call.writable(0, size)
    blocks.require_apart(call, to, size, source, size)
    blocks.copy(call, to, source, size)
    if text.length.high >= limit.low:
        call.branch().returns(NULL_POINTER)
    if text.length.low < limit.high:
        call.returns(to.moved(size))
