"""The objects in which the library remembers things between calls."""

from __future__ import annotations

from typing import Final

from chukji.analysis.image import Image
from chukji.memory import pointers
from chukji.memory.contents import uniform
from chukji.memory.integers import ZERO, between, constant
from chukji.memory.objects import HEAP, STATIC, Object
from chukji.memory.state import State, hold

ERRNO: Final = "errno"
EXIT_HANDLERS: Final = "the exit handlers"
QUICK_EXIT_HANDLERS: Final = "the quick exit handlers"
NEXT_TOKEN: Final = "the rest of the string that strtok is splitting"
STANDARD_STREAMS: Final = "the standard streams"
CALENDAR: Final = "the result of localtime"
STREAM_NAMES: Final = ("stdin", "stdout", "stderr")
#: How many exit handlers are kept in their order.
ORDERED_HANDLERS: Final = 8

#: Each object with its size in pointers, and the functions without which it is never looked at.
_OBJECTS: Final = (
    (EXIT_HANDLERS, ORDERED_HANDLERS + 2, ("atexit",)),
    (QUICK_EXIT_HANDLERS, ORDERED_HANDLERS + 2, ("at_quick_exit",)),
    (NEXT_TOKEN, 1, ("strtok",)),
    (STANDARD_STREAMS, 3, ("fclose", "freopen")),
    (CALENDAR, 16, ("localtime", "gmtime")),
)


def prepare(image: Image, state: State) -> None:
    """Add those that the program needs to its initial state."""
    program = image.program
    shape = image.pointer_shape
    for name, size, users in _OBJECTS:
        if any(user in program.functions for user in users):
            _create(image, state, name, size * shape.bits // 8)
    if any(user in program.functions for user in ("__errno_location", "__errno", "__error")):
        _create(image, state, ERRNO, program.target.int_.size)
    undefined = {each.name: each for each in program.statics if each.initializer is None}
    if ERRNO in undefined and undefined[ERRNO].size == program.target.int_.size:
        image.hidden[ERRNO] = image.home(undefined[ERRNO]).current
    for index, name in enumerate(STREAM_NAMES):
        stream = image.named(name, name, HEAP)
        stream.is_stream = True
        state.table.put(stream.key, uniform(ZERO))
        holders = [(image.hidden.get(STANDARD_STREAMS), index * shape.bits)]
        if name in undefined and 8 * undefined[name].size == shape.bits:
            holders.append((image.home(undefined[name]).current, 0))
        for holder, bit in holders:
            contents = None if holder is None else holder.fixed or state.table.get(holder.key)
            if holder is not None and contents is not None:
                contents.write(bit, shape, pointers.to(stream))
                hold(holder, contents)


def _create(image: Image, state: State, name: str, size: int) -> Object:
    target = image.hidden[name] = image.named(name, name, STATIC)
    target.size = size
    state.table.put(target.key, uniform(ZERO, constant(size)))
    return target


def set_errno(image: Image, state: State, surely: bool = False) -> None:
    """It gets a number that is not 0. Which number means what differs between systems."""
    target = image.hidden.get(ERRNO)
    if target is not None:
        shape = image.shape(image.program.target.int_)
        if surely:
            state.store(pointers.to(target), 0, shape, between(1, shape.high))
        else:
            state.store_perhaps(pointers.to(target), 0, shape, between(1, shape.high))
