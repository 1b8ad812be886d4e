"""Numbers from text, and the integer arithmetic of `stdlib.h`."""

from __future__ import annotations

import math
import re
from decimal import Decimal
from fractions import Fraction
from typing import Final

from chukji.concrete import floats
from chukji.concrete.expressions import quotient
from chukji.concrete.library.invocation import EINVAL, ERANGE, Invocation, model
from chukji.concrete.values import NULL, Aggregate, Pointer, Real, advance
from chukji.ir import checks
from chukji.ir.types import FloatType, IntType

_DIGITS: Final = "0123456789abcdefghijklmnopqrstuvwxyz"
_REAL: Final = re.compile(
    rb"\s*(?P<sign>[+-]?)(?:(?P<special>inf(?:inity)?|nan(?:\(\w*\))?)"
    rb"|0x(?P<hex>[\da-f]+\.?[\da-f]*|\.[\da-f]+)(?:p(?P<twos>[+-]?\d+))?"
    rb"|(?P<decimal>\d+\.?\d*|\.\d+)(?:e(?P<tens>[+-]?\d+))?)",
    re.IGNORECASE,
)
#: Beyond this, every format has overflowed or underflowed.
_LARGEST_EXPONENT: Final = 30_000


def parse_integer(text: bytes, base: int) -> tuple[int, int]:
    """The number at the start and where it ends, which is 0 if there is none."""
    prefix = re.match(rb"\s*([+-]?)(0[xX](?=[\da-fA-F]))?", text)
    assert prefix is not None
    start = prefix.end(1)
    if prefix[2] and base in (0, 16):
        start, base = prefix.end(), 16
    base = base or (8 if text[start : start + 1] == b"0" else 10)
    value, end = 0, start
    while (
        end < len(text)
        and (digit := _DIGITS.find(text[end : end + 1].lower().decode("latin-1"), 0, base)) >= 0
    ):
        value, end = min(value * base + digit, 1 << 200), end + 1
    return -value if prefix[1] == b"-" else value, end if end > start else 0


def parse_real(text: bytes, precision: int) -> tuple[Real, int, bool]:
    """The number at the start, where it ends, and whether it is out of range."""
    match = _REAL.match(text)
    if match is None:
        return 0.0, 0, False
    exact = Fraction(0)
    if match["special"]:
        magnitude: Real = math.inf if match["special"][:1] in b"iI" else math.nan
    else:
        exponent = parse_integer(match["twos"] or match["tens"] or b"", 10)[0]
        exponent = max(-_LARGEST_EXPONENT, min(exponent, _LARGEST_EXPONENT))
        if match["hex"]:
            whole, _, part = match["hex"].partition(b".")
            exact = int(whole + part, 16) * Fraction(2) ** (exponent - 4 * len(part))
        else:
            exact = Fraction(Decimal(match["decimal"].decode())) * Fraction(10) ** exponent
        magnitude = floats.rounded(exact, precision)
    out_of_range = exact != 0 and magnitude in (0, math.inf)
    return -magnitude if match["sign"] == b"-" else magnitude, match.end(), out_of_range


def _integer_result(call: Invocation) -> IntType:
    return call.result if isinstance(call.result, IntType) else call.target.long


def _store_end(call: Invocation, end: Pointer, value: Pointer) -> None:
    if end != NULL:
        call.store(end, call.target.void_pointer, value)


@model("ppi", "strtol", "strtoll", "strtoul", "strtoull", "strtoimax", "strtoumax")
def strtol(call: Invocation, text: Pointer, end: Pointer, base: int) -> int:
    digits, type = call.string(text), _integer_result(call)
    if base != 0 and not 2 <= base <= len(_DIGITS):
        call.set_errno(EINVAL)
        return 0
    value, length = parse_integer(digits, base)
    _store_end(call, end, advance(text, length))
    if type.low <= (value if type.signed else abs(value)) <= type.high:
        return type.wrap(value)
    call.set_errno(ERANGE)
    return type.low if type.signed and value < 0 else type.high


@model("p", "atoi", "atol", "atoll")
def atoi(call: Invocation, text: Pointer) -> int:
    value, type = parse_integer(call.string(text), 10)[0], _integer_result(call)
    call.require(type.low <= value <= type.high, "the number does not fit the result")
    return value


@model("pp", "strtod", "strtof", "strtold")
def strtod(call: Invocation, text: Pointer, end: Pointer) -> Real:
    type = call.result if isinstance(call.result, FloatType) else call.target.double
    value, length, out_of_range = parse_real(call.string(text), type.precision)
    _store_end(call, end, advance(text, length))
    if out_of_range:
        call.set_errno(ERANGE)
    return value


@model("p")
def atof(call: Invocation, text: Pointer) -> Real:
    return strtod(call, text, NULL)


@model("i", "abs", "labs", "llabs", "imaxabs")
def absolute(call: Invocation, value: int) -> int:
    if abs(value) > _integer_result(call).high:
        call.fail(checks.SIGNED_OVERFLOW, f"{value} has no absolute value in its type")
    return abs(value)


@model("ii", "div", "ldiv", "lldiv", "imaxdiv")
def div(call: Invocation, dividend: int, divisor: int) -> Aggregate:
    if divisor == 0:
        call.fail(checks.DIVISION_BY_ZERO, "the divisor is 0")
    whole, size = quotient(dividend, divisor), call.types[0].size
    if whole >= 1 << 8 * size - 1:
        call.fail(checks.SIGNED_OVERFLOW, f"the quotient {whole} does not fit")
    parts = (whole, dividend - whole * divisor)
    return Aggregate(
        b"".join(n.to_bytes(size, call.machine.memory.order, signed=True) for n in parts), bytes(2 * size), {}
    )
