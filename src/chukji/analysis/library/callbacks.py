"""A function that the caller of a library has supplied."""

from __future__ import annotations

from chukji.analysis import conventions, hidden, opaque
from chukji.analysis.callers_objects import CallersObjects
from chukji.analysis.library import blocks, heap
from chukji.analysis.library.call import LibraryCall
from chukji.analysis.library.catalog import CALLBACK_LIKE
from chukji.ir.types import IntType, PointerType
from chukji.memory.integers import ZERO
from chukji.memory.objects import FUNCTION
from chukji.memory.shapes import INTEGER
from chukji.memory.values import UNINITIALIZED


def callback(call: LibraryCall) -> None:
    run = call.run
    parameters = (call.function.type.parameters or [])[: call.count]
    if len(parameters) < call.count or any(
        isinstance(type, PointerType) and call.pointer(position).target.storage == FUNCTION
        for position, type in enumerate(parameters)
    ):
        call.outcomes += opaque.call(run, call.function, call.state, call.shapes, call.site)
        return
    run.assumes(
        "a callback does not call the library; it may write to whatever its non-const pointers reach,"
        " but given a buffer and then a size, it reads or fills just that many bytes"
    )
    for position, type in enumerate(parameters):
        if not isinstance(type, PointerType):
            continue
        following = parameters[position + 1] if position + 1 < len(parameters) else None
        if conventions.is_byte(type.target) and isinstance(following, IntType) and not following.signed:
            size = call.size(position + 1)
            if type.to_const:
                call.readable(position, size)
            else:
                blocks.fill_with_anything(call, call.writable(position, size), size)
        elif not type.to_const:
            for target in opaque.reachable(run, call.state, [call.value(position)], lambda _, __: False):
                call.state.scramble(target)
    hidden.set_errno(call.image, call.state)
    call.returns(CallersObjects(run, call.state).value(call.function.type.result, ""))


def allocator(call: LibraryCall) -> None:
    first, *others = [call.size(each) for each in range(call.count) if call.shape(each).kind == INTEGER]
    size = first.times(others[0]) if others else first
    heap.allocate(call, size, ZERO if call.name == CALLBACK_LIKE["calloc"] else UNINITIALIZED)


def deallocator(call: LibraryCall) -> None:
    last = call.count - 1
    heap.release(call, *heap.blocks_at(call, last, call.pointer(last)))
    call.returns()
