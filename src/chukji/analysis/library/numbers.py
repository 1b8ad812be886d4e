"""Numbers from text, and the arithmetic of `stdlib.h`."""

from __future__ import annotations

import re
import sys
from fractions import Fraction
from typing import Final

from chukji.analysis import hidden
from chukji.analysis.library import texts
from chukji.analysis.library.amounts import Amount, Place, exactly
from chukji.analysis.library.call import LibraryCall
from chukji.analysis.library.texts import Text
from chukji.ir.checks import DIVISION_BY_ZERO, LIBRARY_PRECONDITION, SIGNED_OVERFLOW
from chukji.memory import floats, integers
from chukji.memory.contents import ANY_BITS, uniform
from chukji.memory.floats import ANY_FLOAT, Float
from chukji.memory.integers import Int, between, constant
from chukji.memory.shapes import AGGREGATE
from chukji.memory.values import Value

_DIGITS: Final = "0123456789abcdefghijklmnopqrstuvwxyz"
#: More digits than this overflow every type.
_MOST_DIGITS: Final = 130
_PLAIN_REAL: Final = r"[ \t-\r]*([+-]?(?:\d{1,40}(?:\.\d{0,40})?|\.\d{1,40})(?:[eE][+-]?\d{1,2})?)(?![\w.,])"


def parse_integer(text: str, base: int) -> tuple[int, int]:
    """The number at the start, and where it ends: at 0 if there is none."""
    start = len(text) - len(text.lstrip(" \t\n\v\f\r"))
    negative = text.startswith("-", start)
    start += text.startswith(("+", "-"), start)
    if base in (0, 16) and re.match("0[xX][0-9a-fA-F]", text[start : start + 3]):
        start, base = start + 2, 16
    base = base or (8 if text.startswith("0", start) else 10)
    value = 0
    end = start
    while end < len(text) and text[end].isascii() and text[end].lower() in _DIGITS[:base]:
        value = min(value * base + _DIGITS.index(text[end].lower()), 1 << _MOST_DIGITS)
        end += 1
    return -value if negative else value, end if end > start else 0


def parse_real(text: str, precision: int) -> tuple[Float, int] | None:
    """As `parse_integer`, for the decimal numbers that no locale or range makes doubtful."""
    match = re.match(_PLAIN_REAL, text, re.ASCII)
    if match is None:
        return None
    exact = Fraction(match[1])
    return (floats.enclose(exact, precision), match.end()) if not exact or 1e-30 < abs(exact) < 1e30 else None


def _integer(call: LibraryCall, text: Text, base: Int) -> tuple[Int, Amount]:
    """The mathematical value, and how many characters it takes."""
    if text.known is not None and base.step == 0 and base.low != 1 and 0 <= base.low <= 36:
        value, end = parse_integer(text.known, base.low)
        # C23 added the prefix 0b.
        if base.low not in (0, 2) or "0b" not in text.known.lower():
            return constant(value), exactly(end)
    radix = 36 if base.step else max(base.low, 2) if base.low else 16
    digits = min(text.length.high, _MOST_DIGITS)
    return between(1 - radix ** max(digits - 1, 0), radix**digits - 1), call.some(0, text.length)


def _finish(call: LibraryCall, value: Value, end: Place) -> None:
    if call.is_given(1, value):
        call.store(call.place(1), call.image.pointer_shape, texts.followed_by(call, end, 0))
        call.returns(value)


def strtol(call: LibraryCall) -> None:
    place, text = texts.read(call, 0)
    base = call.integer(2)
    value, length = _integer(call, text, base)
    shape = call.result_shape
    least = shape.low if shape.signed else -shape.high
    fitting = value.clip(least, shape.high)
    if fitting is not value or length.low == 0 or not between(0, 36).includes(base) or base.contains(1):
        hidden.set_errno(call.image, call.state, fitting is None)
    result = None if fitting is None else integers.wrap(fitting, shape.low, shape.high)
    if value.high > shape.high or (value.low < least and not shape.signed):
        result = integers.join_either(result, constant(shape.high))
    if value.low < least and shape.signed:
        result = integers.join_either(result, constant(shape.low))
    _finish(call, result or shape.top, place.moved(length))


def atoi(call: LibraryCall) -> None:
    value = _integer(call, texts.read(call, 0)[1], constant(10))[0]
    shape = call.result_shape
    fitting = value.clip(shape.low, shape.high) if shape.bits else value
    template = "the number in {} may not fit the result of {}"
    call.require(
        LIBRARY_PRECONDITION,
        0,
        fitting is not None,
        fitting is not value,
        template,
        call.subject(0),
        call.name,
    )
    call.returns(fitting or value)


def _real(call: LibraryCall) -> tuple[Float, Place]:
    place, text = texts.read(call, 0)
    localized = "setlocale" in call.image.program.functions
    parsed = None if text.known is None or localized else parse_real(text.known, call.result_shape.precision)
    if parsed is not None:
        return parsed[0], place.moved(exactly(parsed[1]))
    hidden.set_errno(call.image, call.state)
    return ANY_FLOAT, place.moved(call.some(0, text.length))


def strtod(call: LibraryCall) -> None:
    value, end = _real(call)
    _finish(call, value, end)


def atof(call: LibraryCall) -> None:
    call.returns(_real(call)[0])


def absolute(call: LibraryCall) -> None:
    shape = call.shape(0)
    allowed = call.integer(0).clip(-shape.high, shape.high)
    value = call.require_among(
        SIGNED_OVERFLOW, 0, allowed, "the least value of its type has no magnitude in it"
    )
    negative = value.clip(value.low, -1)
    magnitudes = integers.join_either(value.clip(0, value.high), negative and integers.scale(negative, -1))
    call.returns(magnitudes or value, True)


def div(call: LibraryCall) -> None:
    shape = call.shape(0)
    divisor = call.require_among(DIVISION_BY_ZERO, 1, call.integer(1).without(0), "a divisor may not be 0")
    exact = integers.divide(call.integer(0), divisor)
    quotient = exact.clip(shape.low, shape.high)
    call.require(SIGNED_OVERFLOW, 0, quotient is not None, quotient is not exact, "the quotient is {}", exact)
    pair = uniform(ANY_BITS)
    if call.result_shape.bits == 2 * shape.bits:
        pair.write(0, shape, quotient or exact)
        pair.write(shape.bits, shape, integers.remainder(call.integer(0), divisor))
    call.returns(pair if call.result_shape.kind == AGGREGATE else call.result_shape.top)


def rand(call: LibraryCall) -> None:
    call.returns(between(0, min(call.result_shape.high, (1 << 31) - 1)))


def drand48(call: LibraryCall) -> None:
    call.returns(floats.convert(Float(0.0, 1.0 - sys.float_info.epsilon, False), call.result_shape.precision))


def srand(call: LibraryCall) -> None:
    call.returns()
