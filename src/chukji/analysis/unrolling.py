"""How long to execute a loop turn by turn, before leaving the rest to a fixpoint.

It goes on while a test that can end the loop comes closer to doing so, and the turns that this
still needs are expected to fit into the allowance.
"""

from __future__ import annotations

from typing import Final, final

from chukji.analysis.comparisons import Comparison
from chukji.analysis.partitions import is_alike
from chukji.analysis.routine import Node
from chukji.analysis.run import Run
from chukji.memory.state import State
from chukji.memory.values import METER

#: Relations make each turn dear, and can do much of what unrolling does.
_ALLOWANCE_WITH_RELATIONS: Final = 6000
_ALWAYS_WORTHWHILE: Final = 20_000
#: Before a second turn has shown the pace: a pointer may well advance by this many bytes.
_LIKELY_PACE: Final = 16


#: A loop with a second test that known data decide is a search, and may well end before its counter does.
_SEARCH_TURNS: Final = 128


@final
class Unrolling:
    def __init__(self, run: Run, head: Node) -> None:
        self.run = run
        self.head = head
        self.started = METER.work
        self.allowance = run.allowance()
        self.turns = 0
        self.aimless_turns = 0
        self._forks = run.forks
        self._has_forked = False
        #: The test nearest to ending the loop in this turn, how near it is, and whether it was decided.
        self._counter: Node | None = None
        self._gap = -1
        self._gap_is_decided = False
        self._other_is_decided = False
        self._previous_gap = -1
        self._previous_pace = 0
        self._is_advancing = False
        self._earlier: list[State] = []

    def tested(self, node: Node, test: Comparison, decided: bool) -> None:
        if node.loop is not self.head.loop:
            return
        is_far = not self._gap_is_decided and self._gap > self.run.strategy.loose_trips
        if node.stays >= 0 and (self._gap < 0 or (decided and is_far)):
            self._counter = node
            self._gap = test.gap()
            self._gap_is_decided = decided
        if decided and (node is not self._counter or self._gap < 0) and test.is_on_single_values():
            self._other_is_decided = True

    def goes_on(self, some_left: bool) -> bool:
        run = self.run
        self.turns += 1
        gap = self._gap
        pace = self._previous_gap - gap if gap >= 0 and self._previous_gap >= 0 else 0
        steady = pace > 0 and pace == self._previous_pace
        self._is_advancing = pace > 0
        counted = self._gap_is_decided
        searches = self._other_is_decided and self.turns < _SEARCH_TURNS
        deterministic = run.forks == self._forks
        self._previous_gap, self._previous_pace, self._forks = gap, pace, run.forks
        self._gap, self._gap_is_decided, self._other_is_decided = -1, False, False
        if self.turns <= run.strategy.peeling and not run.is_desperate():
            return True
        if not self._affords(gap // pace if steady and not searches else 0, deterministic, searches):
            run.economized = True
            return False
        if some_left or not deterministic:
            short = 0 <= gap <= run.strategy.loose_trips * (pace if self.turns > 1 else _LIKELY_PACE)
            if not ((counted or short) and (pace > 0 or self.turns == 1)):
                self.aimless_turns += 1
                if self.aimless_turns >= (run.strategy.patience if counted or searches else 1):
                    run.economized = run.economized or counted or searches
                    return False
        return True

    def _affords(self, turns_left: int, deterministic: bool, searches: bool) -> bool:
        spent = METER.work - self.started
        if not deterministic and not self._has_forked:
            # Unrolling pays best where it is exact.
            self._has_forked = True
            self.allowance = max(self.allowance // 4, min(self.allowance, _ALWAYS_WORTHWHILE))
        allowance = self.allowance
        if self.run.relational is not None:
            allowance = min(allowance, _ALLOWANCE_WITH_RELATIONS)
        elif searches and self.run.strategy.partitions > 1 and self.run.widening == 0:
            allowance = max(allowance, _ALWAYS_WORTHWHILE)
        # An exact run may end by another test, so it gets a little rope before the forecast is believed.
        if deterministic and spent < allowance >> 6:
            return True
        return spent + spent // self.turns * turns_left <= allowance

    def novel(self, states: list[State]) -> list[State]:
        """Without those that an earlier turn has started from: they can lead to nothing new."""
        earlier = self._earlier
        if earlier:
            live = self.head.live
            states = [state for state in states if not any(is_alike(each, state, live) for each in earlier)]
        # A single state is compared ever more seldom: once shared, it must copy what it changes.
        due = len(states) > 1 or (
            self.turns >= 3 and self.turns & (self.turns + 1) == 0 and not self._is_advancing
        )
        if due or earlier:
            self._earlier = [state.fork() for state in states] if due else []
        return states
