"""Exact numbers, and the two infinities that end an unbounded range."""

import math
from fractions import Fraction
from typing import Final, TypeAlias

Number: TypeAlias = int | Fraction
# The only floats are the infinities. They are never operands: a huge integer cannot become a float.
Bound: TypeAlias = int | Fraction | float

POS_INF: Final = math.inf
NEG_INF: Final = -math.inf


def simplest(number: Number) -> Number:
    return number.numerator if number.denominator == 1 else number


def magnitude(number: Number) -> Number:
    return -number if number < 0 else number


def ratio(dividend: Number, divisor: Number) -> Number:
    """The exact quotient."""
    whole, rest = divmod(dividend, divisor)
    return Fraction(dividend, divisor) if rest else whole


def truncated(dividend: Number, divisor: Number) -> int:
    """The quotient rounded towards zero, as in C."""
    whole = magnitude(dividend) // magnitude(divisor)
    return whole if (dividend < 0) == (divisor < 0) else -whole


def plus(left: Bound, right: Bound) -> Bound:
    """The sum of two bounds, which must not be opposite infinities."""
    if isinstance(left, float):
        return left
    return right if isinstance(right, float) else left + right


def times(left: Bound, right: Bound) -> Bound:
    """The product of two bounds. Zero times infinity is zero."""
    if isinstance(left, float) or isinstance(right, float):
        if left == 0 or right == 0:
            return 0
        return POS_INF if (left > 0) == (right > 0) else NEG_INF
    return left * right


def show(bound: Bound) -> str:
    if isinstance(bound, float):
        return "∞" if bound > 0 else "-∞"
    return str(bound)
