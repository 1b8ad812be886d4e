"""The `scanf` family."""

from __future__ import annotations

import re
from typing import Final

from chukji.concrete.library.conversions import parse_integer, parse_real
from chukji.concrete.library.invocation import EOF, Invocation, model
from chukji.concrete.library.runtime import Stream
from chukji.concrete.library.streams import standard, stream_at
from chukji.concrete.library.variadic import Arguments, integer_type, long_double
from chukji.concrete.machine import MAX_OBJECT_SIZE
from chukji.concrete.values import Pointer, Value
from chukji.ir.types import FloatType, Type

_DIRECTIVE: Final = re.compile(
    rb"%(?P<skip>\*?)(?P<width>\d{0,10})(?P<length>hh|ll|[hljztLq]?)(?P<letter>\[\^?\]?[^\]]*\]|.?)|.",
    re.DOTALL,
)
_BASES: Final = {"d": 10, "i": 0, "u": 10, "o": 8, "x": 16, "X": 16}
_SINGLE: Final = FloatType(24, 4, 1)


@model("p.", "scanf", "vscanf")
def scanf(call: Invocation, format: Pointer) -> int:
    return _scan(call, standard(call, "stdin"), format, Arguments(call, 0))


@model("pp.", "fscanf", "vfscanf")
def fscanf(call: Invocation, file: Pointer, format: Pointer) -> int:
    return _scan(call, stream_at(call, file), format, Arguments(call, 1))


@model("pp.", "sscanf", "vsscanf")
def sscanf(call: Invocation, text: Pointer, format: Pointer) -> int:
    return _scan(call, Stream(bytearray(call.string(text)), "r"), format, Arguments(call, 1))


def _scan(call: Invocation, stream: Stream, format: Pointer, arguments: Arguments) -> int:
    text = stream.rest(MAX_OBJECT_SIZE)
    call.machine.spend(len(text) // 256)
    rest, assigned = text, 0
    for directive in _DIRECTIVE.finditer(call.string(format)):
        letter = directive["letter"]
        if directive[0].isspace() or (letter is not None and letter[:1] not in (b"c", b"[", b"n")):
            rest = rest.lstrip()
        if directive[0].isspace():
            continue
        if not rest and letter != b"n":
            assigned = assigned or EOF
            break
        if letter is None or letter == b"%":
            if rest[0] != directive[0][-1]:
                break
            rest = rest[1:]
            continue
        if letter == b"n":
            type = integer_type(call, directive["length"].decode(), True)
            _assign(call, directive, arguments, len(text) - len(rest), type)
            continue
        length, item, item_type = _item(call, directive, rest)
        if not length:
            break
        assigned += _assign(call, directive, arguments, item, item_type)
        rest = rest[length:]
    stream.read(len(text) - len(rest) + (not rest))
    return assigned


def _item(call: Invocation, directive: re.Match[bytes], rest: bytes) -> tuple[int, Value, Type | None]:
    """How many bytes match, and their value: bytes, or else a number of the type."""
    letter, length = directive["letter"].decode("latin-1"), directive["length"].decode()
    field = rest[: int(directive["width"] or (1 if letter == "c" else len(rest)))]
    if letter in _BASES:
        value, end = parse_integer(field, _BASES[letter])
        return end, value, integer_type(call, length, letter in "di")
    if letter and letter in "aAeEfFgG":
        type = long_double(call) if length == "L" else call.target.double if length else _SINGLE
        real, end, _ = parse_real(field, type.precision)
        return end, real, type
    if letter == "c":
        return len(field), field, None
    call.require(letter == "s" or len(letter) > 2, f"{directive[0].decode('latin-1')!r} is not a conversion")
    word = (
        field.split()[0] if letter == "s" else field[: len(field) - len(field.lstrip(_members(letter[1:-1])))]
    )
    return len(word), word + b"\0", None


def _members(scan_set: str) -> bytes:
    listed = re.sub(
        "(.)-(.)",
        lambda span: "".join(map(chr, range(ord(span[1]), ord(span[2]) + 1))),
        scan_set.removeprefix("^"),
    )
    return bytes(byte for byte in range(256) if (chr(byte) in listed) != scan_set.startswith("^"))


def _assign(
    call: Invocation, directive: re.Match[bytes], arguments: Arguments, value: Value, type: Type | None
) -> bool:
    if directive["skip"]:
        return False
    to = arguments.take(call.target.void_pointer)
    if type is None:
        call.write(to, value)
    else:
        call.store(to, type, value)
    return True
