"""The functions of `string.h` and `wchar.h` that look for a terminator."""

from __future__ import annotations

from chukji.analysis import hidden
from chukji.analysis.library import blocks, heap, texts
from chukji.analysis.library.amounts import NONE, SINGLE, Amount, Place, exactly, ranging
from chukji.analysis.library.bytes_ import as_element, order
from chukji.analysis.library.call import LibraryCall
from chukji.analysis.library.texts import Text, in_bytes
from chukji.memory import pointers, scalars
from chukji.memory.contents import ANY_BITS
from chukji.memory.integers import ZERO, between
from chukji.memory.objects import NULL
from chukji.memory.pointers import NULL_POINTER


def strlen(call: LibraryCall) -> None:
    call.returns(texts.read(call, 0)[1].length)


def strnlen(call: LibraryCall) -> None:
    call.returns(texts.read(call, 0, call.size(1))[1].length)


def _extent(call: LibraryCall, length: Amount) -> Amount:
    return in_bytes(length.plus(SINGLE), call.unit)


def _extent_within(call: LibraryCall, length: Amount, limit: Amount | None) -> Amount:
    whole = _extent(call, length)
    return whole if limit is None else call.least(whole, in_bytes(limit, call.unit))


def strcpy(call: LibraryCall) -> None:
    source, text = texts.read(call, 1)
    size = _extent(call, text.length)
    to = call.writable(0, size)
    blocks.require_apart(call, to, size, source, size)
    texts.write(call, to, text, call.unit)
    call.returns(to.moved(text.length) if call.name == "stpcpy" else to)


def strncpy(call: LibraryCall) -> None:
    limit = call.size(2)
    source, text = texts.read(call, 1, limit)
    size = in_bytes(limit, call.unit)
    to = call.writable(0, size)
    blocks.require_apart(call, to, size, source, _extent_within(call, text.length, limit))
    blocks.fill(call, to, size, call.unit, ZERO)
    if text.length.high < limit.low:
        texts.write(call, to, text, call.unit)
    else:
        texts.put_characters(call, to, text, call.unit)
    call.returns(to.moved(text.length) if call.name == "stpncpy" else to)


def _append(call: LibraryCall, limit: Amount | None) -> None:
    to, present = texts.read(call, 0)
    source, text = texts.read(call, 1, limit)
    size = _extent(call, present.length.plus(text.length))
    to = call.access(to, size, True)
    blocks.require_apart(call, to, size, source, _extent_within(call, text.length, limit))
    texts.write(call, to, text, call.unit, present.length)
    call.returns(to)


def strcat(call: LibraryCall) -> None:
    _append(call, None)


def strncat(call: LibraryCall) -> None:
    _append(call, call.size(2))


def write_truncated(call: LibraryCall, text: Text, size: Amount) -> None:
    """As much of the text as fits into `size` elements at the first argument, with a terminator."""
    room = size.within(1, size.high)
    if room is None:
        return
    length = call.least(text.length, room.minus(SINGLE))
    known = None if text.known is None or length.value.step else text.known[: length.low]
    texts.write_checked(call, call.place(0), Text(length, text.characters, known), call.unit)


def unless_empty(call: LibraryCall, size: Amount, result: Amount) -> bool:
    """Return at once in the outcome where the size is 0, and say whether there is another."""
    if size.low == 0:
        call.branch().returns(result)
    return size.high > 0


def strlcpy(call: LibraryCall) -> None:
    source, text = texts.read(call, 1)
    size = call.size(2)
    if unless_empty(call, size, text.length):
        written = _extent_within(call, text.length, size)
        blocks.require_apart(call, call.place(0), written, source, _extent(call, text.length))
        write_truncated(call, text, size)
        call.returns(text.length)


