"""Searching an object for the element that ends a string, run by run."""

from __future__ import annotations

from typing import final

from chukji.memory import scalars
from chukji.memory.contents import Contents
from chukji.memory.integers import ZERO, Int, between, join_either
from chukji.memory.shapes import BIT, Shape
from chukji.memory.values import METER, UNINITIALIZED, Undefined, Value


@final
class Scan:
    """A search from some offsets for one of the `stops`, over at most `limit` elements."""

    def __init__(
        self, contents: Contents, offset: Int, room: int, unit: Shape, stops: Int, limit: Int
    ) -> None:
        self._room = room
        #: How many elements may come before the stop, in the executions that stay within the object.
        self.lengths: Int | None = None
        #: What those elements may be.
        self.characters: Int | None = None
        self.overruns = False
        self.may_be_undefined = False
        self.is_undefined = False
        width = unit.bits // 8
        if offset.step % width:
            self.lengths = between(0, limit.high)
            self.characters = between(unit.low, unit.high)
            self.overruns = self.may_be_undefined = True
        else:
            self._search(contents, offset, unit, stops, limit)

    def _search(self, contents: Contents, offset: Int, unit: Shape, stops: Int, limit: Int) -> None:
        width = unit.bits // 8
        reach = offset.high + limit.high * width
        end = min(contents.size.high, reach)
        terminator = contents.terminator if stops is ZERO and width == 1 else None
        if (
            terminator is not None
            and offset.high > terminator.low
            and not (terminator.is_last and self._room)
        ):
            terminator = None
        #: The first place at which the search may stop, and the last.
        first = -1
        last = -1
        if terminator is not None and terminator.high < end:
            last = terminator.high
            end = last + 1
        at = offset.low
        while at + width <= end:
            value, count = _stretch(contents, at, end, unit)
            vouched = terminator is not None and at >= terminator.start
            if isinstance(value, Undefined) and not vouched:
                self.may_be_undefined = True
                reached = first < 0 and offset.step == 0 and at - offset.low < limit.low * width
                self.is_undefined = self.is_undefined or (value is UNINITIALIZED and reached)
            defined = value.value if isinstance(value, Undefined) and vouched else value
            element = scalars.as_integer(defined or ZERO, unit)
            if first < 0 and element.meet(stops) is not None:
                first = at
            if element.step == 0 and element.same(stops):
                if at + count * width > offset.high:
                    last = max(at, offset.high)
                    break
            else:
                self.characters = join_either(self.characters, element)
            at += count * width
        closed = terminator is not None or 0 <= last <= contents.size.low - width
        self.overruns = not closed and reach > contents.size.low and not 0 < limit.high * width <= self._room
        room = (contents.size.high - offset.low) // width
        shortest = min(limit.low, max(0, (end if first < 0 else first) - offset.high) // width)
        longest = min(limit.high, room if limit.low <= room else room - 1)
        if last >= 0:
            longest = min(longest, (last - offset.low) // width)
        if shortest <= longest:
            self.lengths = between(shortest, longest)


def _stretch(contents: Contents, at: int, end: int, unit: Shape) -> tuple[Value, int]:
    """What some elements from there on may each be, and how many they are."""
    METER.work += 1
    run = contents.find(8 * at)
    cell = contents.shapes[run]
    within = 8 * at - contents.starts[run]
    count = (contents.end_of(run, 8 * end) - 8 * at) // unit.bits
    if count > 1 and (cell is BIT or (cell.bits == unit.bits and within % cell.bits == 0)):
        return contents.read(8 * at, unit), count
    if count > 1 and within >= 2 * cell.bits:
        return contents.read_any(8 * at, 8 * at + (count - 1) * unit.bits, unit.bits, unit), count
    return contents.read(8 * at, unit), 1
