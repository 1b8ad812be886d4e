"""Pointers: a set of objects, each with the offsets into it."""

from __future__ import annotations

from math import gcd
from typing import Final, final

from chukji.memory import integers
from chukji.memory.integers import ZERO, Int
from chukji.memory.objects import DANGLING, FUNCTION, NO_MARKS, NOTHING, NULL, WILD, Object
from chukji.memory.values import METER, Value

#: An offset of this size stands for all that are larger, too.
FAR: Final = 1 << 66
_NEAR: Final = 1 << 60
#: No more room than this is noted, so that a loop soon stops using it up.
MOST_ROOM: Final = 8

#: What has become of some objects: each is now one of those listed.
Moves = dict[Object, list[Object]]


@final
class Pointer(Value):
    """A linked list of targets, ordered by key."""

    def __init__(self, target: Object, offset: Int, rest: Pointer | None, room: int = 0) -> None:
        self.target = target
        self.offset = offset
        self.rest = rest
        #: If positive, the object has at least so many bytes from here on, though its size is not known.
        self.room = room

    def __repr__(self) -> str:
        return " or ".join(_describe(part) for part in self.parts())

    def parts(self) -> list[Pointer]:
        """Each node of the list, to be read for its own `target` and `offset`."""
        found = []
        part: Pointer | None = self
        while part is not None:
            found.append(part)
            part = part.rest
        METER.work += len(found) >> 1
        return found

    def same(self, other: Value) -> bool:
        if (
            not isinstance(other, Pointer)
            or self.target is not other.target
            or not self.offset.same(other.offset)
        ):
            return False
        if self.room != other.room:
            return False
        if self.rest is None or other.rest is None:
            return self.rest is other.rest
        return self.rest.same(other.rest)

    def offset_in(self, target: Object) -> Int | None:
        part = self.seek(target)
        return part.offset if part is not None and part.target is target else None

    def seek(self, target: Object) -> Pointer | None:
        """The rest of the list, from where the target is or would be."""
        part: Pointer | None = self
        while part is not None and part.target.key < target.key:
            part = part.rest
        return part

    def rebuilt(self, offset: Int | None, rest: Pointer | None) -> Pointer | None:
        if offset is None:
            return rest
        if offset is self.offset and rest is self.rest:
            return self
        return Pointer(self.target, offset, rest, self.room)

    def with_room(self, room: int) -> Pointer:
        """For the first target alone."""
        room = min(room, MOST_ROOM)
        return self if room <= self.room else Pointer(self.target, self.offset, self.rest, room)

    def without(self, target: Object) -> Pointer | None:
        if self.target is target:
            return self.rest
        return (
            self
            if self.rest is None or self.target.key > target.key
            else self.rebuilt(self.offset, self.rest.without(target))
        )

    def join(self, other: Pointer | None, widening: int = 0) -> Pointer:
        """`widening` is 0 for none, 1 for one with landmarks, 2 for one without."""
        if other is None or other is self:
            return self
        if self.rest is not None:
            METER.work += 1
        if other.target.key < self.target.key:
            return Pointer(other.target, other.offset, self.join(other.rest, widening), other.room)
        offset = self.offset
        room = self.room
        if other.target is self.target:
            if other.room < room:
                room = other.room
            if widening and not (widening == 1 and offset.step == 0):
                offset = offset.widen(other.offset, -2 * FAR, 2 * FAR, _landmarks(self.target, widening))
            else:
                offset = offset.join(other.offset)
            other = other.rest
        rest = other if self.rest is None else self.rest.join(other, widening)
        if offset is self.offset and rest is self.rest and room == self.room:
            return self
        return Pointer(self.target, offset, rest, room)

    def meet(self, other: Pointer) -> Pointer | None:
        """Of two descriptions of one value. `WILD` may stand for any exposed object."""
        if other.offset_in(WILD) is not None or self.offset_in(WILD) is not None:
            return other if self.join(other) is self else self
        return self._common(other)

    def _common(self, other: Pointer) -> Pointer | None:
        match = other.seek(self.target)
        if match is None:
            return None
        rest = None if self.rest is None else self.rest._common(match)
        offset = self.offset.meet(match.offset) if match.target is self.target else None
        common = self.rebuilt(offset, rest)
        return common if offset is None or common is None else common.with_room(match.room)

    def moved(self, distance: Int) -> Pointer:
        rest = None if self.rest is None else self.rest.moved(distance)
        if self.target is DANGLING:
            return Pointer(DANGLING, ZERO, rest)
        moved = Pointer(self.target, _displace(self.offset, distance), rest)
        return moved.with_room(self.room - distance.high) if self.room else moved

    def redirected(self, moves: Moves) -> Pointer:
        rest = None if self.rest is None else self.rest.redirected(moves)
        targets = moves.get(self.target)
        if targets is None:
            return (
                self if rest is self.rest else Pointer(self.target, self.offset, None, self.room).join(rest)
            )
        for target in targets:
            moved = to(DANGLING) if target is DANGLING else Pointer(target, self.offset, None, self.room)
            rest = moved.join(rest)
        assert rest is not None
        return self if self.same(rest) else rest

    def expose(self) -> None:
        for part in self.parts():
            if part.target.storage != NOTHING:
                part.target.is_exposed = True


