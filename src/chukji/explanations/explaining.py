"""Adds conditions, witnesses and safe inputs to a report, within the work that the effort allows."""

from __future__ import annotations

import time
from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Final, NamedTuple, final

from chukji.explanations.alarms import Alarm, Alarms
from chukji.explanations.witnesses import Limits, find_witnesses
from chukji.ir.instructions import Input
from chukji.ir.program import Program
from chukji.ir.results import Report
from chukji.ir.types import FloatType, IntType

if TYPE_CHECKING:
    from chukji.explanations.conditions import Condition
    from chukji.explanations.probe import Assignment


class Effort(NamedTuple):
    search: Limits
    #: In steps of the numeric domains: for all conditions, and for one.
    steps: int
    share: int
    #: In instructions: the largest call that is followed although it leads to no alarm.
    small_call: int
    is_thorough: bool = False


EFFORTS: Final = {
    "normal": Effort(Limits(75_000, 6_000, 300_000, 80, 7), 36_000, 30_000, 40),
    "high": Effort(Limits(2_000_000, 100_000, 10_000_000, 600, 30), 2_000_000, 700_000, 1500, True),
}
#: An entry with parameters is asked about for the sake of its inputs, and gets so many times the steps.
_WITH_PARAMETERS: Final = 20
_MOST_SHOWN_CASES: Final = 4
_MEANS: Final = "conditions on inputs"


class Explained(NamedTuple):
    report: Report
    #: By position in the report. Each is at least as sharp as the one that is shown.
    conditions: dict[Alarm, Condition]


def explain(
    program: Program,
    report: Report,
    effort: Effort,
    entries: Sequence[str],
    is_alone: bool = True,
    registers: Sequence[tuple[int, int]] = (),
    deadline: float | None = None,
    is_library: bool = False,
    processes: int = 1,
) -> Explained:
    """`is_alone` says that there is one entry and nothing interrupts it. Otherwise there are no conditions.

    The deadline is a reading of `time.monotonic`.
    """
    explainer = _Explainer(program, report, effort, deadline)
    if is_alone and _has_inputs(program):
        explainer.find_conditions(entries[0], processes)
    explainer.find_witnesses(entries, registers, is_library)
    return Explained(explainer.report._replace(checks=tuple(explainer.checks)), explainer.conditions)


def _has_inputs(program: Program) -> bool:
    if program.functions[program.entries[0]].parameters or any(
        s.initializer is None for s in program.statics
    ):
        return True
    functions = program.functions.values()
    instructions = (
        each for function in functions for block in function.blocks for each in block.instructions
    )
    return any(not function.blocks for function in functions) or any(
        type(each) is Input for each in instructions
    )


@final
class _Explainer:
    def __init__(self, program: Program, report: Report, effort: Effort, deadline: float | None) -> None:
        self.report = report
        self.checks = list(report.checks)
        self.conditions: dict[Alarm, Condition] = {}
        self._program = program
        self._effort = effort
        self._deadline = deadline
        self._hints: list[tuple[Alarm, Assignment]] = []

    def find_conditions(self, key: str, processes: int) -> None:
        from chukji.analysis.numeric.budget import Budget, OutOfBudget
        from chukji.explanations.backward import failing_inputs
        from chukji.explanations.calls import model_of
        from chukji.explanations.cases import Simplifier
        from chukji.explanations.guards import guard
        from chukji.explanations.model import Model
        from chukji.explanations.notation import show_condition

        program, effort, alarms = self._program, self._effort, Alarms(self.checks)
        entry, target = program.functions[key], program.target
        is_while = not target.int_.bits
        numbers = [each for each in entry.parameters if isinstance(each.type, IntType | FloatType)]
        is_asked = is_while or (bool(numbers) and entry.name != "main")
        scale = _WITH_PARAMETERS if is_asked and not effort.is_thorough else 1
        budget = Budget(effort.steps * scale, self._deadline, processes)
        try:
            model = (
                Model(entry, alarms)
                if is_while
                else model_of(program, entry, alarms, budget, effort.small_call * scale)
            )
        except OutOfBudget:
            return
        found = failing_inputs(model, budget, effort.share * scale // (1 + (scale > 1)), effort.is_thorough)
        simplifier = Simplifier(model.vocabulary, Budget(effort.steps * scale // 3, self._deadline))
        for alarm, (cases, finer) in found.items():
            if not cases or not finer:
                self._prove(alarm)
                continue
            if [] not in finer:
                self.conditions[alarm] = simplifier.condition(finer)
            with suppress(OutOfBudget):
                shown = simplifier.at_most(finer if [] in cases else cases, _MOST_SHOWN_CASES)
                if [] not in shown:
                    text = show_condition(simplifier.condition(shown), target)
                    self.checks[alarm] = self.checks[alarm]._replace(condition=text)
                    self._hints += [(alarm, simplifier.example(case)) for case in shown]
        if len(found) == len(alarms.checks) and any(check.is_open for check in self.checks):
            for version in (1, 0) if effort.is_thorough else (0,):
                with suppress(OutOfBudget):
                    failing = [case for each in found.values() if each.finer for case in each[version]]
                    if safe := guard(failing, model.vocabulary, simplifier, target):
                        self.report = self.report._replace(preconditions={entry.name: safe})
                        break

    def _prove(self, alarm: Alarm) -> None:
        self.checks[alarm] = self.checks[alarm].cleared()
        means = dict(self.report.means)
        self.report = self.report._replace(means=tuple({**means, _MEANS: means.get(_MEANS, 0) + 1}.items()))

    def find_witnesses(
        self, entries: Sequence[str], registers: Sequence[tuple[int, int]], is_library: bool
    ) -> None:
        alarms, limits, deadline = Alarms(self.checks), self._effort.search, self._deadline
        if deadline is not None:
            limits = limits._replace(is_late=lambda: time.monotonic() > deadline)
        found = find_witnesses(self._program, entries, alarms, self._hints, limits, registers, is_library)
        for alarm, witness in found.items():
            self.checks[alarm] = self.checks[alarm]._replace(witness=witness.inputs, trace=witness.trace)
