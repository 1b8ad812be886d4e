"""Which means are tried in which order, and how much work each may take.

A higher effort makes all the passes of a lower one first, so it never loses a proof.
"""

from __future__ import annotations

from typing import Final

from chukji.analysis.run import Strategy
from chukji.analysis.settings import Settings
from chukji.analysis.verdicts import Verdicts
from chukji.ir.program import Program

_FIRST_BUDGET: Final = 60_000
_FIRST_BUDGET_PER_INSTRUCTION: Final = 30
_EXECUTION_BUDGET: Final = 3_000_000


class Climber:
    def __init__(self, program: Program, settings: Settings, verdicts: Verdicts) -> None:
        self.program = program
        self.settings = settings
        self.verdicts = verdicts
        self.deadline = 0.0
        #: Of the last pass: its work, whether it cut anything short, and how many branches went both ways.
        self.last_cost = 0
        self.economized = False
        self.forks = 0
        self.size = sum(len(block.instructions) + 1 for each in program.functions.values() for block in each.blocks)

    def attempt(self, strategy: Strategy) -> bool:
        """Make a pass and add what it shows to the verdicts. False if it claims nothing."""
        raise NotImplementedError

    def is_open(self) -> bool:
        return self.verdicts.is_empty or bool(self.verdicts.failing)

    def climb(self) -> None:
        first = Strategy("intervals", _FIRST_BUDGET + _FIRST_BUDGET_PER_INSTRUCTION * self.size)
        self.attempt(first)
        if self.settings.effort == "low":
            return
        if self.is_open() and self.economized:
            execution = Strategy("unrolling", _EXECUTION_BUDGET + first.budget)
            execution.loose_trips = 64
            execution.contexts = 64
            self.attempt(execution)
