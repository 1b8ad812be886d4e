"""Which means are tried in which order, and how much work each may take.

A higher effort makes all the passes of a lower one first, so it never loses a proof.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Final, NamedTuple

from chukji.analysis.call_cycles import callees, with_callers
from chukji.analysis.run import Strategy
from chukji.analysis.settings import Settings
from chukji.analysis.verdicts import Verdicts
from chukji.ir.checks import ASSERTION, Check
from chukji.ir.program import Program

#: Each budget is so much work, and so much more for each instruction or for each line with an alarm.
_FIRST: Final = (100_000, 30)
_EXECUTION: Final = (10_000_000, 100_000)
_PARTITIONS: Final = (120_000, 8_000)
_PATHS: Final = (100_000, 10_000)
_RELATIONS: Final = (700_000, 30_000)
_LIBRARY_RELATIONS: Final = (700_000, 400_000)
_MOST_LINES: Final = 300
#: How much of a fruitful unrolling the later passes repeat.
_MOST_REPEATED: Final = 1_000_000
_MOST_IN_ONE: Final = 400_000
_MOST_IN_ONE_PER_ENTRY: Final = 10_000_000
#: The work of a first pass over a large program.
_LARGE: Final = 3_000_000
_HIGH_EFFORT: Final = 12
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
        #: Whether it used up the budget for its stronger means.
        self.ran_out = False
        self._is_large = False
        self.size = sum(
            len(block.instructions) + 1 for each in program.functions.values() for block in each.blocks
        )
        self.first_budget = _FIRST[0] + _FIRST[1] * self.size
        self._plain_budget = self.first_budget

    def attempt(self, strategy: Strategy) -> None:
        """Make a pass and add what it shows, if anything, to the verdicts."""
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
        if self.settings.effort != "low":
            self._refine("normal", 1)
        if self.settings.effort == "high":
            self._refine("high", _HIGH_EFFORT)

    def _refine(self, effort: str, scale: int) -> None:
        # Each pass goes over the whole program again, so a large one gets all the means in a single pass.
        self._is_large = self.history[0].work > scale * _LARGE
        unrolls = self.history[0].work > self.first_budget if self._is_large else self.economized or scale > 1
        if self.is_open() and unrolls and not self.settings.library:
            self._unroll(scale)
        if self.is_open() and self.forks and not self._is_large:
            self._persist(self._partition, _PARTITIONS, scale)
            if self.is_open():
                self._follow_paths(scale)
        # Assertions are mostly about numbers alone, and for those the prover is the quickest.
        asserts = any(check.kind == ASSERTION for check in self.verdicts.failing)
        if asserts:
            self._prove_numerically(effort)
        if self.is_open() and not self._is_exact():
            if self.settings.library:
                self._relate_in_library(scale)
            else:
                self._persist(self._relate, _RELATIONS, scale)
        if self.verdicts.failing and not asserts and not self._is_exact():
            self._prove_numerically(effort)

    def _is_exact(self) -> bool:
        """Whether the last pass followed a single execution to its faults."""
        return (
            not self.forks and not self.economized and self.verdicts.passing.isdisjoint(self.verdicts.failing)
        )

    def _persist(self, means: Callable[[int, int], None], extra: tuple[int, int], scale: int) -> None:
        """Try with the basic budget, then with all that is at stake if that was promising but too little."""
        means(scale * extra[0], scale)
        before, after = self.history[-2:]
        stake = self._stake(extra, scale)
        if self.ran_out and after.alarm_lines < before.alarm_lines and stake > 2 * scale * extra[0]:
            means(stake, scale)

    def _stake(self, budget: tuple[int, int], scale: int) -> int:
        """The more alarms there are, the more work they are worth."""
        return scale * (budget[0] + budget[1] * min(self.history[-1].alarm_lines, _MOST_LINES))

    def _unroll(self, scale: int) -> None:
        strategy = Strategy("unrolling", self._stake(_EXECUTION, scale) + self.first_budget)
        strategy.loose_trips = 64 * scale
        strategy.patience = 16
        strategy.contexts = 64 * scale
        self.attempt(strategy)
        before, after = self.history[-2:]
        if after.alarm_lines < before.alarm_lines:
            self._plain_budget = self.first_budget + min(2 * after.work, scale * _MOST_REPEATED)

    def _focus(self, scale: int) -> set[str]:
        """The functions with open checks, their nearest callers, and the small functions that these call."""
        names: set[str] = set()
        for check, failure in self.verdicts.failing.items():
            names.add(check.function)
            path = failure.path
            for _ in range(_CALLERS_IN_FOCUS * scale):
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
                if len(functions[callee].blocks) <= _SMALL_FUNCTION * scale
            }
        return focus

    def _focused(self, name: str, extra: int, scale: int) -> Strategy:
        strategy = Strategy(name, self._plain_budget)
        strategy.focus = self._focus(scale)
        strategy.extra_budget = extra
        strategy.extra_budget_each = max(
            min(extra // 2, scale * _MOST_IN_ONE), extra // max(2, len(strategy.focus))
        )
        strategy.limit = 4 * (strategy.budget + strategy.extra_budget + self.history[0].work)
        strategy.modes = 8 if scale == 1 else 24
        return strategy

    def _partition(self, extra: int, scale: int) -> None:
        strategy = self._focused("partitioning", extra, scale)
        strategy.partitions = 8 if scale == 1 else 16
        strategy.peeling = 1
        strategy.patience = 16
        strategy.delay = 2
        strategy.loose_trips = 32
        self.attempt(strategy)

    def _follow_paths(self, scale: int) -> None:
        """Many alarms often share one cause: known data lost in a join, as where a header is parsed."""
        strategy = self._focused("separate paths", self._stake(_PATHS, scale), scale)
        strategy.extra_budget_each = scale * _PATHS[0]
        strategy.partitions = 128
        strategy.modes = 1
        strategy.patience = 16
        strategy.loose_trips = 32
        self.attempt(strategy)

    def _relating(self, extra: int, scale: int) -> Strategy:
        from chukji.domains.catalog import top

        strategy = self._focused("polyhedra", extra, scale)
        strategy.domain = top("polyhedra")
        strategy.delay = 1
        if scale > 1 or (self._is_large and not self.settings.library):
            strategy.patience = 16
            strategy.partitions = 4
            strategy.peeling = 1
        return strategy

    def _relate(self, extra: int, scale: int) -> None:
        self.attempt(self._relating(extra, scale))

    def _relate_in_library(self, scale: int) -> None:
        """An alarm goes only if every entry is clear of it, so relations must reach it from each of them."""
        extra = self._stake(_LIBRARY_RELATIONS, scale)
        strategy = self._relating(extra, scale)
        strategy.focus = with_callers(self.program, strategy.focus)
        strategy.is_frugal = True
        strategy.entries_budget = extra
        strategy.extra_budget_each = min(extra // 2, scale * _MOST_IN_ONE_PER_ENTRY)
        if self._is_large:
            strategy.resumes_library = True
            strategy.modes = 1
        self.attempt(strategy)

    def _prove_numerically(self, effort: str) -> None:
        from chukji.analysis.numeric.prover import BUDGETS, prove

        settings = self.settings
        shared = settings.library or bool(settings.interrupts)
        open_checks = list(self.verdicts.failing)
        settled: dict[Check, tuple[bool, str]] = dict.fromkeys(open_checks, (False, ""))
        # With shared statics, the answer does not depend on the entry.
        for entry in self.program.entries[: 1 if shared else None]:
            found = prove(
                self.program,
                entry,
                list(settled),
                BUDGETS[effort],
                shared,
                self.deadline or None,
                settings.jobs,
            )
            settled = {
                check: (settled[check][0] or status == "proved", means)
                for check, (status, means) in found.items()
            }
        for check, (reachable, means) in settled.items():
            self.verdicts.settle(check, reachable, means)

    def _with_one_domain(self) -> None:
        from chukji.domains.catalog import top

        name = self.settings.domain
        strategy = Strategy(
            ",".join(name) if isinstance(name, tuple) and isinstance(name[0], str) else "the domain",
            _DOMAIN_BUDGET,
        )
        strategy.domain = top(name, self.settings.join)
        strategy.is_exact = True
        strategy.extra_budget = strategy.extra_budget_each = _DOMAIN_BUDGET
        strategy.unrolls = False
        strategy.focus = set(self.program.functions)
        self.attempt(strategy)
