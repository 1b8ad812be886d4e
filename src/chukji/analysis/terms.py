"""Expressions, translated once into objects that evaluate forwards and refine backwards.

A term remembers its `last` value, so that a guard can pass what it has learnt down to the variables
(Benhamou et al., ICLP 1999), and so that an operation can reuse what its check has just computed.
"""

from __future__ import annotations

from math import isqrt
from typing import Final, final

from chukji.memory import comparison, floats, integers, pointers, recall, scalars
from chukji.memory.floats import Float
from chukji.memory.integers import (
    ADD,
    AND,
    AT_LEAST,
    AT_MOST,
    BOOLEAN,
    EQUAL,
    GREATER,
    LESS,
    MULTIPLY,
    ONE,
    REMAINDER,
    SUBTRACT,
    UNEQUAL,
    ZERO,
    Int,
    constant,
)
from chukji.memory.objects import NOTHING, NULL, STATIC, WILD, Object
from chukji.memory.pointers import FAR, NULL_POINTER, Pointer
from chukji.memory.recall import Extent, Name
from chukji.memory.scalars import as_float, as_integer, as_pointer
from chukji.memory.shapes import AGGREGATE, FLOAT, INTEGER, POINTER, Shape
from chukji.memory.state import Register, State
from chukji.memory.values import UNINITIALIZED, Undefined, Value

_FINITE: Final = FAR // 2
_MOST_TARGETS: Final = 12


class Term:
    def __init__(self, shape: Shape) -> None:
        self.shape = shape
        self.last: Value = UNINITIALIZED

    def value(self, state: State) -> Value:
        raise NotImplementedError

    def refine(self, state: State, value: Value) -> bool:
        """Keep the executions in which the last evaluation gave one of these values. False if none."""
        return True

    def settle(self, value: Value) -> None:
        """A check has found this better description of the last value."""
        self.last = value

    def mark(self, low: int, high: int) -> None:
        """Offer these numbers to the variable beneath, as thresholds for widening."""

    def original(self) -> Term:
        return self

    def integer(self, state: State) -> Int:
        value = self.value(state)
        return value if isinstance(value, Int) else as_integer(value, self.shape)

    def pointer(self, state: State) -> Pointer:
        value = self.value(state)
        return value if isinstance(value, Pointer) else as_pointer(value, self.shape)


@final
class Literal(Term):
    def __init__(self, value: Value, shape: Shape) -> None:
        super().__init__(shape)
        self.last = value

    def value(self, state: State) -> Value:
        return self.last

    def settle(self, value: Value) -> None:
        pass


@final
class Reuse(Term):
    """A term that was evaluated earlier in the block, and whose operands have not changed since."""

    def __init__(self, term: Term) -> None:
        super().__init__(term.shape)
        self.term = term

    def value(self, state: State) -> Value:
        self.last = self.term.last
        return self.last

    def refine(self, state: State, value: Value) -> bool:
        return self.term.refine(state, value)

    def settle(self, value: Value) -> None:
        self.last = value
        self.term.settle(value)

    def mark(self, low: int, high: int) -> None:
        self.term.mark(low, high)

    def original(self) -> Term:
        return self.term


@final
class RegisterRead(Term):
    def __init__(self, register: Register) -> None:
        super().__init__(register.shape)
        self.register = register

    def value(self, state: State) -> Value:
        self.last = state.registers[self.register.slot]
        return self.last

    def refine(self, state: State, value: Value) -> bool:
        narrowed = scalars.meet(state.registers[self.register.slot], value)
        if narrowed is None:
            return False
        state.registers[self.register.slot] = narrowed
        return True

    def mark(self, low: int, high: int) -> None:
        self.register.landmarks.note(low, high)


@final
class Home:
    """Where a variable in memory lives. A local has an object for each depth of recursion."""

    def __init__(self, first: Object) -> None:
        self.instances = [first]
        self.current = first
        self.pointer = pointers.to(first)


@final
class AddressOf(Term):
    def __init__(self, home: Home, shape: Shape) -> None:
        super().__init__(shape)
        self.home = home

    def value(self, state: State) -> Value:
        self.last = self.home.pointer
        return self.last


@final
class CellRead(Term):
    """A load from a fixed place in a variable."""

    def __init__(self, home: Home, bit: int, shape: Shape) -> None:
        super().__init__(shape)
        self.home = home
        self.bit = bit

    def value(self, state: State) -> Value:
        contents = state.get(self.home.current)
        self.last = UNINITIALIZED if contents is None else contents.read(self.bit, self.shape)
        return self.last

    def refine(self, state: State, value: Value) -> bool:
        return state.restrict(self.home.current, self.bit, self.shape, value)

    def mark(self, low: int, high: int) -> None:
        self.home.current.landmarks.field(self.bit).note(low, high)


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
                offset = self._past_run(contents.alike_around(8 * at + self.bit, self.shape), offset, from_end)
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
    return all([_collect_reads(part, reads) for part in parts_of(term)])


