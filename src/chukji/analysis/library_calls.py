"""`--library`: every entry is called in every state that any sequence of such calls can leave.

That state has the static objects and what they lead to. An entry is analysed again only when an
object that it used has changed, and only its last analysis counts.
"""

from __future__ import annotations

from typing import Final

from chukji.analysis import call_cycles, command_line, entries, hidden
from chukji.analysis.activation import widening_level
from chukji.analysis.callers_objects import CallersObjects
from chukji.analysis.journal import EntryCall
from chukji.analysis.routine import Outcome
from chukji.analysis.run import Run
from chukji.analysis.translation import routine_of
from chukji.ir.checks import Check
from chukji.memory.contents import targets_of
from chukji.memory.objects import Object
from chukji.memory.scalars import JOIN
from chukji.memory.state import State
from chukji.memory.values import METER, Value

#: An entry may take this many times its even share of the budget.
_SHARES: Final = 3
#: Haste merges contexts and blurs memory, which would undo what a pass with `entries_budget` finds.
_AMPLE_SHARE: Final = 400_000
#: In a later pass, the part of the budget after which an entry is given up, and the work of all entries.
_ENTRIES_AT_THE_LIMIT: Final = 8
_BUDGETS_IN_ALL: Final = 2
#: The part of `entries_budget` that one entry may take, and what each cleared alarm makes available.
_LONGEST_ENTRIES: Final = 4
_WORK_PER_ALARM: Final = 1_500_000
_ASSUMPTIONS: Final = (
    "a pointer argument points to an initialized object of its type, and a char pointer to a string; it is"
    " null only if the function itself tests it for null",
    "a pointer within such an object is null, or points in turn to an initialized object of its type,"
    " and not into the middle of one",
    "the objects that pointer arguments lead to may be written and freed, and overlap neither those of"
    " other arguments nor the library's own",
    "callers change neither the library's variables nor the objects that these point to",
)


