"""Which numeric program stands for a part of a C program, and the verdicts that it gives.

A small program is taken whole, from its entry. In a large one, and where a function may be called
through a pointer, the function is taken alone, with any arguments.
"""

from __future__ import annotations

from contextlib import suppress
from typing import Final, final

from chukji.analysis.numeric.budget import Budget, OutOfBudget
from chukji.analysis.numeric.graph import Graph, nodes_by_check
from chukji.analysis.numeric.inlining import Inliner
from chukji.analysis.numeric.refutation import refute
from chukji.analysis.numeric.slicing import reachable
from chukji.analysis.numeric.summaries import summarize
from chukji.analysis.numeric.survey import Survey, size_of, uses_setjmp
from chukji.ir.checks import Check
from chukji.ir.program import Function, Program
from chukji.ir.results import Status

#: In instructions: the largest program to be taken whole, and the largest function to be taken alone.
_LARGEST_PROGRAM: Final = 1500
_LARGEST_FUNCTION: Final = 600
_INLINING_STEPS: Final = 120_000
_SUMMARY_STEPS: Final = 2_500_000


@final
class Abstraction:
    def __init__(self, program: Program, steps: int, deadline: float | None, is_thorough: bool) -> None:
        self._program = program
        self._budget = Budget(steps, deadline)
        self._is_thorough = is_thorough
        self._verdicts: dict[Check, tuple[Status, str]] = {}

    def prove(self, owners: dict[Check, Function], entry: Function | None) -> dict[Check, tuple[Status, str]]:
        """Each check comes with its function. Without an entry, every function is taken alone."""
        with suppress(OutOfBudget):
            functions = self._program.functions.values()
            is_small = sum(map(size_of, functions)) <= _LARGEST_PROGRAM
            if entry and entry.blocks and is_small and not any(map(uses_setjmp, functions)):
                survey = Survey(self._program)
                checks = [check for check, owner in owners.items() if owner not in survey.escaped]
                if checks and self._whole(entry, survey, checks):
                    owners = {check: owner for check, owner in owners.items() if owner in survey.escaped}
            for function in sorted(dict.fromkeys(owners.values()), key=size_of):
                self._alone(function, [check for check, owner in owners.items() if owner is function])
        return self._verdicts

    def _whole(self, entry: Function, survey: Survey, checks: list[Check]) -> bool:
        """False if inlining makes the program too large."""
        program, budget = self._program, self._budget
        for tabulates in (False, True):
            summaries = summarize(program, survey.recursive, tabulates, budget.at_most(_SUMMARY_STEPS))
            inliner = Inliner(program, entry, survey, summaries, budget.at_most(_INLINING_STEPS))
            inliner.wanted = checks
            try:
                graph = inliner.translate()
            except OutOfBudget:
                return tabulates
            self._settle(graph, checks)
            checks = [check for check in checks if check not in self._verdicts]
            if not (checks and summaries and self._is_thorough):
                break
        return True

    def _alone(self, function: Function, checks: list[Check]) -> None:
        if size_of(function) <= _LARGEST_FUNCTION and not uses_setjmp(function):
            inliner = Inliner(self._program, function, None, {}, self._budget)
            inliner.wanted = checks
            self._settle(inliner.translate(), checks)

    def _settle(self, graph: Graph, checks: list[Check]) -> None:
        passed = {graph.passes.get(node) for node in reachable(graph.successors, [0])}
        refuted = refute(graph, nodes_by_check(graph.failures, checks), self._budget, self._is_thorough)
        for check, means in refuted.items():
            self._verdicts[check] = "proved" if check in passed else "unreachable", means
