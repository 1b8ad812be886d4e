"""What each action does to a state, forwards and backwards. The result is a list of cases.

A state leaves out the wide bounds of machine types, which would give a polyhedron a vertex for each
corner of the box. They are assumed where they decide something: at a wrap-around and at a failure.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable
from typing import Final, final

from chukji.analysis.numeric.graph import (
    LONGEST_SHIFT,
    OPERATIONS,
    Action,
    Definition,
    Discard,
    Graph,
    Guard,
    Let,
    Operate,
    Wrap,
    is_huge,
)
from chukji.analysis.numeric.gridded import Gridded
from chukji.analysis.numeric.polynomials import WithPolynomials
from chukji.domains.expr import Constraint, Expr, Relation, Var
from chukji.domains.state import State
from chukji.domains.value import Interval

_NARROW: Final = 1 << 16
_MOST_WRAP_CASES: Final = 3
_MOST_BOXED: Final = 5
_QUOTIENT: Final = Var("#quotient")


def _only_integer(bounds: Interval) -> int | None:
    only = bounds.singleton
    return None if only is None else int(only)


def _possible(states: Iterable[State]) -> list[State]:
    return [state for state in states if not state.is_bottom]


def _least_multiple_above(state: State, value: Expr, unit: Expr) -> int | None:
    """A small count such that value < count × unit, as a sum is below so many times its number of terms."""

    def is_enough(count: int) -> bool:
        return state.bounds(value - unit * count).high < 0

    return bisect_left(range(_NARROW), True, key=is_enough) if is_enough(_NARROW) else None


@final
class Transfer:
    def __init__(self, graph: Graph, splits_disequalities: bool) -> None:
        self._graph = graph
        self._splits_disequalities = splits_disequalities

    def forward(self, action: Action, state: State) -> list[State]:
        if isinstance(action, Let):
            return _possible([self._assign(action, state)])
        if isinstance(action, Definition):
            return self._relate(action, state.forget(action.target))
        return self._either_way(action, state)

    def backward(self, action: Action, state: State) -> list[State]:
        if isinstance(action, Let):
            return _possible([state.assign_backward(action.target, action.value)])
        if isinstance(action, Definition):
            return [case.forget(action.target) for case in self._relate(action, state)]
        return self._either_way(action, state)

    def _either_way(self, action: Action, state: State) -> list[State]:
        if isinstance(action, Discard):
            return [state.forget(*action.variables)]
        assert isinstance(action, Guard)
        constraint = action.constraint
        if constraint.relation is Relation.NE and self._splits_disequalities:
            expr = constraint.expr
            bounds = state.bounds(expr)
            if not bounds.contains(0):
                return [state]
            # Where a side has one value, saying so tells the grid too.
            below = expr == -1 if bounds.low == -1 and not expr.real else expr < 0
            above = expr == 1 if bounds.high == 1 and not expr.real else expr > 0
            return _possible([state.assume(below), state.assume(above)])
        return _possible([state.assume(constraint)])

    def _assign(self, action: Let, state: State) -> State:
        state = state.assign(action.target, action.value)
        form = action.value.linear()
        grows = form is None or any(abs(factor) != 1 for factor in form.terms.values())
        if grows and action.target not in self._graph.ranges:
            bounds = state.bounds(action.target)
            if is_huge(bounds.low) or is_huge(bounds.high):
                return state.forget(action.target)
        return state

    # The ranges of variables.

    def within_narrow_ranges(self, state: State, variables: Iterable[Var]) -> State:
        for variable in variables:
            extent = self._graph.ranges.get(variable)
            if extent is not None:
                state = state.assume_all(self._narrow_limits(variable, extent))
        return state

    def _narrow_limits(self, value: Expr, extent: Interval) -> list[Constraint]:
        limits = [value >= int(extent.low)] if -_NARROW <= extent.low <= _NARROW else []
        return [*limits, value <= int(extent.high)] if -_NARROW <= extent.high <= _NARROW else limits

    def is_possible(self, state: State) -> bool:
        """False only if no memory of the state has all its variables within their ranges."""
        ranges = self._graph.ranges
        bounded = sorted((variable for variable in state.variables if variable in ranges), key=Var.order)
        for variable in bounded:
            bounds = state.bounds(variable)
            if bounds.meet(ranges[variable]).is_bottom:
                return False
            if len(bounded) <= _MOST_BOXED or bounds.low > _NARROW or bounds.high < -_NARROW:
                state = state.assume_all(ranges[variable].constraints(variable))
        return not (state.reduced() if isinstance(state, Gridded) else state).is_bottom

    def _bounds(self, state: State, value: Expr) -> Interval:
        return state.bounds(value).meet(self._graph.extent(value)).integers()

    # Definitions other than `Let`, as relations between the target and what it is computed from.

    def _relate(self, action: Definition, state: State) -> list[State]:
        if isinstance(action, Wrap):
            return _possible(self._wrap(action, state))
        cases = self._operate(action, state) if isinstance(action, Operate) else [state]
        if isinstance(action, Operate) and action.operator in "*/%":
            return _possible(cases)
        return _possible(self.within_narrow_ranges(case, [action.target]) for case in cases)

    def _wrap(self, action: Wrap, state: State) -> list[State]:
        target, value, low, high = action.target, action.value, action.low, action.high
        size = high - low + 1
        bounds = self._bounds(state, value)
        if bounds.is_bottom:
            return []
        below = bounds.low < low and self.is_possible(state.assume(value < low))
        above = bounds.high > high and self.is_possible(state.assume(value > high))
        if not (below or above):
            return [state.assume(target == value)]
        first, last = bounds.low if below else low, bounds.high if above else high
        inside = Interval(low, high).constraints(target)
        if not isinstance(first, float) and not isinstance(last, float):
            turns = range((int(first) - low) // size, (int(last) - low) // size + 1)
            if turns.stop - turns.start <= _MOST_WRAP_CASES:
                return [state.assume(target == value - turn * size).assume_all(inside) for turn in turns]
        anywhere = self.within_narrow_ranges(state, [target])
        return [anywhere.assume((target - value) % size == 0)]

    def _operate(self, action: Operate, state: State) -> list[State]:
        target, operator, left, right = action.target, action.operator, action.left, action.right
        lefts, rights = self._bounds(state, left), self._bounds(state, right)
        if lefts.is_bottom or rights.is_bottom:
            return []
        if any(is_huge(end) for end in (lefts.low, lefts.high, rights.low, rights.high)):
            return [state]
        if operator in ("*", "&", "|", "^") and rights.singleton is None and lefts.singleton is not None:
            left, right, lefts, rights = right, left, rights, lefts
        constant = _only_integer(rights)
        if operator == "*":
            if isinstance(state, WithPolynomials):
                state = state.with_product(target, left, right)
            if constant is not None:
                return [state.assume(target == left * constant)]
            if isinstance(state, WithPolynomials):
                return [state.assume(target >= 0) if left.key == right.key else state]
            return self._multiply(state, target, left, right)
        if operator in "/%":
            if constant:
                return self._divide_by_constant(state, target, operator, left, constant)
            return self._divide(state, target, operator, left, right, lefts, rights)
        if operator in ("<<", ">>"):
            if constant is not None and 0 <= constant <= LONGEST_SHIFT:
                if operator == "<<":
                    return [state.assume(target == left * (1 << constant))]
                rest = left - target * (1 << constant)
                return [state.assume_all([rest >= 0, rest < 1 << constant])]
            if lefts.low < 0 or rights.low < 0:
                return [state]
            return [state.assume_all([target >= left] if operator == "<<" else [target >= 0, target <= left])]
        return [self._bitwise(state, target, operator, left, right, lefts, rights)]

    def _multiply(self, state: State, target: Var, left: Expr, right: Expr) -> list[State]:
        """By the signs of the factors: between two bounds of each, a product has linear envelopes."""
        cases = []
        for first in (left >= 1, left == 0, left <= -1):
            for second in (right >= 1, right == 0, right <= -1):
                case = state.assume(first).assume(second)
                lefts, rights = case.bounds(left).integers(), case.bounds(right).integers()
                if lefts.is_bottom or rights.is_bottom:
                    continue
                for x, x_side in ((lefts.low, 1), (lefts.high, -1)):
                    for y, y_side in ((rights.low, 1), (rights.high, -1)):
                        if not isinstance(x, float) and not isinstance(y, float):
                            # (left - x)(right - y) has a known sign (McCormick, 1976).
                            case = case.assume(
                                (target - left * y - right * x + x * y) * (x_side * y_side) >= 0
                            )
                cases.append(case)
        return cases

    def _divide_by_constant(
        self, state: State, target: Var, operator: str, dividend: Expr, divisor: int
    ) -> list[State]:
        quotient = target if operator == "/" else _QUOTIENT
        rest = dividend - quotient * divisor
        cases = []
        for sign, side in ((1, dividend >= 0), (-1, dividend < 0)):
            case = state.assume(side)
            if operator == "%":
                case = case.assume(target == rest)
            case = case.assume_all([rest * sign >= 0, rest * sign < abs(divisor)])
            bounds = case.bounds(quotient).integers()
            if not bounds.is_bottom:
                case = case.assume_all(bounds.constraints(quotient))
                cases.append(case.forget(_QUOTIENT))
        return cases

    def _divide(
        self,
        state: State,
        target: Var,
        operator: str,
        dividend: Expr,
        divisor: Expr,
        dividends: Interval,
        divisors: Interval,
    ) -> list[State]:
        results = dividends.quotient(divisors) if operator == "/" else dividends.remainder(divisors)
        if results.is_bottom:
            return []
        state = state.assume_all(self._narrow_limits(target, results))
        cases = []
        for sign, side in ((1, dividend >= 0), (-1, dividend < 0)):
            for divisor_sign in (1, -1):
                size = target * (sign * divisor_sign if operator == "/" else sign)
                case = state.assume_all(
                    [side, divisor * divisor_sign >= 1, size >= 0, size <= dividend * sign]
                )
                if operator == "%":
                    cases.append(case.assume(size < divisor * divisor_sign))
                elif not case.is_bottom:
                    ceiling = _least_multiple_above(case, dividend * sign, divisor * divisor_sign)
                    cases.append(case if ceiling is None else case.assume(size < ceiling))
        return cases

    def _bitwise(
        self,
        state: State,
        target: Var,
        operator: str,
        left: Expr,
        right: Expr,
        lefts: Interval,
        rights: Interval,
    ) -> State:
        first, mask = _only_integer(lefts), _only_integer(rights)
        if first is not None and mask is not None:
            return state.assume(target == OPERATIONS[operator](first, mask))
        if operator == "&" and mask is not None and mask >= 0:
            period = 1 << mask.bit_length()
            modulus, residue = state.modulo(left)
            if modulus % period == 0:
                return state.assume(target == residue & mask)
            if mask == period - 1:
                if lefts <= Interval(0, mask):
                    return state.assume(target == left)
                state = state.assume((target - left) % period == 0)
        if operator == "&":
            for operand, bounds in ((left, lefts), (right, rights)):
                if bounds.low >= 0:
                    state = state.assume_all([target >= 0, target <= operand])
        elif lefts.low >= 0 and rights.low >= 0:
            floors = [target >= left, target >= right] if operator == "|" else [target >= 0]
            state = state.assume_all([*floors, target <= left + right])
        return state
