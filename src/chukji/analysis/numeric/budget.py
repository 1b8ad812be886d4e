"""Limits on counted work, which are the same on every machine."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, suppress
from typing import Final, TypeVar, final

from chukji.domains.work import WORK
from chukji.jobs import Item, in_processes

Finding = TypeVar("Finding")

#: What one action costs, besides the steps that the domain counts.
_ACTION_COST: Final = 20
#: Work is not worth starting processes for if it has taken fewer steps so far, or has fewer left.
STEPS_WORTH_PROCESSES = 30_000


class OutOfBudget(Exception):
    pass


@final
class Budget:
    """So many steps from now. The deadline, a reading of `time.monotonic`, serves `--timeout`."""

    def __init__(self, steps: int, deadline: float | None = None, processes: int = 1) -> None:
        self._processes = processes
        self._start = WORK.steps
        self._limit = WORK.steps + steps
        self._deadline = math.inf if deadline is None else deadline

    @property
    def is_spent(self) -> bool:
        return WORK.steps > self._limit or time.monotonic() > self._deadline

    def spend(self, actions: int) -> None:
        WORK.steps += actions * _ACTION_COST
        if self.is_spent:
            raise OutOfBudget

    def at_most(self, steps: int) -> Budget:
        return Budget(min(steps, self._limit - WORK.steps), self._deadline)

    def spread(self, job: Callable[[Item], Iterable[Finding]], items: Sequence[Item]) -> Iterator[Finding]:
        """What the jobs find, one after another, until the budget is spent. Then it raises `OutOfBudget`.

        Processes may do jobs ahead of their turn. Each finding is charged in its turn all the same,
        so neither the findings nor the steps depend on how many there are. For that, a job must change
        nothing that another reads, and whoever takes the findings must spend nothing in between.
        """
        for position, item in enumerate(items):
            is_long = min(WORK.steps - self._start, self._limit - WORK.steps) >= STEPS_WORTH_PROCESSES
            if self._processes > 1 and is_long and position + 1 < len(items):
                yield from self._ahead_of_turn(job, items[position:])
                return
            for reading, finding in self._timeline(job, item):
                self._stand_at(reading)
                yield from finding

    def _ahead_of_turn(
        self, job: Callable[[Item], Iterable[Finding]], items: Sequence[Item]
    ) -> Iterator[Finding]:
        # A worker is charged only for its own earlier jobs, so it never has less left than is right.
        def done(item: Item) -> list[tuple[int, list[Finding]]]:
            before = WORK.steps
            return [(reading - before, finding) for reading, finding in self._timeline(job, item)]

        start = WORK.steps
        with closing(in_processes(self._processes, done, items)) as timelines:
            for timeline in timelines:
                for cost, finding in timeline:
                    self._stand_at(start + cost)
                    yield from finding
                start += timeline[-1][0]

    def _timeline(
        self, job: Callable[[Item], Iterable[Finding]], item: Item
    ) -> Iterator[tuple[int, list[Finding]]]:
        """The reading of the meter at each finding, and then at the job's end."""
        with suppress(OutOfBudget):
            self.spend(0)
            for finding in job(item):
                yield WORK.steps, [finding]
        yield WORK.steps, []

    def _stand_at(self, reading: int) -> None:
        WORK.steps = min(reading, self._limit + 1)
        self.spend(0)
