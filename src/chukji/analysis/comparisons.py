"""The terms that compare, and what a guard learns from their outcome."""

from __future__ import annotations

from typing import final

from chukji.analysis.operations import is_finite
from chukji.analysis.terms import Literal, Term
from chukji.memory import comparison, floats, integers
from chukji.memory.floats import Float
from chukji.memory.integers import (
    AT_LEAST,
    AT_MOST,
    BOOLEAN,
    EQUAL,
    GREATER,
    LESS,
    ONE,
    UNEQUAL,
    ZERO,
    Int,
)
from chukji.memory.objects import NULL
from chukji.memory.pointers import Pointer
from chukji.memory.scalars import as_float, as_integer, as_pointer
from chukji.memory.shapes import FLOAT, POINTER, Shape
from chukji.memory.state import State
from chukji.memory.values import Value


@final
class Comparison(Term):
    def __init__(self, relation: int, left: Term, right: Term, shape: Shape, twins: bool) -> None:
        super().__init__(shape)
        self.relation = relation
        self.left = left
        self.right = right
        self.twins = twins

    def value(self, state: State) -> Value:
        return self.decide(state)

    def decide(self, state: State) -> Int:
        """`ONE`, `ZERO` or `BOOLEAN`."""
        left = self.left.value(state)
        right = self.right.value(state)
        if isinstance(left, Int) and isinstance(right, Int):
            verdict = integers.compare(self.relation, left, right)
            if self.twins:
                verdict = integers.compare(self.relation, ZERO, ZERO)
        elif self.left.shape.kind == FLOAT:
            verdict = floats.compare(self.relation, as_float(left), as_float(right))
        elif self._on_pointers():
            shape = self.left.shape
            verdict = comparison.compare(
                state, self.relation, as_pointer(left, shape), as_pointer(right, shape), shape.bits
            )
        else:
            verdict = integers.compare(
                self.relation, as_integer(left, self.left.shape), as_integer(right, self.right.shape)
            )
        self.last = verdict
        return verdict

    def _on_pointers(self) -> bool:
        if self.left.shape.kind == POINTER:
            return True
        return (self.relation == EQUAL or self.relation == UNEQUAL) and self.left.shape is self.right.shape

    def refine(self, state: State, value: Value) -> bool:
        if not isinstance(value, Int) or (value.contains(0) and value.contains(1)):
            return True
        truth = value.contains(1)
        if not truth and not value.contains(0):
            return False
        return self.assume(state, truth) if self.last is BOOLEAN else (self.last is ONE) == truth

    def assume(self, state: State, truth: bool) -> bool:
        left = self.left.last
        right = self.right.last
        relation = self.relation if truth else integers.negated(self.relation)
        first: Value | None = left
        second: Value | None = right
        if isinstance(left, Int) and isinstance(right, Int):
            first = integers.restrict(relation, left, right)
            second = integers.restrict(integers.mirrored(relation), right, left)
        elif isinstance(left, Float) and isinstance(right, Float):
            precision = self.left.shape.precision
            if self.twins:
                nan = (self.relation == UNEQUAL) == truth
                number = (integers.compare(self.relation, ZERO, ZERO) is ONE) == truth
                first = (
                    left.clip(left.low, left.high, nan)
                    if number
                    else floats.NAN
                    if nan and left.nan
                    else None
                )
            else:
                first = floats.restrict(self.relation, truth, left, right, precision)
                second = floats.restrict(integers.mirrored(self.relation), truth, right, left, precision)
        elif self.left.shape.kind != FLOAT and self._on_pointers():
            shape = self.left.shape
            one = as_pointer(left, shape)
            other = as_pointer(right, shape)
            first = comparison.restrict(state, relation, one, other, shape.bits)
            second = comparison.restrict(state, integers.mirrored(relation), other, one, shape.bits)
        if first is None or second is None:
            return False
        return (first is left or self.left.refine(state, first)) and (
            second is right or self.right.refine(state, second)
        )

    def is_for_constant(self) -> bool:
        return (self.relation == EQUAL or self.relation == UNEQUAL) and isinstance(self.right, Literal)

    def is_on_single_values(self) -> bool:
        left = self.left.last
        return left.step == 0 if isinstance(left, Int) else isinstance(left, Pointer) and left.rest is None

    def gap(self) -> int:
        """How far the operands may still be from changing the outcome, or -1 if that cannot be said."""
        left = self.left.last
        right = self.right.last
        if isinstance(left, Pointer) and isinstance(right, Pointer) and left.target is right.target:
            left, right = left.offset, right.offset
        if not isinstance(left, Int) or not isinstance(right, Int):
            return -1
        return max(right.high - left.low, left.high - right.low)


def offer(term: Term, bound: Value, stays: int) -> None:
    """Mark what the term is compared with. `stays` is the relation under which a loop goes on, or -1."""
    if isinstance(bound, Pointer):
        if bound.rest is None and bound.target is not NULL and is_finite(bound.offset):
            bound.target.offset_landmarks.note(bound.offset.low, bound.offset.low)
            bound.target.offset_landmarks.note(bound.offset.high, bound.offset.high)
    elif isinstance(bound, Float):
        if bound.low == bound.high and abs(bound.low) < 1e15:
            term.mark(int(bound.low) - 1, int(bound.low) + 1)
    elif isinstance(bound, Int):
        if stays in (LESS, AT_MOST):
            term.mark(bound.high + (stays == AT_MOST), bound.high + (stays == AT_MOST))
        elif stays in (GREATER, AT_LEAST):
            term.mark(bound.low - (stays == AT_LEAST), bound.low - (stays == AT_LEAST))
        elif bound.step == 0:
            term.mark(bound.low - 1, bound.low + 1)
        else:
            term.mark(bound.high, bound.high)
