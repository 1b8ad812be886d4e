"""Recursion: unfolded while its arguments are known, and otherwise solved as a fixpoint.

The fixpoint is over one entry and one exit for each function that takes part. All its calls use the same
objects for their locals; a local that an inner call can reach is first folded into a summary of older ones.
Fixpoints never nest, which would multiply their costs: a further recursion joins the one being solved,
and in despair so does any costly function, since no summary made meanwhile can be kept.
"""

from __future__ import annotations

from typing import Final, final

from chukji.analysis.activation import HASTE, widening_level
from chukji.analysis.journal import CallPath, Journal
from chukji.analysis.partitions import class_of
from chukji.analysis.routine import Outcome, Routine
from chukji.analysis.run import Frame, Run
from chukji.analysis.summaries import merge_arguments, overlay
from chukji.memory import lifetimes
from chukji.memory.contents import equal, merge, merge_contents, redirect, targets_of
from chukji.memory.integers import Int
from chukji.memory.objects import NO_MARKS, Object
from chukji.memory.pointers import Moves, Pointer
from chukji.memory.scalars import JOIN
from chukji.memory.state import State, hold
from chukji.memory.values import METER, Value

_DEEPEST: Final = 1500
#: How deep to unfold once branches go both ways, where each level may double the work.
_DEEPEST_WITH_FORKS: Final = 40
_FEW_VALUES: Final = 32
_COSTLY: Final = 3000
_JUMPS: Final = -2


@final
class Recursion:
    """One function of the fixpoint."""

    def __init__(
        self, routine: Routine, base: int, path: CallPath | None, entry: State, arguments: list[Value]
    ) -> None:
        self.routine = routine
        #: The index of the frame at which each function of the fixpoint is analysed.
        self.base = base
        self.path = path
        self.entry = entry
        self.arguments = arguments
        #: What the calls since it was last analysed have started from, joined with the above.
        self.next_entry = entry
        self.next_arguments = arguments
        #: One outcome of each kind: see `_kind`.
        self.exits: dict[int, Outcome] = {}
        self.written: dict[int, Object] = {}
        self.folded: dict[Object, None] = {}
        #: The functions that have relied on its exits, and whether any that it relied on have changed.
        self.dependents: dict[Recursion, None] = {}
        self.is_stale = True
        self.entry_turns = 0
        self.exit_turns = 0
        #: Of its last analysis.
        self.outcomes: list[Outcome] = []
        self.journal: Journal | None = None


def concerns(run: Run, routine: Routine) -> bool:
    """Whether a call of the function is one for `call`."""
    if not run.recursions:
        return routine.depth > 0
    if routine.depth > 0 or routine in run.recursions:
        return True
    cache = run.caches.get(routine)
    return cache is not None and cache.cost > _COSTLY and run.is_desperate()


def takes_in(run: Run, routine: Routine) -> bool:
    """Whether a call of the function becomes part of the fixpoint that is being sought."""
    if not run.recursions or not concerns(run, routine):
        return False
    # Otherwise the function that is being solved already cuts this cycle.
    return routine in run.recursions or not 0 <= _previous(run, routine) < _base(run)


def _previous(run: Run, routine: Routine) -> int:
    """The index of its innermost frame, or -1."""
    index = len(run.frames) - 1
    while index >= 0 and run.frames[index].routine is not routine:
        index -= 1
    return index


def _base(run: Run) -> int:
    return next(iter(run.recursions.values())).base


def call(run: Run, routine: Routine, state: State, arguments: list[Value]) -> list[Outcome]:
    if takes_in(run, routine):
        return _inner_call(run, routine, _base(run), state, arguments)
    if run.recursions or _unfolds(run, run.frames[_previous(run, routine)], arguments):
        return run.caller.call_body(routine, state, arguments)
    return solve(run, routine, state, arguments)


def starts_here(run: Run, routine: Routine) -> bool:
    cycle = run.cycles.get(routine.key)
    return cycle is not None and all(run.cycles.get(other.key) != cycle for other in run.recursions)


