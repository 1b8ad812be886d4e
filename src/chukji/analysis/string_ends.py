"""The end of a string as a numeric variable, which a scan that stops at 0 cannot pass.

The variable stands for the first byte, from some origin on, that is 0, uninitialized or outside the
object. Where the contents have a terminator, that byte is a 0 within the object.
"""

from __future__ import annotations

from chukji.analysis import measures, segments
from chukji.analysis.forms import Forms
from chukji.analysis.loads import MemoryRead
from chukji.analysis.operations import Conversion
from chukji.analysis.terms import Term
from chukji.domains.expr import Expr, Var
from chukji.memory.integers import Int, constant
from chukji.memory.objects import NULL, STATIC
from chukji.memory.pointers import Pointer
from chukji.memory.relations import END, FILLED, ROOM, SIZE, WIDE
from chukji.memory.shapes import Shape
from chukji.memory.state import State
from chukji.memory.terminators import Terminator
from chukji.memory.values import Undefined, Value


def end_of(forms: Forms, place: Pointer) -> Var | None:
    """The variable for a string that starts at or before the place. `forms` learns where that may end."""
    part = place.without(NULL)
    if part is None or part.rest is not None or part.offset.low < 0:
        return None
    target = part.target
    if target.storage < STATIC or target.is_summary or target.interference is not None:
        return None
    contents = forms.state.get(target)
    terminator = None if contents is None else contents.terminator_from(0)
    if contents is None or terminator is None or terminator.start > min(terminator.low, part.offset.low):
        return None
    end = forms.words.variable(END, target, terminator.start)
    size = forms.words.variable(SIZE, target)
    # Where the pointer is null, the object may not exist.
    if part is not place and not forms.words.invented.isdisjoint([end, size]):
        return None
    numeric = forms.numeric.assume(end >= terminator.start)
    if terminator.high < WIDE:
        numeric = numeric.assume(end <= terminator.high)
    if contents.size.step:
        numeric = numeric.assume(end < size)
    forms.numeric = numeric
    return end


def end_after(forms: Forms, place: Pointer, offset: Expr) -> Var | None:
    """The end of the string that the place lies in, its terminator included."""
    end = end_of(forms, place)
    return end if end is not None and forms.numeric.bounds(offset - end).high <= 0 else None


def _byte_read(forms: Forms, read: MemoryRead) -> tuple[Expr, Var] | None:
    """The offset of a byte that has been read from a string, and the string's end."""
    if read.shape.bits != 8 or read.bit % 8:
        return None
    place = read.place.moved(constant(read.bit // 8))
    end = end_of(forms, place)
    address = None if end is None else forms.of(read.address)
    if end is None or address is None or forms.numeric.bounds(address + read.bit // 8 - end).high > 0:
        return None
    return address + read.bit // 8, end


def character(forms: Forms, read: MemoryRead) -> Value | None:
    """A better value for a byte that was read from a string: it is initialized, and not 0 before the end."""
    value = read.last
    may_be_zero = isinstance(value, Int) and value.step != 0 and value.contains(0) and _has_end(forms, read)
    found = _byte_read(forms, read) if may_be_zero or isinstance(value, Undefined) else None
    if found is None:
        return None
    if isinstance(value, Undefined):
        value = value.value or read.shape.top
    if isinstance(value, Int) and forms.numeric.bounds(found[0] - found[1]).high < 0:
        return value.without(0) or value
    return None if value is read.last else value


def _has_end(forms: Forms, read: MemoryRead) -> bool:
    words = forms.words
    own = [] if words.is_exact or read.shape.bits != 8 else words.of_object.get(read.place.target, [])
    return any(words.meanings[variable].kind == END for variable in own)


def learn_character(forms: Forms, term: Term, value: Value) -> bool:
    """A byte of a string that is not 0 lies before its end, and one that is 0 is its end."""
    read = term.original()
    while isinstance(read, Conversion) and read.shape.bits >= read.operand.shape.bits:
        read = read.operand.original()
    if not isinstance(read, MemoryRead) or not isinstance(value, Int) or (value.step and value.contains(0)):
        return True
    found = _byte_read(forms, read)
    if found is not None:
        offset, end = found
        return forms.keep(forms.numeric.assume(offset == end if value.contains(0) else offset < end))
    room = None if value.contains(0) else _room_before_last_zero(forms, read)
    return room is None or forms.keep(forms.numeric.assume(room >= 2))


def ends_with_zero(state: State, place: Pointer) -> bool:
    """Whether the last byte of each of its objects is 0."""
    for part in place.parts():
        contents = state.get(part.target) if part.target.storage >= STATIC else None
        if contents is None or contents.terminator is None or not contents.terminator.is_last:
            return False
    return True


def _room_before_last_zero(forms: Forms, read: MemoryRead) -> Expr | None:
    """The room at a byte that has been read from an object that ends with a 0."""
    if read.shape.bits != 8 or read.bit or not ends_with_zero(forms.state, read.place):
        return None
    target = segments.array_at(read.place)
    offset = None if target is None or target.size >= 0 else forms.of(read.address)
    if offset is None:
        return measures.of(forms, ROOM, read.address)
    return forms.words.variable(SIZE, target) - offset


def outliving(forms: Forms, place: Pointer, beyond: Expr) -> Terminator | None:
    """The object's terminator, if a store from the place up to `beyond` comes before it."""
    contents = forms.state.get(place.target)
    known = None if contents is None else contents.terminator
    if known is None:
        return None
    if known.is_last and forms.numeric.bounds(beyond - forms.words.variable(SIZE, place.target)).high < 0:
        return known
    return None if end_after(forms, place, beyond) is None else known


def unmoved_end(forms: Forms, place: Pointer, offset: Expr, shape: Shape, value: Value) -> Var | None:
    """The end of the string, if this store only replaces one of its characters with another."""
    if shape.bits != 8 or not isinstance(value, Int) or value.contains(0):
        return None
    return end_after(forms, place, offset + 1)


def terminated(forms: Forms, place: Pointer, offset: Expr) -> None:
    """A 0 has just been stored there. If that lies in the filled segment, the object starts with a string."""
    target = place.target
    if forms.numeric.bounds(offset - forms.words.variable(FILLED, target)).high < 0:
        forms.state.terminate(place, 0)
        contents = forms.state.edit(target)
        known: Terminator | None = None if contents is None else contents.terminator
        is_last = forms.numeric.bounds(offset + 1 - forms.words.variable(SIZE, target)).low >= 0
        if is_last and contents is not None and known is not None and known.start == 0:
            contents.terminator = Terminator(0, known.low, known.high, True)
        end = end_of(forms, place) if known is not None and known.start == 0 else None
        if end is not None:
            forms.keep(forms.numeric.assume(end <= offset))
