"""The transfer functions on relations: a reduced product of the state's values with a numeric domain.

Values tell the domain the ranges of the variables that it is asked about, and the domain tightens
each value that is assigned, stored, passed or checked. A state may have no relations: it has lost
them because they cost too much, and then each of these does what the plain step does.
"""

from __future__ import annotations

from typing import Final, final

from chukji.analysis import measures, segments, string_ends
from chukji.analysis.access import Access
from chukji.analysis.comparisons import Comparison
from chukji.analysis.forms import Forms, between, clipped
from chukji.analysis.loads import MemoryRead
from chukji.analysis.operations import Arithmetic
from chukji.analysis.relational_calls import RelationalCalls
from chukji.analysis.routine import Node, Routine
from chukji.analysis.run import Run
from chukji.analysis.terms import Home, Term
from chukji.domains.expr import Const, Constraint, Expr, Range, Var
from chukji.domains.state import State as Numeric
from chukji.domains.value import Interval
from chukji.ir.expressions import Variable
from chukji.ir.types import ArrayType
from chukji.memory import integers
from chukji.memory.contents import is_undefined
from chukji.memory.integers import EQUAL, LESS, UNEQUAL, ZERO, Int, constant
from chukji.memory.objects import NOTHING, NULL, Object
from chukji.memory.pointers import Pointer
from chukji.memory.relations import (
    ANYWHERE,
    CELL,
    FILLED,
    ROOM,
    SIZE,
    SLOT,
    WIDE,
    Relations,
    Vocabulary,
    interval_of,
    is_mentioned,
    number_in,
    slot_shape,
    slot_variables,
)
from chukji.memory.shapes import INTEGER, POINTER, Shape
from chukji.memory.state import Register, State
from chukji.memory.values import METER, UNINITIALIZED, Value

_MOST_THRESHOLDS: Final = 24
_STORED: Final = Var("stored")


