"""Functions with neither a body nor a model: all that they do is an input."""

from __future__ import annotations

from typing import Final

from chukji.concrete.library.invocation import Invocation, model
from chukji.concrete.outcome import Stop
from chukji.concrete.values import Pointer, Value
from chukji.ir.program import Function
from chukji.ir.types import VOID, ArrayType, IntType, PointerType

_MOST_WRITTEN: Final = 64


@model("pz", "__chukji_make_unknown")
def make_unknown(call: Invocation, start: Pointer, size: int) -> None:
    """Each byte is an input, named after the argument."""
    call.access(start, size, writing=True)
    name = call.call.subjects[0] if call.call.subjects else call.name
    call.machine.fill(start, name, ArrayType(IntType(8, False, 1, 1), size))


def stand_in(function: Function, call: Invocation) -> Value | None:
    """Input `f` is its result. Input `f:2` counts its writes to, or calls of, its second argument.
    Input `f:result` is the number of a pointer argument to return instead."""
    call.runtime.stand_ins[function.name] = None
    declared = function.type.parameters or []
    for index, (argument, passed) in enumerate(zip(call.arguments, call.types, strict=True)):
        type = declared[index] if index < len(declared) else passed
        if isinstance(passed, PointerType) and isinstance(type, PointerType):
            _use(call, f"{function.name}:{index + 1}", argument, type)
    if function.never_returns:
        raise Stop("aborted", f"{function.name} does not return")
    if isinstance(call.result, PointerType):
        passed_back = call.machine.inputs.choice(f"{function.name}:result", len(call.arguments) + 1, usual=0)
        if passed_back and isinstance(call.types[passed_back - 1], PointerType):
            return call.arguments[passed_back - 1]
    return call.machine.input(function.name, call.result) if call.result.size else None


def _use(call: Invocation, name: str, pointer: Pointer, type: PointerType) -> None:
    machine, (region, offset) = call.machine, pointer
    if region.function is not None:
        callback = machine.program.functions[region.function]
        for _ in range(machine.inputs.choice(name, 3) if callback.blocks else 0):
            arguments = [machine.input(f"{name}.{each.name}", each.type) for each in callback.parameters]
            call.call_back(pointer, VOID, arguments, [each.type for each in callback.parameters])
    elif region.writable and not type.to_const and 0 <= offset < len(region.data):
        element = type.target if type.target.size else call.target.char
        room = min((len(region.data) - offset) // element.size, _MOST_WRITTEN)
        # One run may call with objects of several sizes, so a count that is too large is cut down.
        count = min(machine.inputs.choice(name, _MOST_WRITTEN + 1), room)
        machine.fill(pointer, name, ArrayType(element, count), depth=1)
