"""The end of an object's life, and the recency abstraction (Balakrishnan and Reps, SAS 2006).

A pointer follows its object at once: to `DANGLING` when that ends, to the summary when it is retired.
"""

from __future__ import annotations

from chukji.memory.contents import merge_contents
from chukji.memory.objects import DANGLING, HEAP, NO_MARKS, Object
from chukji.memory.pointers import Moves
from chukji.memory.scalars import JOIN
from chukji.memory.state import State, chain_moves, hold


def release(state: State, target: Object, surely: bool = True) -> None:
    """End the object, or one of those that a summary stands for."""
    if surely and not target.is_summary:
        state.put(target, None)
        _move(state, target, [DANGLING])
    else:
        state.world.touch(target)
        _move(state, target, [target, DANGLING])


def release_all(state: State, target: Object, surely: bool = True) -> None:
    """End the object and all the older ones in its summary, or any of them."""
    for each in (target, target.summary):
        if each is not None and not surely:
            release(state, each, False)
        elif each is not None:
            state.put(each, None)
            _move(state, each, [DANGLING])


def retire(state: State, target: Object) -> None:
    """Make room for a newer object, by folding this one into its summary."""
    contents = state.get(target)
    if contents is None:
        return
    state.table.share()
    summary = state.world.summary_of(target)
    older = state.get(summary)
    state.put(summary, contents if older is None else merge_contents(older, contents, JOIN, NO_MARKS))
    hold(summary, contents)
    state.put(target, None)
    _move(state, target, [summary])


def _move(state: State, target: Object, destinations: list[Object]) -> None:
    moves: Moves = {target: destinations}
    state.redirect(moves)
    # No caller has a pointer to a local of the function that it called.
    if target.storage == HEAP:
        state.moves = chain_moves(state.moves, moves)
