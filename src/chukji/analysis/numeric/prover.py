"""Proves checks of a C program on a numeric program that abstracts it.

A small program is taken whole, from its entry. In a large one, and where a function may be called
through a pointer, the function is taken alone, with any arguments.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable
from contextlib import suppress
from typing import Final, TypeAlias

from chukji.analysis.numeric.budget import Budget, OutOfBudget
from chukji.analysis.numeric.graph import Graph, nodes_by_check
from chukji.analysis.numeric.inlining import Inliner
from chukji.analysis.numeric.refutation import refute
from chukji.analysis.numeric.slicing import reachable
from chukji.analysis.numeric.summaries import summarize
from chukji.analysis.numeric.survey import Survey, size_of, uses_setjmp
from chukji.analysis.numeric.translation import states_exactly
from chukji.ir import expressions as ir
from chukji.ir import instructions as code
from chukji.ir.checks import ASSERTION, Check
from chukji.ir.program import Function, Program
from chukji.ir.results import Status

Verdicts: TypeAlias = dict[Check, tuple[Status, str]]

BUDGETS: Final = {"low": 0, "normal": 8_000_000, "high": 80_000_000}
#: In instructions: the largest program to be taken whole, and the largest function to be taken alone.
_LARGEST_PROGRAM: Final = 1500
_LARGEST_FUNCTION: Final = 600
_INLINING_STEPS: Final = 120_000
_SUMMARY_STEPS: Final = 1_500_000
#: A user states an assertion because it holds. Other checks that are still open mostly can fail.
_SHARE_OF_OTHERS: Final = 40


def prove(
    program: Program,
    entry: str,
    open_checks: Iterable[Check],
    budget: int,
    shared_statics: bool = False,
    deadline: float | None = None,
) -> Verdicts:
    """The checks that no execution from the entry fails, each with its status and the means that showed it.

    With `shared_statics`, other code may change the statics at any time.
    """
    owners = _owners(program, open_checks) if budget else {}
    verdicts: Verdicts = {}
    assertions = {check: owner for check, owner in owners.items() if check.kind == ASSERTION}
    others = {check: owner for check, owner in owners.items() if check.kind != ASSERTION}
    for checks, steps in ((assertions, budget), (others, budget // _SHARE_OF_OTHERS)):
        if checks:
            with suppress(OutOfBudget):
                root = None if shared_statics else program.functions[entry]
                _prove_all(program, root, checks, Budget(steps, deadline), verdicts)
    return verdicts


def _prove_all(
    program: Program,
    entry: Function | None,
    owners: dict[Check, Function],
    budget: Budget,
    verdicts: Verdicts,
) -> None:
    functions = program.functions.values()
    if (
        entry
        and entry.blocks
        and sum(map(size_of, functions)) <= _LARGEST_PROGRAM
        and not any(map(uses_setjmp, functions))
    ):
        survey = Survey(program)
        checks = [check for check, owner in owners.items() if owner not in survey.escaped]
        graph = _whole(program, entry, survey, checks, budget) if checks else None
        if graph is not None:
            verdicts |= _settle(graph, checks, budget)
            owners = {check: owner for check, owner in owners.items() if owner in survey.escaped}
    for function in sorted(dict.fromkeys(owners.values()), key=size_of):
        if size_of(function) <= _LARGEST_FUNCTION and not uses_setjmp(function):
            inliner = Inliner(program, function, None, {}, budget)
            inliner.wanted = checks = [check for check, owner in owners.items() if owner is function]
            verdicts |= _settle(inliner.translate(), checks, budget)


def _whole(
    program: Program, entry: Function, survey: Survey, checks: list[Check], budget: Budget
) -> Graph | None:
    summaries = summarize(program, survey.recursive, budget.at_most(_SUMMARY_STEPS))
    inliner = Inliner(program, entry, survey, summaries, budget.at_most(_INLINING_STEPS))
    inliner.wanted = checks
    try:
        return inliner.translate()
    except (OutOfBudget, RecursionError):
        return None


def _settle(graph: Graph, checks: Collection[Check], budget: Budget) -> Verdicts:
    passed = {graph.passes.get(node) for node in reachable(graph.successors, [0])}
    refuted = refute(graph, nodes_by_check(graph.failures, checks), budget)
    return {
        check: ("proved" if check in passed else "unreachable", means) for check, means in refuted.items()
    }


def _owners(program: Program, open_checks: Iterable[Check]) -> dict[Check, Function]:
    """The checks that a numeric program can state, unless plainly about memory, with their functions."""
    wanted = set(open_checks)
    names = {check.function for check in wanted}
    owners: dict[Check, Function] = {}
    for function in program.functions.values():
        for block in function.blocks if function.name in names else ():
            for instruction in block.instructions:
                for check in code.checks_of(instruction):
                    if check in wanted:
                        alone = owners.setdefault(check, function) is function
                        if not alone or not states_exactly(instruction) or _is_about_memory(instruction):
                            wanted.remove(check)
    return {check: owner for check, owner in owners.items() if check in wanted}


def _is_about_memory(instruction: code.Instruction) -> bool:
    if isinstance(instruction, code.CheckOverflow):
        return _loads(instruction.operation)
    return isinstance(instruction, code.CheckRange) and _loads(instruction.value)


def _loads(expression: ir.Expression) -> bool:
    if isinstance(expression, ir.Load):
        return not isinstance(expression.address, ir.Address)
    return any(map(_loads, ir.operands(expression)))
