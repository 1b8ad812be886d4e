"""What libclang's interface leaves out, read from the nodes of Clang 22 themselves.

The interface does not say which parts of a `for` are missing, which arm `_Generic` chose or which
expression is the length of a VLA, and guessing those from text fails inside macros. The layouts
are fixed within a major version, which `libclang` checks, and each has a test.
"""

from __future__ import annotations

from ctypes import c_uint32, c_uint64
from typing import Final

FIELD_DESIGNATOR: Final = 0
RANGE_DESIGNATOR: Final = 2

CONST_BIT: Final = 1
VOLATILE_BIT: Final = 4
QUALIFIER_BITS: Final = 7

_IMPLICIT_CAST_CLASS: Final = 80


def _word(address: int) -> int:
    return c_uint64.from_address(address).value


def _half(address: int) -> int:
    return c_uint32.from_address(address).value


def statement_class(statement: int) -> int:
    return _half(statement) & 0xFF


def expression_type(expression: int) -> int:
    """Unlike the interface's answer, this is a pointer for a parameter that is written as an array."""
    return _word(expression + 8)


def named_declaration(reference: int) -> int:
    return _word(reference + 16)


def member_field(member: int) -> int:
    return _word(member + 24)


def label_of_statement(label_or_goto: int) -> int:
    return _word(label_or_goto + 8)


def label_of_address(expression: int) -> int:
    return _word(expression + 24)


def for_parts(loop: int) -> tuple[bool, bool, bool]:
    """Whether it has an initialization, a condition and a step."""
    return _word(loop + 8) != 0, _word(loop + 24) != 0, _word(loop + 32) != 0


def generic_choice(selection: int) -> int:
    """The index of the chosen arm, counted from the end."""
    bits = _half(selection + 16)
    return (bits >> 15 & 0x7FFF) - (bits & 0x7FFF)


def designators(designated: int) -> list[tuple[int, int]]:
    """The kind of each, with the declaration of the field if it names one."""
    count = _half(designated + 20) >> 1 & 0x7FFF
    first = _word(designated + 24)
    return [(_half(first + 24 * index), _word(first + 24 * index + 8)) for index in range(count)]


def sizeof_type(expression: int) -> int:
    """The operand if it is a type, else 0."""
    return _word(_word(expression + 16)) if _half(expression) >> 23 & 1 else 0


def offsetof_path(expression: int) -> tuple[int, list[int]]:
    """The record's type, and each step: the declaration of a field, or 0 for an index."""
    steps = [_word(expression + 48 + 16 * index) for index in range(_half(expression + 32))]
    return _word(_word(expression + 24)), [step & ~3 if step & 3 else 0 for step in steps]


def length_expression(variable_array: int) -> int:
    """Without the conversions around it; 0 for `[*]`."""
    return without_conversions(_word(_word(variable_array & ~15) + 40))


def without_conversions(expression: int) -> int:
    while expression and statement_class(expression) == _IMPLICIT_CAST_CLASS:
        expression = _word(expression + 16)
    return expression
