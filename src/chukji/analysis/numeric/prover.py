"""The numeric prover's entry for C. It imports the rest only if some check has a chance."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final

from chukji.ir import expressions as ir
from chukji.ir import instructions as code
from chukji.ir.checks import ASSERTION, Check
from chukji.ir.program import Function, Program
from chukji.ir.results import Status
from chukji.ir.types import IntType, is_scalar

BUDGETS: Final = {"low": 0, "normal": 5_000_000, "high": 50_000_000}
#: A user states an assertion because it holds. Other checks that are still open mostly can fail.
_SHARE_OF_OTHERS: Final = 40


def prove(
    program: Program,
    entry: str,
    open_checks: Iterable[Check],
    budget: int,
    shared_statics: bool = False,
    deadline: float | None = None,
    processes: int = 1,
) -> dict[Check, tuple[Status, str]]:
    """The checks that no execution from the entry fails, each with its status and the means that showed it.

    With `shared_statics`, other code may change the statics at any time.
    """
    owners = _owners(program, open_checks) if budget else {}
    if not owners:
        return {}
    from chukji.analysis.numeric.abstraction import Abstraction
    from chukji.analysis.numeric.budget import Budget

    root = None if shared_statics else program.functions[entry]
    verdicts: dict[Check, tuple[Status, str]] = {}
    for asserted, steps in ((True, budget), (False, budget // _SHARE_OF_OTHERS)):
        chosen = {check: owner for check, owner in owners.items() if (check.kind == ASSERTION) == asserted}
        if chosen:
            is_thorough = asserted or budget > BUDGETS["normal"]
            verdicts |= Abstraction(program, Budget(steps, deadline, processes), is_thorough).prove(
                chosen, root
            )
    return verdicts


def _owners(program: Program, open_checks: Iterable[Check]) -> dict[Check, Function]:
    """The checks that have a chance, each with the one function that makes it."""
    wanted = set(open_checks)
    names = {check.function for check in wanted}
    owners: dict[Check, Function] = {}
    for function in program.functions.values():
        for block in function.blocks if function.name in names else ():
            for instruction in block.instructions:
                for check in code.checks_of(instruction):
                    if check in wanted:
                        is_alone = owners.setdefault(check, function) is function
                        if not (is_alone and _has_a_chance(instruction)):
                            wanted.remove(check)
    return {check: owner for check, owner in owners.items() if check in wanted}


def _has_a_chance(instruction: code.Instruction) -> bool:
    """Whether the check is about integers or registers. The translation leaves other kinds out."""
    if isinstance(instruction, code.CheckInitialized):
        return isinstance(instruction.value, ir.Read) and is_scalar(instruction.value.type)
    if isinstance(instruction, code.CheckOverflow):
        return _is_tracked(instruction.operation)
    if isinstance(instruction, code.CheckRange):
        return _is_tracked(instruction.value)
    if isinstance(instruction, code.CheckTrue):
        return instruction.check.kind == ASSERTION or _is_tracked(instruction.condition)
    return False


def _is_tracked(expression: ir.Expression) -> bool:
    if not isinstance(expression.type, IntType):
        return False
    if isinstance(expression, ir.Load):
        return isinstance(expression.address, ir.Address) and expression.address.variable.is_static
    return all(map(_is_tracked, ir.operands(expression)))
