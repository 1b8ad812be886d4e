"""The `printf` family."""

from __future__ import annotations

import re
from decimal import Decimal
from fractions import Fraction
from typing import Final

from chukji.concrete import floats
from chukji.concrete.library.invocation import EOF, Invocation, model
from chukji.concrete.library.streams import standard, stream_at
from chukji.concrete.library.variadic import Arguments, integer_type, long_double
from chukji.concrete.values import NULL, Pointer, Real

_CONVERSION: Final = re.compile(
    r"%(?P<flags>[-+ #0']*)(?P<width>\*|\d{0,10})(?:\.(?P<precision>\*|\d{0,10}))?"
    r"(?P<length>hh|ll|[hljztLq]?)(?P<letter>.?)",
    re.DOTALL,
)
_INTEGER_FORMATS: Final = {"d": "d", "i": "d", "u": "d", "o": "o", "x": "x", "X": "X"}


@model("p.", "printf", "vprintf")
def printf(call: Invocation, format: Pointer) -> int:
    text = _formatted(call, format, Arguments(call, 0))
    standard(call, "stdout").write(text)
    return len(text)


@model("pp.", "fprintf", "vfprintf")
def fprintf(call: Invocation, file: Pointer, format: Pointer) -> int:
    stream, text = stream_at(call, file), _formatted(call, format, Arguments(call, 1))
    return len(text) if stream.write(text) else EOF


@model("pp.", "sprintf", "vsprintf")
def sprintf(call: Invocation, to: Pointer, format: Pointer) -> int:
    text = _formatted(call, format, Arguments(call, 1))
    call.write(to, text + b"\0")
    return len(text)


@model("pzp.", "snprintf", "vsnprintf")
def snprintf(call: Invocation, to: Pointer, size: int, format: Pointer) -> int:
    text = _formatted(call, format, Arguments(call, 2))
    if size:
        call.write(to, text[: size - 1] + b"\0")
    return len(text)


def _formatted(call: Invocation, format: Pointer, arguments: Arguments) -> bytes:
    template, text, position = call.string(format).decode("latin-1"), "", 0
    for match in _CONVERSION.finditer(template):
        text += template[position : match.start()]
        position = match.end()
        if match["letter"] == "n":
            call.store(
                arguments.take(call.target.void_pointer), integer_type(call, match["length"], True), len(text)
            )
        else:
            text += "%" if match[0] == "%%" else _converted(call, match, arguments)
    return (text + template[position:]).encode("latin-1")


def _converted(call: Invocation, match: re.Match[str], arguments: Arguments) -> str:
    width, precision = (
        arguments.take(call.target.int_) if part == "*" else -1 if part is None else int(part or 0)
        for part in match.group("width", "precision")
    )
    flags, length, letter = match["flags"] + "-" * (width < 0), match["length"], match["letter"]
    call.machine.spend(abs(width) + abs(precision))
    prefix, pads_with_zeros = "", False
    if letter in _INTEGER_FORMATS:
        type = integer_type(call, length, letter in "di")
        value = type.wrap(arguments.take(type if type.size >= call.target.int_.size else call.target.int_))
        prefix, body = _integer(value, letter, flags, precision)
        pads_with_zeros = precision < 0
    elif letter and letter in "aAeEfFgG":
        real = arguments.take(long_double(call) if length == "L" else call.target.double)
        prefix, body = _real(real, letter.lower(), flags, precision)
        prefix, body = (prefix.upper(), body.upper()) if letter.isupper() else (prefix, body)
        pads_with_zeros = floats.is_finite(real)
    elif letter == "c":
        body = chr(arguments.take(call.target.int_) & 0xFF)
    elif letter == "s":
        body = _string(call, arguments.take(call.target.void_pointer), length == "l", precision)
    else:
        call.require(letter == "p", f"{match[0]!r} is not a conversion")
        pointer = arguments.take(call.target.void_pointer)
        body = "(nil)" if pointer == NULL else hex(call.machine.memory.address_of(pointer))
    if "-" in flags:
        return (prefix + body).ljust(abs(width))
    if "0" in flags and pads_with_zeros:
        return prefix + body.rjust(width - len(prefix), "0")
    return (prefix + body).rjust(width)


def _string(call: Invocation, text: Pointer, is_wide: bool, precision: int) -> str:
    limit = None if precision < 0 else precision
    if is_wide:
        return "".join(
            chr(each) if 0 < each < 128 else "?" for each in call.elements(text, call.target.wchar_t)
        )[:limit]
    return call.string(text, limit).decode("latin-1")


def _sign(negative: bool, flags: str) -> str:
    return "-" if negative else "+" if "+" in flags else " " if " " in flags else ""


def _integer(value: int, letter: str, flags: str, precision: int) -> tuple[str, str]:
    digits = format(abs(value), _INTEGER_FORMATS[letter]).zfill(precision) if value or precision else ""
    if "#" in flags and letter == "o" and not digits.startswith("0"):
        digits = "0" + digits
    if letter in "di":
        return _sign(value < 0, flags), digits
    return "0" + letter if "#" in flags and letter in "xX" and value else "", digits


def _real(value: Real, letter: str, flags: str, precision: int) -> tuple[str, str]:
    sign = _sign(floats.is_negative(value), flags)
    if not floats.is_finite(value):
        return sign, "nan" if value != value else "inf"
    magnitude = abs(Fraction(value))
    if letter == "a":
        sign += "0x"
        digits, suffix = _hexadecimal(magnitude, precision)
    else:
        digits, suffix = _decimal(magnitude, letter, 6 if precision < 0 else precision)
    if "#" not in flags:
        digits = (digits.rstrip("0") if letter == "g" else digits).removesuffix(".")
    return sign, digits + suffix


def _fixed(magnitude: Fraction, places: int) -> str:
    # Python limits how many digits `str` makes of an `int`, but not of a `Decimal`.
    digits = f"{Decimal(round(magnitude * 10**places)):f}".zfill(places + 1)
    return f"{digits[: len(digits) - places]}.{digits[len(digits) - places :]}"


def _decimal(magnitude: Fraction, letter: str, precision: int) -> tuple[str, str]:
    """The digits, always with a point, and the exponent."""
    if letter == "f":
        return _fixed(magnitude, precision), ""
    places = max(precision - 1, 0) if letter == "g" else precision
    exponent = 0
    if magnitude:
        exponent = Decimal(magnitude.numerator).adjusted() - Decimal(magnitude.denominator).adjusted() - 1
        while round(magnitude / Fraction(10) ** (exponent - places)) >= 10 ** (places + 1):
            exponent += 1
    if letter == "g" and -4 <= exponent <= places:
        return _fixed(magnitude, places - exponent), ""
    return _fixed(magnitude / Fraction(10) ** exponent, places), f"e{exponent:+03}"


def _hexadecimal(magnitude: Fraction, precision: int) -> tuple[str, str]:
    exponent = magnitude.numerator.bit_length() - magnitude.denominator.bit_length() if magnitude else 0
    places = 28 if precision < 0 else precision
    digits = f"{round(magnitude / Fraction(2) ** exponent * 16**places):0{places + 1}x}"
    fraction = digits[1:].rstrip("0") if precision < 0 else digits[1:]
    return f"{digits[0]}.{fraction}", f"p{exponent:+}"
