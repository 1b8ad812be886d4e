"""The arguments that a format consumes: those after it, or those of a `va_list`."""

from __future__ import annotations

from typing import final

from chukji.analysis import opaque
from chukji.analysis.library.amounts import Place, exactly
from chukji.analysis.library.call import LibraryCall
from chukji.ir.checks import LIBRARY_PRECONDITION, UNINITIALIZED
from chukji.ir.program import VARIADIC_SLOT, variadic_stride
from chukji.ir.types import FloatType, IntType, PointerType, Type, representation
from chukji.memory import integers, scalars
from chukji.memory.integers import Int, constant
from chukji.memory.objects import STATIC
from chukji.memory.pointers import Pointer
from chukji.memory.shapes import FLOAT, POINTER, Shape
from chukji.memory.values import Undefined, Value


@final
class Arguments:
    """All the checks on their number and types are one check, on the format."""

    def __init__(self, call: LibraryCall, format: int) -> None:
        self.call = call
        self.format = format
        self._next = format + 1
        self._list: Pointer | None = None
        if call.name.startswith("v"):
            self.require(
                call.count == format + 2 and call.shape(format + 1).kind == POINTER, "needs a va_list"
            )
            self._list = call.access(call.place(format + 1), exactly(0), False).pointer

    def require(self, holds: bool, complaint: str) -> None:
        if not holds:
            self._complain(False, complaint)

    def _complain(self, may_pass: bool, complaint: str) -> None:
        call = self.call
        if may_pass:
            call.fails(
                LIBRARY_PRECONDITION, self.format, "the format {} {}", call.subject(self.format), complaint
            )
        else:
            call.require(
                LIBRARY_PRECONDITION,
                self.format,
                False,
                True,
                "the format {} {}",
                call.subject(self.format),
                complaint,
            )

    def finish(self) -> None:
        self.call.holds(LIBRARY_PRECONDITION, self.format)

    def take(self, type: Type, conversion: str) -> Value:
        call = self.call
        shape = call.image.shape(type)
        if self._list is not None:
            return self._take_listed(self._list, type, conversion)
        position = self._next
        self.require(position < call.count, f"has no argument for {conversion}")
        given = call.shape(position)
        self.require(
            given.kind == shape.kind and given.bits == shape.bits,
            f"has {conversion}, which does not match the type of {call.subject(position)}",
        )
        self._next += 1
        return _seen_as(call.value(position), shape)

    def _take_listed(self, slot: Pointer, type: Type, conversion: str) -> Value:
        call = self.call
        shape = call.image.shape(type)
        stride = variadic_stride(type)
        header = call.state.load(slot, 0, call.int_)
        known = header.value if isinstance(header, Undefined) else header
        expected = constant(representation(type))
        short = False
        for part in slot.parts():
            size = call.state.size_of(part.target) if part.target.storage >= STATIC else None
            short = short or size is None or part.offset.low < 0 or part.offset.high + stride > size.low
        if short or not header.same(expected):
            may_match = isinstance(known, Int) and known.includes(expected)
            self._complain(may_match, f"has {conversion}, but the list may have no such argument there")
        self._list = slot.moved(constant(stride))
        return _seen_as(scalars.given_a_value(call.state.load(slot, 8 * VARIADIC_SLOT, shape), shape), shape)

    def take_integer(self, type: IntType, conversion: str) -> Int:
        """One of a narrow type has been passed as an `int`."""
        target = self.call.target
        passed = type if type.size >= target.int_.size else target.int_
        value = scalars.as_integer(self.take(passed, conversion), self.call.image.shape(passed))
        return integers.wrap(value, type.low, type.high)

    def take_place(self, conversion: str) -> Place:
        call = self.call
        position = self._next
        pointer = scalars.as_pointer(
            self.take(call.target.void_pointer, conversion), call.image.pointer_shape
        )
        return call.place(position) if self._list is None else Place(pointer, None, position)

    def long_double(self) -> FloatType:
        """The target does not describe this type, but a call that needs it passes one, or its address."""
        types = [argument.type for argument in self.call.site.instruction.arguments]
        for type in [each.target if isinstance(each, PointerType) else each for each in types]:
            if isinstance(type, FloatType) and type.precision > 53:
                return type
        target = self.call.target
        if target.void_pointer.size == 8:
            return FloatType(64 if target.triple.startswith("x86") else 113, 16, 16)
        return FloatType(64, 12, 4) if target.triple[2:4] == "86" else target.double

    def follow_unknown_format(self, writes_strings: bool) -> None:
        """Any check that some format would make may fail, and any pointer may be written through."""
        call = self.call
        complaint = "is not known, so it may not match the arguments"
        self._complain(True, complaint)
        self.finish()
        roots: list[Value] = []
        for position in range(self.format + 1, call.count):
            if call.shape(position).kind == POINTER:
                roots.append(call.value(position))
                call.doubt(UNINITIALIZED, position, "the format {}", complaint)
                for writes in (False, True):
                    site = call.checks_on(position, writes).site
                    call.run.passes(site)
                    for check in site.checks:
                        call.run.fails(check, "the format {}", complaint)
        if writes_strings:
            call.doubt(LIBRARY_PRECONDITION, 0, "the format {}", complaint)
        for target in opaque.reachable(call.run, call.state, roots):
            if self._list is None or self._list.offset_in(target) is None:
                call.state.scramble(target)


def _seen_as(value: Value, shape: Shape) -> Value:
    if isinstance(value, Int) and shape.kind != FLOAT and shape.kind != POINTER:
        return integers.wrap(value, shape.low, shape.high)
    return value


def integer_type(call: LibraryCall, length: str, signed: bool) -> IntType:
    target = call.target
    sizes = {"hh": 1, "h": 2, "": target.int_.size, "l": target.long.size}
    size = target.size_t.size if length in ("z", "t") else sizes.get(length, 8)
    return IntType(8 * size, signed, size, 1)
