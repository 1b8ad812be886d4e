"""Expressions. They have no effects, and cannot fail once the checks before them have passed.

A check and the operation that it guards hold the same node, not a copy, so it is evaluated once.
Within a block a node may be used many times; each use reads the state as it is then. Trees are
shallow: a front end puts what lies deeper than `MAX_DEPTH` into temporaries.
"""

from __future__ import annotations

from fractions import Fraction
from typing import Final, final

from chukji.ir.source import Location
from chukji.ir.types import IntType, PointerType, Type

MAX_DEPTH: Final = 12


@final
class Variable:
    """A register or an object in memory.

    A register is a local scalar (or a temporary of any type) that is not volatile and whose address
    is not taken. It is used by `Read` and `Assign`; all else by `Address`, `Load` and `Store`.
    """

    def __init__(self, name: str, type: Type, location: Location, in_memory: bool = False) -> None:
        #: As in the source. Empty for a temporary; a string literal is named by its quoted text.
        self.name = name
        self.type = type
        self.location = location
        self.in_memory = in_memory
        self.is_static = False
        #: Writing to it is a fault: a const object or a string literal.
        self.is_constant = False
        self.align = type.align
        #: Of a static variable: values at offsets in bits, later ones over earlier ones, and zero
        #: elsewhere. They are expressions without `Read` or `Load`. `None` if it is never defined.
        self.initializer: list[tuple[int, Expression]] | None = None
        #: The size of the object, which exceeds the type's where a flexible array member is initialized.
        self.size = type.size


class Expression:
    def __init__(self, type: Type) -> None:
        self.type = type


@final
class Constant(Expression):
    """An integer; with a pointer type, an absolute address, 0 being null."""

    def __init__(self, value: int, type: Type) -> None:
        super().__init__(type)
        self.value = value


@final
class FloatConstant(Expression):
    """A value of the type, exactly: a `Fraction` where a Python float cannot hold it."""

    def __init__(self, value: float | Fraction, type: Type) -> None:
        super().__init__(type)
        self.value = value


@final
class Bytes(Expression):
    """An aggregate made of `data`, then zeros up to the size of the type."""

    def __init__(self, data: bytes, type: Type) -> None:
        super().__init__(type)
        self.data = data


@final
class Read(Expression):
    def __init__(self, variable: Variable) -> None:
        super().__init__(variable.type)
        self.variable = variable


@final
class Load(Expression):
    """The value that starts `bit` bits after the address; an aggregate is taken byte for byte."""

    def __init__(self, address: Expression, type: Type, bit: int = 0) -> None:
        super().__init__(type)
        self.address = address
        self.bit = bit


@final
class Address(Expression):
    def __init__(self, variable: Variable, type: PointerType) -> None:
        super().__init__(type)
        self.variable = variable


@final
class FunctionAddress(Expression):
    """`function` is a key of `Program.functions`."""

    def __init__(self, function: str, type: PointerType) -> None:
        super().__init__(type)
        self.function = function


@final
class Offset(Expression):
    """`pointer + index * scale` bytes, in exact arithmetic. Fields are reached in this way too."""

    def __init__(self, pointer: Expression, index: Expression, scale: int, type: Type) -> None:
        super().__init__(type)
        self.pointer = pointer
        self.index = index
        self.scale = scale


@final
class Distance(Expression):
    """`(left - right) / scale` for two pointers into one object."""

    def __init__(self, left: Expression, right: Expression, scale: int, type: IntType) -> None:
        super().__init__(type)
        self.left = left
        self.right = right
        self.scale = scale


@final
class Binary(Expression):
    """One of `+ - * / % & | ^ << >>`.

    On integers the result is the mathematical one (division truncates, `>>` rounds down), wrapped
    into the type. `fits` says that a `CheckOverflow` has ruled wrapping out. `-x` is `0 - x`, and
    `~x` is `-1 - x` (unsigned: `max - x`). On floats (`+ - * /`) it is rounded to nearest.
    """

    def __init__(
        self, operator: str, left: Expression, right: Expression, type: Type, fits: bool = False
    ) -> None:
        super().__init__(type)
        self.operator = operator
        self.left = left
        self.right = right
        self.fits = fits


@final
class Compare(Expression):
    """1 or 0: one of `< <= == != >= >` on two integers (by value), two floats or two pointers."""

    def __init__(self, operator: str, left: Expression, right: Expression, type: IntType) -> None:
        super().__init__(type)
        self.operator = operator
        self.left = left
        self.right = right


@final
class Cast(Expression):
    """Between any two scalar types. Integers wrap, floats round, and a float is truncated to an integer."""

    def __init__(self, operand: Expression, type: Type) -> None:
        super().__init__(type)
        self.operand = operand


def operands(expression: Expression) -> tuple[Expression, ...]:
    if isinstance(expression, Binary | Compare | Distance):
        return expression.left, expression.right
    if isinstance(expression, Load):
        return (expression.address,)
    if isinstance(expression, Offset):
        return expression.pointer, expression.index
    if isinstance(expression, Cast):
        return (expression.operand,)
    return ()
