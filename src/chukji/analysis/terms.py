"""Expressions, translated once into objects that evaluate forwards and refine backwards.

A term remembers its `last` value, so that a guard can pass what it has learnt down to the variables
(Benhamou et al., ICLP 1999), and so that an operation can reuse what its check has just computed.
"""

from __future__ import annotations

from typing import final

from chukji.memory import pointers, scalars
from chukji.memory.integers import (
    Int,
)
from chukji.memory.objects import Object
from chukji.memory.pointers import Pointer
from chukji.memory.scalars import as_integer, as_pointer
from chukji.memory.shapes import Shape
from chukji.memory.state import Register, State
from chukji.memory.values import UNINITIALIZED, Value


class Term:
    def __init__(self, shape: Shape) -> None:
        self.shape = shape
        self.last: Value = UNINITIALIZED

    def value(self, state: State) -> Value:
        raise NotImplementedError

    def refine(self, state: State, value: Value) -> bool:
        """Keep the executions in which the last evaluation gave one of these values. False if none."""
        return True

    def settle(self, value: Value) -> None:
        """A check has found this better description of the last value."""
        self.last = value

    def mark(self, low: int, high: int) -> None:
        """Offer these numbers to the variable beneath, as thresholds for widening."""

    def original(self) -> Term:
        return self

    def integer(self, state: State) -> Int:
        value = self.value(state)
        return value if isinstance(value, Int) else as_integer(value, self.shape)

    def pointer(self, state: State) -> Pointer:
        value = self.value(state)
        return value if isinstance(value, Pointer) else as_pointer(value, self.shape)


@final
class Literal(Term):
    def __init__(self, value: Value, shape: Shape) -> None:
        super().__init__(shape)
        self.last = value

    def value(self, state: State) -> Value:
        return self.last

    def settle(self, value: Value) -> None:
        pass


@final
class Reuse(Term):
    """A term that was evaluated earlier in the block, and whose operands have not changed since."""

    def __init__(self, term: Term) -> None:
        super().__init__(term.shape)
        self.term = term

    def value(self, state: State) -> Value:
        self.last = self.term.last
        return self.last

    def refine(self, state: State, value: Value) -> bool:
        return self.term.refine(state, value)

    def settle(self, value: Value) -> None:
        self.last = value
        self.term.settle(value)

    def mark(self, low: int, high: int) -> None:
        self.term.mark(low, high)

    def original(self) -> Term:
        return self.term


@final
class RegisterRead(Term):
    def __init__(self, register: Register) -> None:
        super().__init__(register.shape)
        self.register = register

    def value(self, state: State) -> Value:
        self.last = state.registers[self.register.slot]
        return self.last

    def refine(self, state: State, value: Value) -> bool:
        narrowed = scalars.meet(state.registers[self.register.slot], value)
        if narrowed is None:
            return False
        state.registers[self.register.slot] = narrowed
        return True

    def mark(self, low: int, high: int) -> None:
        self.register.landmarks.note(low, high)


@final
class Home:
    """Where a variable in memory lives. A local has an object for each depth of recursion."""

    def __init__(self, first: Object) -> None:
        self.instances = [first]
        self.current = first
        self.pointer = pointers.to(first)


@final
class AddressOf(Term):
    def __init__(self, home: Home, shape: Shape) -> None:
        super().__init__(shape)
        self.home = home

    def value(self, state: State) -> Value:
        self.last = self.home.pointer
        return self.last


@final
class CellRead(Term):
    """A load from a fixed place in a variable."""

    def __init__(self, home: Home, bit: int, shape: Shape) -> None:
        super().__init__(shape)
        self.home = home
        self.bit = bit

    def value(self, state: State) -> Value:
        contents = state.get(self.home.current)
        self.last = UNINITIALIZED if contents is None else contents.read(self.bit, self.shape)
        return self.last

    def refine(self, state: State, value: Value) -> bool:
        return state.restrict(self.home.current, self.bit, self.shape, value)

    def mark(self, low: int, high: int) -> None:
        self.home.current.landmarks.field(self.bit).note(low, high)
