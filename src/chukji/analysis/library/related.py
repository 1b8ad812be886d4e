"""What library models ask of the relations between numbers, and add to them."""

from __future__ import annotations

from typing import final

from chukji.analysis import measures, segments, string_ends
from chukji.analysis.access import Access
from chukji.analysis.forms import Forms, clipped
from chukji.analysis.library.amounts import Amount, Place
from chukji.analysis.relational import Relational
from chukji.analysis.relational_calls import argument
from chukji.analysis.routine import Invocation
from chukji.domains.expr import Const, Expr, Var
from chukji.domains.numbers import NEG_INF, POS_INF
from chukji.domains.value import Interval
from chukji.memory.integers import Int
from chukji.memory.objects import Object
from chukji.memory.pointers import Pointer
from chukji.memory.relations import (
    FILLED,
    LENGTH,
    ROOM,
    SIZE,
    WIDE,
    Relations,
    confine,
    interval_of,
    number_in,
)
from chukji.memory.shapes import INTEGER, POINTER, Shape
from chukji.memory.state import State
from chukji.memory.values import Value


@final
class Related:
    """Where a callback has cost the state its relations, each of these knows and does nothing."""

    def __init__(self, relational: Relational, state: State, site: Invocation) -> None:
        self.relational = relational
        self.site = site
        self.state = state
        #: The variables that last only as long as the call.
        self.unknowns: list[Var] = []

    def _forms(self) -> Forms | None:
        return self.relational.forms(self.state)

    def argument(self, position: int, value: Value) -> Expr | None:
        known = number_in(value, POINTER if isinstance(value, Pointer) else INTEGER)
        forms = self._forms()
        if known is None or forms is None:
            return None
        if known.step == 0:
            return Const(known.low)
        variable = forms.mention(argument(position), known)
        forms.keep(forms.numeric)
        return variable

    def place(self, index: int, pointer: Pointer, position: int) -> Place:
        return Place(pointer, self.argument(index, pointer), position, argument(index))

    def unknown(self, value: Int, bounds: list[Amount]) -> Amount:
        forms = self._forms()
        limits = [bound.form for bound in bounds if bound.form is not None]
        if forms is None:
            return Amount(value)
        variable = self._fresh()
        numeric = forms.numeric.forget(variable).assume_all(interval_of(value, WIDE).constraints(variable))
        forms.keep(numeric.assume_all([variable <= limit for limit in limits]))
        return Amount(value, variable)

    def _fresh(self) -> Var:
        self.unknowns.append(Var(f"unknown{len(self.unknowns)}"))
        return self.unknowns[-1]

    def named(self, value: Int, form: Expr) -> Amount:
        """The form's present value, which a write may end the variables of."""
        forms = self._forms()
        if forms is None:
            return Amount(value)
        variable = self._fresh()
        forms.keep(forms.numeric.assign(variable, form))
        return Amount(clipped(value, forms.numeric.bounds(form)) or value, variable)

    def least(self, value: Int, first: Amount, second: Amount) -> Amount:
        for one, other in ((first, second), (second, first)):
            if self.is_at_most(one.symbolic(), other.symbolic()):
                return Amount(value, one.form)
        return self.unknown(value, [first, second])

    def is_at_most(self, left: Expr, right: Expr) -> bool:
        forms = self._forms()
        return forms is not None and forms.numeric.bounds(left - right).high <= 0

    def finish(self, result: Value | Amount | Place) -> None:
        form = (
            result.form
            if isinstance(result, Amount)
            else result.offset
            if isinstance(result, Place)
            else None
        )
        if form is not None:
            self.relational.calls.returns(self.state, form)
        forms = self._forms()
        if forms is not None:
            forms.keep(forms.numeric.forget(*self.unknowns))

    def access(self, access: Access, place: Place, size: Amount) -> Pointer | None:
        forms = self._forms()
        value = size.value
        if forms is not None and size.form is not None:
            value = clipped(value, forms.numeric.bounds(size.form)) or value
        fits = self.is_within_string(place, size)
        if fits or place.offset is None:
            return access.check(self.state, self.relational.run, place.pointer, value, fits)
        room = None if forms is None else measures.held(forms, ROOM, place.holder)
        return self.relational.access(self.state, access, place.offset, place.pointer, value, size.form, room)

    def fits(self, place: Place, size: Amount) -> bool:
        forms = self._forms()
        if forms is None or place.offset is None:
            return False
        room = measures.held(forms, ROOM, place.holder)
        if room is not None and self.is_at_most(size.symbolic(), room):
            return True
        return self.relational.ends_within(forms, place.pointer, place.offset + size.symbolic())

    def reaches(self, place: Place, size: Amount, kind: int) -> Interval:
        """How far the bytes go beyond the object's `SIZE`, or beyond its part that is `FILLED`."""
        forms = self._forms()
        target = segments.array_at(place.pointer)
        if forms is None or target is None or place.offset is None:
            return Interval(NEG_INF, POS_INF)
        return forms.numeric.bounds(place.offset + size.symbolic() - self.relational.variable(kind, target))

    def covers(self, place: Place, size: Amount) -> bool:
        forms = self._forms()
        room = None if forms is None else measures.held(forms, ROOM, place.holder)
        if room is not None and self.is_at_most(room, size.symbolic()):
            return True
        return self.reaches(place, size, SIZE).low >= 0

    def is_filled(self, place: Place, size: Amount) -> bool:
        return self.reaches(place, size, FILLED).high <= 0

    def filled(self, before: Relations | None, place: Place, size: Amount) -> None:
        if before is not None and place.offset is not None:
            self.relational.filled(self.state, before, place.pointer, place.offset, size.symbolic())

    def renews(self, target: Object) -> None:
        """The object is about to be allocated. Strings in it move to its summary, and keep their lengths."""
        words = self.relational
        words.renewed = target
        words.allocated.add(target)
        if target in words.lengths_in:
            summary = self.state.world.summary_of(target)
            words.lengths_in.setdefault(summary, {}).update(words.lengths_in[target])

    def sized(self, target: Object, size: Amount) -> None:
        self.relational.renewed = None
        self.relational.sized(self.state, target, size.symbolic())

    def stored(self, pointer: Pointer, shape: Shape, value: Place) -> None:
        forms = self._forms()
        target = segments.array_at(pointer)
        if forms is not None and target is not None and pointer.offset.step == 0 and value.offset is not None:
            cell = forms.cell(target, 8 * pointer.offset.low, shape)
            if cell is not None:
                forms.keep(forms.numeric.assign(cell, value.offset))

    def length_at(self, place: Place) -> Expr | None:
        """The length of the string there, if it is shown to be one."""
        forms = self._forms()
        if forms is None or place.offset is None:
            return self._measured(place)
        end = string_ends.end_after(forms, place.pointer, place.offset)
        forms.keep(forms.numeric)
        return self._measured(place) if end is None else end - place.offset

    def _measured(self, place: Place) -> Var | None:
        forms = self._forms()
        length = None if forms is None else measures.held(forms, LENGTH, place.holder)
        return length if length is not None and self.is_at_most(Const(0), length) else None

    def is_within_string(self, place: Place, size: Amount) -> bool:
        length = self._measured(place)
        return length is not None and self.is_at_most(size.symbolic(), length + 1)

    def measure(self, place: Place, found: Amount) -> Amount:
        """The place has passed as a string. Its length is kept with the register that it came from."""
        forms = self._forms()
        holder = place.holder
        if forms is None or holder is None or self.relational.is_exact:
            return found
        if not measures.watch(forms, holder, place.pointer):
            return found
        length = self.relational.measure(LENGTH, holder)
        numeric = confine(forms.numeric, length, found.value, WIDE)
        if found.form is not None:
            numeric = numeric.assume(length == found.form)
        room = measures.held(forms, ROOM, holder)
        if room is not None:
            numeric = numeric.assume(length < room)
        target = segments.array_at(place.pointer)
        if target is not None and target.size < 0 and place.offset is not None:
            numeric = numeric.assume(place.offset + length < self.relational.variable(SIZE, target))
        for index, term in enumerate(self.site.arguments):
            register = measures.register_of(term) if argument(index) is holder else None
            if register is not None:
                slot = self.relational.slot(
                    forms.relations.within(self.relational.run.frames[-1].routine), register
                )
                measures.watch(forms, slot, place.pointer)
                numeric = numeric.assume(self.relational.measure(LENGTH, slot) == length)
        forms.keep(numeric)
        return self.named(found.value, length) if found.form is None else found

    def has_length(self, place: Place, length: Amount, is_exact: bool) -> None:
        """A terminator has just been written that far on. If not exact, another may come first."""
        found = self.length_at(place)
        forms = self._forms()
        if forms is not None and found is not None:
            limit = length.symbolic()
            forms.keep(forms.numeric.assume(found == limit if is_exact else found <= limit))
