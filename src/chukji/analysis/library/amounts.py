"""Numbers and pointers as models compute with them: a value and, in a pass with relations, its form."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final, final

from chukji.memory import integers
from chukji.memory.integers import ONE, ZERO, Int, between, constant
from chukji.memory.pointers import Pointer

if TYPE_CHECKING:
    from chukji.domains.expr import Expr, Var


@final
class Amount:
    def __init__(self, value: Int, form: Expr | None = None) -> None:
        self.value = value
        self.low = value.low
        self.high = value.high
        self.form = form if value.step else None

    def symbolic(self) -> Expr:
        from chukji.domains.expr import Const, Range

        if self.form is not None:
            return self.form
        return Range(self.low, self.high) if self.value.step else Const(self.low)

    def plus(self, other: Amount) -> Amount:
        plain = self.form is None and other.form is None
        form = None if plain else self.symbolic() + other.symbolic()
        return Amount(integers.add(self.value, other.value), form)

    def minus(self, other: Amount) -> Amount:
        return self.plus(other.times(exactly(-1)))

    def times(self, other: Amount) -> Amount:
        plain = self.form is None and other.form is None
        form = None if plain else self.symbolic() * other.symbolic()
        return Amount(integers.multiply(self.value, other.value), form)

    def within(self, low: int, high: int) -> Amount | None:
        value = self.value.clip(low, high)
        return None if value is None else Amount(value, self.form)


def exactly(number: int) -> Amount:
    return Amount(constant(number))


def ranging(low: int, high: int) -> Amount:
    return Amount(between(low, high))


NONE: Final = Amount(ZERO)
SINGLE: Final = Amount(ONE)


@final
class Place:
    """A pointer that comes from the argument at `position`, which its checks are named after."""

    def __init__(
        self, pointer: Pointer, offset: Expr | None, position: int, holder: Var | None = None
    ) -> None:
        self.pointer = pointer
        self.offset = offset
        self.position = position
        #: The variable whose measures are this pointer's, as long as it is the argument itself.
        self.holder = holder

    def narrowed(self, pointer: Pointer) -> Place:
        """With a better description of the same pointer."""
        return Place(pointer, self.offset, self.position, self.holder)

    def moved(self, distance: Amount) -> Place:
        if distance.value is ZERO:
            return self
        offset = None if self.offset is None else self.offset + distance.symbolic()
        return Place(self.pointer.moved(distance.value), offset, self.position)
