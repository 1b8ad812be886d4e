"""Floating-point intervals, with NaN tracked apart (Miné, ESOP 2004).

Bounds are doubles, and a zero stands for both of its signs. Rounding to nearest is monotonic, so
for `float` and `double` a bound is computed just as the program would. Wider types round outwards,
and there an infinite bound also covers the finite values beyond a double's range.
"""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Final, final

from chukji.memory.integers import (
    ADD,
    AT_LEAST,
    AT_MOST,
    BOOLEAN,
    EQUAL,
    GREATER,
    LESS,
    MULTIPLY,
    ONE,
    SUBTRACT,
    UNEQUAL,
    ZERO,
    Int,
    between,
    negated,
)
from chukji.memory.values import Value

INFINITY: Final = math.inf
SINGLE: Final = 24
DOUBLE: Final = 53
LARGEST_SINGLE: Final = 3.4028234663852886e38


@final
class Float(Value):
    """`low > high` leaves NaN alone."""

    def __init__(self, low: float, high: float, nan: bool) -> None:
        self.low = low
        self.high = high
        self.nan = nan

    def __repr__(self) -> str:
        if self.low > self.high:
            return "NaN"
        text = f"{self.low:.9g}" if self.low == self.high else f"[{self.low:.9g}, {self.high:.9g}]"
        return text + " or NaN" if self.nan else text

    def same(self, other: Value) -> bool:
        return (
            isinstance(other, Float)
            and self.low == other.low
            and self.high == other.high
            and self.nan == other.nan
        )

    def contains(self, value: float) -> bool:
        return self.nan if math.isnan(value) else self.low <= value <= self.high

    def is_finite(self) -> bool:
        return not self.nan and self.low > -INFINITY and self.high < INFINITY

    def may_be_infinite(self) -> bool:
        return self.low == -INFINITY or self.high == INFINITY

    def join(self, other: Float) -> Float:
        if self.low <= other.low and other.high <= self.high and (self.nan or not other.nan):
            return self
        return Float(min(self.low, other.low), max(self.high, other.high), self.nan or other.nan)

    def clip(self, low: float, high: float, nan: bool) -> Float | None:
        if low <= self.low and self.high <= high and (nan or not self.nan):
            return self
        low = max(low, self.low)
        high = min(high, self.high)
        if low <= high:
            return Float(low, high, nan and self.nan)
        return NAN if nan and self.nan else None

    def meet(self, other: Float) -> Float | None:
        return self.clip(other.low, other.high, other.nan)

    def widen(self, newer: Float, precision: int, landmarks: list[int]) -> Float:
        joined = self.join(newer)
        if joined is self or self.low > self.high:
            return joined
        low = joined.low if joined.low == self.low else -INFINITY
        high = joined.high if joined.high == self.high else INFINITY
        for mark in landmarks:
            bound = nearest(float(mark), precision)
            if low < bound <= joined.low:
                low = bound
            if joined.high <= bound < high:
                high = bound
        return Float(low, high, joined.nan)


NAN: Final = Float(INFINITY, -INFINITY, True)
ANY_FLOAT: Final = Float(-INFINITY, INFINITY, True)


def point(value: float) -> Float:
    return NAN if math.isnan(value) else Float(value, value, False)


def nearest(value: float, precision: int) -> float:
    """Round a double to the type."""
    if precision != SINGLE or value == 0.0:
        return value
    if abs(value) < 1e39:
        # Adding a number whose last place is the type's makes the processor round there.
        lever = math.ldexp(1.5, max(math.frexp(value)[1] - SINGLE, -149) + 52)
        value = (value + lever) - lever
    return math.copysign(INFINITY, value) if abs(value) > LARGEST_SINGLE else value


def neighbour(value: float, direction: float, precision: int) -> float:
    """The next value of the type on that side; for a wide type, a bound of it."""
    if precision > DOUBLE:
        return value
    after: float = math.nextafter(value, direction)
    if precision == DOUBLE or value == direction:
        return after
    if math.isinf(value):
        return math.copysign(LARGEST_SINGLE, value)
    last_place = math.ldexp(1.0, max(math.frexp(after)[1] - SINGLE, -149))
    return nearest(value + math.copysign(last_place, direction), SINGLE)


def enclose(value: Fraction | int, precision: int) -> Float:
    """An exact number, rounded to the type."""
    try:
        close = float(value)
    except OverflowError:
        close = INFINITY if value > 0 else -INFINITY
    if close == value:
        return point(nearest(close, precision))
    if precision == DOUBLE:
        return point(close)
    low = close if close < value else math.nextafter(close, -INFINITY)
    high = close if close > value else math.nextafter(close, INFINITY)
    return Float(nearest(low, precision), nearest(high, precision), False)


def from_integer(value: Int, precision: int) -> Float:
    if value.low > -(1 << 53) and value.high < 1 << 53:
        return Float(nearest(float(value.low), precision), nearest(float(value.high), precision), False)
    return Float(enclose(value.low, precision).low, enclose(value.high, precision).high, False)


def to_integer(value: Float, low: int, high: int) -> Int | None:
    """Truncate the values that then lie in `[low, high]`."""
    if value.low > value.high or value.low == INFINITY or value.high == -INFINITY:
        return None
    first = low if value.low == -INFINITY else max(low, int(value.low))
    last = high if value.high == INFINITY else min(high, int(value.high))
    return between(first, last) if first <= last else None


