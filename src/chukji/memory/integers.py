"""Machine integers: intervals with congruences, and whether they pass over zero.

The operations are those of mathematics. `wrap` alone maps a result back into a type.
"""

from __future__ import annotations

from math import gcd
from typing import Final, final

from chukji.memory.values import Value


@final
class Int(Value):
    """`low, low + step, ..., high`, without 0 if `hole`. `step` is 0 for a single value."""

    def __init__(self, low: int, high: int, step: int, hole: bool) -> None:
        self.low = low
        self.high = high
        self.step = step
        self.hole = hole

    def __repr__(self) -> str:
        if self.step == 0:
            return str(self.low)
        text = f"[{self.low}, {self.high}]"
        if self.step > 1:
            text += f" step {self.step}"
        return text + " except 0" if self.hole else text

    def same(self, other: Value) -> bool:
        return (
            isinstance(other, Int)
            and self.low == other.low
            and self.high == other.high
            and self.step == other.step
            and self.hole == other.hole
        )

    def contains(self, value: int) -> bool:
        if value < self.low or value > self.high or (self.hole and value == 0):
            return False
        return self.step <= 1 or (value - self.low) % self.step == 0

    def count(self) -> int:
        """How many values lie on the grid, the hole included."""
        return (self.high - self.low) // self.step + 1 if self.step else 1

    def includes(self, other: Int) -> bool:
        if other.low < self.low or other.high > self.high or (self.hole and other.contains(0)):
            return False
        step = self.step
        return step <= 1 or (other.step % step == 0 and (other.low - self.low) % step == 0)

    def join(self, other: Int) -> Int:
        if self.includes(other):
            return self
        step = 1
        if self.step != 1 and other.step != 1:
            step = gcd(self.step, other.step, self.low - other.low)
        low = min(self.low, other.low)
        high = max(self.high, other.high)
        hole = low < 0 < high and low % step == 0 and not self.contains(0) and not other.contains(0)
        return Int(low, high, step, hole)

    def clip(self, low: int, high: int) -> Int | None:
        """The values between the two bounds."""
        if low <= self.low and self.high <= high:
            return self
        return grid(max(low, self.low), min(high, self.high), self.step, self.low, self.hole)

    def meet(self, other: Int) -> Int | None:
        if other.includes(self):
            return self
        if self.step == 0:
            return None
        if other.step == 0:
            return other if self.contains(other.low) else None
        step = self.step
        anchor = self.low
        if other.step > 1:
            # The Chinese remainder theorem.
            common = gcd(step, other.step)
            if (other.low - anchor) % common:
                return None
            period = other.step // common
            anchor += step * ((other.low - anchor) // common * pow(step // common, -1, period) % period)
            step *= period
        return grid(
            max(self.low, other.low), min(self.high, other.high), step, anchor, self.hole or other.hole
        )

    def without(self, value: int) -> Int | None:
        if value == self.low:
            return self.clip(value + 1, self.high)
        if value == self.high:
            return self.clip(self.low, value - 1)
        if value == 0 and self.contains(0):
            return Int(self.low, self.high, self.step, True)
        return self

    def widen(self, newer: Int, floor: int, ceiling: int, landmarks: list[int]) -> Int:
        """Send each moving bound to the next landmark, or else to the end of the type."""
        joined = self.join(newer)
        if joined is self:
            return self
        low = joined.low
        high = joined.high
        if low < self.low:
            bound = min(floor, low)
            for mark in landmarks:
                if bound < mark <= low:
                    bound = mark
            low = bound
        if high > self.high:
            bound = max(ceiling, high)
            for mark in landmarks:
                if high <= mark < bound:
                    bound = mark
            high = bound
        return grid(low, high, joined.step, joined.low, joined.hole) or joined


_SMALL: Final = [Int(value, value, 0, False) for value in range(-1, 257)]
ZERO: Final = _SMALL[1]
ONE: Final = _SMALL[2]
BOOLEAN: Final = Int(0, 1, 1, False)


def constant(value: int) -> Int:
    return _SMALL[value + 1] if -1 <= value <= 256 else Int(value, value, 0, False)


def between(low: int, high: int) -> Int:
    return Int(low, high, 1, False) if low < high else constant(low)


def stepped(low: int, high: int, step: int) -> Int:
    """For bounds that already lie on one grid."""
    return Int(low, high, step, False) if low < high else constant(low)


def grid(low: int, high: int, step: int, anchor: int, hole: bool = False) -> Int | None:
    """The values in `[low, high]` that are `anchor` modulo `step`."""
    if step == 0:
        return constant(anchor) if low <= anchor <= high else None
    if step > 1:
        low += (anchor - low) % step
        high -= (high - anchor) % step
    if hole:
        if low == 0:
            low = step
        if high == 0:
            high = -step
        hole = low < 0 < high and low % step == 0
    if low < high:
        return Int(low, high, step, hole)
    return constant(low) if low == high else None


def join_either(left: Int | None, right: Int | None) -> Int | None:
    if left is None:
        return right
    return left if right is None else left.join(right)


def wrap(value: Int, low: int, high: int) -> Int:
    """Reduce modulo the number of values in `[low, high]`, into that range."""
    if low <= value.low and value.high <= high:
        return value
    period = high - low + 1
    shift = (value.low - low) // period * period
    if value.high - shift <= high:
        return stepped(value.low - shift, value.high - shift, value.step)
    hole = -period < value.low and value.high < period and not value.contains(0)
    return grid(low, high, gcd(value.step, period), value.low, hole) or between(low, high)


def unwrap(value: Int, wrapped: Int, low: int, high: int) -> Int | None:
    """The part of `value` that `wrap` may send into `wrapped`."""
    if low <= value.low and value.high <= high:
        return value.meet(wrapped)
    period = high - low + 1
    first = (value.low - low) // period
    last = (value.high - low) // period
    if last - first > 3:
        congruent = grid(
            value.low, value.high, gcd(wrapped.step, period), wrapped.low, not wrapped.contains(0)
        )
        return None if congruent is None else value.meet(congruent)
    found: Int | None = None
    for lap in range(first, last + 1):
        found = join_either(found, value.meet(add(wrapped, constant(lap * period)) if lap else wrapped))
    return None if found is None else value.meet(found)


def common_step(left: int, right: int) -> int:
    if left == 0 or right == 1:
        return right
    return left if right == 0 or left == 1 else gcd(left, right)


def add(left: Int, right: Int) -> Int:
    return stepped(left.low + right.low, left.high + right.high, common_step(left.step, right.step))


def subtract(left: Int, right: Int) -> Int:
    if left.step == 0 and left.low == 0:
        return scale(right, -1)
    return stepped(left.low - right.high, left.high - right.low, common_step(left.step, right.step))


def scale(value: Int, factor: int) -> Int:
    if factor == 1:
        return value
    if value.step == 0 or factor == 0:
        return constant(value.low * factor)
    if factor > 0:
        return Int(value.low * factor, value.high * factor, value.step * factor, value.hole)
    return Int(value.high * factor, value.low * factor, -value.step * factor, value.hole)


def multiply(left: Int, right: Int) -> Int:
    if right.step == 0:
        return scale(left, right.low)
    if left.step == 0:
        return scale(right, left.low)
    a = left.low * right.low
    b = left.low * right.high
    c = left.high * right.low
    d = left.high * right.high
    low = min(min(a, b), min(c, d))
    high = max(max(a, b), max(c, d))
    step = 1
    if left.step > 1 or right.step > 1:
        step = gcd(left.step * right.step, left.step * right.low, right.step * left.low)
    hole = low < 0 < high and low % step == 0 and not left.contains(0) and not right.contains(0)
    return Int(low, high, step, hole)


def square(value: Int) -> Int:
    product = multiply(value, value)
    return product.clip(0, product.high) or product


def quotient(dividend: int, divisor: int) -> int:
    """C's division, which truncates."""
    if dividend >= 0 and divisor > 0:
        return dividend // divisor
    magnitude = abs(dividend) // abs(divisor)
    return magnitude if (dividend < 0) == (divisor < 0) else -magnitude


def divide(left: Int, right: Int) -> Int:
    """By the divisors other than 0."""
    if right.step == 0 and right.low != 0:
        divisor = right.low
        a = quotient(left.low, divisor)
        if left.step == 0:
            return constant(a)
        b = quotient(left.high, divisor)
        even = left.step % divisor == 0 and (left.low % divisor == 0 or left.low >= 0 or left.high <= 0)
        return stepped(min(a, b), max(a, b), abs(left.step // divisor) if even else 1)
    found: Int | None = None
    for part in (right.clip(right.low, -1), right.clip(1, right.high)):
        if part is not None:
            a = quotient(left.low, part.low)
            b = quotient(left.low, part.high)
            c = quotient(left.high, part.low)
            d = quotient(left.high, part.high)
            found = join_either(found, between(min(min(a, b), min(c, d)), max(max(a, b), max(c, d))))
    return found or ZERO


def remainder(left: Int, right: Int) -> Int:
    """It has the sign of the dividend. By the divisors other than 0."""
    largest = max(abs(right.low), abs(right.high))
    if largest == 0:
        return ZERO
    if right.step == 0:
        laps = quotient(left.low, largest)
        if left.step == 0 or laps == quotient(left.high, largest):
            return (
                left
                if laps == 0
                else stepped(left.low - laps * largest, left.high - laps * largest, left.step)
            )
    elif max(-left.low, left.high) < right.low:
        return left
    low = min(0, max(left.low, 1 - largest))
    high = max(0, min(left.high, largest - 1))
    return grid(low, high, gcd(left.step, right.step, right.low), left.low) or between(low, high)


def _counts(count: Int) -> Int:
    """A check has ruled out all other counts of a shift."""
    return count.clip(0, 255) or ZERO


def shift_left(left: Int, right: Int) -> Int:
    count = _counts(right)
    if count.step == 0:
        return scale(left, 1 << count.low)
    return multiply(left, Int(1 << count.low, 1 << count.high, 1 << count.low, False))


def shift_right(left: Int, right: Int) -> Int:
    count = _counts(right)
    if count.step == 0:
        step = left.step >> count.low
        return stepped(
            left.low >> count.low, left.high >> count.low, step if step << count.low == left.step else 1
        )
    return between(
        left.low >> (count.low if left.low < 0 else count.high),
        left.high >> (count.high if left.high < 0 else count.low),
    )


def _unknown_bits(value: Int) -> int:
    """The bits in which values of one sign may differ."""
    if value.step == 0:
        return 0
    return ((1 << (value.low ^ value.high).bit_length()) - 1) & -(value.step & -value.step)


def _bitwise_of_one_sign(operator: int, left: Int, right: Int) -> Int:
    left_free = _unknown_bits(left)
    right_free = _unknown_bits(right)
    if operator == XOR:
        free = left_free | right_free
        low = (left.low ^ right.low) & ~free
        high = low | free
    elif operator == AND:
        low = left.low & ~left_free & right.low & ~right_free
        high = (left.low | left_free) & (right.low | right_free)
    else:
        low = (left.low & ~left_free) | (right.low & ~right_free)
        high = left.low | left_free | right.low | right_free
    free = low ^ high
    result = stepped(low, high, free & -free)
    if operator == AND:
        # Clearing bits lowers a number, as long as its sign stays.
        if left.low >= 0 or right.low < 0:
            high = min(high, left.high)
        if right.low >= 0 or left.low < 0:
            high = min(high, right.high)
    elif left.low >= 0 and right.low >= 0:
        high = min(high, left.high + right.high)
        if operator == OR:
            low = max(low, max(left.low, right.low))
    return result.clip(low, high) or result


def bitwise(operator: int, left: Int, right: Int) -> Int:
    if operator == AND and right.step == 0 and right.low >= 0 and right.low & (right.low + 1) == 0:
        return wrap(left, 0, right.low)
    if (left.low >= 0 or left.high < 0) and (right.low >= 0 or right.high < 0):
        return _bitwise_of_one_sign(operator, left, right)
    found: Int | None = None
    for a in (left.clip(left.low, -1), left.clip(0, left.high)):
        for b in (right.clip(right.low, -1), right.clip(0, right.high)):
            if a is not None and b is not None:
                found = join_either(found, _bitwise_of_one_sign(operator, a, b))
    assert found is not None
    return found


ADD: Final = 0
SUBTRACT: Final = 1
MULTIPLY: Final = 2
DIVIDE: Final = 3
REMAINDER: Final = 4
AND: Final = 5
OR: Final = 6
XOR: Final = 7
SHIFT_LEFT: Final = 8
SHIFT_RIGHT: Final = 9
OPERATORS: Final = ("+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>")


def apply(operator: int, left: Int, right: Int) -> Int:
    if operator == ADD:
        return add(left, right)
    if operator == SUBTRACT:
        return subtract(left, right)
    if operator == MULTIPLY:
        return multiply(left, right)
    if operator == SHIFT_RIGHT:
        return shift_right(left, right)
    if operator == SHIFT_LEFT:
        return shift_left(left, right)
    if operator == DIVIDE:
        return divide(left, right)
    if operator == REMAINDER:
        return remainder(left, right)
    if left.step == 0 and right.step == 0:
        a = left.low
        b = right.low
        return constant(a & b if operator == AND else a | b if operator == OR else a ^ b)
    return bitwise(operator, right, left) if left.step == 0 else bitwise(operator, left, right)


def unscale(product: Int, factor: int) -> Int | None:
    """The numbers that `factor`, which is not 0, multiplies into `product`."""
    multiples = grid(product.low, product.high, abs(factor), 0)
    exact = None if multiples is None else product.meet(multiples)
    if exact is None:
        return None
    result = divide(exact, constant(factor))
    return result.without(0) if exact.hole else result


def left_operands(operator: int, left: Int, right: Int, result: Int) -> Int | None:
    """The backward form of `apply`: the part of `left` that can give a value in `result`."""
    allowed: Int | None = left
    if operator == ADD:
        allowed = subtract(result, right)
    elif operator == SUBTRACT:
        allowed = result if right is ZERO else add(result, right)
    elif right.step != 0 or right.low == 0:
        if operator != OR and operator != XOR and not result.contains(0):
            allowed = left.without(0)
    elif operator == MULTIPLY:
        allowed = unscale(result, right.low)
    elif operator == SHIFT_LEFT:
        allowed = unscale(result, 1 << _counts(right).low)
    elif operator == SHIFT_RIGHT:
        count = _counts(right).low
        allowed = left.clip(result.low << count, (result.high + 1 << count) - 1)
    elif operator == DIVIDE:
        exact = scale(result, right.low)
        slack = abs(right.low) - 1
        allowed = left.clip(
            exact.low - (slack if exact.low <= 0 else 0), exact.high + (slack if exact.high >= 0 else 0)
        )
    elif operator == REMAINDER:
        low = result.low if result.low > 0 else left.low
        high = result.high if result.high < 0 else left.high
        allowed = grid(low, high, gcd(result.step, right.low), result.low)
    elif operator == AND:
        mask = right.low
        if mask > 0 and mask & (mask + 1) == 0:
            return unwrap(left, result, 0, mask)
        if left.low >= 0:
            # The bits below the mask's lowest are all that it can have cleared, if it covers the others.
            below = (mask & -mask) - 1
            covers = left.high <= (mask | below) and (mask | below) & ((mask | below) + 1) == 0
            allowed = left.clip(
                result.low, result.high + below if covers or mask | below == -1 else left.high
            )
    elif operator == OR and left.low >= 0 and right.low >= 0:
        allowed = left.clip(0, result.high)
    return None if allowed is None else left.meet(allowed)


def right_operands(operator: int, left: Int, right: Int, result: Int) -> Int | None:
    if operator == SUBTRACT:
        return right.meet(subtract(left, result))
    if operator in (ADD, MULTIPLY) or AND <= operator <= XOR:
        return left_operands(operator, right, left, result)
    return right


LESS: Final = 0
AT_MOST: Final = 1
EQUAL: Final = 2
UNEQUAL: Final = 3
AT_LEAST: Final = 4
GREATER: Final = 5
RELATIONS: Final = ("<", "<=", "==", "!=", ">=", ">")
_NEGATED: Final = [AT_LEAST, GREATER, UNEQUAL, EQUAL, LESS, AT_MOST]


def negated(relation: int) -> int:
    return _NEGATED[relation]


def mirrored(relation: int) -> int:
    """The same relation with its operands exchanged."""
    return relation if relation in (EQUAL, UNEQUAL) else GREATER - relation


def compare(relation: int, left: Int, right: Int) -> Int:
    if relation == LESS:
        return ONE if left.high < right.low else ZERO if left.low >= right.high else BOOLEAN
    if relation == AT_MOST:
        return ONE if left.high <= right.low else ZERO if left.low > right.high else BOOLEAN
    if relation >= AT_LEAST:
        return compare(GREATER - relation, right, left)
    if right.step == 0:
        if not left.contains(right.low):
            return ZERO if relation == EQUAL else ONE
        return BOOLEAN if left.step else ONE if relation == EQUAL else ZERO
    if left.meet(right) is None:
        return ZERO if relation == EQUAL else ONE
    return BOOLEAN


def restrict(relation: int, left: Int, right: Int) -> Int | None:
    """The part of `left` that can stand in the relation to a value in `right`."""
    if relation <= AT_MOST:
        return left.clip(left.low, right.high - 1 if relation == LESS else right.high)
    if relation >= AT_LEAST:
        return left.clip(right.low + 1 if relation == GREATER else right.low, left.high)
    if relation == EQUAL:
        return left.meet(right)
    return left.without(right.low) if right.step == 0 else left
