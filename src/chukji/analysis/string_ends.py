"""The end of a string as a numeric variable, which a scan that stops at 0 cannot pass.

The variable stands for the first byte, from some origin on, that is 0, uninitialized or outside the
object. Where the contents have a terminator, that byte is a 0 within the object.
"""

from __future__ import annotations

from chukji.analysis.forms import Forms
from chukji.analysis.loads import MemoryRead
from chukji.analysis.operations import Conversion
from chukji.analysis.terms import Term
from chukji.domains.expr import Expr, Var
from chukji.memory.integers import Int, constant
from chukji.memory.objects import NULL, STATIC
from chukji.memory.pointers import Pointer
from chukji.memory.relations import END, FILLED, SIZE, WIDE
from chukji.memory.terminators import Terminator
from chukji.memory.values import Value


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


def is_in_string(forms: Forms, read: MemoryRead) -> bool:
    return _byte_read(forms, read) is not None


def learn_character(forms: Forms, term: Term, value: Value) -> bool:
    """A byte of a string that is not 0 lies before its end, and one that is 0 is its end."""
    read = term.original()
    while isinstance(read, Conversion) and read.shape.bits >= read.operand.shape.bits:
        read = read.operand.original()
    if not isinstance(read, MemoryRead) or not isinstance(value, Int) or (value.step and value.contains(0)):
        return True
    found = _byte_read(forms, read)
    if found is None:
        return True
    offset, end = found
    return forms.keep(forms.numeric.assume(offset == end if value.contains(0) else offset < end))


def terminated(forms: Forms, place: Pointer, offset: Expr) -> None:
    """A 0 has just been stored there. If that lies in the filled segment, the object starts with a string."""
    target = place.target
    if forms.numeric.bounds(offset - forms.words.variable(FILLED, target)).high < 0:
        forms.state.terminate(place, 0)
        contents = forms.state.get(target)
        known: Terminator | None = None if contents is None else contents.terminator
        end = end_of(forms, place) if known is not None and known.start == 0 else None
        if end is not None:
            forms.keep(forms.numeric.assume(end <= offset))
