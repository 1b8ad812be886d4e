"""What lies ahead of a pointer, as numeric variables that go with it (after Dor, Rodeh and Sagiv, PLDI 2003).

`ROOM` is the number of bytes up to the end of its object. `LENGTH` is the length of the string there, and
negative if there is none. Unlike the variables of an object, these need not know which object that is, so
they also serve a pointer with several targets, or into a summary. Of a pointer to no object they may be
anything, so nothing is assumed of them before an access has passed its checks.
"""

from __future__ import annotations

from chukji.analysis import segments
from chukji.analysis.forms import Forms
from chukji.analysis.loads import MemoryRead
from chukji.analysis.operations import Displacement
from chukji.analysis.terms import CellRead, Literal, RegisterRead, Term
from chukji.domains.expr import Const, Expr, Var
from chukji.memory.objects import NULL, STATIC, WILD
from chukji.memory.pointers import Pointer
from chukji.memory.relations import LENGTH, ROOM, SIZE, SLOT, is_mentioned, slot_shape
from chukji.memory.shapes import POINTER
from chukji.memory.state import Register


def register_of(term: Term) -> Register | None:
    inner = term.original()
    return inner.register if isinstance(inner, RegisterRead) else None


def _holder(forms: Forms, term: Term) -> Var | None:
    """The variable of the register or the cell that the term has read."""
    if isinstance(term, RegisterRead):
        return forms.words.variable(SLOT, forms.relations.frame, term.register.slot, slot_shape(term.shape))
    if isinstance(term, CellRead):
        return forms.cell(term.home.current, term.bit, term.shape)
    if isinstance(term, MemoryRead) and term.is_one_cell():
        return forms.cell(term.place.target, 8 * term.place.offset.low + term.bit, term.shape)
    return None


def held(forms: Forms, kind: int, holder: Var | None) -> Var | None:
    """The measure of a pointer variable, if anything is known of it."""
    found = None if holder is None else forms.words.measures[kind].get(holder)
    return found if found is not None and is_mentioned(forms.numeric, found) else None


def of(forms: Forms, kind: int, term: Term) -> Expr | None:
    """The measure of a pointer that has just been evaluated."""
    if not forms.words.measures[kind] or term.shape.kind != POINTER or not isinstance(term.last, Pointer):
        return None
    term = term.original()
    if not isinstance(term, Displacement):
        return held(forms, kind, _holder(forms, term))
    whole = of(forms, kind, term.base)
    index = None if whole is None else forms.of(term.index)
    if whole is None or index is None:
        return None
    rest = whole - index * term.scale
    if kind == LENGTH and (
        forms.numeric.bounds(index * term.scale).low < 0 or forms.numeric.bounds(rest).low < 0
    ):
        return None
    return rest


def carry(forms: Forms, term: Term, holder: Var, starts_room: bool = False) -> None:
    """The term is about to be assigned to the variable. `forms` gets that variable's new measures."""
    for kind in (ROOM, LENGTH):
        form = of(forms, kind, term)
        if form is None and kind == ROOM and starts_room:
            form = _room_in_block(forms, term)
        pointer = term.last
        if (
            form is not None
            and isinstance(pointer, Pointer)
            and (kind == ROOM or watch(forms, holder, pointer))
        ):
            forms.numeric = forms.numeric.assign(forms.words.measure(kind, holder), form)
        else:
            stale = held(forms, kind, holder)
            forms.numeric = forms.numeric if stale is None else forms.numeric.forget(stale)


def _room_in_block(forms: Forms, term: Term) -> Expr | None:
    pointer = term.last
    part = pointer.without(NULL) if isinstance(pointer, Pointer) and term.shape.kind == POINTER else None
    target = None if part is None else segments.array_at(part)
    size = None if target is None or target not in forms.words.allocated else forms.state.size_of(target)
    offset = None if size is None else forms.of(term)
    if size is None or offset is None:
        return None
    whole: Expr = forms.words.variable(SIZE, target) if size.step else Const(size.low)
    return whole - offset


def start_indexing(forms: Forms, address: Term) -> None:
    """A pointer is indexed by a variable. Its `ROOM` is at least what the pointer itself knows of."""
    indexing = address.original()
    if not isinstance(indexing, Displacement) or isinstance(indexing.index.original(), Literal):
        return
    base = indexing.base.last
    holder = _holder(forms, indexing.base.original())
    least = min([part.room for part in base.parts()]) if isinstance(base, Pointer) else 0
    if holder is not None and least > 0:
        forms.numeric = forms.numeric.assume(forms.words.measure(ROOM, holder) >= least)


def watch(forms: Forms, holder: Var, pointer: Pointer) -> bool:
    """Let any write to the pointer's objects end its `LENGTH`. False if they may change unseen."""
    targets = [part.target for part in pointer.parts()]
    if any(target is WILD or target.interference is not None for target in targets):
        return False
    length = forms.words.measure(LENGTH, holder)
    for target in targets:
        if target.storage >= STATIC:
            forms.words.lengths_in.setdefault(target, {})[length] = None
    return True
