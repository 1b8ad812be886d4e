"""The arguments that a format consumes: those after it, or those of a `va_list`."""

from __future__ import annotations

from chukji.concrete.library.invocation import Invocation
from chukji.concrete.values import Pointer, Value, advance
from chukji.ir.program import VARIADIC_SLOT, variadic_stride
from chukji.ir.types import FloatType, IntType, PointerType, Type, representation


class Arguments:
    def __init__(self, call: Invocation, format: int) -> None:
        """`format` is the index of the format among the arguments."""
        self._call = call
        self._next = format + 1
        self._list: Pointer | None = None
        if call.name.startswith("v"):
            has_list = len(call.types) == format + 2 and isinstance(call.types[-1], PointerType)
            call.require(has_list, "a va_list must follow the format")
            self._list = call.arguments[-1]

    def take(self, type: Type) -> Value:
        call = self._call
        if self._list is None:
            call.require(self._next < len(call.arguments), "the format needs more arguments")
            self._require_passed_as(representation(call.types[self._next]), type)
            value = call.arguments[self._next]
            self._next += 1
        else:
            self._require_passed_as(call.load(self._list, call.target.int_), type)
            value = call.machine.memory.loader(type)(advance(self._list, VARIADIC_SLOT))
            self._list = advance(self._list, variadic_stride(type))
        return type.wrap(value) if isinstance(type, IntType) else value

    def _require_passed_as(self, passed: int, type: Type) -> None:
        self._call.require(
            passed == representation(type), "an argument does not have the type that the format gives"
        )


def integer_type(call: Invocation, length: str, signed: bool) -> IntType:
    target = call.target
    sizes = {"hh": 1, "h": 2, "": target.int_.size, "l": target.long.size, "z": target.size_t.size}
    size = target.size_t.size if length == "t" else sizes.get(length, 8)
    return IntType(8 * size, signed, size, 1)


def long_double(call: Invocation) -> FloatType:
    """The target does not describe this type, but a program that uses it passes one, or its address."""
    seen = [type.target if isinstance(type, PointerType) else type for type in call.types]
    wide = [type for type in seen if isinstance(type, FloatType) and type.precision > 53]
    if not wide and call.name.startswith("v") and call.target.void_pointer.size == 8:
        return FloatType(64 if call.target.triple.startswith("x86") else 113, 16, 16)
    return wide[0] if wide else call.target.double
