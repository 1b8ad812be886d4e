"""Arrays that a loop fills from the start (after Cousot, Cousot and Logozzo, POPL 2011).

An object has a numeric variable for how many of its first bytes have been written. A load from that
segment is initialized, and gives only what was written there.
"""

from __future__ import annotations

from chukji.analysis.forms import Forms
from chukji.domains.expr import Expr
from chukji.domains.state import State as Numeric
from chukji.memory import scalars
from chukji.memory.contents import is_undefined, join, targets_of
from chukji.memory.objects import STATIC, Object
from chukji.memory.pointers import Pointer
from chukji.memory.relations import FILLED, Relations
from chukji.memory.shapes import AGGREGATE, Shape
from chukji.memory.state import State
from chukji.memory.values import Undefined, Value


def array_at(place: Pointer) -> Object | None:
    target = place.target
    if (
        place.rest is not None
        or target.storage < STATIC
        or target.is_summary
        or target.interference is not None
    ):
        return None
    return target if target.fixed is None else None


def begin(state: State, target: Object) -> None:
    """Nothing of the object has been filled."""
    relations = state.relations
    if relations is not None and not relations.words.is_exact:
        fillings = {other: filling for other, filling in relations.fillings.items() if other is not target}
        numeric = relations.numeric.assign(relations.words.variable(FILLED, target), 0)
        state.relations = Relations(relations.words, numeric, relations.frame, fillings)


def advanced(numeric: Numeric, relations: Relations, target: Object, offset: Expr, size: Expr) -> Numeric:
    """After defined bytes have been written there."""
    filled = relations.words.variable(FILLED, target)
    gap = numeric.bounds(offset - filled)
    if gap.singleton == 0:
        return numeric.assign(filled, filled + size)
    if gap.high <= 0 and numeric.bounds(offset + size - filled).high > 0:
        within = numeric.assume(offset + size <= filled)
        return within.join(numeric.assume(offset + size > filled).assign(filled, offset + size))
    if numeric.bounds(offset).singleton == 0 and not numeric.entails(size <= filled):
        return numeric.assign(filled, size)
    return numeric


def with_filling(
    relations: Relations, target: Object, shape: Shape | None, value: Value, place: Pointer
) -> Relations:
    """The segment may now hold the value as well. Pointers are left out, since they follow their objects."""
    filling = relations.fillings.get(target)
    is_cell = (
        shape is not None and shape.kind != AGGREGATE and not targets_of(value) and not is_undefined(value)
    )
    if (
        shape is None
        or not is_cell
        or (8 * place.offset.low) % shape.bits
        or (8 * place.offset.step) % shape.bits
    ):
        filling = None
    elif target not in relations.fillings:
        filling = (shape, value)
    elif filling is not None:
        filling = (shape, join(filling[1], value, shape)) if filling[0] is shape else None
    return Relations(
        relations.words, relations.numeric, relations.frame, {**relations.fillings, target: filling}
    )


def load(forms: Forms, target: Object, offset: Expr, place: Pointer, shape: Shape, value: Value) -> Value:
    relations = forms.relations
    filled = relations.words.variable(FILLED, target)
    if not forms.numeric.entails(offset + (shape.bits + 7) // 8 <= filled):
        return value
    if isinstance(value, Undefined) and value.value is not None:
        value = value.value
    filling = relations.fillings.get(target)
    aligned = (8 * place.offset.low) % shape.bits == 0 and (8 * place.offset.step) % shape.bits == 0
    if filling is None or filling[0] is not shape or not aligned:
        return value
    return scalars.meet(value, filling[1]) or value
