"""What is known of a cell that an expression names, though the state cannot say which cell that is.

After `if (a[i] < 10)` or `node->next = p`, the same expression gives a known value until a register
in it is assigned, or memory that it reads may have been written.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Final, final

from chukji.memory import integers
from chukji.memory.contents import merge
from chukji.memory.integers import Int
from chukji.memory.objects import NO_MARKS, Object
from chukji.memory.shapes import Shape
from chukji.memory.values import Value

if TYPE_CHECKING:
    from chukji.memory.state import Register

_MOST: Final = 8


@final
class Name:
    """One for all the copies of an expression in a function."""

    def __init__(self, registers: list[Register], shape: Shape) -> None:
        self.registers = registers
        self.shape = shape


@final
class Extent:
    """`bits` bits at any of some offsets, which count bits too."""

    def __init__(self, target: Object, offsets: Int, bits: int) -> None:
        self.target = target
        self.offsets = offsets
        self.bits = bits

    def overlaps(self, other: Extent) -> bool:
        if other.target is not self.target:
            return False
        return integers.subtract(other.offsets, self.offsets).clip(1 - other.bits, self.bits - 1) is not None


@final
class Memory:
    def __init__(self, name: Name, value: Value, reads: list[Extent]) -> None:
        self.name = name
        self.value = value
        self.reads = reads


def recall(memories: list[Memory], name: Name) -> Value | None:
    for memory in memories:
        if memory.name is name:
            return memory.value
    return None


def remember(memories: list[Memory] | None, memory: Memory) -> list[Memory]:
    return [*[each for each in (memories or [])[1 - _MOST :] if each.name is not memory.name], memory]


def after_assigning(memories: list[Memory], register: Register) -> list[Memory] | None:
    return [memory for memory in memories if register not in memory.name.registers] or None


def after_writing(memories: list[Memory], written: Extent) -> list[Memory] | None:
    return [memory for memory in memories if not any(written.overlaps(read) for read in memory.reads)] or None


def merge_memories(older: list[Memory], newer: list[Memory] | None, level: int) -> list[Memory] | None:
    """Gives `older` itself if nothing in it has to change."""
    merged = []
    changed = False
    for memory in older:
        theirs = [each for each in newer or [] if each.name is memory.name]
        kept = _merged(memory, theirs[0], level) if theirs else None
        changed = changed or kept is not memory
        if kept is not None:
            merged.append(kept)
    return (merged or None) if changed else older


def _merged(mine: Memory, theirs: Memory, level: int) -> Memory | None:
    value = merge(mine.value, theirs.value, mine.name.shape, level, NO_MARKS)
    reads = mine.reads
    for read in theirs.reads:
        alike = [each for each in reads if each.target is read.target and each.bits == read.bits]
        if not any(each.offsets.includes(read.offsets) for each in alike):
            if not alike:
                reads = [*reads, read]
                continue
            offsets = (
                alike[0].offsets.widen(read.offsets, 0, 1 << 70, [])
                if level
                else alike[0].offsets.join(read.offsets)
            )
            reads = [Extent(read.target, offsets, read.bits) if each is alike[0] else each for each in reads]
    return mine if value is mine.value and reads is mine.reads else Memory(mine.name, value, reads)
