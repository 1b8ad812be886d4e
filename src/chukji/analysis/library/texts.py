"""Reading and writing strings, with the checks that this takes."""

from __future__ import annotations

from typing import Final, final

from chukji.analysis.library import blocks
from chukji.analysis.library.amounts import SINGLE, Amount, Place, exactly
from chukji.analysis.library.call import LibraryCall
from chukji.analysis.library.scans import Scan
from chukji.memory import integers
from chukji.memory.contents import ANY_BITS, uniform
from chukji.memory.integers import ZERO, Int, between, constant, join_either
from chukji.memory.objects import HEAP, STATIC, WILD, Object
from chukji.memory.pointers import Pointer
from chukji.memory.shapes import Shape, aggregate
from chukji.memory.state import State
from chukji.memory.terminators import Terminator
from chukji.memory.values import METER

#: A longer string is not spelt out, though all its characters are known.
_LONGEST_KNOWN: Final = 1 << 16


@final
class Text:
    """The characters before a terminator. `known` has them, unsigned, if they never differ."""

    def __init__(self, length: Amount, characters: Int | None, known: str | None) -> None:
        self.length = length
        self.characters = characters
        self.known = known


def literal(known: str, unit: Shape) -> Text:
    characters: Int | None = None
    for character in set(known):
        characters = join_either(characters, element(character, unit))
    return Text(exactly(len(known)), characters, known)


def element(character: str, unit: Shape) -> Int:
    return integers.wrap(constant(ord(character)), unit.low, unit.high)


def unknown(length: Amount, unit: Shape, may_hold_zero: bool = False) -> Text:
    characters = between(unit.low, unit.high)
    return Text(length, characters if may_hold_zero else characters.without(0), None)


