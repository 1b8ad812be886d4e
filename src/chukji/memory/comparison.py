"""Comparing and subtracting pointers.

Pointers into different objects are unequal, unless one may lie outside its object (the end of one array
may be the start of the next), one is a mere address or dangles, or both are constants that may overlap.
"""

from __future__ import annotations

from chukji.memory import integers
from chukji.memory.integers import BOOLEAN, EQUAL, LESS, ONE, UNEQUAL, ZERO, Int
from chukji.memory.objects import DANGLING, FUNCTION, NOTHING, NULL, WILD
from chukji.memory.pointers import FAR, Pointer
from chukji.memory.state import State
from chukji.memory.values import METER


def compare(state: State, relation: int, left: Pointer, right: Pointer, bits: int) -> Int:
    if left.rest is None and right.rest is None:
        target = left.target
        if target is right.target:
            if target.storage != NOTHING and not target.is_summary and _is_near(left) and _is_near(right):
                return integers.compare(relation, left.offset, right.offset)
        elif right.target is NULL and right.offset is ZERO and target.storage != NOTHING:
            if relation in (EQUAL, UNEQUAL):
                return ZERO if relation == EQUAL else ONE
    if restrict(state, relation, left, right, bits) is None:
        return ZERO
    return ONE if restrict(state, integers.negated(relation), left, right, bits) is None else BOOLEAN


def restrict(state: State, relation: int, left: Pointer, right: Pointer, bits: int) -> Pointer | None:
    """The part of `left` that can stand in the relation to a value in `right`.

    An order is only asked of pointers into one object: a check has ruled out the others.
    """
    rest = None if left.rest is None else restrict(state, relation, left.rest, right, bits)
    offset: Int | None = None
    other: Pointer | None = right
    while other is not None:
        offset = integers.join_either(offset, _restrict_part(state, relation, left, other, bits))
        other = None if offset is left.offset else other.rest
        METER.work += 1
    return left.rebuilt(None if offset is None else left.offset.meet(offset), rest)


def _restrict_part(state: State, relation: int, left: Pointer, right: Pointer, bits: int) -> Int | None:
    if _is_address(left) and _is_address(right):
        largest = (1 << bits) - 1
        allowed = integers.restrict(
            relation, integers.wrap(left.offset, 0, largest), integers.wrap(right.offset, 0, largest)
        )
        if allowed is None or not _is_near(left):
            return allowed and left.offset
        return integers.unwrap(left.offset, allowed, 0, largest)
    ordered = relation != EQUAL and relation != UNEQUAL
    if left.target is right.target and left.target is not DANGLING:
        if left.target.is_summary and not ordered:
            if relation == UNEQUAL or _may_meet(state, left, right):
                return left.offset
        if _is_near(left) and _is_near(right):
            return integers.restrict(relation, left.offset, right.offset)
        return _restrict_far(relation, left.offset, right.offset)
    if ordered:
        return left.offset if left.target.storage == NOTHING or right.target.storage == NOTHING else None
    return left.offset if relation == UNEQUAL or _may_meet(state, left, right) else None


def _restrict_far(relation: int, left: Int, right: Int) -> Int | None:
    """A far bound stands for all that lies beyond it, so it bounds nothing."""
    low = left.low
    high = left.high
    if relation <= EQUAL and -FAR // 2 < right.high < FAR // 2:
        high = right.high - 1 if relation == LESS else right.high
    if relation >= EQUAL and relation != UNEQUAL and -FAR // 2 < right.low < FAR // 2:
        low = right.low + 1 if relation == integers.GREATER else right.low
    if relation == UNEQUAL and right.step == 0 and -FAR // 2 < right.low < FAR // 2:
        return left.without(right.low)
    return left.clip(low, high)


def _is_near(part: Pointer) -> bool:
    return part.offset.low > -FAR // 2 and part.offset.high < FAR // 2


def _is_address(part: Pointer) -> bool:
    return part.target is NULL or part.target is WILD


def _may_meet(state: State, left: Pointer, right: Pointer) -> bool:
    """Whether pointers into two different objects may be equal."""
    for part in (left, right):
        if _is_address(part) and part.offset.step == 0 and part.offset.low == 0:
            return False
    if left.target.storage == NOTHING or right.target.storage == NOTHING:
        # An unknown address that is found equal to an object's may then be used to reach it.
        for part, other in ((left, right), (right, left)):
            if other.target is WILD and part.target.storage != NOTHING:
                part.target.is_exposed = True
        return True
    if left.target.is_constant and right.target.is_constant:
        if not left.target.name.isidentifier() or not right.target.name.isidentifier():
            return True
    return _may_reach(state, left, right) or _may_reach(state, right, left)


def _may_reach(state: State, part: Pointer, other: Pointer) -> bool:
    if part.target.storage == FUNCTION:
        return part.offset is not ZERO
    size = state.size_of(part.target)
    if size is None:
        return False
    if part.offset.low < 0 or part.offset.high > size.low:
        return True
    return part.offset.high == size.low and other.offset.low <= 0


def distance(left: Pointer, right: Pointer, limit: Int) -> Int:
    """In bytes, between pointers into one object. `limit` is the answer where nothing is known."""
    found: Int | None = None
    for part in left.parts():
        for other in right.parts():
            if part.target is WILD or other.target is WILD or part.target is DANGLING:
                return limit
            if part.target is other.target:
                if not _is_near(part) or not _is_near(other):
                    return limit
                found = integers.join_either(found, integers.subtract(part.offset, other.offset))
    return found or limit
