"""`ctype.h`, in the "C" locale."""

from __future__ import annotations

import string
from typing import Final

from chukji.concrete.library.invocation import EOF, Invocation, model

_GRAPHIC: Final = string.ascii_letters + string.digits + string.punctuation
_CLASSES: Final = {
    "isalnum": string.ascii_letters + string.digits,
    "isalpha": string.ascii_letters,
    "isblank": " \t",
    "iscntrl": "".join(map(chr, range(32))) + "\x7f",
    "isdigit": string.digits,
    "isgraph": _GRAPHIC,
    "islower": string.ascii_lowercase,
    "isprint": _GRAPHIC + " ",
    "ispunct": string.punctuation,
    "isspace": string.whitespace,
    "isupper": string.ascii_uppercase,
    "isxdigit": string.hexdigits,
}


def _is_byte(call: Invocation, character: int) -> bool:
    call.require(EOF <= character <= 255, f"{character} is neither an unsigned char nor EOF")
    return character != EOF


@model("i", *_CLASSES)
def classify(call: Invocation, character: int) -> int:
    return int(_is_byte(call, character) and chr(character) in _CLASSES[call.name])


@model("i")
def tolower(call: Invocation, character: int) -> int:
    return bytes([character]).lower()[0] if _is_byte(call, character) else EOF


@model("i")
def toupper(call: Invocation, character: int) -> int:
    return bytes([character]).upper()[0] if _is_byte(call, character) else EOF
