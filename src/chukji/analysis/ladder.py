"""Which means are tried in which order, and how much work each may take.

A higher effort makes all the passes of a lower one first, so it never loses a proof.
"""

from __future__ import annotations

from typing import Final, NamedTuple

from chukji.analysis.call_cycles import callees
from chukji.analysis.run import Strategy
from chukji.analysis.settings import Settings
from chukji.analysis.verdicts import Verdicts
from chukji.ir.checks import Check
from chukji.ir.program import Program

_FIRST_BUDGET: Final = 60_000
_FIRST_BUDGET_PER_INSTRUCTION: Final = 30
_EXECUTION_BUDGET: Final = 3_000_000
_PARTITION_BUDGET: Final = 200_000
_RELATION_BUDGET: Final = 400_000
_DOMAIN_BUDGET: Final = 100_000_000
_CALLERS_IN_FOCUS: Final = 2
#: In blocks.
_SMALL_FUNCTION: Final = 12


class Rung(NamedTuple):
    """A pass that has been made, and how many lines had alarms after it."""

    name: str
    work: int
    alarm_lines: int


class Climber:
    def __init__(self, program: Program, settings: Settings, verdicts: Verdicts) -> None:
        self.program = program
        self.settings = settings
        self.verdicts = verdicts
        self.deadline = 0.0
        self.history: list[Rung] = []
        #: Of the last pass: whether it cut anything short, and how many branches went both ways.
        self.economized = False
        self.forks = 0
        self.size = sum(len(block.instructions) + 1 for each in program.functions.values() for block in each.blocks)
        self.first_budget = _FIRST_BUDGET + _FIRST_BUDGET_PER_INSTRUCTION * self.size

    def attempt(self, strategy: Strategy) -> bool:
        """Make a pass and add what it shows to the verdicts. False if it claims nothing."""
        raise NotImplementedError

    def is_open(self) -> bool:
        return self.verdicts.is_empty or bool(self.verdicts.failing)

    def climb(self) -> None:
        if self.settings.domain is not None:
            self._with_one_domain()
            return
        first = Strategy("intervals", self.first_budget)
        first.loose_trips = 8
        self.attempt(first)
        if self.settings.effort == "low":
            return
        if self.is_open() and self.economized and not self.settings.library:
            execution = Strategy("unrolling", _EXECUTION_BUDGET + first.budget)
            execution.loose_trips = 64
            execution.contexts = 64
            self.attempt(execution)
        if self.is_open():
            self._partition()
        if self.is_open():
            self._relate()
        if self.verdicts.failing:
            self._prove_numerically()

    def _focus(self) -> set[str]:
        """The functions with open checks, their nearest callers, and the small functions that these call."""
        names: set[str] = set()
        for check, failure in self.verdicts.failing.items():
            names.add(check.function)
            path = failure.path
            for _ in range(_CALLERS_IN_FOCUS):
                if path is not None:
                    names.add(path.function)
                    path = path.outer
        functions = self.program.functions
        focus = {key for key, function in functions.items() if function.name in names}
        for _ in range(2):
            focus |= {
                callee
                for key in focus
                for callee in callees(functions[key])
                if len(functions[callee].blocks) <= _SMALL_FUNCTION
            }
        return focus

    def _partition(self) -> None:
        strategy = Strategy("partitioning", _PARTITION_BUDGET + self.first_budget)
        strategy.focus = self._focus()
        strategy.partitions = 8
        strategy.modes = 8
        strategy.peeling = 1
        strategy.delay = 2
        strategy.loose_trips = 32
        self.attempt(strategy)

    def _relate(self) -> None:
        from chukji.domains.catalog import top

        strategy = Strategy("polyhedra", _RELATION_BUDGET + self.first_budget)
        strategy.focus = self._focus()
        strategy.domain = top("polyhedra")
        strategy.delay = 1
        strategy.modes = 6
        strategy.relating_budget = _RELATION_BUDGET // 2
        self.attempt(strategy)

    def _prove_numerically(self) -> None:
        from chukji.analysis.numeric.prover import BUDGETS, prove

        settings = self.settings
        shared = settings.library or bool(settings.interrupts)
        open_checks = list(self.verdicts.failing)
        settled: dict[Check, tuple[bool, str]] = {check: (False, "") for check in open_checks}
        # With shared statics, the answer does not depend on the entry.
        for entry in self.program.entries[: 1 if shared else None]:
            found = prove(self.program, entry, list(settled), BUDGETS[settings.effort], shared, self.deadline or None)
            settled = {check: (settled[check][0] or status == "proved", means) for check, (status, means) in found.items()}
        for check, (reachable, means) in settled.items():
            self.verdicts.settle(check, reachable, means)

    def _with_one_domain(self) -> None:
        from chukji.domains.catalog import top

        name = self.settings.domain
        strategy = Strategy(",".join(name) if isinstance(name, tuple) and isinstance(name[0], str) else "the domain", _DOMAIN_BUDGET)
        strategy.domain = top(name, self.settings.join)
        strategy.is_exact = True
        strategy.unrolls = False
        strategy.focus = set(self.program.functions)
        self.attempt(strategy)
