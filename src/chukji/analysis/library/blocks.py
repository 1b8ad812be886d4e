"""Writing ranges of bytes, at a cost in runs. The pointers have passed their checks."""

from __future__ import annotations

from math import gcd

from chukji.analysis import overruns
from chukji.analysis.library.amounts import Amount, Place
from chukji.analysis.library.call import LibraryCall
from chukji.ir.checks import LIBRARY_PRECONDITION
from chukji.memory.contents import ANY_BITS, Contents, any_value, expose, is_undefined, targets_of, uniform
from chukji.memory.integers import ZERO, Int, constant, stepped
from chukji.memory.objects import STATIC, WILD
from chukji.memory.pointers import Pointer
from chukji.memory.shapes import Shape, aggregate
from chukji.memory.state import State
from chukji.memory.values import Value


def is_one_place(pointer: Pointer) -> bool:
    target = pointer.target
    return (
        pointer.rest is None
        and pointer.offset.step == 0
        and target.storage >= STATIC
        and not target.is_summary
    )


def fitting(state: State, pointer: Pointer, size: Int) -> Int:
    """The sizes with which an access may have passed."""
    room = 0
    for part in pointer.parts():
        extent = state.size_of(part.target)
        if part.target is WILD:
            return size
        if extent is not None:
            room = max(room, extent.high - max(part.offset.low, 0))
    return size.clip(0, room) or constant(size.low)


def may_fit(state: State, pointer: Pointer, size: int) -> bool:
    return fitting(state, pointer, stepped(0, size, 1)).high == size


def _pieces(size: Int, places: list[Pointer]) -> tuple[int, int]:
    """How many first bytes are written as one piece, and the size of the pieces that may follow."""
    steps = gcd(*[part.offset.step for place in places for part in place.parts()])
    if size.step == 0 and (steps == 0 or steps >= size.low):
        return size.low, 0
    if steps == 0:
        return size.low, size.step
    return 0, gcd(steps, size.low, size.step)


def _covered(call: LibraryCall, place: Place, size: Amount) -> Int:
    """The sizes to be written: where that is all of an object, whose size is not known, its largest."""
    sizes = fitting(call.state, place.pointer, size.value)
    if (
        sizes.step
        and call.related is not None
        and is_one_place(place.pointer)
        and call.related.covers(place, size)
    ):
        return constant(sizes.high)
    return sizes


def is_rest_of_block(call: LibraryCall, place: Place, size: Amount) -> bool:
    """Whether the bytes reach to the end of an allocated block."""
    pointer = place.pointer
    whole = call.state.size_of(pointer.target) if is_one_place(pointer) and pointer.target.size < 0 else None
    if whole is None:
        return False
    return pointer.offset.low + size.low >= whole.high or (
        call.related is not None and call.related.covers(place, size)
    )


def fill(call: LibraryCall, place: Place, size: Amount, shape: Shape, value: Int) -> None:
    """Each element gets one of the values."""
    state = call.state
    before = state.relations
    sizes = _covered(call, place, size)
    head, grain = _pieces(sizes, [place.pointer])
    beyond = _endangered(call, place, sizes)
    if head:
        state.store(place.pointer, 0, aggregate(8 * head), _repeated(shape, value, head))
    if sizes.high > head:
        rest = place.pointer.moved(stepped(head, sizes.high - grain, grain))
        if 8 * grain == shape.bits:
            state.store_perhaps(rest, 0, shape, value)
        else:
            state.store_perhaps(rest, 0, aggregate(8 * grain), _repeated(shape, value, grain))
    _spare(call, place, beyond, value is ZERO)
    if call.related is not None:
        call.related.filled(before, place, size)


def fill_with_anything(call: LibraryCall, place: Place, size: Amount) -> None:
    char = call.image.shape(call.target.char)
    fill(call, place, size, char, stepped(char.low, char.high, 1))


def _repeated(shape: Shape, value: Int, size: int) -> Contents:
    if value is ZERO:
        return uniform(ZERO)
    if value.same(shape.top) or 8 * size % shape.bits:
        return uniform(ANY_BITS)
    contents = uniform(ZERO)
    contents.fill(0, 8 * size, shape, value)
    return contents


