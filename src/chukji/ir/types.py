"""The types of the IR. Sizes are in bytes and already follow the target."""

from __future__ import annotations

from typing import Any, Final, TypeVar, final

_Number = TypeVar("_Number")


class Type:
    def __init__(self, size: int, align: int) -> None:
        self.size = size
        self.align = align


@final
class VoidType(Type):
    def __init__(self) -> None:
        super().__init__(0, 1)


@final
class IntType(Type):
    """`bits` is below `8 * size` only for a bit-field, and 0 for the mathematical integers.

    A `_Bool` is an unsigned integer with `is_bool` set. Conversion to it is an explicit comparison
    with 0, and a check follows each load of one.
    """

    def __init__(self, bits: int, signed: bool, size: int, align: int, is_bool: bool = False) -> None:
        super().__init__(size, align)
        self.bits = bits
        self.signed = signed
        self.is_bool = is_bool
        self.low = -(1 << bits - 1) if signed and bits else 0
        self.high = self.low + (1 << bits) - 1

    def wrap(self, value: _Number) -> _Number:
        """Generic, since compiled code would make a plain `int` of a traced one."""
        number: Any = value
        wrapped: _Number = ((number - self.low) & (self.high - self.low)) + self.low if self.bits else value
        return wrapped


@final
class FloatType(Type):
    """A binary format with `precision` significant bits (24, 53, 64, 113); 0 for the exact rationals."""

    def __init__(self, precision: int, size: int, align: int) -> None:
        super().__init__(size, align)
        self.precision = precision


@final
class PointerType(Type):
    """`target` is assigned late where a record points to itself."""

    def __init__(self, size: int, align: int, target: Type, to_const: bool = False) -> None:
        super().__init__(size, align)
        self.target = target
        self.to_const = to_const


@final
class ArrayType(Type):
    """`length` is `None`, and the size 0, where the length is not a constant."""

    def __init__(self, element: Type, length: int | None) -> None:
        super().__init__(element.size * (length or 0), element.align)
        self.element = element
        self.length = length


@final
class Field:
    """`bit` counts from the start of the record, in the order of memory. Anonymous members have no name."""

    def __init__(self, name: str, bit: int, type: Type, is_const: bool = False) -> None:
        self.name = name
        self.bit = bit
        self.type = type
        self.is_const = is_const


@final
class RecordType(Type):
    """A struct or a union. An incomplete one has size 0 and no fields."""

    def __init__(self, name: str, size: int, align: int, fields: list[Field], is_union: bool) -> None:
        super().__init__(size, align)
        self.name = name
        self.fields = fields
        self.is_union = is_union


@final
class FunctionType(Type):
    """`parameters` is `None` without a prototype or a definition; a K&R definition has them promoted."""

    def __init__(self, result: Type, parameters: list[Type] | None, variadic: bool) -> None:
        super().__init__(1, 1)
        self.result = result
        self.parameters = parameters
        self.variadic = variadic


@final
class Target:
    """The machine that a C program is compiled for."""

    def __init__(
        self,
        triple: str,
        big_endian: bool,
        char: IntType,
        int_: IntType,
        long: IntType,
        size_t: IntType,
        wchar_t: IntType,
        double: FloatType,
        void_pointer: PointerType,
    ) -> None:
        self.triple = triple
        self.big_endian = big_endian
        self.char = char
        self.int_ = int_
        self.long = long
        self.size_t = size_t
        self.wchar_t = wchar_t
        self.double = double
        self.void_pointer = void_pointer


VOID: Final = VoidType()
INTEGER: Final = IntType(0, True, 0, 1)
REAL: Final = FloatType(0, 0, 1)


def bit_size(type: Type) -> int:
    return type.bits if isinstance(type, IntType) else 8 * type.size


def is_scalar(type: Type) -> bool:
    return isinstance(type, IntType | FloatType | PointerType)


def representation(type: Type) -> int:
    """A number that is equal for two types if a value passed as one can be received as the other."""
    if isinstance(type, IntType):
        return 4 * type.size
    if isinstance(type, PointerType):
        return 4 * type.size + 1
    return 4 * type.size + (2 if isinstance(type, FloatType) else 3)
