"""GCC's built-in functions on integers."""

from __future__ import annotations

from typing import Final

from chukji.concrete.library.invocation import Invocation, model
from chukji.ir.types import bit_size

_WIDTHS: Final = (8, 16, 32, 64)


def _of_each_width(name: str) -> tuple[str, ...]:
    return name, name + "l", name + "ll"


def _bits(call: Invocation, value: int) -> str:
    width = bit_size(call.types[0])
    return f"{value % (1 << width):0{width}b}"


@model("i", *_of_each_width("popcount"))
def popcount(call: Invocation, value: int) -> int:
    return _bits(call, value).count("1")


@model("i", *_of_each_width("parity"))
def parity(call: Invocation, value: int) -> int:
    return popcount(call, value) % 2


@model("i", *_of_each_width("ffs"))
def ffs(call: Invocation, value: int) -> int:
    return (value & -value).bit_length()


@model("i", *_of_each_width("ctz"))
def ctz(call: Invocation, value: int) -> int:
    call.require(value, "the argument is 0")
    return ffs(call, value) - 1


@model("i", *_of_each_width("clz"))
def clz(call: Invocation, value: int) -> int:
    call.require(value, "the argument is 0")
    return _bits(call, value).index("1")


@model("i", *_of_each_width("clrsb"))
def clrsb(call: Invocation, value: int) -> int:
    bits = _bits(call, value)
    return len(bits) - len(bits.lstrip(bits[0])) - 1


@model("i", "bswap16", "bswap32", "bswap64")
def bswap(call: Invocation, value: int) -> int:
    size = int(call.name.removeprefix("bswap")) // 8
    return int.from_bytes((value % (1 << 8 * size)).to_bytes(size, "big"), "little")


@model("i", "htons", "htonl", "ntohs", "ntohl")
def network_order(call: Invocation, value: int) -> int:
    size = 2 if call.name.endswith("s") else 4
    return int.from_bytes((value % (1 << 8 * size)).to_bytes(size, "big"), call.machine.memory.order)


@model("i", *(f"bitreverse{width}" for width in _WIDTHS))
def bitreverse(call: Invocation, value: int) -> int:
    return int(_bits(call, value)[::-1], 2)


@model("ii", *(f"rotate{way}{width}" for way in ("left", "right") for width in _WIDTHS))
def rotate(call: Invocation, value: int, count: int) -> int:
    bits = _bits(call, value)
    cut = (count if "left" in call.name else -count) % len(bits)
    return int(bits[cut:] + bits[:cut], 2)


@model("ii.", "expect", "expect_with_probability")
def expect(call: Invocation, value: int, expected: int) -> int:
    return value
