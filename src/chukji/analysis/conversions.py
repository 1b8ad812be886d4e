"""What a library takes its pointers for: the types that it converts them to.

It is a guess from the text alone, by which the callers' objects get their types.
"""

from __future__ import annotations

from typing import final

from chukji.analysis import layouts
from chukji.ir.expressions import Constant, Expression, FunctionAddress, Load, Offset, Read, Variable
from chukji.ir.instructions import Assign, Call, Instruction, Return, Store
from chukji.ir.program import Function, Program
from chukji.ir.types import Field, PointerType, RecordType, Type, VoidType

#: Where a pointer is kept: a register, a function's result, or a member, by its record's name and its own.
Slot = Variable | Function | tuple[str, str]


def slot_of(record: RecordType, field: Field) -> Slot:
    """Each file has its own copy of a record."""
    return record.name or ",".join(each.name for each in record.fields), field.name


def is_untyped(type: Type) -> bool:
    return isinstance(type, PointerType) and isinstance(type.target, VoidType)


@final
class Conversions:
    def __init__(self, program: Program) -> None:
        self._program = program
        #: For each `void *`: where it is copied to, and what it is converted to point to.
        self._copies: dict[Slot, list[Slot]] = {}
        self._views: dict[Slot, list[Type]] = {}
        #: By a record's name: the larger ones that are converted to it or from it.
        self._disguised: dict[str, dict[str, RecordType]] = {}
        self.contexts: dict[Function, list[tuple[int, Type]]] = {}
        for function in program.functions.values():
            self._survey(function)
            self.contexts[function] = _contexts_of(function)

    def records_behind(self, slot: Slot) -> list[RecordType]:
        """What a `void *` is taken to point to, unless it is also taken for anything but a record."""
        slots = [slot]
        for each in slots:
            slots += [copy for copy in dict.fromkeys(self._copies.get(each, [])) if copy not in slots]
        views = [view for each in slots for view in self._views.get(each, [])]
        records = [view for view in views if isinstance(view, RecordType) and view.size]
        if len(records) < len(views):
            return []
        distinct = {each.name: each for each in records}.values()
        return [each for each in distinct if not any(layouts.starts_with(other, each) for other in distinct)]

    def extending(self, type: Type) -> list[RecordType]:
        """The larger records that a pointer to this type may really point to."""
        return list(self._disguised.get(type.name, {}).values()) if isinstance(type, RecordType) else []

    def _survey(self, function: Function) -> None:
        for block in function.blocks:
            for instruction in block.instructions:
                if isinstance(instruction, Assign):
                    self._moves(instruction.value, instruction.target, instruction.target.type)
                elif isinstance(instruction, Store):
                    if member := _member(instruction.address, instruction.bit):
                        self._moves(instruction.value, slot_of(*member), member[1].type)
                elif isinstance(instruction, Call) and isinstance(instruction.callee, FunctionAddress):
                    self._call(instruction, self._program.functions[instruction.callee.function])
            end = block.terminator
            if isinstance(end, Return) and end.value is not None:
                self._moves(end.value, function, function.type.result)

    def _call(self, call: Call, callee: Function) -> None:
        for argument, parameter in zip(call.arguments, callee.parameters, strict=False):
            self._moves(argument, parameter, parameter.type)
        if call.target is not None and is_untyped(callee.type.result):
            self._leads(callee, call.target, call.target.type)

    def _moves(self, value: Expression, destination: Slot, type: Type) -> None:
        if is_untyped(value.type):
            if isinstance(value, Read):
                self._leads(value.variable, destination, type)
            elif isinstance(value, Load) and (member := _member(value.address, value.bit)):
                self._leads(slot_of(*member), destination, type)
        elif isinstance(value.type, PointerType) and isinstance(type, PointerType):
            actual, view = value.type.target, type.target
            if isinstance(actual, RecordType) and isinstance(view, RecordType) and actual.size and view.size:
                if actual.size < view.size:
                    self._disguised.setdefault(actual.name, {})[view.name] = view
                # The address of a first member has no other form.
                elif view.size < actual.size and not layouts.starts_with(actual, view):
                    self._disguised.setdefault(view.name, {})[actual.name] = actual

    def _leads(self, source: Slot, destination: Slot, type: Type) -> None:
        if is_untyped(type):
            self._copies.setdefault(source, []).append(destination)
        elif isinstance(type, PointerType):
            self._views.setdefault(source, []).append(type.target)


def _member(address: Expression, bit: int) -> tuple[RecordType, Field] | None:
    while isinstance(address, Offset) and isinstance(address.index, Constant):
        bit += 8 * address.index.value * address.scale
        address = address.pointer
    return layouts.member_at(address.type.target, bit) if isinstance(address.type, PointerType) else None


def to_records(instruction: Instruction) -> list[tuple[Expression, RecordType]]:
    """Each `void *` that the instruction converts to a pointer to a record."""
    moved: list[tuple[Expression, Type]] = []
    if isinstance(instruction, Assign):
        moved = [(instruction.value, instruction.target.type)]
    elif isinstance(instruction, Store) and (member := _member(instruction.address, instruction.bit)):
        moved = [(instruction.value, member[1].type)]
    elif isinstance(instruction, Call):
        moved = list(zip(instruction.arguments, instruction.type.parameters or [], strict=False))
    return [
        (value, type.target)
        for value, type in moved
        if is_untyped(value.type) and isinstance(type, PointerType) and isinstance(type.target, RecordType)
    ]


def result_to_record(call: Call) -> list[tuple[Expression, RecordType]]:
    """The same for the `void *` that it returns."""
    target = call.target
    if target is not None and is_untyped(call.type.result) and isinstance(target.type, PointerType):
        return [(Read(target), target.type.target)] if isinstance(target.type.target, RecordType) else []
    return []


def _contexts_of(function: Function) -> list[tuple[int, Type]]:
    """The `void *` parameters that a function converts as soon as it starts, and what they then point to."""
    waiting = {each: position for position, each in enumerate(function.parameters) if is_untyped(each.type)}
    found = []
    for instruction in function.blocks[0].instructions if function.blocks else []:
        if isinstance(instruction, Assign):
            value, type = instruction.value, instruction.target.type
            if isinstance(value, Read) and value.variable in waiting and isinstance(type, PointerType):
                found.append((waiting.pop(value.variable), type.target))
            waiting.pop(instruction.target, None)
    return [(position, type) for position, type in found if type.size > 1]