def _unfolds(run: Run, previous: Frame, arguments: list[Value]) -> bool:
    deterministic = run.forks == previous.forks
    if not deterministic and not any(
        _is_known_and_new(*pair) for pair in zip(arguments, previous.arguments, strict=True)
    ):
        return False
    spent = METER.work - previous.routine.entered_at
    affordable = spent < run.allowance() * (3 if deterministic else 1) and not run.recursions
    if affordable and previous.depth < (_DEEPEST if deterministic else _DEEPEST_WITH_FORKS):
        return True
    run.economized = True
    return False


def _is_known_and_new(value: Value, before: Value) -> bool:
    if isinstance(value, Pointer):
        known = value.offset.step == 0 and not any(target.is_summary for target in targets_of(value))
        return known and value.rest is None and not equal(value, before)
    return isinstance(value, Int) and value.count() <= _FEW_VALUES and not equal(value, before)


def solve(run: Run, routine: Routine, state: State, arguments: list[Value]) -> list[Outcome]:
    if run.recursions:
        return _inner_call(run, routine, _base(run), state, arguments)
    entry = state.fork()
    if run.relating is not None:
        run.relating.calls.hand_over(entry, routine, [])
    path = run.path
    head = run.recursions[routine] = Recursion(routine, len(run.frames), path, entry, arguments)
    run.widening += 1
    pending = [head]
    while pending:
        # The latest to join is the deepest, and its callers gain most from waiting for it.
        _analyse(run, pending[-1])
        pending = [each for each in run.recursions.values() if each.is_stale or _has_new_calls(each)]
    run.widening -= 1
    run.path = path
    members = list(run.recursions.values())
    run.recursions = {}
    for member in members:
        assert member.journal is not None
        run.journal.absorb(member.journal)
    results = []
    for outcome in head.outcomes:
        after = _after(run, state, outcome, head.written)
        after.registers = [outcome.result]
        for local in dict.fromkeys([local for member in members for local in member.folded]):
            summary = run.world.summary_of(local)
            if state.table.get(summary.key) is None:
                lifetimes.release_all(after, summary)
        results.append(Outcome(after, after.registers[0], outcome.jump))
    return results


def _after(run: Run, state: State, end: Outcome, written: dict[int, Object]) -> State:
    after = overlay(state, end.state, written)
    if run.relating is not None:
        run.relating.calls.take_back(after, end, written)
    return after


def _has_new_calls(member: Recursion) -> bool:
    return member.next_entry is not member.entry or member.next_arguments is not member.arguments


def _analyse(run: Run, member: Recursion) -> None:
    routine = member.routine
    haste = HASTE if run.is_desperate() else -2
    if _has_new_calls(member):
        level = widening_level(member.entry_turns + haste)
        member.entry_turns += 1
        member.entry = member.next_entry = member.entry.merge(member.next_entry, [], level)
        member.arguments = merge_arguments(routine, member.arguments, member.next_arguments, level)
        member.next_arguments = member.arguments
    member.is_stale = False
    run.path = member.path
    outer_footprint = run.world.begin_footprint()
    outer_journal = run.begin_journal()
    if run.relating is not None:
        run.relating.calls.expect(routine.parameter_shapes)
    member.outcomes = run.caller.call_body(routine, member.entry.fork(), member.arguments)
    member.journal = run.end_journal(outer_journal)
    known = len(member.written)
    member.written.update(run.world.end_footprint(outer_footprint).written)
    grew = _add_exits(run, routine, member, member.outcomes, widening_level(member.exit_turns + haste))
    member.exit_turns += grew
    if grew or len(member.written) > known:
        for dependent in member.dependents:
            dependent.is_stale = True


