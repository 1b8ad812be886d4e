"""Linear bounds on any expression (Miné, VMCAI 2006), with McCormick's envelopes for products."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final, final

from chukji.domains.expr import Binary, Const, Expr, Linear, Op, Range, is_square
from chukji.domains.numbers import NEG_INF, POS_INF, Number, magnitude, ratio
from chukji.domains.value import Interval
from chukji.domains.work import WORK

_MOST_FORMS: Final = 4


@final
class Envelope:
    """Each value of an expression is in `range`, at least each of `floors` and at most each of `ceilings`.

    If `exact` is given, each value equals it.
    """

    __slots__ = ("ceilings", "exact", "floors", "range")

    def __init__(
        self, bounds: Interval, floors: list[Linear], ceilings: list[Linear], exact: Linear | None = None
    ) -> None:
        self.range: Final = bounds
        self.floors: Final = floors[:_MOST_FORMS]
        self.ceilings: Final = ceilings[:_MOST_FORMS]
        self.exact: Final = exact

    def all_floors(self) -> list[Linear]:
        low = self.range.low
        return self.floors if isinstance(low, float) else [*self.floors, Const(low)]

    def all_ceilings(self) -> list[Linear]:
        high = self.range.high
        return self.ceilings if isinstance(high, float) else [*self.ceilings, Const(high)]

    def scaled(self, factor: Number) -> Envelope:
        floors = [form.scaled(factor) for form in self.floors]
        ceilings = [form.scaled(factor) for form in self.ceilings]
        if factor < 0:
            floors, ceilings = ceilings, floors
        exact = None if self.exact is None else self.exact.scaled(factor)
        return Envelope(self.range * Interval.of(factor), floors, ceilings, exact)

    def plus(self, other: Envelope) -> Envelope:
        bounds = self.range + other.range
        if self.exact is not None and other.exact is not None:
            return _exactly(self.exact.plus(other.exact), bounds)
        floors = _sums(self._terms(self.all_floors()), other._terms(other.all_floors()))
        return Envelope(
            bounds, floors, _sums(self._terms(self.all_ceilings()), other._terms(other.all_ceilings()))
        )

    def _terms(self, forms: list[Linear]) -> list[Linear]:
        return forms if self.exact is None else [self.exact]


def _exactly(form: Linear, bounds: Interval) -> Envelope:
    return Envelope(bounds, [form], [form], form)


def _within(bounds: Interval) -> Envelope:
    only = bounds.singleton
    return Envelope(bounds, [], []) if only is None else _exactly(Const(only), bounds)


def _sums(lefts: list[Linear], rights: list[Linear]) -> list[Linear]:
    return [left.plus(right) for left in lefts for right in rights]


def linearize(expr: Expr, bounds_of: Callable[[Linear], Interval]) -> Envelope:
    """The envelope, given the bounds of linear forms. No value gives an empty range."""
    form = expr.linear()
    if form is not None:
        return _exactly(form, bounds_of(form))
    if isinstance(expr, Range):
        bounds = Interval(expr.low, expr.high)
        return _within(bounds if expr.real else bounds.integers())
    assert isinstance(expr, Binary)
    WORK.steps += 40
    left, right = linearize(expr.left, bounds_of), linearize(expr.right, bounds_of)
    if left.range.is_bottom or right.range.is_bottom:
        return _within(Interval.bottom())
    envelope = _applied(expr, left, right)
    bounds = envelope.range
    for floor in envelope.floors:
        bounds = bounds.meet(Interval(bounds_of(floor).low, POS_INF))
    for ceiling in envelope.ceilings:
        bounds = bounds.meet(Interval(NEG_INF, bounds_of(ceiling).high))
    if not expr.real:
        bounds = bounds.integers()
    if bounds.low >= bounds.high and envelope.exact is None:
        return _within(bounds)
    return Envelope(bounds, envelope.floors, envelope.ceilings, envelope.exact)


def _applied(expr: Binary, left: Envelope, right: Envelope) -> Envelope:
    op = expr.op
    if op is Op.ADD or op is Op.SUB:
        return left.plus(right if op is Op.ADD else right.scaled(-1))
    if op is Op.MUL:
        return _product(left, right, is_square(expr))
    divisor = right.range.singleton
    if op is Op.DIV:
        return left.scaled(ratio(1, divisor)) if divisor else _within(left.range.divide(right.range))
    whole = not (expr.left.real or expr.right.real)
    bounds = left.range.apply(op, right.range) if whole else left.range.apply_to_reals(op, right.range)
    if bounds.is_bottom:
        return _within(bounds)
    if op is Op.REM:
        return _remainder(left, right, bounds, whole)
    if divisor:
        rest = _remainder(left, right, left.range.apply_to_reals(Op.REM, right.range), whole)
        lost = (
            rest.range.meet(Interval(1 - magnitude(divisor), magnitude(divisor) - 1)) if whole else rest.range
        )
        quotient = left.plus(_within(-lost)).scaled(ratio(1, divisor))
        return Envelope(bounds, quotient.floors, quotient.ceilings, quotient.exact)
    if right.range.low >= (0 if whole else 1):
        return _towards_zero(left, bounds)
    return _within(bounds)


def _towards_zero(dividend: Envelope, bounds: Interval) -> Envelope:
    """For a result that lies between zero and the dividend."""
    floors = dividend.floors if dividend.range.high <= 0 else []
    return Envelope(bounds, floors, dividend.ceilings if dividend.range.low >= 0 else [])


def _remainder(left: Envelope, right: Envelope, bounds: Interval, whole: bool) -> Envelope:
    quotient = left.range.apply_to_reals(Op.QUOT, right.range).singleton
    if quotient is not None:
        rest = left.plus(right.scaled(-quotient))
        return Envelope(bounds, rest.floors, rest.ceilings, rest.exact)
    envelope = _towards_zero(left, bounds)
    if right.range.low < 0 < right.range.high:
        return envelope
    size = right if right.range.low >= 0 else right.scaled(-1)
    largest = [form.plus(Const(-1 if whole else 0)) for form in size.ceilings if form.terms]
    return Envelope(
        bounds, envelope.floors + [form.scaled(-1) for form in largest], envelope.ceilings + largest
    )


def _product(left: Envelope, right: Envelope, square: bool) -> Envelope:
    for constant, other in ((left.range.singleton, right), (right.range.singleton, left)):
        if constant is not None:
            return other.scaled(constant)
    floors: list[Linear] = []
    ceilings: list[Linear] = []
    for x, x_is_low in ((left.range.low, True), (left.range.high, False)):
        for y, y_is_low in ((right.range.low, True), (right.range.high, False)):
            if not isinstance(x, float) and not isinstance(y, float):
                # (left - x)(right - y) has a known sign.
                plane = left.scaled(y).plus(right.scaled(x)).plus(_within(Interval.of(-x * y)))
                if x_is_low == y_is_low:
                    floors += plane.floors[:1]
                else:
                    ceilings += plane.ceilings[:1]
    bounds = left.range * right.range
    return Envelope(bounds.meet(Interval(0, POS_INF)) if square else bounds, floors, ceilings)
