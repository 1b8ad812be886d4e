"""The relations that hold between the arguments of an entry."""

from __future__ import annotations

from chukji.analysis.relational import Relational
from chukji.analysis.relational_calls import argument
from chukji.analysis.routine import Routine
from chukji.memory.contents import targets_of
from chukji.memory.integers import Int
from chukji.memory.objects import NULL, Object
from chukji.memory.pointers import to
from chukji.memory.relations import FILLED, SIZE, WIDE, Relations, confine
from chukji.memory.state import State


def relate_size(
    relating: Relational,
    state: State,
    routine: Routine,
    target: Object,
    position: int,
    count: Int,
    width: int,
) -> None:
    """The object has so many elements, of this width, as the argument at the position says."""
    relating.calls.expect(routine.parameter_shapes)
    relations = state.relations or Relations(relating, relating.top, None, {})
    numeric = confine(relations.numeric, argument(position), count, WIDE)
    state.relations = relations.updated(
        numeric.assign(relating.variable(SIZE, target), argument(position) * width)
    )


def relate_vector(
    relating: Relational, state: State, routine: Routine, count: Int, vector: Object, later: Object
) -> None:
    """As many pointers as the first argument says are strings, and one more follows."""
    shape = relating.run.image.pointer_shape
    width = shape.bits // 8
    relate_size(relating, state, routine, vector, 0, count, width)
    contents = state.get(vector)
    assert state.relations is not None and contents is not None
    size = relating.variable(SIZE, vector)
    numeric = state.relations.numeric.assign(relating.variable(FILLED, vector), size).assign(
        size, size + width
    )
    strings = to(later).with_room(1)
    for target in targets_of(contents):
        strings = strings if target is NULL else strings.join(to(target).with_room(1))
    state.relations = Relations(relating, numeric, None, {vector: (shape, strings)})
