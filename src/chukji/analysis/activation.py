"""The equations of one call of one function. The value at a node is a short list of states."""

from __future__ import annotations

from typing import Final, final

from chukji.analysis import partitions, selectors
from chukji.analysis.journal import Journal
from chukji.analysis.routine import (
    BRANCH,
    CALL,
    CHOICE,
    ESCAPE,
    EXIT,
    JUMP,
    JUMP_TARGET,
    RESULT,
    SWITCH,
    Invocation,
    Loop,
    Node,
    Outcome,
    Routine,
)
from chukji.analysis.run import Run
from chukji.analysis.unrolling import Unrolling
from chukji.memory import contents, integers
from chukji.memory.integers import BOOLEAN, ONE, Int
from chukji.memory.objects import NO_MARKS
from chukji.memory.scalars import BLUR, JOIN, SMASH, WIDEN, WIDEN_FULLY
from chukji.memory.state import State
from chukji.memory.values import METER, UNINITIALIZED
from chukji.solver.fixpoint import Equations
from chukji.solver.order import Component

#: After how many turns each coarser widening takes over, so that every loop ends.
_LANDMARK_TURNS: Final = 14
_SMASH_TURNS: Final = 24
_BLUR_TURNS: Final = 60
#: In despair, widening starts as if so many turns had been made.
HASTE: Final = _LANDMARK_TURNS - 4


