"""Allocation."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from chukji.analysis.library.call import LibraryCall
from chukji.ir.checks import INVALID_FREE
from chukji.memory import integers, lifetimes, pointers
from chukji.memory.integers import ZERO, Int
from chukji.memory.objects import HEAP, NULL, WILD
from chukji.memory.pointers import NULL_POINTER
from chukji.memory.values import UNINITIALIZED, Value


def _allocate(call: LibraryCall, size: Int, bits: Value) -> None:
    call.returns(NULL_POINTER, call.state.fork())
    possible = size.clip(0, call.run.image.pointer_shape.high >> 1)
    if possible is not None:
        call.returns(pointers.to(call.allocate(call.state, possible, bits)))


def _malloc(call: LibraryCall) -> None:
    _allocate(call, call.integer(0), UNINITIALIZED)


def _calloc(call: LibraryCall) -> None:
    _allocate(call, integers.multiply(call.integer(0), call.integer(1)), ZERO)


def _free(call: LibraryCall) -> None:
    pointer = call.pointer(0)
    parts = pointer.parts()
    valid = [part for part in parts if (part.target is NULL or part.target.storage == HEAP) and part.offset.contains(0)]
    wild = pointer.offset_in(WILD) is not None
    may_fail = len(valid) < len(parts) or any(part.offset is not ZERO for part in valid)
    if not call.require(INVALID_FREE, 0, bool(valid) or wild, may_fail, "{} is {}", call.subject(0), pointer):
        return
    targets = [part.target for part in valid if part.target is not NULL]
    if wild:
        targets += [target for target in call.run.world.exposed() if target.storage == HEAP]
    for target in targets:
        lifetimes.release(call.state, target, len(valid) == 1 and not wild)
    call.returns()


MODELS: Final[dict[str, Callable[[LibraryCall], None]]] = {"malloc": _malloc, "calloc": _calloc, "free": _free}
