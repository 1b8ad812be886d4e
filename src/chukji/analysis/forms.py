"""Terms that have just been evaluated, as expressions of a numeric domain.

This is the one place where machine arithmetic meets the domains' mathematical integers: an operation
keeps its form only if it is shown not to wrap, or to wrap by a known amount.
"""

from __future__ import annotations

from typing import Final, final

from chukji.analysis import terms
from chukji.analysis.loads import MemoryRead
from chukji.analysis.operations import Arithmetic, Conversion, Difference, Displacement
from chukji.analysis.terms import Term
from chukji.domains.expr import Const, Expr, Op, Range, Var, combine
from chukji.domains.numbers import POS_INF
from chukji.domains.state import State as Numeric
from chukji.domains.value import Interval
from chukji.memory import integers
from chukji.memory.integers import Int
from chukji.memory.objects import Object
from chukji.memory.relations import (
    CELL,
    NEAR,
    SLOT,
    WIDE,
    Relations,
    confine,
    interval_of,
    number_in,
    slot_shape,
)
from chukji.memory.shapes import INTEGER, POINTER, Shape
from chukji.memory.state import State

_OPERATIONS: Final = (Op.ADD, Op.SUB, Op.MUL, Op.QUOT, Op.REM)
_EVERY_BOUND: Final = 1 << 65
_MOST_NEIGHBOURS: Final = 7


