"""In a library: a write of uncertain extent that may run on from its own member into a pointer.

Followed further, that pointer could be any address, each use of it would be an alarm, and a write through
it would spoil every exposed object. So the write gets the alarm, and the pointer stays what it was.
"""

from __future__ import annotations

from typing import final

from chukji.analysis import layouts
from chukji.analysis.run import Run
from chukji.ir.checks import Check
from chukji.memory.contents import join, targets_of
from chukji.memory.objects import WILD, Object
from chukji.memory.pointers import NULL_POINTER, Pointer
from chukji.memory.state import State
from chukji.memory.values import Value


@final
class Endangered:
    """A pointer member, as it was before the write."""

    def __init__(self, holder: Object, bit: int, value: Value) -> None:
        self.holder = holder
        self.bit = bit
        self.value = value


def endangered(run: Run, state: State, place: Pointer, bit: int, bits: int) -> list[Endangered]:
    """Those that a write of so many bits may reach."""
    shape = run.image.pointer_shape
    found = []
    for part in place.parts():
        variable = part.target.variable
        type = run.image.types.get(part.target) if variable is None else variable.type
        members = () if type is None else layouts.pointer_members(type)
        contents = state.get(part.target) if members else None
        if contents is not None:
            low, end = 8 * part.offset.low + bit, 8 * part.offset.high + bit + bits
            for member in members:
                if low < member + shape.bits and member < end:
                    found.append(Endangered(part.target, member, contents.read(member, shape)))
    return [each for each in found if WILD not in targets_of(each.value)]


def spare(run: Run, state: State, pointers: list[Endangered], check: Check, clears: bool) -> None:
    """After the write. If it `clears` memory, it may be meant to make them null."""
    shape = run.image.pointer_shape
    for each in pointers:
        contents = state.get(each.holder)
        if contents is None or WILD not in targets_of(contents.read(each.bit, shape)):
            continue
        if not run.cuts(
            check, "the write may run into the pointer at offset {} of {}", each.bit // 8, each.holder.name
        ):
            return
        state.write(
            each.holder, each.bit, shape, join(each.value, NULL_POINTER, shape) if clears else each.value
        )
