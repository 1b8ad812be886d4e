"""What the library remembers during one run."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from chukji.concrete.machine import Machine, new_region
from chukji.concrete.values import NULL, Pointer, Region, Value, advance, write_bytes
from chukji.ir.expressions import Variable
from chukji.ir.instructions import Call
from chukji.ir.types import PointerType, Type

#: Calls a function of the program: the place, the function, its arguments and their types.
Caller = Callable[[Call, Pointer, list[Value], list[Type]], Value | None]

_STANDARD_STREAMS: Final = {"stdin": "r", "stdout": "a", "stderr": "a"}
_MAX_ARGUMENTS: Final = 16


class Stream:
    def __init__(self, content: bytearray, mode: str) -> None:
        self.content = content
        self.readable = "r" in mode or "+" in mode
        self.writable = "r" not in mode or "+" in mode
        self.appends = "a" in mode
        self.position = 0
        self.pushed_back = b""
        self.at_end = False
        self.failed = False

    def rest(self, limit: int) -> bytes:
        """What reading would give, without taking it."""
        if not self.readable:
            return b""
        return (self.pushed_back + self.content[self.position : self.position + limit])[:limit]

    def read(self, count: int) -> bytes:
        data = self.rest(count)
        self.position += max(0, len(data) - len(self.pushed_back))
        self.pushed_back = self.pushed_back[len(data) :]
        self.at_end |= self.readable and len(data) < count
        self.failed |= not self.readable
        return data

    def write(self, data: bytes) -> bool:
        if not self.writable:
            self.failed = True
            return False
        start = len(self.content) if self.appends else self.position
        self.content += bytes(max(0, start - len(self.content)))
        self.position = start + len(data)
        self.content[start : self.position] = data
        return True


class Runtime:
    def __init__(self, machine: Machine, caller: Caller) -> None:
        self.machine = machine
        self.caller = caller
        self.output = bytearray()
        self.error_output = bytearray()
        #: The keys of the functions to run at exit, the last one first.
        self.at_exit: list[str] = []
        self.at_quick_exit: list[str] = []
        self.errno: Pointer = (Region("errno", machine.target.int_.size, zeroed=True), 0)
        self.files: dict[bytes, bytearray] = {}
        self.streams: dict[Region, Stream] = {}
        self.heap_bytes = 0
        #: Where `strtok` goes on.
        self.next_token = NULL
        #: The functions without a body or a model that were called.
        self.stand_ins: dict[str, None] = {}
        self._standard: dict[str, Pointer] = {}

    def open(self, name: str, stream: Stream) -> Pointer:
        region = Region(name, 0)
        self.streams[region] = stream
        return region, 0

    def standard_stream(self, name: str) -> Pointer:
        if name not in self._standard:
            content = self.output if name == "stdout" else self.error_output
            if name == "stdin":
                content = bytearray(self.machine.inputs.text(name))
            self._standard[name] = self.open(name, Stream(content, _STANDARD_STREAMS[name]))
        return self._standard[name]

    def define(self, variable: Variable, pointer: Pointer) -> bool:
        """Gives its value to an undefined object, if it is the library's."""
        if variable.name == "errno":
            self.errno = pointer
            return True
        if variable.name in _STANDARD_STREAMS and isinstance(variable.type, PointerType):
            self.machine.memory.storer(variable.type)(pointer, self.standard_stream(variable.name))
            return True
        return False

    def command_line(self) -> list[Value]:
        """`argc`, `argv` and an empty environment."""
        inputs = self.machine.inputs
        named = [n for n in range(_MAX_ARGUMENTS) if f"argv[{n}]" in inputs.given]
        count = inputs.choice("argc", _MAX_ARGUMENTS + 1, usual=max(named, default=0) + 1)
        words = [new_string(f"argv[{n}]", inputs.text(f"argv[{n}]")) for n in range(count)]
        return [count, self._vector("argv", words), self._vector("envp", [])]

    def _vector(self, name: str, pointers: list[Pointer]) -> Pointer:
        type = self.machine.target.void_pointer
        vector = (new_region(name, (len(pointers) + 1) * type.size, zeroed=True), 0)
        for index, pointer in enumerate(pointers):
            self.machine.memory.storer(type)(advance(vector, index * type.size), pointer)
        return vector


def new_string(name: str, text: bytes, writable: bool = True) -> Pointer:
    pointer = (new_region(name, len(text) + 1, zeroed=True), 0)
    write_bytes(pointer, text)
    pointer[0].writable = writable
    return pointer
