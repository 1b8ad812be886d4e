"""Interrupt handlers, by thread-modular interference (after Miné, ESOP 2011).

A handler may start at any point of the program or of another handler, and runs to its end before
that goes on. So it starts from anything that an object ever holds, and what it leaves behind may
turn up at any read. Both are widened until they are stable; only the last analyses count.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import final

from chukji.analysis import entries
from chukji.analysis.activation import widening_level
from chukji.analysis.journal import Journal
from chukji.analysis.run import Run
from chukji.memory.contents import Contents, merge_contents, targets_of
from chukji.memory.objects import NO_MARKS, STATIC, Object
from chukji.memory.scalars import JOIN
from chukji.memory.state import State
from chukji.memory.values import Value

#: Everything that some objects may hold.
Effects = dict[Object, Contents]


def around(run: Run, initial: State, handlers: list[str], program: Callable[[], list[Value]]) -> list[Value]:
    """Analyse the program and the handlers, and give the program's results."""
    try:
        return _Interleaving(run, initial, handlers).solve(program)
    finally:
        _isolate(run, {})
        run.world.effects = None


def _isolate(run: Run, interference: Effects) -> Effects:
    """Prepare to analyse one thread of control. Gives the place where its effects will be gathered."""
    for target in run.world.objects:
        target.interference = interference.get(target)
    run.caches = {}
    run.allot(run.strategy.budget // 2)
    effects: Effects = {}
    run.world.effects = effects
    return effects


def _add(known: Effects, more: Effects, level: int) -> bool:
    """Whether that is news. No terminator is kept, since the bytes of several writers get mixed."""
    grew = False
    for target, contents in more.items():
        if contents.terminator is not None:
            contents = contents.copy()
            contents.terminator = None
        old = known.get(target)
        known[target] = contents if old is None else merge_contents(old, contents, level, target.landmarks)
        grew = grew or known[target] is not old
    return grew


@final
class _Interleaving:
    def __init__(self, run: Run, initial: State, handlers: list[str]) -> None:
        self.run = run
        self.initial = initial
        self.handlers = handlers
        #: What the program has written, and what each handler has on its way and at its end.
        self.written: Effects = {}
        self.passing: dict[str, Effects] = {key: {} for key in handlers}
        self.left: dict[str, Effects] = {key: {} for key in handlers}
        self.journals: dict[str, Journal] = {}

    def solve(self, program: Callable[[], list[Value]]) -> list[Value]:
        run = self.run
        run.assumes("an interrupt handler does not interrupt itself, nor the read or write of one scalar")
        self._settle_handlers(0)
        turn = 0
        while True:
            effects = _isolate(run, self._left_by_others(""))
            outer = run.begin_journal()
            results = program()
            journal = run.end_journal(outer)
            turn += 1
            if not _add(self.written, effects, widening_level(turn - 2)) or not self._settle_handlers(turn):
                break
        for each in (journal, *self.journals.values()):
            run.journal.absorb(each)
        return results

    def _left_by_others(self, own: str) -> Effects:
        found: Effects = {}
        for key in self.handlers:
            if key != own:
                _add(found, self.left[key], JOIN)
        return found

    def _settle_handlers(self, turn: int) -> bool:
        """Whether they leave more behind than before."""
        leave_more = False
        grew = True
        while grew:
            grew = False
            for key in self.handlers:
                passing, left = self._run_handler(key)
                if len(self.handlers) > 1 and _add(self.passing[key], passing, widening_level(turn - 2)):
                    grew = True
                if _add(self.left[key], left, widening_level(turn - 2)):
                    grew = leave_more = True
            turn += 1
        return leave_more

    def _start_of(self, key: str) -> State:
        """The static objects, and those that they lead to."""
        held: Effects = {}
        for effects in (
            self.written,
            *self.left.values(),
            *[self.passing[each] for each in self.handlers if each != key],
        ):
            _add(held, effects, JOIN)
        state = self.initial.fork()
        pending = [target for target in held if target.storage == STATIC or target.is_exposed]
        for target in pending:
            contents = held.pop(target, None)
            if contents is not None:
                first = state.table.get(target.key)
                state.table.put(
                    target.key, contents if first is None else merge_contents(first, contents, JOIN, NO_MARKS)
                )
                pending += targets_of(contents)
        return state

    def _run_handler(self, key: str) -> tuple[Effects, Effects]:
        run = self.run
        function = run.image.program.functions[key]
        start = self._start_of(key)
        passing = _isolate(run, self._left_by_others(key))
        allocations = run.allocations
        outer_journal = run.begin_journal()
        outer_footprint = run.world.begin_footprint()
        run.widening += 1
        outcomes = entries.call_entry(run, key, start)
        run.widening -= 1
        written = run.world.end_footprint(outer_footprint).written
        if run.allocations > allocations or any(outcome.state.moves for outcome in outcomes):
            run.gives_up(f"use of the heap in the interrupt handler {function.name}", function.location)
        left: Effects = {}
        for outcome in outcomes:
            outcome.state.table.share()
            for target in written.values():
                contents = outcome.state.table.get(target.key)
                if contents is not None:
                    _add(left, {target: contents}, JOIN)
                elif start.table.get(target.key) is not None and target in self.written:
                    construct = (
                        f"a call from {function.name} of the function whose local {target.name} it can reach"
                    )
                    run.gives_up(construct, function.location)
        self.journals[key] = run.end_journal(outer_journal)
        return passing, left
