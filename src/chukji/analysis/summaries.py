"""The cache of calls. A summary depends only on the objects that the call really used.

That is localization (Oh, Brutschy and Yi, VMCAI 2011) with the footprint observed, not estimated.
A function that is met in too many contexts is analysed once more, in one that includes them all.
"""

from __future__ import annotations

from typing import Final, final

from chukji.analysis.call_cycles import leading_to
from chukji.analysis.journal import CallPath, Journal
from chukji.analysis.routine import Invocation, Outcome, Routine
from chukji.analysis.run import Run
from chukji.ir.source import Location
from chukji.memory.contents import Contents, equal, merge, merge_contents, targets_of
from chukji.memory.integers import Int
from chukji.memory.objects import NO_MARKS, NOTHING, STACK, Footprint, Object
from chukji.memory.pointers import Moves, Pointer
from chukji.memory.scalars import JOIN, SMASH, WIDEN, WIDEN_FULLY
from chukji.memory.shapes import aggregate
from chukji.memory.state import State, holders_of
from chukji.memory.values import METER, Value

#: A call that takes less work than this is quicker to repeat than to look up.
_WORTH_CACHING: Final = 120
_KEPT_PER_CONTEXT: Final = 12
_PHASE_DEPTH: Final = 2
#: In a library, numbers below this are taken for flags or sizes, which are worth a context of their own.
_FLAGS_BELOW: Final = 8
#: The work of all the contexts of a library's function, past which it gets no new one for other objects;
#: and the same once the pass has itself become long.
_MOST_WORK_APART: Final = 1_000_000
_MOST_WORK_APART_LATE: Final = 40_000
_LONG_PASS: Final = 60_000_000


@final
class Summary:
    def __init__(
        self,
        arguments: list[Value],
        inputs: list[tuple[Object, Contents | None]],
        footprint: Footprint,
        outcomes: list[Outcome],
        journal: Journal,
    ) -> None:
        self.arguments = arguments
        self.inputs = inputs
        self.footprint = footprint
        self.outcomes = outcomes
        self.journal = journal
        #: If it allocates, the calls that the new objects are named after.
        self.callers: tuple[Location, ...] | None = None
        self.forks = 0


@final
class _Context:
    """The calls of a function whose arguments point to the same objects."""

    def __init__(self) -> None:
        self.summaries: list[Summary] = []
        self.general: Summary | None = None
        self.misses = 0
        self.generalizations = 0


@final
class Cache:
    def __init__(self) -> None:
        self.contexts: dict[tuple[object, ...], _Context] = {}
        self.only_caller: Invocation | None = None
        self.is_shared = False
        #: Roughly the work of a call, or -1 before the first.
        self.cost = -1
        self.is_inherited = False
        self.allocates = False
        self.hits = 0
        self.misses = 0


def inherited(
    caches: dict[Routine, Cache], routines: dict[str, Routine], focus: set[str]
) -> dict[Routine, Cache]:
    """What an earlier pass found of the functions that lead to none of those in focus."""
    affected = leading_to(focus, {key: _last_callees(routine) for key, routine in routines.items()})
    kept = {routine: cache for routine, cache in caches.items() if routine.key not in affected}
    for cache in kept.values():
        cache.is_inherited = cache.cost > 20 * _WORTH_CACHING
    return kept


def _last_callees(routine: Routine) -> list[str]:
    calls = [node.call for node in routine.nodes if node.call is not None]
    return [callee.function for each in calls for callee in targets_of(each.callee.last)]


def callers(path: CallPath | None, depth: int) -> tuple[Location, ...]:
    found: list[Location] = []
    while path is not None and len(found) < depth:
        found.append(path.location)
        path = path.outer
    return tuple(found)


