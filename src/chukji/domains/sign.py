"""Signs: the subsets of {negative, zero, positive}."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import ClassVar, Final, final

from chukji.domains.expr import Constraint, Var
from chukji.domains.numbers import NEG_INF, POS_INF, Number
from chukji.domains.value import EMPTY, Interval, Value

# Indexed by the mask of signs, in which negative is 1, zero is 2 and positive is 4.
_NAMES: Final = ("⊥", "< 0", "= 0", "≤ 0", "> 0", "≠ 0", "≥ 0", "⊤")


@final
class Sign(Value):
    __slots__ = ("_mask",)
    describes_reals: ClassVar[bool] = True
    has_least_joins: ClassVar[bool] = True
    has_best_abstraction: ClassVar[bool] = True

    def __init__(self, negative: bool = False, zero: bool = False, positive: bool = False) -> None:
        self._mask: Final = negative + 2 * zero + 4 * positive

    @classmethod
    def elements(cls) -> tuple[Sign, ...]:
        """The whole lattice, each element after those below it."""
        return _SIGNS

    @classmethod
    def top(cls) -> Sign:
        return _SIGNS[7]

    @classmethod
    def bottom(cls) -> Sign:
        return _SIGNS[0]

    @classmethod
    def of(cls, number: Number) -> Sign:
        return _SIGNS[1 if number < 0 else 4 if number > 0 else 2]

    def contains(self, number: Number) -> bool:
        return Sign.of(number) <= self

    def __le__(self, other: Sign) -> bool:
        return not self._mask & ~other._mask

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sign) and self._mask == other._mask

    def __hash__(self) -> int:
        return self._mask

    def join(self, other: Sign) -> Sign:
        return _SIGNS[self._mask | other._mask]

    def meet(self, other: Sign) -> Sign:
        return _SIGNS[self._mask & other._mask]

    def hull(self) -> Interval:
        if not self._mask:
            return EMPTY
        return Interval(NEG_INF if self._mask & 1 else 0, POS_INF if self._mask & 4 else 0)

    def within(self, interval: Interval) -> Sign:
        return self.meet(Sign(interval.low < 0, interval.contains(0), interval.high > 0))

    def without(self, number: Number) -> Sign:
        return self if number else _SIGNS[self._mask & 5]

    def _units(self) -> list[int]:
        return [unit for unit in (-1, 0, 1) if self.contains(unit)]

    def _by_cases(self, other: Sign, results: Callable[[int, int], Iterable[int]]) -> Sign:
        return Sign.abstract(n for a in self._units() for b in other._units() for n in results(a, b))

    def __neg__(self) -> Sign:
        return Sign.abstract(-unit for unit in self._units())

    def __add__(self, other: Sign) -> Sign:
        return self._by_cases(other, lambda a, b: (a, b, a + b) if a * b < 0 else (a + b,))

    def __mul__(self, other: Sign) -> Sign:
        return self._by_cases(other, lambda a, b: (a * b,))

    def divide(self, other: Sign) -> Sign:
        return self * other.without(0)

    def quotient(self, other: Sign) -> Sign:
        return self._by_cases(other.without(0), lambda a, b: (0, a * b))

    def remainder(self, other: Sign) -> Sign:
        return self._by_cases(other.without(0), lambda a, _: (0, a))

    def constraints(self, variable: Var) -> list[Constraint]:
        strict = {1: variable < 0, 4: variable > 0, 5: variable != 0}.get(self._mask)
        return self.hull().constraints(variable) if strict is None else [strict]

    def describe(self, name: str) -> str:
        return f"{name} {self}" if 0 < self._mask < 7 else f"{name} ∈ {self}"

    def __repr__(self) -> str:
        return _NAMES[self._mask]


_SIGNS: Final = tuple(Sign(bool(mask & 1), bool(mask & 2), bool(mask & 4)) for mask in range(8))
