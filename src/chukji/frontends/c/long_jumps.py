"""The edges that `longjmp` takes back to a `setjmp`."""

from __future__ import annotations

from chukji.frontends.c.builder import Draft
from chukji.ir.expressions import Constant, Read, Variable
from chukji.ir.instructions import (
    Assign,
    Branch,
    Call,
    Declare,
    Instruction,
    Jump,
    Release,
    Resume,
    SetJump,
)
from chukji.ir.program import Block
from chukji.ir.source import NOWHERE
from chukji.ir.types import IntType


def add_landings(draft: Draft, int_: IntType) -> None:
    """After a `longjmp`, a register that has changed since the `setjmp` is uninitialized."""
    function = draft.function
    blocks = function.blocks
    instructions = [instruction for block in blocks for instruction in block.instructions]
    objects = list(
        dict.fromkeys(i.variable for i in instructions if isinstance(i, Declare) and i.variable.in_memory)
    )
    changed = {variable for instruction in instructions if (variable := _changed(instruction)) is not None}
    # For each `setjmp` and each variable in scope there, a register says whether it has changed.
    flags: dict[SetJump, dict[Variable, Variable]] = {}
    for jump in instructions:
        if isinstance(jump, SetJump) and jump not in flags:
            visible = [*function.parameters, *draft.set_jumps[jump.target]]
            flags[jump] = {
                variable: Variable("", int_, NOWHERE) for variable in visible if variable in changed
            }
            jump.landing = len(blocks)
            blocks.append(Block([Release(gone) for gone in objects if gone not in visible], Jump([])))
    landings = [jump.landing for jump in flags]
    for block in blocks[: len(blocks) - len(landings)]:
        original, terminator = block.instructions, block.terminator
        block.instructions = []
        for instruction in original:
            if isinstance(instruction, SetJump):
                block.instructions += [
                    Assign(flag, Constant(0, int_)) for flag in flags[instruction].values()
                ]
            block.instructions.append(instruction)
            if isinstance(instruction, Call | SetJump):
                following = len(blocks)
                blocks.append(Block([], terminator))
                block.terminator = (
                    Resume(following, landings) if isinstance(instruction, Call) else Jump([following])
                )
                block = blocks[following]
                if isinstance(instruction, SetJump):
                    _forget(blocks, instruction.landing, flags[instruction], following)
            variable = _changed(instruction)
            if variable is not None:
                raised = [own[variable] for own in flags.values() if variable in own]
                block.instructions += [Assign(flag, Constant(1, int_)) for flag in raised]


def _changed(instruction: Instruction) -> Variable | None:
    if isinstance(instruction, Assign | Call):
        return instruction.target
    return instruction.variable if isinstance(instruction, Release) else None


def _forget(blocks: list[Block], landing: int, flags: dict[Variable, Variable], following: int) -> None:
    block = blocks[landing]
    for variable, flag in flags.items():
        forgetting, after = len(blocks), len(blocks) + 1
        blocks += [Block([Declare(variable)], Jump([after])), Block([], Jump([]))]
        block.terminator = Branch(Read(flag), forgetting, after)
        block = blocks[after]
    block.terminator = Jump([following])
