"""GCC's built-in functions on integers."""

from __future__ import annotations

import operator
from typing import Final

from chukji.concrete.library.invocation import Invocation, model
from chukji.concrete.values import Pointer
from chukji.ir import checks
from chukji.ir.types import IntType, PointerType, bit_size

_CHECKED: Final = {"add": operator.add, "sub": operator.sub, "mul": operator.mul}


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


@model(
    "iip",
    *(f"{s}{name}_overflow" for s in ("", "s", "u") for stem in _CHECKED for name in _of_each_width(stem)),
)
def checked(call: Invocation, left: int, right: int, result: Pointer) -> int:
    exact = next(apply for name, apply in _CHECKED.items() if name in call.name)(left, right)
    pointer = call.types[2]
    if not isinstance(pointer, PointerType) or not isinstance(pointer.target, IntType):
        call.fail(checks.INVALID_CALL, "the result is not an integer")
    call.store(result, pointer.target, exact)
    return int(pointer.target.wrap(exact) != exact)


@model("ii.", "expect", "expect_with_probability")
def expect(call: Invocation, value: int, expected: int) -> int:
    return value