def _add_extents(place: Pointer, bit: int, shape: Shape, extents: list[Extent]) -> bool:
    for part in place.parts():
        if part.target is WILD or part.target.interference is not None or len(extents) > _MOST_TARGETS:
            return False
        if part.target.storage >= STATIC:
            extents.append(Extent(part.target, integers.add(integers.scale(part.offset, 8), constant(bit)), shape.bits))
    return True


@final
class Displacement(Term):
    def __init__(self, base: Term, index: Term, scale: int) -> None:
        super().__init__(base.shape)
        self.base = base
        self.index = index
        self.scale = scale

    def value(self, state: State) -> Value:
        base = self.base.pointer(state)
        index = self.index.integer(state)
        if index is ZERO:
            self.last = base
        elif base.room:
            self.last = base.moved(integers.scale(index, self.scale))
        elif base.rest is None and base.offset.step == 0 and index.step == 0 and base.target.storage != NOTHING:
            offset = base.offset.low + index.low * self.scale
            if -(1 << 60) < offset < 1 << 60 and -(1 << 60) < base.offset.low < 1 << 60:
                self.last = Pointer(base.target, constant(offset), None)
            else:
                self.last = base.moved(integers.scale(index, self.scale))
        else:
            self.last = base.moved(integers.scale(index, self.scale))
        return self.last

    def refine(self, state: State, value: Value) -> bool:
        base = self.base.last
        index = self.index.last
        if not isinstance(value, Pointer) or not isinstance(base, Pointer) or not isinstance(index, Int):
            return True
        distance = integers.scale(index, self.scale)
        narrowed: Pointer | None = None
        distances: Int | None = None
        allowed = {part.target: part for part in value.parts()}
        for part in reversed(base.parts()):
            match = allowed.get(part.target)
            if match is None:
                continue
            reached = match.offset
            offset: Int | None = part.offset
            moved: Int | None = distance
            if _is_finite(reached) and part.target.storage != NOTHING:
                if _is_finite(distance):
                    offset = part.offset.meet(integers.subtract(reached, distance))
                if _is_finite(part.offset):
                    moved = distance.meet(integers.subtract(reached, part.offset))
            if offset is not None and moved is not None:
                narrowed = Pointer(part.target, offset, narrowed, part.room)
                if match.room:
                    narrowed = narrowed.with_room(match.room + distance.low)
                distances = integers.join_either(distances, moved)
        if narrowed is None or distances is None:
            return False
        if not narrowed.same(base) and not self.base.refine(state, narrowed):
            return False
        if self.scale == 0 or distances.same(distance):
            return True
        indices = integers.unscale(distances, self.scale)
        return indices is not None and self.index.refine(state, indices)


def _is_finite(offset: Int) -> bool:
    return offset.low > -_FINITE and offset.high < _FINITE


@final
class Difference(Term):
    def __init__(self, left: Term, right: Term, scale: int, shape: Shape) -> None:
        super().__init__(shape)
        self.left = left
        self.right = right
        self.scale = scale

    def value(self, state: State) -> Value:
        limit = integers.between(self.shape.low, self.shape.high)
        distance = comparison.distance(self.left.pointer(state), self.right.pointer(state), limit)
        self.last = integers.wrap(integers.divide(distance, constant(self.scale)), limit.low, limit.high)
        return self.last

    def refine(self, state: State, value: Value) -> bool:
        left = self.left.last
        right = self.right.last
        if not isinstance(value, Int) or not isinstance(left, Pointer) or not isinstance(right, Pointer):
            return True
        if left.rest is not None or right.rest is not None or left.target is not right.target:
            return True
        exact = integers.subtract(left.offset, right.offset)
        if left.target.storage == NOTHING or exact.low < self.shape.low or exact.high > self.shape.high:
            return True
        if not _is_finite(left.offset) or not _is_finite(right.offset):
            return True
        allowed = integers.left_operands(integers.DIVIDE, exact, constant(self.scale), value)
        if allowed is None:
            return False
        return self.left.refine(state, right.moved(allowed)) and self.right.refine(
            state, left.moved(integers.scale(allowed, -1))
        )


