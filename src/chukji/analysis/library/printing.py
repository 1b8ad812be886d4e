"""The `printf` family."""

from __future__ import annotations

import math
import re
from typing import Final, final

from chukji.analysis.library import blocks, streams, strings, texts
from chukji.analysis.library.amounts import NONE, SINGLE, Amount, Place, exactly, ranging
from chukji.analysis.library.call import LibraryCall
from chukji.analysis.library.texts import Text
from chukji.analysis.library.variadic import Arguments, integer_type
from chukji.memory import integers, scalars
from chukji.memory.floats import DOUBLE, Float
from chukji.memory.integers import ZERO, Int, between, constant

_CONVERSION: Final = r"(?s)%(\d+\$)?([-+ #0']*)(\*|\d*)(?:\.(\*|\d*))?(hh|ll|[hljztLq]?)(.?)"
_RADIX: Final = {"d": "d", "i": "d", "u": "d", "o": "o", "x": "x", "X": "X"}
_PRINTABLE: Final = between(32, 126)
#: A wider field is not spelt out.
_WIDEST_KNOWN: Final = 2000
#: The digits before the point of the largest double, and of the largest long double.
_DOUBLE_DIGITS: Final = 309
_LONG_DOUBLE_DIGITS: Final = 4933
#: The longest spelling of an infinity or a NaN, with its sign.
_LONGEST_NAME: Final = 9
_LONGEST_CHARACTER: Final = 6