def call(run: Run, routine: Routine, state: State, arguments: list[Value], site: Invocation) -> list[Outcome]:
    cache = run.caches.get(routine)
    if cache is None:
        cache = run.caches[routine] = Cache()
        cache.only_caller = site
    # A function with one caller, outside any loop, is covered by the summaries of that caller.
    cache.is_shared = cache.is_shared or site.in_loop or site is not cache.only_caller
    abstract = run.widening > 0 or METER.work >= run.hurry_at
    promising = abstract or cache.misses < 8 + 4 * cache.hits or cache.misses & 255 < 2
    # The outermost calls are kept for later passes, which may have no business inside them.
    is_phase = len(run.frames) <= _PHASE_DEPTH and cache.cost < 0
    # A summary for several calls of a wrapper of `malloc` would make all their blocks one.
    worth = _WORTH_CACHING * (10 if cache.allocates and run.is_library else 1)
    if (
        not is_phase
        and not cache.is_inherited
        and (cache.cost < worth or not cache.is_shared or not promising)
    ):
        cache.misses += not promising
        before = METER.work
        allocations = run.allocations
        outcomes = run.caller.call_body(routine, state, arguments)
        cache.allocates = cache.allocates or run.allocations > allocations
        cache.cost = max(METER.work - before, cache.cost * 3 // 4)
        return outcomes
    key = _library_context(run, cache, arguments) if run.is_library else _context(arguments)
    context = cache.contexts.get(key)
    if context is None:
        context = cache.contexts[key] = _Context()
    for summary in reversed(context.summaries):
        if _applies(run, routine, summary, state, arguments, True):
            cache.hits += 1
            return _replay(run, summary, state, True)
    cache.misses += 1
    context.misses += abstract
    patience = 1 if run.is_desperate() else 4 if METER.work >= run.hurry_at else run.strategy.contexts
    if abstract and context.misses > patience and context.summaries:
        run.economized = True
        return _call_generally(run, routine, context, state, arguments)
    before = METER.work
    summary, reusable = _record(run, routine, state.fork(), arguments)
    cache.cost = max(METER.work - before, cache.cost if run.is_library else cache.cost * 3 // 4)
    cache.allocates = cache.allocates or summary.callers is not None
    if reusable:
        context.summaries.append(summary)
        del context.summaries[:-_KEPT_PER_CONTEXT]
    run.journal.borrowed.setdefault(summary.journal, run.path)
    return [_copied(outcome, outcome.state.fork()) for outcome in summary.outcomes]


def _context(arguments: list[Value]) -> tuple[object, ...]:
    return tuple(
        [target for value in arguments if not isinstance(value, Int) for target in targets_of(value)]
    )


def _library_context(run: Run, cache: Cache, arguments: list[Value]) -> tuple[object, ...]:
    """Nearly all of a library's calls are merged, so those with other members or flags must stay apart."""
    flags: list[object] = []
    places: list[object] = []
    for position, value in enumerate(arguments):
        if isinstance(value, Int) and value.step == 0 and 0 <= value.low < _FLAGS_BELOW:
            flags.append((position, value.low))
        elif isinstance(value, Pointer):
            parts = [part for part in value.parts() if part.target.storage != NOTHING]
            places += [(part.target, None if part.offset.step else part.offset.low) for part in parts]
    work = len(cache.contexts) * cache.cost if run.is_desperate() else 0
    limit = _MOST_WORK_APART if METER.work - run.started < _LONG_PASS else _MOST_WORK_APART_LATE
    key = tuple(flags + places)
    if work <= limit or key in cache.contexts:
        return key
    key = tuple(flags)
    return key if work <= 10 * limit or key in cache.contexts else ()


def _call_generally(
    run: Run, routine: Routine, context: _Context, state: State, arguments: list[Value]
) -> list[Outcome]:
    general = context.general or context.summaries[-1]
    if _applies(run, routine, general, state, arguments, False):
        return _replay(run, general, state, False)
    turns = context.generalizations = context.generalizations + 1 + 2 * run.is_desperate()
    level = JOIN if turns <= 3 else WIDEN if turns <= 8 else WIDEN_FULLY if turns <= 16 else SMASH
    wider = state.fork()
    for target, known in general.inputs:
        present = state.table.get(target.key)
        if known is not None and present is not None:
            wider.table.put(target.key, merge_contents(known, present, level, target.landmarks))
        elif known is not None and run.is_library:
            wider.table.put(target.key, known)
    summary, reusable = _record(
        run, routine, wider, merge_arguments(routine, general.arguments, arguments, level)
    )
    if reusable:
        context.general = summary
    return _replay(run, summary, state, False)


def merge_arguments(routine: Routine, older: list[Value], newer: list[Value], level: int) -> list[Value]:
    """Gives `older` itself if that includes `newer`."""
    merged = older
    for position, old in enumerate(older):
        shape = aggregate(0)
        marks = NO_MARKS
        if position < len(routine.parameters):
            shape = routine.parameter_shapes[position]
            marks = routine.landmarks_of(position)
        value = merge(old, newer[position], shape, level, marks)
        if value is not old:
            merged = older.copy() if merged is older else merged
            merged[position] = value
    return merged


def _record(run: Run, routine: Routine, state: State, arguments: list[Value]) -> tuple[Summary, bool]:
    """The summary, and whether it may be used again: not if it relies on a recursion still being solved."""
    entry = state.table.fork()
    outer_footprint = run.world.begin_footprint()
    outer_journal = run.begin_journal()
    provisional, run.provisional = run.provisional, 1 << 30
    allocations = run.allocations
    forks = run.forks
    outcomes = run.caller.call_body(routine, state, arguments)
    reusable = run.provisional >= len(run.frames)
    run.provisional = min(run.provisional, provisional)
    footprint = run.world.end_footprint(outer_footprint)
    METER.work += 8 + (len(footprint.touched) >> 1)
    inputs = [(target, entry.get(key)) for key, target in footprint.touched.items()]
    summary = Summary(arguments, inputs, footprint, outcomes, run.end_journal(outer_journal))
    summary.forks = run.forks - forks
    if run.allocations > allocations:
        summary.callers = callers(run.path, run.allocation_depth)
    return summary, reusable


def _applies(
    run: Run, routine: Routine, summary: Summary, state: State, arguments: list[Value], exactly: bool
) -> bool:
    METER.work += 1
    if not exactly:
        if merge_arguments(routine, summary.arguments, arguments, JOIN) is not summary.arguments:
            return False
    else:
        for position, value in enumerate(arguments):
            if not equal(summary.arguments[position], value):
                return False
        if summary.callers is not None and summary.callers != callers(run.path, run.allocation_depth):
            return False
    METER.work += len(summary.inputs) >> 3
    for target, known in summary.inputs:
        present = state.table.get(target.key)
        if known is present or (present is None and not exactly and run.is_library):
            continue
        if known is None or present is None:
            return False
        if not (
            equal(known, present) if exactly else merge_contents(known, present, JOIN, NO_MARKS) is known
        ):
            return False
    return True


def _replay(run: Run, summary: Summary, state: State, exactly: bool) -> list[Outcome]:
    """From an equal state, what the call has learnt of the objects that it only read holds as well."""
    run.journal.borrowed.setdefault(summary.journal, run.path)
    run.allocations += summary.callers is not None
    run.forks += summary.forks
    footprint = summary.footprint
    run.world.footprint.touched.update(footprint.touched)
    run.world.footprint.written.update(footprint.written)
    replaced = footprint.touched if exactly else footprint.written
    if run.is_library and not exactly:
        # It may also cover calls from functions that are not running now.
        replaced = {
            key: target
            for key, target in replaced.items()
            if target.storage != STACK or state.table.get(key) is not None
        }
    return [_copied(outcome, overlay(state, outcome.state, replaced)) for outcome in summary.outcomes]


def overlay(caller: State, end: State, replaced: dict[int, Object]) -> State:
    """The caller's state, with some objects as they are at the end of a call, and that call's moves."""
    state = caller.fork()
    METER.work += 2 + (len(replaced) >> 1)
    moves: Moves | None = end.moves
    if moves is not None:
        for holder in holders_of(moves):
            if holder.key not in replaced:
                state.redirect_object(holder, moves)
    end.table.share()
    for key in replaced:
        contents = end.table.get(key)
        if contents is not state.table.get(key):
            state.table.put(key, contents)
    state.moves = moves
    return state


def _copied(outcome: Outcome, state: State) -> Outcome:
    copy = Outcome(state, outcome.result, outcome.jump)
    copy.learnt = outcome.learnt
    return copy