@final
class Arithmetic(Term):
    """`exact` is the result before it is wrapped."""

    def __init__(self, operator: int, left: Term, right: Term, shape: Shape, fits: bool, twins: bool) -> None:
        super().__init__(shape)
        self.operator = operator
        self.left = left
        self.right = right
        self.fits = fits
        #: Both operands are the same expression.
        self.twins = twins
        self.exact = ZERO

    def value(self, state: State) -> Value:
        left = self.left.value(state)
        right = self.right.value(state)
        shape = self.shape
        if not isinstance(left, Int) or not isinstance(right, Int):
            moved = self._on_addresses(left, right)
            if moved is not None:
                # No object of a 64-bit machine lies across the middle of the address space.
                reach = 1 if shape.bits >= 64 else 2
                self.exact = integers.between(reach * shape.low, reach * shape.high)
                self.last = moved
                return moved
            left = as_integer(left, self.left.shape)
            right = as_integer(right, self.right.shape)
        if not self.twins or left.step == 0:
            exact = integers.apply(self.operator, left, right)
        elif self.operator == MULTIPLY:
            exact = integers.square(left)
        elif self.operator == SUBTRACT or self.operator == integers.XOR:
            exact = ZERO
        else:
            exact = integers.apply(self.operator, left, right)
        self.exact = exact
        if (exact.low < shape.low or exact.high > shape.high) and shape.bits:
            clipped = exact.clip(shape.low, shape.high) if self.fits else None
            exact = clipped or integers.wrap(exact, shape.low, shape.high)
        self.last = exact
        return exact

    def _on_addresses(self, left: Value, right: Value) -> Value | None:
        """An integer that holds a pointer goes on doing so, while it is only moved, aligned or tagged."""
        operator = self.operator
        if isinstance(right, Pointer) and isinstance(left, Int) and operator != SUBTRACT:
            left, right = right, left
            if operator != ADD and operator != AND and operator != integers.OR:
                return None
        if not isinstance(left, Pointer) or self.left.shape.bits != self.shape.bits:
            return None
        half = 1 << self.shape.bits - 1
        if isinstance(right, Pointer):
            target = left.target
            if operator != SUBTRACT or left.rest is not None or right.rest is not None:
                return None
            if target is not right.target or target.storage == NOTHING or target.is_summary:
                return None
            distance = comparison.distance(left, right, integers.between(-half, half - 1))
            return integers.wrap(distance, self.shape.low, self.shape.high)
        if not isinstance(right, Int):
            return None
        operand = integers.wrap(right, -half, half - 1)
        if operator == ADD or operator == SUBTRACT:
            return _within(left.moved(operand if operator == ADD else integers.scale(operand, -1)), half)
        if operand.step != 0 or left.rest is not None or left.target.storage == NOTHING:
            return None
        align = left.target.align
        if (operator == AND and -align <= operand.low < 0) or (operator == integers.OR and 0 <= operand.low < align):
            return _within(Pointer(left.target, integers.apply(operator, left.offset, operand), None), half)
        if operator == AND and operand.low < 0 and -operand.low & (-operand.low - 1) == 0:
            return _within(left.moved(integers.between(operand.low + 1, 0)), half)
        return None

    def refine(self, state: State, value: Value) -> bool:
        left = self.left.last
        right = self.right.last
        if not isinstance(value, Int) or not isinstance(left, Int) or not isinstance(right, Int):
            return True
        if self.fits or self.shape.bits == 0:
            exact = self.exact.meet(value)
        else:
            exact = integers.unwrap(self.exact, value, self.shape.low, self.shape.high)
        return exact is not None and self.refine_exact(state, exact)

    def refine_exact(self, state: State, exact: Int) -> bool:
        left = self.left.last
        right = self.right.last
        if not isinstance(left, Int) or not isinstance(right, Int):
            return True
        if self.twins and self.operator == MULTIPLY:
            root = isqrt(max(exact.high, 0))
            first = left.clip(-root, root)
        else:
            first = integers.left_operands(self.operator, left, right, exact)
        if first is None or (first is not left and not self.left.refine(state, first)):
            return False
        if right.step == 0:
            return True
        second = integers.right_operands(self.operator, first, right, exact)
        return second is not None and (second is right or self.right.refine(state, second))

    def mark(self, low: int, high: int) -> None:
        left = self.left.last
        right = self.right.last
        if not isinstance(left, Int) or not isinstance(right, Int):
            return
        if self.operator == ADD:
            self.left.mark(low - right.low, high - right.low)
            if right.step:
                self.right.mark(low - left.low, high - left.low)
        elif self.operator == SUBTRACT and right.step == 0:
            self.left.mark(low + right.low, high + right.low)

    def ceiling(self) -> int:
        """The most that a remainder or a mask can give, whatever its left operand. Otherwise 0."""
        right = self.right.last
        if not isinstance(right, Int):
            return 0
        return right.high - 1 if self.operator == REMAINDER else right.high if self.operator == AND else 0