def convert(value: Float, precision: int) -> Float:
    if precision != SINGLE:
        return value
    return Float(nearest(value.low, SINGLE), nearest(value.high, SINGLE), value.nan)


def _corner(operator: int, left: float, right: float) -> float:
    if operator == ADD:
        return left + right
    if operator == SUBTRACT:
        return left - right
    return left * right if operator == MULTIPLY else left / right


def _exactly(operator: int, left: float, right: float) -> Fraction:
    a = Fraction(left)
    b = Fraction(right)
    return (
        a + b
        if operator == ADD
        else a - b
        if operator == SUBTRACT
        else a * b
        if operator == MULTIPLY
        else a / b
    )


def apply(operator: int, left: Float, right: Float, precision: int) -> Float:
    if left.low > left.high or right.low > right.high:
        return NAN
    nan = left.nan or right.nan
    divides = operator > MULTIPLY
    if divides and right.low <= 0.0 <= right.high:
        nan = nan or left.contains(0.0) or (left.may_be_infinite() and right.may_be_infinite())
        return Float(-INFINITY, INFINITY, nan)
    if left.low == left.high and right.low == right.high:
        if precision > DOUBLE and not left.may_be_infinite() and not right.may_be_infinite():
            exact = enclose(_exactly(operator, left.low, right.low), precision)
            return Float(exact.low, exact.high, nan)
        result = nearest(_corner(operator, left.low, right.low), precision)
        return NAN if math.isnan(result) else Float(result, result, nan)
    low = INFINITY
    high = -INFINITY
    for corner in range(4):
        result = _corner(
            operator, left.high if corner & 1 else left.low, right.high if corner & 2 else right.low
        )
        if math.isnan(result):
            nan = True
            # Beside 0 * inf and inf / inf lie products and quotients that are 0.
            if operator >= MULTIPLY:
                low = min(low, 0.0)
                high = max(high, 0.0)
        else:
            low = min(low, result)
            high = max(high, result)
    if operator == MULTIPLY and not nan:
        nan = (left.contains(0.0) and right.may_be_infinite()) or (
            right.contains(0.0) and left.may_be_infinite()
        )
    if precision > DOUBLE:
        return Float(math.nextafter(low, -INFINITY), math.nextafter(high, INFINITY), nan)
    return Float(nearest(low, precision), nearest(high, precision), nan)


def square(value: Float, precision: int) -> Float:
    product = apply(MULTIPLY, value, value, precision)
    return product.clip(0.0, INFINITY, value.nan) or product


def _may_hold(relation: int, left: Float, right: Float) -> bool:
    """Between two numbers, neither of them NaN."""
    if left.low > left.high or right.low > right.high:
        return False
    if relation == LESS:
        return left.low < right.high
    if relation == AT_MOST:
        return left.low <= right.high
    if relation == EQUAL:
        return left.low <= right.high and right.low <= left.high
    if relation == UNEQUAL:
        return left.low < right.high or right.low < left.high
    return _may_hold(GREATER - relation, right, left)


def compare(relation: int, left: Float, right: Float) -> Int:
    unordered = left.nan or right.nan
    true = (unordered and relation == UNEQUAL) or _may_hold(relation, left, right)
    false = (unordered and relation != UNEQUAL) or _may_hold(negated(relation), left, right)
    return BOOLEAN if true and false else ONE if true else ZERO


def restrict(relation: int, truth: bool, left: Float, right: Float, precision: int) -> Float | None:
    """The part of `left` for which the comparison can have that outcome."""
    nan = truth == (relation == UNEQUAL)
    if nan and right.nan:
        return left
    if right.low > right.high:
        return None
    if not truth:
        relation = negated(relation)
    low = -INFINITY
    high = INFINITY
    if relation <= EQUAL:
        high = neighbour(right.high, -INFINITY, precision) if relation == LESS else right.high
    if relation == EQUAL or relation >= AT_LEAST:
        low = neighbour(right.low, INFINITY, precision) if relation == GREATER else right.low
    if relation == UNEQUAL and right.low == right.high:
        if left.low == right.low:
            low = neighbour(left.low, INFINITY, precision)
        if left.high == right.low:
            high = neighbour(left.high, -INFINITY, precision)
    return left.clip(low, high, nan)


def truncating_into(value: Float, low: int, high: int, precision: int) -> Float | None:
    """The part whose truncation may lie in `[low, high]`. It is the value itself only if all of it does."""
    if value.is_finite() and int(value.low) >= low and int(value.high) <= high:
        return value
    floor = enclose(low - 1, precision).low
    ceiling = enclose(high + 1, precision).high
    if math.isfinite(floor) and int(floor) < low:
        floor = neighbour(floor, INFINITY, precision)
    if math.isfinite(ceiling) and int(ceiling) > high:
        ceiling = neighbour(ceiling, -INFINITY, precision)
    floor = max(floor, value.low)
    ceiling = min(ceiling, value.high)
    return Float(floor, ceiling, False) if floor <= ceiling else None


def magnitude(value: Float) -> Float:
    if value.low > value.high:
        return value
    return Float(max(0.0, value.low, -value.high), max(-value.low, value.high), value.nan)
