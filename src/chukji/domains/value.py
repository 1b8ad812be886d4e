"""Value domains: abstractions of sets of numbers. Intervals live here because all others lean on them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import ceil, floor, trunc
from typing import ClassVar, Final, Self, final

from chukji.domains.expr import Constraint, Op, Var
from chukji.domains.numbers import NEG_INF, POS_INF, Bound, Number, plus, ratio, show, times


class Value:
    """An immutable description of a set of numbers.

    A new domain defines the methods that raise `NotImplementedError`. The others have sound defaults.
    """

    __slots__ = ()

    describes_reals: ClassVar[bool] = False
    """Unless set, the domain is only ever asked about integers."""
    has_least_joins: ClassVar[bool] = False
    has_best_abstraction: ClassVar[bool] = False

    @classmethod
    def top(cls) -> Self:
        raise NotImplementedError

    @classmethod
    def bottom(cls) -> Self:
        raise NotImplementedError

    @classmethod
    def of(cls, number: Number) -> Self:
        """The abstraction of one number."""
        raise NotImplementedError

    def contains(self, number: Number) -> bool:
        """Membership in γ."""
        raise NotImplementedError

    def __le__(self, other: Self) -> bool:
        raise NotImplementedError

    def join(self, other: Self) -> Self:
        raise NotImplementedError

    def meet(self, other: Self) -> Self:
        raise NotImplementedError

    @classmethod
    def abstract(cls, numbers: Iterable[Number]) -> Self:
        """α of a finite set."""
        result = cls.bottom()
        for number in numbers:
            result = result.join(cls.of(number))
        return result

    @classmethod
    def between(cls, low: Bound, high: Bound) -> Self:
        return cls.top().within(Interval(low, high))

    @property
    def is_bottom(self) -> bool:
        return self <= self.bottom()

    @property
    def is_top(self) -> bool:
        return self.top() <= self

    def widen(self, newer: Self) -> Self:
        """The join, which is enough unless there are infinite ascending chains."""
        return self.join(newer)

    def narrow(self, newer: Self) -> Self:
        """The meet, which is enough unless there are infinite descending chains."""
        return self.meet(newer)

    def hull(self) -> Interval:
        """An interval around the numbers described."""
        return EMPTY if self.is_bottom else EVERYTHING

    def modulo(self) -> tuple[int, int]:
        """A modulus and a residue that all the integers described share. Modulus 0 means equality."""
        only = self.hull().singleton
        return (1, 0) if only is None or only.denominator != 1 else (0, only.numerator)

    def within(self, interval: Interval) -> Self:
        """The part that lies in an interval."""
        common = self.hull().meet(interval)
        if not self.describes_reals:
            common = common.integers()
        if common.is_bottom:
            return self.bottom()
        only = common.singleton
        return self if only is None else self.meet(self.of(only))

    def without(self, number: Number) -> Self:
        return self.bottom() if self.hull().singleton == number else self

    def integers(self) -> Self:
        """A description that keeps at least the integers."""
        return self

    def __neg__(self) -> Self:
        return self.top().within(-self.hull())

    def __add__(self, other: Self) -> Self:
        return self._through_intervals(Op.ADD, other)

    def __sub__(self, other: Self) -> Self:
        return self + -other

    def __mul__(self, other: Self) -> Self:
        return self._through_intervals(Op.MUL, other)

    def divide(self, other: Self) -> Self:
        """Exact division. Here and in the next two, dividing by zero gives no value."""
        return self._through_intervals(Op.DIV, other)

    def quotient(self, other: Self) -> Self:
        """C's `/` on integers."""
        return self._through_intervals(Op.QUOT, other)

    def remainder(self, other: Self) -> Self:
        """C's `%` on integers."""
        return self._through_intervals(Op.REM, other)

    def _through_intervals(self, op: Op, other: Self) -> Self:
        return self.top().within(self.hull().apply(op, other.hull()))

    def apply(self, op: Op, other: Self) -> Self:
        if op is Op.ADD:
            return self + other
        if op is Op.SUB:
            return self - other
        if op is Op.MUL:
            return self * other
        if op is Op.DIV:
            return self.divide(other)
        return self.quotient(other) if op is Op.QUOT else self.remainder(other)

    @classmethod
    def weighted_sum(cls, terms: Sequence[tuple[Number, Self]], constant: Number) -> Self:
        total = cls.of(constant)
        for factor, value in terms:
            total = total + (value if factor == 1 else cls.of(factor) * value)
        return total

    def solving_product(self, factor: Number, product: Self) -> Self:
        """The part whose multiple by a non-zero factor lies in `product`."""
        if factor == 1 or factor == -1:
            return self.meet(product if factor == 1 else -product)
        if self.describes_reals:
            return self.meet(product * self.of(ratio(1, factor)))
        if (self * self.of(factor)).meet(product).is_bottom:
            return self.bottom()
        return self.meet(product.quotient(self.of(factor)))

    def constraints(self, variable: Var) -> list[Constraint]:
        """Constraints that hold of a variable with this value, which is not bottom."""
        return self.hull().constraints(variable)

    def describe(self, name: str) -> str:
        return f"{name} ∈ {self}"