def _within(pointer: Pointer, half: int) -> Pointer | None:
    """The pointer, unless an offset is so large that the machine's arithmetic may have wrapped it."""
    for part in pointer.parts():
        if part.target.storage != NOTHING and (part.offset.low < -half or part.offset.high >= half):
            return None
    return pointer


@final
class FloatArithmetic(Term):
    def __init__(self, operator: int, left: Term, right: Term, shape: Shape, twins: bool) -> None:
        super().__init__(shape)
        self.operator = operator
        self.left = left
        self.right = right
        self.squares = twins and operator == MULTIPLY

    def value(self, state: State) -> Value:
        left = as_float(self.left.value(state))
        right = as_float(self.right.value(state))
        if self.squares:
            self.last = floats.square(left, self.shape.precision)
        else:
            self.last = floats.apply(self.operator, left, right, self.shape.precision)
        return self.last


@final
class FloatMagnitude(Term):
    def __init__(self, operand: Term) -> None:
        super().__init__(operand.shape)
        self.operand = operand

    def value(self, state: State) -> Value:
        self.last = floats.magnitude(as_float(self.operand.value(state)))
        return self.last

    def refine(self, state: State, value: Value) -> bool:
        if not isinstance(value, Float):
            return True
        return self.operand.refine(state, Float(-value.high, value.high, value.nan))


@final
class Conversion(Term):
    def __init__(self, operand: Term, shape: Shape) -> None:
        super().__init__(shape)
        self.operand = operand

    def value(self, state: State) -> Value:
        operand = self.operand.value(state)
        shape = self.shape
        if shape.kind == INTEGER and isinstance(operand, Int):
            self.last = integers.wrap(operand, shape.low, shape.high) if shape.bits else operand
        else:
            self.last = convert(operand, self.operand.shape, shape)
        return self.last

    def refine(self, state: State, value: Value) -> bool:
        operand = self.operand.last
        shape = self.shape
        narrowed: Value | None = operand
        if isinstance(operand, Int) and isinstance(value, Int):
            narrowed = integers.unwrap(operand, value, shape.low, shape.high) if shape.bits else operand.meet(value)
        elif isinstance(operand, Pointer) and isinstance(value, Pointer):
            narrowed = value
        elif isinstance(operand, Float) and isinstance(value, Float):
            narrowed = operand.meet(value) if shape.precision >= self.operand.shape.precision else operand
        elif isinstance(operand, Int) and isinstance(value, Float):
            if max(-operand.low, operand.high) < 1 << min(shape.precision, floats.DOUBLE):
                allowed = floats.to_integer(value, operand.low, operand.high)
                narrowed = None if allowed is None else operand.meet(allowed)
        elif isinstance(operand, Float) and isinstance(value, Int) and max(-value.low, value.high) < 1 << 23:
            precision = self.operand.shape.precision
            low = float(value.low) if value.low > 0 else floats.neighbour(value.low - 1.0, floats.INFINITY, precision)
            high = (
                float(value.high) if value.high < 0 else floats.neighbour(value.high + 1.0, -floats.INFINITY, precision)
            )
            narrowed = operand.clip(low, high, False)
        return narrowed is not None and (narrowed is operand or self.operand.refine(state, narrowed))

    def mark(self, low: int, high: int) -> None:
        self.operand.mark(low, high)


def convert(value: Value, source: Shape, shape: Shape) -> Value:
    if source.kind == FLOAT:
        if shape.kind == FLOAT:
            return floats.convert(as_float(value), shape.precision)
        return floats.to_integer(as_float(value), shape.low, shape.high) or shape.top
    if isinstance(value, Pointer) and shape.kind != FLOAT and shape.bits == source.bits:
        return ZERO if value is NULL_POINTER and shape.kind == INTEGER else value
    number = as_integer(value, source)
    if shape.kind == FLOAT:
        return floats.from_integer(number, shape.precision)
    if shape.kind == POINTER:
        return as_pointer(number, shape)
    return integers.wrap(number, shape.low, shape.high) if shape.bits else number


