"""The flat lattice of constants (Kildall, 1973)."""

from __future__ import annotations

from typing import ClassVar, Final, final

from chukji.domains.numbers import Number
from chukji.domains.value import EMPTY, EVERYTHING, Interval, Value


@final
class Constant(Value):
    """No number, one number, or any: the best of these around an interval."""

    __slots__ = ("_hull",)
    describes_reals: ClassVar[bool] = True
    has_least_joins: ClassVar[bool] = True
    has_best_abstraction: ClassVar[bool] = True

    def __init__(self, around: Interval) -> None:
        self._hull: Final = around if around.low >= around.high else EVERYTHING

    @classmethod
    def top(cls) -> Constant:
        return Constant(EVERYTHING)

    @classmethod
    def bottom(cls) -> Constant:
        return Constant(EMPTY)

    @classmethod
    def of(cls, number: Number) -> Constant:
        return Constant(Interval(number, number))

    def contains(self, number: Number) -> bool:
        return self._hull.contains(number)

    def __le__(self, other: Constant) -> bool:
        return self._hull <= other._hull

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Constant) and self._hull == other._hull

    def __hash__(self) -> int:
        return hash(self._hull)

    def join(self, other: Constant) -> Constant:
        return Constant(self._hull.join(other._hull))

    def meet(self, other: Constant) -> Constant:
        return Constant(self._hull.meet(other._hull))

    def hull(self) -> Interval:
        return self._hull

    def integers(self) -> Constant:
        return Constant(self._hull.integers())

    def describe(self, name: str) -> str:
        return self._hull.describe(name)

    def __repr__(self) -> str:
        return "⊥" if self.is_bottom else "⊤" if self.is_top else str(self._hull.low)