def in_bytes(count: Amount, unit: Shape) -> Amount:
    return count if unit.bits == 8 else count.times(exactly(unit.bits // 8))


def read(call: LibraryCall, position: int, limit: Amount | None = None) -> tuple[Place, Text]:
    return search(call, call.place(position), call.unit, ZERO, limit)


def search(
    call: LibraryCall,
    place: Place,
    unit: Shape,
    stops: Int,
    limit: Amount | None,
    may_end_sooner: bool = False,
) -> tuple[Place, Text]:
    """Check the elements up to the first stop or the limit. Gives the part of the pointer that passes."""
    width = unit.bits // 8
    most = constant(2 * call.largest) if limit is None else limit.value
    lengths: Int | None = None
    characters: Int | None = None
    overrun = ""
    outside = may_be_defined = may_be_undefined = False
    for part in place.pointer.parts():
        contents = call.state.get(part.target) if part.target.storage >= STATIC else None
        if part.target is WILD:
            contents = uniform(ANY_BITS, constant(call.largest))
            may_be_undefined = True
        offset = None if contents is None else part.offset.clip(0, contents.size.high)
        offset = ZERO if part.target is WILD else offset
        if contents is None or offset is None:
            outside = outside or contents is not None
            continue
        scan = Scan(contents, offset, part.room, unit, stops, most)
        outside = outside or part.offset.low < 0 or (part.offset.high > contents.size.low and not part.room)
        overrun = part.target.name if scan.overruns else overrun
        lengths = join_either(lengths, scan.lengths)
        characters = join_either(characters, scan.characters)
        may_be_defined = may_be_defined or not scan.is_undefined
        may_be_undefined = may_be_undefined or scan.may_be_undefined
    length = Amount(lengths or ZERO)
    related = call.related
    form = None
    if related is not None and lengths is not None:
        form = related.length_at(place) if stops is ZERO and width == 1 else None
        if form is not None:
            overrun, outside, may_be_undefined = "", False, False
            length = related.named(lengths, form) if limit is None else length
        if limit is not None:
            length = related.unknown(lengths, [limit, Amount(between(0, most.high + 1), form)])
            if related.fits(place, in_bytes(limit, unit)):
                overrun, outside = "", any(part.offset.low < 0 for part in place.pointer.parts())
            may_be_undefined = may_be_undefined and not related.is_filled(place, in_bytes(limit, unit))
    if may_end_sooner and lengths is None:
        length = Amount(between(0, most.high))
    needed = between(min(length.low + 1, most.low) * width, min(length.high + 1, most.high) * width)
    if may_end_sooner:
        needed = between(min(width, needed.low), needed.high)
    elif lengths is None and overrun:
        needed = constant(2 * call.largest)
    bounds = call.checks_on(place.position, False).bounds
    if overrun and not outside and bounds is not None:
        verb = "is not" if lengths is None else "may not be"
        template = (
            "{} {} terminated within {}" if limit is None else "{} {} long enough: the end of {} comes first"
        )
        call.run.fails(bounds, template, call.subject(place.position), verb, overrun)
    place = call.access(place, Amount(needed), False, not overrun and not outside)
    call.initialized(place.position, may_be_defined or may_end_sooner, may_be_undefined)
    is_whole = limit is None and stops is ZERO and width == 1 and not may_end_sooner
    # A block's own variables end when a newer one takes its place.
    is_lasting = form is not None and place.pointer.target.storage != HEAP
    if related is not None and is_whole and not is_lasting and lengths is not None:
        length = related.measure(place, length)
    if characters is not None and stops.step == 0:
        characters = characters.without(stops.low)
    known = (
        None if may_be_undefined or length.value.step else spelt(call.state, place.pointer, length.low, unit)
    )
    return place, Text(length, characters, known)


def spelt(state: State, pointer: Pointer, count: int, unit: Shape) -> str | None:
    """So many elements, if they are known."""
    found: str | None = None
    for part in pointer.parts():
        contents = state.get(part.target) if part.target.storage >= STATIC else None
        if contents is None or part.offset.step or count > _LONGEST_KNOWN:
            return None
        characters = []
        for index in range(count):
            value = contents.read(8 * part.offset.low + index * unit.bits, unit)
            if not isinstance(value, Int) or value.step or value.low % (1 << unit.bits) > 0x10FFFF:
                return None
            characters.append(chr(value.low % (1 << unit.bits)))
        METER.work += count >> 2
        if found is not None and found != "".join(characters):
            return None
        found = "".join(characters)
    return found


def put_characters(call: LibraryCall, place: Place, text: Text, unit: Shape) -> None:
    if text.known is None:
        if text.characters is not None:
            blocks.fill(call, place, in_bytes(text.length, unit), unit, text.characters)
    elif text.known:
        contents = uniform(ZERO)
        for index, character in enumerate(text.known):
            contents.fill(index * unit.bits, (index + 1) * unit.bits, unit, element(character, unit))
        METER.work += len(text.known) >> 1
        before = call.state.relations
        call.state.store(place.pointer, 0, aggregate(len(text.known) * unit.bits), contents)
        if call.related is not None:
            call.related.filled(before, place, in_bytes(text.length, unit))


def write(call: LibraryCall, place: Place, text: Text, unit: Shape, before: Amount | None = None) -> None:
    """Store the text and a terminator `before` characters after a place that has passed its checks."""
    state = call.state
    start = place if before is None else place.moved(in_bytes(before, unit))
    earlier = [_terminator_at(state, part) for part in place.pointer.parts()]
    count = text.length.plus(SINGLE)
    reaches_end = blocks.is_rest_of_block(call, start, count)
    if text.length.value.step:
        blocks.fill(call, start, in_bytes(count, unit), unit, ZERO.join(text.characters or ZERO))
        if text.length.low and text.characters is not None:
            blocks.fill(call, start, in_bytes(exactly(text.length.low), unit), unit, text.characters)
    else:
        put_characters(call, start, text, unit)
        blocks.fill(call, start.moved(in_bytes(text.length, unit)), in_bytes(SINGLE, unit), unit, ZERO)
    if unit.bits != 8:
        return
    length = text.length if before is None else before.plus(text.length)
    surely = place.pointer.rest is None and not place.pointer.target.is_summary
    for part, old in zip(place.pointer.parts(), earlier, strict=True):
        contents = (
            state.edit(part.target) if part.target.storage >= STATIC and not part.target.fixed else None
        )
        if contents is not None and part.target.interference is None and (surely or old is not None):
            high = min(part.offset.high + length.high, contents.size.high - 1)
            new = Terminator(part.offset.high, min(part.offset.low + length.low, high), high)
            contents.terminator = new if surely or old is None else old.join(new)
    if call.related is not None and blocks.is_one_place(place.pointer):
        is_exact = text.characters is None or not text.characters.contains(0)
        call.related.has_length(place, length, is_exact)
    if reaches_end:
        end_block(call, place, length.value)


def end_block(call: LibraryCall, place: Place, length: Int) -> None:
    """A string of this length has been written there, and its terminator is the last byte of the block."""
    pointer = place.pointer
    contents = call.state.edit(pointer.target)
    if contents is None or pointer.target.interference is not None:
        return
    start = pointer.offset.low
    high = min(start + length.high, contents.size.high - 1)
    contents.terminator = Terminator(start, min(start + length.low, high), high, True)
    if place.position < call.count and pointer is call.value(place.position):
        call.learn(place.position, pointer.with_room(1))


def _terminator_at(state: State, part: Pointer) -> Terminator | None:
    contents = state.get(part.target) if part.target.storage >= STATIC else None
    return None if contents is None else contents.terminator_from(part.offset.low)


def write_checked(call: LibraryCall, place: Place, text: Text, unit: Shape) -> Place:
    place = call.access(place, in_bytes(text.length.plus(SINGLE), unit), True)
    write(call, place, text, unit)
    return place


def lend(call: LibraryCall, what: str, length: Amount) -> Pointer:
    """A string of the library's own, which the program may neither change nor free."""
    char = call.image.shape(call.target.char)
    length = call.some(length.low, length)
    target = call.allocate(length.plus(SINGLE), ANY_BITS, what)
    target.is_constant = False
    place = fill_whole(call, target, unknown(length, char), char)
    target.is_constant = True
    return place.pointer


def fill_whole(call: LibraryCall, target: Object, text: Text, unit: Shape) -> Place:
    """Write into a new object that is just large enough."""
    place = call.start_of(target)
    write(call, place, text, unit)
    if unit.bits != 8:
        return place
    end_block(call, place, text.length.value)
    return place.narrowed(place.pointer.with_room(1))


def followed_by(call: LibraryCall, place: Place, characters: int) -> Place:
    """A place in a string, from which at least so many characters and a terminator follow."""
    found: Pointer | None = None
    for part in reversed(place.pointer.parts()):
        size = call.state.size_of(part.target)
        found = Pointer(part.target, part.offset, found, part.room)
        if size is not None and size.step:
            found = found.with_room(characters + 1)
    return place.narrowed(found or place.pointer)


def alternatives(call: LibraryCall, place: Place, text: Text) -> list[str] | None:
    """Each string that a text may be, if all are known."""
    if text.known is not None:
        return [text.known]
    found = []
    for part in place.pointer.parts():
        contents = call.state.get(part.target) if part.target.storage >= STATIC else None
        if contents is None or part.offset.step:
            return None
        scan = Scan(contents, part.offset, part.room, call.unit, ZERO, constant(2 * call.largest))
        if scan.lengths is None or scan.lengths.step:
            return None
        known = spelt(call.state, Pointer(part.target, part.offset, None), scan.lengths.low, call.unit)
        if known is None:
            return None
        found.append(known)
    return found