@final
class _Output:
    """What a call prints. Without `spells`, its characters do not matter."""

    def __init__(self, call: LibraryCall, format: int, spells: bool) -> None:
        self.call = call
        self.text = Text(NONE, None, "" if spells else None)
        #: The strings that it has read, each with how many of its bytes.
        self.sources: list[tuple[Place, Amount]] = []
        self.may_fail = False
        place, template = texts.read(call, format)
        self.sources.append((place, template.length.plus(SINGLE)))
        self.arguments = Arguments(call, format)
        formats = texts.alternatives(call, place, template)
        if formats is None:
            self.arguments.follow_unknown_format(spells)
            self.text = texts.unknown(ranging(0, call.largest), call.unit, True)
            return
        outputs = []
        for known in formats:
            self.text = Text(NONE, None, "" if spells else None)
            self.arguments = Arguments(call, format)
            self._follow(known)
            outputs.append(self.text)
        self.arguments.finish()
        for other in outputs[:-1]:
            characters = integers.join_either(self.text.characters, other.characters)
            self.text = Text(Amount(self.text.length.value.join(other.length.value)), characters, None)

    def _follow(self, format: str) -> None:
        at = 0
        for match in re.finditer(_CONVERSION, format):
            self._add(texts.literal(format[at : match.start()], self.call.unit))
            at = match.end()
            if match[1]:
                self.arguments.follow_unknown_format(self.text.known is not None)
                self._add(texts.unknown(ranging(0, self.call.largest), self.call.unit, True))
                return
            self._convert(match[0], match[2], match[3], match[4], match[5], match[6])
        self._add(texts.literal(format[at:], self.call.unit))

    def _add(self, more: Text) -> None:
        text = self.text
        known = None if text.known is None or more.known is None else text.known + more.known
        self.text = Text(
            text.length.plus(more.length), integers.join_either(text.characters, more.characters), known
        )

    def _number(self, written: str, conversion: str) -> Int:
        if written == "*":
            return self.arguments.take_integer(self.call.target.int_, conversion)
        return constant(int(written[:12] or "0"))

    def _convert(
        self, whole: str, flags: str, field: str, digits: str | None, length: str, letter: str
    ) -> None:
        call = self.call
        if whole == "%%":
            self._add(texts.literal("%", call.unit))
            return
        self.arguments.require(
            letter != "" and letter in "diuoxXaAeEfFgGcspnm", f"has {whole!r}, which is no conversion"
        )
        width = self._number(field, whole)
        precision = constant(-1) if digits is None else self._number(digits, whole)
        if letter == "n":
            shape = call.image.shape(integer_type(call, length, True))
            count = integers.wrap(self.text.length.value, shape.low, shape.high)
            call.store(self.arguments.take_place(whole), shape, count)
            return
        if letter in _RADIX:
            value = self.arguments.take_integer(integer_type(call, length, letter in "di"), whole)
            body = self._integer(value, letter, flags, precision)
        elif letter == "c":
            body = self._character(self.arguments.take_integer(call.target.int_, whole), length == "l")
        elif letter == "s":
            body = self._string(self.arguments.take_place(whole), length == "l", precision)
        elif letter == "p":
            self.arguments.take_place(whole).pointer.expose()
            body = Text(ranging(1, max(6, 3 + 2 * call.target.void_pointer.size)), _PRINTABLE, None)
        elif letter == "m":
            body = texts.unknown(ranging(0, call.largest), call.unit)
        else:
            type = self.arguments.long_double() if length == "L" else call.target.double
            real = scalars.as_float(self.arguments.take(type, whole))
            body = self._real(real, type.precision > DOUBLE, letter, flags, precision)
        if "'" in flags:
            body = texts.unknown(ranging(body.length.low, 4 * body.length.high), call.unit)
        self._add(self._padded(body, flags, width))

    def _padded(self, body: Text, flags: str, width: Int) -> Text:
        widest = max(-width.low, width.high)
        if widest <= body.length.low:
            return body
        if body.known is not None and width.step == 0 and widest <= _WIDEST_KNOWN:
            known = body.known
            if "-" in flags or width.low < 0:
                return texts.literal(known.ljust(widest), self.call.unit)
            if "0" not in flags:
                return texts.literal(known.rjust(widest), self.call.unit)
            if known.isdigit():
                return texts.literal(known.zfill(widest), self.call.unit)
        length = ranging(max(body.length.low, width.low, -width.high), max(body.length.high, widest))
        return Text(length, integers.join_either(body.characters, between(32, 48)), None)

    def _integer(self, value: Int, letter: str, flags: str, precision: Int) -> Text:
        if value.step == 0 and precision.step == 0 and precision.low <= _WIDEST_KNOWN:
            known = _spell(value.low, letter, flags, precision.low)
            # With a precision, the flag 0 pads with spaces, which `_padded` does not know.
            if precision.low < 0 or "0" not in flags:
                return texts.literal(known, self.call.unit)
        nearest = 0 if value.low <= 0 <= value.high else min(value.low, value.high, key=abs)
        longest = max([len(_spell(each, letter, flags, -1)) for each in (value.low, value.high)])
        if precision.high > 0:
            longest = max(longest, precision.high + (2 if "#" in flags else int(letter in "di")))
        shortest = len(_spell(nearest, letter, flags, 0 if precision.contains(0) else -1))
        return Text(ranging(max(shortest, precision.low), longest), _PRINTABLE, None)

    def _character(self, value: Int, is_wide: bool) -> Text:
        unit = self.call.unit
        if is_wide or unit.bits != 8:
            self.may_fail = True
            return texts.unknown(ranging(0, _LONGEST_CHARACTER if unit.bits == 8 else 1), unit, True)
        if value.step == 0:
            return texts.literal(chr(value.low & 255), unit)
        return Text(SINGLE, integers.wrap(value, unit.low, unit.high), None)

    def _string(self, place: Place, is_wide: bool, precision: Int) -> Text:
        call = self.call
        unit = call.image.shape(call.target.wchar_t if is_wide else call.target.char)
        limit = None if precision.high < 0 else Amount(precision)
        if precision.low < 0 <= precision.high:
            limit = ranging(0, 2 * call.largest)
        place, text = texts.search(call, place, unit, ZERO, limit)
        read = text.length.plus(SINGLE) if limit is None else call.least(text.length.plus(SINGLE), limit)
        self.sources.append((place, texts.in_bytes(read, unit)))
        if unit is call.unit:
            return text
        self.may_fail = True
        longest = text.length.high * _LONGEST_CHARACTER
        return texts.unknown(ranging(0, longest if limit is None else min(longest, limit.high)), call.unit)

    def _real(self, value: Float, is_long: bool, letter: str, flags: str, precision: Int) -> Text:
        places = max(precision.high, 6 if precision.low < 0 else 0)
        # Libraries disagree on the digits of %a and of %#g.
        is_plain = (
            letter not in ("aAgG" if "#" in flags else "aA")
            and "setlocale" not in self.call.image.program.functions
        )
        if (
            is_plain
            and value.is_finite()
            and value.low == value.high != 0.0
            and precision.step == 0
            and places < 99
        ):
            kept = "".join([flag for flag in flags if flag in "+ #"])
            return texts.literal(f"%{kept}.{places}{letter}" % value.low, self.call.unit)
        if letter in "fF":
            size = max(-value.low, value.high, 1.0)
            whole = (
                len(str(int(size) + 1))
                if math.isfinite(size)
                else _LONG_DOUBLE_DIGITS
                if is_long
                else _DOUBLE_DIGITS
            )
            longest = 2 + whole + places
        else:
            exponent = 6 if is_long else 5
            longest = 3 + places + exponent - (letter in "gG" and places > 0)
            if letter in "aA":
                longest = 6 + exponent + max(places, 28 if is_long else 13)
        return Text(
            ranging(1, longest if value.is_finite() else max(longest, _LONGEST_NAME)), _PRINTABLE, None
        )

    def result(self) -> Amount:
        length = self.text.length
        if self.may_fail or length.high > self.call.int_.high:
            return ranging(-1, min(length.high, self.call.int_.high))
        return length

    def require_apart(self, written: Amount) -> None:
        for source, read in self.sources:
            blocks.require_apart(
                self.call, self.call.place(0), texts.in_bytes(written, self.call.unit), source, read
            )


