"""What a piece of code may read and write, roughly: enough to tell when the order of two cannot matter."""

from __future__ import annotations

from typing import Final, final

from chukji.frontends.c.symbols import Linker
from chukji.ir.expressions import (
    Address,
    Cast,
    Constant,
    Expression,
    FunctionAddress,
    Load,
    Offset,
    Read,
    Variable,
    operands,
)
from chukji.ir.instructions import (
    Assign,
    Assume,
    Branch,
    Call,
    CheckAccess,
    CheckFinite,
    CheckInitialized,
    CheckOverflow,
    CheckRange,
    CheckSameObject,
    CheckTrue,
    Instruction,
    Return,
    Store,
    Switch,
    checks_of,
)
from chukji.ir.program import Block, Function
from chukji.ir.types import VOID, ArrayType, FunctionType, PointerType, RecordType, Type

# Memory is a set of bits: these three, and one for each variable, shared if there are very many.
_POINTED_TO: Final = 1
#: Goes with the bit of a variable that a pointer may lead to.
_ESCAPED: Final = 2
_ERRNO: Final = 4
_VARIABLE_BITS: Final = 4093
#: Stands for the callee of a call through a pointer.
_ANY_FUNCTION: Final = ""


@final
class Effects:
    def __init__(self) -> None:
        self.reads = 0
        self.writes = 0
        self.may_fail = False
        #: By `exit`, `longjmp` and their like.
        self.may_leave = False

    @staticmethod
    def of_all(steps: list[Effects]) -> Effects:
        total = Effects()
        for step in steps:
            total.include(step)
        return total

    def include(self, other: Effects) -> bool:
        """Whether anything was new."""
        before = (self.reads, self.writes, self.may_fail, self.may_leave)
        self.reads |= other.reads
        self.writes |= other.writes
        self.may_fail = self.may_fail or other.may_fail
        self.may_leave = self.may_leave or other.may_leave
        return before != (self.reads, self.writes, self.may_fail, self.may_leave)

    def acts(self) -> bool:
        return self.writes != 0 or self.may_leave

    def shares_memory(self, other: Effects) -> bool:
        """Whether this writes what the other uses."""
        used = other.reads | (other.writes & ~_ERRNO)
        return bool(
            self.writes & used & ~_ESCAPED
            or (self.writes & _POINTED_TO and used & _ESCAPED)
            or (self.writes & _ESCAPED and used & _POINTED_TO)
        )

    def disturbs(self, other: Effects) -> bool:
        return self.shares_memory(other) or (self.may_leave and (other.may_fail or other.acts()))


