"""The terms that read memory through a pointer."""

from __future__ import annotations

from typing import Final, final

from chukji.analysis.comparisons import Comparison
from chukji.analysis.operations import (
    Arithmetic,
    Conversion,
    Difference,
    Displacement,
    FloatArithmetic,
    FloatMagnitude,
)
from chukji.analysis.terms import AddressOf, CellRead, Literal, RegisterRead, Term
from chukji.memory import integers, recall, scalars
from chukji.memory.integers import (
    Int,
    constant,
)
from chukji.memory.objects import STATIC, WILD
from chukji.memory.pointers import NULL_POINTER, Pointer
from chukji.memory.recall import Extent, Name
from chukji.memory.shapes import AGGREGATE, Shape
from chukji.memory.state import Register, State
from chukji.memory.values import Undefined, Value

_MOST_TARGETS: Final = 12


@final
class MemoryRead(Term):
    def __init__(self, address: Term, bit: int, shape: Shape, names: dict[object, Name]) -> None:
        super().__init__(shape)
        self.address = address
        self.bit = bit
        self.place = NULL_POINTER
        self._names = names
        self._name: Name | None = None

    def name(self) -> Name:
        if self._name is None:
            registers: list[Register] = []
            self._name = self._names.setdefault(_structure(self, registers), Name(registers, self.shape))
        return self._name

    def remember(self, state: State, value: Value) -> None:
        reads: list[Extent] = []
        if self.shape.kind != AGGREGATE and _collect_reads(self, reads):
            state.memories = recall.remember(state.memories, recall.Memory(self.name(), value, reads))

    def remember_stored(self, state: State, value: Value) -> None:
        """Unless the store may also have changed the address."""
        written: list[Extent] = []
        reads: list[Extent] = []
        if _add_extents(self.place, self.bit, self.shape, written) and _collect_reads(self.address, reads):
            if not any(write.overlaps(read) for write in written for read in reads):
                self.remember(state, value)

    def value(self, state: State) -> Value:
        self.place = self.address.pointer(state)
        self.last = state.load(self.place, self.bit, self.shape)
        if state.relations is not None:
            self.last = state.relations.words.sharpen(state, self)
        if state.memories is not None:
            known = recall.recall(state.memories, self.name())
            if known is not None:
                self.last = _with_recalled(self.last, known)
        return self.last

    def field_offset(self) -> int | None:
        """The bytes that the address adds to its base; `None` if it has an index, as an element's would."""
        address = self.address.original()
        offset = 0
        while isinstance(address, Displacement):
            if not isinstance(address.index, Literal):
                return None
            offset += address.scale * scalars.as_integer(address.index.last, address.index.shape).low
            address = address.base.original()
        return offset

    def is_one_cell(self) -> bool:
        place = self.place
        return (
            place.rest is None
            and place.offset.step == 0
            and place.offset.low >= 0
            and place.target.storage >= STATIC
            and not place.target.is_summary
        )

    def refine(self, state: State, value: Value) -> bool:
        if self.shape.bits == 8 and self.bit == 0 and isinstance(value, Int) and not value.contains(0):
            before_the_end = _before_the_end(state, self.place)
            if before_the_end is not self.place and not self.address.refine(state, before_the_end):
                return False
        if self.is_one_cell():
            return state.restrict(self.place.target, 8 * self.place.offset.low + self.bit, self.shape, value)
        narrowed = scalars.meet(self.last, value)
        if narrowed is not None and narrowed is not self.last:
            self.remember(state, narrowed)
        possible = self._places_holding(state, self.place, value)
        return possible is not None and (possible is self.place or self.address.refine(state, possible))

    def _places_holding(self, state: State, place: Pointer, value: Value) -> Pointer | None:
        """Drop the places at either end that cannot hold the value: a scan stops at its sentinel."""
        rest = None if place.rest is None else self._places_holding(state, place.rest, value)
        contents = state.get(place.target) if place.target.storage >= STATIC else None
        if contents is None:
            return place.rebuilt(place.offset, rest)
        offset = place.offset.clip(0, contents.size.high - (self.bit + self.shape.bits + 7) // 8)
        for from_end in (True, False):
            for _ in range(4):
                if offset is None:
                    return rest
                at = offset.high if from_end else offset.low
                if scalars.meet(contents.read(8 * at + self.bit, self.shape), value) is not None:
                    break
                offset = self._past_run(
                    contents.alike_around(8 * at + self.bit, self.shape), offset, from_end
                )
        return place.rebuilt(offset, rest)

    def _past_run(self, alike: tuple[int, int], offset: Int, from_end: bool) -> Int | None:
        if 8 * offset.step % self.shape.bits:
            return offset.without(offset.high if from_end else offset.low)
        if from_end:
            return offset.clip(offset.low, min(offset.high - 1, (alike[0] - self.bit - 1) // 8))
        return offset.clip(max(offset.low + 1, (alike[1] - self.bit) // 8 + 1), offset.high)

    def mark(self, low: int, high: int) -> None:
        for part in self.place.parts()[:_MOST_TARGETS]:
            if part.target.storage >= STATIC:
                marks = part.target.landmarks
                (marks if part.offset.step else marks.field(8 * part.offset.low + self.bit)).note(low, high)


def _before_the_end(state: State, place: Pointer) -> Pointer:
    """The byte there is not 0, so it is not the last of an object that ends with a 0."""
    rest = None if place.rest is None else _before_the_end(state, place.rest)
    contents = state.get(place.target) if place.room == 1 else None
    terminator = None if contents is None else contents.terminator
    found = place.rebuilt(place.offset, rest) or place
    return found.with_room(2) if terminator is not None and terminator.is_last else found


def _with_recalled(loaded: Value, known: Value) -> Value:
    if isinstance(known, Undefined):
        return loaded
    if isinstance(loaded, Undefined):
        return known
    return scalars.meet(loaded, known) or known


def parts_of(term: Term) -> list[Term]:
    if isinstance(term, MemoryRead):
        return [term.address]
    if isinstance(term, Displacement):
        return [term.base, term.index]
    if isinstance(term, Arithmetic | FloatArithmetic | Comparison | Difference):
        return [term.left, term.right]
    return [term.operand] if isinstance(term, Conversion | FloatMagnitude) else []


def _structure(term: Term, registers: list[Register]) -> object:
    """Equal for two terms only if they always have the same value."""
    term = term.original()
    if isinstance(term, RegisterRead):
        registers.append(term.register)
        return term.register
    if isinstance(term, AddressOf):
        return term.home
    if isinstance(term, CellRead):
        return (term.home, term.bit, term.shape)
    parts = tuple([_structure(part, registers) for part in parts_of(term)])
    if isinstance(term, Literal) and isinstance(term.last, Int) and term.last.step == 0:
        return term.last.low
    if isinstance(term, MemoryRead):
        return ("load", term.bit, term.shape, parts)
    if isinstance(term, Displacement):
        return ("offset", term.scale, parts)
    if isinstance(term, Arithmetic):
        return (term.operator, term.shape, parts)
    return ("cast", term.shape, parts) if isinstance(term, Conversion) else term


def _collect_reads(term: Term, reads: list[Extent]) -> bool:
    """The memory that the term read when last evaluated. False if that may change unseen."""
    term = term.original()
    if isinstance(term, CellRead) and not _add_extents(term.home.pointer, term.bit, term.shape, reads):
        return False
    if isinstance(term, MemoryRead) and not _add_extents(term.place, term.bit, term.shape, reads):
        return False
    return all(_collect_reads(part, reads) for part in parts_of(term))


def _add_extents(place: Pointer, bit: int, shape: Shape, extents: list[Extent]) -> bool:
    for part in place.parts():
        if part.target is WILD or part.target.interference is not None or len(extents) > _MOST_TARGETS:
            return False
        if part.target.storage >= STATIC:
            extents.append(
                Extent(part.target, integers.add(integers.scale(part.offset, 8), constant(bit)), shape.bits)
            )
    return True
