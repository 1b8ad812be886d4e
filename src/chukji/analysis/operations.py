"""The terms that compute: on integers, on floats and on pointers."""

from __future__ import annotations

from math import isqrt
from typing import Final, final

from chukji.analysis.terms import Term
from chukji.memory import comparison, floats, integers
from chukji.memory.floats import Float
from chukji.memory.integers import (
    ADD,
    AND,
    MULTIPLY,
    REMAINDER,
    SUBTRACT,
    ZERO,
    Int,
    constant,
)
from chukji.memory.objects import NOTHING, NULL, WILD
from chukji.memory.pointers import FAR, NULL_POINTER, Pointer
from chukji.memory.scalars import as_float, as_integer, as_pointer
from chukji.memory.shapes import FLOAT, INTEGER, POINTER, Shape
from chukji.memory.state import State
from chukji.memory.values import Value

_FINITE: Final = FAR // 2
#: No object lies within so many bytes of address 0, on either side.
_CLEAR_OF_ZERO: Final = 64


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
        elif (
            base.rest is None and base.offset.step == 0 and index.step == 0 and base.target.storage != NOTHING
        ):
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
            if is_finite(reached) and part.target.storage != NOTHING:
                if is_finite(distance):
                    offset = part.offset.meet(integers.subtract(reached, distance))
                if is_finite(part.offset):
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


def is_finite(offset: Int) -> bool:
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
        if not is_finite(left.offset) or not is_finite(right.offset):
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
            moved = self._on_addresses(state, left, right)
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

    def _on_addresses(self, state: State, left: Value, right: Value) -> Value | None:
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
        if operator in (ADD, SUBTRACT):
            return _moved(state, left, operand if operator == ADD else integers.scale(operand, -1), half)
        if operand.step != 0 or left.rest is not None or left.target.storage == NOTHING:
            return None
        align = left.target.align
        if (operator == AND and -align <= operand.low < 0) or (
            operator == integers.OR and 0 <= operand.low < align
        ):
            return _moved(
                state, Pointer(left.target, ZERO, None), integers.apply(operator, left.offset, operand), half
            )
        if operator == AND and operand.low < 0 and -operand.low & (-operand.low - 1) == 0:
            return _moved(state, left, integers.between(operand.low + 1, 0), half)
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


def _moved(state: State, address: Pointer, distance: Int, half: int) -> Pointer | None:
    """Far from its object, an address may be 0. `None` if it may have wrapped, or be another object's."""
    strays = False
    for part in address.parts():
        if part.target is NULL or part.target is WILD:
            continue
        offset = integers.add(part.offset, distance)
        if offset.low < -half or offset.high >= half:
            return None
        size = state.size_of(part.target) or ZERO
        strays = strays or offset.low < -_CLEAR_OF_ZERO or offset.high > size.high + _CLEAR_OF_ZERO
    if strays and distance.step:
        return None
    return address.moved(distance).join(NULL_POINTER if strays else None)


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
            narrowed = (
                integers.unwrap(operand, value, shape.low, shape.high) if shape.bits else operand.meet(value)
            )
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
            low = (
                float(value.low)
                if value.low > 0
                else floats.neighbour(value.low - 1.0, floats.INFINITY, precision)
            )
            high = (
                float(value.high)
                if value.high < 0
                else floats.neighbour(value.high + 1.0, -floats.INFINITY, precision)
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
