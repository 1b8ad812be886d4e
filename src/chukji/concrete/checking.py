"""Checks as closures that stop the run where they fail."""

from __future__ import annotations

from collections.abc import Callable

from chukji.concrete import floats
from chukji.concrete.expressions import Evaluator
from chukji.concrete.machine import Frame, Machine, access_faults
from chukji.concrete.values import Pointer
from chukji.ir import checks
from chukji.ir.checks import Check
from chukji.ir.expressions import Read
from chukji.ir.instructions import (
    CheckAccess,
    CheckFinite,
    CheckInitialized,
    CheckOverflow,
    CheckRange,
    CheckSameObject,
    CheckTrue,
    Instruction,
    checks_of,
)
from chukji.ir.types import FloatType, IntType

Execute = Callable[[Frame], None]


class Checker:
    """`on_pass` hears of each check that passes."""

    def __init__(
        self, machine: Machine, evaluator: Evaluator, on_pass: Callable[[Check], None] | None
    ) -> None:
        self._machine = machine
        self._evaluator = evaluator
        self._on_pass = on_pass

    def compile(self, instruction: Instruction) -> Execute:
        if isinstance(instruction, CheckInitialized):
            return self._initialized(instruction)
        execute, on_pass, made = self._fatal(instruction), self._on_pass, checks_of(instruction)
        if on_pass is None:
            return execute

        def observed(frame: Frame) -> None:
            execute(frame)
            for check in made:
                on_pass(check)

        return observed

    def _fatal(self, instruction: Instruction) -> Execute:
        value = self._evaluator.value
        if isinstance(instruction, CheckAccess):
            return self._access(instruction)
        if isinstance(instruction, CheckOverflow):
            type = instruction.operation.type
            assert isinstance(type, IntType)
            return self._range(
                self._evaluator.exact(instruction.operation), type.low, type.high, instruction.check
            )
        if isinstance(instruction, CheckRange):
            number = value(instruction.value)
            if isinstance(instruction.value.type, FloatType):
                real = number

                def number(frame: Frame) -> float:
                    exact: float = real(frame)
                    return int(exact) if floats.is_finite(exact) else exact

            return self._range(number, instruction.low, instruction.high, instruction.check)
        if isinstance(instruction, CheckTrue):
            complaint = "does not hold" if instruction.check.kind == checks.ASSERTION else "is 0"
            return self._require(self._evaluator.truth(instruction.condition), instruction.check, complaint)
        if isinstance(instruction, CheckFinite):
            result = value(instruction.value)
            return self._require(
                lambda frame: floats.is_finite(result(frame)), instruction.check, "is not finite"
            )
        assert isinstance(instruction, CheckSameObject), instruction
        left, right = value(instruction.left), value(instruction.right)
        return self._require(
            lambda frame: left(frame)[0] is right(frame)[0],
            instruction.check,
            "has pointers into two objects",
        )

    def _require(self, holds: Callable[[Frame], object], check: Check, complaint: str) -> Execute:
        def require(frame: Frame) -> None:
            if not holds(frame):
                self._machine.fail(check, f"{check.subject or 'the expression'} {complaint}")

        return require

    def _range(self, value: Callable[[Frame], float], low: int, high: int, check: Check) -> Execute:
        def in_range(frame: Frame) -> None:
            if not low <= value(frame) <= high:
                number = value(frame)
                shown = number if abs(number) < 1 << 300 else floats.rounded(number, 53)
                self._machine.fail(
                    check, f"{check.subject or 'the value'} is {shown}, outside [{low}, {high}]"
                )

        return in_range

    def _initialized(self, instruction: CheckInitialized) -> Execute:
        machine, on_pass, check, value = self._machine, self._on_pass, instruction.check, instruction.value
        if isinstance(value, Read):
            variable = value.variable

            def in_register(frame: Frame) -> None:
                if variable not in frame:
                    frame[variable] = machine.read_uninitialized(check, value.type)
                elif on_pass:
                    on_pass(check)

            return in_register
        address = self._evaluator.value(value.address)
        is_initialized, bit = machine.memory.is_initialized(value.type, value.bit), value.bit

        def in_memory(frame: Frame) -> None:
            pointer = address(frame)
            if not is_initialized(pointer):
                machine.memory.storer(value.type, bit)(pointer, machine.read_uninitialized(check, value.type))
            elif on_pass:
                on_pass(check)

        return in_memory

    def _access(self, instruction: CheckAccess) -> Execute:
        address, size = self._evaluator.value(instruction.address), instruction.size
        plain = size > 0 and instruction.aligned is None

        def access(frame: Frame) -> None:
            region, offset = pointer = address(frame)
            # Null and ended objects have no bytes, so one comparison settles the usual case.
            if not (plain and 0 <= offset <= len(region.data) - size and region.writable):
                self._access_in_turn(instruction, pointer)

        return access

    def _access_in_turn(self, instruction: CheckAccess, pointer: Pointer) -> None:
        faults = access_faults(pointer, instruction.size, instruction.writable is not None)
        if instruction.aligned and self._machine.memory.address_of(pointer) % instruction.align:
            faults[checks.MISALIGNED] = f"the address is not a multiple of {instruction.align}"
        in_turn = (
            (instruction.null, checks.NULL_DEREFERENCE),
            (instruction.dangling, checks.DANGLING_POINTER),
            (instruction.bounds, checks.OUT_OF_BOUNDS),
            (instruction.writable, checks.INVALID_WRITE),
            (instruction.aligned, checks.MISALIGNED),
        )
        for check, kind in in_turn:
            if check is not None and kind in faults:
                self._machine.fail(check, faults[kind])
            if check is not None and self._on_pass:
                self._on_pass(check)
        if faults and instruction.size:
            raise LookupError(f"an access that needed no check failed: {'; '.join(faults.values())}")