@final
class Comparison(Term):
    def __init__(self, relation: int, left: Term, right: Term, shape: Shape, twins: bool) -> None:
        super().__init__(shape)
        self.relation = relation
        self.left = left
        self.right = right
        self.twins = twins

    def value(self, state: State) -> Value:
        return self.decide(state)

    def decide(self, state: State) -> Int:
        """`ONE`, `ZERO` or `BOOLEAN`."""
        left = self.left.value(state)
        right = self.right.value(state)
        if isinstance(left, Int) and isinstance(right, Int):
            verdict = integers.compare(self.relation, left, right)
            if self.twins:
                verdict = integers.compare(self.relation, ZERO, ZERO)
        elif self.left.shape.kind == FLOAT:
            verdict = floats.compare(self.relation, as_float(left), as_float(right))
        elif self._on_pointers():
            shape = self.left.shape
            verdict = comparison.compare(
                state, self.relation, as_pointer(left, shape), as_pointer(right, shape), shape.bits
            )
        else:
            verdict = integers.compare(
                self.relation, as_integer(left, self.left.shape), as_integer(right, self.right.shape)
            )
        self.last = verdict
        return verdict

    def _on_pointers(self) -> bool:
        if self.left.shape.kind == POINTER:
            return True
        return (self.relation == EQUAL or self.relation == UNEQUAL) and self.left.shape is self.right.shape

    def refine(self, state: State, value: Value) -> bool:
        if not isinstance(value, Int) or (value.contains(0) and value.contains(1)):
            return True
        truth = value.contains(1)
        if not truth and not value.contains(0):
            return False
        return self.assume(state, truth) if self.last is BOOLEAN else (self.last is ONE) == truth

    def assume(self, state: State, truth: bool) -> bool:
        left = self.left.last
        right = self.right.last
        relation = self.relation if truth else integers.negated(self.relation)
        first: Value | None = left
        second: Value | None = right
        if isinstance(left, Int) and isinstance(right, Int):
            first = integers.restrict(relation, left, right)
            second = integers.restrict(integers.mirrored(relation), right, left)
        elif isinstance(left, Float) and isinstance(right, Float):
            precision = self.left.shape.precision
            if self.twins:
                nan = (self.relation == UNEQUAL) == truth
                number = (integers.compare(self.relation, ZERO, ZERO) is ONE) == truth
                first = left.clip(left.low, left.high, nan) if number else floats.NAN if nan and left.nan else None
            else:
                first = floats.restrict(self.relation, truth, left, right, precision)
                second = floats.restrict(integers.mirrored(self.relation), truth, right, left, precision)
        elif self.left.shape.kind != FLOAT and self._on_pointers():
            shape = self.left.shape
            one = as_pointer(left, shape)
            other = as_pointer(right, shape)
            first = comparison.restrict(state, relation, one, other, shape.bits)
            second = comparison.restrict(state, integers.mirrored(relation), other, one, shape.bits)
        if first is None or second is None:
            return False
        return (first is left or self.left.refine(state, first)) and (
            second is right or self.right.refine(state, second)
        )

    def is_for_constant(self) -> bool:
        return (self.relation == EQUAL or self.relation == UNEQUAL) and isinstance(self.right, Literal)

    def gap(self) -> int:
        """How far the operands may still be from changing the outcome, or -1 if that cannot be said."""
        left = self.left.last
        right = self.right.last
        if isinstance(left, Pointer) and isinstance(right, Pointer) and left.target is right.target:
            left, right = left.offset, right.offset
        if not isinstance(left, Int) or not isinstance(right, Int):
            return -1
        return max(right.high - left.low, left.high - right.low)


def offer(term: Term, bound: Value, stays: int) -> None:
    """Mark what the term is compared with. `stays` is the relation under which a loop goes on, or -1."""
    if isinstance(bound, Pointer):
        if bound.rest is None and bound.target is not NULL and _is_finite(bound.offset):
            bound.target.offset_landmarks.note(bound.offset.low, bound.offset.low)
            bound.target.offset_landmarks.note(bound.offset.high, bound.offset.high)
    elif isinstance(bound, Float):
        if bound.low == bound.high and abs(bound.low) < 1e15:
            term.mark(int(bound.low) - 1, int(bound.low) + 1)
    elif isinstance(bound, Int):
        if stays == LESS or stays == AT_MOST:
            term.mark(bound.high + (stays == AT_MOST), bound.high + (stays == AT_MOST))
        elif stays == GREATER or stays == AT_LEAST:
            term.mark(bound.low - (stays == AT_LEAST), bound.low - (stays == AT_LEAST))
        elif bound.step == 0:
            term.mark(bound.low - 1, bound.low + 1)
        else:
            term.mark(bound.high, bound.high)