def call_all(run: Run, keys: list[str], state: State) -> list[Value]:
    """Gives the results of the first entry."""
    for text in _ASSUMPTIONS:
        run.assumes(text)
    if hidden.ERRNO in run.image.hidden:
        state.scramble(run.image.hidden[hidden.ERRNO])
    state.moves = None
    # With unknown arguments, neither unfolding nor a long name for each allocation gains anything.
    run.cycles = call_cycles.cycles(run.image.program)
    run.allocation_depth = 1
    run.is_library = True
    functions = run.image.program.functions
    # Small functions are quick to repeat, and are often those that set the state up.
    order = sorted(keys, key=lambda key: len(functions[key].blocks))
    share = min(run.strategy.budget, run.strategy.budget * _SHARES // max(len(keys), 1))
    share = max(share, min(_AMPLE_SHARE, run.strategy.entries_budget // (2 * max(len(keys), 1))))
    calls = run.entry_calls
    if run.strategy.resumes_library:
        for earlier in run.image.entry_calls.values():
            for after in earlier.afterwards:
                state = state.merge(after, [], JOIN)
    run.widening += 1
    allowance = _Allowance(run)
    turn = 0
    stale = order
    while stale:
        for key in stale:
            calls[key] = _call_or_recall(run, key, state, share, allowance)
            for after in calls[key].afterwards:
                state = state.merge(after, [], widening_level(turn - 1))
        stale = [key for key in order if calls[key].is_stale(state)]
        turn += 1
    run.widening -= 1
    for key in keys:
        run.journal.absorb(calls[key].journal)
    if not keys:
        return []
    entries.finish(run, keys[0], state)
    return calls[keys[0]].results


class _Allowance:
    """What a pass may use of `entries_budget`: a part at first, and more for each alarm that it clears."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self._cleared: set[Check] = set()
        self._failing: set[Check] = set()

    def note(self, earlier: EntryCall, now: EntryCall) -> None:
        if self.run.strategy.entries_budget:
            self._cleared.update(earlier.journal.flattened().failures)
            self._failing.update(now.journal.flattened().failures)

    def left(self) -> int:
        budget = self.run.strategy.entries_budget
        earned = budget // _LONGEST_ENTRIES + _WORK_PER_ALARM * len(self._cleared - self._failing)
        return min(budget, earned) - (METER.work - self.run.started)


def _call_or_recall(run: Run, key: str, state: State, share: int, allowance: _Allowance) -> EntryCall:
    """What an earlier pass has shown of an entry still holds, so a costly one need not be repeated."""
    run.allot(share)
    earlier = run.image.entry_calls.get(key)
    # The writes of an entry that is not analysed would be hidden from interrupt handlers.
    if earlier is None or run.world.effects is not None:
        return _analyse(run, key, state)
    strategy = run.strategy
    if strategy.entries_budget:
        run.renew_extra()
    more = min(allowance.left(), strategy.entries_budget // _LONGEST_ENTRIES)
    limit = max(strategy.budget // _ENTRIES_AT_THE_LIMIT, 2 * share, more)
    is_spent = METER.work - run.started > _BUDGETS_IN_ALL * strategy.budget and more <= 0
    found = None
    if not is_spent and 2 * earlier.work < limit:
        found = run.within(limit, lambda: _analyse(run, key, state))
    found = found or EntryCall(earlier.journal, [], earlier.afterwards, earlier.results, earlier.work)
    allowance.note(earlier, found)
    return found


def _analyse(run: Run, key: str, state: State) -> EntryCall:
    started = METER.work
    if run.relating is not None:
        run.relating.start_afresh()
    outer_journal = run.begin_journal()
    outer_footprint = run.world.begin_footprint()
    outcomes, lent = _call(run, key, state)
    footprint = run.world.end_footprint(outer_footprint)
    inputs = [(each, state.table.get(each)) for each in footprint.touched]
    # An effect that adds nothing to this state may add something to the smaller one of a later pass.
    errno = run.image.hidden.get(hidden.ERRNO)
    changed = [*footprint.written.values(), *[each for end in outcomes for each in end.state.moves or ()]]
    has_effect = any(state.table.get(target.key) is not None and target is not errno for target in changed)
    afterwards = [_lasting(state, outcome.state, lent) for outcome in outcomes]
    if not has_effect:
        afterwards = [after for after in afterwards if _differs(state, after, errno)]
    results = [outcome.result for outcome in outcomes]
    return EntryCall(run.end_journal(outer_journal), inputs, afterwards, results, METER.work - started)


def _differs(state: State, after: State, errno: Object | None) -> bool:
    return any(errno is None or key != errno.key for key in state.table.differences(after.table))


def _call(run: Run, key: str, state: State) -> tuple[list[Outcome], dict[Object, None]]:
    routine = routine_of(run.image, key)
    if command_line.is_main(routine.function):
        return entries.call_entry(run, key, state), {}
    objects = CallersObjects(run, state.fork())
    arguments = objects.arguments(routine)
    return entries.call_with(run, routine, objects.state, arguments), objects.made


def _lasting(before: State, after: State, lent: dict[Object, None]) -> State:
    """What the library can still reach of the state after a call."""
    objects = before.world.objects
    after.table.share()
    changed = set(before.table.differences(after.table))
    pending = [key for key in sorted(changed) if before.table.get(key) is not None]
    # An address may also have been kept as a number, though not in errno or a stream.
    if any(objects[key].name != hidden.ERRNO and not objects[key].is_stream for key in pending):
        pending += [key for key in sorted(changed) if objects[key].is_exposed and objects[key] not in lent]
    lasting = before.fork()
    for key in pending:
        contents = after.table.get(key)
        if key in changed and contents is not None:
            changed.remove(key)
            lasting.table.put(key, contents)
            pending += [target.key for target in targets_of(contents)]
    return lasting
