"""The other orders of evaluation, where operands may interfere."""

from __future__ import annotations

from itertools import permutations
from typing import Final

from chukji.frontends.c.builder import Draft, Group
from chukji.frontends.c.effects import Effects, Summaries
from chukji.frontends.c.graphs import retargeted
from chukji.frontends.c.symbols import Linker
from chukji.ir.instructions import Assumption, Jump
from chukji.ir.program import Block

MAX_OPERANDS: Final = 4
MAX_ORDERS: Final = 8
#: How many instructions may be copied for one expression.
MAX_COPIED: Final = 600


def add_orders(linker: Linker, drafts: list[Draft]) -> None:
    summaries = Summaries(linker)
    for draft in drafts:
        # By the first block of a group, the blocks that were added for it. Inner groups come first.
        added: dict[int, list[int]] = {}
        for group in draft.groups:
            _reorder(draft.function.blocks, group, summaries, added)


def _reorder(blocks: list[Block], group: Group, summaries: Summaries, added: dict[int, list[int]]) -> None:
    cuts = group.cuts
    count = len(cuts) - 1
    steps = [summaries.steps(blocks[cuts[k] : cuts[k + 1]]) for k in range(count)]
    effects = [Effects.of_all(own) for own in steps]
    acting = [k for k in range(count) if effects[k].acts()]
    if not acting:
        return
    conflicts = [(j, k) for j in acting for k in range(count) if j != k and effects[j].disturbs(effects[k])]
    if not conflicts:
        return
    place = f"{group.location.file}:{group.location.line}"
    parts = [
        [index for start in range(cuts[k], cuts[k + 1]) for index in [start, *added.get(start, [])]]
        for k in range(count)
    ]
    size = sum(len(blocks[index].instructions) + 1 for part in parts for index in part)
    orders = _orders(count, conflicts)
    if group.has_jumps or not orders or size * (len(orders) - 1) > MAX_COPIED:
        text = f"the operands at {place}, which may interfere, are evaluated from left to right"
        blocks[group.head].instructions.append(Assumption(text))
        return
    if any(_count(steps[j], effects[k]) > 1 or _count(steps[k], effects[j]) > 1 for j, k in conflicts):
        text = f"the operands at {place}, which may interfere, are evaluated in any order but not interleaved"
        blocks[group.head].instructions.append(Assumption(text))
    first_added = len(blocks)
    starts = [cuts[0]]
    for order in orders[1:]:
        following = cuts[-1]
        for k in reversed(order):
            following = _copy(blocks, parts[k], cuts[k + 1], following)
        starts.append(following)
    blocks[group.head].terminator = Jump(starts)
    added[cuts[0]] = list(range(first_added, len(blocks)))


def _count(steps: list[Effects], other: Effects) -> int:
    return sum(1 for step in steps if step.shares_memory(other) or other.shares_memory(step))


def _orders(count: int, conflicts: list[tuple[int, int]]) -> list[list[int]]:
    """One for each way to settle the conflicts, the written one first. None, if there are too many."""
    involved = sorted({k for conflict in conflicts for k in conflict})
    if len(involved) > MAX_OPERANDS:
        return []
    orders: dict[tuple[bool, ...], list[int]] = {}
    for permuted in permutations(involved):
        moved = dict(zip(involved, permuted, strict=True))
        outcome = tuple([permuted.index(j) < permuted.index(k) for j, k in conflicts])
        orders.setdefault(outcome, [moved.get(k, k) for k in range(count)])
    return list(orders.values()) if len(orders) <= MAX_ORDERS else []


def _copy(blocks: list[Block], part: list[int], end: int, following: int) -> int:
    targets = {index: len(blocks) + position for position, index in enumerate(part)}
    targets[end] = following
    for index in part:
        block = blocks[index]
        for successor in block.terminator.successors:
            targets.setdefault(successor, successor)
        blocks.append(Block(list(block.instructions), retargeted(block.terminator, targets)))
    return targets[part[0]]