def strxfrm(call: LibraryCall) -> None:
    """The locale decides what the result is. If that does not fit, the buffer holds no string."""
    texts.read(call, 1)
    size = call.size(2)
    if size.high:
        to = call.writable(0, call.some(0, size))
        blocks.fill_with_anything(call, to, call.some(0, size))
    call.branch().returns(between(size.low, call.result_shape.high))
    if size.high:
        length = call.some(0, size.minus(SINGLE))
        texts.write_checked(call, call.place(0), texts.unknown(length, call.unit), call.unit)
        call.returns(length)


def _compare(call: LibraryCall, limit: Amount | None) -> None:
    left = texts.search(call, call.place(0), call.unit, ZERO, limit, True)[1]
    right = texts.search(call, call.place(1), call.unit, ZERO, limit, True)[1]
    first, second = left.known, right.known
    if call.name == "strcoll" and "setlocale" in call.image.program.functions:
        call.returns(order(call, None, None))
        return
    if "case" in call.name:
        first, second = _folded(first), _folded(second)
    result = order(call, first, second)
    if left.length.value.meet(right.length.value) is None:
        result = result.without(0) or result
    elif limit is not None and result.step and result.contains(0):
        _share_prefix(call, left, right)
        result = result.without(0) or result
    call.returns(result)


def _share_prefix(call: LibraryCall, left: Text, right: Text) -> None:
    """The outcome in which the strings are equal up to the limit: each is then as long as the other."""
    equal = call.branch()
    for position, other in ((0, right), (1, left)):
        pointer = equal.pointer(position)
        if blocks.is_one_place(pointer) and other.known is not None and call.unit.bits == 8:
            for index in range(len(other.known)):
                bit = 8 * (pointer.offset.low + index)
                nonzero = texts.unknown(NONE, call.unit).characters or ZERO
                if not equal.state.restrict(pointer.target, bit, call.unit, nonzero):
                    return
    equal.returns(ZERO)


def _folded(known: str | None) -> str | None:
    return known.lower() if known is not None and known.isascii() else None


def strcmp(call: LibraryCall) -> None:
    _compare(call, None)


def strncmp(call: LibraryCall) -> None:
    _compare(call, call.size(2))


def _found_at(call: LibraryCall, place: Place, index: int) -> None:
    call.returns(NULL_POINTER if index < 0 else place.moved(in_bytes(exactly(index), call.unit)))


def _found_perhaps(call: LibraryCall, place: Place, text: Text, least: int) -> None:
    """Either nothing is found, or something that is followed by at least so many characters of the text."""
    call.branch().returns(NULL_POINTER)
    length = text.length.within(least, text.length.high)
    if length is not None:
        found = place.moved(in_bytes(call.some(0, length.minus(exactly(least))), call.unit))
        call.returns(texts.followed_by(call, found, least))


def strchr(call: LibraryCall) -> None:
    place, text = texts.read(call, 0)
    wanted = as_element(call, 1)
    if wanted is ZERO:
        call.returns(place.moved(in_bytes(text.length, call.unit)))
    elif text.known is not None and wanted.step == 0:
        elements = [texts.element(character, call.unit).low for character in text.known]
        indices = [index for index, each in enumerate(elements) if each == wanted.low] or [-1]
        _found_at(call, place, indices[-1 if "rchr" in call.name or call.name == "rindex" else 0])
    elif wanted.contains(0) or (text.characters is not None and text.characters.meet(wanted) is not None):
        _found_perhaps(call, place, text, 0 if wanted.contains(0) else 1)
    else:
        call.returns(NULL_POINTER)


def strstr(call: LibraryCall) -> None:
    place, text = texts.read(call, 0)
    part = texts.read(call, 1)[1]
    if text.known is not None and part.known is not None:
        _found_at(call, place, text.known.find(part.known))
    else:
        _found_perhaps(call, place, text, part.length.low)


def _span(text: str, members: str, inside: bool) -> int:
    return next((index for index, each in enumerate(text) if (each in members) != inside), len(text))


