"""Arithmetic on constants, as the target does it."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Final

from chukji.ir.types import FloatType

#: The largest exponent, by precision.
MAX_EXPONENT: Final = {24: 127, 53: 1023, 64: 16383, 113: 16383}


def integers(operator: str, left: int, right: int) -> int | None:
    """The exact result; `None` where there is none."""
    if operator == "+":
        return left + right
    if operator == "-":
        return left - right
    if operator == "*":
        return left * right
    if operator == "&":
        return left & right
    if operator == "|":
        return left | right
    if operator == "^":
        return left ^ right
    if operator == "<<" or operator == ">>":
        if not 0 <= right < 1024:
            return None
        return left << right if operator == "<<" else left >> right
    if right == 0:
        return None
    quotient = abs(left) // abs(right) * (1 if (left < 0) == (right < 0) else -1)
    return quotient if operator == "/" else left - quotient * right


def compare(operator: str, left: float | Fraction | int, right: float | Fraction | int) -> bool:
    if operator == "==":
        return left == right
    if operator == "!=":
        return left != right
    if operator == "<":
        return left < right
    if operator == "<=":
        return left <= right
    return left > right if operator == ">" else left >= right


def floats(
    operator: str, left: float | Fraction, right: float | Fraction, type: FloatType
) -> float | Fraction:
    if is_finite(left) and is_finite(right) and right != 0:
        a, b = Fraction(left), Fraction(right)
        exact = (
            a + b if operator == "+" else a - b if operator == "-" else a * b if operator == "*" else a / b
        )
        if exact != 0 or operator in "+-":
            return rounded(exact, type)
    elif is_finite(left) and left != 0 and right == 0 and operator in "+-":
        return left
    # Only signs, zeros, infinities and NaN matter now.
    x, y = _like(left), _like(right)
    if operator != "/":
        return x + y if operator == "+" else x - y if operator == "-" else x * y
    return x / y if y != 0 else x * math.copysign(math.inf, y)


def is_finite(value: float | Fraction) -> bool:
    return not isinstance(value, float) or math.isfinite(value)


def _like(value: float | Fraction) -> float:
    return value if isinstance(value, float) else 1.0 if value > 0 else -1.0


def converted(value: float | Fraction, type: FloatType) -> float | Fraction:
    if isinstance(value, float) and (type.precision >= 53 or value == 0 or not math.isfinite(value)):
        return value
    return rounded(Fraction(value), type)


def rounded(exact: Fraction, type: FloatType) -> float | Fraction:
    """To the nearest value of the type, and to the even one of two."""
    if exact == 0:
        return 0.0
    sign = 1.0 if exact > 0 else -1.0
    size = abs(exact)
    exponent = size.numerator.bit_length() - size.denominator.bit_length()
    if size < Fraction(2) ** exponent:
        exponent -= 1
    largest = MAX_EXPONENT[type.precision]
    step = Fraction(2) ** (max(exponent, 1 - largest) - type.precision + 1)
    size = round(size / step) * step
    if exponent >= largest and size >= Fraction(2) ** (largest + 1):
        return sign * math.inf
    if size == 0 or (exponent < 1023 and Fraction(float(size)) == size) or type.precision <= 53:
        return sign * float(size)
    return size if sign > 0 else -size
