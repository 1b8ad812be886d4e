"""Limits on counted work, which are the same on every machine."""

from __future__ import annotations

import math
import time
from typing import Final, final

from chukji.domains.work import WORK

#: What one action costs, besides the steps that the domain counts.
_ACTION_COST: Final = 20


class OutOfBudget(Exception):
    pass


@final
class Budget:
    """So many steps from now. The deadline, a reading of `time.monotonic`, serves `--timeout`."""

    def __init__(self, steps: int, deadline: float | None = None) -> None:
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