def strspn(call: LibraryCall) -> None:
    text = texts.read(call, 0)[1]
    members = texts.read(call, 1)[1]
    if text.known is not None and members.known is not None:
        call.returns(exactly(_span(text.known, members.known, not call.name.endswith("cspn"))))
    else:
        call.returns(call.some(0, text.length))


def strpbrk(call: LibraryCall) -> None:
    place, text = texts.read(call, 0)
    members = texts.read(call, 1)[1]
    if text.known is not None and members.known is not None:
        index = _span(text.known, members.known, False)
        _found_at(call, place, index if index < len(text.known) else -1)
    else:
        _found_perhaps(call, place, text, 1)


def _split(call: LibraryCall, start: Place, saved: Place, skips: bool) -> None:
    """Cut the first token off. If `skips`, it starts after any separators, and cannot be empty."""
    shape = call.image.pointer_shape
    place, text = texts.search(call, start, call.unit, ZERO, None)
    separators = texts.read(call, 1)[1]
    if text.known is None or separators.known is None:
        _split_unknown(call, place, text, saved, skips)
        return
    first = _span(text.known, separators.known, True) if skips else 0
    end = first + _span(text.known[first:], separators.known, False)
    if end < len(text.known):
        call.store(place.moved(exactly(end)), call.unit, ZERO)
        call.store(saved, shape, place.moved(exactly(end + 1)))
    else:
        call.store(saved, shape, place.moved(exactly(end)) if skips else NULL_POINTER)
    call.returns(NULL_POINTER if skips and first == end else place.moved(exactly(first)))


def _split_unknown(call: LibraryCall, place: Place, text: Text, saved: Place, skips: bool) -> None:
    shape = call.image.pointer_shape
    within = Place(place.pointer.moved(between(0, text.length.high)), None, place.position)
    within = texts.followed_by(call, within, 0)
    call.access(within, ranging(0, 1), True, True)
    call.state.store_perhaps(within.pointer, 0, call.unit, ZERO)
    call.store(saved, shape, within.pointer if skips else NULL_POINTER.join(within.pointer))
    if skips:
        call.branch().returns(NULL_POINTER)
    call.returns(within if skips else place)


def _tokenize(call: LibraryCall, saved: Place) -> None:
    shape = call.image.pointer_shape
    given = call.pointer(0)
    start = given.without(NULL)
    if start is not given:
        start = scalars.as_pointer(call.load(saved, shape), shape).join(start)
    assert start is not None
    _split(call, call.place(0) if start is given else Place(start, None, 0), saved, True)


def strtok(call: LibraryCall) -> None:
    _tokenize(call, Place(pointers.to(call.image.hidden[hidden.NEXT_TOKEN]), None, 0))


def strtok_r(call: LibraryCall) -> None:
    _tokenize(call, call.place(2))


def strsep(call: LibraryCall) -> None:
    shape = call.image.pointer_shape
    given = scalars.as_pointer(call.load(call.place(0), shape), shape)
    start = given.without(NULL)
    if start is not given:
        call.branch().returns(NULL_POINTER)
    if start is not None:
        _split(call, Place(start, None, 0), call.place(0), False)


def duplicate(call: LibraryCall, text: Text) -> Place | None:
    """A new block that holds the text, if there can be one."""
    length = text.length.within(0, call.largest // (call.unit.bits // 8) - 1)
    if length is None:
        return None
    block = call.allocate(_extent(call, length), ANY_BITS)
    return texts.fill_whole(call, block, Text(length, text.characters, text.known), call.unit)


def _duplicate(call: LibraryCall, limit: Amount | None) -> None:
    text = texts.read(call, 0, limit)[1]
    heap.may_fail(call, text.length)
    block = duplicate(call, text)
    if block is not None:
        call.returns(block)


def strdup(call: LibraryCall) -> None:
    _duplicate(call, None)


def strndup(call: LibraryCall) -> None:
    _duplicate(call, call.size(1))