@final
class Forms:
    """`numeric` is the state's, told the range of each variable that a form has mentioned."""

    def __init__(self, state: State, relations: Relations) -> None:
        self.state = state
        self.relations = relations
        self.words = relations.words
        self.numeric = relations.numeric
        self.widest = _EVERY_BOUND if self.words.is_exact else WIDE

    def keep(self, numeric: Numeric) -> bool:
        """Put the relations into the state. False if they cannot hold."""
        self.state.relations = self.relations.updated(numeric)
        self.words.charge()
        return not numeric.is_bottom

    def of(self, term: Term) -> Expr | None:
        """An integer's value, or a pointer's offset."""
        known = number_in(term.last, term.shape.kind)
        if known is None:
            return None
        if known.step == 0 and abs(known.low) < NEAR and not self.words.is_exact:
            return Const(known.low)
        form = self._structure(term.original(), known)
        if form is not None:
            return form
        bounds = interval_of(known, self.widest)
        return Const(known.low) if bounds.singleton is not None else Range(bounds.low, bounds.high)

    def cell(self, target: Object, bit: int, shape: Shape) -> Var | None:
        if target.fixed is not None or target.is_summary or target.interference is not None:
            return None
        return self.words.variable(CELL, target, bit, shape) if shape.kind in (INTEGER, POINTER) else None

    def mention(self, variable: Var | None, known: Int) -> Var | None:
        if variable is not None:
            self.numeric = confine(self.numeric, variable, known, WIDE)
        return variable

    def _structure(self, term: Term, known: Int) -> Expr | None:
        if isinstance(term, terms.CellRead | MemoryRead) and not self.words.tracks_cell(term):
            return None
        if isinstance(term, terms.RegisterRead):
            if not self.words.tracks(term.register):
                return None
            slot = term.register.slot
            return self.mention(
                self.words.variable(SLOT, self.relations.frame, slot, slot_shape(term.shape)), known
            )
        if isinstance(term, terms.CellRead):
            return self.mention(self.cell(term.home.current, term.bit, term.shape), known)
        if isinstance(term, MemoryRead) and term.is_one_cell():
            return self.mention(
                self.cell(term.place.target, 8 * term.place.offset.low + term.bit, term.shape), known
            )
        if isinstance(term, Arithmetic):
            exact = self.exact(term)
            if exact is None or term.fits:
                return exact
            return self._wrapped(exact, term.exact, term.shape)
        if isinstance(term, Conversion) and term.operand.shape.kind == term.shape.kind:
            operand = term.operand.last
            form = self.of(term.operand)
            if form is None or not isinstance(operand, Int):
                return form if term.operand.shape.bits == term.shape.bits else None
            return self._wrapped(form, operand, term.shape)
        if isinstance(term, Displacement):
            base = self.of(term.base)
            index = self.of(term.index)
            return None if base is None or index is None else base + index * term.scale
        if isinstance(term, Difference):
            left = self.of(term.left)
            right = self.of(term.right)
            if left is None or right is None:
                return None
            quotient = left - right if term.scale == 1 else combine(Op.QUOT, left - right, Const(term.scale))
            return self._wrapped(
                quotient, integers.between(-_EVERY_BOUND << 4, _EVERY_BOUND << 4), term.shape
            )
        return None

    def exact(self, term: Arithmetic) -> Expr | None:
        """The result before wrapping."""
        first = term.left.last
        second = term.right.last
        if not isinstance(first, Int) or not isinstance(second, Int):
            return None
        operator = term.operator
        if operator == integers.OR or operator == integers.XOR:
            return None
        left = self.of(term.left)
        right = self.of(term.right)
        if left is None or right is None:
            return None
        if operator <= integers.REMAINDER:
            if operator >= integers.DIVIDE and second.step == 0 and second.low == 0:
                return None
            return combine(_OPERATIONS[operator], left, right)
        if operator == integers.AND:
            # A mask that is not negative bounds the result as a modulus does.
            mask = (
                right if second.low >= 0 and second.step else left if first.low >= 0 and first.step else None
            )
            if mask is None or (second.step == 0 and 0 <= second.low < 1 << 12):
                return None
            return combine(Op.REM, Range(0, POS_INF), mask + 1)
        if second.step != 0 or not 0 <= second.low < 128:
            return None
        if operator == integers.SHIFT_LEFT:
            return left * (1 << second.low)
        return combine(Op.QUOT, left, Const(1 << second.low)) if first.low >= 0 else None

    def _wrapped(self, form: Expr, known: Int, shape: Shape) -> Expr | None:
        if shape.bits == 0 or (shape.low <= known.low and known.high <= shape.high):
            return form
        bounds = self.bounds(form, known, shape.low, shape.high)
        if bounds is None:
            return None
        period = 1 << shape.bits
        lap = (bounds.low - shape.low) // period
        return form - lap * period if bounds.high - lap * period <= shape.high else None

    def bounds(self, form: Expr, known: Int, low: int, high: int) -> Int | None:
        """The part of `known` that the form can be. It tries harder if that exceeds `low` or `high`."""
        found = clipped(known, self.numeric.bounds(form))
        if found is None or (low <= found.low and found.high <= high):
            return found
        return clipped(found, self.fully_informed(form).bounds(form))

    def fully_informed(self, form: Expr) -> Numeric:
        """For one question, the domain is also told the bounds that come from types."""
        variables = list(dict.fromkeys([*form.variables, *self.numeric.neighbours(form.variables)]))
        return self.relations.informed(self.state, self.numeric, variables[:_MOST_NEIGHBOURS], _EVERY_BOUND)

    def tightened(self, term: Term, known: Int, low: int, high: int) -> Int | None:
        form = self.of(term)
        found = known if form is None else self.bounds(form, known, low, high)
        inner = term.original()
        if found is None or (low <= found.low and found.high <= high) or isinstance(form, Var):
            return found
        if isinstance(inner, Arithmetic):
            again = self.recomputed(inner)
            return None if again is None else found.meet(_into(again, inner))
        if (
            isinstance(inner, Conversion)
            and isinstance(inner.operand.last, Int)
            and inner.shape.kind == INTEGER
        ):
            again = self.tightened(inner.operand, inner.operand.last, low, high)
            if again is None or inner.shape.bits == 0:
                return None if again is None else found.meet(again)
            return found.meet(integers.wrap(again, inner.shape.low, inner.shape.high))
        return found

    def recomputed(self, term: Arithmetic) -> Int | None:
        """The exact result from tightened operands, for what has no form."""
        first = term.left.last
        second = term.right.last
        if not isinstance(first, Int) or not isinstance(second, Int):
            return term.exact
        left = first if first.step == 0 else self.tightened(term.left, first, -WIDE, WIDE)
        right = second if second.step == 0 else self.tightened(term.right, second, -WIDE, WIDE)
        if left is None or right is None:
            return None
        found = term.exact.meet(integers.apply(term.operator, left, right))
        if found is not None and term.operator == integers.DIVIDE and left.low >= 0 and right.low >= 0:
            return found.clip(0, self._largest_quotient(term, found.high))
        return found

    def _largest_quotient(self, division: Arithmetic, known: int) -> int:
        """A part scaled to a whole, `part * scale / whole`, is at most the scale."""
        product = division.left.original()
        whole = self.of(division.right)
        if not isinstance(product, Arithmetic) or product.operator != integers.MULTIPLY or whole is None:
            return known
        if product.exact.low < 0 or product.exact.high > product.shape.high:
            return known
        for part, scale in ((product.left, product.right.last), (product.right, product.left.last)):
            form = self.of(part)
            if form is not None and isinstance(scale, Int) and scale.low >= 0:
                if self.numeric.bounds(form - whole).high <= 0:
                    known = min(known, scale.high)
        return known


def _into(exact: Int, term: Arithmetic) -> Int:
    return integers.wrap(exact, term.shape.low, term.shape.high) if term.shape.bits else exact


def clipped(known: Int, bounds: Interval) -> Int | None:
    """A far offset stands for all beyond it, so a bound out there says nothing."""
    if bounds.is_bottom:
        return None
    whole = bounds.integers()
    if whole.is_bottom:
        return None
    low = (
        known.low
        if isinstance(whole.low, float) or abs(int(whole.low)) > _EVERY_BOUND >> 1
        else int(whole.low)
    )
    high = (
        known.high
        if isinstance(whole.high, float) or abs(int(whole.high)) > _EVERY_BOUND >> 1
        else int(whole.high)
    )
    return known.clip(low, high)


def between(numeric: Numeric, form: Expr, bounds: Interval) -> Numeric:
    if not isinstance(bounds.low, float):
        numeric = numeric.assume(form >= bounds.low)
    return numeric if isinstance(bounds.high, float) else numeric.assume(form <= bounds.high)
