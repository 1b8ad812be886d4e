"""The non-relational lift: one abstract value for each variable."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Final, final

from chukji.domains.expr import (
    FALSE,
    TRUE,
    Binary,
    Constraint,
    Expr,
    Linear,
    Memory,
    Op,
    Range,
    Relation,
    Var,
    as_expr,
    is_square,
    stored,
)
from chukji.domains.numbers import NEG_INF, POS_INF, Number, ratio
from chukji.domains.state import State, check_renaming
from chukji.domains.value import EMPTY, EVERYTHING, Interval, Value


@final
class NonRelational(State):
    """`NonRelational(Sign)` is the top state of the sign domain, and likewise for any value domain."""

    __slots__ = ("_any", "_empty", "_values", "kind")

    def __init__(
        self, kind: type[Value], values: dict[Var, Value] | None = None, empty: bool = False
    ) -> None:
        self.kind: Final = kind
        self._any: Final = kind.top()
        # Holds neither top nor bottom.
        self._values: Final = {} if values is None else values
        self._empty: Final = empty

    @property
    def has_least_joins(self) -> bool:
        return self.kind.has_least_joins

    @property
    def has_best_abstraction(self) -> bool:
        return self.kind.has_best_abstraction

    def top(self) -> NonRelational:
        return NonRelational(self.kind)

    def bottom(self) -> NonRelational:
        return NonRelational(self.kind, empty=True)

    @property
    def is_bottom(self) -> bool:
        return self._empty

    @property
    def variables(self) -> tuple[Var, ...]:
        return tuple(self._values)

    def __getitem__(self, variable: Var) -> Value:
        return self.kind.bottom() if self._empty else self._values.get(variable, self._any)

    def with_value(self, variable: Var, value: Value) -> NonRelational:
        if self._empty or value is self._values.get(variable):
            return self
        if value.is_bottom:
            return self.bottom()
        if value.is_top:
            return self.forget(variable)
        values = self._values.copy()
        values[variable] = value
        return NonRelational(self.kind, values)

    def __le__(self, other: NonRelational) -> bool:
        if self._empty or other._empty or self is other:
            return self._empty or not other._empty
        values = self._values
        for variable, theirs in other._values.items():
            mine = values.get(variable)
            if mine is not theirs and (mine is None or not mine <= theirs):
                return False
        return True

    def join(self, other: NonRelational) -> NonRelational:
        return self._merge(other, None)

    def widen(self, newer: NonRelational, thresholds: Sequence[Constraint] = ()) -> NonRelational:
        return self._merge(newer, thresholds)

    def _merge(self, other: NonRelational, thresholds: Sequence[Constraint] | None) -> NonRelational:
        """The join or, given thresholds, the widening."""
        if self._empty or other._empty or self is other:
            return other if self._empty else self
        values: dict[Var, Value] = {}
        moved: set[Var] = set()
        for variable, mine in self._values.items():
            theirs = other._values.get(variable)
            if theirs is mine or (theirs is not None and theirs <= mine):
                values[variable] = mine
            elif theirs is not None:
                moved.add(variable)
                merged = mine.join(theirs) if thresholds is None else mine.widen(theirs)
                if not merged.is_top:
                    values[variable] = merged
        if not moved and len(values) == len(self._values):
            return self
        result = NonRelational(self.kind, values)
        for threshold in thresholds or ():
            mentioned = threshold.variables
            unary = len(mentioned) == 1 and mentioned[0] in moved and threshold.expr.linear() is not None
            if unary and self.entails(threshold) and other.entails(threshold):
                result = result.assume(threshold)
        return result

    def meet(self, other: NonRelational) -> NonRelational:
        return self._refine(other, narrowing=False)

    def narrow(self, newer: NonRelational) -> NonRelational:
        return self._refine(newer, narrowing=True)

    def _refine(self, other: NonRelational, narrowing: bool) -> NonRelational:
        if self._empty or other._empty or self is other:
            return other if other._empty else self
        values = self._values.copy()
        for variable, theirs in other._values.items():
            mine = values.get(variable, self._any)
            if mine is not theirs:
                value = mine.narrow(theirs) if narrowing else mine.meet(theirs)
                if value.is_bottom:
                    return self.bottom()
                if not value.is_top:
                    values[variable] = value
        return NonRelational(self.kind, values)

    def forget(self, *variables: Var) -> NonRelational:
        if self._values.keys().isdisjoint(variables):
            return self
        values = self._values.copy()
        for variable in variables:
            values.pop(variable, None)
        return NonRelational(self.kind, values)

    def rename(self, mapping: Mapping[Var, Var]) -> NonRelational:
        check_renaming(mapping)
        kept = self.forget(*mapping, *mapping.values())
        moved = {target: self._values[source] for source, target in mapping.items() if source in self._values}
        return NonRelational(self.kind, kept._values | moved) if moved else kept

    def assign(self, variable: Var, value: Expr | Number) -> NonRelational:
        if variable.real and not self.kind.describes_reals:
            return self
        return self.with_value(variable, self.evaluate(stored(variable, value)))

    def evaluate(self, expr: Expr) -> Value:
        """The abstract value of an expression."""
        kind = self.kind
        if self._empty:
            return kind.bottom()
        if isinstance(expr, Var):
            return self._values.get(expr, self._any)
        if not kind.describes_reals and expr.real:
            return self._any
        if isinstance(expr, Linear):
            terms = [(factor, self._values.get(v, self._any)) for v, factor in expr.terms.items()]
            return kind.weighted_sum(terms, expr.constant)
        if isinstance(expr, Range):
            interval = Interval(expr.low, expr.high)
            return self._any.within(interval if expr.real else interval.integers())
        assert isinstance(expr, Binary)
        if (expr.op is Op.QUOT or expr.op is Op.REM) and (expr.left.real or expr.right.real):
            return self._any.within(self.bounds(expr.left).apply_to_reals(expr.op, self.bounds(expr.right)))
        left = self.evaluate(expr.left)
        result = left.apply(expr.op, self.evaluate(expr.right))
        return result.within(Interval(0, POS_INF)) if is_square(expr) else result

    def bounds(self, value: Expr | Number) -> Interval:
        expr = as_expr(value)
        if expr.real and not self.kind.describes_reals:
            return EMPTY if self._empty else EVERYTHING
        abstract = self.evaluate(expr)
        if isinstance(abstract, Interval):
            return abstract
        hull = abstract.hull()
        if expr.real:
            return hull
        hull = hull.integers()
        for end in (hull.low, hull.high):
            if not isinstance(end, float) and not abstract.contains(end):
                hull = hull.integers_without(end)
        return hull

    def modulo(self, value: Expr) -> tuple[int, int]:
        return self.evaluate(value).modulo()

    def assume(self, constraint: Constraint) -> NonRelational:
        constraint = constraint.normalized()
        if self._empty or constraint is TRUE:
            return self
        if constraint is FALSE:
            return self.bottom()
        expr, relation = constraint.expr, constraint.relation
        if expr.real and not self.kind.describes_reals:
            return self
        # Comparing the rest with the constant keeps what adding it would lose: x ≥ 1 makes x positive.
        expr, limit = _split_constant(expr)
        if isinstance(expr, Linear) and len(expr.terms) == 1:
            ((variable, factor),) = expr.terms.items()
            value = _compared(self[variable], relation, ratio(limit, factor), factor < 0, variable.real)
            return self.with_value(variable, value)
        if relation is Relation.NE and isinstance(expr, Binary) and _is_parity(expr) and limit == 0:
            return self.assume((expr.left - 1) % 2 == 0)._reach(expr, self.evaluate(expr).without(0))
        return self._reach(expr, _compared(self.evaluate(expr), relation, limit, False, expr.real))

    def _reach(self, expr: Expr, target: Value) -> NonRelational:
        """Refine the variables backwards, given that the expression has a value in the target (HC4)."""
        if expr.real and not self.kind.describes_reals:
            return self
        if not expr.real:
            target = target.integers()
        if self._empty or self.evaluate(expr).meet(target).is_bottom:
            return self.bottom()
        form = expr.linear()
        if form is not None:
            return self._reach_linear(form, target)
        if not isinstance(expr, Binary):
            return self
        op, left, right = expr.op, expr.left, expr.right
        if op is Op.ADD or op is Op.SUB:
            inverse = Op.SUB if op is Op.ADD else Op.ADD
            state = self._reach(left, target.apply(inverse, self.evaluate(right)))
            rest = target - state.evaluate(left)
            return state._reach(right, rest if op is Op.ADD else -rest)
        if op is Op.MUL:
            return self._reach_factor(left, right, target)._reach_factor(right, left, target)
        state = self.assume(right != 0)
        divisor = state.evaluate(right)
        if op is Op.DIV:
            return state._reach(left, target * divisor)
        if left.real or right.real:
            return state
        # dividend = divisor × quotient + remainder
        dividend = state.evaluate(left)
        quotient = target if op is Op.QUOT else dividend.quotient(divisor)
        remainder = target if op is Op.REM else dividend.remainder(divisor)
        if not (target if op is Op.REM else target * divisor).contains(0):
            sign = (target if op is Op.REM else target * divisor).hull()
            dividend = dividend.within(Interval(1 if sign.low >= 0 else NEG_INF, POS_INF))
            dividend = dividend.within(Interval(NEG_INF, -1 if sign.high <= 0 else POS_INF))
        return state._reach(left, dividend.meet(divisor * quotient + remainder))

    def _reach_linear(self, form: Linear, target: Value) -> NonRelational:
        state = self
        for variable, factor in form.terms.items():
            others = [
                (-weight, state[other]) for other, weight in form.terms.items() if other is not variable
            ]
            share = self.kind.weighted_sum([(1, target), *others], -form.constant)
            value = state[variable].solving_product(factor, share)
            if not state[variable] <= value:
                state = state.with_value(variable, value if variable.real else value.integers())
        return state

    def _reach_factor(self, factor: Expr, other: Expr, product: Value) -> NonRelational:
        known = self.evaluate(other)
        if known.contains(0) and product.contains(0):
            return self
        only = known.hull().singleton
        if only:
            return self._reach(factor, self.evaluate(factor).solving_product(only, product))
        if other.real or factor.real:
            return self._reach(factor, product.divide(known))
        quotient = product.quotient(known)
        return self._reach(factor, quotient if product.contains(0) else quotient.without(0))

    def contains(self, memory: Memory) -> bool:
        return not self._empty and all(
            value.contains(memory[variable]) for variable, value in self._values.items() if variable in memory
        )

    def constraints(self) -> list[Constraint]:
        return self.constraints_on(sorted(self._values, key=Var.order))

    def constraints_on(self, variables: Sequence[Var]) -> list[Constraint]:
        if self._empty:
            return [FALSE]
        return [c for v in variables if v in self._values for c in self._values[v].constraints(v)]

    def neighbours(self, variables: Sequence[Var]) -> tuple[Var, ...]:
        return ()

    def differing(self, other: NonRelational) -> tuple[Var, ...]:
        mine, theirs = self._values, other._values
        if mine is theirs:
            return ()
        changed = [variable for variable, value in mine.items() if theirs.get(variable) is not value]
        return (*changed, *[variable for variable in theirs if variable not in mine])

    def facts(self) -> list[str]:
        return [self._values[v].describe(v.name) for v in sorted(self._values, key=Var.order)]


def _is_parity(expr: Binary) -> bool:
    divisor = expr.right.linear()
    return (
        expr.op is Op.REM
        and not expr.real
        and divisor is not None
        and not divisor.terms
        and abs(divisor.constant) == 2
    )


def _split_constant(expr: Expr) -> tuple[Expr, Number]:
    """An expression and a number of which this one is the difference."""
    if isinstance(expr, Linear):
        return Linear(expr.terms, 0, expr.real), -expr.constant
    if isinstance(expr, Binary) and (expr.op is Op.ADD or expr.op is Op.SUB):
        right = expr.right.linear()
        if right is not None and not right.terms and (expr.left.real or not right.real):
            rest, limit = _split_constant(expr.left)
            return rest, limit + (right.constant if expr.op is Op.SUB else -right.constant)
    return expr, 0


def _compared(value: Value, relation: Relation, limit: Number, mirrored: bool, real: bool) -> Value:
    """The part of a value that is so related to the limit; mirrored, ≤ becomes ≥."""
    if relation is Relation.EQ:
        return value.within(Interval(limit, limit))
    if relation is not Relation.NE:
        value = value.within(Interval(limit, POS_INF) if mirrored else Interval(NEG_INF, limit))
    if relation is Relation.LE:
        return value
    if not real:
        value = value.within(value.hull().integers().integers_without(limit))
    return value.without(limit)
