"""Tidying control-flow graphs."""

from __future__ import annotations

from chukji.ir.instructions import Assign, Branch, Declare, Jump, Release, Switch, Terminator
from chukji.ir.program import Block, Function


def retargeted(terminator: Terminator, targets: list[int] | dict[int, int]) -> Terminator:
    """With each successor `s` replaced by `targets[s]`."""
    successors = terminator.successors
    if isinstance(terminator, Jump):
        return Jump([targets[successor] for successor in successors])
    if isinstance(terminator, Branch):
        return Branch(terminator.condition, targets[successors[0]], targets[successors[1]])
    if isinstance(terminator, Switch):
        cases = [(low, high, targets[block]) for low, high, block in terminator.cases]
        return Switch(terminator.value, cases, targets[terminator.default])
    return terminator


def simplify(function: Function) -> None:
    """Skips empty blocks, joins straight lines, and drops the dead blocks that have nothing to report."""
    blocks = function.blocks
    landing = _landings(blocks)
    entries = [0] * len(blocks)
    is_kept = [False] * len(blocks)
    pending = [index for index, block in enumerate(blocks) if index == 0 or _is_of_note(block)]
    for index in pending:
        is_kept[index] = True
    while pending:
        for successor in blocks[pending.pop()].terminator.successors:
            successor = landing[successor]
            entries[successor] += 1
            if not is_kept[successor]:
                is_kept[successor] = True
                pending.append(successor)
    for index, block in enumerate(blocks):
        while is_kept[index] and (following := _only_successor(block)) >= 0:
            following = landing[following]
            if entries[following] != 1 or following == index:
                break
            block.instructions += blocks[following].instructions
            block.terminator = blocks[following].terminator
            is_kept[following] = False
    kept = [index for index in range(len(blocks)) if is_kept[index]]
    numbers = [0] * len(blocks)
    for number, index in enumerate(kept):
        numbers[index] = number
    targets = [numbers[index] for index in landing]
    function.blocks = [blocks[index] for index in kept]
    for block in function.blocks:
        block.terminator = retargeted(block.terminator, targets)


def _is_of_note(block: Block) -> bool:
    return any(not isinstance(instruction, Release | Declare | Assign) for instruction in block.instructions)


def _only_successor(block: Block) -> int:
    terminator = block.terminator
    return (
        terminator.successors[0] if isinstance(terminator, Jump) and len(terminator.successors) == 1 else -1
    )


def _landings(blocks: list[Block]) -> list[int]:
    """Where control that enters each block first has something to do."""
    landing = [-1] * len(blocks)
    for start in range(len(blocks)):
        path: list[int] = []
        index = start
        while landing[index] < 0:
            landing[index] = index
            path.append(index)
            following = _only_successor(blocks[index])
            if index == 0 or blocks[index].instructions or following < 0:
                break
            index = following
        for passed in path:
            landing[passed] = landing[index]
    return landing
