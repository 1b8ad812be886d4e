"""How long to execute a loop turn by turn, before leaving the rest to a fixpoint.

It goes on while a test that can end the loop comes closer to doing so, and the turns that this
still needs are expected to fit into the allowance.
"""

from __future__ import annotations

from typing import Final, final

from chukji.analysis.routine import Node
from chukji.analysis.run import Run
from chukji.analysis.terms import Comparison
from chukji.memory.scalars import JOIN
from chukji.memory.state import State
from chukji.memory.values import METER

#: Relations make each turn dear, and can do much of what unrolling does.
_ALLOWANCE_WITH_RELATIONS: Final = 6000
_ALWAYS_WORTHWHILE: Final = 20_000
#: Before a second turn has shown the pace: a pointer may well advance by this many bytes.
_LIKELY_PACE: Final = 16


@final
class Unrolling:
    def __init__(self, run: Run, head: Node) -> None:
        self.run = run
        self.head = head
        self.started = METER.work
        self.allowance = run.allowance()
        if run.relational is not None:
            self.allowance = min(self.allowance, _ALLOWANCE_WITH_RELATIONS)
        self.turns = 0
        self.aimless_turns = 0
        self._forks = run.forks
        self._has_forked = False
        self._decided = False
        #: The test that is nearest to ending the loop in this turn, and how near.
        self._gap = -1
        self._gap_is_decided = False
        self._previous_gap = -1
        self._previous_pace = 0
        self._earlier: State | None = None

    def tested(self, node: Node, test: Comparison, decided: bool) -> None:
        if node.loop is not self.head.loop:
            return
        self._decided = self._decided or decided
        if self._gap < 0 or (decided and not self._gap_is_decided and self._gap > self.run.strategy.loose_trips):
            self._gap = test.gap()
            self._gap_is_decided = decided

    def goes_on(self, states: list[State], some_left: bool) -> bool:
        run = self.run
        self.turns += 1
        spent = METER.work - self.started
        gap = self._gap
        pace = self._previous_gap - gap if gap >= 0 and self._previous_gap >= 0 else 0
        steady = pace > 0 and pace == self._previous_pace
        decided = self._decided and (self._gap_is_decided or not some_left)
        any_decided = self._decided
        deterministic = run.forks == self._forks
        self._previous_gap, self._previous_pace, self._forks = gap, pace, run.forks
        self._gap, self._decided, self._gap_is_decided = -1, False, False
        if self.turns <= run.strategy.peeling and not run.is_desperate():
            return True
        if not deterministic and not self._has_forked:
            # Unrolling pays best where it is exact.
            self._has_forked = True
            self.allowance = max(self.allowance // 3, min(self.allowance, _ALWAYS_WORTHWHILE))
        if spent > self.allowance or (steady and self._would_overrun(spent, gap // pace, deterministic)):
            run.economized = True
            return False
        if some_left or not (decided or deterministic):
            short = 0 <= gap <= run.strategy.loose_trips * (pace if self.turns > 1 else _LIKELY_PACE)
            if not ((decided or short) and (pace > 0 or self.turns == 1)):
                self.aimless_turns += 1
                if self.aimless_turns >= (run.strategy.patience if any_decided else 1):
                    return False
            if spent > self.allowance >> 2:
                run.economized = True
                return False
        elif pace <= 0 and not deterministic and spent > self.allowance >> 4:
            run.economized = True
            return False
        return pace > 0 or self.turns < 4 or not self._repeats(states[0])

    def _would_overrun(self, spent: int, turns_left: int, deterministic: bool) -> bool:
        """An exact run may end by another test, so it gets a little rope before the forecast is believed."""
        if deterministic and spent < self.allowance >> 6:
            return False
        return spent + spent // self.turns * turns_left > self.allowance

    def _repeats(self, state: State) -> bool:
        """Whether a turn has added nothing. It is asked ever more seldom."""
        earlier = self._earlier
        self._earlier = state.fork() if self.turns & (self.turns - 1) == 0 else None
        return earlier is not None and earlier.merge(state, self.head.live, JOIN) is earlier
