"""Which states are kept apart where paths meet (Mauborgne and Rival, ESOP 2005)."""

from __future__ import annotations

from typing import Final

from chukji.analysis.routine import RESULT
from chukji.memory.contents import equal
from chukji.memory.integers import Int
from chukji.memory.objects import NULL
from chukji.memory.pointers import Pointer
from chukji.memory.scalars import JOIN
from chukji.memory.state import Register, State
from chukji.memory.values import METER, UNINITIALIZED, Undefined, Value

#: With more room than this, a state is simply added, without looking for its twin.
SEARCHED: Final = 16


def is_alike(known: State, state: State, live: list[Register]) -> bool:
    """Whether the known state has the same registers as the other, and includes it."""
    for register in live:
        if not equal(known.registers[register.slot], state.registers[register.slot]):
            return False
    for key in known.table.differences(state.table):
        mine = known.table.get(key)
        theirs = state.table.get(key)
        if mine is None or theirs is None or not equal(mine, theirs):
            return False
    return known.merge(state, live, JOIN) is known


def collapse(states: list[State], live: list[Register]) -> State:
    joined = states[0]
    for index in range(1, len(states)):
        joined = joined.merge(states[index], live, JOIN)
    return joined


def add(states: list[State], state: State, live: list[Register], limit: int) -> None:
    """Keep the state apart if there is room, and else join it to the one that it resembles most."""
    if limit == 1 or not states:
        states[:] = [collapse([*states, state], live)]
        return
    if limit > SEARCHED and len(states) < limit:
        if not is_alike(states[-1], state, live):
            states.append(state)
        return
    closest = 0
    least = 1 << 30
    METER.work += len(states) * (1 + (len(live) >> 2))
    for index, known in enumerate(states):
        distance = _distance(known, state, live)
        if distance <= least:
            closest, least = index, distance
    if least and len(states) < limit:
        states.append(state)
    else:
        states[closest] = states[closest].merge(state, live, JOIN)


def add_by_result(states: list[State], state: State, live: list[Register], limit: int) -> None:
    """Callers test a result for null, for zero or for its sign, so those returns stay apart.

    Different constants do too, while there is room.
    """
    if limit > SEARCHED and len(states) < limit:
        add(states, state, live, limit)
        return
    result = state.registers[RESULT]
    apart = len(states) < limit and isinstance(result, Int) and result.step == 0
    for index, known in enumerate(states):
        other = known.registers[RESULT]
        if other.same(result) if apart else class_of(other) == class_of(result):
            states[index] = known.merge(state, live, JOIN)
            return
    states.append(state)


def class_of(value: Value) -> int:
    if isinstance(value, Int):
        return -1 if value.high < 0 else 0 if value.high == 0 and value.step == 0 else 1
    if isinstance(value, Pointer):
        return 0 if value.target is NULL and value.rest is None else 1
    return 2 if value is UNINITIALIZED else 1


def _distance(left: State, right: State, live: list[Register]) -> int:
    """How much a join would lose. Flags, pointer targets and initialization weigh most."""
    total = len(left.table.differences(right.table)) + int(left.relations is not right.relations)
    for register in live:
        one = left.registers[register.slot]
        other = right.registers[register.slot]
        if one is other or one.same(other):
            continue
        if isinstance(one, Int) and isinstance(other, Int):
            total += (
                1 if one.high >= other.low and other.high >= one.low else 2 if one.step or other.step else 4
            )
        elif isinstance(one, Pointer) and isinstance(other, Pointer):
            total += 1 if one.target is other.target else 6
        else:
            total += 6 if isinstance(one, Undefined) != isinstance(other, Undefined) else 1
    return total
