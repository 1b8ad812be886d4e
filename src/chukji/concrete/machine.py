"""The state of a run: objects, calls in progress, inputs and faults."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final, NoReturn

from chukji.concrete import floats
from chukji.concrete.inputs import Inputs
from chukji.concrete.memory import NULL_PAGE, Memory
from chukji.concrete.outcome import Fault, Stop
from chukji.concrete.values import NO_REGION, NULL, Aggregate, Pointer, Region, Value, advance, read_aggregate
from chukji.ir import checks
from chukji.ir.checks import Check
from chukji.ir.expressions import Variable
from chukji.ir.instructions import Call
from chukji.ir.program import Function, Program
from chukji.ir.results import CallSite
from chukji.ir.types import ArrayType, FloatType, IntType, PointerType, RecordType, Type

MAX_OBJECT_SIZE: Final = 1 << 27
#: How many pointers deep, and how many elements wide, an object that is an input may be.
_INPUT_DEPTH: Final = 3
_INPUT_LENGTH: Final = 64


def zero(type: Type) -> Value:
    if isinstance(type, IntType):
        return 0
    if isinstance(type, FloatType):
        return floats.rounded(0, type.precision)
    if isinstance(type, PointerType):
        return NULL
    return Aggregate(bytes(type.size), b"\xff" * type.size, {})


class Frame(dict[Variable, Value]):
    """One activation: the value of each initialized register, and the address of each local in memory."""

    __slots__ = ("call", "function", "objects")

    def __init__(self, function: Function, call: Call | None) -> None:
        self.function = function
        self.call = call
        #: The locals in memory that were ever declared.
        self.objects: list[Variable] = []

    def __missing__(self, variable: Variable) -> Value:
        if variable.in_memory:
            raise LookupError(f"{variable.location}: {variable.name} is used before it is declared")
        return zero(variable.type)

    def declare(self, variable: Variable, size: int) -> Pointer:
        if variable not in self:
            self.objects.append(variable)
        pointer = self[variable] = (new_region(variable.name, size, variable=variable), 0)
        pointer[0].writable = not variable.is_constant
        return pointer


def new_region(name: str, size: int, zeroed: bool = False, variable: Variable | None = None) -> Region:
    if size > MAX_OBJECT_SIZE:
        raise Stop("limit", f"{name or 'an object'} has {size} bytes, and the limit is {MAX_OBJECT_SIZE}")
    return Region(name, size, zeroed, variable)


class LongJump(Exception):
    def __init__(self, frame: Frame, target: Variable, landing: int, value: int) -> None:
        self.frame = frame
        self.target = target
        self.landing = landing
        self.value = value


class Machine:
    def __init__(self, program: Program, registers: Sequence[tuple[int, int]]) -> None:
        self.program = program
        self.target = program.target
        self.memory = Memory(program.target, registers)
        #: The regions outlive a run, so that compiled code can hold them. Each run fills them anew.
        self.statics = {variable: Region(variable.name, 0, variable=variable) for variable in program.statics}
        self.code = {key: Region(function.name, 0) for key, function in program.functions.items()}
        for key, region in self.code.items():
            region.function = key
        #: The names of volatile objects that are never defined. All their values go to their reads.
        self.read_anew: set[str] = set()
        self.reset(Inputs(), 0, False)

    def reset(self, inputs: Inputs, steps: int, past_uninitialized: bool) -> None:
        self.inputs = inputs
        self.steps_left = steps
        self.past_uninitialized = past_uninitialized
        self.stack: list[Frame] = []
        self.faults: list[Fault] = []
        #: Where each `setjmp` lands. Its buffer points to the key.
        self.landings: dict[Region, tuple[Frame, Variable, int]] = {}
        self.memory.reset()

    def spend(self, steps: int) -> None:
        self.steps_left -= steps
        if self.steps_left < 0:
            raise Stop("limit", "the step limit was reached")

    def fail(self, check: Check, message: str) -> NoReturn:
        self._record(check, message)
        raise Stop("fault")

    def read_uninitialized(self, check: Check, type: Type) -> Value:
        """The value that the run goes on with, if it does."""
        name = check.subject or "the value"
        message = f"{name} is uninitialized"
        if not self.past_uninitialized and name not in self.inputs.given:
            self.fail(check, message)
        if all((f.check.location, f.check.subject) != (check.location, check.subject) for f in self.faults):
            self._record(check, message)
        return NULL if isinstance(type, PointerType) else self.input(name, type)

    def _record(self, check: Check, message: str) -> None:
        trace = [
            CallSite(caller.function.name, *callee.call.location[:3])
            for caller, callee in zip(self.stack, self.stack[1:], strict=False)
            if callee.call is not None
        ]
        self.faults.append(Fault(check, message, tuple(reversed(trace))))

    def value_of(self, frame: Frame, variable: Variable) -> Value | None:
        """That of a scalar variable, or `None` while it has none."""
        if not variable.in_memory:
            return frame.get(variable)
        pointer = (self.statics[variable], 0) if variable.is_static else frame.get(variable)
        if pointer is None or not pointer[0].alive or not self.memory.is_initialized(variable.type)(pointer):
            return None
        return self.memory.loader(variable.type)(pointer)

    def input(self, name: str, type: Type, depth: int = 0) -> Value:
        """For a pointer, the input is how many elements it points to, and those are inputs too."""
        if isinstance(type, IntType):
            return self.inputs.integer(name, type)
        if isinstance(type, FloatType):
            return self.inputs.real(name, type)
        if not isinstance(type, PointerType):
            copy = (new_region(name, type.size, zeroed=True), 0)
            self.fill(copy, name, type, depth)
            return read_aggregate(copy, type.size)
        element = type.target if type.target.size else self.target.char
        length = (
            self.inputs.choice(name, _INPUT_LENGTH + 1, usual=int(depth == 0)) if depth < _INPUT_DEPTH else 0
        )
        if not length or not isinstance(element, IntType | FloatType | PointerType | RecordType | ArrayType):
            return NULL
        pointer = (new_region(f"*{name}", length * element.size, zeroed=True), 0)
        self.fill(pointer, name, ArrayType(element, length), depth + 1)
        return pointer

    def fill(self, pointer: Pointer, name: str, type: Type, depth: int = 0, bit: int = 0) -> None:
        """Writes an input to each scalar in the object, named as C would name it."""
        if isinstance(type, ArrayType):
            self.spend(type.length or 0)
            for index in range(type.length or 0):
                at = advance(pointer, bit // 8 + index * type.element.size)
                self.fill(at, f"{name}[{index}]", type.element, depth)
        elif isinstance(type, RecordType):
            fields = (
                sorted(type.fields, key=lambda field: -field.type.size)[:1] if type.is_union else type.fields
            )
            for field in fields:
                path = f"{name}.{field.name}" if field.name else name
                self.fill(pointer, path, field.type, depth, bit + field.bit)
        elif isinstance(type, PointerType) or (
            isinstance(type, IntType | FloatType) and name not in self.read_anew
        ):
            self.memory.storer(type, bit)(pointer, self.input(name, type, depth))


def access_faults(pointer: Pointer, size: int, writing: bool) -> dict[str, str]:
    """Each kind of check that the access fails, in the order they are made, with the reason."""
    region, offset = pointer
    faults = {}
    if region is NO_REGION:
        if abs(offset) < NULL_PAGE:
            faults[checks.NULL_DEREFERENCE] = "the pointer is null"
        if offset or size:
            faults[checks.OUT_OF_BOUNDS] = f"no object lies at address {offset:#x}"
    elif not region.alive:
        faults[checks.DANGLING_POINTER] = (
            f"{describe(region)} {'was freed' if region.on_heap else 'is out of scope'}"
        )
        if size:
            faults[checks.OUT_OF_BOUNDS] = faults[checks.DANGLING_POINTER]
    elif offset < 0 or offset + size > len(region.data):
        faults[checks.OUT_OF_BOUNDS] = (
            f"{size} bytes at offset {offset}, but {describe(region)} has {len(region.data)}"
        )
    elif writing and not region.writable:
        faults[checks.INVALID_WRITE] = f"{describe(region)} is constant"
    return faults


def describe(region: Region) -> str:
    return region.name or "the object"
