"""The `scanf` family. Each number of assignments is an outcome of its own."""

from __future__ import annotations

import re
from typing import Final

from chukji.analysis.library import streams, strings, texts
from chukji.analysis.library.amounts import Amount, exactly, ranging
from chukji.analysis.library.call import LibraryCall
from chukji.analysis.library.numbers import parse_integer, parse_real
from chukji.analysis.library.texts import Text
from chukji.analysis.library.variadic import Arguments, integer_type
from chukji.ir.types import FloatType, Type
from chukji.memory import integers
from chukji.memory.integers import between, constant
from chukji.memory.values import Value

_DIRECTIVE: Final = r"(?s)%(\*?)(\d*)(m?)(hh|ll|[hljztLq]?)(\[\^?\]?[^\]]*\]|.?)|."
_BASES: Final = {"d": 10, "i": 0, "u": 10, "o": 8, "x": 16, "X": 16}
_SPACE: Final = " \t\n\v\f\r"


def scanf(call: LibraryCall) -> None:
    streams.require_standard(call, "stdin")
    _scan(call, 0, None)


def fscanf(call: LibraryCall) -> None:
    streams.require_stream(call, 0)
    _scan(call, 1, None)


def sscanf(call: LibraryCall) -> None:
    _scan(call, 1, texts.read(call, 0)[1])


def _scan(call: LibraryCall, position: int, source: Text | None) -> None:
    format = texts.read(call, position)[1].known
    arguments = Arguments(call, position)
    if format is None or "$" in re.sub(r"\[[^\]]*\]", "", format):
        arguments.follow_unknown_format(False)
        call.returns(between(-1, call.int_.high))
        return
    longest = call.largest if source is None else source.length.high
    #: The input that is left, for as long as that is known.
    rest = None if source is None else source.known
    assigned = 0
    for match in re.finditer(_DIRECTIVE, format):
        whole, letter = match[0], match[5]
        if rest is not None and (whole in _SPACE or (letter and letter[0] not in "c[n")):
            rest = rest.lstrip(_SPACE)
        if whole in _SPACE:
            continue
        is_literal = letter is None or whole == "%%"
        arguments.require(
            is_literal or len(letter) > 2 or (letter != "" and letter in "diuoxXaAeEfFgGcspn"),
            f"has {whole!r}, which is no conversion",
        )
        width = min(int(match[2][:12]), longest) if match[2] else 1 if letter == "c" else longest
        found = None if rest is None else _match(call, rest, whole, letter, width, match[4])
        if found is None and letter != "n":
            arguments.finish()
            call.branch().returns(constant(assigned) if assigned else between(-1, 0))
        if not is_literal and not match[1]:
            if letter == "n":
                read = between(0, longest) if rest is None else constant(longest - len(rest))
                shape = call.image.shape(integer_type(call, match[4], True))
                call.store(arguments.take_place(whole), shape, integers.wrap(read, shape.low, shape.high))
            else:
                _assign(call, arguments, match, width, None if found is None else found[1])
                assigned += 1
        if letter != "n":
            rest = None if rest is None or found is None else rest[found[0] :]
    arguments.finish()
    call.returns(constant(assigned))


def _match(
    call: LibraryCall, rest: str, whole: str, letter: str | None, width: int, length: str
) -> tuple[int, Value | str] | None:
    """How many characters a directive takes and their value, if it is sure to succeed."""
    field = rest[:width]
    if letter is None or whole == "%%":
        return (1, "") if rest.startswith(whole[-1]) else None
    if letter in _BASES:
        value, end = parse_integer(field, _BASES[letter])
        type = integer_type(call, length, letter in "di")
        is_plain = end > 0 and field[end : end + 1] not in ("x", "X", "b", "B")
        return (end, constant(value)) if is_plain and type.low <= value <= type.high else None
    if letter in "aAeEfFgG" and length in ("", "l") and "setlocale" not in call.image.program.functions:
        parsed = parse_real(field, call.target.double.precision if length else 24)
        return None if parsed is None else (parsed[1], parsed[0])
    if letter in ("c", "s") and not length:
        word = field if letter == "c" else re.split(f"[{_SPACE}]", field)[0]
        return (len(word), word) if word and (letter == "s" or len(word) == width) else None
    return None


def _assign(
    call: LibraryCall, arguments: Arguments, match: re.Match[str], width: int, known: Value | str | None
) -> None:
    length, letter = match[4], match[5]
    place = arguments.take_place(match[0])
    if letter[0] in "cs[":
        unit = call.image.shape(call.target.wchar_t if length == "l" else call.target.char)
        count: Amount = exactly(width) if letter == "c" and not match[2] else ranging(min(1, width), width)
        text = texts.literal(known, unit) if isinstance(known, str) else texts.unknown(count, unit, True)
        if match[3]:
            block = strings.duplicate(call, text)
            call.store(place, call.image.pointer_shape, block or call.image.pointer_shape.top)
        elif letter == "c":
            place = call.access(place, texts.in_bytes(text.length, unit), True)
            texts.put_characters(call, place, text, unit)
        else:
            texts.write_checked(call, place, text, unit)
        return
    type: Type = call.target.void_pointer
    if letter in _BASES:
        type = integer_type(call, length, letter in "di")
    elif letter != "p":
        type = (
            arguments.long_double()
            if length == "L"
            else call.target.double
            if length
            else FloatType(24, 4, 1)
        )
    shape = call.image.shape(type)
    call.store(place, shape, known if isinstance(known, Value) else shape.top)
