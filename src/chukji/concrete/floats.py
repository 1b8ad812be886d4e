"""IEEE 754 arithmetic in any binary format, rounded to nearest even. Precision 0 is exact."""

from __future__ import annotations

import math
import operator
import struct
from collections.abc import Callable
from fractions import Fraction
from typing import Any, Final

from chukji.concrete.values import Real

#: The width of the exponent field, by precision.
_EXPONENT_BITS: Final = {8: 8, 11: 5, 24: 8, 53: 11, 64: 15, 113: 15}
_SINGLE: Final = struct.Struct("f")
#: The x87 format alone stores the leading bit of its significand.
_EXTENDED: Final = 64


def is_finite(value: Real) -> bool:
    return not isinstance(value, float) or math.isfinite(value)


def is_negative(value: Real) -> bool:
    """The sign bit, which zeros and NaNs have too."""
    return math.copysign(1.0, value) < 0 if isinstance(value, float) else value < 0


def _bias(precision: int) -> int:
    return (1 << _EXPONENT_BITS[precision] - 1) - 1


def least_normal(precision: int) -> Fraction:
    return Fraction(2) ** (1 - _bias(precision))


def _exponent(magnitude: Fraction, precision: int) -> int:
    """The power of two that a positive number is written with: all subnormals share the least."""
    estimate = magnitude.numerator.bit_length() - magnitude.denominator.bit_length()
    if magnitude < Fraction(2) ** estimate:
        estimate -= 1
    return max(estimate, 1 - _bias(precision))


def rounded(value: int | Real, precision: int) -> Real:
    if precision == 0:
        return Fraction(value)
    if isinstance(value, int) and -(1 << 53) <= value <= 1 << 53:
        value = float(value)
    if isinstance(value, float):
        if precision >= 53 or value == 0 or not math.isfinite(value):
            return value
        if precision == 24 and abs(value) < 3e38:
            single: float = _SINGLE.unpack(_SINGLE.pack(value))[0]
            return single
    if value == 0:
        return 0.0
    magnitude = abs(Fraction(value))
    unit = Fraction(2) ** (_exponent(magnitude, precision) + 1 - precision)
    magnitude = round(magnitude / unit) * unit
    result: Real = magnitude
    if magnitude >= 2 << _bias(precision):
        result = math.inf
    elif magnitude < 1 << 1023 or precision <= 53:
        result = float(magnitude) if float(magnitude) == magnitude else magnitude
    return -result if value < 0 else result


def _divide(left: Any, right: Any) -> Any:
    # Python raises an exception where IEEE 754 gives an infinity or a NaN.
    return left / right if right else left * math.copysign(math.inf, right)


_OPERATIONS: Final[dict[str, Callable[[Any, Any], Any]]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": _divide,
}


def _class_of(value: Real) -> float:
    """A `float` that meets zeros, infinities and NaNs as the value does."""
    return value if isinstance(value, float) else float((value > 0) - (value < 0))


def operation(symbol: str, precision: int) -> Callable[[Real, Real], Real]:
    apply = _OPERATIONS[symbol]
    if precision in (0, 53):
        return apply
    if precision < 53:
        # Rounding twice is harmless when the first precision is over twice the second (Figueroa, 1995).
        return lambda left, right: rounded(apply(left, right), precision)

    def wide(left: Real, right: Real) -> Real:
        if is_finite(left) and is_finite(right) and (right or symbol != "/"):
            exact = apply(Fraction(left), Fraction(right))
            if exact:
                return rounded(exact, precision)
        special: float = apply(_class_of(left), _class_of(right))
        return special

    return wide


def encoded_size(precision: int) -> int:
    """How many bytes of the type are not padding."""
    return (_EXPONENT_BITS[precision] + precision + (precision == _EXTENDED)) // 8


def encode(value: Real, precision: int) -> int:
    width = precision - (precision != _EXTENDED)
    leading = 1 << precision - 1
    if not is_finite(value):
        field, significand = 2 * _bias(precision) + 1, leading + (leading >> 1 if value != value else 0)
    elif value == 0:
        field = significand = 0
    else:
        magnitude = abs(Fraction(value))
        exponent = _exponent(magnitude, precision)
        significand = int(magnitude / Fraction(2) ** (exponent + 1 - precision))
        field = exponent + _bias(precision) if significand >= leading else 0
    head = is_negative(value) << _EXPONENT_BITS[precision] | field
    return head << width | significand & (1 << width) - 1


def decode(bits: int, precision: int) -> Real:
    width = precision - (precision != _EXTENDED)
    leading = 1 << precision - 1
    bias = _bias(precision)
    field, fraction = bits >> width & 2 * bias + 1, bits & leading - 1
    magnitude: Real
    if field == 2 * bias + 1:
        magnitude = math.nan if fraction else math.inf
    else:
        significand = fraction + leading if field else fraction
        magnitude = rounded(significand * Fraction(2) ** (max(field, 1) - bias + 1 - precision), precision)
    return -magnitude if bits >> width + _EXPONENT_BITS[precision] & 1 else magnitude