def _spell(value: int, letter: str, flags: str, precision: int) -> str:
    digits = format(abs(value), _RADIX[letter]).zfill(precision) if value or precision else ""
    if letter in "di":
        return ("-" if value < 0 else "+" if "+" in flags else " " if " " in flags else "") + digits
    if "#" in flags and letter == "o":
        return digits if digits.startswith("0") else "0" + digits
    return "0" + letter + digits if "#" in flags and letter in "xX" and value else digits


def _print(call: LibraryCall, format: int) -> None:
    call.returns(_Output(call, format, False).result().value.join(constant(-1)))


def printf(call: LibraryCall) -> None:
    streams.require_standard(call, "stdout")
    _print(call, 0)


def fprintf(call: LibraryCall) -> None:
    streams.require_stream(call, 0)
    _print(call, 1)


def dprintf(call: LibraryCall) -> None:
    _print(call, 1)


def sprintf(call: LibraryCall) -> None:
    output = _Output(call, 1, True)
    output.require_apart(output.text.length.plus(SINGLE))
    texts.write_checked(call, call.place(0), output.text, call.unit)
    call.returns(output.result())


def snprintf(call: LibraryCall) -> None:
    output = _Output(call, 2, True)
    size = call.size(1)
    result = output.result()
    if call.unit.bits != 8 and result.high >= size.low:
        result = ranging(-1, result.high)
    if strings.unless_empty(call, size, result):
        output.require_apart(call.least(output.text.length.plus(SINGLE), size))
        strings.write_truncated(call, output.text, size)
        call.returns(result)


def asprintf(call: LibraryCall) -> None:
    output = _Output(call, 1, True)
    call.branch().returns(exactly(-1))
    block = strings.duplicate(call, output.text)
    if block is not None:
        call.store(call.place(0), call.image.pointer_shape, block)
        call.returns(output.text.length.within(0, call.int_.high) or NONE)
