"""`ctype.h`. Where the program may set a locale, nothing is known of the characters beyond ASCII."""

from __future__ import annotations

from typing import Final

from chukji.analysis.library.call import LibraryCall
from chukji.ir.checks import LIBRARY_PRECONDITION
from chukji.memory.integers import ZERO, Int, add, between, constant, join_either

#: The first and last character of each stretch.
_CLASSES: Final = {
    "isalnum": "09AZaz",
    "isalpha": "AZaz",
    "isblank": "\t\t  ",
    "iscntrl": "\0\x1f\x7f\x7f",
    "isdigit": "09",
    "isgraph": "!~",
    "islower": "az",
    "isprint": " ~",
    "ispunct": "!/:@[`{~",
    "isspace": "\t\r  ",
    "isupper": "AZ",
    "isxdigit": "09AFaf",
}
#: What is true is not always 1: it may be a bit of a table's entry.
_LARGEST_TRUTH: Final = 0xFFFF


def _character(call: LibraryCall) -> Int:
    allowed = call.integer(0).clip(-1, 255)
    return call.require_among(LIBRARY_PRECONDITION, 0, allowed, "it must be an unsigned char or EOF")


def _divided(character: Int, stretches: str) -> tuple[Int | None, Int | None]:
    """The part within the stretches, and the part outside."""
    inside: Int | None = None
    outside: Int | None = None
    low = -1
    for index in range(0, len(stretches), 2):
        outside = join_either(outside, character.clip(low, ord(stretches[index]) - 1))
        inside = join_either(inside, character.clip(ord(stretches[index]), ord(stretches[index + 1])))
        low = ord(stretches[index + 1]) + 1
    return inside, join_either(outside, character.clip(low, 255))


def _foreign(call: LibraryCall, character: Int) -> Int | None:
    is_fixed = call.name.endswith("digit") or "setlocale" not in call.image.program.functions
    return None if is_fixed else character.clip(128, 255)


def classify(call: LibraryCall) -> None:
    character = _character(call)
    inside, outside = _divided(character, _CLASSES[call.name])
    inside = join_either(inside, _foreign(call, character))
    for part, result in ((inside, between(1, min(call.int_.high, _LARGEST_TRUTH))), (outside, ZERO)):
        if part is not None:
            outcome = call if inside is None or outside is None else call.branch()
            outcome.learn(0, character.meet(part) or part)
            outcome.returns(result, True)


def change_case(call: LibraryCall) -> None:
    character = _character(call)
    lowers = call.name == "tolower"
    changed, kept = _divided(character, "AZ" if lowers else "az")
    result = join_either(kept, changed and add(changed, constant(32 if lowers else -32))) or character
    call.returns(
        result.join(between(1, 255)) if "setlocale" in call.image.program.functions else result, True
    )