def copy(call: LibraryCall, to: Place, source: Place, size: Amount, is_text: bool = False) -> None:
    """Pointers, zeros and uninitialized bytes arrive as they are. `is_text` says that all have values."""
    state = call.state
    before = state.relations
    sizes = fitting(state, source.pointer, fitting(state, to.pointer, size.value))
    head, grain = _pieces(sizes, [to.pointer, source.pointer])
    shape = call.image.shape(call.target.char) if grain == 1 else aggregate(8 * grain)
    later = stepped(head, sizes.high - grain, grain)
    first: Value = state.load(source.pointer, 0, aggregate(8 * head)) if head else ZERO
    rest: Value = state.load(source.pointer.moved(later), 0, shape) if sizes.high > head else ZERO
    related = call.related
    if is_text:
        first, rest = _with_values(first, aggregate(8 * head)), _with_values(rest, shape)
    defined = not is_undefined(first) and not is_undefined(rest)
    is_whole = sizes.high > head and isinstance(rest, Int) and is_rest_of_block(call, to, size)
    beyond = _endangered(call, to, sizes)
    if beyond and _holds_pointers(state, source.pointer):
        beyond = []
    if head:
        state.store(to.pointer, 0, aggregate(8 * head), first)
    if is_whole and isinstance(rest, Int):
        count = fitting(state, to.pointer, stepped(0, call.largest, 1)).high - head
        state.store(to.pointer, 8 * head, aggregate(8 * count), _repeated(shape, rest, count))
    elif sizes.high > head:
        state.store_perhaps(to.pointer.moved(later), 0, shape, rest)
    _spare(call, to, beyond, False)
    if related is not None and defined:
        related.filled(before, to, size)


def _with_values(bytes_: Value, shape: Shape) -> Value:
    if not is_undefined(bytes_):
        return bytes_
    expose(bytes_)
    return any_value(shape)


def _holds_pointers(state: State, pointer: Pointer) -> bool:
    held = [state.get(part.target) for part in pointer.parts() if part.target.storage >= STATIC]
    return any(contents is not None and targets_of(contents) for contents in held)


def _endangered(call: LibraryCall, place: Place, sizes: Int) -> list[overruns.Endangered]:
    if not call.run.is_library or sizes.high == 0 or (sizes.step == 0 and is_one_place(place.pointer)):
        return []
    return overruns.endangered(call.run, call.state, place.pointer, 0, 8 * sizes.high)


def _spare(call: LibraryCall, place: Place, beyond: list[overruns.Endangered], clears: bool) -> None:
    bounds = call.checks_on(place.position, True).bounds if beyond else None
    if bounds is not None:
        overruns.spare(call.run, call.state, beyond, bounds, clears)


def send_out(call: LibraryCall, place: Place) -> None:
    """What is written to a file may be read back, pointers too."""
    for part in place.pointer.parts():
        contents = call.state.get(part.target) if part.target.storage >= STATIC else None
        if contents is not None:
            expose(contents)


def holds_values(call: LibraryCall, place: Place, size: Amount) -> None:
    """Check that bytes whose values matter have been written."""
    sizes = fitting(call.state, place.pointer, size.value)
    may_be = False
    may_not_be = False
    for part in place.pointer.parts():
        contents = None if part.target.storage < STATIC else call.state.get(part.target)
        if contents is None or sizes.high == 0:
            may_be = True
            may_not_be = may_not_be or (part.target is WILD and sizes.high > 0)
            continue
        may_be = may_be or not contents.lacks_value(8 * part.offset.high, 8 * (part.offset.low + sizes.low))
        end = min(part.offset.high + sizes.high, contents.size.high)
        may_not_be = may_not_be or is_undefined(
            contents.extract(8 * part.offset.low, 8 * (end - part.offset.low))
        )
    if may_not_be and call.related is not None and call.related.is_filled(place, size):
        may_not_be = False
    call.initialized(place.position, may_be, may_not_be)


def require_apart(call: LibraryCall, to: Place, written: Amount, source: Place, read: Amount) -> None:
    may_overlap = False
    if written.high and read.high:
        for one in to.pointer.parts():
            for other in source.pointer.parts():
                if one.target is WILD or other.target is WILD or (one.target is other.target):
                    apart = one.target is other.target and _are_apart(one, written.high, other, read.high)
                    may_overlap = may_overlap or not apart
    related = call.related
    if may_overlap and related is not None and to.offset is not None and source.offset is not None:
        before = related.is_at_most(to.offset + written.symbolic(), source.offset)
        may_overlap = not before and not related.is_at_most(source.offset + read.symbolic(), to.offset)
    surely = may_overlap and is_one_place(to.pointer) and is_one_place(source.pointer)
    surely = surely and min(written.low, read.low) > 0
    surely = surely and not _are_apart(to.pointer, written.low, source.pointer, read.low)
    template = "{} and {} overlap" if surely else "{} and {} may overlap"
    subjects = call.subject(to.position), call.subject(source.position)
    call.require(LIBRARY_PRECONDITION, to.position, not surely, may_overlap, template, *subjects)


def _are_apart(one: Pointer, size: int, other: Pointer, other_size: int) -> bool:
    return one.offset.high + size <= other.offset.low or other.offset.high + other_size <= one.offset.low
