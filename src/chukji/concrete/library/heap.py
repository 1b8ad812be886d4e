"""Allocation. The input named after the function says whether it succeeds: 1, the default, or 0."""

from __future__ import annotations

from typing import Final

from chukji.concrete.library.invocation import Invocation, model
from chukji.concrete.machine import MAX_OBJECT_SIZE, describe
from chukji.concrete.values import NULL, Pointer, Region, read_aggregate, write_aggregate
from chukji.ir import checks
from chukji.ir.expressions import Variable
from chukji.ir.types import VOID

_ENOMEM: Final = 12


def allocate(call: Invocation, size: int, zeroed: bool = False) -> Pointer:
    room = min(MAX_OBJECT_SIZE - call.runtime.heap_bytes, call.target.size_t.high // 2)
    if size > room or not call.machine.inputs.choice(call.name, 2, usual=1):
        call.set_errno(_ENOMEM)
        return NULL
    region = Region(f"the block from line {call.call.location.line}", size, zeroed)
    region.on_heap = True
    call.runtime.heap_bytes += size
    call.access((region, 0), size)
    return region, 0


def _require_block(call: Invocation, block: Pointer) -> None:
    region, offset = block
    if not region.on_heap:
        call.fail(checks.INVALID_FREE, f"{describe(region)} was not allocated")
    if not region.alive:
        call.fail(checks.INVALID_FREE, f"{describe(region)} was freed already")
    if offset:
        call.fail(checks.INVALID_FREE, f"the pointer is at offset {offset} of {describe(region)}")


@model("z")
def malloc(call: Invocation, size: int) -> Pointer:
    return allocate(call, size)


@model("zz")
def calloc(call: Invocation, count: int, size: int) -> Pointer:
    return allocate(call, count * size, zeroed=True)


@model("zz", "aligned_alloc", "memalign")
def aligned_alloc(call: Invocation, align: int, size: int) -> Pointer:
    if not align or align & align - 1:
        return NULL
    block = allocate(call, size)
    if block != NULL:
        block[0].align = align
    return block


@model("p")
def free(call: Invocation, block: Pointer) -> None:
    if block != NULL:
        _require_block(call, block)
        call.runtime.heap_bytes -= len(block[0].data)
        block[0].end()


@model("pz")
def realloc(call: Invocation, old: Pointer, size: int) -> Pointer:
    if old == NULL:
        return allocate(call, size)
    _require_block(call, old)
    new = allocate(call, size) if size else NULL
    if new != NULL:
        write_aggregate(new, read_aggregate(old, min(size, len(old[0].data))))
    if new != NULL or not size:
        free(call, old)
    return new


@model("pzz")
def reallocarray(call: Invocation, old: Pointer, count: int, size: int) -> Pointer:
    return realloc(call, old, count * size)


@model("pzz")
def posix_memalign(call: Invocation, result: Pointer, align: int, size: int) -> int:
    block = aligned_alloc(call, align, size)
    if block == NULL:
        return _ENOMEM
    call.store(result, call.target.void_pointer, block)
    return 0


@model("z")
def alloca(call: Invocation, size: int) -> Pointer:
    name = f"the block from line {call.call.location.line}"
    block = call.machine.stack[-1].declare(Variable(name, VOID, call.call.location, in_memory=True), size)
    call.access(block, size)
    return block
