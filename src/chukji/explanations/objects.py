"""What the text of a C program tells about its objects: who can write them, and what they start as."""

from __future__ import annotations

from typing import final

from chukji.analysis.numeric.survey import revealed_by
from chukji.ir import expressions as ir
from chukji.ir import instructions as code
from chukji.ir.program import Function, Program
from chukji.ir.types import IntType, PointerType, Type, bit_size


@final
class Objects:
    def __init__(self, program: Program) -> None:
        self._big_endian = program.target.big_endian
        #: Those whose address becomes a value, and those that are stored to by name.
        self.exposed: set[ir.Variable] = set()
        self.stored: dict[Function, set[ir.Variable]] = {}
        for function in program.functions.values():
            self.stored[function] = set()
            for block in function.blocks:
                for instruction in block.instructions:
                    self._scan(instruction, function)
                for expression in revealed_by(block.terminator):
                    self._keep(expression)
        for static in program.statics:
            if static.name == "errno":
                self.exposed.add(static)
            for _, value in static.initializer or ():
                self._keep(value)
        self._changing = self.exposed.union(*self.stored.values())

    def never_changes(self, variable: ir.Variable) -> bool:
        is_defined_constant = variable.is_constant and variable.initializer is not None
        return variable.is_static and (is_defined_constant or variable not in self._changing)

    def first_value(self, variable: ir.Variable, bit: int, type: Type) -> ir.Expression | None:
        """That of an integer or a pointer in a defined static object, where it is plain to see."""
        end = bit + bit_size(type)
        for start, value in reversed(variable.initializer or ()):
            if start >= end or start + bit_size(value.type) <= bit:
                continue
            is_whole = (start, start + bit_size(value.type)) == (bit, end)
            if isinstance(type, PointerType):
                return value if is_whole and isinstance(value.type, PointerType) else None
            assert isinstance(type, IntType)
            if is_whole and isinstance(value, ir.Constant) and isinstance(value.type, IntType):
                return ir.Constant(type.wrap(value.value), type)
            is_inside = start <= bit and end <= start + bit_size(value.type)
            if isinstance(value, ir.Bytes) and is_inside and not (bit % 8 or end % 8 or start % 8):
                data = value.data[(bit - start) // 8 : (end - start) // 8].ljust(type.size, b"\0")
                return ir.Constant(
                    type.wrap(int.from_bytes(data, "big" if self._big_endian else "little")), type
                )
            return None
        return ir.Constant(0, type)

    def _scan(self, instruction: code.Instruction, function: Function) -> None:
        if isinstance(instruction, code.Store):
            address = instruction.address
            while isinstance(address, ir.Offset):
                self._keep(address.index)
                address = address.pointer
            if isinstance(address, ir.Address):
                self.stored[function].add(address.variable)
            else:
                self._keep(address)
            self._keep(instruction.value)
        elif isinstance(instruction, code.Assign):
            self._keep(instruction.value)
        elif isinstance(instruction, code.Assume | code.CheckTrue):
            self._keep(instruction.condition)
        elif isinstance(instruction, code.Call):
            for argument in instruction.arguments:
                self._keep(argument)

    def _keep(self, expression: ir.Expression) -> None:
        if isinstance(expression, ir.Address):
            self.exposed.add(expression.variable)
        elif not isinstance(expression, ir.Load):
            for operand in ir.operands(expression):
                self._keep(operand)
