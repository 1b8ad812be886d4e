"""One call of a library function: its arguments, and checked access to the program's memory."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Final, NoReturn, TypeVar

from chukji.concrete.library.runtime import Runtime
from chukji.concrete.machine import access_faults
from chukji.concrete.values import Pointer, Value, advance, write_bytes
from chukji.ir import checks
from chukji.ir.checks import Check
from chukji.ir.expressions import Constant
from chukji.ir.instructions import Call
from chukji.ir.types import FunctionType, IntType, Type

_Model = TypeVar("_Model", bound=Callable[..., Value])

#: Each function with its parameters: `i`nteger, si`z`e, `p`ointer, `f`loat, and `.` for any more.
MODELS: Final[dict[str, tuple[Callable[..., Value], str]]] = {}

EOF: Final = -1
EINVAL: Final = 22
ERANGE: Final = 34
_BYTE: Final = IntType(8, False, 1, 1)
_BYTES_PER_STEP: Final = 16


def model(parameters: str, *names: str) -> Callable[[_Model], _Model]:
    """Registers a function under these names, or else its own."""

    def register(function: _Model) -> _Model:
        for name in names or (function.__name__,):
            MODELS[name] = (function, parameters)
        return function

    return register


class Invocation:
    def __init__(
        self, runtime: Runtime, name: str, call: Call, arguments: list[Value], types: list[Type]
    ) -> None:
        self.runtime = runtime
        self.machine = runtime.machine
        self.target = runtime.machine.target
        self.name = name.removeprefix("__builtin_")
        self.call = call
        self.result = call.type.result
        self.arguments = arguments
        self.types = types

    def fail(self, kind: str, message: str, subject: str = "") -> NoReturn:
        self.machine.fail(self._check(kind, subject), f"{self.name}: {message}")

    def require(self, holds: object, message: str) -> None:
        if not holds:
            self.fail(checks.LIBRARY_PRECONDITION, message)

    def access(self, pointer: Pointer, size: int, writing: bool = False) -> None:
        for kind, message in access_faults(pointer, size, writing).items():
            self.fail(kind, message, self._subject_of(pointer))
        self.machine.spend(size // _BYTES_PER_STEP)

    def apart(self, first: Pointer, first_size: int, second: Pointer, second_size: int) -> None:
        overlap = min(first[1] + first_size, second[1] + second_size) - max(first[1], second[1])
        self.require(first[0] is not second[0] or overlap <= 0, "the source and the destination overlap")

    def read(self, pointer: Pointer, size: int) -> bytes:
        """Bytes whose values matter, so they must have been written."""
        self.access(pointer, size)
        region, start = pointer
        if any(region.unset[start : start + size]):
            for offset in range(start, start + size):
                if region.unset[offset]:
                    self._define((region, offset), _BYTE)
        return bytes(region.data[start : start + size])

    def until(self, pointer: Pointer, last: int, limit: int | None = None) -> bytes:
        """The bytes before the first that is `last`, or else `limit` of them."""
        region, start = pointer
        found = b""
        while True:
            end = len(region.data) + 1 if limit is None else start + limit
            position = region.data.find(bytes([last]), start + len(found), end) if start >= 0 else -1
            stop = min(end, max(len(region.data), start) + 1) if position < 0 else position + 1
            # An uninitialized byte takes a value when it is read, and may be the one that ends the search.
            unset = region.unset[start + len(found) : stop] if start >= 0 else b""
            stop = min(stop, start + len(found) + len(unset) - len(unset.lstrip(b"\0")) + 1)
            found = self.read(pointer, stop - start)
            if found and found[-1] == last:
                return found[:-1]
            if len(found) == limit:
                return found

    def string(self, pointer: Pointer, limit: int | None = None) -> bytes:
        return self.until(pointer, 0, limit)

    def write(self, pointer: Pointer, data: bytes) -> None:
        self.access(pointer, len(data), writing=True)
        write_bytes(pointer, data)

    def load(self, pointer: Pointer, type: Type) -> Value:
        self.access(pointer, type.size)
        if not self.machine.memory.is_initialized(type)(pointer):
            self._define(pointer, type)
        return self.machine.memory.loader(type)(pointer)

    def store(self, pointer: Pointer, type: Type, value: Value) -> None:
        self.access(pointer, type.size, writing=True)
        self.machine.memory.storer(type)(pointer, type.wrap(value) if isinstance(type, IntType) else value)

    def elements(self, pointer: Pointer, type: Type) -> Iterator[int]:
        """Those of a wide string, without its terminator."""
        while element := self.load(pointer, type):
            yield element
            pointer = advance(pointer, type.size)

    def set_errno(self, number: int) -> None:
        self.store(self.runtime.errno, self.target.int_, number)

    def call_back(
        self, function: Pointer, result: Type, arguments: list[Value], types: list[Type]
    ) -> Value | None:
        type = FunctionType(result, types, False)
        callee = Constant(0, self.target.void_pointer)
        call = Call(None, callee, [], type, self.call.location, self._check(checks.INVALID_CALL, ""))
        value = self.runtime.caller(call, function, arguments, types)
        if value is None and result.size:
            return self.machine.read_uninitialized(self._check(checks.UNINITIALIZED, "the result"), result)
        return value

    def _subject_of(self, pointer: Pointer) -> str:
        """The text of the argument that the pointer comes from, if that is clear."""
        given = list(zip(self.arguments, self.call.subjects, strict=False))
        equal = [text for value, text in given if value == pointer]
        alike = equal or [text for value, text in given if type(value) is tuple and value[0] is pointer[0]]
        return alike[0] if equal or len(alike) == 1 else ""

    def _define(self, pointer: Pointer, type: Type) -> None:
        check = self._check(checks.UNINITIALIZED, f"{pointer[0].name or 'memory'}[{pointer[1]}]")
        self.machine.memory.storer(type)(pointer, self.machine.read_uninitialized(check, type))

    def _check(self, kind: str, subject: str) -> Check:
        return Check(kind, self.call.location, self.machine.stack[-1].function.name, subject)
