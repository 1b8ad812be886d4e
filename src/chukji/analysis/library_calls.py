"""`--library`: every entry is called in every state that any sequence of such calls can leave.

That state has the static objects and what they lead to. An entry is analysed again only when an
object that it used has changed, and only its last analysis counts.
"""

from __future__ import annotations

from typing import Final

from chukji.analysis import call_cycles, command_line, entries, hidden
from chukji.analysis.activation import widening_level
from chukji.analysis.callers_objects import CallersObjects
from chukji.analysis.journal import Journal
from chukji.analysis.routine import Outcome
from chukji.analysis.run import Run
from chukji.analysis.translation import routine_of
from chukji.memory.contents import Contents, targets_of
from chukji.memory.objects import Object
from chukji.memory.state import State
from chukji.memory.values import Value

#: An entry may take this many times its even share of the budget.
_SHARES: Final = 3
_ASSUMPTIONS: Final = (
    "a pointer argument points to an initialized object of its type, and a char pointer to a string; it is"
    " null only if the function itself tests it for null",
    "a pointer within such an object is null, or points in turn to an initialized object of its type",
    "the objects that pointer arguments lead to may be written and freed, and overlap neither those of"
    " other arguments nor the library's own",
    "callers change neither the library's variables nor the objects that these point to",
)


def call_all(run: Run, keys: list[str], state: State) -> list[Value]:
    """Gives the results of the first entry."""
    for text in _ASSUMPTIONS:
        run.assumes(text)
    hidden.set_errno(run.image, state)
    state.moves = None
    # With unknown arguments, neither unfolding nor a long name for each allocation gains anything.
    run.cycles = call_cycles.cycles(run.image.program)
    run.allocation_depth = 1
    run.is_library = True
    functions = run.image.program.functions
    # Small functions are quick to repeat, and are often those that set the state up.
    order = sorted(keys, key=lambda key: len(functions[key].blocks))
    share = min(run.strategy.budget, run.strategy.budget * _SHARES // max(len(keys), 1))
    journals: dict[str, Journal] = {}
    inputs: dict[str, list[tuple[int, Contents | None]]] = {}
    results: list[Value] = []
    run.widening += 1
    turn = 0
    stale = order
    while stale:
        for key in stale:
            run.allot(share)
            outer_journal = run.begin_journal()
            outer_footprint = run.world.begin_footprint()
            outcomes, lent = _call(run, key, state)
            inputs[key] = [
                (each, state.table.get(each)) for each in run.world.end_footprint(outer_footprint).touched
            ]
            journals[key] = run.end_journal(outer_journal)
            if key == keys[0]:
                results = [outcome.result for outcome in outcomes]
            before = state
            for outcome in outcomes:
                state = state.merge(_lasting(before, outcome.state, lent), [], widening_level(turn - 1))
        stale = [
            key for key in order if any(state.table.get(each) is not known for each, known in inputs[key])
        ]
        turn += 1
    run.widening -= 1
    for key in keys:
        run.journal.absorb(journals[key])
    if keys:
        entries.finish(run, keys[0], state)
    return results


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
    pending = [
        key
        for key in sorted(changed)
        if before.table.get(key) is not None or (objects[key].is_exposed and objects[key] not in lent)
    ]
    lasting = before.fork()
    for key in pending:
        contents = after.table.get(key)
        if key in changed and contents is not None:
            changed.remove(key)
            lasting.table.put(key, contents)
            pending += [target.key for target in targets_of(contents)]
    return lasting