@final
class Interval(Value):
    """The rationals from `low` to `high`. Ends are exact, or infinite."""

    __slots__ = ("high", "low")
    describes_reals: ClassVar[bool] = True
    has_least_joins: ClassVar[bool] = True
    has_best_abstraction: ClassVar[bool] = True

    def __init__(self, low: Bound, high: Bound) -> None:
        if low > high:
            low, high = POS_INF, NEG_INF
        self.low: Final = low
        self.high: Final = high

    @classmethod
    def top(cls) -> Interval:
        return EVERYTHING

    @classmethod
    def bottom(cls) -> Interval:
        return EMPTY

    @classmethod
    def of(cls, number: Number) -> Interval:
        return Interval(number, number)

    @property
    def is_bottom(self) -> bool:
        return self.low > self.high

    @property
    def is_top(self) -> bool:
        return self.low == NEG_INF and self.high == POS_INF

    @property
    def singleton(self) -> Number | None:
        """The one number in the interval, if there is exactly one."""
        low = self.low
        return low if low == self.high and not isinstance(low, float) else None

    def contains(self, number: Number) -> bool:
        return self.low <= number <= self.high

    def __le__(self, other: Interval) -> bool:
        return other.low <= self.low and self.high <= other.high

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Interval) and self.low == other.low and self.high == other.high

    def __hash__(self) -> int:
        return hash((self.low, self.high))

    def join(self, other: Interval) -> Interval:
        if other <= self:
            return self
        return Interval(min(self.low, other.low), max(self.high, other.high))

    def meet(self, other: Interval) -> Interval:
        if self <= other:
            return self
        return Interval(max(self.low, other.low), min(self.high, other.high))

    def widen(self, newer: Interval) -> Interval:
        """Send each bound that is still moving to infinity (Cousot and Cousot, 1977)."""
        if self.is_bottom:
            return newer
        low = self.low if self.low <= newer.low else NEG_INF
        high = self.high if self.high >= newer.high else POS_INF
        return Interval(low, high)

    def narrow(self, newer: Interval) -> Interval:
        """Refine only the infinite bounds."""
        if newer.is_bottom:
            return newer
        low = newer.low if self.low == NEG_INF else self.low
        high = newer.high if self.high == POS_INF else self.high
        return Interval(low, high)

    def hull(self) -> Interval:
        return self

    def within(self, interval: Interval) -> Interval:
        return self.meet(interval)

    def integers(self) -> Interval:
        low, high = self.low, self.high
        if isinstance(low, int | float) and isinstance(high, int | float):
            return self
        return Interval(
            low if isinstance(low, float) else ceil(low), high if isinstance(high, float) else floor(high)
        )

    def snapped(self, modulus: int, residue: int) -> Interval:
        """With each end moved inwards to the nearest integer of a congruence class. See `modulo`."""
        if modulus <= 0:
            return self.meet(Interval(residue, residue)) if modulus == 0 else EMPTY
        low, high = self.low, self.high
        return Interval(
            low if isinstance(low, float) else low + (residue - low) % modulus,
            high if isinstance(high, float) else high - (high - residue) % modulus,
        ).integers()

    def integers_without(self, number: Number) -> Interval:
        """For an interval with whole ends, the hull of its integers other than one."""
        if self.low == number:
            return Interval(number + 1, self.high)
        return Interval(self.low, number - 1) if self.high == number else self

    def __neg__(self) -> Interval:
        return Interval(-self.high, -self.low)

    def __add__(self, other: Interval) -> Interval:
        if self.is_bottom or other.is_bottom:
            return EMPTY
        return Interval(plus(self.low, other.low), plus(self.high, other.high))

    def __mul__(self, other: Interval) -> Interval:
        if self.is_bottom or other.is_bottom:
            return EMPTY
        corners = [times(a, b) for a in (self.low, self.high) for b in (other.low, other.high)]
        return Interval(min(corners), max(corners))

    def divide(self, other: Interval) -> Interval:
        result = EMPTY
        if other.high > 0:
            result = self * Interval(_inverse(other.high), _inverse(max(other.low, 0)))
        if other.low < 0:
            result = result.join(-self * Interval(_inverse(-other.low), _inverse(max(-other.high, 0))))
        return result

    def truncate(self) -> Interval:
        low, high = self.low, self.high
        return Interval(
            low if isinstance(low, float) else trunc(low), high if isinstance(high, float) else trunc(high)
        )

    def quotient(self, other: Interval) -> Interval:
        by_positive = self.divide(other.meet(Interval(1, POS_INF)))
        return by_positive.join(self.divide(other.meet(Interval(NEG_INF, -1)))).truncate()

    def remainder(self, other: Interval) -> Interval:
        quotient = self.quotient(other)
        if quotient.is_bottom:
            return EMPTY
        largest = plus(max(-other.low, other.high), -1)
        signed = self.join(Interval(0, 0)).meet(Interval(-largest, largest))
        return signed if quotient.singleton is None else signed.meet(self - quotient * other)

    def apply_to_reals(self, op: Op, other: Interval) -> Interval:
        """Like `apply`, for operands that need not be integers."""
        if op is Op.QUOT:
            return self.divide(other).truncate()
        if op is Op.REM:
            quotient = self.divide(other).truncate()
            largest = max(-other.low, other.high)
            return self.join(Interval(0, 0)).meet(Interval(-largest, largest)).meet(self - quotient * other)
        return self.apply(op, other)

    @classmethod
    def weighted_sum(cls, terms: Sequence[tuple[Number, Interval]], constant: Number) -> Interval:
        low: Bound = constant
        high: Bound = constant
        for factor, value in terms:
            least, most = value.low, value.high
            if least > most:
                return EMPTY
            if factor < 0:
                least, most = most, least
            low = NEG_INF if isinstance(least, float) or isinstance(low, float) else low + factor * least
            high = POS_INF if isinstance(most, float) or isinstance(high, float) else high + factor * most
        return Interval(low, high)

    def constraints(self, variable: Var) -> list[Constraint]:
        only = self.singleton
        if only is not None:
            return [variable == only]
        lower = [] if isinstance(self.low, float) else [variable >= self.low]
        return lower if isinstance(self.high, float) else [*lower, variable <= self.high]

    def describe(self, name: str) -> str:
        return f"{name} ∈ {self}" if self.singleton is None else f"{name} = {self.low}"

    def __repr__(self) -> str:
        return "⊥" if self.is_bottom else f"[{show(self.low)}, {show(self.high)}]"


def _inverse(positive: Bound) -> Bound:
    if isinstance(positive, float):
        return 0
    return ratio(1, positive) if positive else POS_INF


EVERYTHING: Final = Interval(NEG_INF, POS_INF)
EMPTY: Final = Interval(POS_INF, NEG_INF)
