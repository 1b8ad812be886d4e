"""Arithmetic congruences (Granger, 1989)."""

from __future__ import annotations

from math import gcd
from typing import ClassVar, Final, final

from chukji.domains.expr import Constraint, Op, Var
from chukji.domains.numbers import Number
from chukji.domains.value import EMPTY, EVERYTHING, Interval, Value


@final
class Congruence(Value):
    """The integers `residue + modulus·ℤ`. Modulus 0 is one integer, and a negative modulus none."""

    __slots__ = ("modulus", "residue")
    has_least_joins: ClassVar[bool] = True
    has_best_abstraction: ClassVar[bool] = True

    def __init__(self, residue: int, modulus: int) -> None:
        self.modulus: Final = max(modulus, -1)
        self.residue: Final = residue % self.modulus if modulus else residue

    @classmethod
    def top(cls) -> Congruence:
        return _ALL

    @classmethod
    def bottom(cls) -> Congruence:
        return _NONE

    @classmethod
    def of(cls, number: Number) -> Congruence:
        return Congruence(number.numerator, 0) if number.denominator == 1 else _NONE

    @property
    def is_bottom(self) -> bool:
        return self.modulus < 0

    @property
    def is_top(self) -> bool:
        return self.modulus == 1

    def contains(self, number: Number) -> bool:
        if self.modulus > 0:
            return number % self.modulus == self.residue
        return self.modulus == 0 and number == self.residue

    def __le__(self, other: Congruence) -> bool:
        return self.is_bottom or (
            other.contains(self.residue) and other.contains(self.residue + self.modulus)
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Congruence) and self.modulo() == other.modulo()

    def __hash__(self) -> int:
        return hash(self.modulo())

    def join(self, other: Congruence) -> Congruence:
        if self.is_bottom or other.is_bottom:
            return other if self.is_bottom else self
        return Congruence(self.residue, gcd(self.modulus, other.modulus, self.residue - other.residue))

    def meet(self, other: Congruence) -> Congruence:
        """By the Chinese remainder theorem."""
        if self <= other:
            return self
        if other <= self:
            return other
        common = gcd(self.modulus, other.modulus)
        if not self.modulus or not other.modulus or (other.residue - self.residue) % common:
            return _NONE
        period = other.modulus // common
        steps = (other.residue - self.residue) // common * pow(self.modulus // common, -1, period)
        return Congruence(self.residue + self.modulus * steps, self.modulus * period)

    def narrow(self, newer: Congruence) -> Congruence:
        """Moduli can grow for ever, so refine only ℤ."""
        return newer if self.is_top or newer.is_bottom else self

    def hull(self) -> Interval:
        if self.modulus:
            return EMPTY if self.is_bottom else EVERYTHING
        return Interval.of(self.residue)

    def modulo(self) -> tuple[int, int]:
        return self.modulus, self.residue

    def within(self, interval: Interval) -> Congruence:
        members = interval.snapped(self.modulus, self.residue)
        only = members.singleton
        return _NONE if members.is_bottom else self if only is None else Congruence.of(only)

    def without(self, number: Number) -> Congruence:
        return _NONE if self.modulus == 0 and self.residue == number else self

    def __neg__(self) -> Congruence:
        return Congruence(-self.residue, self.modulus)

    def __add__(self, other: Congruence) -> Congruence:
        if self.is_bottom or other.is_bottom:
            return _NONE
        return Congruence(self.residue + other.residue, gcd(self.modulus, other.modulus))

    def __mul__(self, other: Congruence) -> Congruence:
        if self.is_bottom or other.is_bottom:
            return _NONE
        a, p, b, q = self.residue, self.modulus, other.residue, other.modulus
        return Congruence(a * b, gcd(a * q, b * p, p * q))

    def _is_multiple_of(self, divisor: Congruence) -> bool:
        return divisor.modulus == 0 and divisor.residue != 0 and self <= Congruence(0, abs(divisor.residue))

    def quotient(self, other: Congruence) -> Congruence:
        if not self.is_bottom and self._is_multiple_of(other):
            return Congruence(self.residue // other.residue, self.modulus // abs(other.residue))
        return self._through_intervals(Op.QUOT, other)

    def remainder(self, other: Congruence) -> Congruence:
        if not self.is_bottom and self._is_multiple_of(other):
            return Congruence(0, 0)
        return (self + other * _ALL).within(self.hull().remainder(other.hull()))

    def solving_product(self, factor: Number, product: Congruence) -> Congruence:
        multiples = product.meet(Congruence(0, abs(factor.numerator)))
        return self.meet(multiples.quotient(Congruence.of(factor)))

    def constraints(self, variable: Var) -> list[Constraint]:
        if self.modulus > 1:
            return [(variable - self.residue) % self.modulus == 0]
        return self.hull().constraints(variable)

    def describe(self, name: str) -> str:
        if self.modulus > 0:
            return f"{name} ≡ {self.residue} (mod {self.modulus})"
        return self.hull().describe(name)

    def __repr__(self) -> str:
        if self.modulus <= 0:
            return "⊥" if self.is_bottom else str(self.residue)
        multiples = "ℤ" if self.is_top else f"{self.modulus}ℤ"
        return f"{self.residue} + {multiples}" if self.residue else multiples


_ALL: Final = Congruence(0, 1)
_NONE: Final = Congruence(0, -1)