def _add_exits(run: Run, routine: Routine, recursion: Recursion, outcomes: list[Outcome], level: int) -> bool:
    joined: dict[int, Outcome] = {}
    for outcome in outcomes:
        kind = _kind(run, outcome)
        joined[kind] = _merged(run, routine, joined[kind], outcome, JOIN) if kind in joined else outcome
    grew = False
    for kind, outcome in joined.items():
        older = recursion.exits.get(kind)
        wider = outcome if older is None else _merged(run, routine, older, outcome, level)
        if wider is not older:
            recursion.exits[kind] = wider
            grew = True
    return grew


def _kind(run: Run, outcome: Outcome) -> int:
    """Jumps stay apart from returns. With relations, so do success and failure, which keep different ones."""
    if outcome.jump is not None:
        return _JUMPS
    return 0 if run.relating is None else class_of(outcome.result)


def _merged(run: Run, routine: Routine, older: Outcome, newer: Outcome, level: int) -> Outcome:
    state = older.state.merge(newer.state, [], level)
    jump = None if older.jump is None else older.jump.join(newer.jump)
    register = routine.escape().live[0] if jump is not None else routine.result
    result = (
        older.result
        if register is None
        else merge(older.result, newer.result, register.shape, level, register.landmarks)
    )
    return (
        older
        if state is older.state and jump is older.jump and result is older.result
        else Outcome(state, result, jump)
    )


def _inner_call(run: Run, routine: Routine, base: int, state: State, arguments: list[Value]) -> list[Outcome]:
    run.provisional = min(run.provisional, base)
    caller = run.recursions[run.frames[base].routine]
    run.forks += 1
    passed = state.fork()
    passed.registers = arguments.copy()
    locals_ = _locals(run, base)
    reachable = [
        local for local in locals_ if passed.table.get(local.key) is not None and _is_held(passed, local)
    ]
    # What is done to the inner call's entry is no effect of the function.
    footprint = run.world.begin_footprint()
    for local in reachable:
        caller.folded[local] = None
        lifetimes.retire(passed, local)
    run.world.footprint = footprint
    for local in locals_:
        passed.table.put(local.key, None)
    passed.moves = None
    if run.relating is not None:
        run.relating.calls.hand_over(passed, routine, locals_)
    recursion = run.recursions.get(routine)
    if recursion is None:
        recursion = run.recursions[routine] = Recursion(routine, base, run.path, passed, passed.registers)
    recursion.dependents[caller] = None
    recursion.next_entry = recursion.next_entry.merge(passed, [], JOIN)
    recursion.next_arguments = merge_arguments(routine, recursion.next_arguments, passed.registers, JOIN)
    written = dict(recursion.written)
    for local in locals_:
        written.pop(local.key, None)
    footprint.touched.update(written)
    footprint.written.update(written)
    return [_resume(run, state, end, written, reachable) for end in recursion.exits.values()]


def _locals(run: Run, base: int) -> list[Object]:
    return [
        run.image.instance(home, frame.depth) for frame in run.frames[base:] for home in frame.routine.locals
    ]


def _is_held(state: State, local: Object) -> bool:
    if local.is_exposed or any(local in targets_of(value) for value in state.registers):
        return True
    for key in local.holders:
        contents = state.table.get(key)
        if contents is not None and local in targets_of(contents):
            return True
    return False


def _resume(
    run: Run, state: State, end: Outcome, written: dict[int, Object], folded: list[Object]
) -> Outcome:
    """What the inner call did to the summary of a local, it may have done to the local."""
    after = _after(run, state, end, written)
    unfolding: Moves = {}
    for local in folded:
        summary = run.world.summary_of(local)
        unfolding[summary] = [summary, local]
        mine = after.table.get(local.key)
        changed = end.state.table.get(summary.key) if summary.key in written else None
        if mine is not None and changed is not None:
            after.table.share()
            after.put(local, merge_contents(mine, changed, JOIN, NO_MARKS))
            hold(local, changed)
    if not unfolding:
        return Outcome(after, end.result, end.jump)
    for target in [*written.values(), *folded]:
        after.redirect_object(target, unfolding)
    return Outcome(
        after, redirect(end.result, unfolding), None if end.jump is None else end.jump.redirected(unfolding)
    )
