"""`qsort` and `bsearch`: the comparison may be called any number of times, on any of the elements."""

from __future__ import annotations

from chukji.analysis import opaque
from chukji.analysis.library import blocks
from chukji.analysis.library.amounts import Amount, ranging
from chukji.analysis.library.call import LibraryCall
from chukji.analysis.library.control import functions_at
from chukji.analysis.routine import Outcome
from chukji.ir.checks import UNINITIALIZED as UNINITIALIZED_CHECK
from chukji.ir.types import FunctionType
from chukji.memory import integers, scalars
from chukji.memory.integers import Int, between
from chukji.memory.pointers import NULL_POINTER, Pointer
from chukji.memory.shapes import aggregate
from chukji.memory.state import State
from chukji.memory.values import UNINITIALIZED, Undefined


def _offsets(call: LibraryCall, base: int, count: Amount, size: Amount) -> Int:
    """Of the elements, from the first."""
    room = blocks.fitting(call.state, call.pointer(base), between(0, count.high * size.high)).high
    offsets = integers.multiply(between(0, count.high - 1), size.value)
    return offsets.clip(0, room - size.low) or integers.ZERO


def _compare_repeatedly(
    call: LibraryCall, comparison: int, base: int, offsets: Int, size: Amount | None
) -> None:
    """The first operand is argument 0, or, if the elements have a `size` and so are moved, any element."""
    shape = call.image.pointer_shape
    pointer = call.target.void_pointer
    codes = functions_at(call, comparison, FunctionType(call.target.int_, [pointer, pointer], False))

    def act(state: State) -> list[Outcome]:
        element = scalars.as_pointer(state.registers[base], shape).moved(offsets)
        if size is not None:
            _shuffle(call, state, element, size)
        first = state.registers[0] if size is None else element
        outcomes = [Outcome(state, UNINITIALIZED)]
        for code in codes:
            for outcome in opaque.call_back(
                call.run, code, state.fork(), [first, element], [shape, shape], call.site
            ):
                if outcome.jump is None and isinstance(outcome.result, Undefined):
                    call.fails(UNINITIALIZED_CHECK, comparison, "{} may return no value", code.name)
                outcomes.append(outcome)
        call.holds(UNINITIALIZED_CHECK, comparison)
        return outcomes

    outcomes = opaque.repeatedly(call.run, call.state, call.shapes, act)
    call.outcomes += outcomes[1:]
    call.state = outcomes[0].state
    call.related = None


def _shuffle(call: LibraryCall, state: State, element: Pointer, size: Amount) -> None:
    if size.value.step == 0:
        shape = aggregate(8 * size.low)
        state.store_perhaps(element, 0, shape, state.load(element, 0, shape))
    else:
        byte = call.image.shape(call.target.char)
        anywhere = element.moved(between(0, size.high - 1))
        state.store_perhaps(anywhere, 0, byte, state.load(anywhere, 0, byte))


def _require_still_there(call: LibraryCall, base: int, whole: Amount, writes: bool) -> None:
    """A comparison may have freed the array."""
    call.access(call.place(base), ranging(0, whole.high), writes, True)


def qsort(call: LibraryCall) -> None:
    count, size = call.size(1), call.size(2)
    call.writable(0, count.times(size))
    if count.high > 1:
        _compare_repeatedly(call, 3, 0, _offsets(call, 0, count, size), size)
        _require_still_there(call, 0, count.times(size), True)
    call.returns()


def bsearch(call: LibraryCall) -> None:
    count, size = call.size(2), call.size(3)
    call.readable(1, count.times(size))
    result = NULL_POINTER
    if count.high > 0:
        offsets = _offsets(call, 1, count, size)
        _compare_repeatedly(call, 4, 1, offsets, None)
        result = result.join(call.pointer(1).moved(offsets))
    call.returns(result)