@final
class Activation(Equations[list[State]]):
    def __init__(self, run: Run, routine: Routine) -> None:
        super().__init__()
        self.run = run
        self.routine = routine
        self.nodes = routine.nodes
        in_focus = routine.key in run.strategy.focus
        self.limit = run.strategy.partitions if in_focus else 1
        self.modes = run.strategy.modes if in_focus else 1
        #: The head of the loop whose turn is being made, and what has come back to it.
        self._head = -1
        self._back: list[State] | None = None
        self._unrolling: Unrolling | None = None
        self._journals: list[Journal] | None = None
        self._crowded: list[Node] | None = None

    def transfer(self, node: int, value: list[State]) -> None:
        self._execute(self.nodes[node], value[0], len(value) == 1)
        if len(value) > 1:
            run = self.run
            slack = run.hurry_at - METER.work
            for state in value[1:]:
                self._execute(self.nodes[node], state, False)
            if self.limit > 1 or self.modes > 1:
                run.spend_extra(self.routine, slack - (run.hurry_at - METER.work))

    def _execute(self, node: Node, state: State, alone: bool) -> None:
        """A state that has nothing to wait for runs on, which makes known values as cheap as execution."""
        run = self.run
        while True:
            METER.work += node.cost
            if METER.work > run.poll_at:
                run.poll()
            run.site = node.site
            run.passes(node.site)
            if run.relational is not None and not run.relational.reach(state, self.routine, node):
                return
            for step in node.steps:
                if not step.apply(state, run):
                    return
            kind = node.kind
            target: Node | None
            if kind == JUMP:
                target = node.successors[0]
            elif kind == BRANCH:
                target = self._branch(node, state)
            elif kind == CALL:
                going_on = self._call(node, state)
                if going_on is None:
                    return
                state = going_on
                target = node.successors[0]
            elif kind == SWITCH:
                target = self._switch(node, state)
            elif kind == CHOICE:
                run.forks += 1
                for successor in node.successors:
                    self.send(successor.index, [state.fork()])
                return
            else:
                target = self._return(node, state)
            if target is None:
                return
            if not alone or target.loop is not node.loop or target.is_head or target.kind >= EXIT:
                break
            if target.is_join and self.waiting:
                break
            node = target
        self.send(target.index, [state])

    def _branch(self, node: Node, state: State) -> Node | None:
        run = self.run
        guard = node.guard
        assert guard is not None
        verdict = guard.test.decide(state)
        if run.widening:
            guard.offer_landmarks(state, node.stays)
        if node.may_leave and self._unrolling is not None:
            self._unrolling.tested(node, guard.test, verdict is not BOOLEAN)
        if verdict is not BOOLEAN:
            return node.successors[0] if verdict is ONE else node.successors[1]
        METER.work += 12
        if run.strategy.modes == 1 and guard.test.is_for_constant():
            self.routine.selectors.note(guard.test.left)
        other = state.fork()
        taken = guard.assume(other, True, run)
        if taken:
            self.send(node.successors[0].index, [other])
        if guard.assume(state, False, run):
            run.forks += taken
            self.send(node.successors[1].index, [state])
        return None

    def _switch(self, node: Node, state: State) -> Node | None:
        term = node.term
        guard = node.guard
        assert term is not None and guard is not None
        value = term.integer(state)
        cases = node.cases
        if self.run.widening and cases:
            term.mark(cases[-1][1], cases[-1][1] + 1)
        first = _first_case(cases, value.low)
        if value.step == 0:
            found = first < len(cases) and cases[first][0] <= value.low
            return node.successors[cases[first][2] if found else -1]
        self.run.forks += 1
        if self.run.strategy.modes == 1:
            self.routine.selectors.note(term)
        shares: dict[int, Int] = {}
        rest: Int | None = value
        for low, high, position in cases[first : _first_case(cases, value.high) + 1]:
            share = value.clip(low, high)
            if share is not None:
                shares[position] = share.join(shares.get(position, share))
                if rest is not None and low <= rest.low:
                    rest = rest.clip(high + 1, rest.high)
                elif rest is not None and low <= 0 <= high:
                    rest = rest.without(0)
        for low, high, _ in reversed(cases):
            if rest is not None and low <= rest.high <= high:
                rest = rest.clip(rest.low, low - 1)
        if rest is not None:
            shares[len(node.successors) - 1] = rest
        METER.work += 8 * len(shares)
        relational = self.run.relational
        for position, share in shares.items():
            chosen = state.fork()
            if not term.refine(chosen, share) or (
                relational is not None and not relational.learn(chosen, term, share)
            ):
                continue
            if guard.propagate(chosen, self.run):
                self.send(node.successors[position].index, [chosen])
        return None

    def _return(self, node: Node, state: State) -> Node | None:
        result = self.routine.result
        value = UNINITIALIZED if node.term is None else node.term.value(state)
        if self.run.relational is not None and node.term is not None and result is not None:
            if not self.run.relational.assign(state, result, node.term):
                return None
        else:
            state.registers[RESULT] = value
        return node.successors[0]

    def _call(self, node: Node, state: State) -> State | None:
        """Gives the state after the call if there is just one, and sends them on otherwise."""
        call = node.call
        assert call is not None
        outcomes = self.run.caller.perform(call, state)
        if len(outcomes) == 1 and outcomes[0].jump is None:
            return outcomes[0].state
        for outcome in outcomes:
            if outcome.jump is None:
                self.send(node.successors[0].index, [outcome.state])
            else:
                self._land(call, outcome)
        return None

    def _land(self, call: Invocation, outcome: Outcome) -> None:
        jump = outcome.jump
        assert jump is not None
        token = self.routine.jump_token
        blocks = None if token is None else jump.offset_in(token.current)
        if token is not None and token.current.summary is not None:
            blocks = integers.join_either(blocks, jump.offset_in(token.current.summary))
        for block, landing in call.landings:
            if blocks is not None and blocks.contains(block) and landing.landing is not None:
                state = outcome.state.fork()
                result, changed = landing.landing
                for register in landing.live:
                    if register in changed:
                        value = state.registers[register.slot]
                        state.registers[register.slot] = contents.join(value, UNINITIALIZED, register.shape)
                state.registers[result.slot] = outcome.result
                if self.run.relational is not None:
                    self.run.relational.forget(state, result)
                self.send(landing.index, [state])
        further = jump if token is None else jump.without(token.current)
        if further is not None:
            outcome.state.registers[RESULT] = outcome.result
            outcome.state.registers[JUMP_TARGET] = further
            self.send(self.routine.escape().index, [outcome.state])

    def send(self, node: int, value: list[State]) -> None:
        if node == self._head:
            self._back = value if self._back is None else self.gather(node, self._back, value)
        else:
            waiting = self.waiting.get(node)
            self.waiting[node] = value if waiting is None else self.gather(node, waiting, value)

    def gather(self, node: int, waiting: list[State], arriving: list[State]) -> list[State]:
        place = self.nodes[node]
        run = self.run
        if not (place.is_join or place.kind == CALL or place.kind >= EXIT or not run.strategy.unrolls):
            return waiting + arriving
        keeps_apart = (self.limit > 1 or self.modes > 1) and run.affords_extra(self.routine)
        limit = self.limit if keeps_apart else 1
        for state in arriving:
            rivals = waiting
            others: list[State] = []
            if self.modes > 1 and keeps_apart and place.kind != ESCAPE:
                key = self._mode(place, state)
                rivals = [each for each in waiting if self._mode(place, each) == key]
                others = [each for each in waiting if each not in rivals]
                if not rivals and len(others) >= self.modes:
                    rivals, others = others[-1:], others[:-1]
            room = max(1, limit - len(others))
            if (
                place.kind == EXIT
                and run.strategy.unrolls
                and (self.routine.result is not None or limit > partitions.SEARCHED)
            ):
                partitions.add_by_result(rivals, state, place.live, room)
            else:
                partitions.add(rivals, state, place.live, room if place.kind < EXIT else 1)
            waiting = others + rivals if others else rivals
        return waiting

    def _mode(self, node: Node, state: State) -> tuple[int, ...]:
        return selectors.key_of(state, node.live, self.routine.selectors, self.run.strategy.selector_cells)

    def _by_mode(self, head: Node, states: list[State]) -> list[State]:
        """At the head of a loop there is one state for each mode, or just one once there were too many."""
        if self._keeps_modes(head):
            groups: dict[tuple[int, ...], list[State]] = {}
            for state in states:
                groups.setdefault(self._mode(head, state), []).append(state)
            if len(groups) <= self.modes and self.run.affords_extra(self.routine):
                return [partitions.collapse(group, head.live) for group in groups.values()]
            self._crowded = [*(self._crowded or []), head]
        return [partitions.collapse(states, head.live)]

    def _keeps_modes(self, head: Node) -> bool:
        return self.modes > 1 and (self._crowded is None or head not in self._crowded)

    def _counterpart(self, head: Node, states: list[State], state: State) -> State | None:
        if not self._keeps_modes(head):
            return states[0] if len(states) == 1 else None
        key = self._mode(head, state)
        for each in states:
            if self._mode(head, each) == key:
                return each
        return None

    def turn(self, cycle: Component, value: list[State]) -> list[State] | None:
        head, back = self._head, self._back
        self._head, self._back = cycle.head, None
        # These states may turn out to stand for those of later turns.
        for state in value:
            state.drop_dead(self.nodes[cycle.head].live)
        self.transfer(cycle.head, value)
        if self.waiting and cycle.body is not None:
            self.solve(cycle.body)
        return self._resume(head, back)

    def _resume(self, head: int, back: list[State] | None) -> list[State] | None:
        """Go back to the enclosing loop, and give what has come back to the head of this one."""
        returned = self._back
        self._head, self._back = head, back
        return returned

    def unroll(self, cycle: Component, value: list[State]) -> list[State] | None:
        head = self.nodes[cycle.head]
        assert head.loop is not None
        states: list[State] | None = value
        if self.run.allowance() > 0 or self.run.strategy.peeling:
            outside, outer = self.waiting, self._unrolling
            unrolling = self._unrolling = Unrolling(self.run, head)
            exits: dict[int, list[State]] = {}
            self.waiting = {}
            while states is not None:
                states = self.turn(cycle, states)
                leaves = bool(self.waiting)
                if leaves:
                    for node, leaving in self.waiting.items():
                        exits[node] = self.gather(node, exits[node], leaving) if node in exits else leaving
                    self.waiting = {}
                if states is not None:
                    states = unrolling.novel(states) or None
                if states is not None and not unrolling.goes_on(leaves):
                    break
            self.waiting, self._unrolling = outside, outer
            for node, leaving in exits.items():
                self.send(node, leaving)
        else:
            self.run.economized = True
        if states is None:
            return None
        self.narrowings = 1 if self.run.is_hurried() else 2
        return self._by_mode(head, states)

    def guess(self, head: int, entry: list[State]) -> list[State]:
        """Deep in a nest of loops, start from what the last fixpoint made of the loop's variables."""
        loop = self.nodes[head].loop
        assert loop is not None
        if not self.run.is_desperate() or self.run.relational is not None or len(entry) > 1:
            return entry
        state = entry[0].fork()
        for register, value in loop.register_guesses:
            known = state.registers[register.slot]
            if isinstance(known, Int) and isinstance(value, Int):
                state.registers[register.slot] = known.join(value)
            elif contents.targets_of(known) == contents.targets_of(value):
                state.registers[register.slot] = contents.join(known, value, register.shape)
        for target, held in loop.object_guesses:
            present = state.table.get(target.key)
            if present is not None and target.size >= 0:
                state.table.put(target.key, contents.merge_contents(present, held, JOIN, NO_MARKS))
        return [state]

    def found(self, head: int, entry: list[State], invariant: list[State]) -> None:
        node = self.nodes[head]
        if node.loop is not None and self.run.is_hurried():
            _remember(node, node.loop, entry[0], invariant[0])

    def join(self, left: list[State], right: list[State]) -> list[State]:
        return self._by_mode(self.nodes[self.solving], [*self.copy(left), *right])

    def includes(self, larger: list[State], smaller: list[State]) -> bool:
        head = self.nodes[self.solving]
        for state in smaller:
            known = self._counterpart(head, larger, state)
            if known is None or known.merge(state, head.live, JOIN) is not known:
                return False
        return True

    def widen(self, head: int, older: list[State], newer: list[State], turn: int) -> list[State]:
        run = self.run
        node = self.nodes[head]
        # A change takes a turn to get from one mode to the next.
        level = widening_level(turn // len(older) - run.strategy.delay + (HASTE if run.is_desperate() else 0))
        widened = self._by_mode(node, older)
        for state in newer:
            known = self._counterpart(node, widened, state)
            rest = [each for each in widened if each is not known]
            widened = [*rest, state if known is None else known.merge(state, node.live, level)]
        return self._by_mode(node, widened)

    def narrow(self, head: int, older: list[State], newer: list[State]) -> list[State]:
        return newer

    def copy(self, value: list[State]) -> list[State]:
        return [state.fork() for state in value]

    def begin_turn(self) -> None:
        if self._journals is None:
            self._journals = []
        self._journals.append(self.run.begin_journal())
        self.run.widening += 1

    def end_turn(self) -> object:
        assert self._journals is not None
        self.run.widening -= 1
        return self.run.end_journal(self._journals.pop())

    def accept(self, observations: object) -> None:
        assert isinstance(observations, Journal)
        self.run.journal.absorb(observations)


def widening_level(turn: int) -> int:
    if turn < _LANDMARK_TURNS:
        return JOIN if turn < 0 else WIDEN
    return WIDEN_FULLY if turn < _SMASH_TURNS else SMASH if turn < _BLUR_TURNS else BLUR


def _first_case(cases: list[tuple[int, int, int]], value: int) -> int:
    """The first case that does not end below the value."""
    low = 0
    high = len(cases)
    while low < high:
        middle = (low + high) >> 1
        if cases[middle][1] < value:
            low = middle + 1
        else:
            high = middle
    return low


def _remember(head: Node, loop: Loop, entry: State, invariant: State) -> None:
    loop.register_guesses = [
        (register, invariant.registers[register.slot])
        for register in head.live
        if invariant.registers[register.slot] is not entry.registers[register.slot]
    ]
    loop.object_guesses = []
    for key in entry.table.differences(invariant.table):
        held = invariant.table.get(key)
        if held is not None and not contents.targets_of(held):
            loop.object_guesses.append((entry.world.objects[key], held))
