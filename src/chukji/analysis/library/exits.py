"""What runs when a program ends: its exit handlers, the last one first, and then its destructors.

The handlers are kept in a hidden object: their number, and a slot for each. The last slot has all
those that come after `ORDERED_HANDLERS`.
"""

from __future__ import annotations

from chukji.analysis import opaque
from chukji.analysis.hidden import EXIT_HANDLERS, ORDERED_HANDLERS, QUICK_EXIT_HANDLERS
from chukji.analysis.image import Image
from chukji.analysis.routine import Invocation, Outcome
from chukji.analysis.run import Run
from chukji.memory import integers, pointers, scalars
from chukji.memory.contents import targets_of
from chukji.memory.integers import ONE, Int, between, constant
from chukji.memory.objects import FUNCTION, Object
from chukji.memory.pointers import Pointer
from chukji.memory.shapes import Shape
from chukji.memory.state import State


def registered(image: Image, state: State, holder: Object) -> Int:
    shape = image.shape(image.program.target.int_)
    count = scalars.as_integer(state.load(pointers.to(holder), 0, shape), shape)
    return between(min(max(count.low, 0), ORDERED_HANDLERS + 1), min(count.high, ORDERED_HANDLERS + 1))


def _set_count(image: Image, state: State, holder: Object, count: Int) -> None:
    state.write(holder, 0, image.shape(image.program.target.int_), count)


def _slot(image: Image, holder: Object, count: Int) -> Pointer:
    """That of the last handler, when there are so many."""
    return Pointer(holder, integers.scale(count, image.pointer_shape.bits // 8), None)


def register(image: Image, state: State, holder: Object, handlers: Pointer) -> None:
    more = integers.add(registered(image, state, holder), ONE)
    count = between(min(more.low, ORDERED_HANDLERS + 1), min(more.high, ORDERED_HANDLERS + 1))
    if count.high > ORDERED_HANDLERS:
        state.store_perhaps(_slot(image, holder, count), 0, image.pointer_shape, handlers)
    else:
        state.store(_slot(image, holder, count), 0, image.pointer_shape, handlers)
    _set_count(image, state, holder, count)


def leave(run: Run, state: State, shapes: list[Shape], site: Invocation, quickly: bool) -> list[Outcome]:
    """Gives the ways in which a handler may jump back into the program."""
    holder = run.image.hidden.get(QUICK_EXIT_HANDLERS if quickly else EXIT_HANDLERS)
    jumps: list[Outcome] = []
    states = (
        [state]
        if holder is None
        else _run_handlers(run, state, shapes, site, holder, jumps, ORDERED_HANDLERS)
    )
    for key in [] if quickly else run.image.program.destructors:
        code = run.image.function(key).target
        states = [end for start in states for end in _run(run, [code], start, site, jumps)]
    return jumps


def _run(run: Run, codes: list[Object], state: State, site: Invocation, jumps: list[Outcome]) -> list[State]:
    outcomes = [
        outcome
        for code in codes
        if code.storage == FUNCTION
        for outcome in opaque.call_back(run, code, state.fork(), [], [], site)
    ]
    jumps += [outcome for outcome in outcomes if outcome.jump is not None]
    return [outcome.state for outcome in outcomes if outcome.jump is None]


def _run_handlers(
    run: Run,
    state: State,
    shapes: list[Shape],
    site: Invocation,
    holder: Object,
    jumps: list[Outcome],
    fuel: int,
) -> list[State]:
    image = run.image
    counts = registered(image, state, holder)

    def handlers(state: State, count: Int) -> list[Object]:
        return targets_of(state.load(_slot(image, holder, count), 0, image.pointer_shape))

    def any_of_them(state: State) -> list[Outcome]:
        codes = handlers(state, between(1, ORDERED_HANDLERS + 1))
        return [Outcome(end, ONE) for end in _run(run, codes, state, site, jumps)]

    if counts.high > fuel:
        return [opaque.repeatedly(run, state, shapes, any_of_them)[0].state]
    ends = [state] if counts.low == 0 else []
    for count in range(max(counts.low, 1), counts.high + 1):
        start = state.fork()
        _set_count(image, start, holder, constant(count - 1))
        for after in _run(run, handlers(start, constant(count)), start, site, jumps):
            ends += _run_handlers(run, after, shapes, site, holder, jumps, fuel - 1)
    return [opaque.joined(ends, shapes)] if ends else []