@final
class Summaries:
    def __init__(self, linker: Linker) -> None:
        self._functions = linker.program.functions
        self._linker = linker
        self._bits: dict[Variable, int] = {}
        self._done: dict[str, Effects] = {}

    def steps(self, blocks: list[Block]) -> list[Effects]:
        """The effects of each access and call in an operand."""
        steps: list[Effects] = []
        for step, callees in self._scan(blocks, True):
            for callee in callees:
                step.include(self._summary(callee))
            steps.append(step)
        return steps

    def _summary(self, key: str) -> Effects:
        if key not in self._done:
            found: list[tuple[Effects, list[str]]] = []
            self._visit(key, found)
            while sum(own.include(self._done[callee]) for own, callees in found for callee in callees):
                pass
        return self._done[key]

    def _visit(self, key: str, found: list[tuple[Effects, list[str]]]) -> None:
        own = self._done[key] = Effects()
        callees: list[str] = []
        if key == _ANY_FUNCTION:
            callees = sorted(self._linker.escaped_functions)
        elif key in self._linker.with_body:
            for step, called in self._scan(self._functions[key].blocks, False):
                own.include(step)
                callees += called
        else:
            own.reads = own.writes = _POINTED_TO | _ERRNO
            own.may_fail = True
            own.may_leave = self._functions[key].never_returns
        callees = list(dict.fromkeys(callees))
        for callee in callees:
            if callee not in self._done:
                self._visit(callee, found)
        found.append((own, callees))

    def _scan(self, blocks: list[Block], with_locals: bool) -> list[tuple[Effects, list[str]]]:
        steps: list[tuple[Effects, list[str]]] = []
        rest = Effects()
        reads: list[int] = []
        for block in blocks:
            for instruction in block.instructions:
                if isinstance(instruction, Assign):
                    self._read(instruction.value, with_locals, reads)
                    self._write(self._variable(instruction.target, with_locals), steps)
                elif isinstance(instruction, Store):
                    self._read(instruction.address, with_locals, reads)
                    self._read(instruction.value, with_locals, reads)
                    self._write(self._memory(instruction.address, with_locals), steps)
                elif isinstance(instruction, Call):
                    for value in [instruction.callee, *instruction.arguments]:
                        self._read(value, with_locals, reads)
                    steps.append(self._call(instruction, with_locals))
                    if instruction.target is not None:
                        self._write(self._variable(instruction.target, with_locals), steps)
                else:
                    self._other(instruction, rest, with_locals)
            terminator = block.terminator
            if isinstance(terminator, Branch):
                self._read(terminator.condition, with_locals, reads)
            elif isinstance(terminator, Switch | Return) and terminator.value is not None:
                self._read(terminator.value, with_locals, reads)
        for memory in reads:
            step = Effects()
            step.reads = memory
            steps.append((step, []))
            rest.reads &= ~memory
        return [*steps, (rest, [])]

    def _other(self, instruction: Instruction, rest: Effects, with_locals: bool) -> None:
        reads: list[int] = []
        for value in _tested(instruction):
            self._read(value, with_locals, reads)
        for memory in reads:
            rest.reads |= memory
        rest.may_leave = rest.may_leave or isinstance(instruction, Assume)
        rest.may_fail = rest.may_fail or bool(checks_of(instruction))

    def _write(self, memory: int, steps: list[tuple[Effects, list[str]]]) -> None:
        if memory:
            step = Effects()
            step.writes = memory
            steps.append((step, []))

    def _call(self, call: Call, with_locals: bool) -> tuple[Effects, list[str]]:
        step = Effects()
        callee = call.callee
        step.may_fail = call.check is not None
        if not isinstance(callee, FunctionAddress):
            return step, [_ANY_FUNCTION]
        if callee.function in self._linker.with_body:
            return step, [callee.function]
        function = self._functions[callee.function]
        if function.name == "__errno_location":
            step.reads = _ERRNO
            return step, []
        step.writes = _ERRNO
        step.may_fail = True
        step.may_leave = function.never_returns
        callees: list[str] = []
        for index, argument in enumerate(call.arguments):
            if _holds_pointer(argument.type):
                root = _root(argument)
                is_flat = isinstance(root, Address) and not _holds_pointer(root.variable.type)
                memory = self._memory(argument, with_locals) if is_flat else _POINTED_TO
                step.reads |= memory
                step.writes |= 0 if _only_reads(function, index) else memory
                type = argument.type
                if isinstance(type, PointerType) and isinstance(type.target, FunctionType):
                    callees = [_ANY_FUNCTION]
        return step, callees

    def _read(self, value: Expression, with_locals: bool, reads: list[int]) -> None:
        if isinstance(value, Constant):
            return
        memory = 0
        if isinstance(value, Read):
            memory = self._variable(value.variable, with_locals)
        elif isinstance(value, Load):
            memory = self._memory(value.address, with_locals)
        if memory:
            reads.append(memory)
        for operand in operands(value):
            self._read(operand, with_locals, reads)

    def _memory(self, address: Expression, with_locals: bool) -> int:
        root = _root(address)
        return self._variable(root.variable, with_locals) if isinstance(root, Address) else _POINTED_TO

    def _variable(self, variable: Variable, with_locals: bool) -> int:
        if (
            variable.is_constant
            or not (variable.is_static or with_locals)
            or not (variable.name or variable.in_memory)
        ):
            return 0
        bits = self._bits.get(variable)
        if bits is None:
            bits = 8 << len(self._bits) % _VARIABLE_BITS
            bits = self._bits[variable] = bits | (_ESCAPED if variable in self._linker.escaped else 0)
        return bits


def _tested(instruction: Instruction) -> list[Expression]:
    if isinstance(instruction, CheckTrue | Assume):
        return [instruction.condition]
    if isinstance(instruction, CheckRange | CheckInitialized | CheckFinite):
        return [instruction.value]
    if isinstance(instruction, CheckOverflow):
        return [instruction.operation]
    if isinstance(instruction, CheckSameObject):
        return [instruction.left, instruction.right]
    # Whether the object is still there is a fact about its memory.
    return [Load(instruction.address, VOID)] if isinstance(instruction, CheckAccess) else []


def _root(address: Expression) -> Expression:
    while isinstance(address, Offset | Cast):
        address = address.pointer if isinstance(address, Offset) else address.operand
    return address


def _holds_pointer(type: Type) -> bool:
    if isinstance(type, RecordType):
        return any(_holds_pointer(field.type) for field in type.fields)
    return _holds_pointer(type.element) if isinstance(type, ArrayType) else isinstance(type, PointerType)


def _only_reads(function: Function, index: int) -> bool:
    parameters = function.type.parameters or []
    if index >= len(parameters):
        return False
    parameter = parameters[index]
    return isinstance(parameter, PointerType) and parameter.to_const and not _holds_pointer(parameter.target)
