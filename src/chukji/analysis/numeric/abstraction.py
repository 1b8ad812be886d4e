"""Which numeric program stands for a part of a C program, and the verdicts that it gives.

A small program is taken whole, from its entry. In a large one, and where a function may be called
through a pointer, the function is taken alone, with any arguments.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import Final, final

from chukji.analysis.numeric.budget import Budget, OutOfBudget
from chukji.analysis.numeric.graph import Graph, nodes_by_check
from chukji.analysis.numeric.inlining import Inliner
from chukji.analysis.numeric.refutation import refutations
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
    def __init__(self, program: Program, budget: Budget, is_thorough: bool) -> None:
        self._program = program
        self._budget = budget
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
            self._each_alone(owners)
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
            for position, status, means in self._settled(graph, checks):
                self._verdicts[checks[position]] = status, means
            checks = [check for check in checks if check not in self._verdicts]
            if not (checks and summaries and self._is_thorough):
                break
        return True

    def _each_alone(self, owners: dict[Check, Function]) -> None:
        owned: dict[Function, list[Check]] = {}
        for check, owner in owners.items():
            owned.setdefault(owner, []).append(check)
        fitting = (each for each in owned if size_of(each) <= _LARGEST_FUNCTION and not uses_setjmp(each))
        functions = sorted(fitting, key=size_of)

        def alone(number: int) -> Iterator[tuple[int, int, Status, str]]:
            inliner = Inliner(self._program, functions[number], None, {}, self._budget)
            inliner.wanted = checks = owned[functions[number]]
            return ((number, *found) for found in self._settled(inliner.translate(), checks))

        for number, position, status, means in self._budget.spread(alone, range(len(functions))):
            self._verdicts[owned[functions[number]][position]] = status, means

    def _settled(self, graph: Graph, checks: list[Check]) -> Iterator[tuple[int, Status, str]]:
        """Checks go by their positions, which mean the same in every process."""
        passed = {graph.passes.get(node) for node in reachable(graph.successors, [0])}
        goals = nodes_by_check(graph.failures, checks)
        for check, means in refutations(graph, goals, self._budget, self._is_thorough):
            yield checks.index(check), "proved" if check in passed else "unreachable", means
