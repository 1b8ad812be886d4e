"""What a whole C program does with its functions and its static integers."""

from __future__ import annotations

from collections.abc import Iterable
from typing import final

from chukji.ir import expressions as ir
from chukji.ir import instructions as code
from chukji.ir.program import Function, Program
from chukji.ir.types import IntType, Type


def direct_callee(program: Program, call: code.Call) -> Function | None:
    if call.check is None and isinstance(call.callee, ir.FunctionAddress):
        return program.functions[call.callee.function]
    return None


def whole_static(address: ir.Expression, type: Type, bit: int) -> ir.Variable | None:
    """The static integer, if an access is to all of one, in its own type."""
    if not isinstance(address, ir.Address) or not address.variable.is_static or bit:
        return None
    own = address.variable.type
    same = (
        isinstance(own, IntType)
        and isinstance(type, IntType)
        and (own.low, own.high) == (type.low, type.high)
    )
    return address.variable if same else None


def revealed_by(terminator: code.Terminator) -> list[ir.Expression]:
    """What is returned, and what is tested: an unknown address may be found equal to a known one."""
    if isinstance(terminator, code.Return | code.Switch):
        return [] if terminator.value is None else [terminator.value]
    return [terminator.condition] if isinstance(terminator, code.Branch) else []


def uses_setjmp(function: Function) -> bool:
    return any(isinstance(block.terminator, code.Resume) for block in function.blocks)


def size_of(function: Function) -> int:
    return sum(len(block.instructions) + 1 for block in function.blocks)


@final
class Survey:
    def __init__(self, program: Program) -> None:
        self._program = program
        self._callees: dict[Function, list[Function]] = {}
        self._stores: dict[Function, set[ir.Variable]] = {}
        self._exposed: set[ir.Variable] = set()
        self._pointed_to = [*program.constructors, *program.destructors]
        for function in program.functions.values():
            self._scan(function)
        for static in program.statics:
            for _, value in static.initializer or ():
                self._visit(value)
        #: The functions that may run other than by a chain of direct calls from an entry.
        self.escaped = self.called_from(program.functions[key] for key in self._pointed_to)
        self.recursive = [f for f, callees in self._callees.items() if f in self.called_from(callees)]
        unseen = self.escaped | self.called_from(self.recursive)
        hidden = self._exposed.union(*[self._stores[function] for function in unseen])
        self.written: set[ir.Variable] = set().union(*self._stores.values())
        #: The static integers that change only by stores which inlining shows, with their first values.
        self.statics: dict[ir.Variable, ir.Expression] = {}
        for static in program.statics:
            if isinstance(static.type, IntType) and static.initializer is not None and static not in hidden:
                bit, first = (static.initializer or [(0, ir.Constant(0, static.type))])[-1]
                if not bit and isinstance(first.type, IntType) and first.type.bits == static.type.bits:
                    self.statics[static] = ir.Cast(first, static.type)

    def called_from(self, roots: Iterable[Function]) -> set[Function]:
        """These functions, and all that they call directly or not."""
        waiting = list(roots)
        found = set(waiting)
        while waiting:
            for callee in self._callees[waiting.pop()]:
                if callee not in found:
                    found.add(callee)
                    waiting.append(callee)
        return found

    def _scan(self, function: Function) -> None:
        self._callees[function], self._stores[function] = [], set()
        for block in function.blocks:
            for instruction in block.instructions:
                for expression in self._kept_values(function, instruction):
                    self._visit(expression)
            for expression in revealed_by(block.terminator):
                self._visit(expression)

    def _kept_values(self, function: Function, instruction: code.Instruction) -> list[ir.Expression]:
        """The expressions whose values outlive the instruction, or are learnt by it."""
        if isinstance(instruction, code.Store):
            static = whole_static(instruction.address, instruction.value.type, instruction.bit)
            if static is None:
                return [instruction.address, instruction.value]
            self._stores[function].add(static)
            return [instruction.value]
        if isinstance(instruction, code.Call):
            callee = direct_callee(self._program, instruction)
            if callee is None:
                return [instruction.callee, *instruction.arguments]
            self._callees[function].append(callee)
            return instruction.arguments
        if isinstance(instruction, code.Assume | code.CheckTrue):
            return [instruction.condition]
        if isinstance(instruction, code.SetJump):
            return [instruction.buffer]
        return [instruction.value] if isinstance(instruction, code.Assign) else []

    def _visit(self, expression: ir.Expression) -> None:
        if isinstance(expression, ir.Address):
            self._exposed.add(expression.variable)
        elif isinstance(expression, ir.FunctionAddress):
            self._pointed_to.append(expression.function)
        elif not (isinstance(expression, ir.Load) and isinstance(expression.address, ir.Address)):
            for operand in ir.operands(expression):
                self._visit(operand)
