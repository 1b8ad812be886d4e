"""Which registers matter where, and a small set of slots to keep them in."""

from __future__ import annotations

from heapq import heappop, heappush
from typing import final

from chukji.analysis.routine import Node
from chukji.memory.state import Register


@final
class Usage:
    """The nodes that read a register before writing it, and those that write it."""

    def __init__(self) -> None:
        self.read_in: list[int] = []
        self.written_in: set[int] = set()


def allocate(nodes: list[Node], usages: dict[Register, Usage], first_slot: int) -> int:
    """Fill in each node's `live` and each register's `slot`, and say how many slots there are."""
    predecessors: list[list[int]] = [[] for _ in nodes]
    for node in nodes:
        for successor in node.successors:
            predecessors[successor.index].append(node.index)
    spans: list[tuple[int, int, int]] = []
    registers = list(usages)
    reached = [-1 for _ in nodes]
    for number, register in enumerate(registers):
        usage = usages[register]
        first = min(usage.written_in, default=len(nodes))
        last = max(usage.written_in, default=0)
        pending = usage.read_in.copy()
        while pending:
            index = pending.pop()
            if reached[index] == number:
                continue
            reached[index] = number
            nodes[index].live.append(register)
            first = min(first, index)
            last = max(last, index)
            for before in predecessors[index]:
                if before not in usage.written_in:
                    pending.append(before)
        if register.slot < 0:
            spans.append((first, last, number))
    slots = first_slot
    taken: list[tuple[int, int]] = []
    for first, last, number in sorted(spans):
        if taken and taken[0][0] < first:
            slot = heappop(taken)[1]
        else:
            slot = slots
            slots += 1
        registers[number].slot = slot
        heappush(taken, (last, slot))
    return slots
