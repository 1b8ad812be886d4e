"""Reading a declaration's attributes."""

from __future__ import annotations

import re
from typing import Final

from chukji.frontends.c import libclang
from chukji.frontends.c.libclang import Cursor

_ATTRIBUTE: Final = r'(?:__attribute__\(\(|\[\[(?:\w+::)?)(\w+)(?:\(((?:"[^"]*"|[^()"]|\([^()]*\))*)\))?'


def read(declaration: Cursor) -> dict[str, str]:
    """The text of the arguments, by name. Those of earlier declarations are not included."""
    if not libclang.has_attributes(declaration):
        return {}
    text = libclang.declaration_text(declaration)
    found: dict[str, str] = {}
    if "__attribute__" in text or "[[" in text:
        found = {name.strip("_").lower(): value.strip('"') for name, value in re.findall(_ATTRIBUTE, text)}
    if "_Noreturn" in text:
        found["noreturn"] = ""
    if "_Alignas(" in text:
        found["aligned"] = text.partition("_Alignas(")[2].partition(")")[0]
    if 'asm("' in text:
        found["asm"] = text.partition('asm("')[2].partition('"')[0]
    return found


def number(argument: str, default: int) -> int:
    digits = argument.rstrip("uUlL")
    return int(digits) if digits.isdecimal() else default