def _landmarks(target: Object, widening: int) -> list[int]:
    """An offset is first taken to stay inside its object, then to reach just past it."""
    if widening > 1 or target.storage == NOTHING:
        return NO_MARKS.marks
    marks = [0, *target.offset_landmarks.marks]
    return marks if target.size < 0 else [*marks, target.size - 1, target.size]


def _describe(part: Pointer) -> str:
    target = part.target
    if target is WILD:
        return hex(part.offset.low) if part.offset.step == 0 else target.name
    name = target.name if target.storage <= FUNCTION or not target.name.isidentifier() else "&" + target.name
    return name if part.offset is ZERO else f"{name} + {describe_offset(part.offset)}"


def describe_offset(offset: Int) -> str:
    if offset.step == 0:
        return str(offset.low)
    return f"[{'-inf' if offset.low <= -FAR else offset.low}, {'inf' if offset.high >= FAR else offset.high}]"


def _displace(offset: Int, distance: Int) -> Int:
    total = integers.add(offset, distance)
    if offset.low > -_NEAR and offset.high < _NEAR and total.low > -_NEAR and total.high < _NEAR:
        return total
    low = -2 * FAR if min(total.low, offset.low) <= -FAR else min(total.low, FAR // 2)
    high = 2 * FAR if max(total.high, offset.high) >= FAR else max(total.high, -FAR // 2)
    step = total.step if 0 < total.step < _NEAR else gcd(total.step, 1 << 32)
    return integers.grid(low, high, step, total.low) or total


NULL_POINTER: Final = Pointer(NULL, ZERO, None)


def to(target: Object) -> Pointer:
    return Pointer(target, ZERO, None)


def from_address(address: Int) -> Pointer:
    others = address.without(0)
    if others is None:
        return NULL_POINTER
    wild = Pointer(WILD, others, None)
    return Pointer(NULL, ZERO, wild) if address.contains(0) else wild


def to_address(pointer: Pointer, bits: int) -> Int:
    """The unsigned integers that the pointer may be. It exposes the targets."""
    largest = (1 << bits) - 1
    found: Int | None = None
    for part in pointer.parts():
        target = part.target
        if target is NULL or target is WILD:
            address: Int | None = integers.wrap(part.offset, 0, largest)
        else:
            target.is_exposed = target is not DANGLING
            # Only a pointer far outside its object can come round to 0.
            lowest = 1 if part.offset.low >= 0 and part.offset.high <= max(target.size, 0) else 0
            address = integers.grid(lowest, largest, gcd(target.align, part.offset.step), part.offset.low)
        found = integers.join_either(found, address)
    return found or integers.between(0, largest)
