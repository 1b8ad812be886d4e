"""The values of string and floating literals."""

from __future__ import annotations

import math
import re
from fractions import Fraction
from typing import Final

from chukji.frontends.c import folding, libclang
from chukji.frontends.c.libclang import Cursor
from chukji.ir.types import FloatType

_ESCAPES: Final = {"a": 7, "b": 8, "t": 9, "n": 10, "v": 11, "f": 12, "r": 13, "e": 27}
_PIECE: Final = r'\\(?:[0-7]{3}|x[0-9A-F]+|u[0-9A-F]{4}|U[0-9A-F]{8}|.)|[^\\"]+'
_HEXADECIMAL: Final = r"0x([0-9a-f]*)\.?([0-9a-f]*)p([-+]?\d+)"
_DECIMAL: Final = r"([\d.]+)(?:e([-+]?\d+))?"
#: Beyond this exponent every format has overflowed, or underflowed.
_HUGE: Final = 100_000
_SHOWN: Final = 40


def string(spelling: str, width: int, big_endian: bool) -> bytes:
    """The bytes of a literal as Clang prints it, without the final null character."""
    body = spelling[spelling.index('"') + 1 : -1]
    if width == 1 and "\\" not in body:
        return body.encode()
    units: list[int] = []
    for piece in re.findall(_PIECE, body):
        if piece[0] != "\\":
            units += piece.encode()
        elif piece[1] in "xuU":
            code = int(piece[2:], 16)
            if width == 2 and code > 0xFFFF:
                units += (0xD7C0 + (code >> 10), 0xDC00 + (code & 0x3FF))
            else:
                units.append(code)
        else:
            units.append(int(piece[1:], 8) if len(piece) == 4 else _ESCAPES.get(piece[1], ord(piece[1])))
    if width == 1:
        return bytes(units)
    return b"".join([unit.to_bytes(width, "big" if big_endian else "little") for unit in units])


def quoted(data: bytes, width: int, big_endian: bool) -> str:
    """A short name for a literal."""
    encoding = "utf-8" if width == 1 else f"utf-{8 * width}-{'be' if big_endian else 'le'}"
    text = data[: _SHOWN * width].decode(encoding, "backslashreplace")
    shown = "".join([c if c.isprintable() else c.encode("unicode_escape").decode() for c in text])
    return f'"{shown}{"..." if len(data) > _SHOWN * width else ""}"'


def floating(literal: Cursor, type: FloatType) -> float | Fraction:
    if type.precision <= 53:
        return float(libclang.evaluate(literal) or 0.0)
    text = re.sub(r"\\\r?\n|'", "", libclang.first_token(literal).lower())
    hexadecimal = re.match(_HEXADECIMAL, text)
    if hexadecimal:
        digits = Fraction(int(hexadecimal[1] + hexadecimal[2], 16), 16 ** len(hexadecimal[2]))
        base, exponent = 2, int(hexadecimal[3])
    else:
        decimal = re.match(_DECIMAL, text)
        assert decimal is not None
        digits, base, exponent = Fraction(decimal[1]), 10, int(decimal[2] or 0)
    if abs(exponent) > _HUGE:
        return math.inf if exponent > 0 and digits else 0.0
    return folding.rounded(digits * Fraction(base) ** exponent, type)