@final
class Relational(Vocabulary):
    def __init__(self, run: Run, top: object, is_exact: bool) -> None:
        assert isinstance(top, Numeric)
        super().__init__(top, is_exact)
        self.run = run
        self.is_frugal = run.strategy.is_frugal
        self.calls = RelationalCalls(self)

    def forms(self, state: State) -> Forms | None:
        return None if state.relations is None else Forms(state, state.relations)

    def charge(self) -> None:
        before = METER.work
        super().charge()
        if self.run.frames:
            self.run.spend_extra(self.run.frames[-1].routine, METER.work - before)

    def tracks(self, register: Register) -> bool:
        relevance = self.run.strategy.relevance
        return relevance is None or register in relevance.registers

    def tracks_cell(self, access: object) -> bool:
        relevance = self.run.strategy.relevance
        return relevance is None or access in relevance.cells

    # Steps.

    def reach(self, state: State, routine: Routine, node: Node) -> bool:
        """Called at the start of each node."""
        if not self.run.affords_extra(routine):
            state.relations = None
        relations = state.relations
        if relations is None or not self.is_exact:
            return True
        for register in node.live:
            if isinstance(state.registers[register.slot], Int):
                value = self._only_from(relations.numeric, self.slot(relations, register), register.shape)
                if value is None:
                    return False
                state.registers[register.slot] = value
        return True

    def _only_from(self, numeric: Numeric, variable: Var, shape: Shape) -> Int | None:
        found = clipped(integers.between(shape.low, shape.high), numeric.bounds(variable))
        if found is None:
            return None
        modulus, residue = numeric.modulo(variable)
        excludes_zero = found.contains(0) and numeric.assume(variable == 0).is_bottom
        return integers.grid(found.low, found.high, modulus, residue, excludes_zero)

    def slot(self, relations: Relations, register: Register) -> Var:
        return self.variable(SLOT, relations.frame, register.slot, slot_shape(register.shape))

    def forget(self, state: State, register: Register) -> None:
        relations = state.relations
        if relations is not None:
            own = self.with_measures(slot_variables(self, relations.frame, register.slot))
            state.relations = relations.updated(relations.numeric.forget(*own))

    def assign(self, state: State, register: Register, term: Term) -> bool:
        forms = self.forms(state)
        if forms is None:
            state.registers[register.slot] = term.last
            return True
        variable = self.slot(forms.relations, register)
        own = slot_variables(self, forms.relations.frame, register.slot)
        others = self.with_measures([each for each in own if each is not variable])
        measures.carry(forms, term, variable)
        measured = forms.numeric
        form = forms.of(term) if self.tracks(register) else None
        if form is None or self._says_nothing_new(form):
            state.registers[register.slot] = term.last
            state.relations = forms.relations.updated(measured.forget(variable, *others))
            return True
        value = self.tightened(forms, term, form)
        numeric = forms.numeric.assign(variable, form).forget(*others)
        if self.is_exact and isinstance(value, Int):
            value = self._only_from(numeric, variable, register.shape)
        if value is None:
            return False
        state.registers[register.slot] = value
        return forms.keep(numeric)

    def _says_nothing_new(self, form: Expr) -> bool:
        return not form.variables and not self.is_exact

    def tightened(self, forms: Forms, term: Term, form: Expr | None) -> Value | None:
        value = term.last
        if form is None or not form.variables:
            return value
        if isinstance(value, Int):
            if form.linear() is None and not self.is_exact:
                return forms.tightened(term, value, value.low + 1, value.high - 1)
            return forms.bounds(form, value, -ANYWHERE, ANYWHERE)
        return _clipped_pointer(value, forms.numeric.bounds(form)) if isinstance(value, Pointer) else value

    def store(self, state: State, place: Pointer, access: Term, bit: int, term: Term) -> bool:
        forms = self.forms(state)
        shape = term.shape
        if forms is None:
            state.store(place, bit, shape, term.last)
            return True
        address = access.address if isinstance(access, MemoryRead) else None
        form = forms.of(term)
        value = self.tightened(forms, term, form)
        offset = Const(0) if address is None else forms.of(address)
        where = place if address is None else self.tightened(forms, address, offset)
        if value is None or where is None:
            return False
        if not isinstance(where, Pointer):
            state.store(place, bit, shape, term.last)
            return True
        target = segments.array_at(where)
        cell = None
        if target is not None and where.offset.step == 0 and self.tracks_cell(access):
            cell = forms.cell(target, 8 * where.offset.low + bit, shape)
        # The store ends the cell's variables, so the new values wait under another name.
        if cell is not None and not self.is_exact:
            measures.carry(forms, term, _STORED, shape.bits != 8 * place.target.size)
        if cell is not None and form is not None and not self._says_nothing_new(form):
            forms.numeric = forms.numeric.assign(_STORED, form)
        state.relations = forms.relations.updated(forms.numeric)
        is_element = address is not None or shape.bits < 8 * place.target.size
        is_filling = is_element and not self.is_exact and not is_undefined(value)
        if target is None or offset is None or not is_filling or bit % 8 or shape.bits % 8:
            state.store(where, bit, shape, value)
        else:
            self._store_element(state, where, access, bit, offset + bit // 8, shape, value)
        if cell is not None:
            state.relations = state.relations.updated(self.renamed(state.relations.numeric, {_STORED: cell}))
        self.charge()
        return not state.relations.numeric.is_bottom

    def _store_element(
        self, state: State, base: Pointer, access: Term, bit: int, offset: Expr, shape: Shape, value: Value
    ) -> None:
        """A store of whole, defined bytes into one object, which may extend its filled segment."""
        relations = state.relations
        assert relations is not None
        target = base.target
        place = base.moved(constant(bit // 8))
        filled = self.variable(FILLED, target)
        relevance = self.run.strategy.relevance
        numeric = relations.numeric
        if relevance is None or access not in relevance.fields or _is_array(target):
            numeric = segments.advanced(numeric, relations, target, offset, Const(shape.bits // 8))
        if numeric is not relations.numeric or (
            is_mentioned(numeric, filled) and numeric.bounds(offset - filled).low < 0
        ):
            relations = segments.with_filling(relations, target, shape, value, place)
        state.relations = relations.updated(numeric)
        forms = Forms(state, state.relations)
        terminator = string_ends.outliving(forms, place, offset + shape.bits // 8)
        end = None if terminator is None else string_ends.unmoved_end(forms, place, offset, shape, value)
        self.spared = {filled} if end is None else {filled, end}
        state.store(base, bit, shape, value)
        self.spared = set()
        contents = None if terminator is None else state.edit(target)
        if contents is not None:
            contents.terminator = terminator
        if value is ZERO and shape.bits == 8:
            string_ends.terminated(Forms(state, state.relations), place, offset)

    def sharpen(self, state: State, read: object) -> Value:
        assert isinstance(read, MemoryRead)
        forms = self.forms(state)
        character = None if forms is None else string_ends.character(forms, read)
        if character is not None:
            return character
        target = segments.array_at(read.place)
        if forms is None or target is None or target not in forms.relations.fillings or read.bit % 8:
            return read.last
        offset = forms.of(read.address)
        if offset is None or read.shape.bits == 0:
            return read.last
        place = read.place.moved(integers.constant(read.bit // 8))
        value = segments.load(forms, target, offset + read.bit // 8, place, read.shape, read.last)
        self.charge()
        return value

    def created(self, state: State, target: Object) -> None:
        if target.size < 0 or target.size > 16:
            segments.begin(state, target)

    def sized(self, state: State, target: Object, size: Term | Expr) -> None:
        """The object has just been created, with this size."""
        forms = self.forms(state)
        if forms is not None:
            form = forms.of(size) if isinstance(size, Term) else size
            if form is not None and not target.is_summary:
                forms.keep(forms.numeric.assign(self.variable(SIZE, target), form))
            self.created(state, target)

    def filled(self, state: State, before: Relations, place: Pointer, offset: Expr, size: Expr) -> None:
        """A library function has changed only these bytes since `before`, and left them all defined."""
        target = segments.array_at(place)
        relations = state.relations
        if target is not None and relations is not None and not self.is_exact:
            advanced = before.updated(segments.advanced(before.numeric, before, target, offset, size))
            self.spared = {self.variable(FILLED, target)}
            advanced = advanced.overwritten(target, 8 * place.offset.low, ANYWHERE)
            self.spared = set()
            state.relations = segments.with_filling(advanced, target, None, UNINITIALIZED, place)

    # Guards and checks.

    def assume(self, state: State, test: Comparison, truth: bool) -> bool:
        forms = self.forms(state)
        if forms is None or not _are_comparable(test):
            return True
        relation = test.relation if truth else integers.negated(test.relation)
        if isinstance(test.left.last, Int) and isinstance(test.right.last, Int) and not self.is_exact:
            character = integers.restrict(relation, test.left.last, test.right.last)
            if character is not None and not string_ends.learn_character(forms, test.left, character):
                return False
        left = forms.of(test.left)
        right = forms.of(test.right)
        if left is None or right is None or not (left.variables or right.variables):
            return True
        is_mirrored = relation > UNEQUAL
        if is_mirrored:
            left, right, relation = right, left, integers.mirrored(relation)
        difference = left - right
        if (
            self.run.widening
            and difference.linear() is not None
            and (self.is_exact or len(difference.variables) > 1)
        ):
            self._offer(
                [difference <= 0, difference >= 0]
                if relation >= EQUAL
                else [difference <= int(relation != LESS)]
            )
        if relation >= EQUAL:
            constraint = difference == 0 if relation == EQUAL else difference != 0
        else:
            constraint = difference <= (-1 if relation == LESS else 0)
        # A bound near the end of a type is left out, unless a size is about to be clamped to it.
        lesser = (test.right if is_mirrored else test.left).last
        is_clamp = (
            relation < EQUAL and bool(left.variables) and isinstance(lesser, Int) and lesser.low >= WIDE
        )
        if (
            not self.is_exact
            and len(difference.variables) == 1
            and _has_wide_constant(difference)
            and not is_clamp
        ):
            return forms.keep(forms.numeric)
        return forms.keep(forms.numeric.assume(constraint))

    def _offer(self, thresholds: list[Constraint]) -> None:
        for threshold in thresholds:
            if threshold not in self.thresholds:
                self.thresholds.append(threshold)
        del self.thresholds[:-_MOST_THRESHOLDS]

    def learn(self, state: State, term: Term, value: Value) -> bool:
        """The term has been found to have one of these values."""
        forms = self.forms(state)
        if forms is not None and not self.is_exact and not string_ends.learn_character(forms, term, value):
            return False
        known = number_in(value, term.shape.kind)
        form = None if forms is None or known is None else forms.of(term)
        if forms is None or known is None or form is None or not form.variables:
            return True
        return forms.keep(between(forms.numeric, form, interval_of(known, forms.widest)))

    def tighten(self, state: State, term: Term, value: Int, low: int, high: int) -> Int | None:
        """The values that the term can really have, where a check wants them between two bounds."""
        forms = self.forms(state)
        found = value if forms is None else forms.tightened(term, value, low, high)
        self.charge()
        return found

    def tighten_exact(self, state: State, term: Arithmetic) -> Int | None:
        forms = self.forms(state)
        if forms is None:
            return term.exact
        low, high = term.shape.low, term.shape.high
        form = forms.exact(term)
        found = term.exact if form is None else forms.bounds(form, term.exact, low, high)
        if found is not None and (found.low < low or found.high > high):
            again = forms.recomputed(term)
            found = None if again is None else found.meet(again)
        self.charge()
        return found

    def access(
        self,
        state: State,
        access: Access,
        address: Term | Expr,
        pointer: Pointer,
        size: Int,
        length: Expr | None = None,
        room: Expr | None = None,
    ) -> Pointer | None:
        """`Access.check`, given the forms of the pointer's offset, of a size that varies, and of the room."""
        forms = self.forms(state)
        offset = None
        if forms is not None and number_in(pointer, POINTER) is not None:
            offset = forms.of(address) if isinstance(address, Term) else address
        if forms is None or offset is None:
            return access.check(state, self.run, pointer, size)
        if not self.is_exact and pointer.offset.step and (length is not None or size.high == 1):
            string_ends.end_of(forms, pointer)
        tight = _clipped_pointer(pointer, forms.numeric.bounds(offset))
        if tight is None:
            return None
        if length is None:
            length = Range(size.low, size.high) if size.step else Const(size.low)
        end = offset + length
        if isinstance(address, Term):
            if (
                not self.is_exact
                and segments.array_at(pointer) is None
                and string_ends.ends_with_zero(state, pointer)
            ):
                measures.start_indexing(forms, address)
            room = measures.of(forms, ROOM, address)
        inside = all(part.offset.low >= 0 for part in tight.parts() if part.target.storage != NOTHING)
        has_room = room is not None and _at_most_zero(forms, length - room)
        fits = inside and (has_room or self.ends_within(forms, tight, end))
        passing = access.check(state, self.run, tight, size, fits)
        numeric = forms.numeric
        if passing is not None and not fits and access.bounds is not None:
            excess = self._excess(forms, passing, end) if passing.rest is None else None
            if excess is not None:
                numeric = forms.numeric.assume(offset >= 0).assume(excess <= 0)
            if room is not None and passing.target.storage != NOTHING:
                numeric = numeric.assume(length <= room)
        return passing if forms.keep(numeric) else None

    def ends_within(self, forms: Forms, pointer: Pointer, end: Expr) -> bool:
        excesses = [
            self._excess(forms, part, end) for part in pointer.parts() if part.target.storage != NOTHING
        ]
        return all(excess is not None and _at_most_zero(forms, excess) for excess in excesses)

    def _excess(self, forms: Forms, part: Pointer, end: Expr) -> Expr | None:
        """By how much an access that ends there overruns the object."""
        extent = forms.state.size_of(part.target)
        if extent is None or part.target.storage == NOTHING:
            return None
        if extent.step == 0:
            return end - extent.low
        if part.target.is_summary:
            return end - Range(extent.low, extent.high)
        variable = self.variable(SIZE, part.target)
        if variable not in self.invented:
            forms.mention(variable, extent)
        return end - variable

    def describe(
        self, state: State, registers: dict[Variable, Register], homes: dict[Variable, Home]
    ) -> list[str]:
        """The relations between several of these integer variables, in their own names."""
        relations = state.relations
        if relations is None:
            return []
        names = {
            self.variable(CELL, home.current, 0, self.run.image.shape(variable.type)): variable.name
            for variable, home in homes.items()
            if self.run.image.shape(variable.type).kind == INTEGER
        }
        for variable, register in registers.items():
            if register.shape.kind == INTEGER:
                names[self.slot(relations, register)] = variable.name
        shown = {
            variable: Var(name) for name, variable in {name: each for each, name in names.items()}.items()
        }
        numeric = relations.numeric.forget(
            *[each for each in relations.numeric.variables if each not in shown]
        )
        return [str(fact) for fact in numeric.rename(shown).constraints() if len(fact.variables) > 1]


def _is_array(target: Object) -> bool:
    return target.variable is not None and isinstance(target.variable.type, ArrayType)


def _are_comparable(test: Comparison) -> bool:
    left = test.left.last
    right = test.right.last
    if isinstance(left, Pointer) and isinstance(right, Pointer):
        target = left.target
        alike = left.rest is None and right.rest is None and target is right.target
        if test.relation != EQUAL and test.relation != UNEQUAL:
            return (
                test.left.shape.kind == POINTER
                and left.offset_in(NULL) is None
                and right.offset_in(NULL) is None
            )
        return alike and target.storage != NOTHING and not target.is_summary
    return isinstance(left, Int) and isinstance(right, Int)


def _has_wide_constant(form: Expr) -> bool:
    linear = form.linear()
    return linear is not None and abs(int(linear.constant)) >= WIDE


def _at_most_zero(forms: Forms, form: Expr) -> bool:
    return forms.numeric.bounds(form).high <= 0 or forms.fully_informed(form).bounds(form).high <= 0


def _clipped_pointer(pointer: Pointer, bounds: Interval) -> Pointer | None:
    rest = None if pointer.rest is None else _clipped_pointer(pointer.rest, bounds)
    return pointer.rebuilt(clipped(pointer.offset, bounds), rest)
