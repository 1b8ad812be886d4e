"""Leaving out the checks for uninitialized values that cannot fail, whatever the values."""

from __future__ import annotations

from heapq import heappop, heappush
from typing import Final

from chukji.frontends.c.builder import Builder, Draft, StaticUse, Use
from chukji.frontends.c.symbols import Linker
from chukji.ir.checks import UNINITIALIZED, Check
from chukji.ir.expressions import FunctionAddress, Read, Variable
from chukji.ir.instructions import Assign, Call, CheckInitialized, Declare, Instruction, Return
from chukji.ir.program import Block, Function
from chukji.ir.types import VoidType, is_scalar

#: Registers beyond this many share a bit that is never cleared.
_TRACKED: Final = 1000


def check_registers(b: Builder) -> None:
    """Turns each `Use` into a check if some path leads to it from a `Declare`, past no assignment."""
    bits: dict[Variable, int] = {}
    for block in b.blocks:
        for instruction in block.instructions:
            if isinstance(instruction, Declare) and not instruction.variable.in_memory:
                bits.setdefault(instruction.variable, 1 << min(len(bits), _TRACKED))
    unset = _maybe_unset(b.blocks, bits) if bits else [0] * len(b.blocks)
    for index, block in enumerate(b.blocks):
        state = unset[index]
        kept: list[Instruction] = []
        for instruction in block.instructions:
            if not isinstance(instruction, Use):
                kept.append(instruction)
            elif b.draft.set_jumps or (state and state & bits.get(instruction.value.variable, 0)):
                kept.append(CheckInitialized(instruction.value, b.check(UNINITIALIZED, instruction.node)))
            if bits:
                state = _after(instruction, state, bits)
        block.instructions[:] = kept


def _after(instruction: Instruction, state: int, bits: dict[Variable, int]) -> int:
    if isinstance(instruction, Declare):
        return state | bits.get(instruction.variable, 0)
    if not state:
        return 0
    written: Variable | None = None
    if isinstance(instruction, Use):
        written = instruction.value.variable  # A failed check gives it a value.
    elif isinstance(instruction, Assign | Call):
        written = instruction.target
    bit = 0 if written is None else bits.get(written, 0)
    return state & ~bit if bit and not bit >> _TRACKED else state


def _maybe_unset(blocks: list[Block], bits: dict[Variable, int]) -> list[int]:
    unset = [-1] * len(blocks)
    unset[0] = 0
    pending = [0]
    while pending:
        index = heappop(pending)
        state = unset[index]
        for instruction in blocks[index].instructions:
            state = _after(instruction, state, bits)
        for successor in blocks[index].terminator.successors:
            old = unset[successor]
            if old < 0 or state & ~old:
                unset[successor] = state | max(old, 0)
                heappush(pending, successor)
    return [max(state, 0) for state in unset]


def check_statics(linker: Linker, draft: Draft) -> None:
    for block in draft.function.blocks:
        if not any(isinstance(instruction, StaticUse) for instruction in block.instructions):
            continue
        kept: list[Instruction] = []
        for instruction in block.instructions:
            if not isinstance(instruction, StaticUse):
                kept.append(instruction)
            elif instruction.variable in linker.copied_into or instruction.variable in linker.escaped:
                node = instruction.node
                check = Check(
                    UNINITIALIZED, draft.file.location(node), draft.function.name, draft.file.text(node)
                )
                kept.append(CheckInitialized(instruction.value, check))
        block.instructions[:] = kept


def check_results(linker: Linker, drafts: list[Draft]) -> None:
    """Checks the result of each call that may end without one."""
    functions = linker.program.functions
    silent = {key for key in linker.with_body if _may_return_nothing(functions[key])}
    any_pointed_to = not silent.isdisjoint(linker.escaped_functions)
    for draft in drafts:
        for instructions, call in draft.results:
            callee, target = call.callee, call.target
            may_lack = callee.function in silent if isinstance(callee, FunctionAddress) else any_pointed_to
            if may_lack and target is not None and is_scalar(target.type) and call in instructions:
                name = functions[callee.function].name if isinstance(callee, FunctionAddress) else "the call"
                check = Check(UNINITIALIZED, call.location, draft.function.name, f"the result of {name}")
                instructions.insert(instructions.index(call) + 1, CheckInitialized(Read(target), check))


def _may_return_nothing(function: Function) -> bool:
    if isinstance(function.type.result, VoidType):
        return True
    seen = {0}
    pending = [0]
    while pending:
        terminator = function.blocks[pending.pop()].terminator
        if isinstance(terminator, Return) and terminator.value is None:
            return True
        for successor in terminator.successors:
            if successor not in seen:
                seen.add(successor)
                pending.append(successor)
    return False
